"""What every workbook of ours shares: text that stays text, the look, and bytes that never vary."""

import io
import math
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Sequence

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from ppplugin.formats.spreadsheet.layout import Value
from ppplugin.model.phrases import printable

TEXT = "@"
BOLD = Font(name="Calibri", size=11, bold=True)
TITLE = Font(name="Calibri", size=14, bold=True)
HAIRLINE = Border(bottom=Side("thin", color="FFBFBFBF"))
RULE = Border(top=Side("medium"))
LEFT = Alignment(horizontal="left", vertical="top", wrap_text=True, indent=1)
RIGHT = Alignment(horizontal="right", vertical="top", wrap_text=True, indent=1)

_LINE_POINTS = 15
_TALLEST_ROW_POINTS = 409
_STAMP = re.compile(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>")


def new_workbook() -> Workbook:
    """Make a workbook with no sheets."""
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator = "ppplugin"
    return workbook


def put(sheet: Worksheet, row: int, column: int, value: Value, alignment: Alignment = LEFT) -> Cell:
    """Set a cell. Text is never taken for a formula, not even when someone edits the cell."""
    cell = sheet.cell(row, column)
    assert isinstance(cell, Cell)
    cell.alignment = alignment
    if isinstance(value, str):
        # In a workbook, _x0041_ stands for the letter A unless its first mark is itself spelled so.
        cell.value = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", printable(value))
        cell.data_type = "s"
        cell.quotePrefix = value.startswith(("=", "+", "-", "@", "'"))
        # Older Excel shows long text in the text format as ####.
        cell.number_format = TEXT if len(value) < 256 else "General"
    else:
        cell.value = value
    return cell


def put_header(sheet: Worksheet, row: int, titles: Sequence[str], first_number: int) -> None:
    """Write a header that stays in view and repeats on each page.

    Figures begin at `first_number`.
    """
    for index, title in enumerate(titles):
        cell = put(sheet, row, index + 1, title, LEFT if index < first_number else RIGHT)
        cell.font = BOLD
        cell.fill = PatternFill("solid", fgColor="FFE3E7EC")
        cell.border = Border(bottom=Side("thin"))
    sheet.freeze_panes = f"A{row + 1}"
    sheet.print_title_rows = f"{row}:{row}"


def put_across(
    sheet: Worksheet, row: int, column: int, value: Value, widths: Sequence[int]
) -> Cell:
    """Write a value across from this column to the last, and make the row tall enough for it."""
    cell = put(sheet, row, column, value)
    sheet.merge_cells(start_row=row, start_column=column, end_row=row, end_column=len(widths))
    fit_height(sheet, row, [value], [sum(widths[column - 1 :])])
    return cell


def text_width(value: Value) -> int:
    """Estimate how many digits wide a text is. A Chinese character takes the room of two."""
    text = value if isinstance(value, str) else ""
    wide = sum(unicodedata.east_asian_width(each) in "WF" for each in text)
    return len(text) + wide + math.ceil(sum(map(str.isupper, text)) * 0.3)


def set_widths(sheet: Worksheet, widths: Iterable[int]) -> None:
    """Set the width of each column, in digits."""
    for column, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width


def fit_height(sheet: Worksheet, row: int, values: Sequence[Value], widths: Sequence[int]) -> None:
    """Make room for wrapped text: no spreadsheet does that by itself for a merged cell."""
    pairs = zip(values, widths, strict=False)
    lines = max(math.ceil(text_width(value) / max(width * 0.9 - 2, 1)) for value, width in pairs)
    sheet.row_dimensions[row].height = min(max(lines, 1) * _LINE_POINTS + 2, _TALLEST_ROW_POINTS)


def set_up_print(sheet: Worksheet) -> None:
    """Landscape, one page wide, with page numbers, on the printer's own paper."""
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0
    sheet.page_margins.left = sheet.page_margins.right = 0.5
    sheet.page_margins.top = 0.6
    sheet.page_margins.bottom = 0.8
    if sheet.oddFooter is not None:
        sheet.oddFooter.right.text = "Page &P of &N"


def saved(workbook: Workbook) -> bytes:
    """Return a workbook's bytes, without the dates that would make two runs differ."""
    dated, undated = io.BytesIO(), io.BytesIO()
    workbook.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            member = zipfile.ZipInfo(name)
            member.create_system = 0
            data = source.read(name)
            data = _STAMP.sub(b"", data) if name == "docProps/core.xml" else data
            target.writestr(member, data, zipfile.ZIP_DEFLATED)
    return undated.getvalue()
