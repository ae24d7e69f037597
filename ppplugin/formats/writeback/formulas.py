"""Whether a workbook's formulas survive when rows move, and how they read afterwards."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.utils import column_index_from_string

_AREA = re.compile(r"\$?([A-Z]{1,3})?\$?(\d+)?(?::\$?([A-Z]{1,3})?\$?(\d+)?)?")
_INDIRECT = re.compile(r"(?:(INDIRECT)|OFFSET|ROW)\(", re.IGNORECASE)
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384


class Area(NamedTuple):
    """What a reference covers. Columns count from 0. `sheet` is None for the formula's own.

    It is `ANY_SHEET` where only calculating would tell.
    """

    sheet: str | None
    rows: range
    columns: range

    def among(self, rows: Sequence[int]) -> Sequence[int]:
        """Those of these sorted rows that it covers."""
        return rows[bisect_left(rows, self.rows.start) : bisect_left(rows, self.rows.stop)]


ANY_SHEET = "*"
EVERYTHING = Area(None, range(1, _LAST_ROW + 1), range(_LAST_COLUMN))


def area_of(reference: str) -> Area | None:
    """The area of `B2`, `Ops!$A$1:C9`, `A:A` or `2:5`; None for a name."""
    sheet, _, cells = reference.rpartition("!")
    found = _AREA.fullmatch(cells.upper())
    if not found or not (":" in cells or (found[1] and found[2])):
        return None
    left, top, right, bottom = found.groups()
    first, last = int(top or 1), int(bottom or top or _LAST_ROW)
    columns = [column_index_from_string(each) for each in (left, right or left) if each]
    return Area(
        sheet.strip("'").replace("''", "'").casefold() or None,
        range(min(first, last), max(first, last) + 1),
        range(min(columns) - 1, max(columns)) if columns else EVERYTHING.columns,
    )


def references(formula: str, row: int, names: dict[str, str], depth: int = 5) -> Iterator[Area]:
    """The areas that a formula reads. `names` gives what each defined name or table stands for."""
    try:
        tokens = Tokenizer(f"={formula}").items
    except (TokenizerError, IndexError):
        yield EVERYTHING
        return
    for token in tokens:
        if token.type == Token.FUNC and (found := _INDIRECT.match(token.value)):
            yield EVERYTHING._replace(sheet=ANY_SHEET if found[1] else None)
        elif token.subtype != Token.RANGE:
            continue
        elif "[#This Row]" in token.value or "[@" in token.value:
            yield Area(None, range(row, row + 1), EVERYTHING.columns)
        elif area := area_of(token.value):
            yield area
        elif depth and (meant := names.get(token.value.partition("[")[0].casefold())):
            yield from references(meant, row, names, depth - 1)


def moved(formula: str, row: int, to: int, own_names: Collection[str | None]) -> str:
    """A formula whose references to its own row follow that row."""
    tokens = Tokenizer(f"={formula}").items
    for token in tokens:
        area = area_of(token.value) if token.subtype == Token.RANGE else None
        if area and area.sheet in own_names and area.rows == range(row, row + 1):
            sheet, mark, cells = token.value.rpartition("!")
            token.value = sheet + mark + re.sub(r"\d+", str(to), cells)
    return "".join(token.value for token in tokens)
