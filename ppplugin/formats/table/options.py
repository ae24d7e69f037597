"""The options that one row states: its machines, each with tools, setups, times and costs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ppplugin import limits
from ppplugin.formats.headers.vocabularies import OPERATIONS
from ppplugin.formats.headers.words import Terms, terms_of
from ppplugin.formats.ids import Names, plain_id
from ppplugin.formats.quantities import UNITS, convert_time, time_basis
from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.grid import quoted
from ppplugin.formats.table.ids import (
    first_spelling,
    id_list,
    is_no,
    is_yes,
    means_nothing,
    pieces_of,
    read_list,
    read_optional_id,
)
from ppplugin.formats.table.quantities import Quantities
from ppplugin.model.network import MANUAL, Option, UsualCapacity


@dataclass(frozen=True)
class Resources:
    """The spellings of machines, tools and setups, shared by the parts of one file."""

    machines: Names = field(default_factory=Names)
    tools: Names = field(default_factory=Names)
    setups: Names = field(default_factory=Names)


def options_in(record: Record, numbers: Quantities, known: Resources) -> Iterator[Option]:
    """Yield one option for each machine that the row names. Faults go to the log."""
    log = record.table.log
    named = machines_in(record, read_optional_id(record, "machine"), "machine", known)
    machines = named or [MANUAL]
    tools, setups = (
        read_list(record, "tools", known.tools),
        read_list(record, "setups", known.setups),
    )
    times = dict(zip(machines, _run_times(record, numbers, len(machines)), strict=True))
    other_time = numbers.time(record, "other time")
    for cell, _ in record.cells("other machines"):
        for machine in machines_in(record, cell.text, "other machines", known):
            times.setdefault(machine, times[machines[0]] if other_time is None else other_time)
    base, capacity = _pieces_timed(record, numbers)
    setup_time = numbers.setup_time(record)
    cost, setup_cost = numbers.number(record, "cost"), numbers.number(record, "setup cost")
    for machine, time in times.items():
        is_named = named or machine != MANUAL  # A shop's `MANUAL` may be a manual lathe.
        place = record.place("machine")
        name = first_spelling(machine, known.machines, place, log) if is_named else MANUAL
        time = time if base == 1 else time and float(f"{time / base:.13g}")
        yield Option(name, tools, setups, time, cost, setup_time, setup_cost, capacity)


def machines_in(record: Record, text: str | None, role: str, known: Resources) -> list[str]:
    """List the machines in a cell. A comma or a slash separates them only where that is clear."""
    if text is None or means_nothing(text):
        return []
    if known.machines.find(text):
        return [text]
    if record.table.export and role == "machine":
        return pieces_of(text, ";")  # A system's name of a machine may hold commas and slashes.
    title = record.table.title(record.table.columns[role][0])
    is_list = role != "machine" or "eligible" in terms_of(title).meanings or id_list(text) != text
    found = []
    for piece in pieces_of(id_list(text), r"[;；|]"):
        found += (names := _several_machines(piece, is_list, known) or [piece])
        if "," in names[0]:
            problem = f"{quoted(piece)} is taken as one machine; part several with semicolons"
            record.table.log.note(record.place(role), problem, "machines")
    return list(dict.fromkeys(map(plain_id, found))) or [text]


def _several_machines(text: str, is_list: bool, known: Resources) -> list[str]:
    """Return the names between commas or slashes, if the column or the names make that plain."""
    names, words = pieces_of(text, r"[,，、/]| or | oder "), pieces_of(text, " ")
    if is_list:
        return words if len(names) == 1 and all(re.search(r"\d", e) for e in words) else names
    alike = len({re.sub(r"\d+$", "", each) for each in names}) == 1
    coded = "/" not in text and all(re.fullmatch(r"\S*\d", each) for each in names)
    return names if alike or coded or all(map(known.machines.find, names)) else []


def _run_times(record: Record, numbers: Quantities, machines: int) -> list[float | None]:
    """Return the time on each machine. A row gives one for all, or a list with one for each."""
    if "output" in record.table.columns:
        return [_time_from_output(record, numbers)] * machines
    if listed := listed_times(record, machines):
        return [numbers.time(record, "time", each) for each in listed]
    if machines == 2:
        _check_comma(record)
    time = numbers.time(record)
    return [0.0 if time is None and record.has("fixed time") else time] * machines


def _time_from_output(record: Record, numbers: Quantities) -> float | None:
    """Turn an output, such as pieces an hour, into the time for one piece."""
    title = record.table.title(column := record.table.columns["output"][0])
    unit = record.table.units.get(column) or terms_of(title).per or "h"
    rate = numbers.number(record, "output")
    return convert_time(1 / rate, UNITS.get(unit, "h"), numbers.unit) if rate else None


def _check_comma(record: Record) -> None:
    """Refuse a time such as `3,5` beside two machines that a comma parts."""
    text = record.text("time") or ""
    if "," in (record.text("machine") or "") and re.fullmatch(r"\d+,\d+", text):
        problem = f"{quoted(text)} may be one time or two; part the machines with semicolons"
        record.table.log.fault(record.place("time"), f"{problem}, and two times as well")


def listed_times(record: Record, machines: int) -> list[str]:
    """Split the cell `time`, if it lists one time for each of several machines. Else return []."""
    text = record.text("time") or "" if machines > 1 else ""
    commas = "," in (record.text("machine") or "") and (
        machines > 2 or id_list(text) != text or ", " in text
    )
    listed = pieces_of(id_list(text), "[;；|/,]" if commas else "[;；|/]")
    return listed if len(listed) == machines else []


def _pieces_timed(record: Record, numbers: Quantities) -> tuple[float, int]:
    """Return what the row's time is to be divided by, and how many pieces one cycle takes."""
    said = _time_header(record.table)
    base = said.pieces * (numbers.number(record, "base quantity") or 1)
    capacity = numbers.pieces(record, "capacity")
    basis = _basis(record) or ("batch" if said.is_for_lot else None)
    if basis == "lot" or (basis == "batch" and not capacity and base == 1):
        return 1, limits.LOT_SIZE  # One cycle, however large the lot is.
    if basis == "piece":
        return base, 1
    return _with_usual_figures(record, numbers, base, capacity, said.per == "piece")


def _time_header(table: Table) -> Terms:
    """Return what the header of the time says, if its words are known."""
    title = table.title(table.columns["time"][0]) if "time" in table.columns else ""
    return terms_of(title if OPERATIONS.lookup(title) else "")


def _with_usual_figures(
    record: Record, numbers: Quantities, base: float, capacity: int | None, is_per_piece: bool
) -> tuple[float, int]:
    """Complete a row's base quantity and capacity from the figures that count only by default."""
    if capacity in (None, 1):
        base *= numbers.number(record, "usual base quantity") or 1
    if capacity or base != 1 or is_per_piece:
        return base, capacity or 1
    return base, UsualCapacity(numbers.pieces(record, "usual capacity") or 1)


def _basis(record: Record) -> str | None:
    """Return whether the row says that its time is for a `piece`, the `lot` or a `batch`."""
    text = record.text("time basis")
    if text is None or is_no(text) or means_nothing(text):
        return None
    basis = "lot" if is_yes(text) else time_basis(text)
    if basis is None:
        problem = f"{quoted(text)} does not say what the time is for; write piece, lot or batch"
        record.table.log.fault(record.place("time basis"), problem)
    return basis
