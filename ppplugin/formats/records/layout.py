"""Says which fields within and around a kind of record are columns, and under which headers.

It only finds the words for a header. What a header means is left to the table reader.
"""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ppplugin.formats.headers.advice import speaks_of_pieces
from ppplugin.formats.headers.vocabularies import MEASURES, OPERATIONS
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.quantities import is_whole, time_basis, unit_named
from ppplugin.formats.records.outline import VALUE, Kind, Outline, field_labels, role_of
from ppplugin.formats.table.assigned import EACH_ROW, IGNORE, REFERENCE, Assigned

MACHINE = {"machine", "eligible machines"}
WORK = {"operation", "step", "process"}
OF_PART = {"part", "part name", "revision"}
ALTERNATIVE = {"other", "eligible"}

_DEPTH = 6
_UNITS = {"time unit", "setup time unit"}
_OF_OPTION = {*MACHINE, *MEASURES, *_UNITS, "tools", "setups", "active", "waiting"}
_OF_OPTION |= {"capacity", "batch size", "base quantity", "time basis"}
_OF_OPTION |= {"after", "before", "choice", "branch", "same setup", "fixed machines"}
_INHERITED = {*MACHINE, *OF_PART, *_UNITS, "lot size", "batch size", "base quantity", "active"}
_INHERITED |= {"tools", "setups", "hourly rate", "choice", "branch", "same setup", "after"}
# Words that say nothing until it is known what they belong to, the best first.
_IDS = ("id", "code", "number", "nummer", "no", "nr", "key", "ref")
_NAMES = ("name", "title", "bezeichnung", "benennung")
_GENERIC = (*_IDS, *_NAMES, "description", "type", "unit", "quantity")
_CONTAINER = re.compile(
    r"(.*(head(er)?|kopf|general|info(rmation)?|data|details?|propert(y|ies)|attributes?|fields?"
    r"|param(eter)?s?|values|meta))?"
)
_PLAN = re.compile(r".*(plan|routing|route)s?")
_OWNERS = {"part", "job", "routing", "order", "material"}
# What holds a time or a machine of its own, which is not that of the operation.
_OTHER_THINGS = {"tool", "fixture", "after", "before", "wait", "labour", "aside", "total"}
_OTHER_THINGS |= {"efficiency", "status"}


@dataclass
class Layout:
    """The columns of one kind of record.

    `own` gives the headers of the record's fields, `nested` those of each kind of alternative
    within it, and `around` those of each kind around it. `left_out` names fields of these last two.
    """

    kind: Kind
    own: dict[Kind, list[str]]
    nested: dict[Kind, dict[Kind, list[str]]] = field(default_factory=dict)
    around: dict[Kind, dict[Kind, list[str]]] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)


