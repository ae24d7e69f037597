"""What the planner has settled, as the flags that would say the same to `convert`."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from ppplugin.errors import UsageError
from ppplugin.formats import registry
from ppplugin.formats.table.assigned import EACH_ROW, NO_MACHINE, SEVERAL, read_assignments
from ppplugin.io.document import Document
from ppplugin.io.toml import parse_toml
from ppplugin.model.network import Network
from ppplugin.model.part_codes import part_spellings, pin_prefixes
from ppplugin.pipeline.request import load_settings
from ppplugin.settings import (
    FILES,
    HOURS,
    KEYWORD_GROUPS,
    LIST,
    ORDERS,
    PAIRS,
    LoadSettings,
    ReadSettings,
    SolveSettings,
)
from ppplugin.web.inputs import VOCABULARIES, InputFile

SETTINGS = {each.key: each for each in registry.all_settings() if each.group in KEYWORD_GROUPS}
COLUMN_KEYS = {(each.flag or "").removeprefix("--"): each for each in VOCABULARIES.values()}

# A decision in words: by its key and value, or else by its key. `name=rest` splits a pair.
_WORDS = {
    f"column=sequence={EACH_ROW}": "Each row is a step",
    f"column=machine={NO_MACHINE}": "No step names a machine",
    "order=listed": "Keep the listed order",
    "order=free": "Let the steps move",
    "decimal=.": "The decimal mark is a point",
    "decimal=,": "The decimal mark is a comma",
    "equipment=alternatives": "Any one piece of equipment will do",
    "equipment=together": "All the equipment is needed together",
    "dependency": "A dependency names the {value}",
    "encoding": "The text is in {value}",
    "time-unit": "Times without a unit are in {value}",
    "rows": "The operations are at {value}",
    "objective": "Least {value}",
    "lot-size": "Lots of {value} for every part",
    "lot-size-of": "A lot of {rest} for {name}",
    "exclude-machine": "{value} is out",
    "pin": "Step {name} on {rest}",
    "pin-of": "{name} on {rest}",
    "hours": "{rest} h on {name}",
}


class Decision(NamedTuple):
    """One flag: its key in the settings file, and its value as it would be typed."""

    key: str
    value: str

    @classmethod
    def from_page(cls, text: str) -> "Decision":
        """Read `key=value`. No request may set a setting that names a file."""
        key, _, value = text.partition("=")
        if key not in SETTINGS or cls(key, value).names_file:
            raise UsageError(f"the page cannot set {key[:40]!r}")
        return cls(key, value)

    def __str__(self) -> str:
        return f"{self.key}={self.value}"

    @property
    def pair(self) -> tuple[str, str]:
        """The two sides of a value such as `CNC=32`."""
        name, _, rest = self.value.rpartition("=")
        return name, rest

    @property
    def names_file(self) -> bool:
        """Whether its value is a path on the disk."""
        return SETTINGS[self.key].kind in (Path, FILES)

    @property
    def is_blank(self) -> bool:
        """Whether it gives no value, and so only takes back what it contradicts."""
        is_pair = SETTINGS[self.key].kind in (PAIRS, HOURS)
        return not (self.pair[1] if is_pair else self.value)

    @property
    def words(self) -> str:
        """The decision as a planner would say it."""
        if self.key in COLUMN_KEYS and str(self) not in _WORDS:
            role, _, source = self.value.partition("=")
            return f"Leave out '{source}'" if role == "ignore" else f"Read '{source}' as {role}"
        name, rest = self.pair
        words = _WORDS.get(str(self)) or _WORDS.get(self.key) or f"{self.key}: {{value}}"
        return words.format(value=self.value, name=name or "every machine", rest=rest)

    def is_of(self, network: Network) -> bool:
        """Return whether a decision about one part may be about this one."""
        part = network.part
        if self.key == "pin-of":
            return self.value.startswith(pin_prefixes(part.id, part.revision))
        return self.pair[0] in part_spellings(part.id, part.revision)

    def contradicts(self, other: "Decision") -> bool:
        """Return whether both settle the same thing, so that only one of them can hold."""
        kind = SETTINGS[self.key].kind
        if self.key != other.key:
            return False
        if vocabulary := COLUMN_KEYS.get(self.key):
            one, two = read_assignments([self.value, other.value], vocabulary)
            is_single = one.role not in (*SEVERAL, *vocabulary.lists)
            return one.source == two.source or (one.role == two.role and is_single)
        if kind in (PAIRS, HOURS):
            return self.pair[0] == other.pair[0]
        return kind != LIST or self == other


Decisions = tuple[Decision, ...]


def from_keywords(keywords: Mapping[str, Any]) -> Iterator[Decision]:
    """Yield what the flags and the settings file of the command have settled already."""
    for key, setting in SETTINGS.items():
        if keywords.get(setting.keyword) is None:
            continue
        value = keywords[setting.keyword]
        if setting.kind == HOURS:
            value = [f"{name}={hours:.15g}" for name, hours in setting.checked(value).items()]
        for each in value if isinstance(value, list) else [value]:
            yield Decision(key, str(each.absolute() if isinstance(each, Path) else each))


def from_settings_file(document: Document) -> list[Decision]:
    """Return what a dropped `ppplugin.toml` settles, other than the files that it names."""
    values = parse_toml(document)
    keywords = {each.keyword: values.get(key) for key, each in SETTINGS.items()}
    return [each for each in from_keywords(keywords) if not each.names_file]


def settings_of(decisions: Decisions) -> tuple[ReadSettings, SolveSettings, LoadSettings]:
    """Return the checked settings."""
    values = [(SETTINGS[key], value) for key, value in _values(decisions).items()]
    of_load = {each.keyword: value for each, value in values if each.group == ORDERS}
    others = {each.keyword: value for each, value in values if each.group != ORDERS}
    for key, vocabulary in COLUMN_KEYS.items():
        read_assignments([each.value for each in decisions if each.key == key], vocabulary)
    return *load_settings(others), LoadSettings(**of_load)


def settings_file(decisions: Decisions, files: Sequence[InputFile]) -> str:
    """Return `ppplugin.toml`. A dropped file is known by name only, so it must lie beside that."""
    places = [(each.kind, str(each.path or each.name)) for each in files]
    named: dict[str, Any] = {kind: place for kind, place in places if kind == "orders"}
    if shops := [place for kind, place in places if kind == "shop"]:
        named["shop"] = shops
    return tomli_w.dumps(named | _values(decisions))


def _values(decisions: Decisions) -> dict[str, Any]:
    """Return the value of each key, as the settings file holds it."""
    values: dict[str, Any] = {}
    for key, text in decisions:
        kind = SETTINGS[key].kind
        if kind in (LIST, PAIRS, HOURS):
            values.setdefault(key, []).append(text.removeprefix("=") if kind == HOURS else text)
        else:
            values[key] = _typed(text) if kind in (int, float, bool) else text
    return values


def _typed(text: str) -> object:
    """Return the number or truth value in a text, or else the text, for its setting to refuse."""
    try:
        return json.loads(text.lower())
    except (ValueError, RecursionError):
        return text
