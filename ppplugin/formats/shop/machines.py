"""Reads the machines in a list of work centres, with their alternatives and groups."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ppplugin.formats.headers.vocabularies import MACHINE_LISTS
from ppplugin.formats.ids import Names
from ppplugin.formats.quantities import convert_time, sum_of_stated
from ppplugin.formats.shop.efficiency import efficiency_reader
from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.grid import quoted
from ppplugin.formats.table.ids import is_no, is_yes, read_id, read_list
from ppplugin.formats.table.quantities import Quantities
from ppplugin.model.network import Machine, TimeUnit
from ppplugin.model.part_codes import part_code
from ppplugin.model.shop import group_members, machine_aliases, merged_resources
from ppplugin.model.source import FieldPath
from ppplugin.questions import question

_Value = TypeVar("_Value")

# A machine may have several capacity lines, each on a row of its own.
_OF_CAPACITY = ("capacity", "capacity part", "capacity setup time", "capacity cleanup time")
_PLACES = {
    "cost": "cost",
    "hourlyRate": "hourly rate",
    "setupTime": "setup time",
    "loadTime": "load time",
    "toolChangeTime": "tool change time",
    "stepSetupTime": "step setup time",
    **{role: role for role in ("efficiency", "capacity", "hours", "alternatives", "groups")},
}


class MachineList:
    """Gathers the machines of one file's lists. All times are converted to `unit`."""

    def __init__(self, unit: TimeUnit) -> None:
        self.for_parts: dict[str, list[Machine]] = {}
        self._unit = unit
        self._machines: dict[str, Machine] = {}
        self._rows: dict[str, list[Record]] = {}
        self._names, self._groups = Names(), Names()

    def add(self, table: Table, records: Sequence[Record], numbers: Quantities) -> None:
        """Take in the rows of one list. What an earlier list states of a machine stays."""
        rows = _by_machine(table, records)
        figures = _Figures(table, records, numbers, self._unit)
        for name, own in rows.items():
            machine = figures.machine(name, own, self._groups)
            for part, lines in _capacity_lines(own).items():
                line = figures.capacity_line(name, lines, own)
                if part:
                    self.for_parts.setdefault(part, []).append(line)
                else:
                    (machine,) = merged_resources([line], [machine])
            earlier = [self._machines[name]] if name in self._machines else []
            (self._machines[name],) = merged_resources(earlier, [machine])
            self._rows.setdefault(name, []).extend(own)
            self._names.add(name)

    def machines(self) -> list[Machine]:
        """Return the machines, once all lists are in. A row with members has become a group."""
        aliases = machine_aliases(list(self._machines.values()))
        for alias in aliases:
            self._names.add_unless_alike(alias)
        for name in list(self._machines):
            members = [aliases.get(each, each) for each in self._listed(name, "members")]
            if members and name not in members:
                self._make_group(name, members)
        groups = group_members(self._machines.values())
        for group in groups:
            self._names.add_unless_alike(group)
        for name, machine in self._machines.items():
            listed = [aliases.get(each, each) for each in self._listed(name, "alternatives")]
            named = [
                m for e in listed for m in ([e] if e in self._machines else groups.get(e, [e]))
            ]
            self._machines[name] = replace(machine, alternatives=list(dict.fromkeys(named)) or None)
        return list(self._machines.values())

    def places(self) -> dict[FieldPath, str]:
        """Return the cell of each field of the machines."""
        places: dict[FieldPath, str] = {}
        for index, name in enumerate(self._machines):
            rows = self._rows[name]
            places["machines", index] = rows[0].place("machine")
            for key, role in _PLACES.items():
                if row := next((each for each in rows if each.has(role)), None):
                    places["machines", index, key] = row.place(role)
        return places

    def _listed(self, name: str, role: str) -> list[str]:
        own = (each for each in self._rows[name] if read_id(each, "machine") in (name, None))
        return [other for row in own for other in read_list(row, role, self._names)]

    def _make_group(self, name: str, members: Sequence[str]) -> None:
        """Replace a work centre by its members. They take its figures where they have none."""
        centre, row = self._machines.pop(name), self._rows[name][0]
        if centre.hours is not None or any(each.has("alternatives") for each in self._rows[name]):
            problem = f"{quoted(name)} is a group, so its hours and alternatives are left out"
            row.table.log.note(row.place(), f"{problem}; give them for its members", "group")
        shared = replace(centre, name=None, description=None, hours=None, codes=None, groups=None)
        # A routing may call the work centre by its name too.
        groups = [name, *filter(None, [centre.name]), *(centre.groups or ())]
        for member in members:
            own = self._machines.get(member, Machine(member))
            (machine,) = merged_resources([own], [replace(shared, id=member)])
            every = list(dict.fromkeys([*(own.groups or ()), *groups]))
            self._machines[member] = replace(machine, groups=every)
            self._rows.setdefault(member, [row])


