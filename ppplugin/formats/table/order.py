"""What `after` means: for each operation, every operation that must come before it.

`after` chains, also through an operation that is left out: if b is after x and x is after a, then b
is after a on every route. Naming a choice names all the operations in it.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TypeAlias

from ppplugin import limits
from ppplugin.formats.ids import Names, loose
from ppplugin.formats.no_guessing import order_binds, order_note
from ppplugin.formats.table.draft import Branch, Draft, Entry
from ppplugin.formats.table.grid import Log, quoted
from ppplugin.formats.table.identity import numbered_order
from ppplugin.formats.table.ids import id_list, names_no_operation, pieces_of, rejoined
from ppplugin.model.hints import KnownIds
from ppplugin.settings import ReadSettings

# An operation, or the `start` or the `end` of a choice; then its id.
_Node: TypeAlias = tuple[str, str]
_Graph: TypeAlias = dict[_Node, dict[_Node, str]]


@dataclass(frozen=True)
class Order:
    """The operations in a legal order, and for each a bit for every one that precedes it."""

    operations: Sequence[str]
    before: Sequence[int]


def enclosing(draft: Draft, branch: Branch) -> Iterator[tuple[str, str]]:
    """Yield this branch and the branches around it, from the inside out."""
    while branch is not None:
        yield branch
        branch = draft.choices[branch[0]].branch


def order_of(draft: Draft, log: Log, settings: ReadSettings) -> Order:
    """Read the order that the cells state, or else the numbered or listed one.

    Faults are raised.
    """
    _check_nesting(draft, log)
    leading, is_stated = _graph(draft, Finder(draft, log, settings.order == "listed"), log)
    log.check()
    if len(draft.operations) > 1 and order_binds(is_stated, settings.order):
        _add_listed_order(draft, leading, is_asked=settings.order is not None)
    try:
        nodes = list(TopologicalSorter(leading).static_order())
    except CycleError as error:
        raise log.error(*_spell_cycle(error.args[1], leading)) from None
    operations = [name for kind, name in nodes if kind == "operation"]
    bit = {("operation", name): 1 << index for index, name in enumerate(operations)}
    before: dict[_Node, int] = {}
    for node in nodes:
        before[node] = 0
        for earlier in leading[node]:
            before[node] |= before[earlier] | bit.get(earlier, 0)
    return Order(operations, [before[node] for node in bit])


def _add_listed_order(draft: Draft, leading: _Graph, is_asked: bool) -> None:
    listed, is_numbered = numbered_order(draft, is_asked)
    for above, name in pairwise(listed):
        leading["operation", name]["operation", above] = draft.operations[name].place
    table = draft.operations[listed[0]].rows[0].table
    if not is_asked and table.export is None:
        table.log.note(table.head(), order_note(is_numbered, "fill in a column 'after'"))


def _check_nesting(draft: Draft, log: Log) -> None:
    for choice in draft.choices.values():
        for depth, (outer, _) in enumerate(enclosing(draft, choice.branch), start=1):
            if outer == choice.id:
                problem = f"the choice {choice.id!r} lies inside itself"
                raise log.error(choice.place, f"{problem}; take it out of its own branch")
            if depth >= limits.OR_DEPTH:
                problem = f"choices nest past the limit of {limits.OR_DEPTH} levels"
                raise log.error(choice.place, f"{problem}; flatten them")


def _graph(draft: Draft, finder: "Finder", log: Log) -> tuple[_Graph, bool]:
    """Build the graph of the order, and say whether any cell states one.

    The graph has for each node the nodes right before it, each with the place of the cell that says
    so.
    """
    entries = [(("operation", e.id), ("operation", e.id), e) for e in draft.operations.values()]
    entries += [(("start", e.id), ("end", e.id), e) for e in draft.choices.values()]
    leading: _Graph = {node: {} for start, end, _ in entries for node in (start, end)}
    for start, end, entry in entries:
        if entry.branch:
            leading[start]["start", entry.branch[0]] = ""
            leading["end", entry.branch[0]][end] = ""
        if start != end:
            leading[end][start] = ""
    by_end = {end: (start, entry) for start, end, entry in entries}
    named = list(_stated_pairs(by_end, finder))
    for earlier, later, place in named:
        start, entry = by_end[later]
        if choice := _choice_between(draft, entry, by_end[earlier][1]):
            problem = f"{entry.id!r} is after {earlier[1]!r}, but they are alternatives"
            log.fault(place, f"{problem} in the choice {choice!r}; put them in one branch")
        leading[start][earlier] = place
    return leading, bool(named)


def _stated_pairs(
    entries: Mapping[_Node, tuple[_Node, Entry]], finder: "Finder"
) -> Iterator[tuple[_Node, _Node, str]]:
    """Yield each earlier and later node that a cell names, with the cell's place."""
    for own, (_, entry) in entries.items():
        for text, place in entry.after:
            yield from ((other, own, place) for other in finder.find(text, place))
        for text, place in entry.before:
            yield from ((own, other, place) for other in finder.find(text, place))


