"""Sorts the sheets of a file into operation tables and shop data, and joins the two."""

from collections.abc import Container, Sequence
from dataclasses import replace
from pathlib import PurePath

from ppplugin.errors import Fault, InvalidInputError, ShopAsInputError
from ppplugin.formats.base import FaultyPart
from ppplugin.formats.headers.vocabularies import MACHINES, OPERATIONS
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.shop.nested import nested_shop
from ppplugin.formats.shop.sheets import ShopSheets, without_foreign
from ppplugin.formats.systems import recognised
from ppplugin.formats.table.assigned import read_assignments
from ppplugin.formats.table.columns import (
    Table,
    closest_header,
    find_header,
    is_prose,
    texts,
    why_no_header,
)
from ppplugin.formats.table.grid import Log, Row, Sheet
from ppplugin.formats.table.header_row import header_or_letters, sorted_sheets
from ppplugin.formats.table.options import Resources
from ppplugin.formats.table.part_rows import PartRows
from ppplugin.formats.table.parts import PartReader
from ppplugin.formats.table.quantities import Quantities
from ppplugin.formats.table.roles import open_operations
from ppplugin.model.network import Changeover, Machine, Network
from ppplugin.model.shop import (
    Shop,
    group_members,
    joined_shops,
    machine_aliases,
    machines_used,
    with_shop,
)
from ppplugin.model.source import LazyPlaces, Source
from ppplugin.settings import ReadSettings


def networks_in(
    sheets: Sequence[Sheet], source: Source, settings: ReadSettings, log: Log
) -> list[Network | FaultyPart]:
    """Return one network for each part, with the file's own shop data in it."""
    _refuse_routing(sheets, log)
    assigned = read_assignments(settings.columns)
    found, shop_sheets = sorted_sheets(sheets, assigned, settings.system, log)
    tables = _filled([open_operations(*e, assigned, settings.system, log) for e in found], log)
    if not tables:
        raise _no_operations(sheets, {sheet.name for _, sheet in shop_sheets}, settings, log)
    numbers = [Quantities(table, settings) for table in tables]
    shop_reader = ShopSheets(replace(settings, shop_columns=()), numbers[0].unit, log)
    shop = shop_reader.read(without_foreign(shop_sheets, tables, log))
    log.check()
    reader = PartReader(source, settings, sheets)
    for table, quantities in zip(tables, numbers, strict=True):
        sheet_name = table.sheet.name if found[1:] else None
        rows = reader.split(table, sheet_name or PurePath(source.name).stem or "part")
        shop = _with_nested_shop(shop, table, rows, settings)
        _learn_spellings(reader.known, [shop, settings.shop or Shop()])
        reader.read(rows, quantities)
    shop = replace(shop, source=replace(source, places=shop_reader.places, notes=log.notes()))
    return [_finished(each, shop, settings) for each in reader.parts.values()]


def _with_nested_shop(
    shop: Shop, table: Table, parts: Sequence[PartRows], settings: ReadSettings
) -> Shop:
    """Return the shop with the work centres that a known system's export holds in its rows."""
    if table.export is not None:
        steps = [record for each in parts for record in each.records]
        shop = joined_shops(shop, nested_shop(table, steps, shop.time_unit, settings))
        table.log.check()
    return shop


def _filled(tables: Sequence[Table], log: Log) -> list[Table]:
    """Return the tables, less the empty ones among several."""
    filled = []
    for table in tables:
        if len(tables) == 1 or table.body():
            filled.append(table)
        else:
            log.note(table.sheet.place(), "the sheet has no rows below its header, and is left out")
    return filled


def _learn_spellings(known: Resources, shops: Sequence[Shop]) -> None:
    """Make the shops' spellings of machines and tools those that a row's own are read as."""
    machines = [machine for shop in shops for machine in shop.machines]
    for machine in machines:
        known.machines.add(machine.id)
    for name in (*group_members(machines), *machine_aliases(machines)):
        known.machines.add_unless_alike(name)
    for tool in (tool for shop in shops for tool in shop.tools):
        known.tools.add(tool.id)


def _refuse_routing(sheets: Sequence[Sheet], log: Log) -> None:
    """Refuse one of our own routings, which only looks like an operation table."""
    for sheet in sheets[:1]:
        for row in sheet.rows[:3]:
            if {"steptotal", "runningtotal"} <= {terms_of(text).key for text in texts(row)}:
                problem = "this is a routing, not an operation table"
                raise log.error(sheet.place(), f"{problem}; verify it with `ppplugin check`")


