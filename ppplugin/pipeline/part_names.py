"""File names for parts. A part id is the user's text, and may be anything."""

import re
import unicodedata
from collections.abc import Iterable

_FORBIDDEN = re.compile(r'[<>:"/\\|?*]')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_MOST_BYTES = 100


def part_file_stems(part_ids: Iterable[str]) -> list[str]:
    """Give each id a file name without an extension, which is legal on Windows, macOS and Linux.

    No two differ only in letter case. An id that is a legal name keeps it; of those that would
    clash with it, the first gets `-2`, the next `-3`.
    """
    ids = list(part_ids)
    stems = [_legal(each) for each in ids]
    owners: dict[str, int] = {}
    for index in sorted(range(len(ids)), key=lambda each: stems[each] != ids[each]):
        owners.setdefault(_key(stems[index]), index)
    last: dict[str, int] = {}
    for index, stem in enumerate(stems):
        while owners.setdefault(_key(stems[index]), index) != index:
            last[_key(stem)] = number = last.get(_key(stem), 1) + 1
            stems[index] = f"{stem}-{number}"
    return stems


def _legal(part_id: str) -> str:
    shown = "".join(each if each.isprintable() else "_" for each in part_id)
    short = _FORBIDDEN.sub("_", shown).encode()[:_MOST_BYTES].decode(errors="ignore")
    # A leading dot hides a file, and a leading dash makes its name an option.
    stem = re.sub(r"^[.-]", "_", short.rstrip(" .").lstrip()) or "part"
    return f"_{stem}" if _DEVICE.match(stem) else stem


def _key(stem: str) -> str:
    return unicodedata.normalize("NFKD", stem.upper()).casefold()
