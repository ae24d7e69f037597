"""Finds the header of each sheet, and sorts the sheets into operation tables and shop data."""

from collections.abc import Sequence
from dataclasses import replace

from ppplugin.formats.headers.vocabularies import MEASURES, OPERATIONS
from ppplugin.formats.shop.sheets import Kind, kind_of
from ppplugin.formats.systems import recognised
from ppplugin.formats.table.assigned import IGNORE, REFERENCE, Assigned
from ppplugin.formats.table.columns import (
    HEADER_WITHIN,
    find_header,
    has_figures,
    names_plainly,
    note_hidden_sheet,
    sheets_with_data,
    texts,
)
from ppplugin.formats.table.grid import Cell, Log, Row, Sheet, column_letters
from ppplugin.formats.table.ids import means_nothing
from ppplugin.formats.table.lists import holds_orders

_MAY_LACK = (IGNORE, REFERENCE)


def sorted_sheets(
    sheets: Sequence[Sheet], assigned: Sequence[Assigned], system: str | None, log: Log
) -> tuple[list[tuple[Sheet, Row]], list[tuple[Kind, Sheet]]]:
    """Return the operation tables with their headers, and the shop's sheets with their kinds."""
    tables: list[tuple[Sheet, Row]] = []
    shop_sheets: list[tuple[Kind, Sheet]] = []
    for sheet in sheets_with_data(sheets):
        kind = None if sheet.name is None else kind_of(sheet)
        header = _header(sheet, assigned, system, is_shop_data=bool(kind))
        if sheet.hidden and (kind or header):
            note_hidden_sheet(sheet, log)
        elif header:
            tables.append((sheet, header))
        elif kind:
            shop_sheets.append((kind, sheet))
        elif sheet.name is not None and not (sheet.hidden or holds_orders(sheet)):
            problem = "the sheet is left out: it is no operation table, and no shop data by name"
            log.note(sheet.place(), f"{problem}; name it 'Notes' if that is right")
    return tables, shop_sheets


def header_or_letters(sheet: Sheet, row: Row) -> Row:
    """Return the row, unless it holds figures and so is data. Then letters serve as the header."""
    return _letters(sheet) if has_figures(row) and len(OPERATIONS.roles(texts(row))) < 2 else row


def _header(
    sheet: Sheet, assigned: Sequence[Assigned], system: str | None, is_shop_data: bool
) -> Row | None:
    """Return the header that the flags name, or else that words or a known system give."""
    if sheet.only_data:
        return sheet.rows[0]
    rows = sheet.rows[:HEADER_WITHIN]
    exported = (row for row in rows if recognised(texts(row), "operations", system))
    header = _assigned_header(sheet, assigned) or find_header(sheet, OPERATIONS)
    header = header or next(exported, None)
    # `No, Machine, Cost` heads a list of machines, unless something names its operations.
    return None if header and is_shop_data and not names_plainly(header, "operation") else header


def _assigned_header(sheet: Sheet, assigned: Sequence[Assigned]) -> Row | None:
    """Return the row that has every header that the flags name, and the required ones with them."""
    named = [each for each in assigned if each.role not in _MAY_LACK and each.source[0] != "@"]
    given = {each.role for each in assigned}
    if not named and not OPERATIONS.missing(given):
        return _header_by_position(sheet, assigned)
    if not assigned:
        return None
    for row in sheet.rows[:HEADER_WITHIN]:
        if _is_complete(row, given) and all(each.is_in(row) for each in named):
            return row if named else find_header(sheet, OPERATIONS) or row
    return None


def _is_complete(header: Row, given: set[str]) -> bool:
    """Return whether a row of several cells has each required role that the flags do not give."""
    roles = OPERATIONS.roles(texts(header)) | given
    return len(header.cells) > 1 and not OPERATIONS.missing(roles)


def _header_by_position(sheet: Sheet, assigned: Sequence[Assigned]) -> Row | None:
    """Return the first row that reaches the flags' figures, unless it looks like data."""
    letters = _letters(sheet)
    figures = [each.position or 0 for each in assigned if each.role in MEASURES]
    for row in sheet.rows[:HEADER_WITHIN]:
        cells = [row.cells[at] for at in figures if at in row.cells]
        if cells and len(row.cells) > 1:
            return letters if _is_data(row, cells, sheet) else row
    return find_header(sheet, OPERATIONS) or letters


def _is_data(row: Row, figures: Sequence[Cell], sheet: Sheet) -> bool:
    """Return whether a row that might be the header is a row of data.

    A header has words where the figures belong, no figure, and no cell that comes again below.
    """
    is_faulty = any(
        e.kind == "broken" or e.text[0].isdigit() or means_nothing(e.text) for e in figures
    )
    below = (each for each in sheet.rows[:HEADER_WITHIN] if each.cells != row.cells)
    comes_again = any(not row.cells.items().isdisjoint(each.cells.items()) for each in below)
    return is_faulty or has_figures(row) or comes_again


def _letters(sheet: Sheet) -> Row:
    """Return the header `@A, @B, ...` for a sheet that has none. It stands above all data."""
    rows = [row for row in sheet.rows if len(row.cells) > 1] or sheet.rows
    columns = sorted({column for row in rows for column in row.cells})
    cells = {column: Cell(f"@{column_letters(column)}") for column in columns}
    return replace(rows[0], number=rows[0].number - 1, cells=cells)
