"""Looks at the columns that are left out, since no list of header words is ever complete.

A column that could change the route or its value is asked about. Any other earns a warning.
"""

import difflib
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import groupby

from ppplugin.formats.headers.advice import few_values, speaks_of_pieces
from ppplugin.formats.headers.vocabularies import OPERATIONS
from ppplugin.formats.headers.words import known_words, terms_of
from ppplugin.formats.ids import Names, loose
from ppplugin.formats.no_guessing import counts_steps, step_numbers
from ppplugin.formats.quantities import is_whole, time_basis, unit_named
from ppplugin.formats.table.columns import IDS, Record, Table
from ppplugin.formats.table.grid import quoted
from ppplugin.formats.table.ids import BETWEEN_IDS, BETWEEN_WORDS, id_list, means_nothing, pieces_of
from ppplugin.formats.table.part_rows import continued, stands_first, starts_again, step_keys
from ppplugin.questions import question

# The roles whose loss through a typing slip would change a route.
_OFTEN_MISSPELT = {
    *("operation", "machine", "tools", "setups", "time", "cost", "after", "choice", "branch"),
    *("part", "same setup", "hourly rate", "setup time", "load time", "tool change time"),
    *("alternatives", "efficiency"),
}
_FIGURES = {"time", "cost", "rate", "quantity", "labour", "machine", "centre", "tool", "capacity"}
_MOST_COLUMNS = 200
# A column of predecessors may hold a slip or two.
_MOSTLY = 0.75
_ALTERNATIVES = "(alternatives need the columns 'choice' and 'branch')"
_READINGS = {
    "time unit": "if they are those of the times",
    "time basis": "if it says what each time is for",
    "after": "if those come earlier",
    "before": "if those come later",
    "reference": "if it only cites them",
    "part": "if it names the parts",
    "sequence": "if it gives the order",
    "operation": "if it names the operations",
    "base quantity": "if the time is to be divided by it",
    "capacity": "if one cycle takes that many pieces",
    "ignore": "if it does not matter",
}


def report_unread(table: Table) -> None:
    """Name the filled columns that are left out. One that looks misspelt is a fault."""
    unread = table.unread()[:_MOST_COLUMNS]
    for column in unread:
        if table.header.cells[column].kind == "broken":
            table.log.fault(table.head(column), table.title(column))
        elif meant := _misspelt_role(table, table.title(column)):
            table.log.fault(table.head(column), _misspelling(table, column, meant))
    waiting = [column for column in table.columns.get("waiting", ()) if table.values(column)]
    for columns, words in (
        (waiting, "queue, waiting and moving time is not counted"),
        (unread, "columns left out"),
    ):
        if names := ", ".join(quoted(table.title(column)) for column in columns):
            table.log.note(table.head(), f"{words}: {names}")


def _misspelling(table: Table, column: int, meant: str) -> str:
    doubt = f"the column {quoted(table.title(column))} is not known (did you mean {meant!r}?)"
    if not table.vocabulary.flag:
        return f"{doubt}; rename it"
    answers = (table.flag(meant, column), "if so"), (table.flag("ignore", column), "if not")
    return question(doubt, *answers, mend="rename it")


def _misspelt_role(table: Table, title: str) -> str | None:
    """Return the absent role whose name is nearly this header."""
    roles = _OFTEN_MISSPELT & table.vocabulary.patterns.keys() - table.columns.keys()
    if table.sheet.only_data:
        roles &= {"after"}  # A program makes no slips, but its word for the order must count.
    absent = {terms_of(role).key: role for role in sorted(roles)}
    absent |= {"predecessors": "after"} if "after" in roles else {}
    close = difflib.get_close_matches(terms_of(title).key, absent, n=1, cutoff=0.8)
    return absent[close[0]] if close and not terms_of(title).meanings else None


def check_unread(table: Table, parts: Sequence[Sequence[Record]]) -> None:
    """Ask about the first unread column that could change the route or its value."""
    columns = table.unread()[:_MOST_COLUMNS]
    for column in columns:
        values = [each for each in dict.fromkeys(table.values(column)) if not means_nothing(each)]
        own = [_Column(records, column) for records in parts]
        found = (
            _doubt_of_words(values)
            or _doubt_of_steps(own, table.title(column))
            or _doubt_of_pieces(table, column, values)
        )
        if found:
            doubt, *roles = found
            problem = f"the column {quoted(table.title(column))} ({few_values(values)}) is not read"
            answers = ((table.flag(role, column), _READINGS[role]) for role in (*roles, "ignore"))
            raise table.ask(table.head(column), f"{problem}, but it {doubt}", *answers)


