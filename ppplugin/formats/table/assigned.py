"""The columns that the user assigns with `--column ROLE=SOURCE` or `--shop-column`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ppplugin.errors import UsageError, did_you_mean
from ppplugin.formats.headers.vocabularies import OPERATIONS, Vocabulary
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.quantities import UNITS
from ppplugin.formats.table.columns import Table, both_give, texts
from ppplugin.formats.table.grid import Cell, Row, position, quoted

IGNORE, REFERENCE = "ignore", "reference"
EACH_ROW = "@row"
"""As the source of `sequence`, it makes each row a step of its own."""
NO_MACHINE = "@none"
"""As the source of `machine`, it says that no step names a machine."""
# The roles of which a table may have several columns, each for its own purpose.
SEVERAL = ("time unit", "part", "revision", IGNORE, REFERENCE)

_OTHER_SPELLINGS = {"tool": "tools", "setup": "setups", "runtime": "time", "unit": "time unit"}
_OTHER_SPELLINGS |= {"alternative": "alternatives", "group": "groups", "code": "codes"}
_OTHER_SPELLINGS |= {"piecespercycle": "capacity"}


class Assigned(NamedTuple):
    """A role, the unit that was given with it, and where it is found."""

    role: str
    unit: str | None
    source: str

    def column_in(self, header: Row) -> int | None:
        """Return the column with this header, or with these letters behind `@`."""
        is_position = self.source.startswith("@")
        for same in (str,) if is_position else (str, str.casefold, _letters_and_digits):
            wanted = same(self.source)
            for column, cell in header.cells.items():
                if wanted and same(cell.text) == wanted:
                    return column
        return self.position if self.position in header.cells else None

    @property
    def position(self) -> int | None:
        """The column that `@C` stands for."""
        is_letters = re.fullmatch(f"(?i)(?!{EACH_ROW})@[a-z]{{1,3}}", self.source, re.ASCII)
        return position(f"{self.source[1:]}1")[1] if is_letters else None

    def is_in(self, row: Row) -> bool:
        """Return whether the row has the header that this flag names."""
        return not self.source.startswith("@") and self.column_in(row) is not None


def read_assignments(flags: Sequence[str], vocabulary: Vocabulary = OPERATIONS) -> list[Assigned]:
    """Return what the flags say. Raises `UsageError` for one that makes no sense."""
    names = (*vocabulary.assignable, REFERENCE, IGNORE)
    roles = {terms_of(role).key: role for role in names}
    roles |= {key: role for key, role in _OTHER_SPELLINGS.items() if role in names}
    found = []
    for text in flags:
        written, _, source = (each.strip() for each in text.partition("="))
        if not written or not source:
            example = '"setup time (h)=setup_hrs"'
            raise UsageError(f"{vocabulary.flag} takes ROLE=SOURCE, as in {example}, not {text!r}")
        if (role := roles.get(terms_of(written).key)) is None:
            hint = did_you_mean(written, names) or f"; there are {', '.join(names)}"
            raise UsageError(f"{vocabulary.flag} knows no role {written!r}{hint}")
        found.append(Assigned(role, _unit(role, written, f"{vocabulary.flag} {text!r}"), source))
    return found


def _unit(role: str, written: str, flag: str) -> str | None:
    remark = terms_of(written).remark
    units = {"%": "%", "factor": "factor"} if role == "efficiency" else UNITS
    if remark and remark not in units:
        *others, last = dict.fromkeys(units.values())
        raise UsageError(f"in {flag}, the unit is {', '.join(others)} or {last}, not {remark!r}")
    return units.get(remark)


def take_assigned(table: Table, assigned: Sequence[Assigned]) -> None:
    """Give the table's columns the roles that the flags name."""
    for each in assigned:
        _head_by_position(table, each)
        column, said = each.column_in(table.header), (each.role, each.source.casefold())
        if said == ("sequence", EACH_ROW):
            table.given |= {"sequence", EACH_ROW}
        elif said == ("machine", NO_MACHINE):
            table.columns["machine"] = []
            table.given.add("machine")
        elif column is not None:
            _take(table, each, column)
        elif each.role not in (IGNORE, REFERENCE):
            headers = ", ".join(map(quoted, texts(table.header)[:40]))
            problem = f"there is no column {quoted(each.source)} to read as {each.role}"
            raise table.log.error(table.head(), f"{problem}; the headers are {headers}")
    table.settled |= table.given


def _head_by_position(table: Table, assigned: Assigned) -> None:
    """Give a filled column that has no header the flag's letters as one."""
    column, header = assigned.position, table.header
    if column is not None and column not in header.cells and table.values(column):
        cells = {**header.cells, column: Cell(assigned.source)}
        table.header = replace(header, cells=dict(sorted(cells.items())))


def _take(table: Table, assigned: Assigned, column: int) -> None:
    columns = table.columns.setdefault(assigned.role, [])
    if columns and assigned.role not in (*table.vocabulary.lists, *SEVERAL):
        problem = both_give(table, assigned.role, [*columns, column])
        raise table.log.error(table.head(), f"{problem}; keep one {table.vocabulary.flag} for it")
    columns.append(column)
    table.given.add(assigned.role)
    if assigned.unit:
        table.units[column] = assigned.unit


def _letters_and_digits(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())
