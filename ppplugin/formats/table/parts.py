"""From an operation table to one network for each of its parts."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ppplugin import limits
from ppplugin.errors import InvalidInputError
from ppplugin.formats.base import FaultyPart
from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.draft import Draft
from ppplugin.formats.table.grid import Log, quoted
from ppplugin.formats.table.headers import OPERATIONS
from ppplugin.formats.table.identity import identified
from ppplugin.formats.table.links import draw_table
from ppplugin.formats.table.options import Resources
from ppplugin.formats.table.order import enclosing, order_of
from ppplugin.formats.table.part_rows import split_parts, title_labels
from ppplugin.formats.table.quantities import Quantities
from ppplugin.formats.table.roles import column_roles
from ppplugin.formats.table.rows import gather
from ppplugin.formats.table.unread import check_unread, report_unread
from ppplugin.formats.table.words import terms_of
from ppplugin.model.network import Machine, Network, Objective, Operation, Part
from ppplugin.model.source import FieldPath, Source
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

    `parts` holds the rows of every part in the file.
    """

    table: Table
    records: Sequence[Record]
    draft: Draft
    known: Resources
    settings: ReadSettings
    parts: Sequence[Sequence[Record]]


@dataclass(frozen=True)
class PartReader:
    """Reads the tables of one file."""

    source: Source
    settings: ReadSettings
    known: Resources
    _parts: list[Sequence[Record]] = field(default_factory=list)

    def read(
        self, table: Table, numbers: Quantities, fallback_id: str
    ) -> Iterator[Network | FaultyPart]:
        """The parts of one table, without shop data. Each carries the places of its own rows."""
        log = table.log
        labels = title_labels(table)
        parts = split_parts(table, labels.get("part", fallback_id), labels)
        report_unread(table, OPERATIONS)
        log.check()
        check_unread(table, [each.records for each in parts])
        self._parts.extend(each.records for each in parts)
        for name, revision, rows in parts:
            try:
                yield self._network(Part(name, None, revision), rows, numbers, labels)
            except InvalidInputError as error:
                log.faults.clear()
                yield FaultyPart(Part(name, None, revision), error)

    def _network(
        self, part: Part, rows: Sequence[Record], numbers: Quantities, labels: Mapping[str, str]
    ) -> Network:
        table, log = rows[0].table, rows[0].table.log
        records = identified(rows)
        draft = gather(records, numbers, self.known, log)
        log.check()
        _check_size(draft, table)
        drawing = draw_table(draft, order_of(draft, log, self.settings), log)
        entries, groups = draft.operations.values(), _groups(draft, log)
        places = {(): records[0].place(), ("part",): records[0].place("part"), **_places(draft)}
        places |= {("sameSetup", at): place for at, place in enumerate(groups.values())}
        origin = Origin(table, records, draft, self.known, self.settings, self._parts)
        network = Network(
            replace(part, name=_first(records, "part name") or labels.get("part name")),
            [Operation(each.id, each.options, each.name, each.description) for each in entries],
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
                self.source, places=places, columns=column_roles(records[0].table), details=origin
            ),
        )
        log.check()
        return network


def _groups(draft: Draft, log: Log) -> dict[tuple[str, ...], str]:
    """The operations that share each label, with its first place. A choice stands for its own."""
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
                ("--lot-size N", "if the times are for one piece"),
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
    """The machines for which the rows give an hourly rate."""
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


def _places(draft: Draft) -> dict[FieldPath, str]:
    places: dict[FieldPath, str] = {}
    for index, entry in enumerate(draft.operations.values()):
        places["operations", index] = entry.place
        for name in ("name", "description"):
            places["operations", index, name] = entry.rows[0].place(name)
        for number, row in enumerate(entry.rows):
            path = ("operations", index, "options", number)
            places[path] = row.place("time")
            for name, role in _OPTION_FIELDS.items():
                places[(*path, name)] = row.place(role)
    return places
