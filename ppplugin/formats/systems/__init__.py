"""The ERP systems whose exports are known. Each is described by one TOML file in this folder.

docs/developers/adding-a-system.md explains the keys of such a file.
"""

import functools
import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from ppplugin.errors import UsageError, did_you_mean

NO_SYSTEM = "none"
# It starts the header of a column that is handed back, and that the import must leave alone.
NOT_IMPORTED = "not imported: "
Holds: TypeAlias = Literal["operations", "work centres", "orders"]

# An export is recognised only if one column has a role from each of these.
_NEEDED: dict[Holds, Sequence[set[str]]] = {
    "operations": [{"time"}, {"machine", "machine/machine", "machine/codes"}],
    "work centres": [{"machine", "codes"}],
    "orders": [{"part"}, {"quantity"}],
}
_DEEPEST = 6


@dataclass(frozen=True)
class Field:
    """One field of a system's record. A field without a role is known not to matter.

    `record` names the kind of record that the field points to. The roles of that record's fields
    start with `prefix`, if there is one. `warning` is given for a cell that is not `usual`.
    """

    name: str
    rank: int
    role: str | Sequence[str] = ()
    headers: Sequence[str] = ()
    unit: str | None = None
    record: str | None = None
    prefix: str | None = None
    warning: str | None = None
    usual: Sequence[str] = ()

    @functools.cached_property
    def spellings(self) -> set[str]:
        """The field's name and its headers, as they are compared."""
        return {_folded(each) for each in (self.name, *self.headers)}


class Column(NamedTuple):
    """What a header stands for: the fields that lead to it, and its roles."""

    path: Sequence[Field]
    roles: Sequence[str]

    @property
    def rank(self) -> tuple[int, ...]:
        """Of two columns for one role, the nearer field wins, and then the one described first."""
        return len(self.path), *(each.rank for each in self.path)


@dataclass(frozen=True)
class System:
    """A system. `nested` gives the ways in which a header names a field within a field."""

    name: str
    nested: Sequence[str]
    records: Mapping[str, Sequence[Field]]
    blank_means_no: bool = False

    def column(self, header: str, record: str) -> Column | None:
        """Return what a header stands for in an export of this kind of record, if it is known."""
        path = self._path(_folded(header).removeprefix(NOT_IMPORTED), record, _DEEPEST)
        return None if path is None else Column(path, _roles(path, record))

    def _path(self, header: str, record: str, depth: int) -> list[Field] | None:
        for each in self.records[record]:
            if header in each.spellings:
                return [each]
        for each in self.records[record]:
            if each.record and depth and (inner := next(self._within(header, each), None)):
                # Any field that is not described, within a known one, does not matter.
                return [each, *(self._path(inner, each.record, depth - 1) or [Field(inner, 0)])]
        return None

    def _within(self, header: str, outer: Field) -> Iterator[str]:
        """Yield the inner part of a header that names a field within the outer one."""
        for form in self.nested:
            for spelling in outer.spellings:
                start, _, end = form.replace("{outer}", spelling).partition("{inner}")
                if header.startswith(start) and header.endswith(end):
                    yield header.removeprefix(start).removesuffix(end)


@dataclass(frozen=True)
class Imports:
    """What a system's import needs of a file that is handed back.

    `needs` gives, for each id that every row must have, the harm without it and the cure. `warns`
    gives the warning for a role without a column. `skips` lists the fields that must not be
    imported, each with a pattern for the values that do no harm. The rest name an operation's
    fields: `archive` is set to False for a dropped one, `links` takes the keys of its predecessors,
    `place` its place in a list whose rows give the order, and `machine` a machine that stands in.
    """

    needs: Mapping[str, Sequence[str]] = field(default_factory=dict)
    warns: Mapping[str, str] = field(default_factory=dict)
    skips: Mapping[str, str] = field(default_factory=dict)
    archive: str | None = None
    links: str | None = None
    place: str | None = None
    machine: str | None = None
    counts_from_one: bool = False


