"""Reads text with commas, semicolons, tabs or bars between its cells."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from ppplugin.formats.table.grid import MOST_CELLS, MOST_LINES, Cell, Log, Row, Sheet, clean
from ppplugin.io import text as decoding
from ppplugin.io.document import Document

_SEPARATORS = ",;\t|"
_SNIFFED_LINES = 200
_LONGEST_LINE = 1_000_000
_HINT = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="(?:[^"]|""|"&")*+"')
_ERROR_VALUE = re.compile(r"#(NAME\?|NOM\?|(REF|VALUE|DIV/0|NUM|NULL|WERT|BEZUG)!|N/A|NV|#{2,})")


def read_delimited(document: Document, log: Log, score: Callable[[Sequence[str]], int]) -> Sheet:
    """Read a text file as one sheet, with the separator that gives the best header."""
    decoded = decoding.decode(document.name, document.data, document.encoding)
    for note in decoded.notes:
        log.note("", note)
    text = decoded.text
    if max(text.count("\n"), text.count("\r")) > MOST_LINES:
        raise log.error("", f"it is past the limit of {MOST_LINES:,} lines; split it")
    lines = lines_of(text)
    if max(map(len, lines)) > _LONGEST_LINE:
        raise log.error("", f"a line is past the limit of {_LONGEST_LINE:,} characters")
    if hint := _HINT.fullmatch(lines[0]):
        separator, lines[0] = hint[1] if hint[1] in _SEPARATORS else ",", "\n"
    else:
        separator = _separator(lines, score)
    rows = list(_rows(lines, separator, log))
    sheet = Sheet(None, rows, separator=separator)
    cut_short = len(rows) > 2 and rows[-1].width < min(rows[-2].width, rows[-3].width)
    if cut_short and not text.endswith(("\n", "\r")):
        message = "the last row is shorter than the others; check that the file is whole"
        log.note(sheet.place(rows[-1].number), message)
    return sheet


def lines_of(text: str) -> list[str]:
    """Split a text into lines, each with a plain line end."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return [line + "\n" for line in text.split("\n")]


def _separator(lines: Sequence[str], score: Callable[[Sequence[str]], int]) -> str:
    start = [line[:10_000] for line in lines[:5_000] if line.strip(",;\t| \n")][:_SNIFFED_LINES]
    return max(
        _SEPARATORS,
        key=lambda each: _merit([_loosely(line, each) for line in start], score),
    )


def _merit(rows: Sequence[Sequence[str]], score: Callable[[Sequence[str]], int]) -> tuple[int, int]:
    """Rate a separator by its best header's score, and then by the usual number of cells."""
    widths = sorted(map(len, rows)) or [0]
    return max((score(row) for row in rows if len(row) > 1), default=0), widths[len(widths) // 2]


def _loosely(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _rows(lines: Sequence[str], separator: str, log: Log) -> Iterator[Row]:
    count = 0
    for number, (fields, _) in enumerate(records_in(lines, separator, log), start=1):
        cells = {at: cell for at, each in enumerate(fields) if each and (cell := _cell(each))}
        count += len(cells)
        if count > MOST_CELLS:
            raise log.error("", f"it is past the limit of {MOST_CELLS:,} cells; split it")
        for cell in cells.values():
            if "\n" in cell.text and cell.text.count(separator) >= max(len(fields) - 1, 3):
                problem = "a quoted cell runs over several lines, and seems to hold whole rows"
                log.fault(f"row {number}", f"{problem}; close or remove its quotation mark")
        if cells:
            yield Row(number, cells, width=len(fields))


def records_in(lines: Sequence[str], separator: str, log: Log) -> Iterator[tuple[list[str], int]]:
    """Yield each row's fields and last line. A quotation mark that is never closed is a fault."""
    start = 0
    while start < len(lines):
        first, rest = start, (lines[at] for at in range(start, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for fields in reader:
                start = first + reader.line_num
                yield fields, start
            return
        except csv.Error:
            place = f"line {start + 1}"
            if len(lines[start]) > csv.field_size_limit():
                raise log.error(place, "a cell is too long; shorten it") from None
            fields = _loosely(lines[start], separator)
            if fields[-1].endswith("\n"):
                problem = "a quotation mark is not closed"
                raise log.error(place, f"{problem}; close or remove it") from None
            start += 1
            yield fields, start


@lru_cache(maxsize=10_000)  # Most texts repeat, and can share one cell.
def _cell(field: str) -> Cell | None:
    text = clean(field)
    if _TEXT_FORMULA.fullmatch(text):
        text = clean(re.sub(r'""|"&"', lambda mark: '"' if mark[0] == '""' else "", text[2:-1]))
        return Cell(text, "literal") if text else None
    if _ERROR_VALUE.fullmatch(text):
        typed = ", and type '-Z for the text -Z" if text.endswith("?") else ""
        cure = f"correct it{typed}"
        return Cell(f"the cell holds the error {text}; {cure}", "broken")
    if re.match(r"'[-+=@]|'\d+$|=[-+][XYZ]$", text):
        return Cell(text[1:], "literal")
    return Cell(text) if text else None
