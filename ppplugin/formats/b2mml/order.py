"""The order that a definition's dependencies impose, as a graph without groups."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.elements import Element
from ppplugin.formats.b2mml.segments import Segment
from ppplugin.formats.branching import Scope, unused
from ppplugin.model.graph import successors
from ppplugin.model.network import Pair


@dataclass(frozen=True)
class Order:
    """Operations, markers, and the starts and ends of groups. Edges bind along whole paths."""

    scopes: dict[str, Scope]
    edges: dict[Pair, Element]
    leading: dict[str, list[str]]
    first_to_last: list[str]


def read_order(
    segments: Sequence[Segment],
    orderings: Sequence[tuple[Segment, Segment, Element]],
    context: Context,
) -> Order:
    """The graph, or a fault that spells out its cycle."""
    leaves = {each: each.id for each in segments if each.role in ("operation", "marker")}
    taken = {*leaves.values(), *(choice for each in segments for choice, _ in each.scope)}
    starts = _gates((later for _, later, _ in orderings), "start", taken)
    ends = _gates((earlier for earlier, _, _ in orderings), "end", taken)
    edges = {(ends.get(a, a.id), starts.get(b, b.id)): element for a, b, element in orderings}
    stated = set(edges)
    for gates in (starts, ends):
        for segment, node in (leaves | gates).items():
            if gate := next((gates[each] for each in segment.ancestors() if each in gates), None):
                edges.setdefault((gate, node) if gates is starts else (node, gate), segment.element)
    scopes = {node: s.scope for nodes in (leaves, starts, ends) for s, node in nodes.items()}
    leading = {node: list[str]() for node in scopes} | successors((b, a) for a, b in edges)
    try:
        return Order(scopes, edges, leading, list(TopologicalSorter(leading).static_order()))
    except CycleError as error:
        cycle = error.args[1]
        element = [edges[pair] for pair in pairwise(cycle) if pair in stated][-1]
        spelled = " -> ".join(cycle[:30])
        context.fault(element, f"the order has a cycle: {spelled}; remove or turn one of these")
        context.stop_on_faults()
        raise


def _gates(segments: Iterable[Segment], side: str, taken: set[str]) -> dict[Segment, str]:
    """A node on this side of each group among the segments."""
    groups = dict.fromkeys(each for each in segments if each.role == "group")
    return {group: unused(f"{group.id} {side}", taken) for group in groups}
