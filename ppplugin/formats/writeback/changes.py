"""What a route changes in the table that it was read from, whichever kind of file that is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ppplugin.errors import Fault, InvalidInputError
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.ids import plain_id
from ppplugin.formats.no_guessing import step_numbers
from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.draft import Entry
from ppplugin.formats.table.grid import Row
from ppplugin.formats.table.ids import means_nothing
from ppplugin.formats.table.options import listed_times, machines_in
from ppplugin.formats.table.parts import Origin
from ppplugin.model.network import Option
from ppplugin.model.routing import Routing, Step
from ppplugin.model.value import Valuation

_OF_OPERATION = ("operation", "sequence", "name", "description", "choice", "branch")
_OF_OPERATION_LISTS = ("after", "before", "same setup")
_OF_PART = ("part", "part name", "revision", "lot size")


class Value(NamedTuple):
    """A cell's new text and the items that it lists. `like` is a cell that already holds it."""

    text: str
    items: Sequence[str] = ()
    like: tuple[int, int] | None = None


@dataclass
class Kept:
    """The row of one step, and the cells that change. `first` is its operation's first row."""

    step: Step
    option: Option
    record: Record
    first: int
    changes: dict[int, Value] = field(default_factory=dict)

    @property
    def number(self) -> int:
        """The number of the row in the input."""
        return self.record.row.number

    def text(self, column: int) -> str:
        """The text that a cell is to have."""
        return self.changes[column].text if column in self.changes else self.record.raw(column)

    def put(self, column: int, text: str, items: Sequence[str] | None = None) -> None:
        """Give a cell this text."""
        if text != self.text(column):
            self.changes[column] = Value(text, [text] * bool(text) if items is None else items)

    def copy(self, column: int, row: Row, from_column: int | None = None) -> None:
        """Give a cell the content of another."""
        cell = row.cells[at := column if from_column is None else from_column]
        if cell.text != self.text(column):
            self.changes[column] = Value(cell.text, [cell.text], (row.number, at))


class Rewrite(NamedTuple):
    """The numbers of a part's rows, and the rows that take their places, in the route's order."""

    table: Table
    rows: Sequence[int]
    kept: Sequence[Kept]


def cannot_hold(file: str, place: str, why: str) -> InvalidInputError:
    """The refusal to write a file back."""
    cure = "write the routing in a format of its own, with --to json, csv, xlsx or html"
    return InvalidInputError(file, [Fault(f"the file cannot hold the route: {why}; {cure}", place)])


def kept_rows(routing: Routing, origin: Origin) -> list[Kept]:
    """For each step its row, made to stand alone and to name only what the route uses."""
    valuation = Valuation(routing.network)
    kept = [_chosen(step, origin, valuation) for step in routing.steps]
    for each in kept:
        _narrow(each, origin)
    if not origin.table.sheet.only_data:
        _fill_blanks(kept, origin)
    _renumber(kept, origin)
    return kept


def _chosen(step: Step, origin: Origin, valuation: Valuation) -> Kept:
    entry = origin.draft.operations.get(step.operation, Entry("", ""))
    rows = [
        Kept(step, option, record, entry.rows[0].row.number)
        for option, record in zip(entry.options, entry.rows, strict=True)
        if option.machine == step.machine and (step.tool, step.setup) in option.ways()
    ]
    if not rows:
        why = f"it has no row for {step.operation!r} on {step.machine!r}"
        raise cannot_hold(origin.table.log.file, "", why)
    return min(rows, key=lambda each: valuation.value(each.option, step.tool))


def _narrow(kept: Kept, origin: Origin) -> None:
    """Of the machines, tools and setups that a row lists, leave the chosen ones."""
    record, step, columns = kept.record, kept.step, kept.record.table.columns
    written = machines_in(record, record.text("machine"), "machine", origin.known)
    machines = [origin.known.machines.find(each) for each in written]
    if times := listed_times(record, len(machines)):
        kept.put(
            columns["time"][0],
            times[machines.index(step.machine) if step.machine in machines else 0],
        )
    if step.machine not in machines:
        kept.put(columns["machine"][0], step.machine)
        if not means_nothing(record.text("other time") or "-"):
            kept.copy(columns["time"][0], record.row, columns["other time"][0])
    elif machines[1:]:
        kept.put(columns["machine"][0], written[machines.index(step.machine)])
    for column in (*columns.get("other machines", ()), *columns.get("other time", ())):
        if not means_nothing(record.raw(column)):
            kept.put(column, "")
    for role, listed, name in (
        ("tools", kept.option.tools, step.tool),
        ("setups", kept.option.setups, step.setup),
    ):
        for at, column in enumerate(columns[role] if listed[1:] else ()):
            kept.put(column, "" if at else name or "")


