"""Bytes to text, for every reader."""

import codecs
import re
from dataclasses import dataclass

from ppplugin.errors import Fault, InvalidInputError, UsageError
from ppplugin.questions import Question, as_flag, question

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
_OTHER_PAGES = ("gbk", "cp932", "cp949", "cp950", "cp1251", "cp1250", _WESTERN)
_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,23}")
# What Western text does not hold: bytes that cp1252 lacks or keeps for rare signs, long runs of
# accented letters, words made of nothing else, and the UTF-8 form of a letter.
_NOT_WESTERN = re.compile(
    rb"[\x81\x83\x86-\x88\x8b\x8d\x8f\x90\x98\x9b\x9d]|[\xa1-\xff]{4}"
    rb"|(?<![A-Za-z\x80-\xff])(?:[\xc0-\xff][\xa1-\xff]|[\xa1-\xaa\xac-\xbf][\xc0-\xd7\xd9-\xff])"
    rb"[\xa1-\xff]?(?![A-Za-z\x80-\xff])"
    rb"|[\xc2-\xc5][\x80-\xbf]|[\xe0-\xef][\x80-\x9f\xa1-\xbf][\x80-\xbf]"
)


@dataclass(frozen=True)
class Decoded:
    """Text, and any warning about how it was decoded, for `Source.notes`."""

    text: str
    notes: tuple[str, ...] = ()
    encoding: str = "utf-8"


def marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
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
    return _trim(data.decode(_choose(data, encoding), errors="replace"))


def decode(name: str, data: bytes, encoding: str | None) -> Decoded:
    """Decode the whole of a file, or say where that fails.

    A byte-order mark wins, then the named encoding, then UTF-8. Bytes that fit none of these are
    taken as cp1252, with a note, only if they look like Western text.
    """
    chosen = _choose(data, encoding)
    marked = marked_encoding(data) is not None
    try:
        text = _trim(data.decode(chosen))
    except UnicodeDecodeError as error:
        if not marked and encoding is None:
            return _decode_legacy(name, data, error.start)
        line = data[: error.start].decode(chosen, errors="replace").count("\n") + 1
        doubt = f"this is not {chosen.removesuffix('-sig')} text"
        other = as_flag("--encoding", "NAME", open=True), "with another encoding"
        message = (
            f"{doubt}; save it again" if marked else question(doubt, other, mend="save it as UTF-8")
        )
        raise InvalidInputError(name, [Fault(message, f"line {line}")]) from None
    if encoding and not marked and not data.isascii():
        as_utf8 = _attempt(data, "utf-8")
        if as_utf8 is not None and _trim(as_utf8) != text:
            cure = "leave --encoding out if names look wrong"
            return Decoded(text, (f"read as {encoding}, but it looks like UTF-8; {cure}",), chosen)
    return Decoded(text, (), chosen)


def encode_like(text: str, data: bytes, encoding: str) -> bytes:
    """Encode a text as `decode` found the data to be, with the same marks around it."""
    mark = next((each for each, _ in _MARKS if data.startswith(each)), b"")
    if mark and encoding != "utf-8-sig":
        encoding += "-le" if mark.startswith(codecs.BOM_UTF16_LE) else "-be"
    encoding = encoding.removesuffix("-sig")
    end = "\x1a".encode(encoding)
    return mark + text.encode(encoding) + end * data.endswith(end)


def _decode_legacy(name: str, data: bytes, start: int) -> Decoded:
    place = "line " + str(data.count(b"\n", 0, start) + 1)
    found = _WORD.search(data, max(start - 20, 0))
    word = found[0] if found else b""
    if not _NOT_WESTERN.search(data):
        note = (
            f"{place}: this is not UTF-8, so it was read as Windows Western text ({_WESTERN}),"
            f" which gives {word.decode(_WESTERN)!r}; if that is wrong, pass --encoding"
        )
        return Decoded(_trim(data.decode(_WESTERN)), (note,), _WESTERN)
    pages = [page for page in _OTHER_PAGES if _attempt(data, page) is not None]
    words = {page: word.decode(page, errors="ignore") for page in pages}
    readings = [f"{page} ({each!r})" for page, each in words.items()]
    choices = f"one of {', '.join(readings)}" if readings else "the name of its code page"
    doubt = "this is not UTF-8, and the bytes do not tell which encoding it is; save it as UTF-8"
    answers = [(as_flag("--encoding", page), f"for {each!r}") for page, each in words.items()]
    answers = answers or [(as_flag("--encoding", "NAME", open=True), "")]
    message = Question(f"{doubt}, or pass --encoding with {choices}", doubt, answers)
    raise InvalidInputError(name, [Fault(message, place)])


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _trim(text: str) -> str:
    """Remove a second byte-order mark, and the end-of-file mark of DOS."""
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _choose(data: bytes, encoding: str | None) -> str:
    try:
        b"a\xff".decode(encoding or "utf-8", errors="replace")
    except (LookupError, ValueError):
        raise UsageError(f"unknown encoding {encoding!r}; try utf-8, cp1252 or gbk") from None
    return marked_encoding(data) or encoding or "utf-8"