# Each of the next three returns a doubt, followed by the roles that the column may have.


def _doubt_of_words(values: Sequence[str]) -> Sequence[str]:
    if values and all(map(unit_named, values)):
        return "holds units of time", "time unit"
    bases = set(map(time_basis, values))
    if None not in bases and bases - {"piece"}:
        return "may say whether a time is for a piece, a lot or a batch", "time basis"
    return ()


def _doubt_of_steps(parts: Sequence["_Column"], title: str) -> Sequence[str]:
    # A header that is understood, and has no role, says that much about its column.
    said = terms_of(title)
    is_known = bool(said.aside or OPERATIONS.lookup(title) or said.meanings & _FIGURES)
    if not is_known and (roles := _roles_of_ids(parts)) is not None:
        return f"holds the ids of other rows {_ALTERNATIVES}", *roles
    if any(each.splits_into_parts(is_known) for each in parts):
        return "splits the rows into blocks, like the rows of several parts", "part"
    if (not is_known or "priorit" in said.key) and any(e.numbers_steps(is_known) for e in parts):
        return "numbers the steps, in another way than they would be read", "sequence"
    if not is_known and any(each.names_steps() for each in parts):
        return "differs between rows that would be read as alternatives", "operation"
    return ()


def _doubt_of_pieces(table: Table, column: int, values: Sequence[str]) -> Sequence[str]:
    is_open = "time" in table.columns and not table.columns.keys() & {"base quantity", "capacity"}
    counts = all(map(is_whole, values)) and not {loose(each) for each in values} <= {"0", "1"}
    if is_open and counts and _may_count_pieces(table, column, values):
        return "may say how many pieces the time is for", "base quantity", "capacity"
    return ()


def _may_count_pieces(table: Table, column: int, values: Sequence[str]) -> bool:
    """Say whether an unread column may give the number of pieces that each time is for."""
    title = table.title(column)
    title = title.rpartition(".")[2] if table.sheet.only_data else title
    has_other_role = OPERATIONS.lookup(title) and title.casefold() not in ("per", "basis")
    if terms_of(title).aside or has_other_role:
        return False
    if speaks_of_pieces(title):
        return True
    if terms_of(known_words(title)).meanings - {"quantity", "unit"}:
        return False
    return _looks_like_base_quantity(table, column, values)


def _looks_like_base_quantity(table: Table, column: int, values: Sequence[str]) -> bool:
    """Say whether a column stands by the time and its unit, or holds only 1, 10, 100 and 1000."""
    time, units = table.columns["time"][0], table.columns_of("time unit", "time basis")
    if units and any(abs(column - each) <= 2 for each in (time, *units)):
        return True
    has_unit = units or time in table.units or terms_of(table.title(time)).unit
    return bool(has_unit) and {loose(each) for each in values} <= {"1", "10", "100", "1000"}


def _roles_of_ids(parts: Sequence["_Column"]) -> Sequence[str] | None:
    """Return the roles of a column that names other rows: none if they name each other."""
    filled = misses = 0
    most = sum(len(each.records) for each in parts) * (1 - _MOSTLY)
    is_order = is_mutual = True
    for part in parts:
        named, own_filled, own_misses = part.named_rows()
        filled, misses = filled + own_filled, misses + own_misses
        is_order = is_order and not _has_cycle(named)
        is_mutual &= all(a != b and a in named.get(b, ()) for a in named for b in named[a])
        if misses > most or not (is_order or is_mutual):
            return None
    if filled and filled - misses >= _MOSTLY * filled:
        return ("after", "before", "reference") if is_order else ("reference",)
    return None


def _has_cycle(leading: dict[str, set[str]]) -> bool:
    try:
        TopologicalSorter(leading).prepare()
    except CycleError:
        return True
    return False