def _by_machine(table: Table, records: Iterable[Record]) -> dict[str, list[Record]]:
    """Return the rows of each machine. A row without an id continues the lists of the one above."""
    rows: dict[str, list[Record]] = {}
    may_repeat = table.export is not None or not table.columns.keys().isdisjoint(MACHINE_LISTS)
    may_continue = (*MACHINE_LISTS, *_OF_CAPACITY, "ignore", "remark")
    single = [role for role in table.columns if role not in may_continue and "/" not in role]
    last: list[Record] | None = None
    for record in records:
        name = read_id(record, "machine")
        if name is not None and (may_repeat or name not in rows):
            last = rows.setdefault(name, [])
        elif name or last is None or table.sheet.only_data or any(map(record.has, single)):
            problem = f"the machine {name!r} is listed twice" if name else "the row has no machine"
            table.log.fault(record.place("machine"), f"{problem}; give each row its own id")
            continue
        last.append(record)
    return rows


def _capacity_lines(rows: Sequence[Record]) -> dict[str, list[Record]]:
    """Return a machine's capacity lines by the code of their part; those for any part under ``."""
    lines: dict[str, list[Record]] = {}
    for row in rows:
        if any(map(row.has, _OF_CAPACITY)):
            lines.setdefault(part_code(row.text("capacity part") or ""), []).append(row)
    return lines


class _Figures:
    """Reads the figures of one list's machines. The rows of one machine must agree."""

    def __init__(
        self, table: Table, records: Sequence[Record], numbers: Quantities, unit: TimeUnit
    ) -> None:
        self._table, self._numbers, self._unit = table, numbers, unit
        self._efficiency = efficiency_reader(table, records, numbers)

    def machine(self, name: str, rows: Sequence[Record], groups: Names) -> Machine:
        """Return a machine without its capacity and its alternatives."""
        number = partial(self._one, rows, self._numbers.number)
        time = partial(self._one, rows, self._time)
        codes = [row.raw(column) for row in rows for column in self._table.columns.get("codes", ())]
        named = [group for row in rows for group in read_list(row, "groups", groups)]
        return Machine(
            name,
            self._one(rows, Record.text, "name"),
            self._one(rows, Record.text, "description"),
            number("cost"),
            number("hourly rate"),
            sum_of_stated(time("setup time"), time("cleanup time")),
            time("load time"),
            time("tool change time"),
            groups=list(dict.fromkeys(named)) or None,
            efficiency=self._one(rows, self._efficiency, "efficiency"),
            step_setup_time=sum_of_stated(time("step setup time"), time("step cleanup time")),
            hours=number("hours"),
            active=self._is_active(rows[0]),
            codes=list(dict.fromkeys(filter(None, codes))) or None,
        )

    def capacity_line(self, name: str, lines: Sequence[Record], rows: Sequence[Record]) -> Machine:
        """Return what a capacity line states. Its set-up and clean-up replace the machine's."""
        own = [
            self._one(lines, self._time, f"capacity {each} time") for each in ("setup", "cleanup")
        ]
        usual = [self._one(rows, self._time, f"step {each} time") for each in ("setup", "cleanup")]
        times = [u if time is None else time for time, u in zip(own, usual, strict=True)]
        capacity = self._one(lines, self._numbers.pieces, "capacity")
        return Machine(name, capacity=capacity, step_setup_time=sum_of_stated(*times))

    def _time(self, record: Record, role: str) -> float | None:
        time = self._numbers.time(record, role)
        return time and convert_time(time, self._numbers.unit, self._unit)

    def _one(
        self, rows: Sequence[Record], read: Callable[[Record, str], _Value | None], role: str
    ) -> _Value | None:
        """Return the one value that the rows state for a role."""
        if role not in self._table.columns:
            return None
        stated = [(value, row) for row in rows if (value := read(row, role)) is not None]
        for value, row in stated:
            if value != stated[0][0]:
                is_line = role in _OF_CAPACITY and "capacity part" not in self._table.columns
                cure = "export the product of each capacity line" if is_line else "keep one"
                problem = f"{stated[0][1].place(role)} gives this machine another {role}"
                self._table.log.fault(row.place(role), f"{problem}; {cure}")
        return stated[0][0] if stated else None

    def _is_active(self, row: Record) -> bool | None:
        """Return False for a machine that is out of use, and else None."""
        export = self._table.export
        for role, is_off in (("active", is_no), ("inactive", is_yes)):
            text = row.text(role)
            if text is None and role == "active" and role in self._table.columns:
                text = "no" if export and export.system.blank_means_no else None
            if is_off(text):
                return False
            if text and not (is_yes(text) or is_no(text)):
                flag = self._table.flag("ignore", self._table.columns[role][0])
                problem = f"{quoted(text)} does not say whether the machine is active"
                asked = question(problem, (flag, ""), mend="write yes or no")
                self._table.log.fault(row.place(role), asked)
        return None
