"""Mends the cells that name other operations, after rows were dropped or renumbered."""

import re
from collections.abc import Sequence

from ppplugin.formats.ids import loose
from ppplugin.formats.table.grid import Log
from ppplugin.formats.table.order import Finder
from ppplugin.formats.table.parts import Origin
from ppplugin.formats.writeback.changes import Kept
from ppplugin.model.graph import predecessor_masks
from ppplugin.model.network import Network


class Mender:
    """Where a dropped operation is named, the operations that it led to are named in its place."""

    def __init__(self, kept: Sequence[Kept], origin: Origin, network: Network) -> None:
        self._kept = {each.step.operation: each for each in kept}
        self._origin, self._columns = origin, origin.records[0].table.columns
        self._finder = Finder(origin.draft, Log(""))
        self._bits = {each.id: at for at, each in enumerate(network.operations)}
        self._masks = dict(zip(self._bits, predecessor_masks(network), strict=True))
        # A row of its own may put a choice after something. Such rows go, and so must their names.
        choices = origin.draft.choices.values()
        self._has_choice_rows = any(each.after or each.before or each.branch for each in choices)
        branches = (origin.draft.operations[name].branch for name in self._kept)
        self._left = {*self._kept, *(e[0] for e in branches if e and not self._has_choice_rows)}

    def mend(self) -> None:
        """Change the rows' cells."""
        for name, kept in self._kept.items():
            for role in ("after", "before"):
                if role in self._columns:
                    self._mend(name, kept, role)

    def _mend(self, name: str, kept: Kept, role: str) -> None:
        cells = {c: self._finder.split(kept.text(c), "") for c in self._columns[role]}
        entry = self._origin.draft.operations[name]
        stated = [self._finder.split(text, "") for text, _ in getattr(entry, role)]
        targets = {piece: self._finder.id_of(piece) for own in stated for piece in own}
        gone = [piece for piece, target in targets.items() if target and target not in self._left]
        cells_left = {c: [piece for piece in own if piece not in gone] for c, own in cells.items()}
        named = {targets.get(piece) for own in cells_left.values() for piece in own}
        is_short = self._has_choice_rows or set(targets.values()) - named
        added = self._missing(name, [e for e in named if e in self._kept], role) if is_short else []
        last = next((c for c in cells if cells[c] != cells_left[c]), next(iter(cells)))
        like = self._column_of(next((piece for piece in targets if targets[piece]), ""))
        for column, pieces in cells_left.items():
            more = [self._spelled(each, like) for each in added] if column == last else []
            # A dash or a 0 that says `nothing` gives way to what is added.
            new = [self._renamed(p, targets.get(p)) for p in pieces if targets.get(p) or not more]
            if (new := new + more) != cells[column]:
                kept.put(column, self._joined(column, kept.text(column), cells[column], new), new)

    def _missing(self, name: str, named: Sequence[str | None], role: str) -> list[str]:
        """The nearest operations that must come earlier (or later), and that none named implies."""

        def binds(near: str | None, far: str) -> bool:
            later, earlier = (near, far) if role == "after" else (far, near)
            return bool(self._masks[later or ""] >> self._bits[earlier or ""] & 1)

        added: list[str] = []
        for other in reversed(self._kept) if role == "after" else self._kept:
            is_implied = other in named or any(binds(each, other) for each in (*named, *added))
            if binds(name, other) and not is_implied:
                added.append(other)
        return added[::-1] if role == "after" else added

    def _column_of(self, piece: str) -> int:
        """The column whose text this reference repeats: the id, the number or the name."""
        entry = self._origin.draft.operations.get(self._finder.id_of(piece) or "")
        columns = [c for r in ("operation", "sequence", "name") for c in self._columns.get(r, ())]
        rows = entry.rows if entry else ()
        fitting = (c for c in columns if any(loose(row.raw(c)) == loose(piece) for row in rows))
        return next(fitting, columns[0])

    def _renamed(self, piece: str, target: str | None) -> str:
        if target not in self._kept:
            return piece
        new = self._spelled(target, column := self._column_of(piece))
        if loose(new) == loose(piece):
            return piece
        rows = self._origin.draft.operations[target].rows
        is_padded = new.isdigit() and all(each.raw(column) != piece for each in rows)
        return loose(new) if is_padded else new

    def _spelled(self, name: str, column: int) -> str:
        return self._kept[name].text(column) or name

    def _joined(self, column: int, text: str, old: Sequence[str], new: Sequence[str]) -> str:
        """The new ids, within the cell's own brackets and parted as its column parts them."""
        gaps = _gaps(text, old)
        if len(new) == len(old):
            return "".join(gap + piece for gap, piece in zip(gaps, [*new, ""], strict=True))
        if not new:
            return re.sub(r"""[^\[\]{}]""", "", gaps[0] + gaps[-1])
        if len(old) > 1:
            return gaps[0] + gaps[1].join(new) + gaps[-1]
        texts = (each.raw(column) for each in self._origin.records)
        others = (_gaps(each, self._finder.split(each, "")) for each in texts if each)
        between = next((each[1] for each in others if len(each) > 2), "; ")
        return gaps[0] + between.join(new) + gaps[-1] * bool(old)


def _gaps(text: str, pieces: Sequence[str]) -> list[str]:
    """What stands before, between and behind the pieces."""
    gaps = []
    for piece in pieces:
        gap, _, text = text.partition(piece)
        gaps.append(gap)
    return [*gaps, text]
