"""Picks the row of each step, and makes it name only what the route uses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ppplugin.errors import UsageError
from ppplugin.formats.ids import Names, loose
from ppplugin.formats.systems import Export
from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.draft import Entry
from ppplugin.formats.table.ids import means_nothing
from ppplugin.formats.table.options import listed_times, machines_in
from ppplugin.formats.table.parts import Origin
from ppplugin.formats.writeback.edits import Edits, cannot_hold
from ppplugin.model.network import Machine, Option
from ppplugin.model.routing import Routing, Step
from ppplugin.model.shop import machine_aliases
from ppplugin.model.source import Source
from ppplugin.model.value import Valuation
from ppplugin.model.verify import charged_option


@dataclass(frozen=True)
class StepRow:
    """A step, its operation, the row that it takes, and the option as that row states it."""

    step: Step
    entry: Entry
    record: Record
    option: Option


@dataclass(frozen=True)
class RoutedPart:
    """A part's route, the rows that it was read from, and the row of each step in turn."""

    routing: Routing
    source: Source
    origin: Origin
    steps: Sequence[StepRow]

    @property
    def columns(self) -> dict[str, list[int]]:
        """The columns of each role. `operation` is the one that tells this part's steps apart."""
        return self.origin.records[0].table.columns

    @property
    def listed(self) -> Sequence[Record]:
        """All the part's rows, the inactive ones too."""
        return self.origin.parts[self.origin.position].listed

    @cached_property
    def inactive(self) -> list[Record]:
        """The rows that are marked as not active. They stay where they are."""
        active = {each.row.number for each in self.origin.records}
        return [each for each in self.listed if each.row.number not in active]

    @cached_property
    def dropped(self) -> list[Record]:
        """The rows that the route does not take."""
        kept = {each.record.row.number for each in self.steps}
        return [each for each in self.origin.records if each.row.number not in kept]

    @cached_property
    def machines(self) -> dict[str, Machine]:
        """The listed machines, by their ids and by whatever else a row may call them."""
        by_id = {each.id: each for each in self.routing.network.machines}
        aliases = machine_aliases(self.routing.network.machines)
        return by_id | {alias: by_id[name] for alias, name in aliases.items()}

    @cached_property
    def rate_rows(self) -> dict[str, Record]:
        """The row that gives each machine its hourly rate, by the machine's id."""
        rows: dict[str, Record] = {}
        for entry in self.origin.draft.operations.values():
            for option, row in zip(entry.options, entry.rows, strict=True):
                if option.machine in self.machines and self.rate_in(row):
                    rows.setdefault(self.machines[option.machine].id, row)
        return rows

    def rate_in(self, record: Record) -> float | None:
        """Return the hourly rate that a row states."""
        return self.origin.numbers.number(record, "hourly rate")


def routed_part(routing: Routing) -> RoutedPart:
    """Return the routing with the row of each step."""
    network, source = routing.network, routing.network.source
    if source is None or not isinstance(source.details, Origin):
        raise UsageError(f"{network.label}: only a file that was read can be handed back")
    operations, valuation = {each.id: each for each in network.operations}, Valuation(network)
    steps = [
        _row_of(step, charged_option(operations[step.operation], step, valuation), source.details)
        for step in routing.steps
    ]
    return RoutedPart(routing, source, source.details, steps)


def by_table(parts: Sequence[RoutedPart]) -> list[tuple[Table, list[RoutedPart]]]:
    """Return each operation table with the parts that it holds."""
    tables = {each.origin.table.sheet.name: each.origin.table for each in parts}
    return [(table, [e for e in parts if e.origin.table is table]) for table in tables.values()]


def imported_as(table: Table) -> Export | None:
    """Return the system's export, if the table goes back through that system's import."""
    return None if table.sheet.only_data else table.export


def _row_of(step: Step, charged: Option, origin: Origin) -> StepRow:
    entry = origin.draft.operations.get(step.operation, Entry("", ""))
    for option, record in zip(entry.options, entry.rows, strict=True):
        if option == charged.as_stated:
            return StepRow(step, entry, record, option)
    why = f"it has no row for {step.operation!r} on {step.machine!r}"
    raise cannot_hold(origin.table.log.file, "", why)


