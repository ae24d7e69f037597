"""Looks at the columns that are left out, since no list of header words is ever complete.

A column that could change the route is asked about. Any other earns a warning.
"""

import difflib
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import groupby

from ppplugin.formats.ids import Names, loose
from ppplugin.formats.no_guessing import Answer, counts_steps, step_numbers
from ppplugin.formats.quantities import unit_named
from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.grid import quoted
from ppplugin.formats.table.headers import OPERATIONS
from ppplugin.formats.table.ids import id_list, means_nothing, pieces_of
from ppplugin.formats.table.part_rows import continued, starts_again, step_keys
from ppplugin.formats.table.words import terms_of

# The roles whose loss through a typing slip would change a route.
_OFTEN_MISSPELT = {
    *("operation", "machine", "tools", "setups", "time", "cost", "after", "choice", "branch"),
    *("part", "same setup", "hourly rate", "setup time", "load time", "tool change time"),
    *("alternatives", "efficiency"),
}
_MOST_COLUMNS = 200
# A column of predecessors may hold a slip or two.
_MOSTLY = 0.75


def report_unread(table: Table) -> None:
    """Name the filled columns that are left out. One that looks misspelt is a fault."""
    unread = table.unread()
    missed = _OFTEN_MISSPELT & table.vocabulary.patterns.keys() - table.columns.keys()
    absent = {terms_of(name).key: name for name in sorted(missed)}
    if table.sheet.only_data:
        # A program makes no slips, but its word for the order must not be passed over.
        absent = {key: name for key, name in absent.items() if name == "after"}
    if "after" in absent:
        absent["predecessors"] = "after"
    for column in unread[:_MOST_COLUMNS]:
        title, place = table.title(column), table.head(column)
        close = difflib.get_close_matches(terms_of(title).key, absent, n=1, cutoff=0.8)
        if table.header.cells[column].kind == "broken":
            table.log.fault(place, title)
        elif close and not terms_of(title).meanings:
            meant = absent[close[0]]
            problem = (
                f"the column {quoted(title)} is not known (did you mean {meant!r}?); rename it"
            )
            flags = f", or pass {table.flag(meant, column)} or {table.flag('ignore', column)}"
            table.log.fault(place, problem + (flags if table.vocabulary.flag else ""))
    if waiting := [
        c for c in table.columns.get("waiting", ()) if any(c in r.cells for r in table.body())
    ]:
        names = ", ".join(quoted(table.title(column)) for column in waiting)
        table.log.note(table.head(), f"queue, waiting and moving time is not counted: {names}")
    if unread:
        names = ", ".join(quoted(table.title(column)) for column in unread[:_MOST_COLUMNS])
        table.log.note(table.head(), f"columns left out: {names}")


def check_unread(table: Table, parts: Sequence[Sequence[Record]]) -> None:
    """Ask about the first column that holds parts, predecessors, units or the steps' numbers."""
    keys = [step_keys(records) for records in parts]
    for column in table.unread()[:_MOST_COLUMNS]:
        title = table.title(column)
        cells = [[each.raw(column) for each in records] for records in parts]
        # A header that is understood, and has no role, says that much about its column.
        is_known = terms_of(title).aside or OPERATIONS.lookup(title) is not None
        is_known = is_known or not terms_of(title).meanings.isdisjoint(_FIGURES)
        each_part = list(zip(parts, cells, keys, strict=True))
        if _holds_units(text for own in cells for text in own):
            doubt, role = "holds units of time", "time unit"
        elif not is_known and _holds_ids(each_part):
            doubt, role = "holds the ids of other rows", "after"
        elif any(_splits(*each, column, is_known) for each in each_part):
            doubt, role = "splits the rows into blocks, like the rows of several parts", "part"
        elif not is_known and any(_counts(*each) for each in each_part):
            doubt, role = "numbers the steps, in another way than they would be read", "sequence"
        elif not is_known and any(_names_steps(*each) for each in each_part):
            doubt, role = "differs between rows that would be read as alternatives", "operation"
        else:
            continue
        answers: list[Answer] = [(table.flag(role, column), _READINGS[role])]
        if role == "after":
            answers.append((table.flag("before", column), "if those come later"))
        answers.append((table.flag("ignore", column), "if it does not matter"))
        problem = f"the column {quoted(title)} is not read, but it {doubt}"
        raise table.ask(table.head(column), problem, *answers)


_FIGURES = {"time", "cost", "rate", "quantity", "labour", "machine", "centre", "tool", "capacity"}
_READINGS = {
    "time unit": "if they are those of the times",
    "after": "if those come earlier",
    "part": "if it names the parts",
    "sequence": "if it gives the order",
    "operation": "if it names the operations",
}


def _holds_units(texts: Iterable[str]) -> bool:
    written = {text for text in texts if text and not means_nothing(text)}
    return bool(written) and all(map(unit_named, written))


