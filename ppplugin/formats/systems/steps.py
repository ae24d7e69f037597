"""Sorts the rows of a known system's export into parts, with one whole record for each step.

Such an export names a bill only in its first row, or in the title of a group. It continues a list,
such as an operation's predecessors, on further rows.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ppplugin.formats.table.assigned import IGNORE
from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.grid import Cell, Row, quoted
from ppplugin.formats.table.ids import is_no, read_id
from ppplugin.formats.table.part_rows import PartRows, active_records
from ppplugin.questions import as_flag
from ppplugin.settings import ReadSettings

_GROUP_TITLE = re.compile(r"(.+) \((\d{1,9})\)")
_LINKS = ("after", "before")
_OF_PART = ("part", "part key", "revision")


@dataclass
class _Step:
    """The rows of one operation, the cells of its bill, and the groups that it stands in.

    `bill` counts the bills of an export that names each only once. `block` counts the groups.
    """

    rows: list[Row]
    inherited: Mapping[int, Cell]
    bill: int
    block: int
    titles: Sequence[str] = ()


def exported_parts(table: Table, fallback_id: str, settings: ReadSettings) -> list[PartRows]:
    """Return the parts of an export. Two bills of one product are two parts."""
    steps = list(_steps(table))
    records = [_whole_record(table, step) for step in steps]
    bills: dict[tuple[str, object], list[int]] = {}
    for at, (step, record) in enumerate(zip(steps, records, strict=True)):
        name = read_id(record, "part") or _group_name(step, record) or fallback_id
        bill = (record.text("part key"), record.text("revision"), step.bill)
        bills.setdefault((name, bill), []).append(at)
    parts = []
    for (name, _), places in bills.items():
        own = [records[at] for at in places]
        if settings.order is None and _is_scattered(places, steps):
            _check_order_is_stated(own)
        keys = tuple(own[0].raw(column) for column in table.columns.get("part key", ()))
        parts.append(PartRows(name, own[0].text("revision"), active_records(own), keys, own))
    return _told_apart([each for each in parts if each.records])


def _steps(table: Table) -> Iterator[_Step]:
    """Yield each operation. Its further rows are added to it as they come."""
    of_bill, of_step = bill_columns(table), _step_columns(table)
    rows = [each.row for each in table.records()]
    names_bills_once = any(of_step & r.cells.keys() and not of_bill & r.cells.keys() for r in rows)
    step, inherited, bill, block, titles = None, dict[int, Cell](), 0, 0, list[str]()
    for above, row in zip([None, *rows], rows, strict=False):
        if title := _group_title(table, row):
            titles = [*titles, title] if above and _group_title(table, above) else [title]
            step, block = None, block + 1
            continue
        if cells := {at: cell for at, cell in row.cells.items() if at in of_bill}:
            step, inherited, bill = None, cells, bill + names_bills_once
        if of_step & row.cells.keys():
            step = _Step([row], inherited, bill, block, titles)
            yield step
        elif step:
            step.rows.append(row)
        else:
            _leave_out(Record(table, row), is_bill=bool(cells))


def bill_columns(table: Table) -> set[int]:
    """Return the columns that describe the bill, in an export that lists its operations within."""
    export = table.export
    if export is None or export.steps is None:
        return set()
    own = {at for at, column in table.described.items() if len(column.path) == 1}
    own |= set(table.columns_of(*_OF_PART, "lot size"))
    return {
        at for at in own if at not in table.described or not export.is_of_step(table.described[at])
    }


def _step_columns(table: Table) -> set[int]:
    """Return the columns in which only the first row of an operation has a cell."""
    lists = (*_LINKS, IGNORE, "remark")
    single = (own for role, own in table.columns.items() if role not in lists and "/" not in role)
    return {column for own in single for column in own} - bill_columns(table)


def _leave_out(record: Record, is_bill: bool) -> None:
    """Report a row that starts no operation, and continues none."""
    if any(map(record.has, _LINKS)):
        problem = "the row continues a list, but no operation stands above it"
        record.table.log.fault(
            record.place(), f"{problem}; export the file again, and do not sort it"
        )
    elif is_bill:
        problem = "the bill has no operation in its first row; one without operations is left out"
        record.table.log.note(record.place(), problem, "no operations")


def _group_title(table: Table, row: Row) -> str | None:
    """Return the title of a group, which has its count behind it and no operation beside it."""
    first = min(table.header.cells)
    title = _GROUP_TITLE.fullmatch(row.cells[first].text) if first in row.cells else None
    if title is None:
        return None
    others = set(table.columns_of("operation", "name", "machine")) - {first}
    return title[1] if others and others.isdisjoint(row.cells) else None


def is_grouped(table: Table) -> bool:
    """Return whether the export's rows stand under the titles of groups."""
    return any(_group_title(table, row) for row in table.body())


