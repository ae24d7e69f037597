"""The order that a definition's dependencies impose, as a graph without groups."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TypeAlias

from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.elements import Element, name_of
from ppplugin.formats.b2mml.segments import Ordering, Segment
from ppplugin.formats.b2mml.versions import MATERIALS, SEGMENTS
from ppplugin.formats.branching import Scope, unused
from ppplugin.model.graph import successors
from ppplugin.model.network import Pair

# The node of the graph that stands for each segment.
_Nodes: TypeAlias = dict[Segment, str]


@dataclass(frozen=True)
class Order:
    """Operations, markers, and the starts and ends of groups. Edges bind along whole paths."""

    scopes: dict[str, Scope]
    edges: dict[Pair, Element]
    leading: dict[str, list[str]]
    first_to_last: list[str]

    def nearest_to(self, wanted: Sequence[Segment]) -> list[Segment]:
        """Keep these segments in their order, but move each behind all that must precede it."""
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
    """Build the graph of the orderings, or report a fault that spells out its cycle."""
    leaves = {each: each.id for each in segments if each.is_leaf}
    starts, ends = _starts_and_ends(segments, orderings)
    stated = {(ends.get(a, a.id), starts.get(b, b.id)): element for a, b, element in orderings}
    edges = dict(stated)
    for start, node, element in _members(starts, leaves):
        edges.setdefault((start, node), element)
    for end, node, element in _members(ends, leaves):
        edges.setdefault((node, end), element)
    scopes = {node: s.scope for nodes in (leaves, starts, ends) for s, node in nodes.items()}
    leading = {node: list[str]() for node in scopes} | successors((b, a) for a, b in edges)
    try:
        return Order(scopes, edges, leading, list(TopologicalSorter(leading).static_order()))
    except CycleError as error:
        _refuse_cycle(error.args[1], stated, context)
        raise


def _starts_and_ends(
    segments: Sequence[Segment], orderings: Sequence[Ordering]
) -> tuple[_Nodes, _Nodes]:
    """Name a start for each group that follows something, and an end for each that precedes."""
    taken = {each.id for each in segments if each.is_leaf}
    taken |= {choice for each in segments for choice, _ in each.scope}
    starts = _group_nodes((later for _, later, _ in orderings), "start", taken)
    return starts, _group_nodes((earlier for earlier, _, _ in orderings), "end", taken)


def _members(groups: _Nodes, leaves: _Nodes) -> Iterator[tuple[str, str, Element]]:
    """Yield the node of the nearest of these groups, with each node within it and its element."""
    for segment, node in (leaves | groups).items():
        if around := next((groups[each] for each in segment.ancestors() if each in groups), None):
            yield around, node, segment.element


def _refuse_cycle(cycle: Sequence[str], stated: dict[Pair, Element], context: Context) -> None:
    causes = [stated[pair] for pair in pairwise(cycle) if pair in stated]
    spelled = " -> ".join(cycle[:30])
    if any(name_of(each) in MATERIALS for each in causes):
        spelled += ", counting that material is produced before it is consumed"
    if any(name_of(each) in SEGMENTS for each in causes):
        spelled += ", counting the order that --order listed keeps"
    context.fault(causes[-1], f"the order has a cycle: {spelled}; remove or turn one of these")
    context.stop_on_faults()


def _group_nodes(segments: Iterable[Segment], side: str, taken: set[str]) -> _Nodes:
    """Name a node on this side of each group among the segments."""
    groups = dict.fromkeys(each for each in segments if each.role == "group")
    return {group: unused(f"{group.id} {side}", taken) for group in groups}
