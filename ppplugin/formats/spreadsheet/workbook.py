"""Writes a routing's cells as a workbook."""

from collections.abc import Sequence

from openpyxl.cell.cell import Cell
from openpyxl.worksheet.worksheet import Worksheet

from ppplugin.formats.spreadsheet import cells
from ppplugin.formats.spreadsheet.layout import FACT_COLUMN, STEP_COLUMNS, Layout, Value
from ppplugin.model.phrases import printable

_HEADER_ROW = 3
_WIDEST_TEXT = 42
_FOOTER_LENGTH = 70


def workbook_bytes(layout: Layout) -> bytes:
    """One sheet: a title, the steps under a frozen header, the totals and the facts."""
    workbook = cells.new_workbook()
    sheet = workbook.create_sheet("Routing")
    figures = [
        value
        for row in (*layout.steps, *layout.totals)
        for value in row[len(STEP_COLUMNS) :]
        if isinstance(value, int | float)
    ]
    decimals = next((n for n in range(4) if all(round(f, n) == f for f in figures)), 4)
    widths = _widths(layout, max(len(f"{figure:.{decimals}f}") for figure in figures))
    cells.set_widths(sheet, widths)
    _put_title(sheet, layout, widths)
    cells.put_header(sheet, _HEADER_ROW, layout.header, len(STEP_COLUMNS))
    cells.fit_height(sheet, _HEADER_ROW, ["two lines"], [8])
    for row, values in enumerate(layout.steps, start=_HEADER_ROW + 1):
        for cell in _put_row(sheet, row, values, decimals):
            cell.border = cells.HAIRLINE
        cells.fit_height(sheet, row, values, widths)
    row = _HEADER_ROW + len(layout.steps) + 1
    for offset, values in enumerate(layout.totals):
        for cell in _put_row(sheet, row + offset, values, decimals):
            cell.font = cells.BOLD
            if not offset:
                cell.border = cells.RULE
    for at, (label, value) in enumerate(layout.facts, start=row + len(layout.totals) + 1):
        cells.put(sheet, at, 1, label).font = cells.BOLD
        cells.put_across(sheet, at, FACT_COLUMN + 1, value, widths)
    _set_up_print(sheet, layout.title)
    return cells.saved(workbook)


def _widths(layout: Layout, longest_figure: int) -> list[int]:
    rows = (layout.header, *layout.steps)
    texts = [max(cells.text_width(row[at]) for row in rows) for at in range(len(STEP_COLUMNS))]
    widths = [min(round(width / 0.9) + 3, _WIDEST_TEXT) for width in texts]
    numbers = [max(longest_figure + 3, 13)] * (len(layout.header) - len(STEP_COLUMNS))
    return [15, *widths[1:], *numbers]


def _put_title(sheet: Worksheet, layout: Layout, widths: Sequence[int]) -> None:
    cells.put_across(sheet, 1, 1, layout.title, widths).font = cells.TITLE
    # The title's letters are larger than those that the widths count.
    cells.fit_height(sheet, 1, [layout.title], [sum(widths) * 2 // 3])
    sheet.row_dimensions[1].height = min((sheet.row_dimensions[1].height or 0) * 1.3, 66)
    cells.put_across(sheet, 2, 1, layout.summary, widths)


def _put_row(sheet: Worksheet, row: int, values: Sequence[Value], decimals: int) -> list[Cell]:
    """Each figure is stored in full, and all show the same decimals so that they line up."""
    put = []
    for index, value in enumerate(values):
        is_figure = index >= len(STEP_COLUMNS)
        put.append(
            cells.put(sheet, row, index + 1, value, cells.RIGHT if is_figure else cells.LEFT)
        )
        if is_figure:
            put[-1].number_format = f"{0:.{decimals}f}"
    return put


def _set_up_print(sheet: Worksheet, title: str) -> None:
    cells.set_up_print(sheet)
    sheet.sheet_view.showGridLines = False
    if sheet.oddFooter is not None:
        # In a footer, & starts a code.
        footer = printable(title)[:_FOOTER_LENGTH].replace("&", "&&").replace("&[", "& [")
        sheet.oddFooter.left.text = footer
