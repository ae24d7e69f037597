"""Finds the list of orders in a text table or a workbook, and gives its columns their roles."""

import re
from collections.abc import Sequence

from ppplugin.formats.base import OrderList
from ppplugin.formats.headers.vocabularies import OPERATIONS, ORDERS
from ppplugin.formats.headers.words import known_words, terms_of
from ppplugin.formats.observing import observed
from ppplugin.formats.orders.rows import orders_in
from ppplugin.formats.shop.sheets import kind_of
from ppplugin.formats.systems import Export, recognised
from ppplugin.formats.systems.columns import take_described
from ppplugin.formats.table.assigned import IGNORE, Assigned, read_assignments, take_assigned
from ppplugin.formats.table.columns import (
    Table,
    closest_header,
    find_header,
    names_plainly,
    note_hidden_columns,
    note_hidden_sheet,
    note_unknown_sheet,
    ranked_columns,
    sheets_with_data,
    texts,
)
from ppplugin.formats.table.grid import Log, Row, Sheet, quoted
from ppplugin.formats.table.header_row import header_or_letters
from ppplugin.formats.table.lists import fullest_header, is_named_orders, take_best_named
from ppplugin.formats.table.reader import sheets_of
from ppplugin.formats.table.unread import report_unread
from ppplugin.io.document import Document
from ppplugin.questions import as_flag, question
from ppplugin.settings import ReadSettings

# What a list of orders often holds, and a plan without dates has no use for.
_NOT_USED = re.compile(
    r"(?i)due|date|deadline|release|start|priorit|customer|client|termin|datum|kunde|日期|交期|客户"
)


def read_table(document: Document, settings: ReadSettings, flags: Sequence[str]) -> OrderList:
    """Return the orders in a text table or a workbook. `flags` are those of `--orders-column`."""
    log = Log(document.name)
    return read_sheets(sheets_of(document, log, ORDERS), settings, flags, log)


def read_sheets(
    sheets: Sequence[Sheet], settings: ReadSettings, flags: Sequence[str], log: Log
) -> OrderList:
    """Return the orders on these sheets, whichever file they came from."""
    assigned, orders = read_assignments(flags, ORDERS), OrderList()
    for sheet, header in _lists(_candidates(sheets, log), assigned, settings, log):
        table = _with_roles(Table(sheet, header, log, ORDERS), assigned, settings)
        orders += orders_in(table, settings, len(orders))
    log.check()
    if not orders:
        raise log.error("", "it lists no order with a quantity; export it again")
    orders.notes = log.notes()
    return orders


def _candidates(sheets: Sequence[Sheet], log: Log) -> list[Sheet]:
    """Return the sheets that may hold orders. A workbook may hold routings and the shop too."""
    filled = sheets_with_data(sheets)
    if filled[1:]:
        others = [e for e in filled if not (kind_of(e) or find_header(e, OPERATIONS))]
        filled = list(filter(is_named_orders, filled)) or others
    for sheet in (each for each in filled if each.hidden):
        note_hidden_sheet(sheet, log)
    return [each for each in filled if not each.hidden]


def _lists(
    sheets: Sequence[Sheet], assigned: Sequence[Assigned], settings: ReadSettings, log: Log
) -> list[tuple[Sheet, Row]]:
    """Return the sheets that have the header of a list of orders, or else the likeliest one."""
    headers = [fullest_header(e, ORDERS, assigned, lambda r: _export(r, settings)) for e in sheets]
    found = [(sheet, header) for sheet, header in zip(sheets, headers, strict=True) if header]
    if not found:
        if (closest := closest_header(sheets, ORDERS)) is None:
            raise log.error("", "it holds no list of orders; name the sheet with them 'Orders'")
        found = [(closest[0], header_or_letters(*closest[:2]))]
    for sheet in (each for each in sheets if all(each is not own for own, _ in found)):
        note_unknown_sheet(sheet, log)
    if found[1:]:
        names = ", ".join(quoted(sheet.name or "") for sheet, _ in found)
        log.note("", f"the orders of all these sheets count together: {names}")
    return found


def _export(header: Row, settings: ReadSettings) -> Export | None:
    return recognised(texts(header), "orders", settings.system)


def _with_roles(table: Table, assigned: Sequence[Assigned], settings: ReadSettings) -> Table:
    """Give the columns their roles: by flag, by system, and by their words."""
    observed().add_table(table)
    take_assigned(table, assigned)
    if export := _export(table.header, settings):
        take_described(table, export)
    take_best_named(table, ranked_columns(table))
    _check_is_order_list(table)
    for column in table.unread():
        title = table.title(column)
        if "quantity" in terms_of(known_words(title)).meanings:
            answer = table.flag("quantity", column), "if it is what has to be made"
            table.log.note(table.head(column), question(f"{quoted(title)} is left out", answer))
        elif not _NOT_USED.search(title):
            continue
        table.columns.setdefault(IGNORE, []).append(column)
    report_unread(table)
    note_hidden_columns(table)
    return table


def _check_is_order_list(table: Table) -> None:
    if missing := [roles[0] for roles in ORDERS.missing(table.columns)]:
        flags = as_flag("--orders-column", *(f"{role}=HEADER" for role in missing), open=True)
        doubt = f"no column gives the {' or the '.join(missing)}"
        raise table.ask(table.head(), doubt, (flags, "with the right header"))
    has_steps = names_plainly(table.header, "operation") and names_plainly(table.header, "machine")
    if has_steps and "quantity" not in table.settled:
        doubt = "the rows seem to be operations, and each would count as an order of its own"
        flag = table.flag("quantity", table.columns["quantity"][0])
        raise table.ask(table.head(), doubt, (flag, "if each row is an order"))
