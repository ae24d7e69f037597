"""Judges a tree by its JSON Schema, in a planner's words, and mends what it can."""

import contextlib
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

from ppplugin.errors import did_you_mean, meant
from ppplugin.formats.native.parsed import NotANumber, spell
from ppplugin.formats.native.schemas import Rule, Test, compile_test, type_of
from ppplugin.formats.native.trees import Tree
from ppplugin.model.field_checks import Finding
from ppplugin.model.structure import MOST_FAULTS

if TYPE_CHECKING:
    from jsonschema import ValidationError

_TYPES = {
    "string": "text",
    "boolean": "true or false",
    "number": "a number",
    "integer": "a whole number",
    "array": "a list in [ ]",
    "object": "an object in { }",
}


def schema_findings(tree: Tree, rule: Rule) -> list[Finding]:
    """List every fault that the schema finds.

    The tree is mended in place where the intent is plain, so that the checks of its structure can
    run in the same go. A mended tree serves only to find more faults.
    """
    if compile_test(rule)(tree):
        return []
    findings: list[Finding] = []
    # A second pass looks into the fields that the first has given their right names.
    for _ in range(2):
        errors = list(islice(_errors(tree, rule), MOST_FAULTS))
        findings += [(tuple(error.path), _message(error)) for error in errors]
        for error in errors:
            _mend(tree, error)
    return list(dict.fromkeys(findings))[:MOST_FAULTS]


def unknown(what: str, name: str, known: list[str]) -> str:
    """Return the message for a name that the schema does not have."""
    listed = f"; remove it, or use {', '.join(known)}" if known else "; remove it"
    return f"unknown {what} {name[:60]!r}{did_you_mean(name, known) or listed}"


def _errors(tree: Tree, rule: Rule) -> Iterator["ValidationError"]:
    """Yield the errors of `jsonschema`, which checks only the entries that fail the quick test."""
    from jsonschema import Draft202012Validator, ValidationError, validators

    tests: dict[int, Test] = {}

    def descend(validator: Any, rule: Rule, entries: Any) -> Iterator[ValidationError]:
        fits = tests.get(id(rule)) or tests.setdefault(id(rule), compile_test(rule))
        for key, value in entries:
            if not fits(value):
                yield from validator.descend(value, rule, path=key)

    def items(validator: Any, rule: Rule, value: Any, _: Rule) -> Iterator[ValidationError]:
        if isinstance(value, list):
            yield from descend(validator, rule, enumerate(value))

    def others(validator: Any, rule: Any, value: Any, whole: Rule) -> Iterator[ValidationError]:
        if isinstance(value, dict) and rule:
            yield from descend(validator, rule, value.items())
        elif isinstance(value, dict):
            for key in value:
                if key not in whole["properties"]:
                    yield ValidationError(key, path=[key])

    def required(_: Any, keys: list[str], value: Any, whole: Rule) -> Iterator[ValidationError]:
        if isinstance(value, dict) and (missing := [key for key in keys if key not in value]):
            known = list(whole["properties"])
            slips = {meant(key, known) for key in islice(value, 50) if key not in known}
            yield from (ValidationError(key) for key in missing if key not in slips)

    keywords = {"items": items, "additionalProperties": others, "required": required}
    extended = validators.extend(Draft202012Validator, keywords)  # type: ignore[no-untyped-call]
    yield from extended(rule).iter_errors(tree)


def _message(error: Any) -> str:
    """Put an error of `jsonschema` into a planner's words, with its cure."""
    rule, broken = error.schema, error.validator
    if broken == "additionalProperties":
        known = [key for key in rule["properties"] if key != "$schema"]
        return unknown("field", error.path[-1], known)
    if broken == "required":
        return _missing(error.message, rule)
    return f"{_field_words(list(error.path))} {_wrong_value(broken, error.instance, rule)}"


def _field_words(path: list[str | int]) -> str:
    """Name the field at the end of a path."""
    keys = [key for key in path if isinstance(key, str)]
    if not keys:
        return "the document"
    field = repr(keys[-1][:60])
    if isinstance(path[-1], int):
        return f"an entry of {field}"
    if "transfer" in keys[:3] and len(keys) == 5:
        return f"the transfer from {keys[3][:60]!r} to {field}"
    return field


def _missing(key: str, rule: Rule) -> str:
    if key == "options":
        return "it has no options; give it at least one, which names a machine"
    const = rule["properties"][key].get("const")
    return f"{key!r} is missing; add it" + (f", as {const!r}" if const else "")


def _wrong_value(broken: str, value: object, rule: Rule) -> str:
    """Say what is wrong with a field's value, given the schema's keyword that it breaks."""
    if broken in ("enum", "const"):
        allowed = rule.get("enum") or [rule["const"]]
        choices = ", ".join(map(repr, allowed[:-1])) + " or " * (len(allowed) > 1)
        return f"is {choices}{allowed[-1]!r}, not {spell(value)}"
    if broken in ("minimum", "maximum"):
        least = rule.get("minimum", 0)
        span = f"from {least} to {rule['maximum']:g}" if "maximum" in rule else "of 0 or more"
        return f"is out of range: {spell(value)}; give a number {span}"
    if rule.get("minItems") == 2:
        return 'is a pair of ids, such as ["face", "drill"]'
    if broken in ("minItems", "minLength"):
        return "is empty; fill it in"
    kind = str(type_of(rule))
    return f"is {_TYPES[kind]}, not {spell(value)}{_cure(kind, value)}"


def _cure(kind: str, value: object) -> str:
    if value is None:
        return "; give a value, or leave the field out"
    if kind == "string" and isinstance(value, int | float | NotANumber):
        return "; put it in quotes"
    if kind in ("number", "integer") and isinstance(value, str):
        return f"; write it like {1.5 if kind == 'number' else 20}, with no quotes and no unit"
    if isinstance(value, NotANumber):
        return "; write a finite number like 1.5, with no unit"
    return ""


def _mend(tree: Tree, error: Any) -> None:
    """Put a harmless value in place of a faulty one. What would mislead later checks stays."""
    rule, value, path = error.schema, error.instance, list(error.path)
    if error.validator == "required":
        stand_in = {"id": "?"} if error.message == "part" else None
        if stand_in := rule["properties"][error.message].get("const", stand_in):
            value[error.message] = stand_in
        return
    if not path:
        return
    parent: Any = tree
    with contextlib.suppress(KeyError):
        for key in path[:-1]:
            parent = parent[key]
        if error.validator == "additionalProperties":
            _rename(parent, path[-1], list(rule["properties"]))
        else:
            parent[path[-1]] = _stand_in(rule, value)


def _rename(parent: Tree, key: str, known: list[str]) -> None:
    value = parent.pop(key)
    if right := meant(key, known):
        parent.setdefault(right, value)


def _stand_in(rule: Rule, value: object) -> object:
    if "const" in rule:
        return rule["const"]
    if "enum" in rule:
        # The last choice of objective is cost, which asks nothing of the options.
        return rule["enum"][-1]
    kind = type_of(rule)
    if kind == "boolean":
        return True
    if kind in ("number", "integer"):
        return rule.get("minimum", 0)
    if kind == "string" and (type(value) in (int, float) or "minLength" not in rule):
        return str(value) if "minLength" in rule else ""
    if kind == "array" and isinstance(value, str) and "minItems" not in rule:
        return [value] if rule["items"]["type"] == "string" else value
    return value
