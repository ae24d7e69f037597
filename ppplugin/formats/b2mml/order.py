"""The order that a definition's dependencies impose, as a graph without groups."""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.elements import Element, name_of
from ppplugin.formats.b2mml.segments import Ordering, Segment
from ppplugin.formats.b2mml.versions import MATERIALS, SEGMENTS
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

    def nearest_to(self, wanted: Sequence[Segment]) -> list[Segment]:
        """These operations and markers in their order, but each behind all that must precede it."""
        rank = {each.id: index for index, each in enumerate(wanted)}
        sorter = TopologicalSorter(self.leading)
        sorter.prepare()
        ready: list[tuple[int, str]] = []
        line = []
        while sorter.is_active():
            for node in sorter.get_ready():
                heapq.heappush(ready, (rank.get(node, -1), node))
            index, node = heapq.heappop(ready)
            sorter.done(node)
            if index >= 0:
                line.append(wanted[index])
        return line


def read_order(
    segments: Sequence[Segment],
    orderings: Sequence[Ordering],
    context: Context,
) -> Order:
    """The graph, or a fault that spells out its cycle."""
    leaves = {each: each.id for each in segments if each.is_leaf}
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
        causes = [edges[pair] for pair in pairwise(cycle) if pair in stated]
        spelled = " -> ".join(cycle[:30])
        if any(name_of(each) in MATERIALS for each in causes):
            spelled += ", counting that material is produced before it is consumed"
        if any(name_of(each) in SEGMENTS for each in causes):
            spelled += ", counting the order that --order listed keeps"
        context.fault(causes[-1], f"the order has a cycle: {spelled}; remove or turn one of these")
        context.stop_on_faults()
        raise


def _gates(segments: Iterable[Segment], side: str, taken: set[str]) -> dict[Segment, str]:
    """A node on this side of each group among the segments."""
    groups = dict.fromkeys(each for each in segments if each.role == "group")
    return {group: unused(f"{group.id} {side}", taken) for group in groups}
