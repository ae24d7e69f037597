"""Lists the columns of a table or workbook that may cite a step."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from ppplugin.formats.headers.vocabularies import OPERATIONS
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.ids import loose
from ppplugin.formats.shop.sheets import kind_of
from ppplugin.formats.table.assigned import IGNORE, REFERENCE, read_assignments
from ppplugin.formats.table.columns import HEADER_WITHIN, Record, Table, has_figures
from ppplugin.formats.table.grid import Cell, Log, Row, Sheet, column_letters
from ppplugin.formats.writeback.edits import Edits
from ppplugin.formats.writeback.numbering import Numbering
from ppplugin.formats.writeback.steps import RoutedPart, by_table
from ppplugin.model.part_codes import part_code

_Key = TypeVar("_Key")

# Columns with these roles do not shape the route, and may hold anything.
FREE_ROLES = (IGNORE, REFERENCE, "remark", "description")


@dataclass(frozen=True, slots=True)
class FieldValue:
    """A value, the parts whose steps it may cite, its place, and what gives it a new text."""

    text: str
    parts: Sequence[Numbering]
    place: Callable[[], str]
    put: Callable[[str, Sequence[str]], None] | None


@dataclass(frozen=True)
class Field:
    """A column, or a kind of field in an export. `source` is what `--column` calls it.

    `role` is `reference` or `ignore` if the user has said which it is. It is `number` or `link`
    where the reader has taken it for step numbers or for predecessors.
    """

    name: str
    source: str
    role: str | None
    values: Sequence[FieldValue]


class PerhapsParts(list[Numbering]):
    """The parts that a value cites, unless it belongs to one that is not in the file."""


class PartNames:
    """Finds the part that a row or a record outside the operations belongs to."""

    def __init__(self, numberings: Sequence[Numbering]) -> None:
        table = numberings[0].part.listed[0].table
        own = (terms_of(table.title(column)).key for column in table.columns.get("part", ()))
        self._headers = {"part", "partid", "partno", "partnumber", *own}
        self._parts: dict[str, list[Numbering]] = {}
        for each in numberings:
            for name in {each.part.id, part_code(each.part.id), *each.part.keys}:
                self._parts.setdefault(loose(name), []).append(each)

    def find(self, name: str) -> Sequence[Numbering]:
        """Return the parts with this id. Two revisions share one."""
        return self._parts.get(loose(name), ())

    def named_by(self, field: str, name: str, around: Sequence[Numbering]) -> Sequence[Numbering]:
        """Return the parts that a field names. An unknown `item` may be a part or a component."""
        is_plain = terms_of(field).key in self._headers
        return self.find(name) or (() if is_plain else PerhapsParts(around))

    def field_among(self, fields: Mapping[_Key, tuple[str, Sequence[str]]]) -> _Key | None:
        """Return the field that names a part most often, given each field's name and values.

        Bare numbers may be quantities, so they count only under a header for parts.
        """
        hits = {key: self._hits(*field) for key, field in fields.items()}
        return max(hits, key=hits.__getitem__) if any(hits.values()) else None

    def _hits(self, name: str, values: Sequence[str]) -> int:
        is_of_part = OPERATIONS.role(name) == "part"
        return sum(bool(self.find(each)) for each in values if is_of_part or not each.isdigit())


def is_own_code(name: str) -> bool:
    """Return whether a field of a step's own row holds an id or a code, which never changes."""
    return "id" in terms_of(name).meanings and "ref" not in name.casefold()


