"""Reads a routing from a table: one of ours, or a planner's own list of steps."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ppplugin.formats.base import StatedRoute
from ppplugin.formats.headers.vocabularies import OPERATIONS, ROUTING
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.ids import Names, loose
from ppplugin.formats.no_guessing import counts_steps, step_numbers
from ppplugin.formats.table.columns import (
    Record,
    Table,
    find_header,
    open_table,
    texts,
    why_no_header,
)
from ppplugin.formats.table.fitting import ids_by_name
from ppplugin.formats.table.grid import Log, Sheet
from ppplugin.formats.table.ids import id_text, read_id
from ppplugin.formats.table.part_rows import title_labels
from ppplugin.model.network import MANUAL, Network
from ppplugin.model.routing import Assignment
from ppplugin.model.shop import machines_used

_OF_STEP = ("operation", "machine", "tool", "setup")


def read_steps(sheets: Sequence[Sheet], network: Network, log: Log) -> StatedRoute:
    """Read the steps as they are written, each with its place."""
    table = _routing_table(sheets, network, log)
    _find_id_column(table, network)
    rows = [each for each in table.records() if each.has("machine") or _is_step(each)]
    records, part = _of_part(rows, network, log)
    _find_counter(table, records)
    _check_sequence(records, log)
    steps = StatedRoute()
    part = part or _summary(table.sheet).get("part") or title_labels(table).get("part")
    steps.part = part and (Names([network.part.id]).find(part) or part)
    needed = ["operation"] if MANUAL in machines_used(network) else ["operation", "machine"]
    steps.extend((_assignment(record, needed, log), record.place()) for record in records)
    log.check()
    return steps


def _assignment(record: Record, needed: Sequence[str], log: Log) -> Assignment:
    """Read one step, and report a fault if it lacks one of the needed roles."""
    operation, machine, *way = (_written(record, each) for each in _OF_STEP)
    if lacking := next((role for role in needed if not record.has(role)), None):
        log.fault(record.place(lacking), f"the step has no {lacking}; fill it in")
    return Assignment(operation or "", machine or MANUAL, *way)


def stated_lot_size(sheets: Sequence[Sheet]) -> int | None:
    """Return the number in a row `Lot size`, which our own routings have below their steps."""
    sizes = (_summary(sheet).get("lot size", "") for sheet in sheets)
    return next((int(each) for each in sizes if re.fullmatch("[1-9][0-9]{0,8}", each)), None)


def _summary(sheet: Sheet) -> dict[str, str]:
    """Read the rows that hold only a label and its text, other than a header."""
    pairs = [texts(row) for row in sheet.rows if len(row.cells) == 2]
    return {label.casefold(): text for label, text in pairs if not ROUTING.role(text)}


def _routing_table(sheets: Sequence[Sheet], network: Network, log: Log) -> Table:
    visible = [sheet for sheet in sheets if not sheet.hidden]
    found = [(sheet, header) for sheet in visible if (header := find_header(sheet, ROUTING))]
    if not found:
        raise log.error(*why_no_header(visible, ROUTING))
    if len(found) > 1:
        wanted = ("routing", network.part.id.casefold())
        named = [each for each in found if (each[0].name or "").casefold() in wanted]
        if len(named) != 1:
            names = " and ".join(repr(sheet.name) for sheet, _ in found[:5])
            raise log.error("", f"the sheets {names} each hold steps; name one of them 'Routing'")
        found = named
    return open_table(*found[0], ROUTING, log)


def _find_id_column(table: Table, network: Network) -> None:
    """Find the column that names the network's operations.

    `Op No` may do so, or count the steps.
    """
    known = Names(operation.id for operation in network.operations)
    body = table.body()
    candidates = table.columns_of("operation", "sequence", "name")
    candidates += [
        column
        for column, cell in table.header.cells.items()
        if ROUTING.role(cell.text) == "operation"
    ]

    def hits(column: int) -> int:
        return sum(bool(known.find(row.cells[column].text)) for row in body if column in row.cells)

    best = candidates[0] if hits(candidates[0]) else max(candidates[:20], key=hits)
    if not hits(best) and "name" in table.columns:
        best = table.columns["name"][0]
    for column in [c for c in candidates[:20] if _names_other_steps(table, c, best, network)][:1]:
        problem = "the numbers are not those of the network, so the steps are found by their names"
        table.log.note(table.head(best), problem)
        best = column
    table.columns["operation"] = [best]
    if best in table.columns.get("sequence", ()):
        del table.columns["sequence"]


def _names_other_steps(table: Table, column: int, ids: int, network: Network) -> bool:
    """Return whether a column holds the operations' names, beside numbers that are new."""
    named = ids_by_name(network)
    rows = [row.cells for row in table.body() if column in row.cells and ids in row.cells]
    pairs = [(named.get(loose(each[column].text)), each[ids].text) for each in rows]
    if not all(name for name, _ in pairs) or not step_numbers([text for _, text in pairs]):
        return False
    return any(loose(name or "") != loose(text) for name, text in pairs)


def _is_step(record: Record) -> bool:
    """Return whether a row with no machine is a step, and not a line of the summary or a remark."""
    first, *rest = record.row.cells
    return record.has("operation") and (bool(rest) or record.table.columns["operation"] == [first])


def _written(record: Record, name: str) -> str | None:
    """Read an id exactly as it is written, since the network's own ids may be anything."""
    for cell, place in record.cells(name):
        return cell.text if cell.kind == "text" else id_text(cell, place, record.table.log)
    return None


def _of_part(
    records: Sequence[Record], network: Network, log: Log
) -> tuple[Sequence[Record], str | None]:
    """Return the rows of the network's part, or of the only part, and what they call that part."""
    parts: dict[str | None, list[Record]] = {}
    current = None
    for record in records:
        current = read_id(record, "part") or current
        parts.setdefault(current, []).append(record)
    names = [name for name in parts if name is not None]
    own = Names(names).find(network.part.id)
    if len(parts) > 1:
        if own is None or None in parts:
            cure = "name the network's part in each of its rows, or keep only those"
            raise log.error(records[0].place("part"), f"the steps are of several parts; {cure}")
        return parts[own], own
    return records, next(iter(names), None)


def _find_counter(table: Table, records: Sequence[Record]) -> None:
    """Take a column that runs like 1, 3, 2 for the step numbers, if no header names those."""
    if "sequence" in table.columns:
        return
    for column in table.unread():
        numbers = step_numbers([each.raw(column) for each in records])
        title = table.title(column)
        is_figure = OPERATIONS.role(title) not in (None, "operation") or terms_of(title).unit
        if numbers and counts_steps(numbers) and not is_figure:
            table.columns.setdefault("sequence", [column])


def _check_sequence(records: Sequence[Record], log: Log) -> None:
    """Someone may have moved the rows, or changed their numbers: neither can be preferred."""
    numbered = [
        (float(text.replace(",", ".")), record)
        for record in records
        if re.fullmatch(r"\d+([.,]\d+)?", text := record.text("sequence") or "")
    ]
    for (above, _), (number, record) in pairwise(numbered):
        if number < above:
            problem = f"step {number:g} stands below step {above:g}, so the order is unclear"
            cure = "sort the rows by their numbers, or renumber them, or clear the numbers"
            log.fault(record.place("sequence"), f"{problem}; {cure}")