def state_choices(part: RoutedPart, edits: Edits) -> None:
    """Leave one machine, tool and setup in each step's row. Its standard time is not scaled."""
    for each in part.steps:
        _keep_one_machine(each, part, edits)
        _keep_one(each, "tools", each.option.tools, each.step.tool, edits)
        _keep_one(each, "setups", each.option.setups, each.step.setup, edits)
        if each.step.stands_in_for:
            _write_stand_in(each, part, edits)
    if "hourly rate" in part.columns:
        _keep_rates(part, edits)


def _keep_one_machine(row: StepRow, part: RoutedPart, edits: Edits) -> None:
    """Leave only the chosen machine in a row, with its own time."""
    record, columns, known = row.record, part.columns, part.origin.known
    written = machines_in(record, record.text("machine"), "machine", known)
    machines = [known.machines.find(each) for each in written]
    is_other = bool(written) and row.option.machine not in machines
    at = machines.index(row.option.machine) if written and not is_other else 0
    if times := listed_times(record, len(machines)):
        edits.put(record, columns["time"][0], times[at])
    if is_other or written[1:]:
        edits.put(record, columns["machine"][0], row.option.machine if is_other else written[at])
    if is_other:
        _take_other_time(record, columns, edits)
    for column in record.table.columns_of("other machines", "other time"):
        if not means_nothing(record.raw(column)):
            edits.put(record, column, "")


def _take_other_time(record: Record, columns: Mapping[str, Sequence[int]], edits: Edits) -> None:
    """Copy the time on the row's other machines, if it has one, into the column for the time."""
    if means_nothing(record.text("other time") or "-"):
        return
    if "time" not in columns:
        why = "it has no column 'time' to take the other machine's time"
        raise cannot_hold(edits.log.file, record.place("other time"), why)
    edits.copy(record, columns["time"][0], record, columns["other time"][0])


def _keep_one(
    row: StepRow, role: str, listed: Sequence[str], name: str | None, edits: Edits
) -> None:
    if listed[1:]:
        first, *others = row.record.table.columns[role]
        edits.put(row.record, first, name or "")
        for column in others:
            edits.put(row.record, column, "")


def _write_stand_in(row: StepRow, part: RoutedPart, edits: Edits) -> None:
    """Name the machine that stands in, and clear what the row says of the one that it replaces."""
    record, columns = row.record, part.columns
    old, new = part.machines.get(row.option.machine), part.machines[row.step.machine]
    column = columns["machine"][0]
    edits.put(record, column, _called_alike(new, old, edits.text(record, column)))
    nested = {c for role, own in columns.items() if role.startswith("machine/") for c in own}
    for each in (record, *(Record(record.table, further) for further in record.further)):
        for other in nested - {column}:
            edits.put(each, other, "")


def _called_alike(new: Machine, old: Machine | None, written: str) -> str:
    """Return the new machine's id, name or code: whichever the row used for the old one."""
    if old is None or loose(written) == loose(old.id):
        return new.id
    # A machine may lack its first code, so codes are matched from the last one back.
    codes = zip(reversed(old.codes or ()), reversed(new.codes or ()), strict=False)
    spellings = {was: now for was, now in ((old.name, new.name), *codes) if was and now}
    return spellings.get(Names(spellings).find(written) or "", new.id)


def _keep_rates(part: RoutedPart, edits: Edits) -> None:
    """Let the rows that stay give each machine the rate that the route was valued with."""
    column = part.columns["hourly rate"][0]
    kept = {(each.record.row.number, each.step.machine) for each in part.steps}
    for each in part.steps:
        machine = each.step.machine
        rate, source = part.rate_in(each.record), part.rate_rows.get(machine)
        if source is None:
            if rate and each.step.stands_in_for:
                edits.put(each.record, column, _rate_text(part, machine))
        elif rate != part.rate_in(source) and (rate or (source.row.number, machine) not in kept):
            edits.copy(each.record, column, source)


def _rate_text(part: RoutedPart, machine: str) -> str:
    rate = part.machines[machine].hourly_rate
    return f"{rate:.12g}".replace(".", part.origin.numbers.mark or ".") if rate else ""
