"""An answer of several tables as a workbook."""

from collections.abc import Sequence

from openpyxl.worksheet.worksheet import Worksheet

from ppplugin.formats.spreadsheet import cells
from ppplugin.sheet.study import Table

_HEADER_ROW = 3
_WIDEST_TEXT = 60


def tables_as_workbook(
    title: str, tables: Sequence[Table], facts: Sequence[tuple[str, str]]
) -> bytes:
    """Write each table on a sheet, under `title` or else its own. The facts go below the first."""
    workbook = cells.new_workbook()
    for table in tables:
        sheet = workbook.create_sheet(table.title)
        widths = _put_table(sheet, table)
        cells.put_across(sheet, 1, 1, title or table.title, widths).font = cells.TITLE
        sheet.row_dimensions[1].height = min((sheet.row_dimensions[1].height or 0) * 1.3, 66)
        below = facts if table is tables[0] else ()
        for row, (label, text) in enumerate(below, _HEADER_ROW + len(table.rows) + 2):
            cells.put(sheet, row, 1, label).font = cells.BOLD
            cells.put_across(sheet, row, 2, text, widths)
        cells.set_up_print(sheet)
        sheet.sheet_view.showGridLines = False
    return cells.saved(workbook)


def _put_table(sheet: Worksheet, table: Table) -> list[int]:
    """Write a table and return its column widths. Figures are stored in full, and shown rounded."""
    texts, figures = table.texts(), table.figures
    widths = [
        max(min(round(max(map(cells.text_width, column)) / 0.9) + 3, _WIDEST_TEXT), 14)
        for column in zip([name for name, _ in table.head], *texts, strict=True)
    ]
    cells.set_widths(sheet, widths)
    cells.put_header(sheet, _HEADER_ROW, table.titles, len(widths))
    cells.fit_height(sheet, _HEADER_ROW, table.titles, widths)
    for at in figures:
        sheet.cell(_HEADER_ROW, at + 1).alignment = cells.RIGHT
    for row, (values, shown) in enumerate(zip(table.rows, texts, strict=True), _HEADER_ROW + 1):
        for at, value in enumerate(values):
            alignment = cells.RIGHT if at in figures else cells.LEFT
            cell = cells.put(sheet, row, at + 1, None if value == "" else value, alignment)
            cell.border = cells.HAIRLINE
            if at in figures:
                cell.number_format = f"{0:.{len(shown[at].partition('.')[2])}f}"
        cells.fit_height(sheet, row, values, widths)
    return widths
