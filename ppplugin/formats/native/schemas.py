"""The schemas in `schemas/`, and a quick test of whether a value fits one."""

import functools
import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

from ppplugin.errors import UsageError, did_you_mean
from ppplugin.io.bundled import bundled

Kind: TypeAlias = Literal["network", "routing", "shop"]
Rule: TypeAlias = dict[str, Any]
Test: TypeAlias = Callable[[Any], bool]

KINDS: tuple[Kind, ...] = get_args(Kind)

_ANNOTATIONS = {"$schema", "$defs", "title", "description", "default"}


def schema_path(name: str) -> Path:
    """Return the file of the schema called `network`, `network.json`, `network.xsd` and so on."""
    files = {kind + end: f"{kind}.schema.json" for kind in KINDS for end in ("", ".json")}
    files |= {kind + end: f"{kind}.xsd" for kind in KINDS for end in (".xsd", ".xml")}
    files |= dict.fromkeys(("load", "load.json"), "load.schema.json")
    file = files.get(name.casefold().replace(".schema.", "."))
    if file is None:
        raise UsageError(
            f"unknown schema {name!r}{did_you_mean(name, files)}; name one of {', '.join(KINDS)},"
            " and add .xsd for the XML form; or name load"
        )
    return bundled("schemas") / file


@functools.cache
def schema(kind: Kind) -> Rule:
    """Load a JSON Schema, with each `$ref` replaced by what it points to."""
    whole = json.loads(schema_path(kind).read_bytes())
    definitions = whole.pop("$defs")

    def inlined(rule: Any) -> Any:
        if not isinstance(rule, dict):
            return rule
        if "$ref" in rule:
            return inlined(definitions[rule["$ref"].removeprefix("#/$defs/")])
        return {key: inlined(each) for key, each in rule.items()}

    del whole["$schema"]
    return dict(inlined(whole))


def type_of(rule: Rule) -> str | None:
    """Return the type that a rule asks for, other than null."""
    kind: str | list[str] | None = rule.get("type")
    return kind[0] if isinstance(kind, list) else kind


def compile_test(rule: Rule) -> Test:
    """Make a test that gives the same verdict as `jsonschema`, many times faster.

    It knows only the keywords that our schemas use, and raises `TypeError` at any other.
    """
    keywords = {key: each for key, each in rule.items() if key not in _ANNOTATIONS}
    kind = keywords.pop("type", None)
    if isinstance(kind, list):
        tests = [compile_test(rule | {"type": each}) for each in kind]
        return lambda value: any(test(value) for test in tests)
    return _COMPILERS[kind](**keywords)


def _choice(*, enum: list[Any] | None = None, const: object = None) -> Test:
    allowed = enum or [const]
    return lambda value: type(value) is not bool and value in allowed


def _null(*, minimum: float = 0) -> Test:
    return lambda value: value is None


def _boolean() -> Test:
    return lambda value: type(value) is bool


def _string(*, minLength: int = 0) -> Test:
    return lambda value: type(value) is str and len(value) >= minLength


def _number(*, minimum: float = -math.inf, maximum: float = math.inf) -> Test:
    return lambda value: type(value) in (int, float) and minimum <= value <= maximum


def _integer(**bounds: float) -> Test:
    is_number = _number(**bounds)
    return lambda value: is_number(value) and (type(value) is int or value.is_integer())


def _array(*, items: Rule, minItems: int = 0, maxItems: float = math.inf) -> Test:
    fits = compile_test(items)
    return lambda value: (
        type(value) is list and minItems <= len(value) <= maxItems and all(map(fits, value))
    )


def _object(
    *,
    additionalProperties: Rule | Literal[False],
    properties: dict[str, Rule] | None = None,
    required: list[str] | None = None,
) -> Test:
    known = {key: compile_test(each) for key, each in (properties or {}).items()}
    other = compile_test(additionalProperties) if additionalProperties else lambda value: False
    needed = set(required or ())
    return lambda value: (
        isinstance(value, dict)
        and needed <= value.keys()
        and all(known.get(key, other)(each) for key, each in value.items())
    )


_COMPILERS: dict[str | None, Callable[..., Test]] = {
    None: _choice,
    "null": _null,
    "boolean": _boolean,
    "string": _string,
    "number": _number,
    "integer": _integer,
    "array": _array,
    "object": _object,
}
