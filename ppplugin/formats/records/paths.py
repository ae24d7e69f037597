"""Follows the paths of `--rows` and `--column`. Nothing that a file holds is ever taken as one.

A plain path is made of names, and stands for a kind of field. An XPath with a condition or an axis
may give each record something else, so it is worked out for each.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias

from ppplugin.formats.records.tree import MOST_NODES, Node, Tree

# What a path gives for each record.
Found: TypeAlias = dict[Node, list[Node]]

_EVERY_ENTRY = re.compile(r"\[\*?\]|/text\(\)$|\{[^{}]*\}")
_XPATH = re.compile(r"[\[(|]|::")
_PREFIX = re.compile(r"""("[^"]*"|'[^']*')|\{[^{}]*\}|[\w.-]+:(?!:)""")
_STEP = re.compile(r"//|\.\.|[/.]|\[\d{1,9}\]|@?[^/.\[\]@]+")


class _PathError(Exception):
    """A path cannot be followed. The message says why, and what to do."""


class Paths:
    """Finds nodes by an XPath or a dotted path, with or without namespace prefixes."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree

    def is_xpath(self, path: str) -> bool:
        """Return whether the path is more than names."""
        return self._tree.is_xml and _XPATH.search(_EVERY_ENTRY.sub("", path)) is not None

    def records(self, path: str) -> list[Node]:
        """Return the records at a path, which may leave out its start."""
        root = self._tree.root
        try:
            found = self._follow(path, [root]) or self._anywhere(path, "//", [root])
        except _PathError as error:
            raise self._tree.document.error(f"--rows {path!r} {error}") from None
        return [each for each in _entries(found) if each.children]

    def fields(
        self, path: str, records: Sequence[Node], may_lack: bool
    ) -> tuple[list[Node], Found]:
        """Return the nodes that a path names; and for an XPath, what it gives for each record.

        Nothing is returned for a source that may be the name of a property instead.
        """
        try:
            found = self._for_each(path, records) if self.is_xpath(path) else {}
            nodes = _not_of_others(found) if found else self._nearest(path, records)
            if not found:
                _check_result(path, nodes, records, may_lack)
        except _PathError as error:
            if self._is_name(path):
                return [], {}
            raise self._tree.document.error(f"the path {path!r} {error}") from None
        return nodes, found

    def _is_name(self, path: str) -> bool:
        """Return whether the source is a name in the file, as in `<Field name="Time (s)">`."""
        name = re.escape(path.rpartition(".")[2] or path)
        return re.search(f"""["'>]\\s*{name}\\s*["'<]""", self._tree.decoded.text, re.I) is not None

    def _nearest(self, path: str, records: Sequence[Node]) -> list[Node]:
        """Return the nodes at a path from the records; else from around them, or within them."""
        if records and "::" in path:
            return []
        starts = around = records or [self._tree.root]
        while around:
            if found := self._follow(path, around):
                return _entries(found)
            around = _parents(around)
        return _entries(self._anywhere(path, ".//", starts) or self._anywhere(path, "//", starts))

    def _anywhere(self, path: str, start: str, nodes: Sequence[Node]) -> list[Node]:
        """Return the nodes at a path whose start was left out."""
        rest = path.lstrip("/$.")
        return self._follow(start + rest, nodes) if rest and rest[0] != "(" else []

    def _for_each(self, path: str, records: Sequence[Node]) -> Found:
        """Return what an XPath gives for each record, or nothing if it gives none anything."""
        if path.lstrip("(").startswith("/"):
            results: Iterator[list[Node]] = _shared_out(self._follow(path, records), records)
        else:
            results = self._evaluated(path, records)
        found, count = {}, 0
        for record, nodes in zip(records, results, strict=True):
            found[record], count = nodes, count + len(nodes)
            if count > MOST_NODES:
                raise _PathError(f"gives values past the limit of {MOST_NODES:,}; narrow it")
        return found if count else {}

    def _follow(self, path: str, nodes: Sequence[Node]) -> list[Node]:
        root = self._tree.root
        if self.is_xpath(path):
            results = self._evaluated(path, [root] if path.lstrip("(")[:1] == "/" else nodes)
            return sorted({each for own in results for each in own}, key=lambda each: each.start)
        rest = _EVERY_ENTRY.sub("", path)
        if rest.startswith(("/", "$")):
            # An XML path starts above the root element, and a JSON path in the outermost value.
            nodes = [Node("", "object", None, 0, children=[root]) if self._tree.is_xml else root]
        rest = rest.removeprefix("$")
        while rest:
            step = _first_step(rest, nodes)
            nodes, rest = self._step(step, nodes), rest[len(step) :]
        return self._with_prefix(path, nodes)

    def _step(self, step: str, nodes: Sequence[Node]) -> Sequence[Node]:
        """Follow one step of a path from these nodes."""
        if step in ("/", "."):
            return nodes
        if step == "..":
            return _parents(nodes)
        if step == "//":
            return _all_within(nodes)
        if re.fullmatch(r"\[?\d{1,9}\]?|\*", step) and all(each.form == "list" for each in nodes):
            return _at_index(step, nodes)
        return self._named(step, [each for node in _entries(nodes) for each in node.children])

    def _named(self, step: str, children: Sequence[Node]) -> list[Node]:
        """Return the children that a step names: exactly, or else in another letter case."""
        name = step.removeprefix("@").rpartition(":")[2] if self._tree.is_xml else step
        named = [each for each in children if name in (each.name, "*")]
        named = named or [each for each in children if each.name.casefold() == name.casefold()]
        is_attribute = self._tree.is_xml and step[0] == "@"
        of_form = [each for each in named if (each.form == "attribute") == is_attribute]
        # A dotted path may leave out the `@` of an attribute.
        return of_form if of_form or is_attribute or step == "*" else named

    def _with_prefix(self, path: str, nodes: Iterable[Node]) -> list[Node]:
        """Keep `a:time` apart from `b:time`, if the file uses the path's own prefix."""
        last, text = re.search(r"(?<!:)[\w-]+:[\w.-]+$", path), self._tree.decoded.text
        if last is None or not self._tree.is_xml or last[0] not in text:
            return list(nodes)
        return [e for e in nodes if text.startswith(last[0], e.start + (e.form == "element"))]

    def _evaluated(self, path: str, starts: Sequence[Node]) -> Iterator[list[Node]]:
        """Yield what an XPath gives from each start."""
        from lxml import etree

        try:
            query = etree.XPath(_PREFIX.sub(lambda found: found[1] or "", path), regexp=False)
            for start in starts:
                result = query(self._elements[0][start])
                if not isinstance(result, list):
                    raise _PathError("works out a value; name an element or an attribute instead")
                yield list(map(self._node, result))
        except (etree.XPathError, ValueError) as error:
            raise _PathError(f"is malformed ({error}); correct it") from None

    def _node(self, result: Any) -> Node:
        """Return the node of an element, an attribute, or the whole text of an element."""
        is_text = isinstance(result, str)
        node = self._elements[1].get(result.getparent() if is_text else result)
        if node and is_text:
            node = _holder_of_text(node, result)
        if node is None:
            raise _PathError("gives no whole field; name an element or an attribute")
        return node

    @cached_property
    def _elements(self) -> tuple[dict[Node, Any], dict[Any, Node]]:
        """The parser's elements without their namespaces, by node, and the other way round."""
        from ppplugin.io.xmltree import parse_xml

        nodes = [each for each in self._tree.root.walk() if each.form == "element"]
        elements = dict(zip(nodes, list(parse_xml(self._tree.document).iter("{*}*")), strict=True))
        for node, element in elements.items():
            element.tag = node.name
            element.attrib.clear()
            element.attrib.update({a.name: a.value for a in node.children if a.form == "attribute"})
        return elements, {element: node for node, element in elements.items()}


def _first_step(path: str, nodes: Sequence[Node]) -> str:
    """Return the start of a plain path. A name that the nodes hold may have dots in it."""
    found, at = _STEP.match(path), "@" * path.startswith("@")
    if found is None or found[0] not in ("//", "..", "/", "."):
        names = {at + child.name for node in _entries(nodes) for child in node.children}
        ends = [each.start() for each in re.finditer(r"[/.\[]|$", path)]
        if whole := [path[:end] for end in ends if end and path[:end] in names]:
            return whole[-1]
    if found is None:
        raise _PathError(f"is malformed at {path[:20]!r}; correct it")
    return found[0]


def _shared_out(nodes: Sequence[Node], records: Sequence[Node]) -> Iterator[list[Node]]:
    """Yield for each record those of the nodes that lie in it, or else nearest around it."""
    within: Found = {}
    for node in nodes:
        for holder in (node, *node.ancestors()):
            within.setdefault(holder, []).append(node)
    are_own = not within.keys().isdisjoint(records)
    for record in records:
        holders = [record] if are_own else record.ancestors()
        yield next((within[each] for each in holders if each in within), [])


def _not_of_others(found: Found) -> list[Node]:
    """Return the nodes, less those that a record has taken from another record."""
    owners = (
        (node, next((each for each in (node, *node.ancestors()) if each in found), record), record)
        for record, nodes in found.items()
        for node in nodes
    )
    return list(dict.fromkeys(node for node, owner, record in owners if owner is record))


def _lie_within(nodes: Sequence[Node], records: Sequence[Node]) -> bool:
    return not set(records).isdisjoint(each for node in nodes for each in node.ancestors())


def _entries(nodes: Iterable[Node]) -> list[Node]:
    """Return the nodes, with each list replaced by what it holds."""
    return [
        e for each in nodes for e in (_entries(each.children) if each.form == "list" else [each])
    ]


def _check_result(
    path: str, nodes: Sequence[Node], records: Sequence[Node], may_lack: bool
) -> None:
    """Refuse a path that finds nothing, or that leads from each record to all of them."""
    is_path = re.search(r"[/@\[]|::", path) and not re.fullmatch("@[A-Z]{1,3}", path)
    if is_path and not (nodes or may_lack):
        raise _PathError("finds nothing; correct it")
    if len(records) > 1 and path.startswith("..") and _lie_within(nodes, records):
        raise _PathError("leads to all the records; start it from the record itself")


def _holder_of_text(element: Node, text: Any) -> Node | None:
    """Return the attribute or the element whose whole value is a text that XPath has found."""
    if text.is_attribute:
        attributes = (each for each in element.children if each.form == "attribute")
        return next((each for each in attributes if each.name == text.attrname), None)
    return None if text.is_tail or text.strip() != element.value else element


def _all_within(nodes: Sequence[Node]) -> list[Node]:
    """Return the nodes with fields, at any depth, each once."""
    inner = (each for node in nodes for each in node.walk() if each.children)
    return [each for each in dict.fromkeys(inner) if each.form != "list"]


def _at_index(step: str, lists: Sequence[Node]) -> list[Node]:
    """Return one entry of each list for a step such as `[2]`, or all entries for `*`."""
    at = slice(None) if step == "*" else slice(first := int(step.strip("[]")), first + 1)
    return [each for node in lists for each in node.children[at]]


def _parents(nodes: Iterable[Node]) -> list[Node]:
    found = (next((a for a in each.ancestors() if a.form != "list"), None) for each in nodes)
    return [each for each in dict.fromkeys(found) if each]
