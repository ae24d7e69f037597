"""Derives the order of B2MML's elements from MESA's schemas.

`python -m tests.formats.b2mml.schema_order` writes ppplugin/formats/b2mml/element_order.json again.
"""

import json
from graphlib import TopologicalSorter
from itertools import pairwise

from lxml import etree

from tests.support import ROOT, shared

TABLE = ROOT / "ppplugin/formats/b2mml/element_order.json"
FOLDERS = {"V0401": "V0401", "V05": "V0500", "V0600": "V0600", "0700": "V0700"}
CREDIT = (
    "The Business To Manufacturing Markup Language (B2MML) is used courtesy of MESA International."
)
XSD = "{http://www.w3.org/2001/XMLSchema}"
TYPES = (f"{XSD}complexType", f"{XSD}group")
PARTS = (
    *("CoreComponents", "Common", "ProductDefinition", "OperationsDefinition"),
    *("ProductionSchedule", "OperationsSchedule", "ProcessSegment", "WorkDefinition"),
)
UNREAD = ("SegmentResponse", "RequestedSegmentResponse", "WorkflowSpecification", "WorkDirective")
SPECIAL = "ProductionRequest/"


def schema_file(version, kind):
    prefix = "B2MML" if version == "0700" else f"B2MML-{version}"
    return shared(f"interop/b2mml/{FOLDERS[version]}") / f"{prefix}-{kind}.xsd"


def orders(version):
    """For each element of a routing document that has several kinds of children, their order."""
    paths = [schema_file(version, part) for part in PARTS]
    top = [each for path in paths if path.exists() for each in etree.parse(path).getroot()]
    types = {each.get("name"): each for each in top if each.tag in TYPES}
    globals_ = {each.get("name"): each for each in top if each.tag == f"{XSD}element"}
    pending = [("", each) for each in globals_.values()]
    sequences, seen = {}, set()
    while pending:
        prefix, element = pending.pop(0)
        name = element.get("name")
        if (prefix, element) not in seen and name not in UNREAD:
            seen.add((prefix, element))
            children = own_elements(types.get(element.get("type"), element), types)
            children = [globals_.get(each.get("ref"), each) for each in children]
            names = [each.get("name") or each.get("ref") for each in children]
            sequences.setdefault(f"{prefix}{name}", []).append(names)
            pending += [(SPECIAL if f"{name}/" == SPECIAL else prefix, each) for each in children]
    merged = {name: " ".join(merge(lists)) for name, lists in sequences.items()}
    for key in [each for each in merged if each.startswith(SPECIAL)]:
        if merged.setdefault(key.removeprefix(SPECIAL), merged[key]) == merged[key]:
            del merged[key]
    return {name: merged[name] for name in sorted(merged) if merged[name]}


def own_elements(node, types):
    """The elements of a type, with those of its base type and of the groups that it names."""
    found = []
    for child in node.iterchildren(f"{XSD}*"):
        named = types.get(child.get("base") or child.get("ref"))
        if child.tag == f"{XSD}element":
            found.append(child)
        else:
            found += [] if named is None else own_elements(named, types)
            found += own_elements(child, types)
    return found


def merge(lists):
    sorter = TopologicalSorter()
    for names in lists:
        for name in names:
            sorter.add(name)
        for first, second in pairwise(names):
            sorter.add(second, first)
    return list(sorter.static_order())


def table():
    return {"credit": CREDIT, "versions": {version: orders(version) for version in FOLDERS}}


if __name__ == "__main__":
    TABLE.write_text(json.dumps(table(), indent=1) + "\n", encoding="utf-8")
