"""Shop data on the sheets of a file: machines, tools, changeovers and transfers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import Literal, TypeAlias

from ppplugin import limits
from ppplugin.formats.headers import vocabularies
from ppplugin.formats.headers.vocabularies import Vocabulary
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.ids import Names, plain_id
from ppplugin.formats.quantities import UNITS, convert_time
from ppplugin.formats.shop.list_columns import list_header, names_machines, open_list
from ppplugin.formats.shop.machines import MachineList
from ppplugin.formats.systems.steps import without_group_titles
from ppplugin.formats.table.assigned import read_assignments
from ppplugin.formats.table.columns import (
    Record,
    Table,
    closest_header,
    column_roles,
    find_header,
    open_table,
    texts,
    why_no_header,
)
from ppplugin.formats.table.grid import Cell, Log, Row, Sheet, quoted
from ppplugin.formats.table.ids import first_spelling, id_text, pieces_of, read_id
from ppplugin.formats.table.quantities import Quantities
from ppplugin.formats.table.unread import report_unread
from ppplugin.model.network import Changeover, Objective, Rates, TimeUnit, Tool
from ppplugin.model.shop import Shop, machine_aliases, with_machine_ids
from ppplugin.model.source import FieldPath
from ppplugin.settings import ReadSettings

Kind: TypeAlias = Literal["machines", "tools", "changeover", "transfer"]

SHEET_NAMES: dict[Kind, str] = {
    "machines": "(machines?|workcent(er|re)s?|equipment|resources)(list|rates)?|maschinen|机床",
    "tools": "tools?(list)?|tooling|werkzeuge|刀具",
    "changeover": "change(over)?s?(times?|costs?)?",
    "transfer": "(transfers?|transport)(times?|costs?|table|matrix)?",
}
_WORDS = {
    "machines": vocabularies.MACHINES,
    "tools": vocabularies.TOOLS,
    "changeover": vocabularies.CHANGEOVERS,
    "transfer": vocabularies.TRANSFERS,
}
_CHANGES = {"machine": "machine", "transfer": "machine", "tool": "tool", "setup": "setup"}
_OBJECTIVES: tuple[Objective, ...] = ("time", "cost")


def kind_of(sheet: Sheet) -> Kind | None:
    """Tell which shop data a sheet holds, by its name or else by its header."""
    for kind, names in SHEET_NAMES.items():
        if re.fullmatch(names, terms_of(sheet.name or "").key):
            return kind
    corner = sheet.rows[0].cells.get(0) if sheet.rows else None
    if find_header(sheet, vocabularies.TRANSFERS) or (
        corner and terms_of(corner.text).key == "fromto"
    ):
        return "transfer"
    header = find_header(replace(sheet, rows=sheet.rows[:3]), vocabularies.CHANGEOVERS)
    # `Machine, Type, Cost` heads a list of machines.
    if header and "machine" not in vocabularies.MACHINES.roles(texts(header)):
        return "changeover"
    return None


def without_foreign(
    sheets: Sequence[tuple[Kind, Sheet]], operations: Sequence[Table], log: Log
) -> list[tuple[Kind, Sheet]]:
    """Return the shop's sheets beside these operations, less those that only have the name."""
    own = []
    for kind, sheet in sheets:
        if _is_foreign(kind, sheet, operations):
            problem = f"the sheet is left out: its columns are not those of {_WORDS[kind].what}"
            log.note(sheet.place(), f"{problem}; name it 'Notes' if that is right")
        else:
            own.append((kind, sheet))
    return own


def _is_foreign(kind: Kind, sheet: Sheet, operations: Sequence[Table]) -> bool:
    """Say whether a sheet is no shop data: no header has a role, or it lists no machines."""
    closest = closest_header([sheet], _WORDS[kind])
    has_role = bool(closest and closest[2])
    if kind in ("tools", "changeover"):
        return not has_role
    if kind == "machines" and not has_role:
        return True
    if _names_a_used_machine(sheet, operations):
        return False
    if kind == "machines" and (header := list_header(sheet, ReadSettings())):
        return not names_machines(header, ReadSettings())
    return kind == "transfer" and not find_header(sheet, vocabularies.TRANSFERS)


