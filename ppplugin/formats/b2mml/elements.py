"""Finds, adds and removes B2MML elements by their local names."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from lxml import etree

from ppplugin.formats.b2mml.versions import element_order

Element: TypeAlias = etree._Element


def name_of(element: Element) -> str:
    """Return an element's name without its namespace, or "" for a comment."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def namespace_of(element: Element) -> str:
    """Return an element's namespace, or "" for a comment."""
    return element.tag.rpartition("}")[0][1:] if isinstance(element.tag, str) else ""


def place_of(element: Element) -> str:
    """Return the element's line, for a message."""
    return f"line {element.sourceline}"


def allowed_in(parent: Element) -> Sequence[str]:
    """List the children that the schema allows in this element, in the schema's order."""
    table, name = element_order(namespace_of(parent)), name_of(parent)
    special = table.get(f"ProductionRequest/{name}")
    if special and next(parent.iterancestors("{*}ProductionRequest"), None) is not None:
        return special
    return table.get(name, ())


def children(parent: Element, *names: str) -> list[Element]:
    """List the children that have any of these names, in the parent's namespace."""
    namespace = namespace_of(parent)
    return list(parent.iterchildren(*(f"{{{namespace}}}{name}" for name in names)))


def content(element: Element) -> str:
    """Return an element's text, joined across comments and without the space around it."""
    return "".join([element.text or "", *(each.tail or "" for each in element)]).strip()


def texts(parent: Element, name: str) -> list[str]:
    """List the different texts of the children with this name, without empty ones."""
    return list(dict.fromkeys(filter(None, map(content, children(parent, name)))))


def first_text(parent: Element, name: str) -> str:
    """Return the first text of a child with this name, or ""."""
    return next(iter(texts(parent, name)), "")


def rewrite(element: Element, text: str) -> None:
    """Replace the text, unless it is the same already."""
    if content(element) != text:
        element.text = text
        for each in element:
            each.tail = None


def add(parent: Element, *names: str, text: str | None = None) -> Element:
    """Append a child, under the first of these names that the schema allows here."""
    name = next(each for each in names if each in allowed_in(parent))
    child = etree.SubElement(parent, f"{{{namespace_of(parent)}}}{name}")
    child.text, child.tail = text, "\n"
    return child


def set_child(parent: Element, name: str, text: str | None) -> None:
    """Leave one child of this name with this text, or for None no such child."""
    found = children(parent, name)
    if text is not None:
        same = [each for each in found if content(each) == text]
        kept = (same or found or [add(parent, name)])[0]
        rewrite(kept, text)
        found = [each for each in found if each is not kept]
    for each in found:
        remove(each)


def remove(element: Element) -> None:
    """Take the element out, together with its comments."""
    parent = element.getparent()
    if parent is not None:
        for node in with_comments(element):
            parent.remove(node)


def with_comments(element: Element) -> list[Element]:
    """List an element with its comments: those above it, and those behind it on its last line."""
    above = list(_comments(element.itersiblings(preceding=True)))[::-1]
    before = (above[0] if above else element).getprevious()
    taken = len(_on_line_of(before)) if before is not None else 0
    return [*above[taken:], element, *_on_line_of(element)]


def _on_line_of(element: Element) -> list[Element]:
    found = [element]
    for comment in _comments(element.itersiblings()):
        if "\n" in (found[-1].tail or ""):
            break
        found.append(comment)
    return found[1:]


def _comments(nodes: Iterator[Element]) -> Iterator[Element]:
    for node in nodes:
        if name_of(node):
            return
        yield node
