"""Rows that say "the route has to get from here to there", found by minimum cuts.

A fractional flow likes to run in cheap loops that the route never reaches. There are too many
rows against that to write down, so only those that the relaxation breaks are added.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import mip

from ppplugin.engines import tuning

Node: TypeAlias = Hashable

_NOTHING = 1e-6
_SOURCE, _SINK = object(), object()


class Demand(NamedTuple):
    """`amount` has to flow from the sources to the sinks, through nodes that are `allowed`.

    Each source and sink comes with the expression that says how much of the route passes it.
    """

    sources: Mapping[Any, Any]
    sinks: Mapping[Any, Any]
    allowed: Callable[[Any], object]
    amount: Any


def tighten(
    model: Any, arcs: Mapping[tuple[Any, Any], Any], demands: Sequence[Demand], rounds: int
) -> Iterator[float]:
    """Solve the relaxation and add what it breaks, while that helps. Yields each solved bound."""
    own_rows = model.num_rows
    bounds: list[float] = []
    while model.optimize(relax=True) == mip.OptimizationStatus.OPTIMAL:
        bounds.append(model.objective_value)
        yield bounds[-1]
        stalled = len(bounds) > 4 and bounds[-1] - bounds[-4] < 0.02 * (bounds[-1] - bounds[0])
        rows = [] if stalled or len(bounds) > rounds else list(_broken_rows(arcs, demands))
        if not rows or len(bounds) % 3 == 0:
            idle = [row for row in model.constrs[own_rows:] if abs(row.pi) < 1e-9]
            if idle:
                model.remove(idle)
        if not rows:
            return
        for number, row in enumerate(rows):
            model += row, f"path({len(bounds)},{number})"


def tighten_whole(
    model: Any, arcs: Mapping[tuple[Any, Any], Any], demands: Sequence[Demand]
) -> Iterator[float]:
    """Add path rows to a model with whole-number flows, and yield the bound after each round."""
    for flow in arcs.values():
        flow.var_type = mip.INTEGER
    model.max_mip_gap, model.cuts, model.preprocess = 0.0, 0, 0
    while model.optimize() == mip.OptimizationStatus.OPTIMAL:
        yield model.objective_value
        rows = list(_broken_rows(arcs, demands))
        if not rows:
            return
        for row in rows:
            model += row


def _broken_rows(arcs: Mapping[tuple[Any, Any], Any], demands: Sequence[Demand]) -> Iterator[Any]:
    """Yield a row for each different cut through which less flows than a demand needs."""
    leaving: dict[Node, dict[Node, Any]] = defaultdict(dict)
    support: dict[Node, dict[Node, float]] = defaultdict(dict)
    for (tail, head), flow in arcs.items():
        leaving[tail][head] = flow
        if (level := flow.x) > _NOTHING:
            support[tail][head] = level
    levels: dict[int, float] = {}

    def level_of(term: Any) -> float:
        if id(term) not in levels:
            levels[id(term)] = term if isinstance(term, int) else term.x
        return levels[id(term)]

    seen = set()
    for demand in demands:
        if not (inside := _tight_side(support, demand, level_of)):
            continue
        crossing = _crossing(leaving, inside, demand)
        if (key := tuple(flow.idx for flow in crossing)) not in seen:
            seen.add(key)
            yield mip.xsum(crossing + _not_crossing(inside, demand)) >= demand.amount


def _crossing(
    leaving: Mapping[Node, Mapping[Node, Any]], inside: Collection[Node], demand: Demand
) -> list[Any]:
    """Return the flows that can carry the demand out of a set of nodes."""
    return [
        flow
        for tail in inside
        for head, flow in leaving[tail].items()
        if head not in inside and (head in demand.sinks or demand.allowed(head))
    ]


def _not_crossing(inside: Collection[Node], demand: Demand) -> list[Any]:
    """Return the parts of the demand that start outside a set of nodes, or end inside it."""
    sources = [used for node, used in demand.sources.items() if node not in inside]
    return sources + [used for node, used in demand.sinks.items() if node in inside]


def _tight_side(
    support: Mapping[Node, Mapping[Node, float]], demand: Demand, level_of: Callable[[Any], float]
) -> Collection[Node]:
    """Find a cut that carries less than the demand, by augmenting paths.

    Returns the nodes on the sources' side of it, or nothing if there is no such cut.
    """
    room: dict[Node, dict[Node, float]] = {
        _SOURCE: {node: level_of(used) for node, used in demand.sources.items()},
        _SINK: {},
    }

    def room_from(tail: Node) -> dict[Node, float]:
        if tail not in room:
            heads = support.get(tail, {}).items()
            room[tail] = {h: x for h, x in heads if h in demand.sinks or demand.allowed(h)}
            if tail in demand.sinks:
                room[tail][_SINK] = level_of(demand.sinks[tail])
        return room[tail]

    missing = level_of(demand.amount)
    while missing > tuning.LEAST_VIOLATION:
        came_from: dict[Node, Node] = {_SOURCE: _SOURCE}
        queue: list[Node] = [_SOURCE]
        for tail in queue:
            for head, free in room_from(tail).items():
                if free > _NOTHING and head not in came_from:
                    came_from[head] = tail
                    queue.append(head)
            if _SINK in came_from:
                break
        else:
            return came_from
        path = [(came_from[_SINK], _SINK)]
        while (tail := path[-1][0]) is not _SOURCE:
            path.append((came_from[tail], tail))
        sent = min(room[tail][head] for tail, head in path)
        for tail, head in path:
            room[tail][head] -= sent
            room[head][tail] = room[head].get(tail, 0.0) + sent
        missing -= sent
    return ()
