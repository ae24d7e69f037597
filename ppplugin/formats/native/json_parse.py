"""JSON text to a tree. Repeated keys and NaN, which `json` lets pass, are faults here."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from ppplugin.formats.native.json_places import JsonSource
from ppplugin.formats.native.parsed import NotANumber, Parsed, check_entries, spell
from ppplugin.formats.native.schemas import KINDS
from ppplugin.io import text
from ppplugin.io.document import Document
from ppplugin.model.field_checks import Finding
from ppplugin.model.source import FieldPath
from ppplugin.model.structure import MOST_FAULTS

_DEPTH = 100
# A plant's export holds more objects and lists than any part.
_MOST_ENTRIES = 3_000_000
_TOO_DEEP = f"lists and objects nest past the limit of {_DEPTH} levels; flatten them"
# What stands just before the fault, what stands at it, and the likely slip.
_SLIPS = (
    ("", r"$", "the file is cut short, or a closing bracket is missing"),
    (r",\s*", r"[\]}]", "remove the comma before the closing bracket"),
    ("", r",\s*[\]}]", "remove the comma before the closing bracket"),
    ("", r"/[/*]|#", "JSON has no comments; use a description field"),
    ("", "['\u2018\u2019\u201c\u201d\u201e]", 'put text in straight double quotes (")'),
    (r"\d,", r"\d", "write decimals with a point"),
    (r"[:\[,]\s*", r"\.\d", "write a 0 before the decimal point"),
    (r"\\?", r"\\", "write a backslash in text twice"),
    (r'["\d\]}]\s*', r'["\[{]', "a comma or a colon is missing, or a quote is not closed"),
    (r"[{,:\[]\s*", r"\w", 'put names and text in double quotes (")'),
    ("", "", "correct it in an editor"),
)


class _Repeats(dict[str, Any]):
    """An object that was written with some keys more than once."""

    repeated: list[str]


class Loaded(NamedTuple):
    """Any JSON file within the limits: its text, that with plain line ends, and its value."""

    decoded: text.Decoded
    content: str
    value: object
    has_repeats: bool


def load(document: Document) -> Loaded:
    """Decode and parse a JSON file, or raise an error that says what is wrong where."""
    decoded = text.decode(document.name, document.data, document.encoding)
    content = decoded.text.replace("\r\n", "\n").replace("\r", "\n")
    check_entries(document, content.count("{") + content.count("["), _MOST_ENTRIES)
    tree, has_repeats = _load(document, content)
    if _too_deep([tree]):
        raise document.error(_TOO_DEEP)
    return Loaded(decoded, content, tree, has_repeats)


def parse(document: Document) -> Parsed:
    """Parse a ppplugin document in JSON, and find out which kind it is."""
    decoded, content, tree, has_repeats = load(document)
    if not isinstance(tree, dict):
        raise document.error(f"a ppplugin document is one object in {{ }}, not {spell(tree)}")
    source = JsonSource(document.name, "json", document.data, notes=decoded.notes, text=content)
    kind = next((kind for kind in KINDS if tree.get("format") == f"ppplugin-{kind}"), None)
    if kind is None and "steps" in tree and "operations" not in tree:
        kind = "routing"
    findings = list(islice(_repeats(tree, ()), MOST_FAULTS)) if has_repeats else []
    return Parsed(kind, tree, source, findings)


def _load(document: Document, content: str) -> tuple[object, bool]:
    has_repeats = False

    def make_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal has_repeats
        made = dict(pairs)
        if len(made) == len(pairs):
            return made
        has_repeats = True
        marked = _Repeats(made)
        marked.repeated = [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]
        return marked

    try:
        tree = json.loads(content, object_pairs_hook=make_object, parse_constant=NotANumber)
    except json.JSONDecodeError as error:
        message = f"this is not valid JSON ({error.msg.removesuffix(' at')}); {_slip(error)}"
        raise document.error(message, f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise document.error(_TOO_DEEP) from None
    except ValueError:
        raise document.error("a number has thousands of digits; correct it") from None
    return tree, has_repeats


def _slip(error: json.JSONDecodeError) -> str:
    if error.msg.startswith(("Unterminated", "Invalid control")):
        return "close the quotes on the same line, and write a line break as \\n and a tab as \\t"
    before = error.doc[max(error.pos - 200, 0) : error.pos]
    at = error.doc[error.pos : error.pos + 200]
    return next(
        cure
        for ends, starts, cure in _SLIPS
        if re.match(starts, at) and re.search(f"{ends}$", before)
    )


def _too_deep(tree: object) -> bool:
    level: list[Any] = [tree]
    for _ in range(_DEPTH + 1):
        level = [
            child
            for each in level
            for child in (each.values() if isinstance(each, dict) else each)
            if isinstance(child, (dict, list))
        ]
    return bool(level)


def _repeats(value: object, path: FieldPath) -> Iterator[Finding]:
    if isinstance(value, _Repeats):
        for key in value.repeated:
            yield (*path, key), f"the key {key[:60]!r} is written twice; keep one"
    if isinstance(value, dict | list):
        for at, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _repeats(child, (*path, at))
