"""Finds the header of a sheet, and gives the rows below it as records."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ppplugin.formats.table.grid import Cell, Log, Row, Sheet, column_letters, quoted
from ppplugin.formats.table.headers import (
    CURRENCY,
    MEASURES,
    OPERATIONS,
    UNITS,
    Vocabulary,
    heading,
)

_HEADER_WITHIN = 200
_TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|sum|summe|gesamt|合计|总计)( time| cost)?( ?\(.*\))?:?$",
    re.IGNORECASE,
)
_MONEY_UNIT = re.compile(f"({CURRENCY})(/h)?")
_COMMENT = re.compile(r"#(?!\d)|//|`{3}")
_ONLY_WORDS = {"name", "description", "part name", "revision", "remark"}
# To leave out one of these columns would drop an order that the planner wrote down.
_SUCCESSORS = {"before", "successor", "successors", "next", "nextoperation", "followedby"}


@dataclass
class Table:
    """A sheet whose header is known. `columns` gives the columns of each field."""

    sheet: Sheet
    header: Row
    log: Log
    columns: dict[str, list[int]] = field(default_factory=dict)

    def title(self, column: int) -> str:
        """The header of a column, as written."""
        return self.header.cells[column].text

    def body(self) -> list[Row]:
        """The rows below the header."""
        return [row for row in self.sheet.rows if row.number > self.header.number]

    def records(self) -> Iterator["Record"]:
        """The rows that hold data: not a repeated header, a comment or a total."""
        keys = _keys(self.header)
        known = {column for columns in self.columns.values() for column in columns}
        for row in self.body():
            record = Record(self, row)
            if _keys(row) != keys and not known.isdisjoint(row.cells) and not record.is_aside():
                record.check_layout()
                yield record


@dataclass(frozen=True)
class Record:
    """One row of a table, by field."""

    table: Table
    row: Row

    def place(self, name: str | None = None) -> str:
        """The place of the row, or of its cell for this field."""
        columns = self.table.columns.get(name or "")
        return self.table.sheet.place(self.row.number, columns[0] if columns else None)

    def cells(self, name: str) -> Iterator[tuple[Cell, str]]:
        """The cells of a field with their places. A broken cell is logged and left out."""
        for column in self.table.columns.get(name, ()):
            if cell := self.row.cells.get(column):
                place = self.table.sheet.place(self.row.number, column)
                if cell.kind == "broken":
                    self.table.log.fault(place, cell.text)
                else:
                    yield cell, place

    def has(self, name: str) -> bool:
        """Whether the field is filled in, even if with something that cannot be read."""
        return any(column in self.row.cells for column in self.table.columns.get(name, ()))

    def text(self, name: str) -> str | None:
        """The field as one line of free text."""
        return next((cell.text.replace("\n", " ") for cell, _ in self.cells(name)), None)

    def is_aside(self) -> bool:
        """Whether the row is a comment, a total, or the units of the header."""
        first = next(iter(self.row.cells.values()))
        if first.kind != "text":
            return False
        if _COMMENT.match(first.text) and self.table.sheet.name is None:
            if self.has("machine"):
                message = f"the row starts with {first.text[0]}, so it is left out as a comment"
                self.table.log.note(self.place(), message, "comment")
            return True
        is_work = self.has("machine") and "operation" in self.table.columns
        if _TOTAL.match(first.text) and not (is_work or self.has("after") or self.has("branch")):
            return True
        is_remark = bool(_COMMENT.match(first.text)) or is_unit_row(self.table, self.row)
        return is_remark and not self.has("machine")

    def check_layout(self) -> None:
        """Log what makes the row something else than it seems: hidden, struck out or shifted."""
        table, row = self.table, self.row
        if row.hidden:
            cure = "show it, or delete it if it does not count"
            table.log.doubt(self.place(), f"the row is hidden, yet it counts; {cure}", "hidden")
        if any(cell.struck for cell in row.cells.values()):
            problem = "the row is struck through, yet it counts; delete it if it should not"
            table.log.doubt(self.place(), problem, "struck")
        last = max(table.header.cells)
        for column, cell in row.cells.items():
            if column in table.header.cells:
                continue
            place = table.sheet.place(row.number, column)
            if table.sheet.separator and column > last and column >= table.header.width:
                cure = f"put quotation marks around cells that hold {table.sheet.separator!r}"
                table.log.fault(place, f"the row has more cells than the header; {cure}")
                return
            problem = f"{quoted(cell.text)} stands in a column with no header, and is left out"
            table.log.note(place, problem, f"no header {table.sheet.place(None, column)}")
        if table.sheet.separator == "," and row.width > table.header.width:
            self._check_split_number()

    def _check_split_number(self) -> None:
        for name in ("time", "cost"):
            for column in self.table.columns.get(name, ()):
                pair = [self.row.cells.get(at, Cell("")).text for at in (column, column + 1)]
                if all(text.isdigit() for text in pair):
                    problem = f"the row is longer than the header, and its {name} is read as"
                    cure = f"if {','.join(pair)} is meant, write {'.'.join(pair)}"
                    self.table.log.note(self.place(name), f"{problem} {pair[0]}; {cure}", "split")


def is_unit_row(table: Table, row: Row) -> bool:
    """Whether the row holds nothing but the units of the header right above it."""
    columns = [column for name in MEASURES for column in table.columns.get(name, ())]
    stated = [row.cells[at].text.casefold().strip("()[].") for at in columns if at in row.cells]
    is_next = row.number == table.header.number + 1
    return is_next and any(text in UNITS or _MONEY_UNIT.fullmatch(text) for text in stated)


def texts(row: Row) -> list[str]:
    """The text of each cell."""
    return [cell.text for cell in row.cells.values()]


def find_header(sheet: Sheet, vocabulary: Vocabulary) -> Row | None:
    """The first row that names every required column."""
    for row in sheet.rows[:_HEADER_WITHIN]:
        if not vocabulary.missing(vocabulary.fields(texts(row))):
            return row
    return None


def why_no_header(sheets: Sequence[Sheet], vocabulary: Vocabulary) -> tuple[str, str]:
    """The place and the fault of the row that comes closest to being the header."""
    rows = [(sheet, row) for sheet in sheets for row in sheet.rows[:_HEADER_WITHIN]]
    found = [vocabulary.fields(texts(row)) for _, row in rows]
    best = max(range(len(rows)), key=lambda at: len(found[at]), default=None)
    if best is None or len(found[best]) < 2:
        names = ", ".join(group[0] for group in vocabulary.required)
        where = sheets[0].place() if len(sheets) == 1 else ""
        return where, f"this is not {vocabulary.what}, which has a header row with {names}"
    sheet, row = rows[best]
    lacking = " and no ".join(
        " or ".join(map(repr, group)) for group in vocabulary.missing(found[best])
    )
    present = ", ".join(map(quoted, texts(row)[:15]))
    problem = f"the header has no column {lacking}, which {vocabulary.what} needs"
    return sheet.place(row.number), f"{problem}; add it, or rename one of {present}"


def open_table(sheet: Sheet, header: Row, vocabulary: Vocabulary, log: Log) -> Table:
    """The table under this header. Of two columns for one field, the better name wins."""
    table = Table(sheet, header, log)
    ranked: dict[str, list[tuple[int, int]]] = {}
    for column, cell in header.cells.items():
        if found := vocabulary.lookup(cell.text):
            ranked.setdefault(found[0], []).append((found[1], column))
    if vocabulary is OPERATIONS:
        _number_beside_name(ranked)
    for name, columns in ranked.items():
        best = [column for rank, column in columns if rank == min(columns)[0]]
        table.columns[name] = best
        if len(best) > 1 and name not in vocabulary.lists:
            both = " and ".join(f"{column_letters(at)} ({table.title(at)!r})" for at in best[:2])
            problem = f"the columns {both} both give the {name}; rename or delete one"
            log.fault(sheet.place(header.number), problem)
        for column in best:
            if any(column in hidden for hidden in sheet.hidden_columns):
                problem = f"the column {table.title(column)!r} is hidden, yet it counts"
                log.doubt(sheet.place(None, column), f"{problem}; show it or delete it")
    return table


def report_unread(table: Table, vocabulary: Vocabulary) -> None:
    """Name the filled columns that are left out. One that looks misspelt is a fault."""
    read = {column for columns in table.columns.values() for column in columns}
    filled = {column for row in table.body() for column in row.cells}
    unread = [column for column in table.header.cells if column in filled - read]
    missed = vocabulary.names.keys() - table.columns.keys() - _ONLY_WORDS
    absent = {heading(name).key: name for name in sorted(missed)}
    if "after" in absent:
        absent["predecessors"] = "after"
    for column in unread[:200]:
        title, place = table.title(column), table.sheet.place(table.header.number, column)
        key = heading(title).key
        if table.header.cells[column].kind == "broken":
            table.log.fault(place, title)
        elif heading(title).remark in UNITS and key in ("setup", "tool", "machine"):
            cure = "only 'time' counts, and changeovers come from the shop data"
            table.log.note(place, f"the times in {quoted(title)} are left out: {cure}")
        elif close := difflib.get_close_matches(key, absent, n=1, cutoff=0.8):
            problem = f"the column {quoted(title)} is not known"
            table.log.fault(place, f"{problem} (did you mean {absent[close[0]]!r}?); rename it")
        elif key in _SUCCESSORS and "after" in absent:
            cure = "list what comes before each operation in a column 'after'"
            table.log.fault(place, f"the column {quoted(title)} cannot be read; {cure}")
    if unread:
        names = ", ".join(quoted(table.title(column)) for column in unread[:15])
        table.log.note(table.sheet.place(table.header.number), f"columns left out: {names}")


def _number_beside_name(ranked: dict[str, list[tuple[int, int]]]) -> None:
    """Beside `Op No`, a column `Operation` holds the name."""
    ids = sorted(ranked.get("operation", ()))
    if [rank for rank, _ in ids[:2]] == [0, 1] and "name" not in ranked:
        ranked["name"] = [ids[1]]


def _keys(row: Row) -> list[str]:
    return [text.casefold() for text in texts(row)]
