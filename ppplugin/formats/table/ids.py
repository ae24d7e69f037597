"""Reads the ids in a cell: one, a list of them, or a word for yes, no or nothing."""

import re
from collections.abc import Callable, Sequence

from ppplugin.formats.ids import Names, plain_id
from ppplugin.formats.table.columns import Record
from ppplugin.formats.table.grid import Cell, Log, quoted

# What always parts the ids in a list of steps, and what may part them.
BETWEEN_IDS, BETWEEN_WORDS = r"[;；|,，、\n]", r"[;；|,，、\s&+/]"

_NOTHING = {"-", "--", "–", "—", "none", "n/a", "na", "null", "nan"}
_YES = {"1", "true", "yes", "ja", "wahr", "y", "j", "x", "on", "active", "aktiv", "是", "启用"}
_NO = {"0", "false", "no", "nein", "falsch", "n", "off", "inactive", "inaktiv", "否", "停用"}
_MONTH = "(jan|feb|mar|mrz|apr|may|mai|jun|jul|aug|sep|oct|okt|nov|dec|dez)"
_CHANGED = re.compile(
    rf"\d\d?[-. ]+{_MONTH}|{_MONTH}[- ]\d\d|\d\d?[/.]\d\d?[/.]20\d\d|20\d\d[-/]\d\d?[-/]\d\d?"
    r"|\d\d?月\d\d?日|\d[.,]\d+e\+\d\d",
    re.IGNORECASE,
)
_MOST_COMMAS = 3
_AS_TEXT = "format the column as text, and type it again"
_SHORT_CODE = re.compile(r"[-+][XYZ]|T\d+", re.IGNORECASE)


def means_nothing(text: str) -> bool:
    """Return whether a text is one of the ways in which people write that a cell is empty."""
    return text.casefold() in _NOTHING


def names_no_operation(text: str) -> bool:
    """Return whether this is how an export says that nothing comes first, or last."""
    return means_nothing(text) or text.casefold() in ("0", "0.0", "-1", "start", "end", "false")


def is_yes(text: str | None) -> bool:
    """Return whether a cell says yes."""
    return plain_id(text or "").casefold() in _YES


def is_no(text: str | None) -> bool:
    """Return whether a cell says no. A blank one says neither."""
    return plain_id(text or "").casefold() in _NO


def first_spelling(name: str, known: Names, place: str, log: Log) -> str:
    """Return the spelling in which this id was first met. A new id becomes known."""
    first = known.find(name)
    if first is None:
        known.add(name)
    elif first != name:
        log.note(place, f"{name!r} is taken to be {first!r}; spell them alike", f"as {first}")
    return first or name


def id_text(cell: Cell, place: str, log: Log) -> str | None:
    """Return a cell's text. If a spreadsheet has made a date or time of it, log a fault instead."""
    if cell.kind in ("date", "duration", "h:mm"):
        what = "date" if cell.kind == "date" else "time"
        log.fault(
            place, f"the spreadsheet has turned an id into the {what} {cell.text}; {_AS_TEXT}"
        )
        return None
    if cell.kind == "text" and _CHANGED.fullmatch(cell.text):
        problem = f"{quoted(cell.text)} looks like an id that a spreadsheet has changed"
        log.note(place, f"{problem}; if so, {_AS_TEXT}", "changed id")
    return cell.text


def read_id(record: Record, name: str) -> str | None:
    """Read the id in a field, or return None if the cell is blank or at fault."""
    for cell, place in record.cells(name):
        if text := id_text(cell, place, record.table.log):
            return text if cell.kind == "literal" else plain_id(text)
    return None


def read_optional_id(record: Record, name: str) -> str | None:
    """Read the id in a field where a dash or the like means none."""
    text = read_id(record, name)
    return None if text is None or means_nothing(text) else text


def read_list(record: Record, name: str, known: Names) -> list[str]:
    """Read the tools or setups in a field, each in the spelling that came first."""
    if not record.has(name):
        return []
    log = record.table.log
    names: list[str] = []
    for cell, place in record.cells(name):
        text = id_text(cell, place, log)
        if text is None or (means_nothing(text) and text not in known.exact):
            continue
        if cell.kind == "number" and not cell.number.is_integer():
            problem = f"{text} is stored as a number, and is read as one id"
            log.note(place, f"{problem}; part several with semicolons", "list as number")
        pieces = [text] if known.find(text) else _split(id_list(text), known, place, log)
        names += [first_spelling(plain_id(piece), known, place, log) for piece in pieces]
    return list(dict.fromkeys(names))


def id_list(text: str) -> str:
    """Remove the brackets and quotes that a script has left around a list of ids."""
    return re.sub(r"""['"]""", "", text[1:-1]) if re.fullmatch(r"\[.*\]|\{.*\}", text) else text


def pieces_of(text: str, separators: str) -> list[str]:
    """Split a text at the separators, and trim the pieces."""
    return [piece.strip() for piece in re.split(separators, text) if piece.strip()]


def _split(text: str, known: Names, place: str, log: Log) -> list[str]:
    if re.search(r"[;；|\n]", text):
        return [each for piece in pieces_of(text, r"[;；|\n]") for each in _words(piece, known)]
    if re.search(r"\d,\d", text) and not re.fullmatch(r"[\d, ]+", text):
        problem = f"in {quoted(text)}, a comma between digits is taken as part of the name"
        log.note(place, f"{problem}; part several names with semicolons", "comma in name")
        return pieces_of(text, r"(?<!\d),|,(?!\d)")
    pieces = rejoined(pieces_of(text, "[,，、]"), known.find)
    return [each for piece in pieces for each in _words(piece, known)]


def rejoined(pieces: Sequence[str], find: Callable[[str], str | None]) -> list[str]:
    """Put a known name together again that was split at its commas, such as `Lathe, large`."""
    joined: list[str] = []
    start = 0
    while start < len(pieces):
        run = pieces[start : start + _MOST_COMMAS + 1]
        longer = ((gap.join(run[:n]), n) for n in range(len(run), 1, -1) for gap in (", ", ","))
        # Pieces that are all known themselves are a list.
        known = ((name, n) for name, n in longer if not all(map(find, run[:n])) and find(name))
        name, count = next(known, (run[0], 1))
        joined.append(name)
        start += count
    return joined


def _words(text: str, known: Names) -> list[str]:
    """Split a text into ids. `T1 T2` and `+Z/-Z` are two each, but `Face mill 50` is one."""
    words = pieces_of(text, r" or |[ /,]")
    several = all(known.find(word) or _SHORT_CODE.fullmatch(word) for word in words)
    return words if words and several and not known.find(text) else [text]
