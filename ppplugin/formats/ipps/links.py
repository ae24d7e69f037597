"""Finds where the links of each OR node end. An .ipps file has no join nodes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from operator import and_, or_

from ppplugin import limits
from ppplugin.formats.ipps.sections import Entry
from ppplugin.io.document import Document
from ppplugin.model.graph import bits


@dataclass(frozen=True)
class Choice:
    """An OR node, the node before which its links meet, and the nodes of those links."""

    entry: Entry
    meeting: int
    inside: tuple[int, ...]
    ends: frozenset[int]


def find_choices(document: Document, outgoing: Sequence[Entry]) -> list[Choice]:
    """Find the OR nodes of one part, each before those that it is nested in."""
    following: dict[int, list[int]] = {}
    for entry in outgoing:
        following.setdefault(entry.node, []).extend(entry.others)
    order = _last_first(document, following, outgoing)
    index = {node: position for position, node in enumerate(order)}
    below = _reached_from(following, order)
    depth: Counter[int] = Counter()
    choices = []
    for entry in sorted((e for e in outgoing if len(e.others) > 1), key=lambda e: index[e.node]):
        reached = [below[head] for head in entry.others]
        inside = {order[at] for at in bits(reduce(or_, reached) & ~reduce(and_, reached))}
        depth.update(inside)
        if any(depth[node] > limits.OR_DEPTH for node in inside):
            problem = f"OR nodes nest past the limit of {limits.OR_DEPTH} levels; flatten them"
            raise document.error(problem, f"line {entry.line}")
        choices.append(_choice(document, entry, inside, following))
    return choices


def _reached_from(following: Mapping[int, list[int]], last_first: Sequence[int]) -> dict[int, int]:
    """Return for each node itself and all after it, as bits for their places in `last_first`."""
    below: dict[int, int] = {}
    for position, node in enumerate(last_first):
        below[node] = reduce(or_, (below[n] for n in following.get(node, ())), 1 << position)
    return below


def _choice(
    document: Document, entry: Entry, inside: set[int], following: Mapping[int, list[int]]
) -> Choice:
    """Find the one node at which the links of an OR node meet, or refuse the file."""
    exits = [(a, b) for a in sorted(inside) for b in following.get(a, ()) if b not in inside]
    meetings = sorted({b for _, b in exits} | set(entry.others) - inside)
    if len(meetings) != 1:
        where = f"at {' and '.join(map(str, meetings[:5]))}" if meetings else "nowhere"
        problem = f"the links after node {entry.node} meet {where}"
        raise document.error(f"{problem}; lead them all to one node", f"line {entry.line}")
    return Choice(entry, meetings[0], tuple(sorted(inside)), frozenset(a for a, _ in exits))


def check_joins(document: Document, joins: Sequence[Entry], choices: Sequence[Choice]) -> None:
    """Refuse a line under `in` that the arcs contradict."""
    found = {(end, each.meeting) for each in choices for end in (*each.ends, each.entry.node)}
    for entry in joins:
        for end in entry.others:
            if (end, entry.node) not in found:
                raise document.error(
                    f"by the arcs under `out`, no link of an OR node ends in {end} and joins before"
                    f" {entry.node}; correct this line, or put the alternatives in brackets there",
                    f"line {entry.line}",
                )


def _last_first(
    document: Document, following: Mapping[int, Sequence[int]], outgoing: Sequence[Entry]
) -> list[int]:
    try:
        return list(TopologicalSorter(following).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        line = next(e.line for e in outgoing if e.node == cycle[-2] and cycle[-1] in e.others)
        spelled = " -> ".join(map(str, cycle[:30]))
        problem = f"the order has a cycle: {spelled}; remove or turn one of these"
        raise document.error(problem, f"line {line}") from None
