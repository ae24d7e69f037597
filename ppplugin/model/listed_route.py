"""The route that a table lists, and the best tools and setups for steps that leave them open."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ppplugin.model.network import Network, Option
from ppplugin.model.routing import Assignment
from ppplugin.model.stand_ins import with_stand_ins
from ppplugin.model.value import Valuation


def ready_to_solve(network: Network) -> Network:
    """Return a well-formed network with its stand-ins, and with the route that its file lists."""
    offered = with_stand_ins(network)
    if network.source and (route := _listed_route(network, offered)):
        return replace(offered, source=replace(network.source, route=route))
    return offered


def _listed_route(stated: Network, offered: Network) -> tuple[Assignment, ...]:
    """Return the steps in their listed order, if the file names one machine for each of them."""
    order = stated.source.listed_order if stated.source else ()
    named = {each.id: {option.machine for option in each.options} for each in stated.operations}
    if stated.or_nodes or set(order) != named.keys() or any(len(e) > 1 for e in named.values()):
        return ()
    options = {each.id: each.options for each in offered.operations}
    valuation = Valuation(offered)
    layers = [
        ways_of(name, [each for each in options[name] if each.machine in named[name]], valuation)
        for name in order
    ]
    # A step that names a group, or a machine that is not active, has no way here.
    return tuple(best_ways(layers, valuation)) if all(layers) else ()


def ways_of(
    operation: str, options: Sequence[Option], valuation: Valuation
) -> dict[Assignment, float]:
    """Return each machine, tool and setup that the options allow, with its least value."""
    ways: dict[Assignment, float] = {}
    for option in options:
        for tool, setup in option.ways():
            way = Assignment(operation, option.machine, tool, setup)
            value = valuation.value(option, tool)
            ways[way] = min(value, ways.get(way, value))
    return ways


def best_ways(
    layers: Sequence[Mapping[Assignment, float]], valuation: Valuation
) -> list[Assignment]:
    """Choose one way for each step, by a shortest path. All ways of a step share one machine."""
    if all(len(ways) == 1 for ways in layers):
        return [way for ways in layers for way in ways]
    totals: dict[Assignment | None, float] = {None: 0.0}
    trail: list[dict[Assignment, Assignment | None]] = []
    for ways in layers:
        best = _best_of_each_likeness(totals)
        reached: dict[Assignment | None, float] = {}
        trail.append({})
        for way, own in ways.items():
            leads = [best[key] for key in _likenesses(way) if key in best]
            values = [totals[last] + own + valuation.changeover(last, way).total for last in leads]
            reached[way] = min(values)
            trail[-1][way] = leads[values.index(min(values))]
        totals = reached
    route: list[Assignment] = []
    step = min(totals, key=totals.__getitem__)
    while step is not None:
        route.append(step)
        step = trail.pop()[step]
    return route[::-1]


def _best_of_each_likeness(
    totals: Mapping[Assignment | None, float],
) -> dict[tuple[object, ...], Assignment | None]:
    """Keep the best way of all, and the best with each tool, each setup, and each pair of them.

    Only those can be the best to come from.
    """
    best: dict[tuple[object, ...], Assignment | None] = {}
    for last in sorted(totals, key=totals.__getitem__):
        for key in _likenesses(last):
            best.setdefault(key, last)
    return best


def _likenesses(step: Assignment | None) -> list[tuple[object, ...]]:
    if step is None:
        return [()]
    return [(), ("tool", step.tool), ("setup", step.setup), ("both", step.tool, step.setup)]
