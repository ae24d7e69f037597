"""Sorts the rows of a table into parts."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from ppplugin.formats.headers.vocabularies import OPERATIONS
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.ids import Names, plain_id
from ppplugin.formats.no_guessing import counts_steps, step_numbers
from ppplugin.formats.table.columns import IDS, OF_OPERATION, Record, Table, texts
from ppplugin.formats.table.grid import Cell, quoted
from ppplugin.formats.table.ids import first_spelling, is_no, read_id

_STOCK = re.compile(
    r"steel|stahl|alu|^al\b|brass|bronze|copper|titan|iron|inox|aisi|stainless|plastic|nylon|钢|铝"
    r"|^(c45|s235|s355|42crmo4|[67]0[678][125]|30[34]|316l?|1\.\d{4}|pom|pa6|abs|peek)\b",
    re.IGNORECASE,
)


class PartRows(NamedTuple):
    """A part's id and revision, its rows that count, its further ids, and all its rows."""

    id: str
    revision: str | None
    records: list[Record]
    keys: tuple[str, ...]
    listed: Sequence[Record]


def title_labels(table: Table) -> dict[str, str]:
    """Read what the title above the header states, such as `Part: P-100` in one cell or in two."""
    labels: dict[str, str] = {}
    for row in table.sheet.rows:
        if row.number >= table.header.number:
            break
        cells = [cell.text for cell in row.cells.values() if cell.kind != "broken"]
        for text, following in zip(cells, [*cells[1:], ""], strict=False):
            label, value = [*re.split("[:：]", text, maxsplit=1), ""][:2]
            value = value.strip() or ("" if _label_key(following.partition(":")[0]) else following)
            if (key := _label_key(label)) and value:
                labels.setdefault(key, plain_id(value))
    return labels


def _label_key(label: str) -> str | None:
    if terms_of(label).key == "objective":
        return "objective"
    role, rank = OPERATIONS.lookup(label) or ("", 0)
    if role in ("lot size", "batch size"):
        return "lot size"
    return role if role in ("part", "part name", "revision") and rank <= 1 else None


def split_parts(table: Table, fallback_id: str, labels: Mapping[str, str]) -> list[PartRows]:
    """Group the rows by part.

    Of the columns that may name a part, the table keeps those that do.
    """
    if not (records := list(table.records())):
        return []
    groups: dict[tuple[str, ...], list[Record]] = {}
    for key, record in zip(_part_keys(records, fallback_id), records, strict=True):
        groups.setdefault(key, []).append(record)
    named = len(table.columns.get("part", ()))
    ids = _part_ids([key[:named] for key in groups])
    return [
        PartRows(
            ids[key[:named]] or fallback_id,
            "/".join(filter(None, key[named:])) or labels.get("revision"),
            active,
            (),
            rows,
        )
        for key, rows in groups.items()
        if (active := active_records(rows))
    ]


def _part_keys(records: Sequence[Record], fallback_id: str) -> list[tuple[str, ...]]:
    """Return each row's cells in the columns that name its part and revision."""
    table = records[0].table
    keys: list[tuple[str, ...]] = [()] * len(records)
    for role in ("part", "revision"):
        for column in table.columns.pop(role, ()):
            is_first = role == "part" and role not in table.columns
            values = _filled_down(records, column, keys, fallback_id if is_first else None)
            check = _names_parts if role == "part" else _names_revisions
            if role in table.given or check(records, keys, values, column):
                table.columns.setdefault(role, []).append(column)
                keys = [(*key, value) for key, value in zip(keys, values, strict=True)]
    return keys


def stands_first(table: Table, column: int) -> bool:
    """Return whether a column stands left of all that name a step or its machine."""
    return all(column < c for c in table.columns_of(*IDS[:3], "machine"))


def step_keys(records: Sequence[Record]) -> list[list[str]]:
    """List the cells of each column that tells operations apart. A blank one repeats that above."""
    columns = records[0].table.columns
    found = [columns[role][0] for role in IDS[:2] if role in columns]
    found = found or [columns[role][0] for role in (*IDS[2:], "machine") if columns.get(role)][:1]
    return [continued([each.raw(column) for each in records]) for column in found or [-1]]


def continued(values: Sequence[str]) -> list[str]:
    """Replace each blank value by the one before it."""
    filled: list[str] = []
    for value in values:
        filled.append(value or (filled[-1] if filled else ""))
    return filled


def starts_again(values: Sequence[object], ids: Sequence[str]) -> bool:
    """Return whether an id comes back under another value, other than in the very next row.

    The next row may be another machine for the same operation, unless every block starts so.
    """
    blocks = [
        [name for _, name in run]
        for _, run in groupby(zip(values, ids, strict=True), lambda pair: pair[0])
    ]
    if (
        1 < len(blocks) == len(set(values)) < len(ids)
        and len({each[0] for each in blocks}) == 1
        and len(set(ids)) > 1
    ):
        return True
    seen: dict[str, object] = {}
    for at, (value, name) in enumerate(zip(values, ids, strict=True)):
        if seen.setdefault(name, value) != value and ids[at - 1] != name:
            return True
    return False