def _lists_work_centres(header: Row, settings: ReadSettings) -> bool:
    """Return whether a header has what only a list of work centres has, and names no steps."""
    own = MACHINES.roles(texts(header)) & {"alternatives", "groups", "members", "efficiency"}
    has_steps = OPERATIONS.roles(texts(header)) & {"operation", "part", "after"}
    is_exported = recognised(texts(header), "work centres", None)
    return bool(is_exported or (own and not has_steps and not settings.columns))


def _unpriced(network: Network, machines: Sequence[Machine], settings: ReadSettings) -> list[Fault]:
    """Return a fault for each row without figures, since it would be chosen as free."""
    if (settings.objective or network.objective) != "cost":
        return []
    priced = {machine.id for machine in machines if machine.cost is not None}
    faults = []
    for index, operation in enumerate(network.operations):
        for number, option in enumerate(operation.options):
            is_blank = option.time is None and option.cost is None
            if is_blank and option.machine not in priced and network.source:
                place = network.source.place(("operations", index, "options", number, "cost"))
                problem = f"operation {operation.id!r} has no cost on machine {option.machine!r}"
                faults.append(Fault(f"{problem}; add one, or write 0", place))
    return faults


def _no_operations(
    sheets: Sequence[Sheet], of_shop: Container[str | None], settings: ReadSettings, log: Log
) -> Exception:
    """Return the refusal of a file without an operation table."""
    for sheet in sheets:
        if sheet.hidden and find_header(sheet, OPERATIONS):
            return log.error(sheet.place(), "the operation table is on a hidden sheet; show it")
    others = [e for e in sheets if e.rows and not (e.hidden or e.name in of_shop or is_prose(e))]
    if (of_shop and not others) or any(_lists_work_centres(e.rows[0], settings) for e in others):
        problem = "the file holds shop data but no operations; pass it with --shop"
        return ShopAsInputError(log.file, [Fault(problem)])
    _ask_for_columns(others, settings, log)
    return log.error(*why_no_header(others, OPERATIONS))


def _ask_for_columns(sheets: Sequence[Sheet], settings: ReadSettings, log: Log) -> None:
    """Raise the question of which columns hold what is missing, if any row could head a table."""
    if closest := closest_header(sheets, OPERATIONS):
        sheet, row, roles = closest
        if len(row.cells) > (1 if roles else 2):
            header = header_or_letters(sheet, row)
            open_operations(sheet, header, read_assignments(settings.columns), settings.system, log)


def _finished(
    network: Network | FaultyPart, shop: Shop, settings: ReadSettings
) -> Network | FaultyPart:
    """Return the network with the file's shop data as its own, so that it wins over a shop file."""
    if isinstance(network, FaultyPart):
        return network
    listed = [*shop.machines, *(settings.shop.machines if settings.shop else ())]
    if faults := _unpriced(network, listed, settings):
        return FaultyPart(network.part, InvalidInputError(network.label, faults))
    assert network.source is not None and shop.source is not None
    places = LazyPlaces(network.source.places.items, shop.source.places.items)
    source = replace(network.source, places=places, notes=shop.source.notes)
    changeover = network.changeover
    if shop.changeover != Changeover():
        # Without the machines, since a transfer that misspells one of them would be dropped.
        changeover = with_shop(network, replace(shop, machines=())).changeover
    if network.machines:
        network = _with_rated_machines(network, listed)
    if shop.machines:
        network = with_shop(network, shop)
    return replace(network, tools=shop.tools, changeover=changeover, source=source)


def _with_rated_machines(network: Network, listed: Sequence[Machine]) -> Network:
    """Return the network with a usable list, where its rows give some machines an hourly rate."""
    # A list of machines has to be complete, unless a shop completes it.
    rated = {machine.id: machine for machine in network.machines}
    others = (
        [] if listed else [Machine(name) for name in machines_used(network) if name not in rated]
    )
    # A rate beside a group must not turn the group into a machine.
    groups = group_members(listed).keys() - {machine.id for machine in listed}
    return replace(
        network, machines=[*(m for m in network.machines if m.id not in groups), *others]
    )
