"""Reads a `--shop` file that is a table, a workbook, or another system's XML or JSON."""

from collections.abc import Sequence
from dataclasses import replace

from ppplugin.errors import InvalidInputError
from ppplugin.formats.headers.vocabularies import (
    CHANGEOVERS,
    MACHINES,
    OPERATIONS,
    TOOLS,
    TRANSFERS,
)
from ppplugin.formats.shop.list_columns import list_header, names_machines
from ppplugin.formats.shop.sheets import Kind, ShopSheets, kind_of
from ppplugin.formats.systems import recognised
from ppplugin.formats.table.columns import (
    find_header,
    names_plainly,
    note_hidden_sheet,
    note_unknown_sheet,
    sheets_with_data,
    texts,
    why_no_header,
)
from ppplugin.formats.table.grid import Log, Sheet
from ppplugin.formats.table.lists import holds_orders
from ppplugin.formats.table.reader import sheets_of
from ppplugin.io.document import Document
from ppplugin.model.shop import Shop
from ppplugin.model.source import Source
from ppplugin.questions import Question, as_flag
from ppplugin.settings import ReadSettings


def read_table(document: Document, settings: ReadSettings) -> Shop:
    """Return the shop in a text table or a workbook."""
    log = Log(document.name)
    sheets = sheets_of(document, log, MACHINES, CHANGEOVERS, TRANSFERS, TOOLS)
    return _shop_in(sheets, "xlsx" if document.is_zip else "csv", settings, log)


def read_records(format: str, document: Document, settings: ReadSettings) -> Shop:
    """Return the work centres in an XML or JSON export."""
    from ppplugin.formats.shop.records import list_sheet

    log = Log(document.name)
    return _shop_in([list_sheet(format, document, settings, log)], format, settings, log)


def _shop_in(sheets: Sequence[Sheet], format: str, settings: ReadSettings, log: Log) -> Shop:
    reader = ShopSheets(settings, settings.time_unit or "min", log)
    shop = reader.read(_sorted_sheets(sheets, settings, log))
    log.check()
    if shop == Shop(time_unit=shop.time_unit):
        log.note("", "it has headers only, so it adds nothing to the parts")
    source = Source(
        log.file,
        format,
        places=reader.places,
        notes=log.notes(),
        columns=reader.columns,
        system=reader.system,
        flags_used=reader.flags_used,
    )
    return replace(shop, source=source)


def _sorted_sheets(
    sheets: Sequence[Sheet], settings: ReadSettings, log: Log
) -> list[tuple[Kind, Sheet]]:
    """Return the sheets of shop data with their kinds. An operation table is left alone."""
    filled = sheets_with_data(sheets)
    candidates = [each for each in filled if not _holds_operations(each, settings)]
    if filled and not candidates:
        problem = f"the {'workbook' if sheets[0].name else 'file'} holds no shop data"
        raise log.error("", f"{problem}, only operations; pass the work centres with --shop")
    shown = []
    for kind, sheet in _with_kinds(candidates, settings):
        if kind and not sheet.hidden:
            shown.append((kind, sheet))
        else:
            _note_left_out(kind, sheet, log)
    if not shown:
        raise _no_shop_data(filled, log)
    return shown


def _with_kinds(sheets: Sequence[Sheet], settings: ReadSettings) -> list[tuple[Kind | None, Sheet]]:
    """Tell each sheet's kind. Unless one plainly lists the machines, look at the headers too."""
    found = [(kind_of(each), each) for each in sheets]
    if any(kind == "machines" and not sheet.hidden for kind, sheet in found):
        return found
    return [(kind or _list_kind(sheet, settings, len(found) == 1), sheet) for kind, sheet in found]


def _note_left_out(kind: Kind | None, sheet: Sheet, log: Log) -> None:
    if kind:
        note_hidden_sheet(sheet, log)
    elif not (sheet.hidden or holds_orders(sheet)):
        note_unknown_sheet(sheet, log)


def _no_shop_data(sheets: Sequence[Sheet], log: Log) -> InvalidInputError:
    place, problem = why_no_header([each for each in sheets if not each.hidden], MACHINES)
    doubt = f"it holds no shop data: {problem}"
    flag = as_flag("--shop-column", "machine=HEADER", open=True)
    return log.error(place, Question(f"{doubt}, or pass {flag}", doubt, [(flag, "")]))


def _list_kind(sheet: Sheet, settings: ReadSettings, is_alone: bool) -> Kind | None:
    """Return what a sheet lists, going by its header."""
    header = list_header(sheet, settings)
    if header and names_machines(header, settings):
        return "machines"
    if (tools := find_header(sheet, TOOLS)) and "tools" in OPERATIONS.roles(texts(tools)):
        return "tools" if is_alone else None
    return "machines" if header and is_alone else None


def _holds_operations(sheet: Sheet, settings: ReadSettings) -> bool:
    """Return whether a sheet names steps, and so is no list of machines, whatever else it has."""
    if any(recognised(texts(row), "operations", None) for row in sheet.rows[:1]):
        return True
    header = find_header(sheet, OPERATIONS)
    return header is not None and names_plainly(header, "operation", "after", "part")
