"""Brings a document's element names and order into line with the schema of its version."""

import difflib
from collections.abc import Iterator, Sequence

from lxml import etree

from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.elements import (
    Element,
    allowed_in,
    content,
    name_of,
    namespace_of,
    with_comments,
)
from ppplugin.formats.b2mml.versions import (
    EQUIPMENT,
    FACTORS,
    PARAMETER_WRAPPER,
    PARAMETERS,
    PROPERTIES,
    SEGMENT_KINDS,
    SEGMENTS,
    VERSIONS,
)

# libxml2 stores no higher line number in an element.
_LAST_LINE = 65_535
# Names that mean the same, in one version or another.
_SYNONYMS = (
    *SEGMENT_KINDS,
    EQUIPMENT,
    PROPERTIES,
    PARAMETERS,
    FACTORS,
    ("SegmentID", "ProductSegmentID"),
)
# To pass over one of these would change the route.
_BINDING = {
    *SEGMENTS,
    *FACTORS,
    *PARAMETERS,
    *EQUIPMENT,
    *PROPERTIES,
    PARAMETER_WRAPPER,
    "Duration",
    "EquipmentID",
    "SegmentDependency",
    "SegmentID",
    "ProductSegmentID",
    "UnitOfMeasure",
}
# What these say stands in their text. Elements in them would be read as nothing.
_PLAIN_TEXT = {
    "Duration": "PT30M",
    "EquipmentID": "VMC-1",
    "EquipmentClassID": "Lathes",
    "QuantityString": "2",
}


def repair_names(definition: Element, context: Context) -> None:
    """Mend letter case, lost namespaces and other versions' names; report what is left."""
    namespace = namespace_of(definition)
    for parent, _ in _containers(definition):
        allowed = allowed_in(parent)
        for child in list(parent):
            name, own = name_of(child), namespace_of(child)
            if not name or own not in ("", *VERSIONS):
                continue
            if name in _PLAIN_TEXT and name_of(parent) in (*SEGMENTS, *EQUIPMENT, "Quantity"):
                _check_plain(child, context)
            if own == namespace and (name in allowed or _is_read_anyway(name, parent)):
                continue
            if official := _official(name, allowed):
                _rename(child, parent, f"{{{namespace}}}{official}")
            else:
                _report(child, parent, context)


def _is_read_anyway(name: str, parent: Element) -> bool:
    """Process segments have lost their `Duration` in 0700; a parameter may lack its wrapper."""
    return (
        name in ("Duration", "Parameter")
        and name_of(parent) in SEGMENTS
        and not _official(name, allowed_in(parent))
    )


def _check_plain(element: Element, context: Context) -> None:
    name = name_of(element)
    has_value = any(key.casefold() in ("value", "id") for key in map(str, element.keys()))
    if not content(element) and (has_value or any(map(name_of, element))):
        cure = f"write it as <{name}>{_PLAIN_TEXT[name]}</{name}>"
        context.fault(element, f"<{name}> holds elements or attributes in place of text; {cure}")


def arrange(top: Element, indent: str) -> None:
    """Sort and indent what the schema knows. Extensions go last, and keep their insides."""
    outside = sum(1 for _ in top.iterancestors())
    for parent, depth in _containers(top):
        _sort(parent)
        margin = "\n" + indent * (outside + depth)
        if len(parent) and not (parent.text or "").strip():
            parent.text = margin + indent
        for child in parent:
            if not (child.tail or "").strip():
                child.tail = _gap(child, margin, indent)


def _containers(top: Element) -> Iterator[tuple[Element, int]]:
    """Yield each element whose children the schema orders, with its depth. Parents come first."""
    namespace, pending = namespace_of(top), [(top, 0)]
    while pending:
        parent, depth = pending.pop()
        if allowed := allowed_in(parent):
            yield parent, depth
            known = parent.iterchildren(f"{{{namespace}}}*", reversed=True)
            pending += [(each, depth + 1) for each in known if name_of(each) in allowed]


def _rename(child: Element, parent: Element, tag: str) -> None:
    """Rename a child by replacing it, since the old element may declare `xmlns=""`."""
    new = etree.SubElement(parent, tag)
    new.attrib.update(child.items())
    new.text, new.tail = child.text, child.tail
    new.sourceline = min(child.sourceline or 0, _LAST_LINE)  # type: ignore
    new.extend(list(child))
    parent.replace(child, new)


def _official(name: str, allowed: Sequence[str]) -> str | None:
    folded = name.casefold()
    same = next((names for names in _SYNONYMS if folded in map(str.casefold, names)), ())
    fitting = [each for each in allowed if each.casefold() == folded]
    return next(iter(fitting or [each for each in allowed if each in same]), None)


def _report(child: Element, parent: Element, context: Context) -> None:
    name, version = name_of(child), VERSIONS[namespace_of(parent)]
    problem = f"B2MML {version} has no <{name}> in <{name_of(parent)}>"
    binding = _BINDING.intersection(allowed_in(parent))
    inside = (each for each in map(name_of, child.iterdescendants()) if each in binding)
    if close := difflib.get_close_matches(name[:100], sorted(binding), n=1, cutoff=0.88):
        context.fault(child, f"{problem}; did you mean <{close[0]}>?")
    elif wrapped := next(inside, None):
        context.fault(child, f"{problem}; put its <{wrapped}> straight into <{name_of(parent)}>")
    elif name == "SegmentDependency" and name_of(parent) in SEGMENTS:
        context.fault(child, f"{problem}; remove it, and number the segments in their order")
    elif name in (*SEGMENT_KINDS[0], "SegmentDependency", "EquipmentSpecification") or (
        name in (*SEGMENTS, *EQUIPMENT) and len(child)
    ):
        context.fault(child, f"{problem}; move it into the segment that it belongs to")
    else:
        context.note(child, f"{problem}; it is not read, and is kept in B2MML output")


def _sort(parent: Element) -> None:
    allowed, namespace = allowed_in(parent), namespace_of(parent)
    # V0401 ends each element with `Any`, behind the extensions.
    ranks = {f"{{{namespace}}}{n}": i + 2 * (n == "Any") for i, n in enumerate(allowed)}
    elements = [each for each in parent if name_of(each)]
    ordered = sorted(elements, key=lambda each: ranks.get(each.tag, len(allowed)))
    if ordered != elements:
        nodes = [node for each in ordered for node in with_comments(each)]
        moved = set(nodes)
        parent[:] = [*nodes, *(each for each in parent if each not in moved)]


def _gap(node: Element, margin: str, indent: str) -> str:
    following = node.getnext()
    if following is None:
        return margin
    return " " if not name_of(following) and "\n" not in (node.tail or "") else margin + indent
