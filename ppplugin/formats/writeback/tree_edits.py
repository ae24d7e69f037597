"""Edits of an export's tree, made in its text, so that all else stays character for character."""

import json
import re
from itertools import pairwise
from xml.sax.saxutils import escape

from ppplugin.formats.records.tree import Node, Tree

_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")
_IN_ATTRIBUTE = {'"': "&quot;", "'": "&apos;", "\n": "&#10;"}


class TreeEdits:
    """Collects edits, and spells the result."""

    def __init__(self, tree: Tree) -> None:
        self._tree, self._text = tree, tree.decoded.text
        self._values: dict[Node, str] = {}
        self._places: dict[Node, Node | None] = {}
        self._removed: set[Node] = set()
        self._repeats: dict[Node, list[tuple[Node, str]]] = {}
        self._added: dict[Node, list[str]] = {}
        self._touched: set[Node] = set()
        self._ready: dict[Node, str] = {}

    def put(self, node: Node, value: str) -> None:
        """Give a node another value, of the type that it has."""
        if node.parent is not None:
            self._values[node] = value
            self._touch(node)

    def remove(self, node: Node) -> None:
        """Drop a node. The comments around it stay."""
        self._removed.add(node)
        self._touch(node)

    def move(self, node: Node, place: Node) -> None:
        """Put a node where one of its siblings stands."""
        if node is not place:
            self._places[place] = node
            self._touch(place)

    def repeat(self, entry: Node, node: Node, value: str) -> None:
        """Add a copy behind an entry of a list, with another value in one of its nodes."""
        self._repeats.setdefault(entry, []).append((node, value))
        self._touch(node)

    def add(self, holder: Node, like: Node, value: str) -> None:
        """Give a record a further field, shaped like that of another record."""
        is_attribute = like.form == "attribute"
        if alike := [
            each for each in holder.children if (each.form == "attribute") == is_attribute
        ]:
            self._added.setdefault(alike[-1], []).append(self._with_value(like, value))
            self._touch(alike[-1])

    def text(self) -> str:
        """Return the whole text, with the edits made."""
        root = self._tree.root
        # From the inside out, since a file may nest deeper than Python's calls do.
        for node in sorted(self._touched, key=lambda each: -each.start):
            self._ready[node] = self._spelled(node)
        return self._text[: root.start] + self._spelled(root) + self._text[root.end :]

    def _touch(self, node: Node) -> None:
        for each in (node, *node.ancestors()):
            self._touched.add(each)

    def _spelled(self, node: Node) -> str:
        text = self._text
        if node in self._ready:
            return self._ready.pop(node)
        if node not in self._touched:
            return text[node.start : node.end]
        if node in self._values:
            return self._with_value(node, self._values[node])
        if not node.children:
            return text[node.start : node.end]
        return self._with_children(node)

    def _with_value(self, node: Node, value: str) -> str:
        """Return a node's text with another value in it."""
        start, end = node.inner
        before, behind = self._text[node.start : start], self._text[end : node.end]
        return before + self._value(node, value) + behind

    def _with_children(self, node: Node) -> str:
        """Return a node's text with its children moved, dropped and repeated."""
        text, children = self._text, node.children
        head, tail = text[node.start : children[0].lead], text[children[-1].trail : node.end]
        gaps = [text[a.trail : b.lead] for a, b in pairwise(children)]
        placed = [self._places.get(each) or each for each in children]
        if self._tree.is_xml:
            pairs = zip(placed, [*gaps, tail], strict=True)
            return head + "".join(self._xml(each) + gap for each, gap in pairs)
        entries = [own for e in placed if e not in self._removed for own in self._copies(e)]
        if not entries:
            return head.rstrip() + tail.lstrip()
        # Further entries are parted as the last ones were, or as the first is from its bracket.
        gaps += [gaps[-1] if gaps else "," + (head[len(head.rstrip()) :] or " ")] * len(entries)
        body = "".join(each + gap for each, gap in zip(entries[:-1], gaps, strict=False))
        return head + body + entries[-1] + tail

    def _xml(self, node: Node) -> str:
        before, behind = self._text[node.lead : node.start], self._text[node.end : node.trail]
        if node in self._removed:
            return before.rstrip() + behind
        return before + before[len(before.rstrip()) :].join(self._copies(node)) + behind

    def _copies(self, entry: Node) -> list[str]:
        copies = [self._spelled(entry)]
        for node, value in self._repeats.get(entry, ()):
            self._values[node] = value
            copies.append(self._spelled(entry))
        return [*copies, *self._added.get(entry, ())]

    def _value(self, node: Node, value: str) -> str:
        """Return a value as it is written in this node."""
        old = self._text[slice(*node.inner)]
        if not self._tree.is_xml:
            if node.form == "bare" and (not value or _NUMBER.fullmatch(value)):
                return value or "null"
            return json.dumps(value, ensure_ascii=old.isascii())
        if node.form == "element" and (found := _own_text(node, old)) and "]]>" not in value:
            plain = "<![CDATA[" in old[: found.start()]
            return (
                old[: found.start()]
                + (value if plain else self._escaped(value))
                + old[found.end() :]
            )
        return self._escaped(value)

    def _escaped(self, value: str) -> str:
        encoding = self._tree.decoded.encoding
        return escape(value, _IN_ATTRIBUTE).encode(encoding, "xmlcharrefreplace").decode(encoding)


def _own_text(node: Node, inner: str) -> re.Match[str] | None:
    """Find an element's value, between any blanks, comments and marks of CDATA."""
    pattern = r"(?:\s++|<!--.*?-->|<!\[CDATA\[)*+"
    start = re.match(pattern, inner, re.DOTALL)
    return re.compile(re.escape(node.value)).match(inner, start.end() if start else 0)
