"""Moves and changes the lines of a CSV or TSV file. Every other character stays."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ppplugin.formats.table.delimited import lines_of, records_in
from ppplugin.formats.table.grid import Log
from ppplugin.formats.writeback.changes import Kept, Rewrite, cannot_hold
from ppplugin.io import text as decoding
from ppplugin.io.document import Document

_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n|\Z)")
_REMARK = re.compile(r'\s*"?(#(?!\d)|//)')
_FORMULA = re.compile(r'\s*"?=(?!")(?:[^"]*?[A-Z]\$?\d)')


def rewritten(document: Document, rewrites: Sequence[Rewrite]) -> bytes:
    """The file with these changes."""
    decoded = decoding.decode(document.name, document.data, document.encoding)
    separator = rewrites[0].table.sheet.separator or ","
    lines, plain = _LINE.findall(decoded.text), lines_of(decoded.text)
    ends = [0, *(end for _, end in records_in(plain, separator, Log(document.name)))]
    rows = ["", *("".join(lines[start:end]) for start, end in pairwise(ends))]
    newline = next((end for line in lines if (end := _end(line))), "\n")
    result = list(rows)
    for rewrite in rewrites:
        remarks = {
            each.number: _remarks(rows, each.first, rewrite.rows[0]) for each in rewrite.kept
        }
        for number in (*rewrite.rows, *(n for own in remarks.values() for n in own)):
            result[number] = ""
        for number, kept in zip(rewrite.rows, rewrite.kept, strict=False):
            above = "".join(rows[each] for each in remarks[kept.number])
            result[number] = above + _line(kept, rows, separator) + (_end(rows[number]) or newline)
    text = "".join(result)
    if not _end(decoded.text):
        text = text.removesuffix(newline)
    if text != decoded.text:
        _refuse_formulas(document, rows, separator)
    return decoding.encode_like(text, document.data, decoded.encoding)


def _remarks(rows: Sequence[str], number: int, first: int) -> range:
    """The comments right above an operation, which move with it. Those above a part stay."""
    start = number
    while start > first and _REMARK.match(rows[start - 1]):
        start -= 1
    return range(start, number)


def _end(line: str) -> str:
    return line[len(line.rstrip("\r\n")) :]


def _fields(row: str, separator: str) -> list[str]:
    """A row's fields as they are written, with their quotes."""
    mark = re.escape(separator)
    pattern = rf'{mark}( *"(?:[^"]|"")*+"[^{mark}]*|[^{mark}]*)'
    return re.findall(pattern, separator + row.rstrip("\r\n"))


def _line(kept: Kept, rows: Sequence[str], separator: str) -> str:
    fields = _fields(rows[kept.number], separator)
    for column, value in kept.changes.items():
        fields += [""] * (column + 1 - len(fields))
        if value.like:
            fields[column] = _fields(rows[value.like[0]], separator)[value.like[1]]
        else:
            fields[column] = _field(value.text, fields[column], separator)
    return separator.join(fields)


def _field(text: str, old: str, separator: str) -> str:
    """The text, quoted and marked as the field was. A piece of a list must not become a formula."""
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
