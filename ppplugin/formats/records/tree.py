"""An XML or JSON export as one kind of tree, in which each node knows its place in the text.

The text has passed its real parser before, so the patterns here meet only what is well formed. They
are needed because neither parser tells where a value ends, which writing back has to know.
"""

import json
import re
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from sys import intern
from typing import Literal

from ppplugin.formats.headers.vocabularies import OPERATIONS
from ppplugin.formats.native import json_parse
from ppplugin.formats.quantities import is_figure
from ppplugin.formats.table.grid import Log, column_letters
from ppplugin.io.document import Document
from ppplugin.io.text import Decoded

MOST_NODES = 8_000_000

_XML = re.compile(
    r"""<!--.*?-->|<\?.*?\?>|<!\[CDATA\[(?P<data>.*?)\]\]>|<!(?:[^>"']++|"[^"]*+"|'[^']*+')*+>"""
    r"""|(?P<close></[^>]*+>)|<(?P<tag>[^\s/>]++)(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""",
    re.DOTALL,
)
_ATTRIBUTE = re.compile(r"""(\s++)([^\s=]++)\s*+=\s*+("[^"]*+"|'[^']*+')""")
_REFERENCE = re.compile(r"&(#x|#)?(\w+);")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_JSON = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[\]{}]|[^\s,:\[\]{}"]++')


@dataclass(eq=False, slots=True)
class Node:
    """An element or attribute, or a JSON value with its key. An entry of a list has no name.

    Its text runs from `start` to `end`, and that of its value over `inner`. From `lead` to `trail`
    it includes the blanks and comments that belong to it.
    """

    name: str
    form: Literal["element", "attribute", "object", "list", "string", "bare"]
    parent: "Node | None" = field(repr=False)
    start: int
    end: int = 0
    inner: tuple[int, int] = (0, 0)
    lead: int = 0
    trail: int = 0
    value: str = ""
    children: "list[Node]" = field(default_factory=list, repr=False)

    def ancestors(self) -> Iterator["Node"]:
        """Yield the nodes around this one, from the inside out."""
        node = self.parent
        while node is not None:
            yield node
            node = node.parent

    def walk(self) -> Iterator["Node"]:
        """Yield this node and all within it, in the order of the text."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += node.children[::-1]


@dataclass(frozen=True)
class Tree:
    """A whole export."""

    document: Document
    decoded: Decoded
    root: Node

    @property
    def is_xml(self) -> bool:
        """Whether it is XML, and not JSON."""
        return self.root.form == "element"

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer(r"\r\n?|\n", self.decoded.text))]

    def line(self, node: Node) -> str:
        """Name a node's place, as `line 12`."""
        return f"line {bisect(self._line_starts, node.start)}"


def tree_of(format: str, document: Document, log: Log) -> Tree:
    """Return the tree of an export in the format `xml-records` or `json-records`."""
    tree = xml_tree(document) if format == "xml-records" else json_tree(document)
    for note in tree.decoded.notes:
        log.note("", note)
    return tree


def xml_tree(document: Document) -> Tree:
    """Read an XML file as a tree. Names lose their prefixes."""
    from ppplugin.io.xmltree import decode_xml, parse_xml

    count = document.data.count
    _check_size(document, count(b"<") - count(b"</") + count(b'="') + count(b"='"))
    parse_xml(document)
    decoded = decode_xml(document)
    text, top = decoded.text, Node("", "list", None, 0)
    # `free` is where the blanks and comments begin that no node has claimed yet.
    node, at, free = top, 0, 0
    values: list[list[str]] = [[]]
    for found in _XML.finditer(text):
        between, at = text[at : found.start()], found.end()
        if found["data"] is not None or between.strip():
            values[-1] += [_unescaped(between), found["data"] or ""]
            free = found.start() if found["data"] is None else at
        if found["tag"]:
            node = _element(found, node, free)
            values.append([])
            free = at
        if found["close"] or (found["tag"] and found[0].endswith("/>")):
            node.inner = (node.inner[0], max(found.start(), node.inner[0]))
            node.value = intern("".join(values.pop()).strip())
            node.end = node.trail = free = at
            node = node.parent or top
        elif _is_trailing_comment(found, between, node):
            node.children[-1].trail = free = at
    top.children[0].parent = None
    return Tree(document, decoded, top.children[0])


def _is_trailing_comment(found: re.Match[str], before: str, parent: Node) -> bool:
    """Return whether this is a comment on the line of the last element, to which it then belongs.

    `before` is the text since the last markup.
    """
    if not found[0].startswith("<!--") or not parent.children or before.strip(" \t"):
        return False
    return parent.children[-1].trail == found.start() - len(before)


def _element(tag: re.Match[str], parent: Node, lead: int) -> Node:
    name = intern(tag["tag"].rpartition(":")[2])
    node = Node(name, "element", parent, tag.start(), inner=(tag.end(), tag.end()), lead=lead)
    parent.children.append(node)
    for each in _ATTRIBUTE.finditer(tag.string, tag.end("tag"), tag.end()):
        if not re.match(r"xmlns(:|$)|xsi:|xml:", each[2]):
            name, end = intern(each[2].rpartition(":")[2]), each.end()
            inner, value = (each.start(3) + 1, end - 1), _unescaped(each[3][1:-1])
            node.children.append(
                Node(name, "attribute", node, each.end(1), end, inner, each.start(), end, value)
            )
    return node


def _unescaped(text: str) -> str:
    def character(found: re.Match[str]) -> str:
        return (
            chr(int(found[2], 16 if found[1] == "#x" else 10)) if found[1] else _ENTITIES[found[2]]
        )

    return _REFERENCE.sub(character, text)


def json_tree(document: Document) -> Tree:
    """Read a JSON file as a tree."""
    decoded = json_parse.load(document).decoded
    _check_size(document, decoded.text.count(","))
    node = top = Node("", "list", None, 0)
    key: re.Match[str] | None = None
    for found in _JSON.finditer(decoded.text):
        token = found[0]
        if token in "]}":
            node.end = node.trail = found.end()
            _name_cells(node)
            node = node.parent or top
        elif node.form == "object" and key is None:
            key = found
        else:
            name, start = (json.loads(key[0]), key.start()) if key else ("", found.start())
            child = Node(
                intern(name), "bare", node, start, found.end(), found.span(), start, found.end()
            )
            node.children.append(child)
            key = None
            if token in "[{":
                child.form, node = "list" if token == "[" else "object", child
            elif token[0] == '"':
                child.form, child.value = "string", intern(json.loads(token))
            elif token != "null":
                child.value = intern(token)
    top.children[0].parent = None
    return Tree(document, decoded, top.children[0])


def _name_cells(node: Node) -> None:
    """Turn rows that are lists into records, if a first row or a list `columns` heads them."""
    if node.form == "list":
        body, (header, *rows) = node, node.children or [node]
    else:
        own = {each.name: each for each in node.children}
        header, body = own.get("columns", node), own.get("data") or own.get("rows") or node
        rows = body.children
    if all(each.form == "list" for each in (header, body, *rows)) and _is_header(header, rows):
        body.children, names = rows, [each.value for each in header.children]
        for row in rows:
            row.form = "object"
            for at, cell in enumerate(row.children):
                cell.name = names[at] if at < len(names) else column_letters(at)


def _is_header(header: Node, rows: Sequence[Node]) -> bool:
    """Return whether a list is a header: different words, above rows that have figures.

    Two words alone may be a pair of operations, so they count only if both are known headers.
    """
    names = {each.value for each in header.children if each.value and not is_figure(each.value)}
    is_wide = len(names) > 2 or len(OPERATIONS.roles(list(names))) == 2
    has_figures = any(is_figure(cell.value) for row in rows for cell in row.children)
    return is_wide and has_figures and len(names) == len(header.children)


def _check_size(document: Document, values: int) -> None:
    if values > MOST_NODES:
        raise document.error(f"it holds values past the limit of {MOST_NODES:,}; split it")
