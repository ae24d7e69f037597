"""A filled, explained operation table to start from. The part and its shop are made up."""

from collections.abc import Sequence
from pathlib import Path

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from ppplugin.errors import UsageError
from ppplugin.formats.spreadsheet import cells, example
from ppplugin.formats.spreadsheet.delimited import rows_bytes
from ppplugin.formats.spreadsheet.layout import Value
from ppplugin.io import files

_SEPARATORS = {".csv": ",", ".tsv": "\t"}


def write_template(target: files.PathLike, with_operations: bool = True) -> None:
    """Write the template to a new file: one that exists may be a planner's filled-in table."""
    suffix = ".xlsx" if files.is_stream(target) else Path(target).suffix.casefold()
    if suffix != ".xlsx" and not (with_operations and suffix in _SEPARATORS):
        allowed = ".xlsx or .csv" if with_operations else ".xlsx, since a shop has several sheets"
        raise UsageError(f"{target}: end the template's name with {allowed}")
    if not files.is_stream(target) and Path(target).is_file():
        raise UsageError(f"{target}: this file exists; choose another name, or delete it")
    files.check_targets([target], [])
    if suffix in _SEPARATORS:
        files.save(
            target, rows_bytes([*example.LABELS, [], *example.OPERATIONS], _SEPARATORS[suffix])
        )
    else:
        files.save(target, template_bytes(with_operations))


def template_bytes(with_operations: bool = True) -> bytes:
    """Write the example workbook. Without its operations it is a shop file."""
    workbook = cells.new_workbook()
    if with_operations:
        sheet = workbook.create_sheet("Operations")
        for row, (label, value) in enumerate(example.LABELS, start=1):
            cells.put(sheet, row, 1, label).font = cells.BOLD
            cells.put(sheet, row, 2, value)
        _put_table(sheet, len(example.LABELS) + 2, example.OPERATIONS)
    for name, rows in (example.BLANK_SHOP if with_operations else example.SHOP).items():
        _put_table(workbook.create_sheet(name), 1, rows)
    topics = (*(example.OPERATIONS_HELP if with_operations else ()), *example.SHOP_HELP)
    _put_table(workbook.create_sheet("Help"), 1, [("topic", "what to write"), *topics], 110)
    return cells.saved(workbook)


def _put_table(
    sheet: Worksheet, top: int, rows: Sequence[Sequence[Value]], widest: int = 60
) -> None:
    header = [str(title) for title in rows[0]]
    longest = [max(map(cells.text_width, column)) for column in zip(*rows, strict=True)]
    widths = [min(max(round(width / 0.9) + 3, 11), widest) for width in longest]
    cells.set_widths(sheet, widths)
    cells.put_header(sheet, top, header, len(header))
    for column, own in enumerate(zip(*rows, strict=True), start=1):
        _put_column(sheet, top, column, own, is_prose=widest > 60)
    for row, values in enumerate(rows, start=top):
        if any(cells.text_width(value) > widest * 0.8 for value in values):
            cells.fit_height(sheet, row, values, widths)
    cells.set_up_print(sheet)
    if sheet.oddFooter is not None:
        sheet.oddFooter.left.text = sheet.title


def _put_column(
    sheet: Worksheet, top: int, column: int, values: Sequence[Value], is_prose: bool
) -> None:
    """Fill and format a column under its header, which is the first of the values."""
    is_number = str(values[0]).endswith(("(min)", "(%)", "cost", "rate", "cycle", "hours"))
    alignment = cells.RIGHT if is_number else cells.LEFT
    # In a column of text, whatever is typed stays as it is: -Z, 010, 1-2.
    code = "General" if is_number or is_prose else cells.TEXT
    whole = sheet.column_dimensions[get_column_letter(column)]
    whole.number_format, whole.alignment = code, alignment
    sheet.cell(top, column).alignment = alignment
    for row, value in enumerate(values[1:], start=top + 1):
        cell = cells.put(sheet, row, column, value, alignment)
        cell.number_format, cell.border = code, cells.HAIRLINE
