"""Reads the references in a workbook's formulas, and writes them for other rows."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.utils import column_index_from_string

_AREA = re.compile(r"\$?([A-Z]{1,3})?\$?(\d+)?(?::\$?([A-Z]{1,3})?\$?(\d+)?)?")
_INDIRECT = re.compile(r"(?:(INDIRECT)|OFFSET|ROW)\(", re.IGNORECASE)
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_DEEPEST_NAME = 5


class Area(NamedTuple):
    """What a reference covers. Columns count from 0.

    `sheet` is the casefolded name of a sheet, or `ANY_SHEET` where only calculating would tell.
    """

    sheet: str
    rows: range
    columns: range

    def is_on(self, sheet: str) -> bool:
        """Return whether it may lie on this sheet."""
        return self.sheet in (sheet.casefold(), ANY_SHEET)


ANY_SHEET = "*"
_EVERYTHING = Area(ANY_SHEET, range(1, _LAST_ROW + 1), range(_LAST_COLUMN))


def among(rows: range, numbers: Sequence[int]) -> Sequence[int]:
    """Return those of the sorted numbers that lie within the rows."""
    return numbers[bisect_left(numbers, rows.start) : bisect_left(numbers, rows.stop)]


def area_of(reference: str, own_sheet: str = "") -> Area | None:
    """Return the area of `B2`, `Ops!$A$1:C9`, `A:A` or `2:5`; None for a name."""
    sheet, _, cells = reference.rpartition("!")
    found = _AREA.fullmatch(cells.upper())
    if not found or not (":" in cells or (found[1] and found[2])):
        return None
    left, top, right, bottom = found.groups()
    name = ANY_SHEET if ":" in sheet else _sheet_name(sheet) or own_sheet.casefold()
    return Area(name, _rows(top, bottom), _columns(left, right))


def _rows(top: str | None, bottom: str | None) -> range:
    """Return the rows between two numbers. An area without any has all rows."""
    first, last = int(top or 1), int(bottom or top or _LAST_ROW)
    return range(min(first, last), max(first, last) + 1)


def _columns(left: str | None, right: str | None) -> range:
    """Return the columns between two letters, counted from 0. An area without any has all."""
    columns = [column_index_from_string(each) for each in (left, right) if each]
    return range(min(columns) - 1, max(columns)) if columns else _EVERYTHING.columns


def with_rows(reference: str, rows: range) -> str:
    """Return a reference such as `Ops!$E$5` for other rows."""
    sheet, mark, cells = reference.rpartition("!")
    first, _, last = cells.partition(":")
    ends = [re.sub(r"\d+", str(rows[0]), first), re.sub(r"\d+", str(rows[-1]), last or first)]
    is_one_cell = ends[0] == ends[1] and re.search("[A-Z]", first, re.IGNORECASE)
    return sheet + mark + (ends[0] if is_one_cell else ":".join(ends))


def rewritten(formula: str, own_sheet: str, change: Callable[[str, Area], str]) -> str:
    """Return the formula with each reference to cells replaced by what `change` makes of it."""
    old = _tokens(formula) or []
    areas = (each.subtype == Token.RANGE and area_of(each.value, own_sheet) for each in old)
    new = [change(e.value, area) if area else e.value for e, area in zip(old, areas, strict=True)]
    return formula if new == [each.value for each in old] else "".join(new)


def _tokens(formula: str) -> list[Token] | None:
    """Return a formula's tokens, or None if it cannot be read."""
    try:
        return list(Tokenizer(f"={formula}").items)
    except (TokenizerError, IndexError):
        return None


@dataclass
class DefinedNames:
    """What a workbook's names and tables stand for, by their casefolded names.

    `formulas` is keyed by the sheet on which a name holds (None for all), and the name. `tables`
    holds each table's area and its columns' names.
    """

    formulas: dict[tuple[str | None, str], str] = field(default_factory=dict)
    tables: dict[str, tuple[Area, Sequence[str]]] = field(default_factory=dict)

    def areas(self, formula: str, sheet: str, row: int, depth: int = 0) -> Iterator[Area]:
        """Yield the areas that a formula in this row of this sheet reads."""
        if (tokens := _tokens(formula)) is None:
            yield _EVERYTHING._replace(sheet=ANY_SHEET if "!" in formula else sheet.casefold())
            return
        for token in tokens:
            if token.type == Token.FUNC and (found := _INDIRECT.match(token.value)):
                yield _EVERYTHING if found[1] else _EVERYTHING._replace(sheet=sheet.casefold())
            elif token.subtype == Token.RANGE:
                yield from self._operand(token.value, sheet, row, depth)
            elif token.value.startswith('"#'):  # The target of a HYPERLINK.
                yield from self._operand(token.value[2:-1], sheet, row, depth)

    def _operand(self, text: str, sheet: str, row: int, depth: int) -> Iterator[Area]:
        scope, _, name = text.rpartition("!")
        scope, name = _sheet_name(scope) or sheet.casefold(), name.casefold()
        if text.endswith("]") or name in self.tables:
            yield from self._table_areas(text.casefold(), sheet.casefold(), row)
        elif area := area_of(text, sheet):
            yield area
        elif meant := self.formulas.get((scope, name)) or self.formulas.get((None, name)):
            is_deep = depth >= _DEEPEST_NAME
            yield from [_EVERYTHING] if is_deep else self.areas(meant, sheet, row, depth + 1)

    def _table_areas(self, text: str, sheet: str, row: int) -> Iterator[Area]:
        """Yield the area of `Routing[Time]`, `[@Time]` or `Routing[[#This Row],[Time]]`."""
        name = text.partition("[")[0]
        around = [e for e in self.tables.values() if e[0].sheet == sheet and row in e[0].rows]
        for area, headers in [self.tables[name]] if name in self.tables else around:
            rows = range(row, row + 1) if re.search(r"\[#this row\]|\[@", text) else area.rows
            yield Area(area.sheet, rows, _table_columns(text, area, headers))


def _table_columns(text: str, table: Area, headers: Sequence[str]) -> range:
    places: Mapping[str, int] = dict(zip(headers, table.columns, strict=False))
    named = [re.sub("'(.)", r"\1", each) for each in re.findall(r"\[@?((?:'.|[^\[\]'])+)\]", text)]
    columns = [places.get(each) for each in named if not each.startswith("#")]
    known = [each for each in columns if each is not None]
    return range(min(known), max(known) + 1) if known and None not in columns else table.columns


def _sheet_name(written: str) -> str:
    return written.strip("'").replace("''", "'").casefold()
