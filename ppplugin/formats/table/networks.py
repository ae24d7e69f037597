"""Sorts the sheets of a file into operation tables and shop data, and joins the two."""

import re
from collections import ChainMap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from ppplugin.errors import Fault, InvalidInputError
from ppplugin.formats.base import FaultyPart
from ppplugin.formats.table.assigned import Assigned, read_assignments
from ppplugin.formats.table.columns import (
    HEADER_WITHIN,
    closest_header,
    find_header,
    texts,
    why_no_header,
)
from ppplugin.formats.table.grid import Log, Row, Sheet
from ppplugin.formats.table.headers import OPERATIONS, heading
from ppplugin.formats.table.ids import Names
from ppplugin.formats.table.options import Resources
from ppplugin.formats.table.parts import PartReader
from ppplugin.formats.table.quantities import Quantities
from ppplugin.formats.table.roles import open_operations
from ppplugin.formats.table.shop_sheets import Kind, ShopSheets, kind_of
from ppplugin.model.network import Machine, Network
from ppplugin.model.shop import Shop, machines_used, with_shop
from ppplugin.model.source import Source
from ppplugin.settings import ReadSettings

_PROSE = re.compile("help|notes?|readme|instructions?|about|info|cover|legend")


def networks_in(
    sheets: Sequence[Sheet], source: Source, settings: ReadSettings, log: Log
) -> list[Network | FaultyPart]:
    """One network for each part, with the file's own shop data in it."""
    _refuse_routing(sheets, log)
    assigned = read_assignments(settings.columns)
    found, shop_sheets = _sort(sheets, assigned, log)
    tables = [open_operations(sheet, header, assigned, log) for sheet, header in found]
    for table in [each for each in tables if len(tables) > 1 and not each.body()]:
        log.note(table.sheet.place(), "the sheet has no rows below its header, and is left out")
        tables.remove(table)
    if not tables:
        raise _no_operations(sheets, shop_sheets, assigned, log)
    numbers = [Quantities(table, settings) for table in tables]
    reader = ShopSheets(settings, numbers[0].unit, log)
    shop = reader.read(shop_sheets)
    log.check()
    shops = [shop, settings.shop or Shop()]
    machines = [machine for each in shops for machine in each.machines]
    tools = Names(tool.id for each in shops for tool in each.tools)
    known = Resources(Names(machine.id for machine in machines), tools, Names())
    parts = PartReader(source, settings, known)
    networks: dict[tuple[str, str | None], Network | FaultyPart] = {}
    for table, quantities in zip(tables, numbers, strict=True):
        fallback_id = (table.sheet.name if len(found) > 1 else None) or PurePath(source.name).stem
        for network in parts.read(table, quantities, fallback_id or "part"):
            if (
                networks.setdefault((network.part.id, network.part.revision), network)
                is not network
            ):
                problem = f"part {network.part.id!r} is on an earlier sheet too"
                raise log.error(table.sheet.place(), f"{problem}; put its rows on one sheet")
    priced = {machine.id for machine in machines if machine.cost is not None}
    notes = log.notes()
    return [
        each
        if isinstance(each, FaultyPart)
        else _unpriced(each, priced, settings)
        or _finished(each, shop, settings.shop, reader, notes)
        for each in networks.values()
    ]


def shop_in(sheets: Sequence[Sheet], settings: ReadSettings, log: Log) -> Shop:
    """The shop on a workbook's sheets. An operation table beside them is left alone."""
    _, shop_sheets = _sort(sheets, (), log)
    if not shop_sheets:
        cure = (
            "name its sheets Machines, Tools, Changeover and Transfer, as `ppplugin template` does"
        )
        raise log.error("", f"the workbook holds no shop data; {cure}")
    reader = ShopSheets(settings, settings.time_unit or "min", log)
    shop = reader.read(shop_sheets)
    log.check()
    return replace(shop, source=Source(log.file, "xlsx", places=reader.places, notes=log.notes()))


def _refuse_routing(sheets: Sequence[Sheet], log: Log) -> None:
    """One of our own routings has operations and machines too, but no order that binds."""
    for sheet in sheets[:1]:
        for row in sheet.rows[:3]:
            if {"steptotal", "runningtotal"} <= {heading(text).key for text in texts(row)}:
                problem = "this is a routing, not an operation table"
                raise log.error(sheet.place(), f"{problem}; verify it with `ppplugin check`")


