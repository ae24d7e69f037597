"""Cuts the document of one part out of a document of several."""

import copy
import functools

from ppplugin.formats.b2mml import envelope
from ppplugin.formats.b2mml.elements import Element, with_comments
from ppplugin.io.document import Document
from ppplugin.io.xmltree import parse_xml


def definition_alone(name: str, data: bytes, encoding: str | None, position: int) -> Element:
    """A copy of the definition, in its envelope without the other parts and their wrappers."""
    return _taken_apart(name, data, encoding).assemble(position)


class _Pieces:
    """A document cut at each element that leads to a part, so that a part costs only its size."""

    def __init__(self, document: Document) -> None:
        self._root = parse_xml(document)
        definitions = envelope.find_definitions(document, self._root)
        self._paths = [[*reversed(list(each.iterancestors())), each][1:] for each in definitions]
        parts = (
            p
            for p, each in zip(self._paths, definitions, strict=True)
            if envelope.has_segments(each)
        )
        self._nodes = {each: with_comments(each) for path in parts for each in path}
        leaving = {node for nodes in self._nodes.values() for node in nodes}
        self._places: dict[Element, int] = {}
        for parent in {each.getparent() for each in self._nodes}:
            staying = 0
            for child in parent if parent is not None else ():
                self._places[child] = staying
                staying += child not in leaving
        for node in leaving:
            if (parent := node.getparent()) is not None:
                parent.remove(node)

    def assemble(self, position: int) -> Element:
        element = copy.deepcopy(self._root.getroottree()).getroot()
        for piece in self._paths[position]:
            nodes, at = self._nodes[piece], self._places[piece]
            copies = [copy.deepcopy(each) for each in nodes]
            element[at:at] = copies
            element = copies[nodes.index(piece)]
        return element


@functools.lru_cache(maxsize=1)
def _taken_apart(name: str, data: bytes, encoding: str | None) -> _Pieces:
    return _Pieces(Document(name, data, encoding))
