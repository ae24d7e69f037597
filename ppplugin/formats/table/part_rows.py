"""Sorts the rows of a table into parts."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from ppplugin.formats.ids import Names, plain_id
from ppplugin.formats.table.columns import IDS, Record, Table
from ppplugin.formats.table.grid import quoted
from ppplugin.formats.table.headers import OPERATIONS
from ppplugin.formats.table.ids import first_spelling, id_text, is_no
from ppplugin.formats.table.words import terms_of

_STOCK = re.compile(
    r"steel|stahl|alu|^al\b|brass|bronze|copper|titan|iron|inox|aisi|stainless|plastic|nylon|钢|铝"
    r"|^(c45|s235|s355|42crmo4|[67]0[678][125]|30[34]|316l?|1\.\d{4}|pom|pa6|abs|peek)\b",
    re.IGNORECASE,
)


class PartRows(NamedTuple):
    """A part's id and revision, its rows, and further ids that the file gives it."""

    id: str
    revision: str | None
    records: list[Record]
    keys: tuple[str, ...] = ()


def title_labels(table: Table) -> dict[str, str]:
    """What the title above the header states, as `Part: P-100` in one cell or in two."""
    labels: dict[str, str] = {}
    for row in table.sheet.rows:
        if row.number >= table.header.number:
            break
        texts = [cell.text for cell in row.cells.values() if cell.kind != "broken"]
        for text, following in zip(texts, [*texts[1:], ""], strict=False):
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
    """The rows of each part. Of the columns that may name one, the table keeps those that do."""
    if not (records := active_records(table.records())):
        return []
    keys: list[tuple[str, ...]] = [()] * len(records)
    for role in ("part", "revision"):
        kept: list[int] = []
        for column in table.columns.pop(role, ()):
            is_first = role == "part" and not kept
            values = _filled_down(records, column, keys, fallback_id if is_first else None)
            if role in table.given or _names_parts(records, keys, values, role, column):
                kept.append(column)
                keys = [(*key, value) for key, value in zip(keys, values, strict=True)]
        table.columns |= {role: kept} if kept else {}
    groups: dict[tuple[str, ...], list[Record]] = {}
    for key, record in zip(keys, records, strict=True):
        groups.setdefault(key, []).append(record)
    named = len(table.columns.get("part", ()))
    ids = _part_ids([key[:named] for key in groups])
    return [
        PartRows(
            ids[key[:named]] or fallback_id,
            "/".join(filter(None, key[named:])) or labels.get("revision"),
            rows,
        )
        for key, rows in groups.items()
    ]


def step_keys(records: Sequence[Record]) -> list[list[str]]:
    """For each column that tells operations apart, its cells; a blank one continues that above."""
    columns = records[0].table.columns
    found = [columns[role][0] for role in IDS[:2] if role in columns]
    found = found or [columns[role][0] for role in (*IDS[2:], "machine") if role in columns][:1]
    return [continued([each.raw(column) for each in records]) for column in found]


def continued(values: Sequence[str]) -> list[str]:
    """The values, with each blank one replaced by the one before it."""
    filled: list[str] = []
    for value in values:
        filled.append(value or (filled[-1] if filled else ""))
    return filled


def starts_again(values: Sequence[object], ids: Sequence[str]) -> bool:
    """Whether an id comes back under another value, other than in the very next row.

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
    """Return the rows that are not marked as inactive, and warn of the others."""
    active = []
    for record in records:
        if is_no(record.text("active")):
            problem = "the row is marked as not active, and is left out"
            record.table.log.note(record.place(), problem, "off")
        else:
            active.append(record)
    return active


def _filled_down(
    records: Sequence[Record], column: int, keys: Sequence[object], fallback_id: str | None
) -> list[str]:
    """A blank cell continues the one above, as long as the part so far is the same."""
    table, names = records[0].table, Names()
    values: list[str] = []
    for at, record in enumerate(records):
        place, cell = table.sheet.place(record.row.number, column), record.row.cells.get(column)
        if cell and cell.kind == "broken":
            table.log.fault(place, cell.text)
        elif cell and (text := id_text(cell, place, table.log)):
            name = text if cell.kind == "literal" else plain_id(text)
            if fallback_id is not None and values and not values[0] and _is_part(table, column):
                if name != fallback_id:
                    problem = "the row has no part, but later rows have one; fill it in"
                    raise table.log.error(table.sheet.place(records[0].row.number, column), problem)
                values = [name] * len(values)
            values.append(first_spelling(name, names, place, table.log))
            continue
        if table.sheet.only_data:
            values.append("")
            continue
        values.append(values[-1] if at and keys[at - 1] == keys[at] else "")
    return values


def _is_part(table: Table, column: int) -> bool:
    """Whether the header can mean nothing but a part, its routing or its order."""
    return terms_of(table.title(column)).meanings.isdisjoint({"material", "kind"})


def _names_parts(
    records: Sequence[Record],
    keys: Sequence[tuple[str, ...]],
    values: Sequence[str],
    role: str,
    column: int,
) -> bool:
    """A column that could name the part may instead hold the stock, or number the rows."""
    table = records[0].table
    within: dict[tuple[str, ...], list[int]] = {}
    for at, key in enumerate(keys):
        within.setdefault(key, []).append(at)
    restarts = any(
        starts_again([values[at] for at in rows], [ids[at] for at in rows])
        for ids in step_keys(records)
        for rows in within.values()
    )
    pairs = list(zip(keys, values, strict=True))
    varies = len(set(pairs)) > len(within)
    if role == "revision":
        if varies and not restarts and len(list(groupby(pairs))) > len(set(pairs)):
            raise table.ask(
                table.head(column),
                f"{quoted(table.title(column))} changes back and forth within one part",
                (table.flag("revision", column), "if each revision is a part of its own"),
                (table.flag("ignore", column), "if it is that of each operation"),
            )
        return True
    if not _is_part(table, column):
        is_stock = any(_STOCK.search(each) for each in set(values))
        in_blocks = len(set(pairs)) == len(list(groupby(pairs))) <= len(pairs) / 2
        return restarts or not (keys[0] or is_stock or (varies and not in_blocks))
    numbers_rows = varies and len(set(pairs)) == len(pairs)
    one_step_each = all(len(set(ids)) == 1 for ids in step_keys(records))
    is_best = not keys[0] and "routing" not in terms_of(table.title(column)).meanings
    return is_best or one_step_each or not numbers_rows


def _part_ids(keys: Sequence[tuple[str, ...]]) -> dict[tuple[str, ...], str]:
    """The first column that tells all parts apart, or else as many columns as each part needs."""
    distinct = list(dict.fromkeys(keys))
    for column in zip(*distinct, strict=True):
        if len(set(column)) == len(distinct):
            return dict(zip(distinct, column, strict=True))
    uses = Counter(key[:1] for key in distinct)
    return {key: "/".join(key if uses[key[:1]] > 1 else key[:1]) for key in distinct}
