"""What one cell of a workbook holds, given its number format."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

from lxml import etree

from ppplugin.formats.table.grid import Cell, clean

# The built-in formats that change what a number means. From 27 on they are East Asian.
_BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((18, 20, 32, 34), "h:mm"),
    **dict.fromkeys((19, 21, 33, 35, 45, 46, 47), "h:mm:ss"),
}
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm')
_PADDED = re.compile(r'(?:"([^"]*)"|((?:\\.)*))(0+)(?:\.(0+))?')


@dataclass(frozen=True)
class Style:
    """A cell's number format, and whether its text is struck through."""

    code: str = ""
    struck: bool = False


def read_styles(root: etree._Element) -> list[Style]:
    """Read the styles, which cells name by their position."""
    codes = {str(number): code for number, code in _BUILT_IN.items()}
    for each in root.iterfind("{*}numFmts/{*}numFmt"):
        codes[each.get("numFmtId", "")] = each.get("formatCode", "")[:255]
    struck = {
        str(number)
        for number, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(each.get("val") not in ("0", "false") for each in font.iterfind("{*}strike"))
    }
    return [
        Style(codes.get(each.get("numFmtId", ""), ""), each.get("fontId") in struck)
        for each in root.iterfind("{*}cellXfs/{*}xf")
    ]


def rich_text(element: etree._Element) -> str:
    """Join the text of all runs, without the phonetic guides of Japanese."""
    runs = (*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t"))
    return _unescape("".join(run.text or "" for run in runs))


def read_cell(
    element: etree._Element, strings: Sequence[str], styles: Sequence[Style]
) -> Cell | None:
    """Read a cell, or return None if it is blank."""
    index = int(element.get("s") or 0)
    style = styles[index] if 0 <= index < len(styles) else Style()
    cell = _content(element, strings, style.code)
    if not cell.text:
        return None
    return replace(cell, struck=True) if style.struck else cell


def _content(element: etree._Element, strings: Sequence[str], code: str) -> Cell:
    kind, value, formula = element.get("t"), element.findtext("{*}v"), element.findtext("{*}f")
    if kind == "inlineStr":
        return Cell("".join(map(rich_text, element.iterfind("{*}is"))))
    uncalculated = formula is not None and not value and (kind != "str" or value is None)
    if (uncalculated or kind == "e") and re.fullmatch("[-+][XYZ]", formula or "", re.IGNORECASE):
        return Cell((formula or "").upper())  # A spreadsheet turns a typed -Z into the formula =-Z.
    if uncalculated:
        cure = "open the workbook in a spreadsheet program and save it, or type the value"
        return Cell(f"the cell holds a formula with no stored result; {cure}", "broken")
    return _stored(kind, value, strings, code) if value else Cell("")


def _stored(kind: str | None, value: str, strings: Sequence[str], code: str) -> Cell:
    if kind == "e":
        return Cell(f"the cell holds the error {value[:20]}; correct it", "broken")
    if kind == "b":
        return Cell("TRUE" if value in ("1", "true") else "FALSE")
    if kind == "d":
        return _iso_moment(value)
    if kind in ("s", "str"):
        return Cell(strings[int(value)] if kind == "s" else _unescape(value))
    return _number(float(value), code)


def _unescape(text: str) -> str:
    return clean(re.sub(r"_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text))


def _iso_moment(value: str) -> Cell:
    if clock := re.fullmatch(r"T?(\d\d):(\d\d):(\d\d(?:\.\d+)?)Z?", value):
        seconds = int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3])
        return Cell(value, "duration", seconds / 86_400)
    return Cell(value[:10], "date")


@lru_cache(maxsize=10_000)
def _number(value: float, code: str) -> Cell:
    if not math.isfinite(value):
        return Cell(f"the cell holds {value}, which is no number; correct it", "broken")
    bare = _DECORATION.sub("", code.partition(";")[0].lower())
    if re.search("[dy]", bare) or ("m" in bare and not re.search(r"[hs\[]", bare)):
        day = date(1899, 12, 30) + timedelta(days=min(max(value, 0), 2_900_000))
        return Cell(day.isoformat(), "date", value)
    if re.search("[hms]", bare):
        minutes, seconds = divmod(round(min(abs(value), 1e12) * 86_400), 60)
        shown = f"{minutes // 60}:{minutes % 60:02}"
        if "h" in bare and "s" not in bare and not seconds:
            return Cell(shown, "h:mm", value)
        return Cell(f"{shown}:{seconds:02}", "duration", value)
    if "%" in bare:
        return Cell(f"{value * 100:.15g}%")
    return Cell(_shown(value, code), "number", value)


def _shown(value: float, code: str) -> str:
    """Show a number as an id: 10 is `010` in the format `000`, and `OP10` in the format `"OP"0`."""
    padded = _PADDED.fullmatch(code)
    if padded and not padded[4] and value >= 0 and value.is_integer():
        prefix = padded[1] or (padded[2] or "")[1::2]
        return f"{prefix}{int(value):0{len(padded[3])}}"
    return f"{value:.15g}"
