"""Finds the header of a sheet, and gives the rows below it as records."""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ppplugin.errors import InvalidInputError
from ppplugin.formats.headers.vocabularies import MEASURES, OPERATIONS, Vocabulary
from ppplugin.formats.headers.words import CURRENCY, terms_of
from ppplugin.formats.observing import observed
from ppplugin.formats.quantities import UNITS, is_figure
from ppplugin.formats.systems import Column, Export
from ppplugin.formats.table.grid import Cell, Log, Row, Sheet, column_letters, quoted
from ppplugin.questions import Answer, Flags, as_flag, question

# The fields that can tell a table's operations apart, the best first.
IDS = ("operation", "sequence", "name", "description")
# What is said once for all the rows of an operation.
OF_OPERATION = (*IDS, "choice", "branch", "after", "before", "same setup", "fixed machines")

HEADER_WITHIN = 200
TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|sum|summe|gesamt|合计|总计)( time| cost)?( ?\(.*\))?:?$",
    re.IGNORECASE,
)
_PROSE = re.compile("help|notes?|readme|instructions?|about|info|cover|legend")
_SHOWN_AS = {
    "ignore": "ignored",
    "remark": "not read",
    "waiting": "not counted",
    "usual capacity": "capacity, where the machine has none",
    "usual base quantity": "base quantity, where the capacity is 1",
}
_MONEY_UNIT = re.compile(f"({CURRENCY})(/h)?")
_PLAIN = re.compile(r"[\w ./()\[\]#-]{1,80}")
_COMMENT = re.compile(r"#(?!\d)|//|/\*|\*/|-- |`{3}")
# The line under the header of a database report or a Markdown table, and the report's last line.
_RULE = re.compile(r":?[-=]+:?|\(\d+ row(s|\(s\))?( affected)?\)")


@dataclass
class Table:
    """A sheet whose header is known. `columns` gives the columns of each role.

    `given` holds the roles that the user has assigned, and `settled` also those that a system's
    description gives. `units` holds the units that came with either. Where the table is a known
    system's `export`, `described` says what its headers stand for. Once its figures are read,
    `units_read` holds the unit of each time and efficiency, or None where each row states one.
    """

    sheet: Sheet
    header: Row
    log: Log
    vocabulary: Vocabulary = OPERATIONS
    columns: dict[str, list[int]] = field(default_factory=dict)
    given: set[str] = field(default_factory=set)
    settled: set[str] = field(default_factory=set)
    units: dict[int, str] = field(default_factory=dict)
    export: Export | None = None
    described: dict[int, Column] = field(default_factory=dict)
    units_read: dict[int, str | None] = field(default_factory=dict)

    def title(self, column: int) -> str:
        """Return the header of a column, as written."""
        return self.header.cells[column].text

    def body(self) -> list[Row]:
        """Return the rows below the header."""
        return [row for row in self.sheet.rows if row.number > self.header.number]

    def data_rows(self) -> Iterator["Record"]:
        """Yield the rows that hold data: no repeated header, comment or total."""
        for row in self.body():
            record = Record(self, row)
            if row.cells and (self.sheet.only_data or not record.is_aside()):
                yield record

    def records(self) -> Iterator["Record"]:
        """Yield the rows that hold data in a column that is read, and log what is odd in them."""
        known = self.read_columns()
        for record in self.data_rows():
            if self.sheet.only_data:
                yield record
            elif known.isdisjoint(record.row.cells):
                problem = "the row is left out, since it fills no column that is read"
                self.log.note(record.place(), problem, "unread row")
            else:
                record.check_layout()
                yield record

    @cached_property
    def has_even_rows(self) -> bool:
        """Whether there are several rows of data, and all have the same number of cells."""
        widths = [each.row.width for each in self.data_rows()]
        return len(widths) > 1 and len(set(widths)) == 1

    def columns_of(self, *roles: str) -> list[int]:
        """Return the columns of these roles, one role after the other."""
        return [column for role in roles for column in self.columns.get(role, ())]

    def roles_of(self, column: int) -> list[str]:
        """Return the roles of a column. A system's description may give it several."""
        return [role for role, columns in self.columns.items() if column in columns]

    def read_columns(self, other_than: Container[str] = ()) -> set[int]:
        """Return the columns that have a role, not counting the roles in `other_than`."""
        return set(self.columns_of(*(role for role in self.columns if role not in other_than)))

    def unread(self) -> list[int]:
        """Return the columns that have a header and content, and no role."""
        filled = {column for row in self.body() for column in row.cells} - self.read_columns()
        return [column for column in self.header.cells if column in filled]

    def values(self, column: int) -> list[str]:
        """Return the texts in a column, without the blank cells."""
        rows = (Record(self, row) for row in self.body() if column in row.cells)
        return [each.raw(column) for each in rows if self.sheet.only_data or not each.is_aside()]

    def flag(self, role: str, column: int) -> Flags:
        """Return the flag that gives a column this role, ready to paste into any shell."""
        title = self.title(column) if column in self.header.cells else ""
        is_plain = _PLAIN.fullmatch(title) and texts(self.header).count(title) == 1
        is_plain = is_plain or (self.sheet.only_data and not re.search(r'["$`%!\\]', title))
        setting = f"{role}={title if is_plain else '@' + column_letters(column)}"
        return as_flag(self.vocabulary.flag or "", setting)

    def ask(self, place: str, doubt: str, *answers: Answer) -> InvalidInputError:
        """Make a refusal that names a doubt, the flags that settle it, and the headers."""
        headers = ", ".join(map(quoted, texts(self.header)[:40]))
        return self.log.error(
            place, question(doubt, *answers).followed_by(f". The headers are {headers}")
        )

    def head(self, column: int | None = None) -> str:
        """Name the place of the header, or of one of its cells."""
        return self.sheet.place(self.header.number, column)


