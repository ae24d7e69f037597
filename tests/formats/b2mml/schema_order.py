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


def schema_file(version, kind):
    prefix = "B2MML" if version == "0700" else f"B2MML-{version}"
    return shared(f"interop/b2mml/{FOLDERS[version]}") / f"{prefix}-{kind}.xsd"


def orders(version):
    """For each element of a routing document that has several kinds of children, their order."""
    parts = ("CoreComponents", "Common", "ProductDefinition", "OperationsDefinition")
    paths = [schema_file(version, part) for part in parts]
    top = [each for path in paths if path.exists() for each in etree.parse(path).getroot()]
    types = {each.get("name"): each for each in top if each.tag == f"{XSD}complexType"}
    pending = [each for each in top if each.tag == f"{XSD}element"]
    globals_ = {each.get("name"): each for each in pending}
    sequences, seen = {}, set()
    while pending:
        element = pending.pop(0)
        if element not in seen:
            seen.add(element)
            children = own_elements(types.get(element.get("type"), element))
            children = [globals_.get(each.get("ref"), each) for each in children]
            names = [each.get("name") or each.get("ref") for each in children]
            sequences.setdefault(element.get("name"), []).append(names)
            pending += children
    merged = {name: merge(lists) for name, lists in sequences.items()}
    return {name: " ".join(merged[name]) for name in sorted(merged) if merged[name]}


def own_elements(node):
    found = []
    for child in node.iterchildren(f"{XSD}*"):
        found += [child] if child.tag == f"{XSD}element" else own_elements(child)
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
