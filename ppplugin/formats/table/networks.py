"""Sorts the sheets of a file into operation tables and shop data, and joins the two."""

from collections import ChainMap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from ppplugin.errors import Fault, InvalidInputError, ShopAsInputError
from ppplugin.formats.base import FaultyPart
from ppplugin.formats.shop.nested import nested_shop
from ppplugin.formats.shop.sheets import Kind, ShopSheets, kind_of
from ppplugin.formats.systems import recognised
from ppplugin.formats.table.assigned import Assigned, read_assignments
from ppplugin.formats.table.columns import (
    HEADER_WITHIN,
    Table,
    closest_header,
    find_header,
    is_prose,
    texts,
    why_no_header,
)
from ppplugin.formats.table.grid import Log, Row, Sheet
from ppplugin.formats.table.headers import MACHINES, OPERATIONS
from ppplugin.formats.table.options import Resources
from ppplugin.formats.table.parts import PartReader
from ppplugin.formats.table.quantities import Quantities
from ppplugin.formats.table.roles import open_operations
from ppplugin.formats.table.words import terms_of
from ppplugin.model.network import Machine, Network
from ppplugin.model.shop import (
    Shop,
    group_members,
    joined_shops,
    machine_aliases,
    machines_used,
    with_shop,
)
from ppplugin.model.source import Source
from ppplugin.settings import ReadSettings


def networks_in(
    sheets: Sequence[Sheet], source: Source, settings: ReadSettings, log: Log
) -> list[Network | FaultyPart]:
    """Return one network for each part, with the file's own shop data in it."""
    tables, shop_sheets = _open_tables(sheets, settings, log)
    named_by_sheet = len(tables) > 1
    if not (tables := _filled(tables, log)):
        raise _no_operations(sheets, shop_sheets, settings, log)
    numbers = [Quantities(table, settings) for table in tables]
    shop_reader = ShopSheets(replace(settings, shop_columns=()), numbers[0].unit, log)
    shop = shop_reader.read(shop_sheets)
    log.check()
    reader = PartReader(source, settings, Resources())
    parts: dict[tuple[str, str | None], Network | FaultyPart] = {}
    for table, quantities in zip(tables, numbers, strict=True):
        sheet_name = table.sheet.name if named_by_sheet else None
        rows = reader.split(table, sheet_name or PurePath(source.name).stem or "part")
        if table.export is not None:
            steps = [record for each in rows for record in each.records]
            shop = joined_shops(shop, nested_shop(table, steps, shop.time_unit, settings))
            log.check()
        _learn_spellings(reader.known, [shop, settings.shop or Shop()])
        for each in reader.read(rows, quantities):
            if parts.setdefault((each.part.id, each.part.revision), each) is not each:
                problem = f"part {each.part.id!r} is on an earlier sheet too"
                raise log.error(table.sheet.place(), f"{problem}; put its rows on one sheet")
    shop = replace(shop, source=replace(source, places=shop_reader.places, notes=log.notes()))
    return [
        e if isinstance(e, FaultyPart) else _finished(e, shop, settings) for e in parts.values()
    ]


def _open_tables(
    sheets: Sequence[Sheet], settings: ReadSettings, log: Log
) -> tuple[list[Table], list[tuple[Kind, Sheet]]]:
    """Return the operation tables with their roles, and the sheets of shop data."""
    _refuse_routing(sheets, log)
    assigned = read_assignments(settings.columns)
    found, shop_sheets = _sort(sheets, assigned, settings.system, log)
    tables = [open_operations(*each, assigned, settings.system, log) for each in found]
    return tables, shop_sheets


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
    """One of our own routings has operations and machines too, but no order that binds."""
    for sheet in sheets[:1]:
        for row in sheet.rows[:3]:
            if {"steptotal", "runningtotal"} <= {terms_of(text).key for text in texts(row)}:
                problem = "this is a routing, not an operation table"
                raise log.error(sheet.place(), f"{problem}; verify it with `ppplugin check`")