def _choice_between(draft: Draft, one: Entry, other: Entry) -> str | None:
    """Return the choice in which the two stand in different branches."""
    around = dict(enclosing(draft, one.branch))
    return next((c for c, b in enclosing(draft, other.branch) if around.get(c, b) != b), None)


def _spell_cycle(cycle: Sequence[_Node], leading: _Graph) -> tuple[str, str]:
    places = [leading[later][earlier] for earlier, later in pairwise(cycle)]
    names = list(dict.fromkeys(name for _, name in cycle))
    spelled = " -> ".join([*names, names[0]])
    written = sorted(filter(None, places), key=lambda place: (len(place), place))
    return written[-1], f"the order has a cycle: {spelled}; remove one of these from 'after'"


class Finder:
    """Finds the operations and choices that a cell names."""

    def __init__(self, draft: Draft, log: Log, is_listed: bool = False) -> None:
        self._draft, self._log, self._is_listed = draft, log, is_listed
        self._names = Names([*draft.operations, *draft.choices])
        self._hints = KnownIds(self._names.exact)
        self._count = 0

    @cached_property
    def _also(self) -> dict[str, set[str]]:
        """The operations by their numbers, names and keys, which will do as well as their ids."""
        also: dict[str, set[str]] = {}
        for entry in self._draft.operations.values():
            cells = (row.text(role) for row in entry.rows for role in ("sequence", "key"))
            for text in filter(None, (entry.name, *cells)):
                also.setdefault(loose(text), set()).add(entry.id)
        return also

    def find(self, text: str, place: str) -> Iterator[_Node]:
        """Yield the nodes that a cell names. Whatever names none or several is a fault."""
        for written in self.split(text, place):
            self._count += 1
            if self._count > limits.ARCS:
                problem = f"'after' is past the limit of {limits.ARCS:,} entries"
                raise self._log.error(place, f"{problem}; name only direct predecessors")
            name = self.id_of(written)
            if fault := self._fault(written, name):
                self._log.fault(place, fault)
            elif name is not None:
                yield "operation" if name in self._draft.operations else "end", name

    def _fault(self, written: str, name: str | None) -> str | None:
        operations = self._draft.operations
        # `Wash` and `Wash (2)` are both called `Wash` in their rows.
        is_by_name = loose(written) == loose(name or "") and not self._is_listed
        second = operations.get(f"{name} (2)") if is_by_name else None
        if (second and second.is_renamed) or (name is None and loose(written) in self._also):
            problem = f"{quoted(written)} names several operations of this part"
            return f"{problem}; give each its own name, or name their ids here"
        if name in operations and name in self._draft.choices:
            return f"{name!r} is both an operation and a choice; rename the choice"
        if name is None and not names_no_operation(written):
            problem = f"{quoted(written)} is no operation or choice of this part"
            return f"{problem}{self._hints.hint(written)}; correct it, and part ids with semicolons"
        return None

    def id_of(self, written: str) -> str | None:
        """Return the operation or choice with this id, number or name."""
        others = self._also.get(loose(written), ())
        return self._names.find(written) or (min(others) if len(others) == 1 else None)

    def split(self, text: str, place: str) -> list[str]:
        """Split a cell into ids. A known id is never split, whatever it holds."""
        if self.id_of(text) and not re.search("[,，、]", text):
            return [text]
        pieces = [text] if self.id_of(text) else pieces_of(id_list(text), "\n")
        for separators in (r"[;；|\n]", "[,，、]", r" and |[&+/]", " "):
            pieces = [each for piece in pieces for each in self._parted(piece, separators, place)]
        return pieces

    def _parted(self, piece: str, separators: str, place: str) -> list[str]:
        """Return a piece parted at these separators; at a blank or a slash only into known ids."""
        parts = pieces_of(piece, separators) or [piece]
        parts = rejoined(parts, self.id_of) if "," in separators else parts
        whole, all_known = self.id_of(piece), all(map(self.id_of, parts))
        if whole and all_known and parts[1:] and "," in separators:
            problem = f"{quoted(piece)} may be one id or several"
            self._log.fault(place, f"{problem}; rename {whole!r}, or use semicolons")
        is_plain = ";" in separators or "," in separators
        return parts if not whole and (is_plain or all_known) else [piece]
