"""Finds the records that are operations, or shows the user what to choose from."""

import json
from collections import ChainMap
from collections.abc import Sequence
from dataclasses import replace

from ppplugin.errors import InvalidInputError
from ppplugin.formats.headers import advice
from ppplugin.formats.headers.advice import few_values
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.records.layout import ALTERNATIVE, MACHINE, WORK, Layout, Layouts, is_part
from ppplugin.formats.records.outline import Kind, Outline, outline_of
from ppplugin.formats.records.paths import Found, Paths
from ppplugin.formats.records.tree import Node, Tree
from ppplugin.formats.table.assigned import EACH_ROW, IGNORE, NO_MACHINE, REFERENCE
from ppplugin.formats.table.grid import Log
from ppplugin.model.phrases import count
from ppplugin.questions import Question, as_flag, question

_MEASURED = {"time", "cost", "output"}
_IDS = {"operation", "sequence"}
_SHOWN, _MOST_FIELDS, _MOST_CANDIDATES = 3, 30, 200


class RecordFinder:
    """Finds the records of one export, and follows the `--column` paths from them.

    Afterwards, `outline` marks the nodes that flags name, and `by_xpath` holds what each XPath
    gives for each record.
    """

    def __init__(self, tree: Tree, layouts: Layouts, log: Log) -> None:
        self._tree, self._layouts, self._log, self._paths = tree, layouts, log, Paths(tree)
        self.outline: Outline
        self.by_xpath: dict[str, Found] = {}

    def at(self, rows: str) -> list[Node]:
        """Return the operations that `--rows` means."""
        found = self._paths.records(rows)
        self._follow_flags(found)
        if not (picked := [each for each in found if each in self.outline.kinds]):
            raise self._refusal(f"--rows {rows!r} finds no records")
        records = self._operations_among(picked)
        if records != picked:
            # The path may take only some of the alternatives. The others are not read.
            unread = set(self.outline.kinds[picked[0]].nodes) - set(picked)
            kinds = {n: kind for n, kind in self.outline.kinds.items() if n not in unread}
            self.outline = replace(self.outline, kinds=kinds)
        if not any(map(self._is_complete, chosen := self.layouts_of(records))):
            why = f"the records at {rows!r} have no machine or no time"
            raise self._refusal(why, chosen[0].kind)
        return records

    def guessed(self) -> list[Node]:
        """Return the records that are most like operations, with like ones beside them."""
        self._follow_flags([])
        every = self._layouts.every(self.outline)
        fitting = self._with_machine_and_time(every)
        best = max(fitting, key=lambda e: (*self._likeness(e), len(list(e.kind.ancestors()))))
        kinds = {e.kind for e in every if e.kind is best.kind or self._is_beside(e, best)}
        for other in (each for each in fitting if self._would_be_lost(each, best.kind, kinds)):
            doubt = f"both {best.kind.path} and {other.kind.path} hold operations"
            answers = (
                (as_flag("--rows", e.kind.path), "to read only these") for e in (best, other)
            )
            raise self._log.error(self._tree.line(other.kind.nodes[0]), question(doubt, *answers))
        self._note_figures_apart(every, kinds)
        records = sorted((node for kind in kinds for node in kind.nodes), key=lambda n: n.start)
        if any(self._paths.is_xpath(each.source) for each in self._layouts.assigned):
            self._follow_flags(records)
        return records

    def layouts_of(self, records: Sequence[Node]) -> list[Layout]:
        """Return the layout of each kind among these records."""
        return list(map(self._layouts.of, dict.fromkeys(self.outline.kinds[e] for e in records)))

    def _follow_flags(self, records: Sequence[Node]) -> None:
        """Make the outline. A flag that names no node is left to be matched with a header."""
        given: dict[Node, tuple[int, ...]] = {}
        sources = [each.source for each in self._layouts.assigned]
        for at, (role, _, source) in enumerate(self._layouts.assigned):
            if source not in (EACH_ROW, NO_MACHINE, *sources[:at]):
                nodes, for_each = self._paths.fields(source, records, may_lack=role == IGNORE)
                given |= {node: (*given.get(node, ()), at) for node in nodes}
                if for_each and role not in (IGNORE, REFERENCE):
                    self.by_xpath[source] = for_each
        self.outline = outline_of(self._tree, given)

    def _operations_among(self, nodes: Sequence[Node]) -> list[Node]:
        """Return these records, or the operations whose alternatives they are."""
        kind = self.outline.kinds[nodes[0]]
        outer = self._operation_around(kind)
        if outer is None or (kind.repeated and kind not in self._layouts.of(outer).nested):
            return list(nodes)
        around = (each for node in nodes for each in node.ancestors())
        return list(dict.fromkeys(each for each in around if self.outline.kinds[each] is outer))

    def _operation_around(self, kind: Kind) -> Kind | None:
        """Return the nearest kind around this one that may be its operation.

        There is none where the user has said that this kind holds the ids of the operations.
        """
        layouts = self._layouts
        own = layouts.of(kind).own
        if layouts.given_roles(own) & _IDS:
            return None
        is_step = bool(layouts.roles(own) & _IDS or kind.meanings & {"operation", "step"})
        may_be_way = not is_step or bool(kind.meanings & ALTERNATIVE)
        outers = (e for e in kind.ancestors() if layouts.has_id(e) or (may_be_way and _is_step(e)))
        return next(outers, None)

    def _with_machine_and_time(self, every: Sequence[Layout]) -> list[Layout]:
        layouts = self._layouts
        timed = [e.kind for e in every if layouts.roles(e.own, *e.nested.values()) & _MEASURED]
        if len(timed) > _MOST_CANDIDATES:
            raise self._refusal("too many kinds of record hold a time to guess among")
        if fitting := list(filter(self._is_complete, map(layouts.of, timed))):
            return fitting
        what = "this is not a network in ppplugin's own format"
        if self._tree.is_xml:
            what = f"<{self._tree.root.name[:60]}> is in no known format"
        raise self._refusal(f"{what}, and no records with a machine and a time were found in it")

    def _missing(self, layout: Layout) -> list[str]:
        """Return what the records lack of a machine and a time."""
        layouts = self._layouts
        single = {k: own for k, own in layout.own.items() if not _is_listed(k, layout.kind)}
        inner = layouts.roles(single, *layout.nested.values())
        every = inner | layouts.roles(layout.own, *layout.around.values())
        has_machine = every & MACHINE or layouts.role(NO_MACHINE) == "machine"
        return ["machine"] * (not has_machine) + ["time"] * (not inner & _MEASURED)

    def _is_complete(self, layout: Layout) -> bool:
        return not self._missing(layout)

    def _likeness(self, layout: Layout) -> tuple[bool, int, bool]:
        """Rank records by how like operations they are.

        Machines and alternatives come last. Of the rest, those win that show the most signs: they
        stand in a list, are named like work, are numbered, and are not named like a part. At a
        tie, `process` gives way, since it often names one way of doing an operation.
        """
        kind = layout.kind
        is_work = bool(kind.meanings & WORK) and not is_part(kind)
        titles = (t for own in layout.own.values() for t in own if terms_of(t).key != "id")
        is_numbered = bool(self._layouts.with_role(titles, (*_IDS, "after")))
        is_resource = kind.meanings & {*ALTERNATIVE, "machine", "centre", "tool", "total"}
        is_way = not is_work and kind.parent and kind.parent.meanings & ALTERNATIVE
        is_other = is_way or (is_resource and not (is_work and is_numbered))
        signs = [kind.repeated, is_work, is_numbered, not is_part(kind)]
        return not is_other, sum(signs), kind.meanings != {"process"}

    def _is_beside(self, other: Layout, best: Layout) -> bool:
        """Return whether these are operations under another name, as `Milling` beside `Turning`."""
        if other.kind.parent is not best.kind.parent or "total" in other.kind.meanings:
            return False
        own, its = (self._layouts.roles(e.own, *e.nested.values()) - {None} for e in (best, other))
        is_work = other.kind.meanings & WORK and not is_part(other.kind)
        is_like = 2 * len(own & its) > len(own) and not other.kind.meanings & {"machine", "centre"}
        return bool(its & {*MACHINE, *_MEASURED} and (is_work or is_like))

    def _would_be_lost(self, other: Layout, best: Kind, chosen: set[Kind]) -> bool:
        """Return whether other records hold operations that the chosen ones do not cover."""
        kind = other.kind
        if kind in best.ancestors():
            # An operation without steps, beside others that have some.
            holders = {a for each in chosen for node in each.nodes for a in node.ancestors()}
            has_time = self._layouts.roles(other.own) & _MEASURED
            return bool(has_time) and not holders.issuperset(kind.nodes)
        if chosen.isdisjoint([kind, *kind.ancestors()]):
            # Machines and alternatives count only as a numbered list.
            is_no_resource, signs, _ = self._likeness(other)
            return signs > 2 or (is_no_resource and (signs > 1 or kind.repeated))
        return kind not in chosen and kind.name == best.name

    def _note_figures_apart(self, every: Sequence[Layout], chosen: set[Kind]) -> None:
        around = {outer for kind in chosen for outer in kind.ancestors()}
        for other in every:
            kind, roles = other.kind, self._layouts.roles(other.own)
            is_apart = kind not in around and chosen.isdisjoint([kind, *kind.ancestors()])
            if is_apart and roles & {*_MEASURED, "setup time", "hourly rate"}:
                problem = f"the times and costs in {kind.path} are not read"
                cure = "give those of machines with --shop"
                self._log.note(self._tree.line(kind.nodes[0]), f"{problem}; {cure}")

    def _refusal(self, why: str, first: Kind | None = None) -> InvalidInputError:
        """Return an error that shows the likeliest records, with a few values of each field."""
        every = self._layouts.every(self.outline)
        ranks = {each.kind: (each.kind is first, *self._likeness(each)) for each in every}
        likely = sorted(ranks, key=lambda each: (ranks[each], len(each.nodes)), reverse=True)
        shown = [kind for kind in likely[: 5 * _SHOWN] if _fields(kind)][:_SHOWN]
        if not shown:
            return self._tree.document.error(f"{why}; export the operations, machines and times")
        lines = [f"{why}. These records may be the operations:"]
        for kind in shown:
            listed = (f"{p} = {few_values(_values(e), ' or ')}" for p, e in _fields(kind).items())
            lines.append(f"  {kind.path} ({len(kind.nodes)}): {', '.join(listed)}")
        lines.append("Say where things are with --rows PATH and --column ROLE=PATH.")
        if not shown[1:] or ranks[shown[0]] > ranks[shown[1]]:
            lines += self._draft(self._layouts.of(shown[0]))
        answers = [(as_flag("--rows", e.path), count(len(e.nodes), "record")) for e in shown]
        return self._tree.document.error(Question("\n".join(lines), why, answers))

    def _draft(self, layout: Layout) -> list[str]:
        """Return the lines of a settings file, with the columns that names and values support."""
        levels, missing = ChainMap(layout.own, *layout.nested.values()), self._missing(layout)
        read = {kind for kind, titles in levels.items() if self._layouts.role(titles[0])}
        unread = {p: _values(kind) for p, kind in _fields(layout.kind).items() if kind not in read}
        found = advice.supported(missing, unread)
        if missing == ["machine"] and not advice.candidates("machine", unread):
            found = {"machine": NO_MACHINE}
        keys = {"rows": layout.kind.path, "column": [f"{role}={p}" for role, p in found.items()]}
        lines = (f"  {key} = {json.dumps(each, ensure_ascii=False)}" for key, each in keys.items())
        return ["For the first of these, start from this in ppplugin.toml:", *lines]


def _is_step(kind: Kind) -> bool:
    return bool(kind.meanings & {"operation", "step"}) and not kind.is_wrapper


def _is_listed(kind: Kind, holder: Kind) -> bool:
    """Return whether the field belongs to the entries of a list within the holder."""
    between = [each for each in kind.ancestors() if holder in each.ancestors()]
    return any(each.repeated for each in between)


def _fields(record: Kind) -> dict[str, Kind]:
    """Return a record's first fields by their paths from it."""
    within = [each for each in record.walk(4) if each.filled and each is not record]
    paths = {e.path.removeprefix(record.path).lstrip("/."): e for e in within[:_MOST_FIELDS]}
    return {path: each for path, each in paths.items() if path}


def _values(field: Kind) -> list[str]:
    return [each.value for each in field.nodes if each.value.strip()]
