"""The first rows of a file's tables, with each column's role and each remark at its cell."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ppplugin.errors import Fault
from ppplugin.formats.headers.vocabularies import TIMES, Vocabulary
from ppplugin.formats.observing import Observed
from ppplugin.formats.records.candidates import Candidate, candidates_in
from ppplugin.formats.records.sheet import RecordSheet
from ppplugin.formats.table.assigned import IGNORE, REFERENCE, read_assignments, take_assigned
from ppplugin.formats.table.columns import (
    Table,
    closest_header,
    ranked_columns,
    role_words,
    sheets_with_data,
    texts,
)
from ppplugin.formats.table.grid import Log, Row, Sheet, column_letters
from ppplugin.formats.table.header_row import header_or_letters
from ppplugin.web.decisions import COLUMN_KEYS, Decision, Decisions
from ppplugin.web.inputs import VOCABULARIES, InputFile
from ppplugin.web.remarks import Remark, remarks_of

FIRST_ROWS, MOST_COLUMNS, MOST_TABLES, MOST_REMARKS = 6, 100, 12, 20
_ROWS_SEARCHED = 50_000
_REMARK_COLUMNS = 4
_UNITS = {**dict.fromkeys(TIMES, ("s", "min", "h")), "efficiency": ("%", "factor")}
# The row and the column of each place. None stands for the header, and for a whole row.
_Cells = dict[str, tuple[int | None, int | None]]


class Column(NamedTuple):
    """`source` is what a flag calls the column, and `given` are the decisions that name it."""

    number: int
    letters: str
    title: str
    source: str
    role: str | None
    role_words: str
    unit: str | None
    units: Sequence[str]
    given: Decisions


@dataclass
class TablePreview:
    """`key` is that of the flag which gives these columns their `roles`; without one, no menus."""

    name: str | None
    key: str | None
    roles: Sequence[str]
    columns: Sequence[Column]
    rows: Sequence[Row]
    row_count: int
    remarks: Sequence[Remark]
    is_export: bool
    system: str | None

    def remarks_at(self, row: int | None, column: int) -> list[Remark]:
        """Return the remarks about a cell. The row None is the header."""
        return [each for each in self.remarks if each.row == row and column in each.columns]

    def room_for(self, remark: Remark) -> tuple[int, int, int]:
        """Return how many columns stand before a remark's box, above it, and behind it."""
        numbers = [each.number for each in self.columns]
        span = min(_REMARK_COLUMNS, len(numbers))
        before = min(numbers.index(remark.columns[0]), len(numbers) - span)
        return before, span, len(numbers) - span - before


@dataclass
class Preview:
    """What the page shows of a file. `remarks` are those that stand at no cell or column.

    `sources` are what an open answer may name. `records` is the path of the records that are read.
    """

    summary: str
    faults: Sequence[Remark]
    tables: Sequence[TablePreview]
    remarks: Sequence[Remark]
    sources: Sequence[str]
    candidates: Sequence[Candidate]
    records: str | None


def preview(
    file: InputFile,
    seen: Observed,
    summary: str,
    faults: Sequence[Fault],
    notes: Sequence[str],
    decisions: Decisions,
) -> Preview:
    """Return the preview of a file, from what its reader has seen and said."""
    vocabulary, remarks = VOCABULARIES[file.kind or "routings"], remarks_of(faults, notes, seen)
    key = next(key for key, each in COLUMN_KEYS.items() if each is vocabulary)
    given = tuple(each for each in decisions if each.key == key)
    candidates = candidates_in(seen.outline) if seen.outline else []
    records = _records(seen, candidates, remarks)
    tables = _tables(seen, [e for e in candidates if e.path == records], vocabulary, given)
    shown = [_shown(each, key, given, remarks) for each in tables[:MOST_TABLES]]
    elsewhere = [each for each in remarks if not each.columns]
    return Preview(
        summary,
        remarks[: len(faults)],
        shown,
        elsewhere,
        _sources(shown, candidates, file.kind == "routings"),
        candidates,
        records,
    )


def _records(seen: Observed, candidates: list[Candidate], remarks: list[Remark]) -> str | None:
    """Return the path of the records that were read, or else of the likeliest."""
    for sheet in seen.sheets:
        if isinstance(sheet, RecordSheet) and sheet.lines:
            return sheet.outline.kinds[sheet.lines[0].record].path
    offered = (d for each in remarks for offer in each.offers for d in offer.decisions)
    paths = [*(each.value for each in offered if each.key == "rows"), *(c.path for c in candidates)]
    return next(iter(paths), None)


def _unread_table(
    sheets: Sequence[Sheet], vocabulary: Vocabulary, given: Decisions
) -> Iterator[Table]:
    """Yield the likeliest table of a file in which the reader found none, to put menus over it."""
    if closest := closest_header(sheets_with_data(sheets), vocabulary):
        sheet, row, _ = closest
        header = sheet.rows[0] if sheet.only_data else header_or_letters(sheet, row)
        table = Table(sheet, header, Log(""), vocabulary)
        assigned = read_assignments([each.value for each in given], vocabulary)
        for each in assigned:
            if each.column_in(header) is not None and each.role not in table.columns:
                take_assigned(table, [each])
        for role, found in ranked_columns(table).items():
            table.columns.setdefault(role, [found[0][1]])
        yield table


