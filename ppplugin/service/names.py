"""Which files are inputs, and what their outputs are called."""

import hashlib
import os
import re
import stat
from collections.abc import Sequence
from pathlib import PurePosixPath

from ppplugin.formats.base import Format
from ppplugin.settings import FILE_NAME

STATE_FOLDER = ".ppplugin"
ERROR_SUFFIX = ".error.txt"
ROUTING_MARK = ".routing"
PARTS_MARK = ".parts"

_IGNORED_NAMES = ("thumbs.db", "desktop.ini", FILE_NAME)
_IGNORED_ENDS = (
    *("~", ".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp"),
    *(".lock", ".lck", ".bak", ".fcbak", ERROR_SUFFIX),
)
_FREECAD_BACKUP = re.compile(r"\.fcstd\d+$")
# File systems allow 255 bytes; the rest is room for our own suffixes.
_LONGEST = 200


def is_ignored(name: str) -> bool:
    """Return whether the name is that of a lock, hidden, temporary or backup file."""
    folded = name.casefold()
    is_marked = folded.startswith((".", "~")) or folded.endswith(_IGNORED_ENDS)
    return is_marked or folded in _IGNORED_NAMES or _FREECAD_BACKUP.search(folded) is not None


def is_hidden(status: os.stat_result) -> bool:
    """Return whether Windows marks the file as hidden."""
    return bool(getattr(status, "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN)


def fitted(name: str) -> str:
    """Shorten a name that leaves no room for a suffix, and keep it unique by a hash."""
    encoded = os.fsencode(name)
    if len(encoded) <= _LONGEST:
        return name
    start = encoded[: _LONGEST - 40].decode(errors="ignore")
    return f"{start}-{hashlib.sha256(encoded).hexdigest()[:12]}{name[-6:]}"


def numbered(name: str, number: int) -> str:
    """Return `a.json` for the number 1, `a (2).json` for 2, and so on."""
    stem, extension = os.path.splitext(name)
    return name if number == 1 else f"{stem} ({number}){extension}"


def output_stem(name: str, part: str | None) -> str:
    """Return an output's path without its extension. Two input names never give the same one."""
    path = PurePosixPath(name)
    base = path.with_name(fitted(path.name))
    return f"{base}{ROUTING_MARK}" if part is None else f"{base}{PARTS_MARK}/{part}"


def extensions(formats: Sequence[Format]) -> list[str]:
    """List each format's extension, with its name in front where two would share one."""
    plain = [each.extension for each in formats]
    return [
        own if plain.count(own) == 1 or own == f".{each.name}" else f".{each.name}{own}"
        for each, own in zip(formats, plain, strict=True)
    ]
