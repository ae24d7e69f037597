"""From an operation table to one network for each of its parts."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from ppplugin import limits
from ppplugin.errors import InvalidInputError
from ppplugin.formats.base import FaultyPart
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.systems.steps import exported_parts
from ppplugin.formats.table.columns import Record, Table, column_roles
from ppplugin.formats.table.draft import Draft, Entry
from ppplugin.formats.table.grid import MOST_PARTS, Log, Sheet, quoted
from ppplugin.formats.table.identity import identified, numbered_order
from ppplugin.formats.table.ids import is_yes
from ppplugin.formats.table.links import draw_table
from ppplugin.formats.table.options import Resources, options_in
from ppplugin.formats.table.order import enclosing, order_of
from ppplugin.formats.table.part_rows import PartRows, split_parts, title_labels
from ppplugin.formats.table.quantities import Quantities
from ppplugin.formats.table.rows import gather
from ppplugin.formats.table.unread import check_unread, report_unread
from ppplugin.model.network import Machine, Network, Objective, Operation, Part
from ppplugin.model.part_codes import part_code, part_spellings
from ppplugin.model.source import FieldPath, LazyPlaces, Source
from ppplugin.questions import as_flag
from ppplugin.settings import ReadSettings

_OBJECTIVES: dict[str, Objective] = {"time": "time", "cost": "cost"}
_OPTION_FIELDS = {
    **{role: role for role in ("machine", "tools", "setups", "time", "cost", "capacity")},
    "setupTime": "setup time",
    "setupCost": "setup cost",
}


@dataclass(frozen=True)
class Origin:
    """The rows that a network was read from, and how. Writing back needs them.

    `parts` holds the rows of every part in the file, and `position` says which is this one.
    """

    table: Table
    records: Sequence[Record]
    draft: Draft
    known: Resources
    settings: ReadSettings
    numbers: Quantities
    sheets: Sequence[Sheet]
    parts: Sequence[PartRows]
    position: int


@dataclass(frozen=True)
class PartReader:
    """Reads the tables of one file, and gathers their `parts`."""

    source: Source
    settings: ReadSettings
    sheets: Sequence[Sheet]
    known: Resources = field(default_factory=Resources)
    parts: dict[tuple[str, str | None], Network | FaultyPart] = field(default_factory=dict)
    _rows: list[PartRows] = field(default_factory=list)
    _spelled: set[tuple[str | None, ...]] = field(default_factory=set)

    def split(self, table: Table, fallback_id: str) -> list[PartRows]:
        """Return the rows of each part in a table, or raise what concerns the whole table."""
        labels = title_labels(table)
        if table.export is None:
            parts = split_parts(table, labels.get("part", fallback_id), labels)
        else:
            parts = exported_parts(table, labels.get("part", fallback_id), self.settings)
        if not parts:
            problem = "there are no operations below the header; add at least one"
            raise table.log.error(table.head(), problem)
        if len(parts) > MOST_PARTS:
            problem = f"{len(parts):,} parts are past the limit of {MOST_PARTS:,}; split the file"
            raise table.log.error(table.sheet.place(), problem)
        report_unread(table)
        table.log.check()
        check_unread(table, [each.records for each in parts])
        self._rows.extend(parts)
        return parts

    def read(self, parts: Sequence[PartRows], numbers: Quantities) -> None:
        """Read the parts of one table, without shop data. Each has the places of its own rows."""
        table = parts[0].records[0].table
        labels = title_labels(table)
        for rows in parts:
            if (rows.id, rows.revision) in self.parts:
                problem = f"part {rows.id!r} is on an earlier sheet too"
                raise table.log.error(table.sheet.place(), f"{problem}; put its rows on one sheet")
            try:
                self._skip_unless_picked(rows, numbers)
                part: Network | FaultyPart = self._network(rows, numbers, labels)
            except InvalidInputError as error:
                table.log.faults.clear()
                part = FaultyPart(Part(rows.id, None, rows.revision), error.with_traceback(None))
            self.parts[rows.id, rows.revision] = part

    def _skip_unless_picked(self, rows: PartRows, numbers: Quantities) -> None:
        """Raise for a part that `--part` cannot mean. Only its spellings of machines are read."""
        picked, names = self.settings.part, (rows.id, part_code(rows.id), *rows.keys)
        if picked is None or any(picked in part_spellings(each, rows.revision) for each in names):
            return
        for record in rows.records:
            cells = tuple(map(record.text, ("machine", "other machines", "tools", "setups")))
            if cells not in self._spelled:
                self._spelled.add(cells)
                list(options_in(record, numbers, self.known))
        raise rows.records[0].table.log.error("", "it is not read, since --part names another part")

    def _network(self, rows: PartRows, numbers: Quantities, labels: Mapping[str, str]) -> Network:
        table, log = rows.records[0].table, rows.records[0].table.log
        records = identified(rows.records)
        draft = gather(records, numbers, self.known, log)
        log.check()
        _check_size(draft, table)
        drawing = draw_table(draft, order_of(draft, log, self.settings), log)
        groups, file = _groups(draft, log), (self.sheets, self._rows, len(self.parts))
        network = Network(
            Part(rows.id, _first(records, "part name") or labels.get("part name"), rows.revision),
            list(map(_operation, draft.operations.values())),
            drawing.arcs,
            list(drawing.or_nodes.values()),
            drawing.junctions,
            drawing.order_rules,
            _rated_machines(draft, numbers),
            objective=_objective(draft, labels, table),
            time_unit=numbers.unit,
            lot_size=_lot_size(records, numbers, labels, self.settings),
            same_setup=list(groups),
            source=replace(
                self.source,
                places=LazyPlaces(partial(_places, records[0], draft, list(groups.values()))),
                columns=column_roles(records[0].table),
                listed_order=_listed_order(draft),
                system=table.export.system.name if table.export else None,
                part_keys=rows.keys,
                details=Origin(table, records, draft, self.known, self.settings, numbers, *file),
            ),
        )
        log.check()
        return network


def _operation(entry: Entry) -> Operation:
    is_fixed = any(is_yes(row.text("fixed machines")) for row in entry.rows)
    return Operation(
        entry.id, entry.options, entry.name, entry.description, fixed_machines=is_fixed
    )


def _listed_order(draft: Draft) -> tuple[str, ...]:
    """Return the operations by their numbers or rows, or none where that order is unclear."""
    try:
        return tuple(numbered_order(draft, is_asked=True)[0]) if draft.operations else ()
    except InvalidInputError:
        return ()


def _groups(draft: Draft, log: Log) -> dict[tuple[str, ...], str]:
    """Group the operations by label, with its first place.

    A label on a choice holds for all in it.
    """
    groups = {}
    for label, members in draft.groups.items():
        group = tuple(
            entry.id
            for entry in draft.operations.values()
            if entry.id in members or any(c in members for c, _ in enclosing(draft, entry.branch))
        )
        place = next(iter(members.values()))
        if len(group) > 1:
            groups[group] = place
        else:
            problem = f"only one operation has the label {quoted(label)}, so it binds nothing"
            log.note(place, f"{problem}; write it beside each operation of the clamping")
    return groups


def _lot_size(
    records: Sequence[Record],
    numbers: Quantities,
    labels: Mapping[str, str],
    settings: ReadSettings,
) -> int:
    table = records[0].table
    sizes = {size: each for each in records if (size := numbers.pieces(each, "lot size"))}
    if len(sizes) > 1:
        column = table.columns["lot size"][0]
        problem = f"{quoted(table.title(column))} differs within one part"
        if settings.lot_size is None and terms_of(table.title(column)).meanings & {"lot", "batch"}:
            raise table.ask(
                list(sizes.values())[1].place("lot size"),
                problem,
                (table.flag("capacity", column), "if one cycle takes that many pieces"),
                (as_flag("--lot-size", "N", open=True), "if the times are for one piece"),
            )
        table.log.note(table.head(column), f"{problem}, so it is not read as the lot size")
    elif sizes:
        return min(sizes)
    stated = re.sub(r"\s*(pcs?|pieces|stk|stück|件)\.?$", "", labels.get("lot size", "1"))
    if not re.fullmatch(r"0*[1-9][0-9]{0,8}", stated):
        problem = f"the lot size is a whole number of pieces, not {quoted(stated)}"
        raise table.log.error(table.sheet.place(), f"{problem}; correct it")
    return int(stated)


def _rated_machines(draft: Draft, numbers: Quantities) -> list[Machine]:
    """List the machines for which the rows give an hourly rate."""
    rates: dict[str, dict[float, Record]] = {}
    for entry in draft.operations.values():
        for option, row in zip(entry.options, entry.rows, strict=True):
            if rate := numbers.number(row, "hourly rate"):
                rates.setdefault(option.machine, {}).setdefault(rate, row)
    for machine, stated in rates.items():
        for row in list(stated.values())[1:2]:
            problem = f"{machine!r} has another hourly rate above, and that one counts"
            row.table.log.note(
                row.place("hourly rate"), f"{problem}; give each machine one", "rate"
            )
    return [Machine(machine, hourly_rate=next(iter(stated))) for machine, stated in rates.items()]


def _check_size(draft: Draft, table: Table) -> None:
    for what, count in (("operations", len(draft.operations)), ("choices", len(draft.choices))):
        if count > limits.OPERATIONS:
            problem = f"{count:,} {what} are past the limit of {limits.OPERATIONS:,}"
            raise table.log.error(table.sheet.place(), f"{problem}; split the part")


def _first(records: Sequence[Record], name: str) -> str | None:
    return next(filter(None, (record.text(name) for record in records)), None)


def _objective(draft: Draft, labels: Mapping[str, str], table: Table) -> Objective:
    if stated := labels.get("objective"):
        if stated.casefold() not in _OBJECTIVES:
            problem = f"the objective is 'time' or 'cost', not {quoted(stated)}"
            raise table.log.error(table.sheet.place(), problem)
        return _OBJECTIVES[stated.casefold()]
    options = [option for entry in draft.operations.values() for option in entry.options]
    costed = table.columns.keys().isdisjoint(("time", "output")) or any(
        each.cost is not None for each in options
    )
    return "cost" if costed and all(each.time is None for each in options) else "time"


def _places(first: Record, draft: Draft, groups: Sequence[str]) -> Iterator[tuple[FieldPath, str]]:
    yield from (((), first.place()), (("part",), first.place("part")))
    yield from ((("sameSetup", at), place) for at, place in enumerate(groups))
    for index, entry in enumerate(draft.operations.values()):
        yield ("operations", index), entry.place
        for name in ("name", "description"):
            yield ("operations", index, name), entry.rows[0].place(name)
        for number, row in enumerate(entry.rows):
            path = ("operations", index, "options", number)
            yield path, row.place("time")
            yield from (((*path, name), row.place(role)) for name, role in _OPTION_FIELDS.items())