def _holds_ids(parts: Sequence[tuple[Sequence[Record], Sequence[str], list[list[str]]]]) -> bool:
    """Whether the cells name other rows of their part, and never in a circle."""
    filled = hits = 0
    for records, cells, keys in parts:
        spellings = [
            *keys,
            *(continued([r.text(role) or "" for r in records]) for role in ("name", "choice")),
        ]
        # Any of a row's spellings stands for its id. A choice stands for itself.
        owner = {n: own for names in spellings[:-1] for n, own in zip(names, keys[0], strict=True)}
        owner |= {name: name for name in spellings[-1]}
        known, leading = Names(filter(None, owner)), dict[str, set[str]]()
        for own, text in zip(keys[0], cells, strict=True):
            if not text or means_nothing(text) or (text in ("0", "-1") and not known.find(text)):
                continue
            pieces = [text] if known.find(text) else pieces_of(id_list(text), r"[;；|,，、\n]")
            if not all(map(known.find, pieces)):
                pieces = pieces_of(id_list(text), r"[;；|,，、\s&+/]")
            named = [owner[name] for piece in pieces if (name := known.find(piece))]
            filled, hits = filled + 1, hits + bool(pieces and len(named) == len(pieces))
            leading.setdefault(own, set()).update(named)
        try:
            TopologicalSorter(leading).prepare()
        except CycleError:
            return False
    return hits > 0 and hits >= _MOSTLY * filled


def _splits(
    records: Sequence[Record],
    cells: Sequence[str],
    keys: list[list[str]],
    column: int,
    is_known: bool,
) -> bool:
    """Whether the column cuts the rows into blocks that may be parts."""
    values = continued(cells)
    blocks = [[at for at, _ in run] for _, run in groupby(enumerate(values), lambda each: each[1])]
    if len(blocks) < 2:
        return False
    table, ids = records[0].table, keys[0]
    in_blocks = len(blocks) == len(set(values))
    by_machine = len({(each.text("machine"), v) for each, v in zip(records, values, strict=True)})
    follows_machine = by_machine == len({each.text("machine") for each in records})
    if is_known and (follows_machine or not in_blocks):
        return False
    if in_blocks and len(blocks) < len(ids) and any(starts_again(values, each) for each in keys):
        return True
    if is_known:
        return False
    # The same steps under each value, in turn: the parts' rows are sorted by step.
    groups: dict[str, list[str]] = {}
    for value, name in zip(values, ids, strict=True):
        groups.setdefault(value, []).append(name)
    leads = column < min(
        table.columns.get(role, [column + 1])[0]
        for role in ("operation", "sequence", "name", "machine")
    )
    if not in_blocks:
        shared = set.intersection(*map(set, groups.values()))
        return (
            bool(shared)
            and all(len(set(each)) > 1 for each in groups.values())
            and (leads or not follows_machine)
        )
    if len(set(ids)) == 1:
        return leads
    several = [block for block in blocks if len({ids[at] for at in block}) > 1]
    return (
        bool(several)
        and "part" not in table.columns
        and (leads or _stand_apart(records, ids, several, blocks))
    )


def _stand_apart(
    records: Sequence[Record],
    ids: Sequence[str],
    several: Sequence[list[int]],
    blocks: Sequence[list[int]],
) -> bool:
    """Whether each block states an order of its own, and names nothing in another block."""
    for block in blocks:
        own = Names(ids[at] for at in block)
        named = [
            p for at in block for p in pieces_of(id_list(records[at].text("after") or ""), "[;|,]")
        ]
        named = [each for each in named if not means_nothing(each)]
        if not all(map(own.find, named)) or (block in several and not named):
            return False
    return True


def _counts(records: Sequence[Record], cells: Sequence[str], keys: list[list[str]]) -> bool:
    """Whether the column numbers the steps, against their order or against their ids."""
    columns = records[0].table.columns
    runs = [pair for pair, _ in groupby(zip(keys[0], continued(cells), strict=True))]
    numbers = step_numbers([value for _, value in runs])
    if "sequence" in columns or not numbers or not counts_steps(numbers):
        return False
    own = step_numbers([name for name, _ in runs])
    if len({name for name, _ in runs}) < len(runs):
        return own is None
    if any(each.has("after") for each in records):
        return False
    ranks = own or range(len(runs))
    return [n for _, n in sorted(zip(ranks, numbers, strict=True))] != sorted(numbers)


def _names_steps(records: Sequence[Record], cells: Sequence[str], keys: list[list[str]]) -> bool:
    """Whether rows that share nothing but a sequence number differ in this text."""
    columns = records[0].table.columns
    if "sequence" not in columns or not columns.keys().isdisjoint(
        ("operation", "name", "description")
    ):
        return False
    texts = {(number, loose(text)) for number, text in zip(keys[0], cells, strict=True) if text}
    is_text = not all(each.replace(".", "").replace(",", "").isdigit() for _, each in texts)
    return is_text and len(texts) > len({number for number, _ in texts})
