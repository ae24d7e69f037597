"""Time against cost: the routes from the fastest to the cheapest."""

from collections.abc import Iterator
from dataclasses import replace

from ppplugin.engines.parametric import Hull, Point, Solves
from ppplugin.model.differences import differences, option_words
from ppplugin.model.network import Network
from ppplugin.model.progress import ProgressCallback
from ppplugin.model.routing import Routing, tidy
from ppplugin.model.structure import check_network, check_timed
from ppplugin.model.studies import Tradeoff, TradeoffPoint
from ppplugin.model.verify import verify
from ppplugin.model.warnings import warnings_for
from ppplugin.settings import SolveSettings

_BETWEEN = (
    "Other routes may lie between two of these in both time and cost. Whatever your time is"
    " worth, none of them beats the best route of this list."
)
_BETWEEN_UNPROVEN = "Other routes may lie between two of these in both time and cost."
_NO_COSTS = (
    "no cost is known, so there is nothing to weigh against time; give the machines hourly rates,"
    " in the part's file or with --shop"
)


def find_tradeoff(
    network: Network, settings: SolveSettings, progress: ProgressCallback | None = None
) -> Tradeoff:
    """Find the routes from the fastest to the cheapest: the corners of the lower convex hull.

    Each routing is valued in the network's own objective.
    """
    check_network(network)
    check_timed(network, "to weigh time against cost")
    by_cost = replace(network, objective="cost")
    solves = Solves(settings, progress)
    hull = Hull((replace(network, objective="time"), by_cost), solves)
    own = int(network.objective == "cost")
    hull.search((own, 1 - own))
    corners = hull.points
    unpriced = warnings_for(by_cost, by_cost, None) if _has_prices(network) else [_NO_COSTS]
    notes = tuple(dict.fromkeys([*solves.plain[0].notes, *unpriced]))
    points = []
    for index, corner in enumerate(corners):
        routing = solves.routing(corner.route, network, hull.bound(own))
        points.append(
            TradeoffPoint(
                routing=replace(routing, notes=(*notes, *_hidden_options(corner, routing))),
                time=tidy(corner.first / network.lot_size),
                cost=tidy(corner.second / network.lot_size),
                price=_price(corner, corners[index + 1]) if corners[index + 1 :] else None,
                changes=differences(network, corners[max(index - 1, 0)].route, corner.route),
                proven=hull.proven(corner),
            )
        )
    between = _BETWEEN if all(each.proven for each in points) else _BETWEEN_UNPROVEN
    return Tradeoff(
        points=tuple(points),
        remarks=(between,) if points[1:] else (),
        notes=notes,
        complete=not solves.interrupted,
    )


def _price(faster: Point, cheaper: Point) -> float:
    return tidy((faster.second - cheaper.second) / (cheaper.first - faster.first))


def _has_prices(network: Network) -> bool:
    options = [option for each in network.operations for option in each.options]
    prices = [p for each in options for p in (each.cost, each.setup_cost)]
    prices += [p for each in network.machines for p in (each.cost, each.hourly_rate)]
    rates = network.changeover.cost
    prices += [rates.machine, rates.tool, rates.setup, *(each.cost for each in network.tools)]
    return any(each is not None for each in prices) or bool(rates.transfer)


def _hidden_options(corner: Point, routing: Routing) -> Iterator[str]:
    """Name each option that the steps alone do not tell, since `check` would take another."""
    usual = verify(routing.network, routing.steps).steps
    for step, other, option in zip(routing.steps, usual, corner.route.options, strict=True):
        if (step.time, step.cost) != (other.time, other.cost):
            yield (
                f"{step.operation!r} has several options on {step.machine!r}; this route takes the"
                f" one with {option_words(option, routing.network)}"
            )
