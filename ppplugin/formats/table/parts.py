"""From an operation table to one network for each of its parts."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ppplugin import limits
from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.draft import Draft
from ppplugin.formats.table.grid import MOST_PARTS, quoted
from ppplugin.formats.table.headers import OPERATIONS, heading
from ppplugin.formats.table.ids import Names, plain_id, read_id
from ppplugin.formats.table.links import draw_table
from ppplugin.formats.table.order import order_of
from ppplugin.formats.table.quantities import Quantities
from ppplugin.formats.table.rows import Resources, gather
from ppplugin.model.network import Network, Objective, Operation, Part
from ppplugin.model.source import FieldPath, Source

_OBJECTIVES: dict[str, Objective] = {"time": "time", "cost": "cost"}


def read_parts(
    table: Table, numbers: Quantities, known: Resources, fallback_id: str, source: Source
) -> Iterator[Network]:
    """The parts of one table, without shop data. Each carries the places of its own rows."""
    log = table.log
    labels = title_labels(table)
    for name, records in _by_part(table, labels.get("part", fallback_id)).items():
        draft = gather(records, numbers, known, log)
        log.check()
        _check_size(draft, table)
        drawing = draw_table(draft, order_of(draft, log), log)
        entries = draft.operations.values()
        if len(entries) > 1 and "after" not in table.columns:
            problem = "there is no column 'after', so the operations may run in any order"
            log.note(table.sheet.place(table.header.number), f"{problem}, not just as listed")
        places = {(): records[0].place(), ("part",): records[0].place("part"), **_places(draft)}
        yield Network(
            Part(
                name,
                *(_first(records, key) or labels.get(key) for key in ("part name", "revision")),
            ),
            [Operation(each.id, each.options, each.name, each.description) for each in entries],
            drawing.arcs,
            list(drawing.or_nodes.values()),
            drawing.junctions,
            drawing.order_rules,
            objective=_objective(draft, labels, table),
            time_unit=numbers.unit,
            source=replace(source, places=places),
        )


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
    if heading(label).key == "objective":
        return "objective"
    found = OPERATIONS.lookup(label)
    return found[0] if found and found[0] in ("part", "part name", "revision") else None


def _by_part(table: Table, fallback_id: str) -> dict[str, list[Record]]:
    """The rows of each part. A blank part continues the one above."""
    parts: dict[str, list[Record]] = {}
    names, current, unnamed = Names(), fallback_id, None
    for record in table.records():
        if name := read_id(record, "part"):
            if unnamed is not None and name != fallback_id:
                problem = "the row has no part, but later rows have one; fill it in"
                raise table.log.error(unnamed.place("part"), problem)
            current, unnamed = names.unify(name, record.place("part"), table.log), None
        elif not parts:
            unnamed = record
        parts.setdefault(current, []).append(record)
    if not parts:
        place = table.sheet.place(table.header.number)
        raise table.log.error(place, "there are no operations below the header; add at least one")
    if len(parts) > MOST_PARTS:
        problem = f"{len(parts):,} parts are past the limit of {MOST_PARTS:,}; split the file"
        raise table.log.error(table.sheet.place(), problem)
    return parts


def _check_size(draft: Draft, table: Table) -> None:
    for what, count in (("operations", len(draft.operations)), ("choices", len(draft.choices))):
        if count > limits.OPERATIONS:
            problem = f"{count:,} {what} are past the limit of {limits.OPERATIONS:,}"
            raise table.log.error(table.sheet.place(), f"{problem}; split the part")


def _first(records: Sequence[Record], name: str) -> str | None:
    return next(filter(None, (record.text(name) for record in records)), None)


def _objective(draft: Draft, labels: Mapping[str, str], table: Table) -> Objective:
    if stated := labels.get("objective"):
        if stated.casefold() not in _OBJECTIVES:
            problem = f"the objective is 'time' or 'cost', not {quoted(stated)}"
            raise table.log.error(table.sheet.place(), problem)
        return _OBJECTIVES[stated.casefold()]
    options = [option for entry in draft.operations.values() for option in entry.options]
    costed = "time" not in table.columns or any(each.cost is not None for each in options)
    return "cost" if costed and all(each.time is None for each in options) else "time"


def _places(draft: Draft) -> dict[FieldPath, str]:
    places: dict[FieldPath, str] = {}
    for index, entry in enumerate(draft.operations.values()):
        places["operations", index] = entry.place
        for name in ("name", "description"):
            places["operations", index, name] = entry.rows[0].place(name)
        for number, row in enumerate(entry.rows):
            path = ("operations", index, "options", number)
            places[path] = row.place("time")
            for name in ("machine", "tools", "setups", "time", "cost"):
                places[(*path, name)] = row.place(name)
    return places
