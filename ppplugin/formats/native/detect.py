"""Tells ppplugin's own documents from other exports, also where they are at fault."""

import re

from ppplugin.errors import PppluginError
from ppplugin.io.document import Document

_MARK = re.compile(r"""["'<:]pp+lugin[-_ ]?(net|rout|shop)""", re.IGNORECASE)
_OUR_LISTS = rb"<(arcs|orNodes|orderRules|junctions|changeover)>"
_ONLY_OURS = {"arcs", "orNodes", "orderRules", "junctions", "changeover"}
_SHOP = {"$schema", "format", "version", "timeUnit", "machines", "tools"}
_NETWORK = {*_SHOP, "part", "objective", "lotSize", "operations", "sameSetup"}
_STEP = ("sequence", "operation", "name", "machine", "tool", "setup", "runningTotal")
_OPERATION = {"id", "name", "description", "fixedMachines", "options"}


def is_other_xml(document: Document) -> bool:
    """Return whether this is another system's XML: not ours, even misspelt, and no spreadsheet."""
    start = re.match(r"(?:\s++|<!--.*?-->|<[?!][^>]*+>)*+<([\w.:-]+)", document.head, re.DOTALL)
    root = start[1].rpartition(":")[2] if start else ""
    if root == "Workbook" or "plugin" in root.casefold() or _MARK.search(document.head):
        return False
    is_like = b"<option " in document.data and re.search(_OUR_LISTS, document.data)
    return not is_like


def is_other_json(document: Document) -> bool:
    """Return whether this JSON neither names one of our formats nor is built like one."""
    from ppplugin.formats.native.json_parse import load

    if _MARK.search(document.head):
        return False
    try:
        tree = load(document).value
    except PppluginError:
        return False
    if not isinstance(tree, dict):
        return isinstance(tree, list) and any(tree)
    if any(isinstance(each, str) and "ppplugin" in each.casefold() for each in tree.values()):
        return False
    steps = _objects(tree.get("steps"))
    if steps and not _objects(tree.get("operations")):
        return not _are_like_our_steps(steps)
    return not _is_like_our_network(tree)


def _are_like_our_steps(steps: list[dict[str, object]]) -> bool:
    """Say whether a step names its operation and machine, and no other field is a plain figure."""
    others = (value for step in steps for key, value in step.items() if key not in _STEP)
    if any(isinstance(each, int | float) or re.match(r"\d|PT", str(each)) for each in others):
        return False
    return any({"operation", "machine"} <= each.keys() for each in steps)


def _is_like_our_network(tree: dict[str, object]) -> bool:
    """Say whether a document has only our fields, or has one that no other system uses."""
    has_own_field = bool(tree.keys() & _ONLY_OURS)
    if isinstance(tree.get("operations"), dict):
        return has_own_field
    operations = _objects(tree.get("operations"))
    keys = {key for each in operations for key in each}
    if tree.keys() <= _NETWORK and keys <= _OPERATION:
        return True
    return has_own_field and ("options" in keys or not operations)


def _objects(value: object) -> list[dict[str, object]]:
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []
