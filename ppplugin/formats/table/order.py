"""What `after` means: for each operation, every operation that must come before it.

`after` chains, also through an operation that is left out: if b is after x and x is after a, then b
is after a on every route. Naming a choice names all the operations in it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TypeAlias

from ppplugin import limits
from ppplugin.formats.ids import Names, loose
from ppplugin.formats.no_guessing import order_binds, order_note
from ppplugin.formats.table.draft import Branch, Draft, Entry
from ppplugin.formats.table.grid import Log, quoted
from ppplugin.formats.table.identity import numbered_order
from ppplugin.formats.table.ids import id_list, means_nothing, pieces_of, rejoined
from ppplugin.model.hints import KnownIds
from ppplugin.settings import ReadSettings

# How exports say that nothing comes before the first step, or after the last.
_NO_OPERATION = ("0", "0.0", "-1", "start", "end", "false")

# An operation, or the `start` or the `end` of a choice; then its id.
_Node: TypeAlias = tuple[str, str]
_Graph: TypeAlias = dict[_Node, dict[_Node, str]]


@dataclass(frozen=True)
class Order:
    """The operations in a legal order, and for each a bit for every one that precedes it."""

    operations: Sequence[str]
    before: Sequence[int]


def enclosing(draft: Draft, branch: Branch) -> Iterator[tuple[str, str]]:
    """This branch and the branches around it, from the inside out."""
    while branch is not None:
        yield branch
        branch = draft.choices[branch[0]].branch


def order_of(draft: Draft, log: Log, settings: ReadSettings) -> Order:
    """The order that the cells state, or else the numbered or listed one; or their faults."""
    _check_nesting(draft, log)
    leading, is_stated = _graph(draft, Finder(draft, log, settings.order == "listed"), log)
    log.check()
    if len(draft.operations) > 1 and order_binds(is_stated, settings.order):
        listed, is_numbered = numbered_order(draft, settings.order is not None)
        first = draft.operations[listed[0]]
        for above, name in pairwise(listed):
            leading["operation", name]["operation", above] = draft.operations[name].place
        if settings.order is None and first.rows[0].table.export is None:
            note = order_note(is_numbered, "fill in a column 'after'")
            log.note(first.rows[0].table.head(), note)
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
    """For each node, the nodes right before it, each with the place of the cell that says so.

    Also whether any cell does.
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
    named = [
        (node, at, start, e)
        for start, _, e in entries
        for t, at in e.after
        for node in finder.find(t, at)
    ]
    by_end = {end: (start, entry) for start, end, entry in entries}
    for _, end, entry in entries:
        named += [(end, at, *by_end[node]) for t, at in entry.before for node in finder.find(t, at)]
    for end, place, start, entry in named:
        around, earlier = dict(enclosing(draft, entry.branch)), by_end[end][1]
        rivals = (c for c, b in enclosing(draft, earlier.branch) if around.get(c, b) != b)
        if choice := next(rivals, None):
            problem = f"{entry.id!r} is after {earlier.id!r}, but they are alternatives"
            log.fault(place, f"{problem} in the choice {choice!r}; put them in one branch")
        leading[start][end] = place
    return leading, bool(named)


def _spell_cycle(cycle: Sequence[_Node], leading: _Graph) -> tuple[str, str]:
    places = [leading[later][earlier] for earlier, later in pairwise(cycle)]
    names = list(dict.fromkeys(name for _, name in cycle))
    spelled = " -> ".join([*names, names[0]])
    written = sorted(filter(None, places), key=lambda place: (len(place), place))
    return written[-1], f"the order has a cycle: {spelled}; remove one of these from 'after'"


class Finder:
    """Finds the operations and choices that a cell names."""

    def __init__(self, draft: Draft, log: Log, is_listed: bool = False) -> None:
        self._log, self._is_listed = log, is_listed
        self._kinds: Mapping[str, Mapping[str, Entry]] = {
            "operation": draft.operations,
            "end": draft.choices,
        }
        self._names = Names([*draft.operations, *draft.choices])
        self._hints = KnownIds(self._names.exact)
        # An operation's number or name will do as well as its id, if no other has it.
        self._also: dict[str, set[str]] = {}
        for entry in draft.operations.values():
            for text in (entry.name, *(e.text(r) for e in entry.rows for r in ("sequence", "key"))):
                self._also.setdefault(loose(text or ""), set()).add(entry.id)
        # `Wash` and `Wash (2)` are both called `Wash` in their rows.
        second = (name.removesuffix(" (2)") for name in draft.operations if name.endswith(" (2)"))
        self._repeated = {loose(e) for e in second if draft.operations[f"{e} (2)"].is_renamed}
        self._also.pop("", None)
        self._count = 0

    def find(self, text: str, place: str) -> Iterator[_Node]:
        for written in self.split(text, place):
            self._count += 1
            if self._count > limits.ARCS:
                problem = f"'after' is past the limit of {limits.ARCS:,} entries"
                raise self._log.error(place, f"{problem}; name only direct predecessors")
            name = self.id_of(written)
            found = [(k, name) for k, of in self._kinds.items() if name and name in of]
            is_repeated = loose(written) in self._repeated and not self._is_listed
            if is_repeated or (not found and self._also.get(loose(written))):
                problem = f"{quoted(written)} names several operations of this part"
                self._log.fault(place, f"{problem}; give each its own name, or name their ids here")
            elif len(found) == 1:
                yield found[0]
            elif found:
                problem = f"{name!r} is both an operation and a choice"
                self._log.fault(place, f"{problem}; rename the choice")
            elif not means_nothing(written) and written.casefold() not in _NO_OPERATION:
                problem = f"{quoted(written)} is no operation or choice of this part"
                hint = self._hints.hint(written)
                self._log.fault(place, f"{problem}{hint}; correct it, and part ids with semicolons")

    def id_of(self, written: str) -> str | None:
        """The operation or choice with this id, number or name."""
        others = self._also.get(loose(written), ())
        return self._names.find(written) or (min(others) if len(others) == 1 else None)

    def split(self, text: str, place: str) -> list[str]:
        """The ids in a cell. A known id is never split, whatever it holds."""
        pieces = [text] if self.id_of(text) else pieces_of(id_list(text), "\n")
        for separators in (r"[;；|\n]", "[,，、]", r" and |[&+/]", " "):
            split: list[str] = []
            for piece in pieces:
                parts = pieces_of(piece, separators) or [piece]
                parts = rejoined(parts, self.id_of) if "," in separators else parts
                whole, each = self.id_of(piece), all(map(self.id_of, parts))
                if whole and each and len(parts) > 1 and "," in separators:
                    problem = f"{quoted(piece)} may be one id or several"
                    self._log.fault(place, f"{problem}; rename {whole!r}, or use semicolons")
                loosely_parted = ";" not in separators and "," not in separators
                split += [piece] if whole or (loosely_parted and not each) else parts
            pieces = split
        return pieces
