"""Shop data on the sheets of a workbook: machines, tools, changeovers and transfers."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Literal, TypeAlias

from ppplugin import limits
from ppplugin.formats.quantities import UNITS, convert_time
from ppplugin.formats.table import headers
from ppplugin.formats.table.columns import (
    Record,
    Table,
    find_header,
    open_table,
    why_no_header,
)
from ppplugin.formats.table.grid import Cell, Log, Row, Sheet, quoted
from ppplugin.formats.table.headers import Vocabulary, heading
from ppplugin.formats.table.ids import Names, id_text, plain_id, read_id
from ppplugin.formats.table.quantities import Quantities
from ppplugin.formats.table.unread import report_unread
from ppplugin.model.network import Changeover, Machine, Objective, Rates, TimeUnit, Tool
from ppplugin.model.shop import Shop
from ppplugin.model.source import FieldPath
from ppplugin.settings import ReadSettings

Kind: TypeAlias = Literal["machines", "tools", "changeover", "transfer"]

# In the order of reading: a transfer takes the spelling of the list of machines.
SHEET_NAMES: dict[Kind, str] = {
    "machines": "(machines?|workcent(er|re)s?|equipment|resources)(list|rates)?|maschinen|机床",
    "tools": "tools?(list)?|tooling|werkzeuge|刀具",
    "changeover": "change(over)?s?(times?|costs?)?",
    "transfer": "(transfers?|transport)(times?|costs?|table|matrix)?",
}
_CHANGES = {"machine": "machine", "transfer": "machine", "tool": "tool", "setup": "setup"}
_MACHINE_TIMES = {
    "setupTime": "setup time",
    "loadTime": "load time",
    "toolChangeTime": "tool change time",
}
_OBJECTIVES: tuple[Objective, ...] = ("time", "cost")


def kind_of(sheet: Sheet) -> Kind | None:
    """The shop data that a sheet holds, by its name, or else by its header."""
    for kind, names in SHEET_NAMES.items():
        if re.fullmatch(names, heading(sheet.name or "").key):
            return kind
    if find_header(sheet, headers.TRANSFERS):
        return "transfer"
    if sheet.rows and find_header(replace(sheet, rows=sheet.rows[:3]), headers.CHANGEOVERS):
        return "changeover"
    return None


class ShopSheets:
    """Gathers a shop. Times that state no unit are in `unit`, and all are converted to it."""

    def __init__(self, settings: ReadSettings, unit: TimeUnit, log: Log) -> None:
        self.places: dict[FieldPath, str] = {}
        self._settings, self._unit, self._log = settings, unit, log
        self._machines: dict[str, Machine] = {}
        self._tools: dict[str, Tool] = {}
        self._spelling = Names()
        self._flat: dict[Objective, dict[str, float]] = {"time": {}, "cost": {}}
        self._transfer: dict[Objective, dict[str, dict[str, float]]] = {"time": {}, "cost": {}}

    def read(self, sheets: list[tuple[Kind, Sheet]]) -> Shop:
        """The shop on these sheets. Faults go to the log."""
        readers = {
            "machines": self._read_machines,
            "tools": self._read_tools,
            "changeover": self._read_changeovers,
            "transfer": self._read_transfers,
        }
        for wanted, reader in readers.items():
            for kind, sheet in sheets:
                if kind == wanted:
                    reader(sheet)
        self._note_one_way_transfers()
        rates = (Rates(**self._flat[each], transfer=self._transfer[each]) for each in _OBJECTIVES)
        machines, tools = list(self._machines.values()), list(self._tools.values())
        return Shop(machines, tools, Changeover(*rates), self._unit)

    def _records(self, sheet: Sheet, words: Vocabulary) -> Iterator[tuple[Record, Quantities]]:
        header = find_header(sheet, words)
        if header is None:
            self._log.fault(*why_no_header([sheet], words))
            return
        table = open_table(sheet, header, words, self._log)
        _per_hour_is_a_rate(table)
        report_unread(table, words)
        numbers = self._numbers(table)
        for record in table.records():
            yield record, numbers

    def _numbers(self, table: Table) -> Quantities:
        in_name = UNITS.get(heading(table.sheet.name or "").remark)
        return Quantities(table, self._settings, in_name or self._unit)

    def _new_id(self, record: Record, kind: str, known: Collection[str]) -> str | None:
        name, place = read_id(record, kind), record.place(kind)
        if name is None or name in known:
            problem = f"the {kind} {name!r} is listed twice" if name else f"the row has no {kind}"
            self._log.fault(place, f"{problem}; give each row its own id")
            return None
        path = (f"{kind}s", len(known))
        self.places[path] = place
        self.places[(*path, "cost")] = record.place("cost")
        self.places[(*path, "hourlyRate")] = record.place("hourly rate")
        self.places |= {(*path, key): record.place(role) for key, role in _MACHINE_TIMES.items()}
        return name

    def _read_machines(self, sheet: Sheet) -> None:
        for record, numbers in self._records(sheet, headers.MACHINES):
            if name := self._new_id(record, "machine", self._machines):
                texts = record.text("name"), record.text("description")
                cost, rate = numbers.number(record, "cost"), numbers.number(record, "hourly rate")
                own = [numbers.time(record, role) for role in ("load time", "tool change time")]
                own.insert(0, numbers.setup_time(record))
                times = [time and convert_time(time, numbers.unit, self._unit) for time in own]
                self._machines[name] = Machine(name, *texts, cost, rate, *times)
                self._spelling.add(name)

    def _read_tools(self, sheet: Sheet) -> None:
        for record, numbers in self._records(sheet, headers.TOOLS):
            if name := self._new_id(record, "tool", self._tools):
                texts = record.text("name"), record.text("description")
                self._tools[name] = Tool(name, *texts, numbers.number(record, "cost"))

    def _values(self, record: Record, numbers: Quantities) -> Iterator[tuple[Objective, float]]:
        if (time := numbers.time(record)) is not None:
            yield "time", convert_time(time, numbers.unit, self._unit)
        if (cost := numbers.number(record, "cost")) is not None:
            yield "cost", cost

    def _read_changeovers(self, sheet: Sheet) -> None:
        for record, numbers in self._records(sheet, headers.CHANGEOVERS):
            text = record.text("change") or ""
            kind = _CHANGES.get(re.sub("change(over)?s?|s$", "", heading(text).key))
            if kind is None:
                problem = f"a change is of 'machine', 'tool' or 'setup', not {quoted(text)}"
                self._log.fault(record.place("change"), problem)
                continue
            for objective, value in self._values(record, numbers):
                path = ("changeover", objective, kind)
                self._set(self._flat[objective], kind, value, path, record.place(objective))

    def _read_transfers(self, sheet: Sheet) -> None:
        if find_header(sheet, headers.TRANSFERS) is None and (header := _grid_header(sheet)):
            self._read_transfer_grid(sheet, header)
            return
        origin = None
        for record, numbers in self._records(sheet, headers.TRANSFERS):
            origin, destination = read_id(record, "from") or origin, read_id(record, "to")
            if origin is None or destination is None:
                self._log.fault(record.place(), "a transfer needs 'from' and 'to'; fill them in")
            else:
                self._add_transfer(origin, destination, record, numbers)

    def _read_transfer_grid(self, sheet: Sheet, header: Row) -> None:
        """Origins down the first column, destinations along the header."""
        corner = min(min(row.cells) for row in sheet.rows if row.number >= header.number)
        label = header.cells.get(corner, Cell("from"))
        header = replace(header, cells={**header.cells, corner: label})
        objective = "cost" if "cost" in f"{sheet.name} {label.text}".casefold() else "time"
        columns = [column for column in header.cells if column != corner]
        whole = Table(sheet, header, self._log, {"from": [corner], objective: [corner, *columns]})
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
        origin, to = (self._spelling.unify(n, record.place(), self._log) for n in (origin, to))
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


def _per_hour_is_a_rate(table: Table) -> None:
    """`Cost (EUR/h)` on the sheet of machines is an hourly rate, not a cost for each step."""
    for column in table.columns.get("cost", ()) if "machine" in table.columns else ():
        if re.search(r"(/|per )\s*h", table.title(column).casefold()):
            if "hourly rate" in table.columns:
                place = table.sheet.place(table.header.number, column)
                table.log.fault(place, "two columns give the hourly rate; rename or delete one")
            table.columns["hourly rate"] = table.columns.pop("cost")


def _grid_header(sheet: Sheet) -> Row | None:
    """The first row that is more than a title, unless it is the faulty header of a list."""
    header = next((row for row in sheet.rows if len(row.cells) > 1), None)
    named = headers.TRANSFERS.fields([c.text for c in header.cells.values()]) if header else set()
    return None if len(named) > 1 else header
