"""What the lists of work centres and of orders share: finding the header, and roles by words."""

import re
from collections.abc import Callable, Mapping, Sequence

from ppplugin.formats.headers.vocabularies import ORDERS, Vocabulary
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.systems import Export
from ppplugin.formats.table.assigned import Assigned
from ppplugin.formats.table.columns import HEADER_WITHIN, Table, both_give, find_header, texts
from ppplugin.formats.table.grid import Row, Sheet, quoted

_NAME_OF_ORDERS = re.compile(r"\w*(orders?(list|book)?|aufträge|订单)|demand|bedarf")


def is_named_orders(sheet: Sheet) -> bool:
    """Return whether a workbook's sheet is named like a list of orders."""
    return _NAME_OF_ORDERS.fullmatch(terms_of(sheet.name or "").key) is not None


def holds_orders(sheet: Sheet) -> bool:
    """Return whether both the name and the header of a sheet say that it lists orders."""
    return is_named_orders(sheet) and find_header(sheet, ORDERS) is not None


def fullest_header(
    sheet: Sheet,
    vocabulary: Vocabulary,
    assigned: Sequence[Assigned],
    export_of: Callable[[Row], Export | None],
) -> Row | None:
    """Return, of the rows that have every required column, the one that names the most roles."""

    def roles(row: Row) -> int:
        named = vocabulary.roles(texts(row)) | {e.role for e in assigned if e.is_in(row)}
        if export_of(row):
            return len(row.cells)
        return 0 if vocabulary.missing(named) else len(named)

    rows = sheet.rows[:1] if sheet.only_data else sheet.rows[:HEADER_WITHIN]
    best = max(rows, key=roles, default=None)
    return best if best and roles(best) else None


def take_best_named(table: Table, ranked: Mapping[str, Sequence[tuple[int, int]]]) -> None:
    """Give each role that is still open its best named column. Ask if two are equally good."""
    for role, found in ranked.items():
        is_list = role in table.vocabulary.lists
        if role in table.columns and not is_list:
            continue
        best = [column for rank, column in found if rank == found[0][0]]
        if best[1:] and not is_list:
            answers = ((table.flag(role, c), f"to read {quoted(table.title(c))}") for c in best)
            raise table.ask(table.head(), both_give(table, role, best), *answers)
        table.columns.setdefault(role, []).extend(best)
