"""A study as the tree of its JSON form. Each routing in it is a whole routing document."""

from ppplugin.formats.native.trees import VERSION, Tree, routing_tree
from ppplugin.model.phrases import printable
from ppplugin.model.studies import Lots, Study, Tradeoff


def study_tree(study: Study) -> Tree:
    """The facts, and then the lists."""
    first = routing_tree(study.routings[0])
    is_lots = isinstance(study, Lots)
    return {
        "format": "ppplugin-lots" if is_lots else "ppplugin-tradeoff",
        "version": VERSION,
        "part": first["part"],
        "timeUnit": first["timeUnit"],
        "complete": study.complete,
        "remarks": list(study.remarks),
        **({"warnings": list(map(printable, study.notes))} if study.notes else {}),
        **(_lots(study) if isinstance(study, Lots) else _tradeoff(study)),
    }


def _lots(lots: Lots) -> Tree:
    return {
        "objective": lots.routings[0].result.objective,
        "everySize": lots.every_size,
        "ranges": [
            {
                "from": each.first,
                "to": each.last,
                "route": each.route,
                "proven": each.proven,
                "changes": list(each.changes),
                "routing": routing_tree(each.routing),
            }
            for each in lots.ranges
        ],
        "quotes": [
            {"lotSize": e.routing.lot_size, "route": e.route, "routing": routing_tree(e.routing)}
            for e in lots.quotes
        ],
    }


def _tradeoff(tradeoff: Tradeoff) -> Tree:
    return {
        "lotSize": tradeoff.routings[0].lot_size,
        "points": [
            {
                "time": each.time,
                "cost": each.cost,
                "price": each.price,
                "proven": each.proven,
                "changes": list(each.changes),
            }
            for each in tradeoff.points
        ],
        "routings": list(map(routing_tree, tradeoff.routings)),
    }