def without_group_titles(records: Sequence[Record], role: str = "machine") -> list[Record]:
    """Return the rows of a grouped list, less the titles of its groups. Each entry has the `role`.

    A machine may be called `Mill (2)` too, so the titles' counts must cover the whole list.
    """
    titled = [_GROUP_TITLE.fullmatch(each.raw(min(each.table.header.cells))) for each in records]
    kept = [record for record, title in zip(records, titled, strict=True) if not title]
    counted = sum(int(title[2]) for title in titled if title)
    is_grouped = titled and titled[0] and counted == sum(each.has(role) for each in kept)
    return kept if is_grouped else list(records)


def _group_name(step: _Step, record: Record) -> str | None:
    """Return the bill that a group stands for, in an export without a column for it."""
    if not step.titles:
        return None
    table = record.table
    if step.titles[1:] or step.titles[0] in (cell.text for cell in record.row.cells.values()):
        problem = f"the group {quoted(step.titles[-1])} is no bill, and no column names the bills"
        raise table.log.error(
            record.place(), f"{problem}; export the bill too, or group by it alone"
        )
    table.settled.add("part")
    table.log.note(table.head(), "no column names the bills, so each group is read as one")
    return step.titles[0]


def _whole_record(table: Table, step: _Step) -> Record:
    """Return one record with the cells of the operation's rows and of its bill."""
    first, links = step.rows[0], table.columns_of(*_LINKS)
    cells = {**step.inherited, **first.cells}
    for column in links:
        if len(listed := [row.cells[column] for row in step.rows if column in row.cells]) > 1:
            cells[column] = Cell("\n".join(cell.text for cell in listed))
        elif listed:
            cells[column] = listed[0]
    if table.export and table.export.system.blank_means_no:
        for column in table.columns_of("active", "uses links"):
            cells.setdefault(column, Cell("False"))
    record = Record(table, replace(first, cells=cells), further=tuple(step.rows[1:]))
    if is_no(record.text("uses links")) and any(map(record.has, _LINKS)):
        problem = "the bill does not use dependencies, so its operations keep their sequence"
        table.log.note(record.place("uses links"), problem, "links off")
        for column in links:
            cells.pop(column, None)
    return record


def _is_scattered(places: Sequence[int], steps: Sequence[_Step]) -> bool:
    """Return whether other rows stand between a bill's, as in a list sorted by work centre."""
    return any(b != a + 1 or steps[a].block != steps[b].block for a, b in pairwise(places))


def _check_order_is_stated(records: Sequence[Record]) -> None:
    numbers = {each.text("sequence") for each in records}
    if len(numbers) < len(records) and not any(e.has(role) for e in records for role in _LINKS):
        raise records[0].table.ask(
            records[0].place(),
            "this bill's operations do not stand together, and their sequence does not tell their"
            " order; export them without sorting or grouping",
            (as_flag("--order", "listed"), "if the rows are in the right order"),
        )


def _told_apart(parts: Sequence[PartRows]) -> list[PartRows]:
    """Number the bills that share a product and a reference. The number serves as the revision."""
    uses, seen = Counter(each[:2] for each in parts), Counter[object]()
    found = []
    for part in parts:
        seen[part[:2]] += 1
        if uses[part[:2]] > 1:
            part = part._replace(revision=f"{part.revision or 'bill'}-{seen[part[:2]]}")
        found.append(part)
    return found
