"""Makes the edits in a CSV or TSV file. Every other character stays."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from ppplugin.formats.table.delimited import lines_of, records_in
from ppplugin.formats.table.grid import Log
from ppplugin.formats.writeback.edits import Block, Edits, Value, cannot_hold
from ppplugin.io import text as decoding
from ppplugin.io.document import Document

_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n|\Z)")
_REMARK = re.compile(r'\s*"?(#(?!\d)|//)')
_FORMULA = re.compile(r'\s*"?=(?!")(?:[^"]*?[A-Z]\$?\d)')


def rewritten(document: Document, edits: Edits) -> bytes:
    """Return the file with these edits."""
    decoded = decoding.decode(document.name, document.data, document.encoding)
    separator = edits.blocks[0].table.sheet.separator or ","
    rows = _rows(decoded.text, separator, document.name)
    newline = next(filter(None, map(_end, rows)), "\n")
    changed = list(rows)
    for number, values in edits.cells.get(None, {}).items():
        changed[number] = _changed_row(rows, number, values, separator)
    result = list(changed)
    for block in edits.blocks:
        _move_rows(block, changed, result, newline)
    text = "".join(result)
    if not _end(decoded.text):
        text = text.removesuffix(newline)
    if text != decoded.text:
        _refuse_formulas(document, rows, separator)
    return decoding.encode_like(text, document.data, decoded.encoding)


def _rows(text: str, separator: str, file: str) -> list[str]:
    """Return the text of each row with its line end, counted from 1. A row may have many lines."""
    lines = _LINE.findall(text)
    ends = [0, *(end for _, end in records_in(lines_of(text), separator, Log(file)))]
    return ["", *("".join(lines[start:end]) for start, end in pairwise(ends))]


def _move_rows(block: Block, rows: Sequence[str], result: list[str], newline: str) -> None:
    """Put the rows that stay into the part's first places, each below its own comments."""
    remarks = [_remarks(rows, first, block.rows[0]) for first in block.firsts]
    for number in (*block.rows, *(number for own in remarks for number in own)):
        result[number] = ""
    for place, number, own in zip(block.rows, block.kept, remarks, strict=False):
        above = "".join(rows[each] for each in own)
        result[place] = above + rows[number].rstrip("\r\n") + (_end(rows[place]) or newline)


def _remarks(rows: Sequence[str], number: int, first: int) -> range:
    """Return the comment rows right above an operation, which move with it.

    A part's comments stay.
    """
    start = number
    while start > first and _REMARK.match(rows[start - 1]):
        start -= 1
    return range(start, number)


def _end(line: str) -> str:
    return line[len(line.rstrip("\r\n")) :]


def _fields(row: str, separator: str) -> list[str]:
    """Split a row into its fields as they are written, with their quotes."""
    mark = re.escape(separator)
    pattern = rf'{mark}( *"(?:[^"]|"")*+"[^{mark}]*|[^{mark}]*)'
    return re.findall(pattern, separator + row.rstrip("\r\n"))


def _changed_row(rows: Sequence[str], number: int, values: Mapping[int, Value], mark: str) -> str:
    fields = _fields(rows[number], mark)
    for column, value in values.items():
        fields += [""] * (column + 1 - len(fields))
        if value.like:
            fields[column] = _fields(rows[value.like[0]], mark)[value.like[1]]
        else:
            fields[column] = _field(value.text, fields[column], mark)
    return mark.join(fields) + _end(rows[number])


def _field(text: str, old: str, separator: str) -> str:
    """Quote and mark a text as the old field was, and so that it cannot become a formula."""
    bare = old.strip().removeprefix('"')
    if text and bare.startswith("'"):
        text = f"'{text}"
    elif text and (bare.startswith('="') or re.match(r"[=@]|[-+](?![\w.]*$)", text)):
        text = '="' + text.replace('"', '""') + '"'
    if old.lstrip().startswith('"') or re.search(f'[{re.escape(separator)}"\r\n]', text):
        text = '"' + text.replace('"', '""') + '"'
    return old[: len(old) - len(old.lstrip(" "))] + text


def _refuse_formulas(document: Document, rows: Sequence[str], separator: str) -> None:
    for number, row in enumerate(rows):
        if "=" in row and any(map(_FORMULA.match, _fields(row, separator))):
            raise cannot_hold(document.name, f"row {number}", "a formula refers to rows that move")
