"""The numbers and times of one table, in its decimal mark and its units."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Literal

from ppplugin import limits
from ppplugin.formats.headers.vocabularies import MEASURES, TIMES
from ppplugin.formats.headers.words import CURRENCY, terms_of
from ppplugin.formats.quantities import (
    UNITS,
    QuantityError,
    convert_time,
    readings,
    seconds_in,
    sum_of_stated,
    unit_named,
)
from ppplugin.formats.table.columns import Record, Table, is_unit_row, texts
from ppplugin.formats.table.grid import Cell, quoted
from ppplugin.formats.table.ids import means_nothing
from ppplugin.model.network import TimeUnit
from ppplugin.questions import as_flag, question
from ppplugin.settings import ReadSettings

_MONEY = re.compile(f"^(?:{CURRENCY}) ?| ?(?:{CURRENCY})$")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d(?:[.,]\d+)?)")
_PIECES = "pcs?|pieces?|parts?|units?|ea|each|stk|stück|件|lot|los|batch|批"
_PER = re.compile(rf"\s*(/|per |pro |je )\s*\d*\s*({_PIECES})\.?$|^in ")
_UNIT_IN_TITLE = re.compile(r"\b(?:in|units?:?) (seconds|hours|sekunden|stunden)\b|单位.?(秒|小时)")
_OTHER_UNIT = re.compile(r"\b(ms|msec|milli\w+|d|days?|weeks?|shifts?|tmu|cmin)\b|\d|/")
# Brackets that belong to the path of a record's field, and hold no unit.
_CONDITION = re.compile(r"\[(@|\*?\]|\d\d?\]|[^\]]*=)")
_BARE = re.compile(r"[0.,]*[1-9][\d.,]*")
_LONGEST = 100
_ONCE = ("setup time", "cleanup time", "fixed time")
# What a cell may say behind its number.
_PER_HOUR = r" ?/ ?h(ou)?r?$"
_UNIT_OF = {"efficiency": " ?%$", "hours": r" ?(h|hrs?|hours?|std)\.?$"}
_UNIT_OF["quantity"] = r" ?(pcs?|pieces?|units?|ea|stk?|stück|件|个)\.?$"


@dataclass(frozen=True)
class _Scale:
    """How a column writes its times. `clock` is set where its header says `mm:ss` or the like."""

    unit: TimeUnit | None = None
    clock: bool = False


class Quantities:
    """Reads the numbers of one table. `unit` is the unit of every time that it returns."""

    def __init__(self, table: Table, settings: ReadSettings, unit: TimeUnit | None = None) -> None:
        self._table, self._log = table, table.log
        self._given, self._is_asked = settings.decimal, bool(settings.time_unit)
        self.mark = settings.decimal or self._evident_mark()
        decimals = f"(?:[{self.mark}][0-9]{{1,15}})?" if self.mark else ""
        self._plain_number = re.compile(f"[0-9]{{1,15}}{decimals}")
        self._default: TimeUnit = unit or settings.time_unit or "min"
        self._scales = {role: self._stated_scale(role) for role in TIMES if role in table.columns}
        self._unit_columns = {role: self._unit_column(role) for role in self._scales}
        self.unit: TimeUnit = self._scales.get("time", _Scale()).unit or self._default
        self._record_units()
        if unit is None and not self._is_asked:
            self._check_unstated_units()

    def _record_units(self) -> None:
        """Tell the table in which unit each time is read, or None where each row states one."""
        for role, scale in self._scales.items():
            by_row = scale.unit is None and self._unit_columns[role] is not None
            for column in self._table.columns[role]:
                self._table.units_read[column] = None if by_row else scale.unit or self._default

    def number(self, record: Record, name: str) -> float | None:
        """Read a cost or a rate. Returns None if the cell is blank or at fault."""
        for cell, place in record.cells(name):
            if cell.kind == "number":
                return cell.number
            if self._is_written_out(cell, place):
                text = _MONEY.sub("", re.sub(_UNIT_OF.get(name, _PER_HOUR), "", _normal(cell.text)))
                return self._parse(text, cell, place, "a number")
        return None

    def pieces(self, record: Record, name: str) -> int | None:
        """Read a whole number of pieces. Returns None if the cell is blank, 0 or at fault."""
        number = self.number(record, name)
        if number and not (1 <= number <= limits.LOT_SIZE and float(number).is_integer()):
            problem = f"the {name} is a whole number of pieces, not {number:g}"
            self._log.fault(record.place(name), f"{problem}; correct it")
            return None
        return int(number) if number else None

    def time(self, record: Record, name: str = "time", text: str | None = None) -> float | None:
        """Read a time in this table's unit. Returns None if the cell is blank or at fault.

        `text` is one piece of a cell that lists several times.
        """
        for cell, place in record.cells(name):
            scale = self._scale_in(record, name)
            unit, cell = scale.unit or self._default, Cell(text) if text else cell
            if cell.kind == "number":
                value: float | None = cell.number
            elif cell.kind in ("duration", "h:mm"):
                value = self._duration(cell, place, unit, scale.clock)
            elif self._is_written_out(cell, place):
                value = self._written_time(cell, place, unit, scale.clock)
            else:
                continue
            return value and convert_time(value, unit, self.unit)
        return None

    def setup_time(self, record: Record) -> float | None:
        """Return the sum of the times that count once for a lot."""
        stated = [self.time(record, role) for role in _ONCE if role in record.table.columns]
        return sum_of_stated(*stated)

    def _scale_in(self, record: Record, name: str) -> _Scale:
        scale, column = self._scales.get(name) or _Scale(), self._unit_columns.get(name)
        if column is None or not (written := record.raw(column)):
            return scale
        unit = unit_named(written)
        place = self._table.sheet.place(record.row.number, column)
        if unit is None:
            self._log.fault(
                place, f"the time unit {quoted(written)} is not known; write s, min or h"
            )
        elif scale.unit not in (None, unit):
            self._log.fault(place, f"the header says {scale.unit}, and this {written}; correct one")
        return replace(scale, unit=unit or scale.unit)

    def _unit_column(self, role: str) -> int | None:
        """Find the column of units for a time: its own, the one beside it, or the only one."""
        table = self._table
        general = table.columns.get("time unit", [])
        if role in _ONCE:
            if "setup time unit" in table.columns:
                return table.columns["setup time unit"][0]
            if "time unit" not in table.given:
                general = [c for c in general if "run" not in terms_of(table.title(c)).meanings]
        if (beside := table.columns[role][0] + 1) in general:
            return beside
        is_stated = self._scales[role].unit and not all(each.unit for each in self._scales.values())
        return general[0] if len(general) == 1 and not is_stated else None

    def _check_unstated_units(self) -> None:
        """Ask about a time with no unit, if the table names another unit than minutes elsewhere."""
        table, other = self._table, self._other_unit()
        for role, scale in self._scales.items():
            column = table.columns[role][0]
            is_open = other and scale.unit is None and self._unit_columns[role] is None
            if is_open and any(map(_BARE.fullmatch, table.values(column))):
                doubt = f"{quoted(table.title(column))} has no unit, but {other} is named"
                units = (other, "min")
                answers = ((table.flag(f"{role} ({u})", column), f"for {u}") for u in units)
                raise table.ask(table.head(column), doubt, *answers)

    def _other_unit(self) -> str | None:
        """Return a unit other than minutes that a header or the title names."""
        table = self._table
        above = takewhile(lambda row: row.number < table.header.number, table.sheet.rows)
        title = _UNIT_IN_TITLE.search(" ".join(t for row in above for t in texts(row)).casefold())
        stated = (each.unit for each in self._scales.values() if each.unit not in (None, "min"))
        return next(stated, UNITS[title[1] or title[2]] if title else None)

    def _is_written_out(self, cell: Cell, place: str) -> bool:
        if cell.kind not in ("text", "literal"):
            cure = "format the cell as a number, and type it again"
            what = "date" if cell.kind == "date" else "time"
            self._log.fault(place, f"the cell holds the {what} {cell.text}, not a number; {cure}")
            return False
        return not means_nothing(cell.text)

    def _duration(self, cell: Cell, place: str, unit: TimeUnit, is_clock: bool) -> float:
        seconds = round(cell.number * 86_400, 3)
        if cell.kind == "h:mm" and unit != "h":
            if is_clock:
                # 1:30 typed under mm:ss, which a spreadsheet stores as an hour and a half.
                return convert_time(seconds / 60, "s", unit)
            cure = "if minutes and seconds are meant, head the column 'time (mm:ss)'"
            self._log.note(place, f"{cell.text} is stored as hours and minutes; {cure}", "h:mm")
        return convert_time(seconds, "s", unit)

    def _written_time(self, cell: Cell, place: str, unit: TimeUnit, is_clock: bool) -> float | None:
        if self._plain_number.fullmatch(cell.text):
            return float(cell.text.replace(",", "."))
        text = _normal(cell.text)
        if clock := _CLOCK.fullmatch(text):
            if not (is_clock or unit == "h" or self._is_asked):
                cure = "head the column 'time (mm:ss)' or 'time (h:mm)' to say which is meant"
                self._log.note(place, f"{text} is read as minutes and seconds; {cure}", "clock")
            total = int(clock[1]) * 60 + float(clock[2].replace(",", "."))
            return convert_time(total, "min" if unit == "h" else "s", unit)
        try:
            seconds = seconds_in(text, lambda part: self._parse(part, cell, place, "a time") or 0)
        except QuantityError as error:
            self._log.fault(place, str(error))
            return None
        if seconds is None:
            return self._parse(text, cell, place, "a time such as 1.5, 90 s or 1:30")
        return convert_time(float(seconds), "s", unit)

    def _parse(self, text: str, cell: Cell, place: str, what: str) -> float | None:
        found = {mark: float(digits) for mark, digits in readings(text).items()}
        if self.mark in found:
            return found[self.mark or ""]
        if len(set(found.values())) > 1:
            answers = ((as_flag("--decimal", mark), f"for {found[mark]:.15g}") for mark in ".,")
            doubt = f"{quoted(cell.text)} can be read in two ways"
            self._log.fault(place, question(doubt, *answers))
        elif found and self._given:
            problem = f"{quoted(cell.text)} does not fit --decimal {self._given}"
            self._log.fault(place, f"{problem}; correct one of them")
        elif found:
            return next(iter(found.values()))
        else:
            self._log.fault(place, f"{quoted(cell.text)} is not {what}; correct it")
        return None

    def _evident_mark(self) -> Literal[".", ","] | None:
        """Return the decimal mark, if the table's numbers show one, or a comma parts its cells."""
        numbers = re.findall(
            r"\d[\d.,]*\d|[.,]\d+", " ".join(map(_normal, self._written_figures()))
        )
        marks = {next(iter(each)) for each in map(readings, numbers) if len(each) == 1}
        is_plain = self._table.sheet.separator == "," or self._table.sheet.only_data
        if not marks and is_plain and not any("," in each for each in numbers):
            return "."
        return "." if marks == {"."} else "," if marks == {","} else None

    def _written_figures(self) -> set[str]:
        """Return the figures that are stored as text."""
        columns = self._table.columns_of(*MEASURES)
        cells = (row.cells[at] for row in self._table.body() for at in columns if at in row.cells)
        return {cell.text for cell in cells if cell.kind == "text"}

    def _stated_scale(self, role: str) -> _Scale:
        table, column = self._table, self._table.columns[role][0]
        if column in table.units:
            return _Scale(UNITS[table.units[column]])
        unit = terms_of(table.title(column)).unit if column in table.header.cells else None
        for remark, place in self._remarks(column):
            remark = _PER.sub("", remark).strip(" .()[]")
            if re.fullmatch(r"(h+|m+|min):(m+|s+|min|sec)(:s+)?", remark):
                return _Scale(
                    "h" if remark.startswith("h") and remark.count(":") == 1 else "min", True
                )
            if _OTHER_UNIT.search(remark):
                cure = "give the times for one piece, in s, min or h"
                self._log.fault(place, f"the time unit {quoted(remark)} is not known; {cure}")
            elif units := [UNITS[word] for word in re.findall(r"\w+", remark) if word in UNITS]:
                return _Scale(units[0])
            elif remark and not unit:
                problem = f"{quoted(remark)} names no unit of time that is known"
                self._log.note(place, f"{problem}; write s, min or h if it is meant as one")
        return _Scale(unit)

    def _remarks(self, column: int) -> Iterable[tuple[str, str]]:
        table = self._table
        if column in table.header.cells and not _CONDITION.search(table.title(column)):
            yield terms_of(table.title(column)).remark, table.head(column)
        for row in table.body()[:1]:
            if is_unit_row(table, row) and column in row.cells:
                yield row.cells[column].text.casefold(), table.sheet.place(row.number, column)


def _normal(text: str) -> str:
    if len(text) > _LONGEST:
        return ""
    return unicodedata.normalize("NFKC", text).casefold().replace("\u2212", "-")
