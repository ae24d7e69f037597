"""Fills in the cells that a row inherited from another row, which may now move or be dropped."""

from ppplugin.formats.table.columns import IDS, OF_OPERATION
from ppplugin.formats.writeback.edits import Edits
from ppplugin.formats.writeback.steps import RoutedPart

_OF_PART = ("part", "part name", "revision", "lot size")


def fill_inherited(part: RoutedPart, edits: Edits) -> None:
    """Make each row that stays stand alone. The rows of a known system's export always do."""
    table = part.origin.table
    if table.export is not None:
        return
    of_part = [] if table.sheet.only_data else _part_columns(part)
    for column in _operation_columns(part):
        if column not in of_part:
            _fill_from_operation(part, column, edits)
    for column in of_part:
        _keep_in_first_row(part, column, edits)
    if not table.sheet.only_data:
        _fill_inactive(part, edits)


def _free_columns(part: RoutedPart) -> list[int]:
    table = part.origin.table
    unread = table.header.cells.keys() - table.read_columns()
    return [*sorted(unread), *table.columns_of("ignore", "remark", "reference")]


def _operation_columns(part: RoutedPart) -> list[int]:
    """Return the columns of an operation's own, and unread ones that further rows leave blank."""
    further = [each for each in part.origin.records if not each.raw(part.columns["operation"][0])]
    unread = _free_columns(part) if further else []
    left_blank = [column for column in unread if not any(each.raw(column) for each in further)]
    return [*part.origin.table.columns_of(*OF_OPERATION), *left_blank]


def _part_columns(part: RoutedPart) -> list[int]:
    """Return the part's own columns. Where it is named only once, unread ones on the left are."""
    table = part.origin.table
    columns = table.columns_of(*_OF_PART)
    if not all(each.raw(c) for c in table.columns_of("part") for each in part.origin.records):
        leftmost = min(table.columns_of(*OF_OPERATION, "machine"))
        columns += [column for column in _free_columns(part) if column < leftmost]
    return list(dict.fromkeys(columns))


def _fill_from_operation(part: RoutedPart, column: int, edits: Edits) -> None:
    for each in part.steps:
        source = next((row for row in (each.record, *each.entry.rows) if row.raw(column)), None)
        if source and edits.text(each.record, column) == each.record.raw(column):
            edits.copy(each.record, column, source)


def _keep_in_first_row(part: RoutedPart, column: int, edits: Edits) -> None:
    """Move what the part's first row says of the part to the row that now comes first."""
    filled = [each for each in part.origin.records if each.raw(column)]
    first, *others = (each.record for each in part.steps)
    if not filled or first.raw(column):
        return
    if filled[0] is part.origin.records[0] or not any(each.raw(column) for each in others):
        edits.copy(first, column, filled[0])
        if len(filled) == 1:
            for each in others:
                edits.put(each, column, "")


def _fill_inactive(part: RoutedPart, edits: Edits) -> None:
    """Give an inactive row without an id that of the operation above, which it continues."""
    ids, above = part.origin.table.columns_of(*IDS[:2]), None
    inactive = {each.row.number for each in part.inactive}
    for record in part.listed:
        if any(map(record.raw, ids)):
            above = record
        elif above is not None and record.row.number in inactive:
            for column in ids:
                edits.copy(record, column, above)
