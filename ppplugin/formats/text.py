"""Bytes to text, for every reader."""

import codecs
from dataclasses import dataclass

from ppplugin.errors import Fault, InvalidInputError, UsageError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Decoded:
    """Text, and any warning about how it was decoded, for `Source.notes`."""

    text: str
    notes: tuple[str, ...] = ()


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 4 and data[0] and data[2] and not data[1] and not data[3]:
        return "utf-16-le"
    if len(data) >= 4 and data[1] and data[3] and not data[0] and not data[2]:
        return "utf-16-be"
    return None


def decode_loosely(data: bytes, encoding: str | None) -> str:
    """Decode whatever can be decoded."""
    return data.decode(_choose(data, encoding), errors="replace")


def decode(name: str, data: bytes, encoding: str | None) -> Decoded:
    """Decode the whole of a file, or say where that fails."""
    chosen = _choose(data, encoding)
    try:
        return Decoded(data.decode(chosen))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        message = f"this is not {chosen} text; save it as UTF-8, or pass --encoding"
        raise InvalidInputError(name, [Fault(message, f"line {line}")]) from None


def _choose(data: bytes, encoding: str | None) -> str:
    try:
        b"a".decode(encoding or "utf-8", errors="replace")
    except (LookupError, ValueError):
        raise UsageError(f"unknown encoding {encoding!r}; try utf-8, cp1252 or gbk") from None
    return marked_encoding(data) or encoding or "utf-8"
