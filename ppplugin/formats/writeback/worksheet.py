"""Changes and moves the cells of one worksheet, within its XML."""

import copy
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from lxml import etree
from openpyxl.formula.translate import Translator

from ppplugin.formats.table.grid import column_letters, position
from ppplugin.formats.writeback import formulas
from ppplugin.formats.writeback.anchors import Moves, remove
from ppplugin.formats.writeback.edits import Value

_Element: TypeAlias = etree._Element

_NUMBER = re.compile(r"(0|[1-9]\d{0,14})(\.\d+)?")


class Worksheet:
    """A worksheet, with an address on every row and cell and each formula written out."""

    def __init__(self, name: str, root: _Element) -> None:
        self.name, self.root = name, root
        self._rows: dict[int, _Element] = {}
        self._cells: dict[int, dict[int, _Element]] = {}
        number = 0
        for row in root.iterfind("{*}sheetData/{*}row"):
            number, column = int(row.get("r") or number + 1), -1
            self._rows[number], self._cells[number] = row, {}
            for cell in row.iterfind("{*}c"):
                column = position(reference)[1] if (reference := cell.get("r")) else column + 1
                self._cells[number][column] = cell
            self._address(number, number)
        self._unshare()

    def formulas(self) -> Iterator[tuple[int, _Element, _Element]]:
        """Yield each formula, after its row and its cell."""
        for number, cells in self._cells.items():
            yield from ((number, c, f) for c in cells.values() for f in c.iterfind("{*}f"))

    def unmerge(self, rows: Sequence[int]) -> None:
        """Repeat in each row a cell that is merged downward into any of these rows."""
        numbers = sorted(self._rows)
        for merged in self.root.findall("{*}mergeCells/{*}mergeCell"):
            area = formulas.area_of(merged.get("ref", ""))
            if area and len(area.rows) > 1 and formulas.among(area.rows, rows):
                top = self._cells.get(area.rows[0], {}).get(area.columns[0])
                if top is not None:
                    for number in formulas.among(area.rows[1:], numbers):
                        self._place(number, area.columns[0], copy.deepcopy(top))
                remove(merged)

    def change(self, cells: Mapping[int, Mapping[int, Value]]) -> None:
        """Write the new values. Each cell keeps its format."""
        # All are made before any is placed, since a value may be copied from a cell that changes.
        made = [
            (r, c, self._cell(r, c, value)) for r, own in cells.items() for c, value in own.items()
        ]
        for number, column, cell in made:
            self._place(number, column, cell)
        for size in self.root.findall("{*}dimension"):
            area = formulas.area_of(size.get("ref", ""))
            if area and any(column not in area.columns for _, column, _ in made):
                remove(size)

    def move(self, moves: Moves) -> None:
        """Move and drop rows. A formula's references to its own row follow it."""
        for number, _, formula in self.formulas():
            if place := moves.get(number):
                self._move_formula(formula, number, place)
        places = {number: moves.get(number, number) for number in self._rows}
        for number, place in places.items():
            self._address(number, place or number)
        for data in self.root.iterfind("{*}sheetData"):
            data[:] = [self._rows[n] for _, n in sorted((p, n) for n, p in places.items() if p)]

    def _move_formula(self, formula: _Element, row: int, place: int) -> None:
        def follow(reference: str, area: formulas.Area) -> str:
            is_own = area.is_on(self.name) and area.rows == range(row, row + 1)
            return formulas.with_rows(reference, range(place, place + 1)) if is_own else reference

        formula.text = formulas.rewritten(formula.text or "", self.name, follow)
        if reference := formula.get("ref"):
            formula.set("ref", formulas.with_rows(reference, range(place, place + 1)))

    def _cell(self, number: int, column: int, value: Value) -> _Element:
        old = self._cells[number].get(column)
        like = self._cells[value.like[0]].get(value.like[1]) if value.like else None
        if like is not None and value.number is not None:
            old = like
        elif like is not None and len(like) and like.get("t") not in ("str", "e"):
            return _copied(like, old)
        return _new_cell(str(self._rows[number].tag).removesuffix("row"), value, old)

    def _place(self, number: int, column: int, cell: _Element) -> None:
        cells = self._cells[number]
        cells[column] = cell
        cell.set("r", f"{column_letters(column)}{number}")
        self._rows[number][:] = [cells[each] for each in sorted(cells)]
        self._rows[number].attrib.pop("spans", "")

    def _address(self, number: int, place: int) -> None:
        self._rows[number].set("r", str(place))
        for column, cell in self._cells[number].items():
            cell.set("r", f"{column_letters(column)}{place}")

    def _unshare(self) -> None:
        """Write out each formula that was filled down.

        It is stored once, for a range that may break.
        """
        first: dict[str | None, Translator] = {}
        for _, cell, formula in self.formulas():
            if formula.get("t") == "shared":
                if formula.text:
                    first[formula.get("si")] = Translator(f"={formula.text}", cell.get("r", ""))
                formula.text = first[formula.get("si")].translate_formula(cell.get("r"))[1:]
                for name in ("t", "si", "ref"):
                    formula.attrib.pop(name, "")


def _copied(like: _Element, old: _Element | None) -> _Element:
    """Return a cell with another's value, without its formula, in the old format if that fits."""
    cell = copy.deepcopy(like)
    for formula in cell.findall("{*}f"):
        cell.remove(formula)
    if old is not None and len(old) and old.get("t") == cell.get("t"):
        cell.set("s", old.get("s", "0"))
    return cell


def _new_cell(namespace: str, value: Value, old: _Element | None) -> _Element:
    """Return a cell in the old one's format. Its text stays text, unless it replaces a number."""
    cell = etree.Element(f"{namespace}c")
    if old is not None and old.get("s"):
        cell.set("s", old.get("s", ""))
    is_number = _NUMBER.fullmatch(value.text) and (old is None or old.get("t", "n") == "n")
    if value.number is not None or is_number:
        stored = etree.SubElement(cell, f"{namespace}v")
        stored.text = value.text if value.number is None else str(value.number)
    elif value.text:
        cell.set("t", "inlineStr")
        inline = etree.SubElement(cell, f"{namespace}is")
        etree.SubElement(inline, f"{namespace}t").text = value.text
    return cell