@dataclass(frozen=True, slots=True)
class Record:
    """One row of a table, by role. `id` takes the place of the cell `operation`.

    `further` holds the rows on which an export continues the row's lists.
    """

    table: Table
    row: Row
    id: str | None = None
    further: Sequence[Row] = ()

    def raw(self, column: int) -> str:
        """Return the text in a column, whatever its role, or "" if the cell is blank."""
        cell = self.row.cells.get(column)
        return cell.text if cell else ""

    def place(self, name: str | None = None) -> str:
        """Name the place of the row, or of its cell for this field."""
        columns = self.table.columns.get(name or "")
        return self.table.sheet.place(self.row.number, columns[0] if columns else None)

    def cells(self, name: str) -> Iterator[tuple[Cell, str]]:
        """Yield the cells of a field with their places. A broken cell is logged and left out."""
        for column in self.table.columns.get(name, ()):
            if cell := self.row.cells.get(column):
                place = self.table.sheet.place(self.row.number, column)
                if cell.kind == "broken":
                    self.table.log.fault(place, cell.text)
                else:
                    yield cell, place

    def has(self, name: str) -> bool:
        """Return whether the field is filled in, even if with something that cannot be read."""
        return not self.row.cells.keys().isdisjoint(self.table.columns.get(name, ()))

    def text(self, name: str) -> str | None:
        """Return the field as one line of free text."""
        if name not in self.table.columns:
            return None
        for column in self.table.columns[name]:
            if (cell := self.row.cells.get(column)) and cell.kind != "broken":
                return cell.text.replace("\n", " ")
        return next((cell.text for cell, _ in self.cells(name)), None)  # This logs a broken cell.

    def is_aside(self) -> bool:
        """Return whether the row is a header, a rule, a comment, a total, or a row of units."""
        table, first = self.table, next(iter(self.row.cells.values()))
        if _is_like(self.row, table.header):
            return True
        if first.kind != "text":
            return False
        if _COMMENT.match(first.text) and not _RULE.fullmatch(first.text):
            return self._is_comment()
        if TOTAL.match(first.text):
            is_work = self.has("machine") and any(each in table.columns for each in IDS)
            is_order = all(map(self.has, ("order", "part", "quantity")))
            return not (is_work or is_order or self.has("after") or self.has("branch"))
        is_rule = all(_RULE.fullmatch(cell.text) for cell in self.row.cells.values())
        return is_rule or (is_unit_row(table, self.row) and not self.has("machine"))

    def _is_comment(self) -> bool:
        """Return whether a row that starts like a comment is one.

        In a workbook it is not if it holds work. In a text file it always is, with a warning if it
        holds work.
        """
        is_work = self.has("machine") or is_figure(self.text("time") or self.text("quantity") or "")
        if is_work and self.table.sheet.name is None:
            problem = f"the row starts with {texts(self.row)[0][0]}, so it is left out as a comment"
            self.table.log.note(self.place(), problem, "comment")
        return self.table.sheet.name is None or not is_work

    def check_layout(self) -> None:
        """Log what makes the row something else than it seems: hidden, struck out or shifted."""
        table, row = self.table, self.row
        if row.hidden:
            cure = "show it, or delete it if it does not count"
            table.log.note(self.place(), f"the row is hidden, yet it counts; {cure}", "hidden")
        if any(cell.struck for cell in row.cells.values()):
            problem = "the row is struck through, yet it counts; delete it if it should not"
            table.log.note(self.place(), problem, "struck")
        for column in sorted(row.cells.keys() - table.header.cells.keys()):
            place = table.sheet.place(row.number, column)
            if table.sheet.separator and column >= table.header.width and self._may_be_shifted():
                table.log.fault(place, self._too_long(column))
                return
            problem = (
                f"{quoted(self.raw(column))} stands in a column with no header, and is left out"
            )
            table.log.note(place, problem, f"no header {table.sheet.place(None, column)}")
        if table.sheet.separator == "," and row.width > table.header.width:
            self._check_split_number()

    def _too_long(self, column: int) -> str:
        table, problem = self.table, "the row has more cells than the header"
        cure = f"put quotation marks around cells that hold {table.sheet.separator!r}"
        if not table.vocabulary.flag:
            return f"{problem}; {cure}"
        answer = table.flag("ignore", column), "if it is a further column"
        return question(problem, answer, mend=cure)

    def _may_be_shifted(self) -> bool:
        """Return whether a separator within a cell may have pushed the row past the header.

        A shift would move text into a column of figures, which is refused anyway. So only the
        last figure, and what is read behind it, can be wrong unnoticed.
        """
        table = self.table
        if table.sheet.separator != "," and table.has_even_rows:
            return False
        last = max(table.columns_of(*MEASURES), default=-1)
        read = table.read_columns(other_than=("ignore", "remark", "name", "description"))
        is_list_cut = max(read) > last and table.header.width in self.row.cells
        return is_figure(self.raw(last + 1)) or (is_list_cut and table.sheet.separator != "\t")

    def _check_split_number(self) -> None:
        for name in ("time", "cost"):
            for column in self.table.columns.get(name, ()):
                pair = [self.raw(column), self.raw(column + 1)]
                if all(text.isdigit() for text in pair):
                    problem = f"the row is longer than the header, and its {name} is read as"
                    cure = f"if {','.join(pair)} is meant, write {'.'.join(pair)}"
                    self.table.log.note(self.place(name), f"{problem} {pair[0]}; {cure}", "split")


