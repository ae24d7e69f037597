"""Cells, rows and sheets, whichever file they came from, and the log of what is wrong with them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from ppplugin.errors import Fault, InvalidInputError
from ppplugin.formats.observing import observed

# The largest table that is read. docs/limits.md lists these for users.
MOST_LINES = 1_100_000
MOST_CELLS = 6_000_000
MOST_XML_ELEMENTS = 20_000_000
MOST_PARTS = 100_000

_MOST_FAULTS, _MOST_NOTES = 100, 200
_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?(\d{1,7})")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")


@dataclass(frozen=True, slots=True)
class Cell:
    """A cell that is not blank.

    `number` is set where a workbook stores one; for a duration it counts days, and `h:mm` is a
    duration that shows no seconds. `literal` is text that the file marks as text. A `broken` cell
    has no value, and its `text` says why.
    """

    text: str
    kind: Literal["text", "literal", "number", "duration", "h:mm", "date", "broken"] = "text"
    number: float = 0.0
    struck: bool = False


@dataclass(frozen=True, slots=True)
class Row:
    """A row that is not blank. `width` counts a text file's fields, blank ones too."""

    number: int
    cells: Mapping[int, Cell]
    hidden: bool = False
    width: int = 0


@dataclass(frozen=True)
class Sheet:
    """A workbook's sheet, or (with no name) a text file with its separator.

    With `only_data` it was made of records: the first row is the header, every other row is work,
    and no blank cell continues the one above.
    """

    name: str | None
    rows: Sequence[Row]
    hidden: bool = False
    hidden_columns: Sequence[range] = ()
    separator: str | None = None
    only_data: bool = False

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Name a place as `sheet 'Ops', row 4, column C`, or with as much of that as is known."""
        if self.name is None and row and column is not None:
            return f"row {row}, column {column_letters(column)}"  # Asked for every cell.
        words = [] if self.name is None else [f"sheet {self.name!r}"]
        words += [f"row {row}"] if row else []
        words += [] if column is None else [f"column {column_letters(column)}"]
        return ", ".join(words)


@dataclass
class Log:
    """The faults and warnings of one file."""

    file: str
    faults: dict[Fault, None] = field(default_factory=dict)
    _notes: dict[str, Fault] = field(default_factory=dict)
    _repeats: Counter[str] = field(default_factory=Counter)

    def fault(self, place: str, message: str) -> None:
        """Record a fault and go on, so that the user can mend many at once."""
        self.faults[Fault(message, place)] = None
        if len(self.faults) >= _MOST_FAULTS:
            self.check()

    def note(self, place: str, message: str, kind: str | None = None) -> None:
        """Record a warning. Of several of one kind, the first speaks for all."""
        note = Fault(message, place)
        if len(self._notes) >= _MOST_NOTES and (kind or str(note)) not in self._notes:
            kind = "further"  # Each part carries the file's warnings, so they must be few.
        if self._notes.setdefault(kind or str(note), note) != note and kind:
            self._repeats[kind] += 1

    def check(self) -> None:
        """Raise the faults so far, if there are any."""
        if self.faults:
            raise InvalidInputError(self.file, self.faults)

    def error(self, place: str, message: str) -> InvalidInputError:
        """Make an error of the faults so far and one more, which ends the reading."""
        return InvalidInputError(self.file, [*self.faults, Fault(message, place)])

    def notes(self) -> tuple[str, ...]:
        """Return the warnings, in the order in which they arose."""
        texts = []
        for kind, note in self._notes.items():
            more = f" (and {self._repeats[kind]} more like it)" if self._repeats[kind] else ""
            texts.append(f"{note}{more}")
            observed().warnings[texts[-1]] = note
        return tuple(texts)


@lru_cache(maxsize=1000)
def column_letters(column: int) -> str:
    """Return a column's letters: `A` for 0, and `AA` for 26."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return letters


def position(reference: str) -> tuple[int, int]:
    """Return the row number and the column index of a reference such as `B7`."""
    found = _REFERENCE.fullmatch(reference.upper())
    if found is None:
        raise ValueError(reference)
    column = 0
    for letter in found[1]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(found[2]), column - 1


def clean(text: str) -> str:
    """Normalise a text's accents, spaces and line breaks, and drop invisible characters."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    lines = (" ".join(line.split()) for line in text.splitlines())
    return "\n".join(line for line in lines if line)


def quoted(text: str) -> str:
    """Quote a cell's text for a message, and cut it short if it is long."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
