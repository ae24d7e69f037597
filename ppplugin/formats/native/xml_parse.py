"""XML to the tree of the JSON form, led by the JSON Schema. `xml_spelling` gives the rules."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from lxml import etree

from ppplugin.errors import Fault, did_you_mean, meant
from ppplugin.formats.native.parsed import NotANumber, Parsed, check_entries, past_limit
from ppplugin.formats.native.schema_checks import unknown
from ppplugin.formats.native.schemas import KINDS, Kind, Rule, schema, schema_path, type_of
from ppplugin.formats.native.trees import Tree
from ppplugin.formats.native.xml_spelling import (
    GROUPS,
    MEMBERS,
    PAIR,
    TRANSFER,
    entry_tag,
    text_attribute,
)
from ppplugin.io.document import Document
from ppplugin.io.xmltree import line_of, read_xml
from ppplugin.model.field_checks import Finding
from ppplugin.model.source import FieldPath, Source
from ppplugin.model.structure import MOST_FAULTS

_XSI = "{http://www.w3.org/2001/XMLSchema-instance}"
_HINTS = (f"{_XSI}schemaLocation", f"{_XSI}noNamespaceSchemaLocation")
_NUMBER = re.compile(r"\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*", re.ASCII)
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_ROOTS = {f"ppplugin-{kind}": kind for kind in KINDS}


def parse(document: Document) -> Parsed:
    """Parse a ppplugin document in XML into the tree of its JSON form."""
    check_entries(document, document.data.count(b"<") - document.data.count(b"</"))
    root, notes = read_xml(document)
    kind = _kind(document, root)
    reader = _Reader(document)
    tree = {"format": root.tag} | reader.fields(root, schema(kind)["properties"], ())
    source = Source(document.name, "xml", document.data, reader.places, notes)
    return Parsed(kind, tree, source, reader.findings, lambda: _xsd_faults(root, kind))


def _xsd_faults(root: etree._Element, kind: Kind) -> list[Fault]:
    xsd = etree.XMLSchema(etree.fromstring(schema_path(f"{kind}.xsd").read_bytes()))
    xsd.validate(root)
    errors: Any = xsd.error_log
    return [Fault(each.message, f"line {each.line}") for each in islice(errors, MOST_FAULTS)]


def _kind(document: Document, root: etree._Element) -> Kind:
    if root.tag in _ROOTS:
        return _ROOTS[root.tag]
    name = root.tag.rpartition("}")[2]
    if name in _ROOTS:
        message = f"<{name}> takes no namespace; remove its xmlns and any prefix"
    elif name == "Workbook":
        message = "this is an XML spreadsheet; save it as .xlsx"
    else:
        message = (
            f"the root element <{name[:60]}> is in no known format{did_you_mean(name, _ROOTS)};"
            " a network is <ppplugin-network> or B2MML"
        )
    raise document.error(message, line_of(root))


class _Reader:
    """Collects the line of each path, and what cannot be told from the tree."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.places: dict[FieldPath, str] = {}
        self.findings: list[Finding] = []

    def fields(self, element: etree._Element, rules: dict[str, Rule], path: FieldPath) -> Tree:
        """Read the attributes and children of an element into an object."""
        single, tags, unwrapped = _layout(rules, is_root=not path)
        tree: Tree = self._attributes(element, single, path, list(tags))
        tree = {key: _value(text, rules[key]) for key, text in tree.items()}
        for tag, child in self._children(element, list(tags), path, single):
            key = tags[tag]
            rule, here = rules[key], (*path, key)
            if key in unwrapped:
                self._append(tree.setdefault(key, []), child, rule["items"], here)
            elif "properties" not in rule and rule["type"] == "object":
                self._transfer(child, tree.setdefault(key, {}), here)
            elif key in tree:
                self._report(child, here, f"<{tag}> is written twice; merge the two")
            elif rule["type"] == "array":
                tree[key] = self._list(child, key, rule)
            else:
                tree[key] = self.fields(child, rule["properties"], here)
        return tree

    def _list(self, element: etree._Element, key: str, rule: Rule) -> list[Any]:
        self._attributes(element, [], (key,), [])
        count = sum(1 for _ in element.iterchildren(entry_tag(key)))
        if problem := past_limit(key, count, rule):
            raise self._document.error(problem, line_of(element))
        entries: list[Any] = []
        for _, child in self._children(element, [entry_tag(key)], (key,), []):
            self._append(entries, child, rule["items"], (key,))
        return entries

    def _append(self, entries: list[Any], child: etree._Element, rule: Rule, at: FieldPath) -> None:
        """Add an entry to its list, unless an id or a pair is incomplete."""
        path = (*at, len(entries))
        if rule["type"] == "object":
            entries.append(self.fields(child, rule["properties"], path))
            return
        if at[-1] == GROUPS:
            self._attributes(child, [], path, [entry_tag(MEMBERS)])
            entries.append([])
            for _, member in self._children(child, [entry_tag(MEMBERS)], path, []):
                self._append(entries[-1], member, rule["items"], path)
            return
        keys = PAIR if rule["type"] == "array" else (text_attribute(at[-1]),)
        if all(ids := self._leaf(child, keys, path)):
            entries.append(ids if rule["type"] == "array" else ids[0])

    def _transfer(self, element: etree._Element, table: Tree, path: FieldPath) -> None:
        here = (*path, element.get("from", ""), element.get("to", ""))
        origin, destination, value = self._leaf(element, TRANSFER, here)
        self.places.setdefault(here[:-1], self.places[here])
        if origin and destination and value:
            if destination in table.setdefault(origin, {}):
                problem = f"the transfer from {origin!r} to {destination!r} is written twice"
                self._report(element, here, f"{problem}; keep one")
            table[origin][destination] = _number(value)

    def _leaf(self, element: etree._Element, keys: tuple[str, ...], path: FieldPath) -> list[Any]:
        """Read an element that must have all these attributes, and no children."""
        found = self._attributes(element, list(keys), path, [])
        if element.text or len(element):
            list(self._children(element, [], path, list(keys)))
        for key in keys:
            if not found.get(key):
                self._report(element, path, f'<{element.tag}> needs {key}="..."; fill it in')
        return [found.get(key, "") for key in keys]

    def _attributes(
        self, element: etree._Element, known: list[str], path: FieldPath, tags: list[str]
    ) -> dict[str, str]:
        self.places[path] = line_of(element)
        names: list[Any] = list(element.keys())
        found = {name: element.get(name, "") for name in names if name in known}
        for name in names:
            if name in found or name in _HINTS or self._is_full():
                continue
            if tag := next((tag for tag in tags if entry_tag(name) == entry_tag(tag)), None):
                self._report(element, path, f"{name!r} is no attribute; write <{tag}> elements")
                continue
            self._report(element, path, unknown(f"<{element.tag}> attribute", name, known))
            if right := meant(name, known):
                found.setdefault(right, element.get(name, ""))
        return found

    def _children(
        self, element: etree._Element, tags: list[str], path: FieldPath, attributes: list[str]
    ) -> Iterator[tuple[str, etree._Element]]:
        """Yield each child with its tag.

        A misspelt tag is reported, and yielded as it was meant.
        """
        self._no_text(element, element.text, path)
        for child in element:
            self._no_text(child, child.tail, path)
            if child.tag in tags:
                yield child.tag, child
            elif not isinstance(child.tag, str) or self._is_full():
                continue
            elif child.tag in attributes:
                cure = f'write <{element.tag} {child.tag}="...">'
                self._report(child, path, f"{child.tag!r} is an attribute, not an element; {cure}")
            elif child.tag + "s" in tags:
                key = f"{child.tag}s"
                self._report(child, (*path, key), f"<{child.tag}> belongs inside <{key}>; move it")
            elif (inner := entry_tag(child.tag)) in tags:
                cure = f"put each <{inner}> straight into <{element.tag}>"
                self._report(child, path, f"there is no <{child.tag}> here; {cure}")
                yield from ((inner, each) for each in child.iterchildren(inner))
            else:
                self._report(child, path, unknown(f"<{element.tag}> element", child.tag, tags))
                if right := meant(child.tag, tags):
                    yield right, child

    def _no_text(self, element: etree._Element, text: str | None, path: FieldPath) -> None:
        if text and (stray := text.strip(" \t\r\n")):
            cure = "values go in attributes, and remarks in <!-- -->"
            self._report(element, path, f"the text {stray[:40]!r} is out of place; {cure}")

    def _report(self, element: etree._Element, path: FieldPath, message: str) -> None:
        """Record a finding under a path of its own, since its element may have none in the tree."""
        if not self._is_full():
            own = (*path, f"#{len(self.findings)}")
            self.places[own] = line_of(element)
            self.findings.append((own, message))

    def _is_full(self) -> bool:
        return len(self.findings) >= MOST_FAULTS


def _layout(rules: dict[str, Rule], is_root: bool) -> tuple[list[str], dict[str, str], list[str]]:
    """Say how an object's fields are written in XML.

    Returns the fields that are attributes, the field for each child's tag, and the lists whose
    entries stand in the element itself. Only the root wraps each list in an element.
    """
    nested = [key for key, rule in rules.items() if _is_nested(rule)]
    single = [key for key in rules if key not in (*nested, "$schema", "format")]
    unwrapped = [key for key in nested if not is_root and rules[key]["type"] == "array"]
    return single, {entry_tag(key) if key in unwrapped else key: key for key in nested}, unwrapped


def _is_nested(rule: Rule) -> bool:
    return rule.get("type") in ("object", "array")


def _value(text: str, rule: Rule) -> object:
    if type_of(rule) == "boolean":
        return _BOOLEANS.get(text.strip(), text)
    return text if type_of(rule) == "string" or "enum" in rule else _number(text)


def _number(text: str) -> float | NotANumber:
    if len(text) > 400 or not _NUMBER.fullmatch(text):
        return NotANumber(text)
    return int(text) if text.strip().lstrip("+-").isdigit() else float(text)