@dataclass(frozen=True)
class Export:
    """One kind of table that a system exports, with a row for each `record`.

    Where the operations are a list within that record, `steps` names the list. The export is
    recognised by all the fields of one of its `signs`. `lacking` gives the warning for each role
    that it should have. The headers `left_to_words` are read as in any other table.
    """

    system: System
    holds: Holds
    record: str
    signs: Sequence[Sequence[str]]
    steps: str | None = None
    lacking: Mapping[str, str] = field(default_factory=dict)
    left_to_words: Sequence[str] = ()
    imports: Imports = field(default_factory=Imports)

    def header(self, name: str) -> str:
        """Return the header that the import knows for an operation's field."""
        return self.system.nested[0].format(outer=self.steps, inner=name) if self.steps else name

    def label(self, column: Column) -> str:
        """Return a column's header in the words that the system shows."""
        *outers, label = (next(iter(each.headers), each.name) for each in column.path)
        for outer in reversed(outers):
            label = self.system.nested[0].format(outer=outer, inner=label)
        return label

    def columns(self, headers: Mapping[int, str]) -> dict[int, Column]:
        """Return what each of the known headers stands for."""
        own = {at: text for at, text in headers.items() if text not in self.left_to_words}
        found = {at: self.system.column(text, self.record) for at, text in own.items()}
        return {at: column for at, column in found.items() if column}

    def is_of_step(self, column: Column) -> bool:
        """Return whether a column belongs to the operations, and not to the record around them."""
        return self.steps is None or column.path[0].name == self.steps

    def fits(self, headers: Sequence[str], needs_sign: bool) -> bool:
        """Return whether a row of these texts is the header of such an export."""
        columns = self.columns(dict(enumerate(headers))).values()
        roles = {role for each in columns for role in each.roles}
        names = {each.path[0].name for each in columns}
        has_sign = any(names.issuperset(sign) for sign in self.signs)
        return all(each & roles for each in _NEEDED[self.holds]) and (has_sign or not needs_sign)


def recognised(headers: Sequence[str], holds: Holds, system: str | None) -> Export | None:
    """Return the export that has this header. `system` is the one that the user has named."""
    exports = exports_of(system, holds)
    return next((each for each in exports if each.fits(headers, needs_sign=not system)), None)


def export_of(headers: Sequence[str], system: str | None) -> Export | None:
    """Return the export of operations that has this header.

    A system that the user names holds even for headers that flags have to explain.
    """
    found, exports = recognised(headers, "operations", system), exports_of(system, "operations")
    if found or not system:
        return found
    return min(exports, key=lambda each: each.steps is not None, default=None)


def exports_of(system: str | None, holds: Holds) -> list[Export]:
    """Return the exports of this kind, of the named system or of all. Refuses an unknown name."""
    known, name = _described(), system and system.casefold()
    if name and name != NO_SYSTEM and name not in known:
        hint = did_you_mean(name, known) or f"; there are {', '.join(known)} and {NO_SYSTEM}"
        raise UsageError(f"--system knows no {system!r}{hint}")
    own = (exports for key, exports in known.items() if name in (None, key))
    return [each for exports in own for each in exports if each.holds == holds]


@functools.cache
def _described() -> dict[str, list[Export]]:
    """Return each system's exports, by the name of its file."""
    files = sorted(Path(__file__).parent.glob("*.toml"))
    return {each.stem: _exports(tomllib.loads(each.read_text("utf-8"))) for each in files}


def _exports(description: dict[str, Any]) -> list[Export]:
    records = {
        record: [Field(name, rank, **keys) for rank, (name, keys) in enumerate(fields.items())]
        for record, fields in description.pop("records").items()
    }
    exports, shared = description.pop("exports"), description.pop("imports", {})
    system = System(records=records, **description)
    imports = [Imports(**{**shared, **each.pop("imports", {})}) for each in exports]
    return [Export(system, **each, imports=own) for each, own in zip(exports, imports, strict=True)]


def _roles(path: Sequence[Field], record: str) -> list[str]:
    """Return the roles of the last field, with the prefixes of those that lead to it."""
    prefix, visited = "", {record}
    for outer in path[:-1]:
        if outer.prefix:
            prefix, visited = f"{prefix}{outer.prefix}/", set()
        elif outer.record in visited:
            return []  # The operations of an operation's bill are not its own.
        visited.add(outer.record or "")
    own = path[-1].role
    return [prefix + each for each in ([own] if isinstance(own, str) else own)]


def _folded(header: str) -> str:
    return re.sub(r"\s+", " ", unicodedata.normalize("NFKC", header[:300]).casefold()).strip()