class Columns:
    """Lists the columns of one file, less the cells that the route has already changed."""

    def __init__(
        self, parts: Sequence[RoutedPart], numberings: Sequence[Numbering], edits: Edits
    ) -> None:
        self._parts, self._numberings, self._edits = parts, numberings, edits
        self._origin, self._names = parts[0].origin, PartNames(numberings)
        flags = read_assignments(self._origin.settings.columns)
        self._flags = [each for each in flags if each.role in (IGNORE, REFERENCE)]

    def __iter__(self) -> Iterator[Field]:
        for table, parts in by_table(self._parts):
            yield from self._of_operations(table, parts)
        read = {each.listed[0].table.sheet.name for each in self._origin.parts}
        for sheet in self._origin.sheets:
            # A grid of transfers has machines for headers, and nothing else but figures.
            if sheet.name not in read and sheet.rows and kind_of(sheet) != "transfer":
                yield from self._of_other_sheet(sheet)

    def _of_operations(self, table: Table, parts: Sequence[RoutedPart]) -> Iterator[Field]:
        """Yield the free columns of an operation table, and the references of its inactive rows."""
        own = [(part, [self._numberings[part.origin.position]]) for part in parts]
        inactive = [(row, numbering) for part, numbering in own for row in part.inactive]
        steps = [(each.record, numbering) for part, numbering in own for each in part.steps]
        for column in {each.column for _, (each,) in own if each.column is not None}:
            yield self._field(table, column, inactive, "number")
        for column in table.columns_of("after", "before"):
            yield self._field(table, column, inactive, "link")
        for column in _free_columns(table):
            yield self._field(table, column, [*steps, *inactive])

    def _of_other_sheet(self, sheet: Sheet) -> Iterator[Field]:
        table = Table(sheet, _header_of(sheet), Log(""))
        records = [Record(table, row) for row in table.body()]
        columns = sorted({column for each in records for column in each.row.cells})
        cells = {at: (_title(table, at), [each.raw(at) for each in records]) for at in columns}
        of_part = self._names.field_among(cells)
        around = self._names.find(sheet.name or "") or self._numberings
        parts = self._parts_in(records, of_part, around)
        rows = list(zip(records, parts, strict=True))
        yield from (self._field(table, column, rows) for column in columns if column != of_part)

    def _parts_in(
        self, records: Sequence[Record], column: int | None, around: Sequence[Numbering]
    ) -> Iterator[Sequence[Numbering]]:
        """Yield each row's parts. A row that leaves its part blank continues the one above."""
        parts = around
        for record in records:
            if column is not None and (name := record.raw(column)):
                parts = self._names.named_by(_title(record.table, column), name, around)
            yield parts

    def _field(
        self,
        table: Table,
        column: int,
        rows: Iterable[tuple[Record, Sequence[Numbering]]],
        role: str | None = None,
    ) -> Field:
        title, letters = _title(table, column), f"@{column_letters(column)}"
        header = Row(0, {column: Cell(title or letters)})
        flagged = (each.role for each in self._flags if each.column_in(header) is not None)
        values = [
            FieldValue(
                text,
                parts,
                partial(table.sheet.place, record.row.number, column),
                partial(self._edits.put, record, column),
            )
            for record, parts in rows
            if (text := self._edits.text(record, column))
        ]
        source = title if re.fullmatch(r"[\w ./()#-]+", title) else letters
        return Field(title, source, role or next(flagged, None), values)


def _free_columns(table: Table) -> list[int]:
    """Return the columns that neither the reader nor a system's description understands."""
    if table.sheet.only_data:
        return []  # An export's fields are listed node by node.
    read = table.read_columns(other_than=FREE_ROLES)
    free = table.header.cells.keys() - read - table.described.keys()
    flagged = table.columns.get(REFERENCE, ())
    return [at for at in sorted(free) if at in flagged or not is_own_code(table.title(at))]


def _title(table: Table, column: int) -> str:
    return table.title(column) if column in table.header.cells else ""


def _header_of(sheet: Sheet) -> Row:
    """Return the widest row above the first figures, or else a blank header above all rows."""
    header = Row(0, {})
    for row in sheet.rows[:HEADER_WITHIN]:
        if has_figures(row):
            return header
        header = row if len(row.cells) > len(header.cells) else header
    return header if len(header.cells) > 1 else Row(0, {})