def _sort(
    sheets: Sequence[Sheet], assigned: Sequence[Assigned], log: Log
) -> tuple[list[tuple[Sheet, Row]], list[tuple[Kind, Sheet]]]:
    """The operation tables with their headers, and the sheets of shop data with their kinds."""
    tables: list[tuple[Sheet, Row]] = []
    shop_sheets: list[tuple[Kind, Sheet]] = []
    for sheet in sheets:
        if not sheet.rows or (len(sheets) > 1 and _is_prose(sheet)):
            continue
        if sheet.only_data:
            tables.append((sheet, sheet.rows[0]))
            continue
        header = _assigned_header(sheet, assigned) or find_header(sheet, OPERATIONS)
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
        fields = OPERATIONS.fields(texts(row)) | {each.role for each in assigned}
        if (
            len(row.cells) > 1
            and not OPERATIONS.missing(fields)
            and all(e.column_in(row) is not None for e in named)
        ):
            return row if named else find_header(sheet, OPERATIONS) or row
    return None


def _is_prose(sheet: Sheet) -> bool:
    named = _PROSE.fullmatch(heading(sheet.name or "").key)
    return named is not None and find_header(sheet, OPERATIONS) is None


def _unpriced(network: Network, priced: set[str], settings: ReadSettings) -> FaultyPart | None:
    """A row whose figures were forgotten would be free, and so be chosen."""
    if (settings.objective or network.objective) != "cost":
        return None
    faults = []
    for index, operation in enumerate(network.operations):
        for number, option in enumerate(operation.options):
            is_blank = option.time is None and option.cost is None
            if is_blank and option.machine not in priced and network.source:
                place = network.source.place(("operations", index, "options", number, "cost"))
                problem = f"operation {operation.id!r} has no cost on machine {option.machine!r}"
                faults.append(Fault(f"{problem}; add one, or write 0", place))
    return FaultyPart(network.part, InvalidInputError(network.label, faults)) if faults else None


def _has_weak_id(header: Sequence[str]) -> bool:
    """Whether only `id` or `no` makes this an operation table, as in `No, Machine, Cost`."""
    found = filter(None, map(OPERATIONS.lookup, header))
    return not any(name == "operation" and rank <= 1 for name, rank in found)


def _no_operations(
    sheets: Sequence[Sheet],
    shop_sheets: Sequence[tuple[Kind, Sheet]],
    assigned: Sequence[Assigned],
    log: Log,
) -> Exception:
    for sheet in sheets:
        if sheet.hidden and find_header(sheet, OPERATIONS):
            return log.error(sheet.place(), "the operation table is on a hidden sheet; show it")
    of_shop = [sheet.name for _, sheet in shop_sheets]
    others = [each for each in sheets if not each.hidden and each.name not in of_shop]
    others = [each for each in others if not _is_prose(each)]
    if shop_sheets and not any(each.rows for each in others):
        return log.error("", "the workbook holds shop data but no operations; pass it with --shop")
    if (closest := closest_header(others, OPERATIONS)) and len(closest[1].cells) > 1 + (
        not closest[2]
    ):
        # This raises the question of which columns hold what is missing.
        open_operations(closest[0], closest[1], assigned, log)
    return log.error(*why_no_header(others, OPERATIONS))


def _finished(
    network: Network, shop: Shop, shop_file: Shop | None, reader: ShopSheets, notes: tuple[str, ...]
) -> Network:
    """The network with the file's shop data as its own, so that it wins over a shop file."""
    source = network.source and replace(
        network.source, places=ChainMap(dict(network.source.places), reader.places), notes=notes
    )
    # The transfers go in as they are: laying them under would drop those with a misspelt machine.
    changeover = with_shop(network, replace(shop, machines=())).changeover
    machines = shop.machines
    if network.machines:
        # A list of machines has to be complete, unless a shop file completes it.
        listed = shop.machines or (shop_file and shop_file.machines)
        used = [] if listed else [Machine(each) for each in machines_used(network)]
        machines = with_shop(network, replace(shop, machines=[*shop.machines, *used])).machines
    return replace(
        network, machines=machines, tools=shop.tools, changeover=changeover, source=source
    )
