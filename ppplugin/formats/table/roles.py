"""Gives each column of an operation table its role: by flag, by its header, and by its cells."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ppplugin.errors import InvalidInputError
from ppplugin.formats.headers import advice
from ppplugin.formats.headers.vocabularies import MEASURES, OPERATIONS
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.observing import observed
from ppplugin.formats.quantities import is_figure, is_whole, time_basis, unit_named
from ppplugin.formats.systems import export_of
from ppplugin.formats.systems.columns import take_described, warn_of_lacking
from ppplugin.formats.table.assigned import IGNORE, NO_MACHINE, SEVERAL, Assigned, take_assigned
from ppplugin.formats.table.columns import (
    IDS,
    Table,
    both_give,
    note_hidden_columns,
    ranked_columns,
    texts,
)
from ppplugin.formats.table.grid import Log, Row, Sheet, quoted
from ppplugin.formats.table.ids import is_no, is_yes, means_nothing
from ppplugin.questions import as_flag, question, together

# The ranks of a column that wins over any header for its role, and of one that gives way to any.
_FIRST, _LAST = -1, 99
# Fixtures are numbered with one digit, and a set-up takes from 5 minutes to some hours.
_MOST_FIXTURES, _SETUP_MINUTES = 9, range(5, 1000)
# What words may name in an export of bills: the bill's own, and what no system has a field for.
_BESIDE_BILLS = {"part name", "revision", "lot size", "remark"}
_BESIDE_BILLS |= {"choice", "branch", "same setup", "fixed machines"}


def open_operations(
    sheet: Sheet, header: Row, assigned: Sequence[Assigned], system: str | None, log: Log
) -> Table:
    """Return the table with its roles. Raises where only the user can tell what a column holds."""
    table = Table(sheet, header, log)
    take_assigned(table, assigned)
    if export := export_of(texts(header), system):
        take_described(table, export)
    _Roles(table).settle()
    observed().add_table(table)
    needed = {"machine": ["machine"], "time": ["time", "cost", "output"]}
    if missing := [role for role, own in needed.items() if table.columns.keys().isdisjoint(own)]:
        raise _ask_for(missing, table)
    if export:
        warn_of_lacking(table, export)
    note_hidden_columns(table)
    return table


def _ask_for(missing: Sequence[str], table: Table) -> InvalidInputError:
    """Return the refusal of a table that has no column for these roles."""
    columns = {table.title(column): column for column in table.unread()}
    values = {title: table.values(column) for title, column in columns.items()}
    lacking = " and no ".join(map(repr, missing))
    doubt = f"the header has no column {lacking}, which an operation table needs"
    if found := advice.supported(missing, values):
        flags = together(*(table.flag(role, columns[title]) for role, title in found.items()))
        return table.ask(table.head(), doubt, (flags, "if that is right"))
    if missing == ["machine"] and not advice.candidates("machine", values):
        none = as_flag("--column", f"machine={NO_MACHINE}"), "if no step needs a machine"
        return table.ask(table.head(), doubt, none)
    flags = as_flag("--column", *(f"{role}=HEADER" for role in missing), open=True)
    choices = "".join(advice.choice(role, values) for role in missing)
    or_none = f", or with {NO_MACHINE} for no machine" * ("machine" in missing)
    return table.ask(table.head(), doubt, (flags, f"with the right header{or_none}{choices}"))


class _Roles:
    """The candidates for each role, which the cells thin out until one is left."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._ranked = ranked_columns(table)
        # Until the roles are settled, a row counts as data by what its headers suggest.
        guess = {role: [c for _, c in found] for role, found in self._ranked.items()}
        rough = replace(table, log=Log(table.log.file), columns=guess | table.columns)
        observed().add_table(rough)
        self._records = list(rough.data_rows())

    def settle(self) -> None:
        """Apply the rules in turn, and give each role its best candidate."""
        self._leave_to_system()
        self._sort_unit_columns()
        self._sort_fixed_times()
        self._drop_unfitting()
        self._sort_machines()
        self._sort_setups()
        self._sort_lots()
        self._sort_steps()
        self._sort_choices()
        for role, found in self._ranked.items():
            if found and (role not in self._table.given or role in OPERATIONS.lists):
                self._table.columns.setdefault(role, []).extend(self._best(role, found))

    def _values(self, column: int) -> list[str]:
        """Return the different texts in a column."""
        written = dict.fromkeys(each.raw(column) for each in self._records)
        return [text for text in written if text and not means_nothing(text)]

    def _holds_figures(self, column: int) -> bool:
        values = self._values(column)
        return bool(values) and all(map(is_figure, values))

    def _meanings(self, column: int) -> frozenset[str]:
        return terms_of(self._table.title(column)).meanings

    def _columns(self, *roles: str) -> list[int]:
        """Return the candidates for those of the roles that no flag or system has settled."""
        free = (role for role in roles if role not in self._table.settled)
        return [column for role in free for _, column in self._ranked.get(role, ())]

    def _has(self, *roles: str) -> bool:
        return any(role in self._table.columns or self._ranked.get(role) for role in roles)

    def _move(self, column: int, role: str | None, rank: int = _LAST) -> None:
        """Make the column a candidate for another role, or for none."""
        for found in self._ranked.values():
            found[:] = [each for each in found if each[1] != column]
        if role is not None:
            self._ranked[role] = sorted([*self._ranked.get(role, ()), (rank, column)])

    def _read_as(self, column: int, header: str) -> None:
        """Treat the column as if it had this header."""
        self._move(column, *(OPERATIONS.lookup(header) or (None, _LAST)))

    def _best(self, role: str, found: list[tuple[int, int]]) -> list[int]:
        """Return the filled column with the best header. Ask if two are as good, and differ."""
        if role in SEVERAL or not found[1:]:
            return [column for _, column in found]
        best, others = self._by_rank(found)
        if role in OPERATIONS.lists:
            return best
        if role == "time":
            best += [column for column in others if self._are_fixed_and_each(best[0], column)]
        if best[1:] and role not in ("description", "part name") and self._differ(role, best):
            raise self._ask_which(role, best)
        return best[:1]

    def _by_rank(self, found: list[tuple[int, int]]) -> tuple[list[int], list[int]]:
        """Return the columns with the best header, and the others. Filled ones win over empty."""
        filled = [each for each in found if self._values(each[1])] or found
        best = [column for rank, column in filled if rank == filled[0][0]]
        return best, [column for _, column in filled[len(best) :]]

    def _are_fixed_and_each(self, *columns: int) -> bool:
        """Return whether one time is per something, and the other just a time, as for the lot."""
        said = sorted((terms_of(self._table.title(c)) for c in columns), key=lambda e: bool(e.per))
        is_plain = not said[0].per and said[0].meanings <= {"time", "operation", "step", "process"}
        return is_plain and bool(said[1].per)

    def _differ(self, role: str, columns: Sequence[int]) -> bool:
        """Return whether the columns hold other figures, or are not two names for each thing."""
        rows = {tuple(each.raw(column) for column in columns) for each in self._records}
        if role in MEASURES or role == "sequence":
            units = {terms_of(self._table.title(column)).unit for column in columns}
            return len(units) > 1 or any(len(set(row)) > 1 for row in rows)
        return any(len({row[at] for row in rows}) < len(rows) for at in range(len(columns)))

    def _ask_which(self, role: str, columns: Sequence[int]) -> InvalidInputError:
        table = self._table
        answers = [(table.flag(role, c), f"to read only {quoted(table.title(c))}") for c in columns]
        fixed, each = sorted(columns[:2], key=lambda c: bool(terms_of(table.title(c)).per))
        if role == "time" and terms_of(table.title(each)).per:
            both = together(table.flag("fixed time", fixed), table.flag("time", each))
            answers.insert(0, (both, "if one is for the lot and the other for each piece"))
        return table.ask(table.head(), both_give(table, role, columns), *answers)

    def _leave_to_system(self) -> None:
        """Let words give no role that the system has given, nor a step's role to a bill."""
        table = self._table
        has_bills = table.export is not None and table.export.steps is not None
        for role in list(self._ranked):
            is_of_bill = has_bills and role not in _BESIDE_BILLS
            if role in table.settled - table.given or is_of_bill:
                del self._ranked[role]

    def _sort_unit_columns(self) -> None:
        """Check what a column of units holds: `Unit` may have `EA`, and `Unit Time` times."""
        for column in self._columns("time unit", "setup time unit"):
            if "time" not in self._meanings(column):
                if not any(map(unit_named, self._values(column))):
                    self._move(column, None)
            elif self._holds_figures(column):
                self._read_as(column, "run time")

    def _sort_fixed_times(self) -> None:
        """Decide whether `Fixed time` holds times, or says by yes or no if `time` is fixed."""
        table = self._table
        for column in (*self._columns("fixed time"), *table.columns.get("fixed time", ())):
            has_unit = column in table.units or terms_of(table.title(column)).unit
            if self._says_yes_or_no(column) and not has_unit:
                self._move(column, "time basis", _FIRST)
                table.columns.pop("fixed time", None)

    def _drop_unfitting(self) -> None:
        """Take a role from a column whose cells do not suit it."""
        for column in self._columns("active", "fixed machines"):
            if not self._says_yes_or_no(column):
                self._move(column, None)
        for rank, column in list(self._ranked.get("time basis", ())):
            if rank != _FIRST and not all(map(time_basis, self._values(column))):
                self._move(column, None)

    def _says_yes_or_no(self, column: int) -> bool:
        return all(is_yes(each) or is_no(each) for each in self._values(column))

    def _sort_machines(self) -> None:
        """Eligible machines are further ones beside a column `Machine`, and else the only ones."""
        for column in self._columns("machine"):
            if self._meanings(column) in ({"machine"}, {"centre"}) and self._holds_figures(column):
                self._sort_machine_numbers(column)
        found = self._ranked.get("machine")
        for column in self._columns("eligible machines")[:1]:
            beside_one = "machine" in self._table.settled or (found and found[0][0] == 0)
            self._move(column, "other machines" if beside_one else "machine", _FIRST)
        self._ranked.pop("eligible machines", None)

    def _sort_machine_numbers(self, column: int) -> None:
        """Decide whether the numbers under `Machine` name machines or are times.

        If in doubt, ask.
        """
        table, candidates = self._table, self._columns("machine")
        named = [c for c in candidates if not all(map(is_figure, self._values(c)))]
        are_times = not all(map(is_whole, self._values(column)))
        if are_times and named:
            self._read_as(column, "machine time")
        elif are_times or (named and column == candidates[0]):
            doubt = f"the column {quoted(table.title(column))} holds numbers, which may be times"
            others = [(table.flag("machine", c), "if that names the machines") for c in named[:1]]
            own = table.flag("machine", column), "if the numbers name the machines"
            raise table.ask(table.head(column), doubt, own, *others)

    def _sort_setups(self) -> None:
        """Decide whether a column `Setup` names fixtures, or holds the minutes of setting up."""
        table = self._table
        for column in self._columns("setups"):
            is_open = self._meanings(column) == {"setup"} and self._holds_figures(column)
            if is_open and self._are_setup_times(column):
                self._move(column, "setup time")
                problem = f"{quoted(table.title(column))} is read as set-up times"
                answer = table.flag("setups", column), "if they name fixtures"
                table.log.note(table.head(column), question(problem, answer))

    def _are_setup_times(self, column: int) -> bool:
        """Return whether the numbers under `Setup` are times. Ask where they may be either."""
        table, values = self._table, self._values(column)
        if not all(map(is_whole, values)):
            return True
        numbers = sorted({int(re.split("[.,]", each)[0] or 0) for each in values})
        count_up = numbers[0] > 0 and numbers[-1] <= min(len(numbers) + 1, _MOST_FIXTURES)
        if count_up or self._has("setup time", "fixed time"):
            return False
        if numbers == [0] or self._are_like_minutes(numbers):
            return True
        raise table.ask(
            table.head(column),
            f"{quoted(table.title(column))} holds numbers, which may be times or fixtures",
            (table.flag("setup time", column), "for set-up times"),
            (table.flag("setups", column), "for fixtures"),
        )

    def _are_like_minutes(self, numbers: Sequence[int]) -> bool:
        """Return whether the numbers under `Setup` look like minutes, and not like fixtures."""
        count_in_tens = numbers == [10 * (at + 1) for at in range(len(numbers))]
        times = (*self._columns("time"), *self._table.columns.get("time", ()))
        beside_run = any("run" in self._meanings(column) for column in times)
        vary = len(numbers) > 2 and numbers[-1] > _MOST_FIXTURES
        return not count_in_tens and numbers[-1] in _SETUP_MINUTES and (beside_run or vary)

    def _sort_lots(self) -> None:
        """Decide whether a batch size is the lot size, or the pieces that the row's time is for."""
        table = self._table
        times = table.columns.get("time") or self._columns("time")
        said = terms_of(table.title(times[0]) if times else "")
        for column in self._columns("batch size"):
            if said.is_for_lot or self._has("time basis"):
                self._read_as(column, "pieces per cycle")
            else:
                self._move(column, "lot size")
        for column in self._columns("capacity"):
            if said.per == "piece" or not all(map(is_whole, self._values(column))):
                self._move(column, None)
            elif self._meanings(column) > {"capacity"} and set(self._values(column)) - {"1"}:
                problem = f"{quoted(table.title(column))} is read as the pieces in one cycle"
                answer = table.flag(IGNORE, column), "if it means something else"
                table.log.note(table.head(column), question(problem, answer))
        if self._has("time"):
            self._ranked.pop("output", None)
        if not self._has("other machines"):
            self._ranked.pop("other time", None)

    def _sort_steps(self) -> None:
        """Tell the columns that number, identify and name the steps apart."""
        self._move_words_from_sequence()
        ids = self._ranked.get("operation", [])
        keys = [column for _, column in ids if terms_of(self._table.title(column)).key == "id"]
        is_described = self._has("sequence") and self._has("name", "description")
        if keys and is_described and not self._has("after", "before"):
            self._move(keys[0], "remark")  # A database's key tells rows apart, not operations.
        self._prefer_number_to_code()
        self._name_by_second_id(keys)
        for column in self._columns("part name")[:1]:
            if not self._has("part") and self._values(column)[1:]:
                self._move(column, "part")

    def _move_words_from_sequence(self) -> None:
        """Find another role for a `Step` that holds names, or a `Sequence` such as `Standard`."""
        for column in self._columns("sequence"):
            if not all(re.search(r"\d", each) for each in self._values(column)):
                self._move(column, "name" if self._has("operation", "name") else "operation")

    def _prefer_number_to_code(self) -> None:
        ids = self._ranked.get("operation", [])
        best = [column for rank, column in ids if rank == ids[0][0]]
        numbers = [column for column in best if "number" in self._meanings(column)]
        if best[1:] and numbers:
            self._move(numbers[0], "operation", _FIRST)

    def _name_by_second_id(self, keys: Sequence[int]) -> None:
        """Beside `Op No` or `ID`, a column `Operation` holds the name."""
        ids = self._ranked.get("operation", [])
        if not ids or self._has("name"):
            return
        best = _FIRST if "operation" in self._table.settled else ids[0][0]
        others = [column for rank, column in ids if rank > best and column not in keys]
        if others and (best <= 0 or ids[0][1] in keys):
            self._move(others[0], "name")

    def _sort_choices(self) -> None:
        """Read `Feature` and `Alternative` as choice and branch only if they come as a pair."""
        for role, other in (("choice", "branch"), ("branch", "choice")):
            for rank, column in list(self._ranked.get(role, ())):
                is_alone = rank > 0 and not self._has(other)
                if is_alone and (role == "choice" or self._counts_rows(column)):
                    self._move(column, None)

    def _counts_rows(self, column: int) -> bool:
        """Return whether the column only numbers the rows of each operation."""
        known = self._table.columns
        ids = [c for role in (*IDS[:2], "part") for c in known.get(role, self._columns(role))]
        rows: dict[tuple[str, ...], list[str]] = {}
        for each in self._records:
            rows.setdefault(tuple(map(each.raw, ids)), []).append(each.raw(column))
        starts = {values[0] for values in rows.values()}
        return len(starts) == 1 and all(len(set(each)) == len(each) for each in rows.values())
