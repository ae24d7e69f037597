"""A native document of either form, parsed but not yet judged."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ppplugin.errors import Fault, InvalidInputError
from ppplugin.formats.native.schemas import Kind, Rule
from ppplugin.formats.native.trees import Tree
from ppplugin.io.document import Document
from ppplugin.model.field_checks import Finding
from ppplugin.model.source import FieldPath, Source
from ppplugin.model.structure import MOST_FAULTS

_MOST_ENTRIES = 1_000_000
_ENTRIES = {"operations": "operation", "machines": "machine", "tools": "tool", "orNodes": "OR node"}


@dataclass(frozen=True)
class Parsed:
    """`kind` is None where the document does not say what it is.

    `findings` are the faults of spelling that did not stop the parser, such as a repeated key.
    `xsd_faults` runs the XSD. It has the last word, and not the first, because libxml2 stops at an
    element's first wrong child and suggests no cure.
    """

    kind: Kind | None
    tree: Tree
    source: Source
    findings: Sequence[Finding] = ()
    xsd_faults: Callable[[], list[Fault]] = list

    def faults(self, findings: Sequence[Finding]) -> list[Fault]:
        """Turn findings into faults, each with its place and the id of its entry."""
        return [Fault(self._owner(at) + text, self.source.place(at)) for at, text in findings]

    def error(self, message: str, path: FieldPath | None = None) -> InvalidInputError:
        """Make an error about this document, ready to raise."""
        place = "" if path is None else self.source.place(path)
        return InvalidInputError(self.source.name, [Fault(message, place)])

    def invalid(self, faults: Sequence[Fault]) -> InvalidInputError:
        """Make an error that lists these faults from the top of the file down, ready to raise."""
        listed = sorted(dict.fromkeys(faults), key=_line)
        return InvalidInputError(self.source.name, listed[:MOST_FAULTS])

    def _owner(self, path: FieldPath) -> str:
        match path:
            case (str(key), int(index), *_) if key in _ENTRIES:
                match self.tree.get(key):
                    case list(entries) if index < len(entries):
                        entry = entries[index]
                        if isinstance(entry, dict) and isinstance(entry.get("id"), str):
                            return f"{_ENTRIES[key]} {entry['id'][:60]!r}: "
        return ""


@dataclass(frozen=True)
class NotANumber:
    """Stands in the tree for `NaN`, `Infinity` or XML text where a number belongs."""

    text: str


def _line(fault: Fault) -> int:
    found = re.match(r"line (\d+)", fault.place)
    return int(found[1]) if found else 0


def spell(value: object) -> str:
    """Describe a value for a message, shortened and with control characters escaped."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    if isinstance(value, NotANumber):
        return repr(value.text[:40])
    return repr(value[:40]) if isinstance(value, str) else json.dumps(value)[:40]


def check_entries(document: Document, count: int, most: int = _MOST_ENTRIES) -> None:
    """Refuse, before it is parsed, a document of more objects, lists or elements than any part."""
    if count > most:
        raise document.error(f"it holds entries past the limit of {most:,}; split it")


def past_limit(key: str, count: int, rule: Rule) -> str | None:
    """Return the message for a list that is longer than its schema allows, or else None."""
    limit = rule.get("maxItems", count)
    if count <= limit:
        return None
    return f"{count:,} {key} are past the limit of {limit:,}; split the part"