class Layouts:
    """Makes layouts under the user's `--column` flags."""

    def __init__(self, assigned: Sequence[Assigned]) -> None:
        self.assigned = assigned
        self._given = {each.source: each.role for each in assigned}

    def role(self, title: str) -> str | None:
        """Return the role that a flag gives to a header, or else the one that its words give."""
        return self._given.get(title) or role_of(title)

    def roles(self, *levels: dict[Kind, list[str]]) -> set[str | None]:
        """Return the roles of all these fields."""
        return {self.role(each) for level in levels for own in level.values() for each in own}

    def with_role(self, titles: Iterable[str], roles: Container[str | None]) -> list[str]:
        """Select the headers that have one of these roles."""
        return [each for each in titles if self.role(each) in roles]

    @property
    def settles_ids(self) -> bool:
        """Whether the flags say what tells operations apart."""
        return EACH_ROW in self._given or "operation" in self._given.values()

    def given_roles(self, level: dict[Kind, list[str]]) -> set[str]:
        """Return the roles that flags give to these fields."""
        return {self._given[t] for own in level.values() for t in own if t in self._given}

    def has_id(self, kind: Kind) -> bool:
        """Return whether a flag names one of the kind's own fields as the operation."""
        flags = (self.assigned[at] for each in kind.children.values() for at in each.given)
        return any(each.role == "operation" for each in flags)

    def every(self, outline: Outline) -> list[Layout]:
        """Lay out the fields within each kind that could be a record."""
        return list(map(self._within, outline.record_kinds()))

    def _within(self, kind: Kind) -> Layout:
        layout = Layout(kind, {})
        for inner in _lists_in(kind):
            fields, said = self._of_alternative(inner), inner.meanings
            is_work = said & WORK and not said & {*ALTERNATIVE, "machine", "centre"}
            is_other = (is_work and not self.has_id(kind)) or said & _OTHER_THINGS
            if self.roles(fields) & MACHINE and not is_other:
                layout.nested[inner] = self._kept(fields, _OF_OPTION, layout.left_out)
        layout.own = self._titles(kind, list(_fields(kind, layout.nested)))
        return layout

    def of(self, kind: Kind) -> Layout:
        """Lay out the fields within and around the operations, if those are of this kind."""
        layout = self._within(kind)
        inner_kind = kind
        for outer in kind.ancestors():
            fields = self._inherited(outer, inner_kind)
            has_part = "part" in self.roles(layout.own, *layout.around.values())
            if has_part and not outer.repeated:
                fields = {k: own for k, own in fields.items() if own != ["part id"]}
            unread = [t for own in fields.values() for t in own if self.role(t) == "setup time"]
            layout.around[outer] = self._kept(fields, _INHERITED, [])
            layout.left_out += [each for each in unread if each not in self._given]
            inner_kind = outer
        self._align([layout.own, *layout.nested.values(), *layout.around.values()])
        return layout

    def _titles(self, holder: Kind, fields: Sequence[Kind]) -> dict[Kind, list[str]]:
        """Give each field its path as a header, without any first steps that hide its meaning."""
        labels = {each: field_labels(holder, each) for each in fields if not each.given}
        short = {each: _shortened(own) for each, own in labels.items()}
        nearest: dict[str | None, int] = {}
        for each in sorted(short, key=lambda each: len(labels[each]) - len(short[each])):
            dropped = len(labels[each]) - len(short[each])
            found = OPERATIONS.lookup(".".join(short[each]))
            is_hidden = not all(
                _CONTAINER.fullmatch(terms_of(w).key) for w in labels[each][:dropped]
            )
            if found and nearest.setdefault(found[0], dropped) < dropped and is_hidden:
                short[each] = labels[each]
        return {
            each: [self.assigned[at].source for at in each.given] or [".".join(short[each])]
            for each in fields
        }

    def _of_alternative(self, kind: Kind) -> dict[Kind, list[str]]:
        fields = self._titles(kind, list(_fields(kind, ())))
        names_machine = self.roles(fields) & MACHINE and not fields.get(kind)
        if kind.meanings & {"machine", "centre"} and not (kind.given or names_machine):
            _name_by(fields, kind, "machine")
        return fields

    def _inherited(self, outer: Kind, inner: Kind) -> dict[Kind, list[str]]:
        """Find the single values that stand beside the records.

        An `id` there is that of their holder.
        """
        beside = [each for each in outer.walk(_DEPTH) if each is not outer and _is_list(each)]
        found = list(_fields(outer, {inner, *beside}))
        apart = (each for each in beside if inner not in (each, *each.ancestors()))
        flagged = [field for each in apart for field in each.walk() if self._is_read(field)]
        fields = self._titles(outer, [*found, *flagged])
        _name_holder(fields, outer)
        # The version of the outermost element is that of the file's format.
        return {k: own for k, own in fields.items() if outer.parent or own != ["version"]}

    def _is_read(self, kind: Kind) -> bool:
        return any(self.assigned[at].role not in (IGNORE, REFERENCE) for at in kind.given)

    def _kept(
        self, fields: dict[Kind, list[str]], roles: set[str], left_out: list[str]
    ) -> dict[Kind, list[str]]:
        """Return the fields with these roles, and those that the table reader may ask about."""
        kept = {}
        is_timed = "time" in roles and "time" in self.roles(fields)
        for kind, titles in fields.items():
            role, said = self.role(titles[0]), terms_of(titles[0])
            values = [each.value for each in kind.nodes if each.value]
            if role in _UNITS and "time" not in said.meanings:
                is_read = any(map(unit_named, values))
            elif role is None:
                has_unit = is_timed and bool(self.roles(fields) & _UNITS)
                is_read = _may_qualify_time(titles[0], values, is_timed, has_unit)
            else:
                is_read = role in roles
            if titles[0] in self._given or is_read:
                kept[kind] = titles
            else:
                left_out += titles
        return kept

    def _align(self, levels: Sequence[dict[Kind, list[str]]]) -> None:
        """Give fields of several levels one header if they have the same role.

        The inner value wins. `machine` and `machines` become one column too, if no record has both.
        """
        first: dict[object, str] = {}
        for level in levels:
            best: dict[object, tuple[int, Kind]] = {}
            for kind, (title, *_) in level.items():
                role, rank = OPERATIONS.lookup(title) or (None, 0)
                if role not in (None, IGNORE, "part", *_UNITS) and title not in self._given:
                    said = terms_of(title)
                    key = ("machine" if role in MACHINE else role, said.unit, said.per)
                    if key in best and role in MACHINE and _are_apart(kind, best[key][1]):
                        level[kind] = level[best[key][1]]
                        continue
                    best[key] = min(best.get(key, (rank, kind)), (rank, kind), key=lambda e: e[0])
            for alike, (_, kind) in best.items():
                level[kind] = [first.setdefault(alike, level[kind][0])]