def _fill_blanks(kept: Sequence[Kept], origin: Origin) -> None:
    """A row gets what it took from the rows above it, since those move or go."""
    table, first = origin.table, origin.records[0].row
    columns, unread = table.columns, _unread(table)
    ids = origin.records[0].table.columns["operation"][0]
    further = [each.row for each in origin.records if ids not in each.row.cells]
    shared = [c for role in (*_OF_OPERATION, *_OF_OPERATION_LISTS) for c in columns.get(role, ())]
    shared += [c for c in unread if further and not any(c in row.cells for row in further)]
    of_part = [c for role in _OF_PART for c in columns.get(role, ())]
    if any(c not in each.row.cells for c in columns.get("part", ()) for each in origin.records):
        # An export that names the part only once has the part's other columns there too.
        marked = [
            c for c, e in table.described.items() if table.export and table.export.is_of_step(e)
        ]
        leftmost = min(c for role in (*_OF_OPERATION, "machine") for c in columns.get(role, ()))
        of_part += [c for c in table.header.cells if (c not in marked if marked else c < leftmost)]
    for each in kept:
        for column in (c for c in shared if c not in of_part and not each.text(c)):
            rows = (r.row for r in origin.draft.operations[each.step.operation].rows)
            if row := next((row for row in rows if column in row.cells), None):
                each.copy(column, row)
    for column in dict.fromkeys(of_part):
        filled = [each.row for each in origin.records if column in each.row.cells]
        is_lost = not any(each.text(column) for each in kept)
        if filled and not kept[0].text(column) and (filled[0] is first or is_lost):
            kept[0].copy(column, filled[0])
            for each in kept[1:] if len(filled) == 1 else ():
                each.put(column, "")


def _unread(table: Table) -> list[int]:
    read = {
        c for role, own in table.columns.items() if role not in ("ignore", "remark") for c in own
    }
    return [column for column in table.header.cells if column not in read]


def _renumber(kept: Sequence[Kept], origin: Origin) -> None:
    """Give out the part's own numbers again, from the lowest on, so that their style stays."""
    for column in _counters(origin):
        rows = {plain_id(r.raw(column)): r.row for r in reversed(origin.records) if r.raw(column)}
        numbers = step_numbers(list(rows))
        if not numbers or any(re.search(r"\d\.\d+0$", each) for each in rows):
            continue
        value = dict(zip(rows, numbers, strict=True))
        now = [value.get(plain_id(each.text(column)), -1) for each in kept]
        is_whole = len(kept) == len(origin.draft.operations) or len(set(now)) < len(now)
        if now == sorted(now) and is_whole:
            continue
        texts = sorted(rows, key=value.__getitem__)
        for at, each in enumerate(kept):
            if at < len(texts):
                each.copy(column, rows[texts[at]])
            else:
                step = int(value[texts[1]] - value[texts[0]]) if texts[1:] else 1
                each.put(column, _added(texts[-1], max(step, 1) * (at + 1 - len(texts))))


def _counters(origin: Origin) -> list[int]:
    """What numbers the steps. An id does so if it is called a number, or gives the order."""
    table, entries = origin.table, origin.draft.operations.values()
    if "sequence" in table.columns:
        return table.columns["sequence"][:1]
    states_order = any(each.after or each.before for each in entries)
    for column in table.columns.get("operation", ()):
        said = terms_of(re.split(r"[/.@]+(?=\w)", table.title(column))[-1]).meanings
        if "number" in said or not (states_order or "id" in said):
            return [column]
    return []


def _added(text: str, amount: int) -> str:
    """`OP090` and 10 give `OP100`."""
    return re.sub(r"\d+", lambda n: str(int(n[0]) + amount).zfill(len(n[0])), text, count=1)
