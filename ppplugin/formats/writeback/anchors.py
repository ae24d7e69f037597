"""Lets whatever is anchored to a workbook's rows move with them, or refuses and names it."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NoReturn, TypeAlias

from lxml import etree

from ppplugin.formats.table.grid import Log, quoted
from ppplugin.formats.writeback import formulas
from ppplugin.formats.writeback.edits import cannot_hold
from ppplugin.formats.writeback.formulas import Area, among

_Element: TypeAlias = etree._Element
# For each row that changes its place, the new one; None if it is dropped.
Moves: TypeAlias = Mapping[int, int | None]

_NOTE_SHAPE = re.compile(rb"<(\w+:shape)\s(?:(?!</\1>).)*?:Row>(\d+)<.*?</\1>", re.DOTALL)
_NOTE_BOX = re.compile(rb"(:Anchor>\s*\d+,\s*\d+,\s*)(\d+)(,\s*\d+,\s*\d+,\s*\d+,\s*)(\d+)")
_RULE_FORMULAS = ("{*}formula", "{*}formula1", "{*}formula2", "{*}f")
# These lists must not be empty, and need not state their length.
_LISTS = {"mergeCells", "hyperlinks", "dataValidations", "conditionalFormattings", "ignoredErrors"}
_LISTS |= {"protectedRanges", "sparklines"}


class Anchors:
    """Moves what is anchored to the rows of one sheet."""

    def __init__(self, sheet: str, moves: Moves, log: Log) -> None:
        self._sheet, self._moves, self._log = sheet, moves, log
        self._touched = sorted({*moves, *filter(None, moves.values())})
        self._sources = {place: row for row, place in moves.items() if place}

    def follow_cells(self, root: _Element, path: str) -> None:
        """Move the notes, merged cells or links at this path. They go with a dropped row."""
        for each in root.findall(path):
            reference = each.get("ref", "")
            if area := formulas.area_of(reference):
                runs = self._runs(area.rows)
                if runs[1:]:
                    self._refuse(f"cells {reference}", f"a {_tag(each)} covers rows that part")
                if runs:
                    each.set("ref", formulas.with_rows(reference, runs[0]))
                else:
                    remove(each)

    def follow_rules(self, root: _Element, own_sheet: str) -> None:
        """Move a sheet's validation lists, conditional formats and the like with their cells."""
        for rule, holder in list(_rules(root)):
            old = ((holder.text if holder is not None else rule.get("sqref")) or "").split()
            new = self._moved_references(old) if own_sheet == self._sheet else old
            if not new:
                remove(rule)
                continue
            for formula in (each for each in rule.iter(*_RULE_FORMULAS) if each.text):
                formula.text = self._rule_formula(formula.text or "", own_sheet, old, new)
            if holder is None:
                rule.set("sqref", " ".join(new))
            else:
                holder.text = " ".join(new)

    def followed(self, formula: str, own_sheet: str, what: str) -> str:
        """Return the references of a name, a link or a chart for the rows' new places."""

        def follow(reference: str, area: Area) -> str:
            runs = self._runs(area.rows) if area.is_on(self._sheet) else [area.rows]
            if runs == [area.rows]:
                return reference
            if runs[1:] or re.search(r"\w\(", formula):
                self._refuse("", f"{what} refers to rows that move apart")
            return formulas.with_rows(reference, runs[0]) if runs else "#REF!"

        return formulas.rewritten(formula, own_sheet, follow)

    def follow_pictures(self, drawing: _Element) -> None:
        """Move each picture and shape with the row of its top edge. A chart stays where it is."""
        for anchor in list(drawing.iter("{*}oneCellAnchor", "{*}twoCellAnchor")):
            edges = anchor.findall("{*}from/{*}row") + anchor.findall("{*}to/{*}row")
            rows = range(int(edges[0].text or 0) + 1, int(edges[-1].text or 0) + 2)
            if anchor.find(".//{*}graphicFrame") is not None or rows[0] not in self._moves:
                continue
            name = next((quoted(each.get("name", "")) for each in anchor.iter("{*}cNvPr")), "")
            place = self._picture_row(rows, f"the picture {name}")
            if place is None:
                where = f"sheet {self._sheet!r}, row {rows[0]}"
                self._log.note(where, f"the picture {name} goes with this dropped row")
                remove(anchor)
            for edge in edges:
                edge.text = str(int(edge.text or 0) + (place or rows[0]) - rows[0])

    def check_controls(self, root: _Element) -> None:
        """Refuse a check box, a button or an embedded file in a row that moves."""
        for each in root.iter("{*}control", "{*}oleObject"):
            top = each.findtext(".//{*}from/{*}row")
            if top is not None and int(top) + 1 in self._moves:
                name = quoted(each.get("name") or each.get("progId") or "")
                self._refuse(
                    f"row {int(top) + 1}", f"the {_tag(each)} {name} cannot move with its row"
                )

    def moved_note_boxes(self, drawing: bytes) -> bytes:
        """Return the boxes of the cells' notes, moved. Excel writes them as loose XML."""

        def moved(shape: re.Match[bytes]) -> bytes:
            place = self._moves.get(row := int(shape[2]) + 1, row)
            if place is None:
                return b""

            def box(old: re.Match[bytes]) -> bytes:
                top, bottom = (max(int(old[at]) + place - row, 0) for at in (2, 4))
                return b"%s%d%s%d" % (old[1], top, old[3], bottom)

            return _NOTE_BOX.sub(box, re.sub(rb":Row>\d+<", b":Row>%d<" % (place - 1), shape[0]))

        return _NOTE_SHAPE.sub(moved, drawing)

    def _picture_row(self, rows: range, what: str) -> int | None:
        """Return the new top row of a picture. It may reach one row further than it belongs."""
        places = {row: self._moves.get(row, row) for row in rows[:-1] or rows}
        if len({None if place is None else place - row for row, place in places.items()}) > 1:
            self._refuse(f"row {rows[0]}", f"{what} lies over rows that part")
        return places[rows[0]]

    def _runs(self, rows: range) -> list[range]:
        """Return the unbroken runs in which these rows stand afterwards."""
        touched = among(rows, self._touched)
        places = {self._moves[row] for row in touched if row in self._moves}
        if not touched or self._only_change_places(rows, touched, places):
            return [rows]
        inner = {row for row in range(touched[0], touched[-1] + 1) if row not in self._moves}
        pieces = [range(rows.start, touched[0]), range(touched[-1] + 1, rows.stop)]
        pieces += [range(row, row + 1) for row in (*inner, *places) if row]
        return _merged(pieces)

    def _only_change_places(
        self, rows: range, touched: Iterable[int], places: Iterable[int | None]
    ) -> bool:
        """Say whether no row enters or leaves a range of several, which then stays as it is."""
        arrives = any(self._sources.get(row, row) not in rows for row in touched)
        return len(rows) > 1 and not arrives and all(place in rows for place in places if place)

    def _moved_references(self, references: Sequence[str]) -> list[str]:
        moved = []
        for reference in references:
            area = formulas.area_of(reference)
            runs = self._runs(area.rows) if area else []
            is_same = area is None or runs == [area.rows]
            moved += [reference] if is_same else [formulas.with_rows(reference, e) for e in runs]
        return moved if moved == references else sorted(moved, key=_top_row)

    def _rule_formula(
        self, formula: str, sheet: str, old: Sequence[str], new: Sequence[str]
    ) -> str:
        """Rewrite a rule's formula, so that references to its first row follow that row."""
        top, what = min(map(_top_row, old)), f"the rule on {sheet}!{old[0]}"

        def follow(reference: str, area: Area) -> str:
            if re.search(r"\$\d", reference):
                return self.followed(reference, sheet, what)
            if new == old:
                return reference
            if area.rows != range(top, top + 1):
                self._refuse(f"cells {old[0]}", "a validation or format there refers to other rows")
            return formulas.with_rows(reference, range(first := _top_row(new[0]), first + 1))

        return formulas.rewritten(formula, sheet, follow)

    def _refuse(self, place: str, why: str) -> NoReturn:
        place = ", ".join(filter(None, [f"sheet {self._sheet!r}", place]))
        raise cannot_hold(
            self._log.file, place, why, "remove it, or choose another format with --to"
        )


def _rules(root: _Element) -> Iterator[tuple[_Element, _Element | None]]:
    """Yield each element that holds for a list of cells, and the child that lists them, if any."""
    for section in root:
        if isinstance(section.tag, str) and _tag(section) not in ("sheetData", "sheetViews"):
            for each in section.iter("{*}*"):
                if (holder := each.find("{*}sqref")) is not None or each.get("sqref"):
                    yield each, holder


def _merged(pieces: Sequence[range]) -> list[range]:
    runs: list[range] = []
    for piece in sorted(filter(None, pieces), key=lambda each: each.start):
        if runs and piece.start <= runs[-1].stop:
            runs[-1] = range(runs[-1].start, max(runs[-1].stop, piece.stop))
        else:
            runs.append(piece)
    return runs


def _top_row(reference: str) -> int:
    area = formulas.area_of(reference)
    return area.rows[0] if area else 1


def _tag(element: _Element) -> str:
    return etree.QName(element).localname


def remove(element: _Element) -> None:
    """Remove an element, and the list around it if that is left empty."""
    if (parent := element.getparent()) is not None:
        parent.remove(element)
        parent.attrib.pop("count", "")
        if not len(parent) and _tag(parent) in _LISTS:
            remove(parent)