def is_part(kind: Kind) -> bool:
    """Return whether a kind is named like a part, its plan or its order."""
    is_owner = kind.meanings & _OWNERS and not kind.meanings & {"operation", "step"}
    return bool(is_owner or not kind.name or _PLAN.fullmatch(terms_of(kind.name).key))


def _may_qualify_time(title: str, values: Sequence[str], is_timed: bool, has_unit: bool) -> bool:
    """Return whether a field may give a time's unit or, beside a time, what that is for."""
    if terms_of(title).aside:
        return False
    may_count = (has_unit or speaks_of_pieces(title)) and all(map(is_whole, values))
    return all(map(unit_named, values)) or (
        is_timed and (may_count or all(map(time_basis, values)))
    )


def _is_part_id(title: str) -> bool:
    return role_of(title) == "part" and "material" not in terms_of(title).meanings


def _are_apart(one: Kind, other: Kind) -> bool:
    """Return whether no record has values of both kinds."""
    one, other = (e.parent if e.parent and not e.label else e for e in (one, other))
    holders = {each.parent for each in one.nodes if each.value or each.children}
    others = {each.parent for each in other.nodes if each.value or each.children}
    return one.parent is other.parent and holders.isdisjoint(others)


def _is_list(kind: Kind) -> bool:
    """Return whether a kind is a list. One named like `Tools` is, even with a single entry."""
    is_plural = kind.is_wrapper and role_of(kind.label) in (*MACHINE, "tools", "setups")
    return kind.repeated or (is_plural and kind.label.endswith(("s", "S")))


def _lists_in(kind: Kind, depth: int = _DEPTH) -> Iterator[Kind]:
    """Yield the outermost kinds within a record that have fields and may stand several times."""
    if not depth:
        return
    for each in kind.children.values():
        is_entry = each.repeated or bool((each.meanings | kind.meanings) & ALTERNATIVE)
        is_timed = any(role_of(field.label) == "time" for field in each.children.values())
        is_entry = is_entry or (is_timed and role_of(each.label) in MACHINE)
        if is_entry and each.children and not each.is_wrapper:
            yield each
        else:
            yield from _lists_in(each, depth - 1)


def _fields(kind: Kind, apart: Container[Kind]) -> Iterator[Kind]:
    """Yield the kinds within this one that hold values, each unit right behind its value."""
    if kind.filled or (kind.given and not kind.children):
        yield kind
    for each in sorted(kind.children.values(), key=lambda e: not VALUE.fullmatch(e.label.lower())):
        if each not in apart:
            yield from _fields(each, apart)


def _shortened(labels: Sequence[str]) -> Sequence[str]:
    for start in range(len(labels)):
        rest, dropped = labels[start:], labels[:start]
        if OPERATIONS.lookup(".".join(rest)):
            is_generic = len(rest) == 1 and terms_of(rest[0]).key in _GENERIC
            in_container = all(_CONTAINER.fullmatch(terms_of(each).key) for each in dropped)
            is_foreign = any(terms_of(each).meanings & _OTHER_THINGS for each in dropped)
            of_owner = all(terms_of(each).meanings & _OWNERS for each in dropped)
            is_foreign = is_foreign or (of_owner and role_of(".".join(rest)) in MEASURES)
            return rest if in_container or not (is_generic or is_foreign) else labels
    return labels


def _name_holder(fields: dict[Kind, list[str]], holder: Kind) -> None:
    """Read the id of a machine, a choice or a part around the records as such."""
    role = role_of(holder.name)
    if role in ("machine", "tools", "setups", "choice", "branch"):
        _name_by(fields, holder, role if role in ("choice", "branch") else holder.name)
    elif is_part(holder) or holder.parent is None:
        if not any(map(_is_part_id, (each for own in fields.values() for each in own))):
            _name_by(fields, holder, "part id", _IDS)
        _name_by(fields, holder, "part name", (*_NAMES, "description"))


def _name_by(
    fields: dict[Kind, list[str]], holder: Kind, title: str, words: Sequence[str] = (*_IDS, *_NAMES)
) -> None:
    """Give this header to the holder's own text, or else to its best id."""
    by_word = {terms_of(own[0]).key: kind for kind, own in fields.items() if not kind.given}
    found = [holder] * (holder in fields) + [by_word[each] for each in words if each in by_word]
    for kind in found[:1]:
        fields[kind] = [title]
