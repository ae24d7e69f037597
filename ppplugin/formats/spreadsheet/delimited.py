"""Writes cells as text that a spreadsheet shows unchanged."""

import re
from collections.abc import Iterable, Sequence

from ppplugin.formats.spreadsheet.layout import FACT_COLUMN, Layout, Value
from ppplugin.model.phrases import printable

# The start of a formula: in a cell, or in what becomes one where a semicolon is the separator.
_FORMULA = re.compile(r"""^\s*[-=+@'"#/`＝＋－＠]|;\s*["=+@-]""")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# What a spreadsheet would take for a number, a date, a time or a truth value.
_CONVERTED = re.compile(
    rf"(?=.*\d)(?:[\d\W]|{_MONTH}|[ap]m?\b|(?<=\d)[et](?=[-+\d])|[年月日])++|\s*(true|false)\s*",
    re.IGNORECASE,
)
_KEPT_NUMBER = re.compile(r"0|[1-9][0-9]{0,10}")
# Excel takes at most 255 characters between two quotation marks, and an emoji counts as two.
_PIECE = re.compile(r"[^;]{0,119};|[^;]{1,120}")


def delimited_bytes(layout: Layout, separator: str) -> bytes:
    """Write the header, the steps, the totals and the facts, in rows of one length."""
    facts = [[label, *[None] * (FACT_COLUMN - 1), value] for label, value in layout.facts]
    rows: list[Sequence[Value]] = [layout.header, *layout.steps, [], *layout.totals, [], *facts]
    return rows_bytes(
        ([*row, *[None] * (len(layout.header) - len(row))] for row in rows), separator
    )


def rows_bytes(rows: Iterable[Sequence[Value]], separator: str = ",") -> bytes:
    """Write rows as UTF-8 with a byte-order mark, which Excel needs to recognise the encoding."""
    return "".join(separator.join(map(_field, row)) + "\r\n" for row in rows).encode("utf-8-sig")


def _field(value: Value) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        return f"{value:.15g}"
    text = printable(value)
    if _FORMULA.search(text) or (_CONVERTED.fullmatch(text) and not _KEPT_NUMBER.fullmatch(text)):
        text = "=" + "&".join(map(_quoted, _PIECE.findall(text)))
    return _quoted(text) if re.search(r'[,;"]', text) else text


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
