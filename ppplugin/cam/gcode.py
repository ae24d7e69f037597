"""G-code in FreeCAD's internal dialect: one command a line, in mm and mm/s."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

LARGEST_NUMBER = 1e6

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)"
_WORD = re.compile(rf"([A-Z]) *({_NUMBER})", re.ASCII)
_BLOCK = re.compile(rf"(?:[A-Z] *{_NUMBER}\s*)+", re.ASCII)
_RETRACT_MODE = re.compile(r"RetractMode:'(G9[89])'")
# FreeCAD puts labels into comments as they are, so a comment may hold brackets of its own.
_COMMENT = re.compile(r"\([^)]*\)|\((?!.*\) *[GMTXYZ][-+.\d]).*\)", re.IGNORECASE)


@dataclass(frozen=True)
class Command:
    """`code` is `G1`, `M6` or `G38.2`; it is empty, with no words, for a line that is neither."""

    code: str
    words: dict[str, float]
    line: str


def commands(gcode: str) -> Iterator[Command]:
    """Yield the commands, without comments and empty lines."""
    for line in map(str.strip, gcode.splitlines()):
        if line.startswith("(") and _COMMENT.fullmatch(line):
            continue
        block, _, annotations = line.partition(";")
        if mode := _RETRACT_MODE.search(annotations):
            yield Command(mode[1], {}, line)
        if block:
            yield _command(block.upper(), line)


def _command(block: str, line: str) -> Command:
    if _BLOCK.fullmatch(block):
        (letter, number), *rest = _WORD.findall(block)
        words = {key: float(value) for key, value in rest}
        in_range = max(map(abs, words.values()), default=0) <= LARGEST_NUMBER
        if letter in "GM" and len(words) == len(rest) and in_range:
            return Command(f"{letter}{float(number):g}", words, line)
    return Command("", {}, line)
