"""The list of edits that turns a file into the one that holds the route."""

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ppplugin.errors import Fault, InvalidInputError
from ppplugin.formats.records.tree import Node
from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.grid import Cell, Log
from ppplugin.formats.table.part_rows import PartRows

CANNOT_HOLD = "the file cannot hold the route: "
_OTHER_FORMAT = "write the routing in a format of its own, with --to json, csv, xlsx or html"


def cannot_hold(file: str, place: str, why: str, cure: str = _OTHER_FORMAT) -> InvalidInputError:
    """Return the refusal to write a file back."""
    return InvalidInputError(file, [Fault(f"{CANNOT_HOLD}{why}; {cure}", place)])


class Value(NamedTuple):
    """A cell's new text, and the items that it lists.

    `like` is the row and column of a cell that already holds it. `number` is set where a workbook
    stores a number, and shows it as this text; then `like` gives only the format.
    """

    text: str
    items: Sequence[str] = ()
    like: tuple[int, int] | None = None
    number: int | None = None


class Block(NamedTuple):
    """The numbers of a part's rows, and of the rows that take their places, in the new order.

    `firsts` gives, for each of those, the first row of its operation.
    """

    table: Table
    rows: Sequence[int]
    kept: Sequence[int]
    firsts: Sequence[int]

    @classmethod
    def removed(cls, part: PartRows) -> "Block":
        """Return the block of a part that is left out."""
        rows = [row.number for each in part.listed for row in (each.row, *each.further)]
        return cls(part.listed[0].table, rows, (), ())


class Edits:
    """All that changes in one file. Rows and columns have the numbers that they have in the input.

    `cells` holds the new values by sheet, row and column, and `nodes` those of an export's fields
    that are in no row. `log` and `renumbered` hold what the user is told.
    """

    def __init__(self, file: str) -> None:
        self.blocks: list[Block] = []
        self.cells: dict[str | None, dict[int, dict[int, Value]]] = {}
        self.nodes: dict[Node, str] = {}
        self.log = Log(file)
        self.renumbered: list[str] = []

    def text(self, record: Record, column: int) -> str:
        """Return the text that a cell is to have."""
        row = self._row(record)
        return row[column].text if column in row else record.raw(column)

    def put(
        self, record: Record, column: int, text: str, items: Sequence[str] | None = None
    ) -> None:
        """Give a cell this text. `items` are the entries, if it is a list."""
        if items is None:
            items = [text] if text else []
        # A cell that was blank takes the format of the one that it was filled from.
        like = self._row(record).get(column, Value("")).like
        old = _cell_at(record.table, *(like or (record.row.number, column)))
        number = _number(text, old)
        self._set(record, column, Value(text, items, None if number is None else like, number))

    def copy(self, record: Record, column: int, source: Record, at: int | None = None) -> None:
        """Give a cell the content of the source's cell, in the same column or in column `at`."""
        at = column if at is None else at
        text, like = source.raw(at), (source.row.number, at) if written(source, at) else None
        self._set(record, column, Value(text, [text] if text else [], like))

    def add_column(self, table: Table, header: str) -> int:
        """Add a blank column behind the others, and return it."""
        rows = self.cells.setdefault(table.sheet.name, {})
        added = rows.get(table.header.number, {})
        column = max(table.header.width - 1, *table.header.cells, *added) + 1
        for row in table.body():
            rows.setdefault(row.number, {})[column] = Value("")
        self.put(Record(table, table.header), column, header)
        return column

    def _row(self, record: Record) -> Mapping[int, Value]:
        return self.cells.get(record.table.sheet.name, {}).get(record.row.number, {})

    def _set(self, record: Record, column: int, value: Value) -> None:
        row = self.cells.setdefault(record.table.sheet.name, {}).setdefault(record.row.number, {})
        old = written(record, column)
        if column in row or value.text != (old.text if old else ""):
            row[column] = value


def written(record: Record, column: int) -> Cell | None:
    """Return the cell that stands in the file. A record also holds those that it has inherited."""
    return _cell_at(record.table, record.row.number, column)


def _cell_at(table: Table, number: int, column: int) -> Cell | None:
    rows = table.sheet.rows
    return rows[bisect_left(rows, number, key=lambda row: row.number)].cells.get(column)


def _number(text: str, old: Cell | None) -> int | None:
    """Return the number that the old cell's format shows as this text, as 20 in `OP020`."""
    found = re.fullmatch(r"(\D*)(\d{1,15})", text)
    if found is None or old is None or old.kind != "number":
        return None
    return int(found[2]) if old.text.removeprefix(found[1]).isdigit() else None
