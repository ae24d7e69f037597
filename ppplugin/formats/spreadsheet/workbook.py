"""Writes a routing's cells as a workbook."""

from collections.abc import Mapping, Sequence

from openpyxl.cell.cell import Cell
from openpyxl.worksheet.worksheet import Worksheet

from ppplugin.formats.spreadsheet import cells
from ppplugin.formats.spreadsheet.layout import (
    FACT_COLUMN,
    OBJECTIVE_COLUMNS,
    STEP_COLUMNS,
    Layout,
    Value,
)
from ppplugin.model.phrases import printable

_HEADER_ROW = 3
_WIDEST_TEXT = 36
_FOOTER_LENGTH = 70


def workbook_bytes(layout: Layout) -> bytes:
    """Write one sheet with a title, the steps under a frozen header, the totals and the facts."""
    workbook = cells.new_workbook()
    sheet = workbook.create_sheet("Routing")
    decimals = _decimals(layout)
    widths = _widths(layout, decimals)
    cells.set_widths(sheet, widths)
    _put_title(sheet, layout, widths)
    cells.put_header(sheet, _HEADER_ROW, layout.header, len(STEP_COLUMNS))
    cells.fit_height(sheet, _HEADER_ROW, layout.header, widths)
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


def _figures(layout: Layout, column: int) -> list[float]:
    values = (row[column] for row in (*layout.steps, *layout.totals))
    return [value for value in values if isinstance(value, int | float)]


def _decimals(layout: Layout) -> dict[int, int]:
    """Find for each column of figures the fewest decimals that show all of them, up to four."""
    needed = {
        column: next(
            (n for n in range(4) if all(round(f, n) == f for f in _figures(layout, column))), 4
        )
        for column in range(len(STEP_COLUMNS), len(layout.header))
    }
    return needed | dict.fromkeys(OBJECTIVE_COLUMNS, max(needed[at] for at in OBJECTIVE_COLUMNS))


def _widths(layout: Layout, decimals: Mapping[int, int]) -> list[int]:
    rows = (layout.header, *layout.steps)
    texts = [max(cells.text_width(row[at]) for row in rows) for at in range(1, len(STEP_COLUMNS))]
    figures = [
        max((len(f"{figure:.{places}f}") for figure in _figures(layout, column)), default=0)
        for column, places in decimals.items()
    ]
    return [
        14,
        *(min(round(width / 0.9) + 3, _WIDEST_TEXT) for width in texts),
        *(max(width + 5, 11) for width in figures),
    ]


def _put_title(sheet: Worksheet, layout: Layout, widths: Sequence[int]) -> None:
    cells.put_across(sheet, 1, 1, layout.title, widths).font = cells.TITLE
    # The title's letters are larger than those that the widths count.
    cells.fit_height(sheet, 1, [layout.title], [sum(widths) * 2 // 3])
    sheet.row_dimensions[1].height = min((sheet.row_dimensions[1].height or 0) * 1.3, 66)
    cells.put_across(sheet, 2, 1, layout.summary, widths)


def _put_row(
    sheet: Worksheet, row: int, values: Sequence[Value], decimals: Mapping[int, int]
) -> list[Cell]:
    """Write a row. Figures are stored in full, and shown with their column's decimals."""
    put = []
    for index, value in enumerate(values):
        is_figure = index in decimals
        put.append(
            cells.put(sheet, row, index + 1, value, cells.RIGHT if is_figure else cells.LEFT)
        )
        if is_figure:
            put[-1].number_format = f"{0:.{decimals[index]}f}"
    return put


def _set_up_print(sheet: Worksheet, title: str) -> None:
    cells.set_up_print(sheet)
    sheet.sheet_view.showGridLines = False
    if sheet.oddFooter is not None:
        # In a footer, & starts a code.
        footer = printable(title)[:_FOOTER_LENGTH].replace("&", "&&").replace("&[", "& [")
        sheet.oddFooter.left.text = footer