class _Column:
    """The cells of an unread column within one part."""

    def __init__(self, records: Sequence[Record], column: int) -> None:
        self.records, self._column, self._table = records, column, records[0].table
        self._cells = [each.raw(column) for each in records]
        self._keys = step_keys(records)
        self._ids = self._keys[0]

    def named_rows(self) -> tuple[dict[str, set[str]], int, int]:
        """Return whom each row names, how many cells are filled, and how many name no rows."""
        owner = self._ids_by_spelling()
        known, named = Names(filter(None, owner)), dict[str, set[str]]()
        filled = misses = 0
        for own, text in zip(self._ids, self._cells, strict=True):
            if text and not means_nothing(text) and (text not in ("0", "-1") or known.find(text)):
                found = [known.find(each) for each in _ids_in(text, known)]
                filled, misses = filled + 1, misses + (None in found or not found)
                named.setdefault(own, set()).update(owner[each] for each in found if each)
        return named, filled, misses

    def _ids_by_spelling(self) -> dict[str, str]:
        """Map each row's number, id and name to its id. A choice stands for itself."""
        names = continued([each.text("name") or "" for each in self.records])
        choices = [each.text("choice") or "" for each in self.records]
        ids = dict(pair for e in (*self._keys, names) for pair in zip(e, self._ids, strict=True))
        return ids | dict(zip(choices, choices, strict=True))

    def splits_into_parts(self, is_known: bool) -> bool:
        """Return whether the column cuts the rows into groups that may be parts."""
        values = continued(self._cells)
        blocks = [list(run) for _, run in groupby(range(len(values)), values.__getitem__)]
        if len(blocks) < 2:
            return False
        machines = [each.text("machine") for each in self.records]
        follows_machine = len(set(zip(machines, values, strict=True))) == len(set(machines))
        if len(blocks) > len(set(values)):
            is_telling = stands_first(self._table, self._column) or not follows_machine
            return not is_known and is_telling and self._shares_steps(values)
        restarts = len(blocks) < len(values) and any(starts_again(values, e) for e in self._keys)
        if is_known:
            return restarts and not follows_machine
        return restarts or self._are_apart(blocks)

    def _shares_steps(self, values: Sequence[str]) -> bool:
        """Return whether each value has the same steps, as in parts that are sorted by step."""
        groups: dict[str, set[str]] = {}
        for value, name in zip(values, self._ids, strict=True):
            groups.setdefault(value, set()).add(name)
        return bool(set.intersection(*groups.values())) and all(len(e) > 1 for e in groups.values())

    def _are_apart(self, blocks: Sequence[Sequence[int]]) -> bool:
        """Return whether the column stands first, or each block states an order of its own."""
        is_first = stands_first(self._table, self._column)
        if len(set(self._ids)) == 1:
            return is_first
        has_several = any(len({self._ids[at] for at in block}) > 1 for block in blocks)
        is_open = has_several and "part" not in self._table.columns
        return is_open and (is_first or all(map(self._orders_itself, blocks)))

    def _orders_itself(self, block: Sequence[int]) -> bool:
        own = Names(self._ids[at] for at in block)
        cells = (id_list(self.records[at].text("after") or "") for at in block)
        named = [p for cell in cells for p in pieces_of(cell, "[;|,]") if not means_nothing(p)]
        return all(map(own.find, named)) and bool(named or len(own.exact) == 1)

    def numbers_steps(self, is_known: bool) -> bool:
        """Return whether the column numbers the steps, against their order or their ids."""
        runs = [pair for pair, _ in groupby(zip(self._ids, continued(self._cells), strict=True))]
        ids, numbers = [name for name, _ in runs], step_numbers([value for _, value in runs])
        if "sequence" in self._table.columns or not numbers or not counts_steps(numbers):
            return False
        own = step_numbers(ids)
        if len(set(ids)) < len(ids):
            return own is None and not is_known  # A priority may rank one step's machines.
        in_order = [n for _, n in sorted(zip(own or range(len(ids)), numbers, strict=True))]
        return in_order != sorted(numbers) and not any(each.has("after") for each in self.records)

    def names_steps(self) -> bool:
        """Return whether rows that share nothing but a sequence number differ in this text."""
        if self._table.columns.keys() & IDS != {"sequence"}:
            return False
        texts = {(n, loose(text)) for n, text in zip(self._ids, self._cells, strict=True) if text}
        is_text = not all(each.replace(".", "").replace(",", "").isdigit() for _, each in texts)
        return is_text and len(texts) > len({number for number, _ in texts})


def _ids_in(text: str, known: Names) -> list[str]:
    pieces = [text] if known.find(text) else pieces_of(id_list(text), BETWEEN_IDS)
    return pieces if all(map(known.find, pieces)) else pieces_of(id_list(text), BETWEEN_WORDS)
