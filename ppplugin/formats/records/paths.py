"""Follows the paths of `--rows` and `--column`. Nothing that a file holds is ever taken as one."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from ppplugin.formats.records.tree import Node, Tree

_EVERY_ENTRY = re.compile(r"\[\*?\]|/text\(\)$|\{[^{}]*\}")
_XPATH = re.compile(r"[\[(|]|::")
_PREFIX = re.compile(r"""("[^"]*"|'[^']*')|\{[^{}]*\}|[\w.-]+:(?!:)""")
_STEP = re.compile(r"//|\.\.|\[\d{1,9}\]|[^/.\[]+")


class Paths:
    """Finds nodes by an XPath or a dotted path, with or without namespace prefixes."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree

    def records(self, path: str) -> list[Node]:
        """The records at a path, which may leave out its start."""
        root = self._tree.root
        found = self._follow(path, [root]) or self._follow(f"//{path.lstrip('/$.')}", [root])
        return [each for each in _entries(found) if each.children]

    def fields(self, path: str, records: Sequence[Node]) -> list[Node]:
        """The nodes at a path from the records; else from what lies around, or within, them."""
        around = records
        while around:
            if found := self._follow(path, around):
                return _entries(found)
            around = _parents(around)
        within = path.lstrip("/$.")
        return _entries(
            self._follow(f".//{within}", records) or self._follow(f"//{within}", records)
        )

    def _follow(self, path: str, nodes: Sequence[Node]) -> list[Node]:
        plain = _EVERY_ENTRY.sub("", path)
        if self._tree.is_xml and _XPATH.search(plain):
            return self._evaluate(_PREFIX.sub(lambda found: found[1] or "", path), nodes)
        if plain.startswith(("/", "$")):
            # An XML path starts above the root element, and a JSON path in the outermost value.
            root = self._tree.root
            nodes = [Node("", "object", None, 0, children=[root]) if self._tree.is_xml else root]
        for step in _STEP.findall(plain.removeprefix("$")):
            nodes = self._step(step, nodes)
        return list(nodes)

    def _step(self, step: str, nodes: Sequence[Node]) -> list[Node]:
        if step == "..":
            return _parents(nodes)
        if step == "//":
            inner = (each for node in nodes for each in node.walk() if each.children)
            return [each for each in dict.fromkeys(inner) if each.form != "list"]
        if all(each.form == "list" for each in nodes) and re.fullmatch(r"\[?\d{1,9}\]?|\*", step):
            at = slice(None) if step == "*" else slice(first := int(step.strip("[]")), first + 1)
            return [each for node in nodes for each in node.children[at]]
        children = [each for node in _entries(nodes) for each in node.children]
        if self._tree.is_xml:
            if step[0] == "@" or step == "*":
                children = [e for e in children if (e.form == "attribute") == (step[0] == "@")]
            step = step.removeprefix("@").rpartition(":")[2]
        named = [each for each in children if step in (each.name, "*")]
        return named or [each for each in children if each.name.casefold() == step.casefold()]

    def _evaluate(self, path: str, nodes: Sequence[Node]) -> list[Node]:
        from lxml import etree

        elements, by_element = self._elements
        try:
            query = etree.XPath(path, regexp=False)
            starts = [self._tree.root] if path.startswith("/") else nodes
            results: list[Any] = [query(elements[each]) for each in starts]
        except (etree.XPathError, ValueError):
            return []
        found: dict[Node, None] = {}
        for each in (each for result in results if isinstance(result, list) for each in result):
            if (
                node := by_element.get(each.getparent() if hasattr(each, "attrname") else each)
            ) is None:
                continue
            name = getattr(each, "attrname", None)
            own = (a for a in node.children if a.form == "attribute" and a.name == name)
            found[next(own, node)] = None
        return sorted(found, key=lambda each: each.start)

    @cached_property
    def _elements(self) -> tuple[dict[Node, Any], dict[Any, Node]]:
        """The parser's elements without their namespaces, by node, and the other way round."""
        from ppplugin.io.xmltree import parse_xml

        nodes = [each for each in self._tree.root.walk() if each.form == "element"]
        elements = dict(zip(nodes, list(parse_xml(self._tree.document).iter("{*}*")), strict=True))
        for node, element in elements.items():
            element.tag = node.name
            element.attrib.update({a.name: a.value for a in node.children if a.form == "attribute"})
        return elements, {element: node for node, element in elements.items()}


def _entries(nodes: Iterable[Node]) -> list[Node]:
    """The nodes, with each list replaced by what it holds."""
    return [
        e for each in nodes for e in (_entries(each.children) if each.form == "list" else [each])
    ]


def _parents(nodes: Iterable[Node]) -> list[Node]:
    found = (next((a for a in each.ancestors() if a.form != "list"), None) for each in nodes)
    return [each for each in dict.fromkeys(found) if each]