def _tables(
    seen: Observed, records: Sequence[Candidate], vocabulary: Vocabulary, given: Decisions
) -> list[Table]:
    """Return the tables that the reader found. If it found none, offer its rows as a table."""
    if seen.tables:
        return list(seen.tables.values())
    return list(_unread_table(seen.sheets or [each.sheet for each in records], vocabulary, given))


def _sources(
    shown: Sequence[TablePreview], candidates: Sequence[Candidate], of_routings: bool
) -> list[str]:
    """List the names by which a flag can call the file's columns and fields."""
    sources = [column.source for each in shown if each.key for column in each.columns]
    sources += [name for each in candidates for name in each.sources(of_routings)]
    return list(dict.fromkeys(sources))


def _shown(table: Table, key: str, given: Decisions, remarks: Sequence[Remark]) -> TablePreview:
    """Return the table's first rows and those with a remark. The remarks learn their cells."""
    body, has_menus = table.body(), table.vocabulary is COLUMN_KEYS[key]
    located = _locate([each for each in remarks if not each.columns], table, body)
    rows, numbers = _rows_and_columns(table.header, body, located)
    columns = [_column(table, each, given if has_menus else ()) for each in numbers]
    roles = [IGNORE, *table.vocabulary.assignable, *[REFERENCE] * (key == "column")]
    return TablePreview(
        name=table.sheet.name,
        key=key if has_menus else None,
        roles=roles,
        columns=columns,
        rows=rows,
        row_count=len(body),
        remarks=located,
        is_export=table.sheet.only_data,
        system=table.export.system.name if table.export else None,
    )


def _column(table: Table, number: int, given: Decisions) -> Column:
    roles = table.roles_of(number)
    role = roles[0] if len(roles) == 1 else None
    return Column(
        number=number,
        letters=column_letters(number),
        title=table.title(number) if number in table.header.cells else "",
        source=_source(table, number),
        role=role,
        role_words=role_words(table, number),
        unit=table.units_read.get(number, table.units.get(number)),
        units=_UNITS.get(role or "", ()),
        given=tuple(each for each in given if _column_of(each, table) == number),
    )


def _source(table: Table, column: int) -> str:
    """Return a column's header, which still finds it if it moves; or else its letters."""
    cell = table.header.cells.get(column)
    is_unique = cell and texts(table.header).count(cell.text) == 1
    return cell.text if cell and is_unique else f"@{column_letters(column)}"


def _column_of(decision: Decision, table: Table) -> int | None:
    """Return the column to which a decision gives a role, if it does that."""
    if COLUMN_KEYS.get(decision.key) is not table.vocabulary:
        return None
    assigned = read_assignments([decision.value], table.vocabulary)[0]
    found = assigned.column_in(table.header)
    return assigned.position if found is None else found


def _rows_and_columns(
    header: Row, body: Sequence[Row], remarks: Sequence[Remark]
) -> tuple[list[Row], list[int]]:
    """Choose what to show: the first rows and columns, and any that have a remark."""
    marked = {each.row for each in remarks}
    rows = [row for at, row in enumerate(body) if at < FIRST_ROWS or row.number in marked]
    filled = sorted({column for row in (header, *rows) for column in row.cells})
    return rows, sorted({*filled[:MOST_COLUMNS], *(c for each in remarks for c in each.columns)})


def _locate(remarks: Sequence[Remark], table: Table, body: Sequence[Row]) -> list[Remark]:
    """Give the remarks about this table their rows and columns, and return the first of those."""
    in_body = _cells_at({each.place for each in remarks}, table, body)
    in_header: _Cells = {table.head(each): (None, each) for each in (None, *table.header.cells)}
    located: list[Remark] = []
    for remark in remarks:
        # An export has no header row, and so its header has the place of its first record.
        is_of_cell = remark.is_fault and not remark.offers
        first, second = (in_body, in_header) if is_of_cell else (in_header, in_body)
        if (cell := first.get(remark.place) or second.get(remark.place)) is None:
            continue
        (remark.row, column), asked_about = cell, _name_columns(remark, table)
        whole_row = [] if remark.row is None else list(table.header.cells)[:MOST_COLUMNS]
        if len(located) < MOST_REMARKS:
            remark.columns = (asked_about or whole_row) if column is None else [column]
        located += [remark] if remark.columns else []
    return located


def _name_columns(remark: Remark, table: Table) -> list[int]:
    """Make the answers call their columns as the menus do, and return those columns."""
    columns: list[int] = []
    for at, offer in enumerate(remark.offers):
        if offer.is_open:
            continue
        decisions = list(offer.decisions)
        for index, each in enumerate(decisions):
            if (column := _column_of(each, table)) is not None:
                role = each.value.partition("=")[0]
                decisions[index] = Decision(each.key, f"{role}={_source(table, column)}")
                columns.append(column)
        remark.offers[at] = offer._replace(decisions=decisions)
    return sorted(set(columns))


def _cells_at(places: set[str], table: Table, body: Sequence[Row]) -> _Cells:
    """Return the row and the column of each of these places, unless several cells share it."""
    if not any(places):
        return {}
    cells: _Cells = {}
    uses = Counter[str]()
    for row in islice(body, _ROWS_SEARCHED):
        for column in {None, *table.header.cells, *row.cells}:
            if (place := table.sheet.place(row.number, column)) in places:
                cells[place] = row.number, column
                uses[place] += 1
    return {place: cell for place, cell in cells.items() if uses[place] == 1}
