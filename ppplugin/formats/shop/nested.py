"""Reads the fields of work centres that an export holds in the rows of its operations."""

from collections.abc import Sequence
from dataclasses import replace

from ppplugin.formats.shop.machines import MachineList
from ppplugin.formats.systems import exports_of
from ppplugin.formats.systems.columns import warn_of_lacking
from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.grid import Row
from ppplugin.formats.table.quantities import Quantities
from ppplugin.model.network import Machine, TimeUnit
from ppplugin.model.phrases import some_names
from ppplugin.model.shop import Shop, machine_aliases
from ppplugin.settings import ReadSettings

_FIGURES = {"hourly rate", "step setup time", "step cleanup time", "efficiency", "capacity"}


def nested_shop(
    table: Table, steps: Sequence[Record], unit: TimeUnit, settings: ReadSettings
) -> Shop:
    """Return the work centres of these steps, and the alternatives whose figures are known."""
    centres = _inner_table(table, "machine")
    if len(centres.columns) == 1:
        return Shop(time_unit=unit)
    rows = [row for step in steps for row in (step.row, *step.further)]
    listed = MachineList(unit)
    listed.add(centres, [Record(centres, row) for row in rows], Quantities(centres, settings, unit))
    figures = _FIGURES & centres.columns.keys()
    if figures and not (settings.shop and settings.shop.machines):
        _warn_of_lacking_figures(centres, table)
    if "alternatives" in centres.columns:
        others = _inner_table(centres, "alternatives")
        if figures and figures <= others.columns.keys():
            listed.add(others, _filled_records(others, rows), Quantities(others, settings, unit))
    machines = _with_known_alternatives(listed.machines(), bool(figures), settings.shop, table)
    return Shop(machines, time_unit=unit, for_parts=listed.for_parts)


def _warn_of_lacking_figures(centres: Table, table: Table) -> None:
    """Warn of the figures that the table's system has for work centres, and did not export."""
    for export in exports_of(None, "work centres"):
        if table.export and export.system is table.export.system:
            warn_of_lacking(centres, export)


def _filled_records(table: Table, rows: Sequence[Row]) -> list[Record]:
    read = table.read_columns()
    return [Record(table, row) for row in rows if not read.isdisjoint(row.cells)]


def _inner_table(table: Table, role: str) -> Table:
    """Return the table of the machines in one column, with the roles that stand within it."""
    inner = {
        r.removeprefix(f"{role}/"): own
        for r, own in table.columns.items()
        if r.startswith(f"{role}/")
    }
    return replace(table, columns={**inner, "machine": table.columns[role][:1]})


def _with_known_alternatives(
    machines: Sequence[Machine], has_figures: bool, shop: Shop | None, table: Table
) -> list[Machine]:
    """Leave out an alternative whose own figures are unknown, since it would seem to be free."""
    in_shop = shop.machines if shop else ()
    known = {*(each.id for each in (*machines, *in_shop)), *machine_aliases(in_shop)}
    unknown = list(
        dict.fromkeys(a for m in machines for a in m.alternatives or () if a not in known)
    )
    if not has_figures:
        return [*machines, *map(Machine, unknown)]
    if unknown:
        problem = f"the figures of {some_names(list(map(repr, unknown)))} are not in this export"
        cure = "give the list of work centres with --shop"
        table.log.note(table.head(), f"{problem}, so nothing is planned there; {cure}")
    return [
        replace(
            each, alternatives=each.alternatives and [a for a in each.alternatives if a in known]
        )
        for each in machines
    ]
