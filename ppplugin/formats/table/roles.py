"""Gives each column of an operation table its role: by flag, by its header, and by its cells."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ppplugin.formats.quantities import unit_named
from ppplugin.formats.systems import export_of
from ppplugin.formats.systems.columns import take_described, warn_of_lacking
from ppplugin.formats.table.assigned import IGNORE, SEVERAL, Assigned, take_assigned
from ppplugin.formats.table.columns import (
    IDS,
    Record,
    Table,
    both_give,
    note_hidden_columns,
    ranked_columns,
    texts,
)
from ppplugin.formats.table.grid import Log, Row, Sheet, quoted
from ppplugin.formats.table.headers import MEASURES, OPERATIONS
from ppplugin.formats.table.ids import is_no, is_yes, means_nothing
from ppplugin.formats.table.words import terms_of

_NUMBER = re.compile(r"\d*[.,]?\d+")
_WRITTEN_TIME = re.compile(r"\d+:\d\d(:\d\d)?|\d*[.,]?\d+ ?(s|sec|min|h|hrs?)", re.IGNORECASE)
_MOST_LABEL = 9
_LONGEST_SETUP = 1000


def open_operations(
    sheet: Sheet, header: Row, assigned: Sequence[Assigned], system: str | None, log: Log
) -> Table:
    """The table with its roles. Raises where only the user can tell what a column holds."""
    table = Table(sheet, header, log)
    take_assigned(table, assigned)
    if export := export_of(texts(header), system):
        take_described(table, export)
    _Roles(table).settle()
    if export:
        warn_of_lacking(table, export)
    note_hidden_columns(table)
    return table


class _Roles:
    """The candidates for each role, which the cells thin out until one is left."""

    def __init__(self, table: Table) -> None:
        self._table = table
        taken = table.read_columns()
        free = {column: cell for column, cell in table.header.cells.items() if column not in taken}
        self._ranked = ranked_columns(replace(table.header, cells=free), OPERATIONS)
        # Until the roles are settled, a row counts as data by what its headers suggest.
        guess = {role: [c for _, c in found] for role, found in self._ranked.items()}
        rough = replace(table, log=Log(table.log.file), columns=guess | table.columns)
        head = [text.casefold() for text in texts(table.header)]
        rows = (row for row in table.body() if [t.casefold() for t in texts(row)] != head)
        self._records = [each for row in rows if not (each := Record(rough, row)).is_aside()]

    def settle(self) -> None:
        self._leave_to_system()
        self._unit_columns()
        self._machines()
        self._setups()
        self._lots()
        self._ids()
        self._choices()
        for role, found in self._ranked.items():
            if found and (role not in self._table.given or role in OPERATIONS.lists):
                self._table.columns.setdefault(role, []).extend(self._best(role, found))
        self._check_required()

    def _values(self, column: int) -> list[str]:
        return [t for each in self._records if (t := each.raw(column)) and not means_nothing(t)]

    def _columns(self, role: str) -> list[int]:
        """The candidates, unless the user has settled the role."""
        return [] if role in self._table.settled else [c for _, c in self._ranked.get(role, ())]

    def _has(self, role: str) -> bool:
        return role in self._table.columns or bool(self._ranked.get(role))

    def _move(self, column: int, role: str | None, rank: int = 0) -> None:
        """Make the column a candidate for another role, or for none."""
        for found in self._ranked.values():
            found[:] = [each for each in found if each[1] != column]
        if role is not None:
            self._ranked[role] = sorted([*self._ranked.get(role, ()), (rank, column)])

    def _best(self, role: str, found: list[tuple[int, int]]) -> list[int]:
        table = self._table
        if role in SEVERAL:
            return [column for _, column in found]
        filled = [each for each in found if self._values(each[1])] or found
        best = [column for rank, column in filled if rank == filled[0][0]]
        if len(best) > 1 and role not in OPERATIONS.lists:
            if role not in ("description", "part name") and not self._say_the_same(role, best):
                answers = ((table.flag(role, c), f"to read {quoted(table.title(c))}") for c in best)
                raise table.ask(table.head(), both_give(table, role, best), *answers)
            return best[:1]
        return best

    def _say_the_same(self, role: str, columns: Sequence[int]) -> bool:
        """Whether the columns agree in every row, or are two sets of names for the same things."""
        rows = {tuple(each.raw(column) for column in columns) for each in self._records}
        if role in MEASURES or role == "sequence":
            units = {terms_of(self._table.title(column)).unit for column in columns}
            return len(units) == 1 and all(len(set(row)) == 1 for row in rows)
        return all(len({row[at] for row in rows}) == len(rows) for at in range(len(columns)))

    def _leave_to_system(self) -> None:
        """Words give no role that the system has given, nor a step's role to a bill's column."""
        table = self._table
        has_bills = table.export is not None and table.export.steps is not None
        for role in list(self._ranked):
            is_of_bill = has_bills and role not in ("part name", "revision", "lot size", "remark")
            if role in table.settled - table.given or is_of_bill:
                del self._ranked[role]

    def _unit_columns(self) -> None:
        """`Unit` may hold `MIN` or `EA`, and `Unit Time` holds times."""
        for column in (*self._columns("time unit"), *self._columns("setup time unit")):
            values = self._values(column)
            of_time = "time" in terms_of(self._table.title(column)).meanings
            if values and of_time and all(map(_NUMBER.fullmatch, values)):
                self._move(column, "time", 1)
            elif not of_time and not any(map(unit_named, values)):
                self._move(column, None)
        for column in (
            c for r in ("fixed time", "active", "fixed machines") for c in self._columns(r)
        ):
            if not all(is_yes(each) or is_no(each) for each in self._values(column)):
                is_time = column in self._columns("fixed time")
                self._move(column, "setup time" if is_time else None, 2)

    def _machines(self) -> None:
        table = self._table
        for column in self._columns("machine"):
            values, title = self._values(column), table.title(column)
            is_bare = terms_of(title).meanings in ({"machine"}, {"centre"})
            if not (is_bare and values and all(map(_is_figure, values))):
                continue
            named = [
                c for c in self._columns("machine") if not all(map(_is_figure, self._values(c)))
            ]
            are_times = not all(map(_is_whole, values))
            if are_times and named:
                self._move(column, "time", 4)
            elif are_times or (named and column == self._columns("machine")[0]):
                doubt = f"the column {quoted(title)} holds numbers, which may be times"
                others = [
                    (table.flag("machine", c), "if that names the machines") for c in named[:1]
                ]
                own = table.flag("machine", column), "if the numbers name the machines"
                raise table.ask(table.head(column), doubt, own, *others)
        found = self._ranked.get("machine")
        for column in self._columns("eligible machines")[:1]:
            beside_one = "machine" in table.settled or (found and found[0][0] == 0)
            self._move(column, "other machines" if beside_one else "machine", -1)
        self._ranked.pop("eligible machines", None)

    def _setups(self) -> None:
        """A column `Setup` names fixtures, or holds the minutes of setting up."""
        table = self._table
        for column in self._columns("setups"):
            values, title = self._values(column), table.title(column)
            if (
                terms_of(title).meanings != {"setup"}
                or not values
                or not all(map(_is_figure, values))
            ):
                continue
            if self._has("setup time") and all(map(_is_whole, values)):
                continue
            are_times = self._are_setup_times(values)
            if are_times is None:
                raise table.ask(
                    table.head(column),
                    f"the column {quoted(title)} holds numbers, which may be times or fixtures",
                    (table.flag("setup time", column), "for set-up times"),
                    (table.flag("setups", column), "for fixtures"),
                )
            if are_times:
                self._move(column, "setup time", 3)
                cure = f"pass {table.flag('setups', column)} if they name fixtures"
                table.log.note(
                    table.head(column), f"{quoted(title)} is read as set-up times; {cure}"
                )

    def _are_setup_times(self, values: Sequence[str]) -> bool | None:
        if not all(map(_is_whole, values)):
            return True
        numbers = sorted({int(re.split("[.,]", each)[0] or 0) for each in values})
        if numbers[0] > 0 and numbers[-1] <= min(len(numbers) + 1, _MOST_LABEL):
            return False
        could_be_labels = numbers == [10 * (at + 1) for at in range(len(numbers))]
        titles = [
            self._table.title(c)
            for c in (*self._columns("time"), *self._table.columns.get("time", ()))
        ]
        beside_run = any("run" in terms_of(title).meanings for title in titles)
        varied = len(numbers) > 2 and numbers[-1] > _MOST_LABEL
        if numbers == [0] or (
            not could_be_labels and 5 <= numbers[-1] < _LONGEST_SETUP and (beside_run or varied)
        ):
            return True
        return None

    def _lots(self) -> None:
        """A batch is the lot, unless the time is that of one batch."""
        table = self._table
        times = table.columns.get("time") or self._columns("time")
        said = terms_of(table.title(times[0]) if times else "")
        for column in self._columns("batch size"):
            if said.is_for_lot or self._has("fixed time"):
                self._move(column, "capacity")
            else:
                self._move(column, "lot size", 3)
        for column in self._columns("capacity"):
            is_vague = terms_of(table.title(column)).meanings > {"capacity"}
            if said.per == "piece" or not all(map(_is_whole, self._values(column))):
                self._move(column, None)
            elif is_vague and any(each != "1" for each in self._values(column)):
                problem = (
                    f"{quoted(table.title(column))} is read as the pieces that one cycle takes"
                )
                cure = f"pass {table.flag(IGNORE, column)} if it means something else"
                table.log.note(table.head(column), f"{problem}; {cure}")
        if self._has("time"):
            self._ranked.pop("output", None)
        if not self._has("other machines"):
            self._ranked.pop("other time", None)

    def _ids(self) -> None:
        table = self._table
        for column in self._columns("sequence"):
            # `Step` may hold names, and `Sequence` words such as `Standard`.
            values = self._values(column)
            if values and not all(re.search(r"\d", each) for each in values):
                names_steps = not any(map(self._has, ("operation", "name")))
                self._move(column, "operation" if names_steps else "name", 3)
        ids = self._ranked.get("operation", [])
        plain = [column for _, column in ids if terms_of(table.title(column)).key == "id"]
        numbered = self._has("sequence") and any(map(self._has, ("name", "description")))
        if plain and numbered and not (self._has("after") or self._has("before")):
            # A database's key tells rows apart, not operations.
            self._move(plain[0], "remark")
        for rank, column in list(ids):
            words = terms_of(table.title(column)).meanings
            if len(ids) > 1 and "number" in words and ids[0][0] == ids[1][0] == rank:
                self._move(column, "operation", -1)
        ids = self._ranked.get("operation", [])
        first = -1 if "operation" in table.settled else ids[0][0] if ids else 0
        others = [each for each in ids if each[0] > first and each[1] not in plain]
        if others and not self._has("name") and (first <= 0 or ids[0][1] in plain):
            self._move(others[0][1], "name")  # Beside `Op No`, a column `Operation` holds the name.
        if not self._has("part") and self._columns("part name"):
            column = self._columns("part name")[0]
            if len(set(self._values(column))) > 1:
                self._move(column, "part", 1)

    def _choices(self) -> None:
        """`Feature` and `Alternative` mean a choice only if they come as a pair."""
        for role, other in (("choice", "branch"), ("branch", "choice")):
            for rank, column in list(self._ranked.get(role, ())):
                if (
                    rank > 0
                    and not self._has(other)
                    and (role == "choice" or self._counts_rows(column))
                ):
                    self._move(column, None)

    def _counts_rows(self, column: int) -> bool:
        """Whether the column only numbers the rows of each operation."""
        ids = [
            c
            for role in (*IDS[:2], "part")
            for c in self._table.columns.get(role, self._columns(role))
        ]
        rows: dict[tuple[str, ...], list[str]] = {}
        for each in self._records:
            rows.setdefault(tuple(map(each.raw, ids)), []).append(each.raw(column))
        starts = {values[0] for values in rows.values()}
        return len(starts) == 1 and all(len(set(each)) == len(each) for each in rows.values())

    def _check_required(self) -> None:
        table = self._table
        needs = {"machine": ["machine"], "time": ["time", "cost", "output"]}
        missing = [
            role for role, any_of in needs.items() if table.columns.keys().isdisjoint(any_of)
        ]
        if missing:
            lacking = " and no ".join(map(repr, missing))
            flags = " ".join(self._likely(role) for role in missing)
            doubt = f"the header has no column {lacking}, which an operation table needs"
            raise table.ask(table.head(), doubt, (flags, "with the right header, or add one"))

    def _likely(self, role: str) -> str:
        """A flag to start from: the last unread column whose cells could be of this role."""
        fitting = [
            column
            for column in self._table.unread()
            if all(map(_is_figure, self._values(column))) == (role == "time")
        ]
        return self._table.flag(role, fitting[-1]) if fitting else f"--column {role}=HEADER"


def _is_figure(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text) or _WRITTEN_TIME.fullmatch(text))


def _is_whole(text: str) -> bool:
    return bool(re.fullmatch(r"\d{1,18}([.,]0+)?", text))
