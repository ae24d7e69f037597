"""Fits text into the boxes of a picture, where no browser breaks the lines.

The reader's font is unknown, so widths are those of DejaVu Sans, the widest of the usual ones.
"""

import re
import unicodedata

from ppplugin.model.phrases import printable

_EMS = {
    **dict.fromkeys("ijlIJ.,:;'|/\\ ", 0.34),
    **dict.fromkeys('frt!()[]-"', 0.46),
    **dict.fromkeys("mwMW@%", 1.0),
    **dict.fromkeys("#&+<=>^~", 0.84),
}
_BOLD = 1.14
_NEVER_FIRST = "，。、；：）"
# More than any box can hold, so that a name of a megabyte costs nothing.
_MOST_CHARACTERS = 500


def text_width(text: str, size: float, bold: bool = False) -> float:
    """Estimate the width of one line, in the unit of the font size."""
    return sum(map(_ems, text)) * size * (_BOLD if bold else 1)


def wrap(text: str, room: float, size: float, most_lines: int, bold: bool = False) -> list[str]:
    """Break a text into lines that fit the room. The last ends in an ellipsis if there is more."""
    rest = printable(text[:_MOST_CHARACTERS]).strip()
    ems = room / size / (_BOLD if bold else 1)
    lines: list[str] = []
    while rest:
        end = _fitting(rest, ems)
        if end < len(rest):
            if len(lines) == most_lines - 1:
                return [*lines, rest[: _fitting(rest, ems - 1)].rstrip() + "…"]
            breaks = [found.end() for found in re.finditer(r"(?= )|[-_/,]", rest[: end + 1])]
            end = max((at for at in breaks if end // 3 < at <= end), default=end)
            if end > 1 and rest[end] in _NEVER_FIRST:
                end -= 1
        lines.append(rest[:end].rstrip())
        rest = rest[end:].lstrip()
    return lines


def _fitting(text: str, ems: float) -> int:
    """Return how many of the first characters fit, but at least one."""
    for index, character in enumerate(text):
        ems -= _ems(character)
        if ems < 0:
            return max(index, 1)
    return len(text)


def _ems(character: str) -> float:
    if character.isascii():
        return _EMS.get(character, 0.78 if character.isupper() else 0.64)
    if unicodedata.combining(character):
        return 0.0
    if unicodedata.category(character) == "So":
        return 1.3
    if unicodedata.east_asian_width(character) in "WF":
        return 1.02
    return 0.95 if character.isupper() else 0.78