def is_unit_row(table: Table, row: Row) -> bool:
    """Return whether the row holds nothing but the units of the header right above it."""
    if row.number != table.header.number + 1 or table.sheet.only_data:
        return False
    columns = table.columns_of(*MEASURES)
    stated = [row.cells[at].text.casefold().strip("()[].") for at in columns if at in row.cells]
    return any(text in UNITS or _MONEY_UNIT.fullmatch(text) for text in stated)


def texts(row: Row) -> list[str]:
    """List the texts of a row's cells."""
    return [cell.text for cell in row.cells.values()]


def has_figures(row: Row) -> bool:
    """Return whether any cell holds a number or a time, as no header does."""
    return any(map(is_figure, texts(row)))


def find_header(sheet: Sheet, vocabulary: Vocabulary) -> Row | None:
    """Find the first row that names every required column.

    A comment or a title may hold such words too, so one counts only if no better row follows.
    """
    fallback = None
    for row in sheet.rows[:HEADER_WITHIN]:
        fields = vocabulary.roles(texts(row))
        if not vocabulary.missing(fields):
            is_weak = "operation" in vocabulary.patterns and fields.isdisjoint(IDS)
            if not (is_weak or re.match(r"# *\S|//|/?\*|-- ", texts(row)[0])):
                return row
            if fallback is None or len(row.cells) > len(fallback.cells):
                fallback = row
    return fallback


def is_prose(sheet: Sheet) -> bool:
    """Return whether a sheet is named like help or notes, and holds no operation table."""
    named = _PROSE.fullmatch(terms_of(sheet.name or "").key)
    return named is not None and find_header(sheet, OPERATIONS) is None


