"""An answer as the tree of its JSON form. Each routing in it is a whole routing document."""

from ppplugin.formats.native.trees import VERSION, Tree, json_number, routing_tree, stated
from ppplugin.model.load_plan import LoadPlan, MachineLoad
from ppplugin.model.phrases import printable
from ppplugin.model.studies import Lots, Study, Tradeoff


def study_tree(study: Study) -> Tree:
    """Make the tree for `lots` or `tradeoff`, with the facts first and then the lists."""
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


def load_tree(plan: LoadPlan) -> Tree:
    """Make the tree of a load plan: the result, the machines, and each order's lots."""
    result = stated(
        objective=plan.objective,
        value=json_number(plan.value),
        bound=json_number(plan.bound),
        gap=json_number(plan.gap),
        overload=json_number(plan.overload),
        overloadBound=json_number(plan.overload_bound),
        status=plan.status,
        valueAlone=json_number(plan.value_alone),
    )
    lots = [
        stated(
            order=each.order,
            count=each.count,
            extra=json_number(each.extra) if each.is_moved else None,
            changes=list(each.changes),
            routing=routing_tree(each.routing),
        )
        for each in plan.lots
    ]
    head = stated(
        format="ppplugin-load",
        version=VERSION,
        timeUnit=plan.time_unit,
        result=result,
        complete=plan.complete,
        remarks=list(map(printable, plan.remarks)),
        warnings=list(map(printable, plan.notes)),
    )
    return {**head, "machines": list(map(_machine_load, plan.machines)), "lots": lots}


def _machine_load(machine: MachineLoad) -> Tree:
    return stated(
        id=machine.id,
        name=machine.name,
        hours=json_number(machine.hours),
        load=json_number(machine.load),
        loadAlone=json_number(machine.load_alone),
        overload=json_number(machine.overload or None),
        hourWorth=json_number(machine.hour_worth or None),
        fixedWork=[{**e._asdict(), "hours": json_number(e.hours)} for e in machine.fixed_work],
    )
