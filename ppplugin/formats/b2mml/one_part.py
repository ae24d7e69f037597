"""Cuts the document of one part out of a document of several.

The document is cut once, as text, so that each part costs only its own size, and the envelope
keeps its namespace prefixes, which lxml may change in an element that it moves.
"""

import functools
import hashlib
import re

from lxml import etree

from ppplugin.formats.b2mml import envelope
from ppplugin.formats.b2mml.elements import Element, with_comments
from ppplugin.io.document import Document
from ppplugin.io.xmltree import parse_xml


def definition_alone(name: str, data: bytes, encoding: str | None, position: int) -> Element:
    """Return one definition in its envelope, without the other parts and their wrappers."""
    document = Document(name, _pieces(name, data, encoding).joined(position), "utf-8")
    found = envelope.find_definitions(document, parse_xml(document))
    return next(filter(envelope.has_segments, found))


class _Pieces:
    """Piece 0 is the document. Each element that leads to a part is cut out as a further piece."""

    def __init__(self, document: Document) -> None:
        root = parse_xml(document)
        numbers: dict[Element, int] = {}
        self._paths: dict[int, list[int]] = {}
        for position, definition in enumerate(envelope.find_definitions(document, root)):
            if envelope.has_segments(definition):
                path = [definition, *definition.iterancestors()][:-1]
                self._paths[position] = [numbers.setdefault(e, len(numbers) + 1) for e in path]
        # No document holds its own digest.
        mark = f"cut-{hashlib.sha256(document.data).hexdigest()}"
        for number, nodes in [(number, with_comments(each)) for each, number in numbers.items()]:
            nodes[0].addprevious(etree.PI(mark, f"start {number}"))
            nodes[-1].addnext(etree.PI(mark, f"end {number}"))
        text = etree.tostring(root.getroottree(), encoding="utf-8")
        first, *rest = re.split(rf"<\?{mark} (start|end) (\d+)\?>".encode(), text)
        # The text of each piece without those cut out of it, and where each stood in its parent.
        self._texts, self._offsets = {0: bytearray(first)}, {}
        around = [0]
        for side, digits, following in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
            if side == b"start":
                self._offsets[int(digits)] = len(self._texts[around[-1]])
                around.append(int(digits))
            else:
                around.pop()
            self._texts.setdefault(around[-1], bytearray()).extend(following)

    def joined(self, position: int) -> bytes:
        """Put one definition back into each of the elements around it, and return that text."""
        inner, at = bytearray(), 0
        for number in (*self._paths[position], 0):
            text = self._texts[number]
            inner, at = text[:at] + inner + text[at:], self._offsets.get(number, 0)
        return bytes(inner)


@functools.lru_cache(maxsize=1)
def _pieces(name: str, data: bytes, encoding: str | None) -> _Pieces:
    return _Pieces(Document(name, data, encoding))
