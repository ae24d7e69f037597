"""Mends the cells `after` and `before` of the steps, once rows are dropped and renumbered.

Where the order ran through a dropped operation, the steps on either side now name each other.
"""

import re
from collections.abc import Iterator, Sequence

from ppplugin.formats.ids import loose
from ppplugin.formats.table.grid import Log
from ppplugin.formats.table.order import Finder, enclosing
from ppplugin.formats.writeback.edits import Edits
from ppplugin.formats.writeback.numbering import Numbering
from ppplugin.formats.writeback.steps import RoutedPart, StepRow, imported_as
from ppplugin.model.graph import predecessor_masks


def mend_predecessors(part: RoutedPart, numbering: Numbering, edits: Edits) -> None:
    """Make each step's cells name the steps that stay, by their new numbers."""
    roles = [role for role in ("after", "before") if role in part.columns]
    export = imported_as(part.origin.table)
    if roles and not (export and export.imports.links):
        cells = _Cells(part, numbering, edits)
        for row in part.steps:
            for role in roles:
                cells.mend(row, role)


class StatedOrder:
    """The order that the steps' own rows still state, and what has to be added to it."""

    def __init__(self, part: RoutedPart) -> None:
        self.finder = Finder(part.origin.draft, Log(""))
        self._part = part
        # A choice's own row goes, and then its name no longer says all that it did.
        choices = part.origin.draft.choices.values()
        self._has_choice_rows = any(each.after or each.before or each.branch for each in choices)
        self.steps_named = {each.entry.id: [each.entry.id] for each in part.steps}
        if not self._has_choice_rows:
            for each in part.steps:
                for choice, _ in enclosing(part.origin.draft, each.entry.branch):
                    self.steps_named.setdefault(choice, []).append(each.entry.id)

    def _named_in(self, row: StepRow, role: str, edits: Edits) -> list[str | None]:
        """Return the operations and choices that a step's cells name."""
        texts = (edits.text(row.record, column) for column in self._part.columns.get(role, ()))
        return [self.finder.id_of(each) for text in texts for each in self.finder.split(text, "")]

    def missing_pairs(self, edits: Edits) -> Iterator[tuple[str, str]]:
        """Yield each earlier and later step whose order only dropped rows have stated."""
        part, network = self._part, self._part.routing.network
        entries = (*part.origin.draft.operations.values(), *part.origin.draft.choices.values())
        is_stated = any(each.after or each.before for each in entries)
        if not (is_stated and (part.dropped or self._has_choice_rows)):
            return
        bit = {each.id: 1 << at for at, each in enumerate(network.operations)}
        masks = dict(zip(bit, predecessor_masks(network), strict=True))
        leading, route = self._leading(edits), [each.entry.id for each in part.steps]
        for at, later in enumerate(route):
            implied = 0
            for each in leading[later]:
                implied |= bit[each] | masks[each]
            for earlier in reversed(route[:at]):
                if masks[later] & ~implied & bit[earlier]:
                    implied |= masks[earlier]
                    yield earlier, later

    def _leading(self, edits: Edits) -> dict[str, set[str]]:
        """Return, for each step, those that the remaining cells put directly before it."""
        leading = {each.entry.id: set[str]() for each in self._part.steps}
        for row in self._part.steps:
            for name in self._named_in(row, "after", edits):
                leading[row.entry.id].update(self.steps_named.get(name or "", ()))
            for name in self._named_in(row, "before", edits):
                for later in self.steps_named.get(name or "", ()):
                    leading[later].add(row.entry.id)
        return leading


class _Cells:
    """Rewrites one part's lists of predecessors, and keeps their spelling."""

    def __init__(self, part: RoutedPart, numbering: Numbering, edits: Edits) -> None:
        self._part, self._numbering, self._edits = part, numbering, edits
        self._order = StatedOrder(part)
        self._finder = self._order.finder
        self._rows = {each.entry.id: each for each in part.steps}
        self._added: dict[tuple[str, str], list[str]] = {}
        uses_after = any(each.after for each in part.origin.draft.operations.values())
        for earlier, later in self._order.missing_pairs(edits):
            if uses_after or "before" not in part.columns:
                self._added.setdefault((later, "after"), []).insert(0, earlier)
            else:
                self._added.setdefault((earlier, "before"), []).append(later)

    def mend(self, row: StepRow, role: str) -> None:
        """Rewrite a step's cells of one role. What is added goes where something was lost."""
        columns = self._part.columns[role]
        old = {c: self._finder.split(self._edits.text(row.record, c), "") for c in columns}
        left = {c: list(filter(self._stays, pieces)) for c, pieces in old.items()}
        target = next((c for c in columns if old[c] != left[c]), columns[0])
        for column in columns:
            added = self._added.get((row.entry.id, role), []) if column == target else []
            # A dash or a 0 that says `nothing` gives way to what is added.
            new = [self._renamed(e) for e in left[column] if self._finder.id_of(e) or not added]
            new += [self._called(name, like=old[column]) for name in added]
            if new != old[column]:
                self._edits.put(
                    row.record, column, self._joined(row, column, old[column], new), new
                )

    def _stays(self, piece: str) -> bool:
        name = self._finder.id_of(piece)
        return name is None or name in self._order.steps_named

    def _renamed(self, piece: str) -> str:
        if loose(piece) in self._numbering.ids or self._finder.id_of(piece) not in self._rows:
            return piece
        return min(self._numbering.new_numbers(piece))

    def _called(self, name: str, like: Sequence[str]) -> str:
        """Return a step's id, number or name: whichever the cell used for another step."""
        record = self._rows[name].record
        columns = record.table.columns_of("operation", "sequence", "name")
        used = {loose(each) for each in like}
        records = self._part.origin.records
        fitting = (c for c in columns if any(loose(each.raw(c)) in used for each in records))
        return self._edits.text(record, next(fitting, columns[0])) or name

    def _joined(self, row: StepRow, column: int, old: Sequence[str], new: Sequence[str]) -> str:
        """Return the new ids, in the cell's own brackets and parted as its column parts them."""
        gaps = gaps_between(self._edits.text(row.record, column), old)
        if len(new) == len(old):
            return joined(gaps, new)
        if not new:
            return re.sub(r"[^\[\]{}]", "", gaps[0] + gaps[-1])
        between = gaps[1] if len(old) > 1 else self._usual_separator(column)
        return gaps[0] + between.join(new) + gaps[-1] * bool(old)

    def _usual_separator(self, column: int) -> str:
        texts = (each.raw(column) for each in self._part.origin.records)
        others = (gaps_between(each, self._finder.split(each, "")) for each in texts if each)
        return next((each[1] for each in others if len(each) > 2), "; ")


def gaps_between(text: str, pieces: Sequence[str]) -> list[str]:
    """Return what stands before, between and behind the pieces of a text."""
    gaps = []
    for piece in pieces:
        gap, _, text = text.partition(piece)
        gaps.append(gap)
    return [*gaps, text]


def joined(gaps: Sequence[str], pieces: Sequence[str]) -> str:
    """Return the text with these gaps around these pieces."""
    return "".join(gap + piece for gap, piece in zip(gaps, [*pieces, ""], strict=True))
