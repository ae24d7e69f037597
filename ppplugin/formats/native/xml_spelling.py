"""How a tree is spelled in XML, and the writer.

A single value is an attribute, and an object is an element of the same name. A list holds one
element for each entry, named in the singular; only the document's own lists have a wrapper.
"""

from typing import Any

from lxml import etree

from ppplugin.formats.native.trees import Tree

PAIR = ("from", "to")
TRANSFER = ("from", "to", "value")
GROUPS, MEMBERS = "sameSetup", "operations"


def entry_tag(key: str) -> str:
    """Return the tag of a list's entries, such as `operation` for `operations`."""
    return "group" if key == GROUPS else key.removesuffix("s")


def text_attribute(key: str | int) -> str:
    """Return the attribute that holds an entry of a list of texts."""
    return "text" if key == "warnings" else "id"


def spell(tree: Tree) -> bytes:
    """Write the tree as UTF-8 XML."""
    root = etree.Element(tree["format"])
    for key, value in tree.items():
        if key != "format":
            _add(etree.SubElement(root, key) if isinstance(value, list) else root, key, value)
    body = etree.tostring(root, encoding="utf-8", pretty_print=True)
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + body


def _add(parent: etree._Element, key: str, value: Any) -> None:
    if isinstance(value, list):
        for entry in value:
            _add(parent, entry_tag(key), _as_object(entry, key))
    elif isinstance(value, dict) and key == "transfer":
        for origin, row in value.items():
            for cell in row.items():
                _add_element(parent, key, dict(zip(TRANSFER, (origin, *cell), strict=True)))
    elif isinstance(value, dict):
        _add_element(parent, key, value)
    elif isinstance(value, bool):
        parent.set(key, str(value).lower())
    elif value is not None:
        parent.set(key, str(value))


def _add_element(parent: etree._Element, tag: str, fields: Tree) -> None:
    element = etree.SubElement(parent, tag)
    for key, value in fields.items():
        _add(element, key, value)


def _as_object(entry: Tree | list[str] | str, key: str) -> Tree:
    if isinstance(entry, list):
        return {MEMBERS: entry} if key == GROUPS else dict(zip(PAIR, entry, strict=True))
    return {text_attribute(key): entry} if isinstance(entry, str) else entry