def _names_a_used_machine(sheet: Sheet, operations: Sequence[Table]) -> bool:
    cells = {text for t in operations for c in t.columns["machine"] for text in t.values(c)}
    used = Names(name for text in cells for name in (text, *pieces_of(text, "[;|,/ ]")))
    return any(used.find(text) for row in sheet.rows for text in texts(row))


class ShopSheets:
    """Gathers a shop. Times that state no unit are in `unit`, and all are converted to it."""

    def __init__(self, settings: ReadSettings, unit: TimeUnit, log: Log) -> None:
        self.places: dict[FieldPath, str] = {}
        self.columns: tuple[tuple[str, str], ...] = ()
        self.system: str | None = None
        self.flags_used: tuple[str, ...] = ()
        self._settings, self._unit, self._log = settings, unit, log
        self._list = MachineList(unit)
        self._tools: dict[str, Tool] = {}
        self._spelling = Names()
        self._flat: dict[Objective, dict[str, float]] = {"time": {}, "cost": {}}
        self._transfer: dict[Objective, dict[str, dict[str, float]]] = {"time": {}, "cost": {}}

    def read(self, sheets: Sequence[tuple[Kind, Sheet]]) -> Shop:
        """Read the shop on these sheets. Faults go to the log."""
        for sheet in (sheet for kind, sheet in sheets if kind == "machines"):
            self._read_machines(sheet)
        machines = self._list.machines()
        self.places |= self._list.places()
        aliases = machine_aliases(machines)
        self._spelling = Names((machine.id for machine in machines), aliases)
        readers = {
            "tools": self._read_tools,
            "changeover": self._read_changeovers,
            "transfer": self._read_transfers,
        }
        for kind, sheet in sheets:
            if kind in readers:
                readers[kind](sheet)
        self._note_one_way_transfers()
        rates = (Rates(**self._flat[each], transfer=self._transfer[each]) for each in _OBJECTIVES)
        tools, for_parts = list(self._tools.values()), self._list.for_parts
        shop = Shop(machines, tools, Changeover(*rates), self._unit, for_parts=for_parts)
        return with_machine_ids(shop, aliases)

    def _records(self, sheet: Sheet, words: Vocabulary) -> Iterator[tuple[Record, Quantities]]:
        header = find_header(sheet, words)
        if header is None:
            self._log.fault(*why_no_header([sheet], words))
            return
        table = open_table(sheet, header, words, self._log)
        report_unread(table)
        numbers = self._numbers(table)
        for record in table.records():
            yield record, numbers

    def _numbers(self, table: Table) -> Quantities:
        in_name = UNITS.get(terms_of(table.sheet.name or "").remark)
        return Quantities(table, self._settings, in_name or self._unit)

    def _read_machines(self, sheet: Sheet) -> None:
        header = list_header(sheet, self._settings)
        if header is None:
            self._log.fault(*why_no_header([sheet], vocabularies.MACHINES))
            return
        flags = self._settings.shop_columns
        assigned = read_assignments(flags, vocabularies.MACHINES)
        table = open_list(sheet, header, assigned, self._settings, self._log)
        found = [each.column_in(header) is not None for each in assigned]
        self.flags_used += tuple(compress(flags, found))
        self.columns += column_roles(table)
        self.system = table.export.system.name if table.export else self.system
        report_unread(table)
        records = list(table.records())
        records = without_group_titles(records) if table.export else records
        self._list.add(table, records, self._numbers(table))

    def _read_tools(self, sheet: Sheet) -> None:
        for record, numbers in self._records(sheet, vocabularies.TOOLS):
            name, place = read_id(record, "tool"), record.place("tool")
            if name is None or name in self._tools:
                problem = f"the tool {name!r} is listed twice" if name else "the row has no tool"
                self._log.fault(place, f"{problem}; give each row its own id")
                continue
            self.places["tools", len(self._tools)] = place
            self.places["tools", len(self._tools), "cost"] = record.place("cost")
            texts = record.text("name"), record.text("description")
            self._tools[name] = Tool(name, *texts, numbers.number(record, "cost"))

    def _values(self, record: Record, numbers: Quantities) -> Iterator[tuple[Objective, float]]:
        if (time := numbers.time(record)) is not None:
            yield "time", convert_time(time, numbers.unit, self._unit)
        if (cost := numbers.number(record, "cost")) is not None:
            yield "cost", cost

    def _read_changeovers(self, sheet: Sheet) -> None:
        for record, numbers in self._records(sheet, vocabularies.CHANGEOVERS):
            text = record.text("change") or ""
            kind = _CHANGES.get(re.sub("change(over)?s?|s$", "", terms_of(text).key))
            if kind is None:
                problem = f"a change is of 'machine', 'tool' or 'setup', not {quoted(text)}"
                self._log.fault(record.place("change"), problem)
                continue
            for objective, value in self._values(record, numbers):
                path = ("changeover", objective, kind)
                self._set(self._flat[objective], kind, value, path, record.place(objective))

    def _read_transfers(self, sheet: Sheet) -> None:
        if find_header(sheet, vocabularies.TRANSFERS) is None and (header := _grid_header(sheet)):
            self._read_transfer_grid(sheet, header)
            return
        origin = None
        for record, numbers in self._records(sheet, vocabularies.TRANSFERS):
            origin, destination = read_id(record, "from") or origin, read_id(record, "to")
            if origin is None or destination is None:
                self._log.fault(record.place(), "a transfer needs 'from' and 'to'; fill them in")
            else:
                self._add_transfer(origin, destination, record, numbers)

    def _read_transfer_grid(self, sheet: Sheet, header: Row) -> None:
        """Read transfers from a grid, with origins down the side and destinations across."""
        corner = min(min(row.cells) for row in sheet.rows if row.number >= header.number)
        label = header.cells.get(corner, Cell("from"))
        header = replace(header, cells={**header.cells, corner: label})
        objective = "cost" if "cost" in f"{sheet.name} {label.text}".casefold() else "time"
        columns = [column for column in header.cells if column != corner]
        whole = Table(
            sheet, header, self._log, columns={"from": [corner], objective: [corner, *columns]}
        )
        numbers, records = self._numbers(whole), list(whole.records())
        if len(columns) * len(records) > limits.ARCS * 2:
            raise self._log.error(sheet.place(), "the grid is too large; list 'from' and 'to'")
        for column in columns:
            cell, place = header.cells[column], sheet.place(header.number, column)
            if cell.kind == "broken":
                raise self._log.error(place, cell.text)
            destination = plain_id(id_text(cell, place, self._log) or "")
            table = replace(whole, columns={"from": [corner], objective: [column]})
            for record in (Record(table, each.row) for each in records):
                if origin := read_id(record, "from"):
                    self._add_transfer(origin, destination, record, numbers)
                else:
                    self._log.fault(record.place("from"), "the row names no machine; fill it in")

    def _add_transfer(self, origin: str, to: str, record: Record, numbers: Quantities) -> None:
        origin, to = (
            first_spelling(n, self._spelling, record.place(), self._log) for n in (origin, to)
        )
        for objective, value in self._values(record, numbers):
            if origin != to:
                path = ("changeover", objective, "transfer", origin)
                self.places.setdefault(path, record.place("from"))
                row = self._transfer[objective].setdefault(origin, {})
                self._set(row, to, value, (*path, to), record.place(objective))

    def _set(
        self, values: dict[str, float], key: str, value: float, path: FieldPath, place: str
    ) -> None:
        if values.setdefault(key, value) != value:
            self._log.fault(place, f"{self.places[path]} gives another value for this; keep one")
        self.places.setdefault(path, place)

    def _note_one_way_transfers(self) -> None:
        for objective, table in self._transfer.items():
            pairs = [] if "machine" in self._flat[objective] else list(table.items())
            for origin, to in ((origin, to) for origin, row in pairs for to in row):
                if origin not in table.get(to, ()):
                    place = self.places["changeover", objective, "transfer", origin, to]
                    problem = f"the way back from {to!r} to {origin!r} has no {objective}"
                    cure = "give one, or a changeover for 'machine'"
                    self._log.note(place, f"{problem}, so it counts as 0; {cure}", "one way")


def _grid_header(sheet: Sheet) -> Row | None:
    """Return the first row that is more than a title, unless it is the faulty header of a list."""
    header = next((row for row in sheet.rows if len(row.cells) > 1), None)
    named = vocabularies.TRANSFERS.roles(texts(header)) if header else set()
    return None if len(named) > 1 else header
