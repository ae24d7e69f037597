"""The one XML parser. It loads no entity, no DTD and nothing from the network."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from lxml import etree

from ppplugin.io import text
from ppplugin.io.document import Document
from ppplugin.questions import as_flag, question

_DECLARATION = re.compile(r"([\s\ufeff]*+)(<\?xml\s[^>]*+>)?")
_ENCODING = re.compile(r"""encoding\s*=\s*["']([^"']*)["']""")
_DOCTYPE = re.compile(
    r"""(?:\s++|<!--.*?-->|<\?.*?\?>)*+"""
    r"""(?P<doctype><!DOCTYPE(?:[^\[>"']++|"[^"]*+"|'[^']*+')*+(?:\[\s*+\]\s*+)?(?P<end>>)?)""",
    re.DOTALL,
)
_SAFE: dict[str, Any] = {
    "encoding": "utf-8",
    "resolve_entities": False,
    "load_dtd": False,
    "no_network": True,
}
_CHUNK_BYTES = 2**16
_COUNTED_LINES = 65_535
_CURES = (
    ("Excessive depth", "the elements nest past the limit of 256 levels; flatten them"),
    ("EntityRef", "a bare & is not allowed in XML; write it as &amp;"),
    ("Unescaped '<'", "a bare < is not allowed in a value; write it as &lt;, or close the quotes"),
    ("Entity '", "{}; entities are not loaded, so write the character or text itself"),
    ("Premature end", "the file is cut short ({}); export it again"),
    ("", "this is not well-formed XML ({}); correct it in an editor"),
)


def parse_xml(document: Document) -> etree._Element:
    """Return the root element, or raise an `InvalidInputError` with the line of the fault."""
    return read_xml(document)[0]


def read_xml(document: Document) -> tuple[etree._Element, tuple[str, ...]]:
    """Return the root element, and any warning about the encoding, for `Source.notes`."""
    with _source(document) as (data, notes):
        return etree.fromstring(data, etree.XMLParser(**_SAFE)), notes


def stream_xml(
    document: Document, tag: str, take: Callable[[etree._Element], None]
) -> etree._Element:
    """Pass each element with this tag to `take` and drop it, to save memory. Return the root."""
    parser = etree.XMLPullParser(events=["end"], tag=tag, **_SAFE)
    with _source(document) as (data, _):
        for start in range(0, len(data), _CHUNK_BYTES):
            parser.feed(data[start : start + _CHUNK_BYTES])
            for element in (each for _, each in parser.read_events()):
                assert isinstance(element, etree._Element)
                take(element)
                element.clear()
        return parser.close()


@contextmanager
def _source(document: Document) -> Iterator[tuple[bytes, tuple[str, ...]]]:
    """Give what the parser is to read, with the warnings, and put its faults into our words."""
    decoded = decode_xml(document)
    source = _without_doctype(document, _declaration_first(decoded.text))
    try:
        yield source.encode(errors="surrogatepass"), decoded.notes
    except etree.XMLSyntaxError as error:
        reason = re.sub(r"\s*, line \d+, column \d+$", "", error.msg or "").strip()
        cure = next(cure for sign, cure in _CURES if sign in reason)
        raise document.error(cure.format(reason), f"line {error.lineno or 1}") from None


def line_of(element: etree._Element) -> str:
    """Name an element's place, as `line 12`."""
    line: int = element.sourceline or 1  # type: ignore[assignment]
    if line > _COUNTED_LINES:
        # Past that, libxml2 gives the line on which the next text ends.
        line -= (element.text or element.tail or "").count("\n")
    return f"line {line}"


def decode_xml(document: Document) -> text.Decoded:
    """Decode an XML file by its byte-order mark, else by `--encoding`, else by its declaration.

    `--encoding` may be meant for other files of a batch, so declared UTF-8 that is UTF-8 stands.
    """
    name, data = document.name, document.data
    if text.marked_encoding(data):
        return text.decode(name, data, None)
    declared = _declared_encoding(document)
    is_utf8 = _decodes(data, "utf-8")
    if declared == "utf-8" and is_utf8:
        return text.decode(name, data, declared)
    if document.encoding or declared in (None, "utf-8", "ascii"):
        return text.decode(name, data, document.encoding)
    if declared == "iso8859-1" and _decodes(data, "cp1252"):
        # Windows programs say Latin-1 and then use cp1252's dashes and euro sign.
        declared = "cp1252"
    if is_utf8 and not data.isascii():
        doubt = f"it declares the encoding {declared}, but its bytes look like UTF-8"
        answers = ((as_flag("--encoding", each), "") for each in ("utf-8", declared))
        raise document.error(question(doubt, *answers, mend="correct the declaration"), "line 1")
    return text.decode(name, data, declared)


def _declared_encoding(document: Document) -> str | None:
    """Return Python's name for the encoding that a file declares."""
    start = _DECLARATION.match(document.head)
    found = _ENCODING.search(start[2] or "") if start else None
    if found is None:
        return None
    try:
        codec = codecs.lookup(found[1]).name
        keeps_ascii = b"<?xml \xff".decode(codec, errors="replace").startswith("<?xml")
    except (LookupError, ValueError):
        if document.encoding or document.data.isascii():
            return None
        problem = f"it declares the unknown encoding {found[1][:40]!r}"
        answer = as_flag("--encoding", "NAME", open=True), "with the right one"
        raise document.error(question(problem, answer), "line 1") from None
    # .NET declares UTF-16 in any XML that it builds as a string, whatever it is then saved as.
    return codec if keeps_ascii else None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _declaration_first(source: str) -> str:
    """Move blank lines behind the declaration, where XML allows them and they still count."""
    source = source.replace("\r\n", "\n").replace("\r", "\n")
    start = _DECLARATION.match(source)
    if start is None:
        return source
    declaration = _ENCODING.sub('encoding="UTF-8"', start[2] or "")
    return declaration + "\n" * start[1].count("\n") + source[start.end() :]


def _without_doctype(document: Document, source: str) -> str:
    """Drop a DOCTYPE that only names a DTD, and refuse one that declares anything.

    With no DOCTYPE left, every entity is an error to the parser, in attributes too.
    """
    found = _DOCTYPE.match(source)
    if found is None:
        return source
    start, end = found.span("doctype")
    if not found["end"] or _DOCTYPE.match(source, end):
        line = source.count("\n", 0, start) + 1
        problem = "entities and other declarations in a DOCTYPE are not loaded"
        cure = "remove the DOCTYPE, and write any entity's text out"
        raise document.error(f"{problem}; {cure}", f"line {line}")
    return source[:start] + " " + "\n" * found["doctype"].count("\n") + source[end:]