def _sort(
    sheets: Sequence[Sheet], assigned: Sequence[Assigned], system: str | None, log: Log
) -> tuple[list[tuple[Sheet, Row]], list[tuple[Kind, Sheet]]]:
    """The operation tables with their headers, and the sheets of shop data with their kinds."""
    tables: list[tuple[Sheet, Row]] = []
    shop_sheets: list[tuple[Kind, Sheet]] = []
    for sheet in sheets:
        if not sheet.rows or (len(sheets) > 1 and is_prose(sheet)):
            continue
        if sheet.only_data:
            tables.append((sheet, sheet.rows[0]))
            continue
        header = _assigned_header(sheet, assigned) or _own_header(sheet, system)
        kind = None if sheet.name is None else kind_of(sheet)
        if sheet.hidden:
            if kind or header:
                log.note(sheet.place(), "the sheet is hidden, and is left out; show or delete it")
        elif header and not (kind and _has_weak_id(texts(header))):
            tables.append((sheet, header))
        elif kind:
            shop_sheets.append((kind, sheet))
        elif sheet.name is not None:
            problem = "the sheet is left out: it is no operation table, and no shop data by name"
            log.note(sheet.place(), f"{problem}; name it 'Notes' if that is right")
    return tables, shop_sheets


def _assigned_header(sheet: Sheet, assigned: Sequence[Assigned]) -> Row | None:
    """The row that has every header that the flags name, and the required ones with them."""
    named = [each for each in assigned if each.role != "ignore" and each.source[0] != "@"]
    for row in sheet.rows[:HEADER_WITHIN] if assigned else ():
        fields = OPERATIONS.roles(texts(row)) | {each.role for each in assigned}
        if (
            len(row.cells) > 1
            and not OPERATIONS.missing(fields)
            and all(e.column_in(row) is not None for e in named)
        ):
            return row if named else find_header(sheet, OPERATIONS) or row
    return None


def _own_header(sheet: Sheet, system: str | None) -> Row | None:
    """Return the header that a known system has written, or else the one that words find."""
    rows = sheet.rows[:HEADER_WITHIN]
    known = (row for row in rows if recognised(texts(row), "operations", system))
    return find_header(sheet, OPERATIONS) or next(known, None)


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


def _has_weak_id(header: Sequence[str]) -> bool:
    """Whether only `id` or `no` makes this an operation table, as in `No, Machine, Cost`."""
    found = filter(None, map(OPERATIONS.lookup, header))
    return not any(name == "operation" and rank <= 1 for name, rank in found)


def _no_operations(
    sheets: Sequence[Sheet],
    shop_sheets: Sequence[tuple[Kind, Sheet]],
    settings: ReadSettings,
    log: Log,
) -> Exception:
    for sheet in sheets:
        if sheet.hidden and find_header(sheet, OPERATIONS):
            return log.error(sheet.place(), "the operation table is on a hidden sheet; show it")
    of_shop = [sheet.name for _, sheet in shop_sheets]
    others = [each for each in sheets if not each.hidden and each.name not in of_shop]
    others = [each for each in others if not is_prose(each)]
    if shop_sheets and not any(each.rows for each in others):
        return _only_shop_data(log)
    if any(_lists_work_centres(each.rows[0], settings) for each in others if each.rows):
        return _only_shop_data(log)
    if (closest := closest_header(others, OPERATIONS)) and len(closest[1].cells) > 1 + (
        not closest[2]
    ):
        # This raises the question of which columns hold what is missing.
        open_operations(*closest[:2], read_assignments(settings.columns), settings.system, log)
    return log.error(*why_no_header(others, OPERATIONS))


def _only_shop_data(log: Log) -> ShopAsInputError:
    problem = "the file holds shop data but no operations; pass it with --shop"
    return ShopAsInputError(log.file, [Fault(problem)])


def _finished(network: Network, shop: Shop, settings: ReadSettings) -> Network | FaultyPart:
    """Return the network with the file's shop data as its own, so that it wins over a shop file."""
    listed = [*shop.machines, *(settings.shop.machines if settings.shop else ())]
    if faults := _unpriced(network, listed, settings):
        return FaultyPart(network.part, InvalidInputError(network.label, faults))
    assert network.source is not None and shop.source is not None
    places = ChainMap(dict(network.source.places), dict(shop.source.places))
    source = replace(network.source, places=places, notes=shop.source.notes)
    # The transfers go in as they are: laying them under would drop those with a misspelt machine.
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