def active_records(records: Iterable[Record]) -> list[Record]:
    """Return the rows that are not marked as inactive, and warn of the others.

    A row that continues an inactive one takes over what that says of their operation.
    """
    active, left = [], dict[int, Cell]()
    for record in records:
        columns, row = record.table.columns, record.row
        if any(map(record.has, IDS[:2])) or record.table.sheet.only_data:
            left = {}
        if is_no(record.text("active")):
            problem = "the row is marked as not active, and is left out"
            record.table.log.note(record.place(), problem, "off")
            own = record.table.columns_of(*OF_OPERATION)
            left |= {column: row.cells[column] for column in own if column in row.cells}
        elif left and any(role in columns for role in IDS[:2]):
            active.append(replace(record, row=replace(row, cells={**left, **row.cells})))
            left = {}
        else:
            active.append(record)
    return active


def _filled_down(
    records: Sequence[Record], column: int, keys: Sequence[object], fallback_id: str | None
) -> list[str]:
    """List a column's values.

    A blank cell repeats the one above, as long as `keys` stay the same.
    """
    table, names = records[0].table, Names()
    own = replace(table, columns={"part": [column]})
    values: list[str] = []
    for at, record in enumerate(Record(own, each.row) for each in records):
        if name := read_id(record, "part"):
            values.append(first_spelling(name, names, record.place("part"), table.log))
        else:
            continues = at and keys[at - 1] == keys[at] and not table.sheet.only_data
            values.append(values[-1] if continues else "")
    first = next((at for at, name in enumerate(values) if name), 0)
    if first and fallback_id is not None and _is_part(table, column):
        if values[first] != fallback_id:
            problem = "the row has no part, but later rows have one; fill it in"
            raise table.log.error(table.sheet.place(records[0].row.number, column), problem)
        values[:first] = [fallback_id] * first
    return values


def _is_part(table: Table, column: int) -> bool:
    """Return whether the header can mean nothing but a part, its routing or its order."""
    return terms_of(table.title(column)).meanings.isdisjoint({"material", "kind"})


def _names_revisions(
    records: Sequence[Record], keys: Sequence[object], values: Sequence[str], column: int
) -> bool:
    """Return True, or ask if the revision may be that of each operation."""
    table, pairs = records[0].table, list(zip(keys, values, strict=True))
    alternates = len(set(keys)) < len(set(pairs)) < len(list(groupby(pairs)))
    if alternates and not _steps_start_again(records, keys, values):
        raise table.ask(
            table.head(column),
            f"{quoted(table.title(column))} changes back and forth within one part",
            (table.flag("revision", column), "if each revision is a part of its own"),
            (table.flag("ignore", column), "if it is that of each operation"),
        )
    return True


def _names_parts(
    records: Sequence[Record], keys: Sequence[object], values: Sequence[str], column: int
) -> bool:
    """Return whether a column names the parts.

    It may instead hold the stock, or number the rows.
    """
    table, pairs = records[0].table, list(zip(keys, values, strict=True))
    is_first, splits_rows = not keys[0], len(set(pairs)) > len(set(keys))
    one_step_each = all(len(set(ids)) == 1 for ids in step_keys(records))
    if _is_part(table, column):
        is_best = is_first and "routing" not in terms_of(table.title(column)).meanings
        may_number_rows = splits_rows and len(set(pairs)) == len(pairs)
        if is_best or one_step_each or not may_number_rows:
            return True
    elif _steps_start_again(records, keys, values):
        return True
    elif not is_first or any(map(_STOCK.search, set(values))):
        return False
    elif not splits_rows or _stand_in_blocks(pairs):
        return True
    if is_first and _has_one_part_header(table):
        _ask_if_parts(records, column, one_step_each)
    return False


def _stand_in_blocks(values: Sequence[object]) -> bool:
    """Return whether equal values stand together, in blocks of two rows or more on average."""
    return len(set(values)) == len(list(groupby(values))) <= len(values) / 2


def _has_one_part_header(table: Table) -> bool:
    return sum(OPERATIONS.role(each) == "part" for each in texts(table.header)) == 1


def _ask_if_parts(records: Sequence[Record], column: int, one_step_each: bool) -> None:
    """Ask about a column that changes too often for parts, yet stands where theirs would."""
    table = records[0].table
    is_linked = any(each.has("after") or each.has("before") for each in records)
    is_counted = any(counts_steps(step_numbers(ids) or ()) for ids in step_keys(records))
    if one_step_each or (stands_first(table, column) and not (is_linked or is_counted)):
        raise table.ask(
            table.head(column),
            f"{quoted(table.title(column))} may name parts that have few steps",
            (table.flag("part", column), "if it does"),
            (table.flag("ignore", column), "if these are all steps of one part"),
        )


def _steps_start_again(
    records: Sequence[Record], keys: Sequence[object], values: Sequence[str]
) -> bool:
    """Return whether, within any part so far, the steps start again under a new value."""
    within: dict[object, list[int]] = {}
    for at, key in enumerate(keys):
        within.setdefault(key, []).append(at)
    return any(
        starts_again([values[at] for at in rows], [ids[at] for at in rows])
        for ids in step_keys(records)
        for rows in within.values()
    )


def _part_ids(keys: Sequence[tuple[str, ...]]) -> dict[tuple[str, ...], str]:
    """Name the parts by the first column that tells them apart, or else by several columns."""
    distinct = list(dict.fromkeys(keys))
    for column in zip(*distinct, strict=True):
        if len(set(column)) == len(distinct):
            return dict(zip(distinct, column, strict=True))
    uses = Counter(key[:1] for key in distinct)
    return {key: "/".join(key if uses[key[:1]] > 1 else key[:1]) for key in distinct}