def sheets_with_data(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Return the sheets that have rows, less any help or notes beside other sheets."""
    return [each for each in sheets if each.rows and not (sheets[1:] and is_prose(each))]


def names_plainly(header: Row, *roles: str) -> bool:
    """Return whether a header names one of these roles in so many words, and not as a bare `ID`."""
    found = filter(None, map(OPERATIONS.lookup, texts(header)))
    return any(each.role in roles and each.rank <= 1 for each in found)


def closest_header(
    sheets: Sequence[Sheet], vocabulary: Vocabulary
) -> tuple[Sheet, Row, set[str]] | None:
    """Find the row that names the most roles, or else the first of the widest, with those roles."""
    rows = [
        (s, row, vocabulary.roles(texts(row))) for s in sheets for row in s.rows[:HEADER_WITHIN]
    ]

    def likeness(row: Row, roles: set[str]) -> tuple[int, int]:
        # One known word among figures is more likely a name than a header.
        return 0 if len(roles) == 1 and has_figures(row) else len(roles), len(row.cells)

    return max(rows, key=lambda each: likeness(*each[1:]), default=None)


def why_no_header(sheets: Sequence[Sheet], vocabulary: Vocabulary) -> tuple[str, str]:
    """Say where the row is that comes closest to being the header, and what it lacks."""
    best = closest_header(sheets, vocabulary)
    if best is None or len(best[2]) < 2:
        names = ", ".join(group[0] for group in vocabulary.required)
        where = sheets[0].place() if len(sheets) == 1 else ""
        return where, f"this is not {vocabulary.what}, which has a header row with {names}"
    sheet, row, found = best
    lacking = " and no ".join(
        " or ".join(map(repr, group[:2])) for group in vocabulary.missing(found)
    )
    present = ", ".join(map(quoted, texts(row)[:15]))
    problem = f"the header has no column {lacking}, which {vocabulary.what} needs"
    return sheet.place(row.number), f"{problem}; add it, or rename one of {present}"


def ranked_columns(table: Table) -> dict[str, list[tuple[int, int]]]:
    """List for each role the rank and column of the unused headers that name it, best first."""
    ranked: dict[str, list[tuple[int, int]]] = {}
    taken = table.read_columns()
    for column, cell in table.header.cells.items():
        if column not in taken and (found := table.vocabulary.lookup(cell.text)):
            ranked.setdefault(found[0], []).append((found[1], column))
    return {name: sorted(columns) for name, columns in ranked.items()}


def open_table(sheet: Sheet, header: Row, vocabulary: Vocabulary, log: Log) -> Table:
    """Make the table under this header. Of two columns for one role, the better name wins."""
    observed().add_table(table := Table(sheet, header, log, vocabulary))
    for name, columns in ranked_columns(table).items():
        best = table.columns[name] = [column for rank, column in columns if rank == columns[0][0]]
        if len(best) > 1 and name not in vocabulary.lists:
            log.fault(table.head(), f"{both_give(table, name, best)}; rename or delete one")
    note_hidden_columns(table)
    return table


def column_roles(table: Table) -> tuple[tuple[str, str], ...]:
    """Return each header, with what its column is read as."""
    return tuple((table.title(c), role_words(table, c)) for c in table.header.cells)


def role_words(table: Table, column: int) -> str:
    """Return what a column is read as."""
    return ", ".join(_SHOWN_AS.get(role, role) for role in table.roles_of(column)) or "not read"


def both_give(table: Table, name: str, columns: Sequence[int]) -> str:
    """Say that two columns claim one role, for a message."""
    both = " and ".join(f"{column_letters(at)} ({table.title(at)!r})" for at in columns[:2])
    return f"the columns {both} both give the {name}"


def note_hidden_sheet(sheet: Sheet, log: Log) -> None:
    """Log a sheet that is not read because nobody sees it."""
    log.note(sheet.place(), "the sheet is hidden, and is left out; show or delete it")


def note_unknown_sheet(sheet: Sheet, log: Log) -> None:
    """Log a sheet that is not read because it holds none of what was looked for."""
    log.note(sheet.place(), "the sheet is left out; name it 'Notes' if that is right")


def note_hidden_columns(table: Table) -> None:
    """Log each column that is read although nobody sees it."""
    for column in (each for columns in table.columns.values() for each in columns):
        if any(column in hidden for hidden in table.sheet.hidden_columns):
            problem = f"the column {table.title(column)!r} is hidden, yet it counts"
            table.log.note(table.sheet.place(None, column), f"{problem}; show it or delete it")


def _is_like(row: Row, header: Row) -> bool:
    for own, title in zip(row.cells.values(), header.cells.values(), strict=False):
        if own.text.casefold() != title.text.casefold():
            return False
    return len(row.cells) == len(header.cells)
