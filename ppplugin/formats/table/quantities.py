"""Numbers and times as people write them."""

import re
import unicodedata
from collections.abc import Iterable

from ppplugin.formats.table.columns import Record, Table, is_unit_row
from ppplugin.formats.table.grid import Cell, quoted
from ppplugin.formats.table.headers import CURRENCY, MEASURES, UNITS, heading
from ppplugin.formats.table.ids import means_nothing
from ppplugin.model.network import UNITS_PER_HOUR, TimeUnit
from ppplugin.settings import ReadSettings

_MONEY = re.compile(f"^(?:{CURRENCY}) ?| ?(?:{CURRENCY})$")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?")
_AMOUNT = r"([\d.,]+) ?(" + "|".join(sorted([*UNITS, "m"], key=len, reverse=True)) + r")\.? ?"
_PER_PIECE = re.compile(r"\s*(/|per )\s*(pcs?|piece|part|unit|ea|each|stk|件)\.?$|^in ")
_OTHER_UNIT = re.compile(r"\b(ms|msec|milli\w+|d|days?|weeks?|shifts?|tmu|cmin)\b|\d|/")
_LONGEST = 100


def convert_time(value: float, unit: TimeUnit, to: TimeUnit) -> float:
    """A time in another unit, without the noise of binary fractions."""
    if unit == to:
        return value
    return float(f"{value * UNITS_PER_HOUR[to] / UNITS_PER_HOUR[unit]:.13g}")


class Quantities:
    """Reads the numbers of one table. `unit` is the unit of every time that it returns."""

    def __init__(self, table: Table, settings: ReadSettings, unit: TimeUnit | None = None) -> None:
        self._table, self._log = table, table.log
        self._given = settings.decimal
        self._mark = settings.decimal or self._evident_mark()
        self._clock_form = False
        stated = self._stated_unit()
        self.unit: TimeUnit = stated or unit or settings.time_unit or "min"
        self._clock_settled = self._clock_form or self.unit == "h" or bool(settings.time_unit)

    def number(self, record: Record, name: str) -> float | None:
        """A cost or a rate; None if the cell is blank or at fault."""
        for cell, place in record.cells(name):
            if cell.kind == "number":
                return cell.number
            if self._is_written_out(cell, place):
                text = _MONEY.sub("", re.sub(r" ?/ ?h(ou)?r?$", "", _normal(cell.text)))
                return self._parse(text, cell, place, "a number")
        return None

    def time(self, record: Record, name: str = "time") -> float | None:
        """A time in this table's unit; None if the cell is blank or at fault."""
        for cell, place in record.cells(name):
            if cell.kind == "number":
                return cell.number
            if cell.kind in ("duration", "h:mm"):
                return self._duration(cell, place)
            if self._is_written_out(cell, place):
                return self._written_time(cell, place)
        return None

    def _is_written_out(self, cell: Cell, place: str) -> bool:
        if cell.kind not in ("text", "literal"):
            cure = "format the cell as a number, and type it again"
            what = "date" if cell.kind == "date" else "time"
            self._log.fault(place, f"the cell holds the {what} {cell.text}, not a number; {cure}")
            return False
        return not means_nothing(cell.text)

    def _duration(self, cell: Cell, place: str) -> float:
        seconds = round(cell.number * 86_400, 3)
        if cell.kind == "h:mm" and self.unit != "h":
            if self._clock_form:
                # 1:30 typed under mm:ss, which a spreadsheet stores as an hour and a half.
                return convert_time(seconds / 60, "s", self.unit)
            cure = "if minutes and seconds are meant, head the column 'time (mm:ss)'"
            self._log.note(place, f"{cell.text} is stored as hours and minutes; {cure}", "h:mm")
        return convert_time(seconds, "s", self.unit)

    def _written_time(self, cell: Cell, place: str) -> float | None:
        text = _normal(cell.text)
        if clock := _CLOCK.fullmatch(text):
            last = float((clock[3] or clock[2]) + (clock[4] or "").replace(",", "."))
            if clock[3]:
                return convert_time(
                    int(clock[1]) * 3600 + int(clock[2]) * 60 + last, "s", self.unit
                )
            if not self._clock_settled:
                cure = "head the column 'time (mm:ss)' or 'time (h:mm)' to say which is meant"
                self._log.note(place, f"{text} is read as minutes and seconds; {cure}", "clock")
            return convert_time(
                int(clock[1]) * 60 + last, "min" if self.unit == "h" else "s", self.unit
            )
        text = text.removeprefix("pt")
        if not re.fullmatch(f"(?:{_AMOUNT})+", text):
            return self._parse(text, cell, place, "a time such as 1.5, 90 s or 1:30")
        total = 0.0
        for digits, word in re.findall(_AMOUNT, text):
            value = self._parse(digits, cell, place, "a time")
            total += convert_time(value or 0.0, UNITS.get(word, "min"), self.unit)
        return total

    def _parse(self, text: str, cell: Cell, place: str, what: str) -> float | None:
        readings = _readings(text)
        if self._mark in readings:
            return readings[self._mark or ""]
        if len(set(readings.values())) > 1:
            point, comma = (f"{readings[mark]:.15g}" for mark in ".,")
            cure = f"pass --decimal . for {point}, or --decimal , for {comma}"
            self._log.fault(place, f"{quoted(cell.text)} can be read in two ways; {cure}")
        elif readings and self._given:
            problem = f"{quoted(cell.text)} does not fit --decimal {self._given}"
            self._log.fault(place, f"{problem}; correct one of them")
        elif readings:
            return next(iter(readings.values()))
        else:
            self._log.fault(place, f"{quoted(cell.text)} is not {what}; correct it")
        return None

    def _evident_mark(self) -> str | None:
        """The decimal mark, if the table's numbers show one, or a comma parts its cells."""
        columns = [c for name in MEASURES for c in self._table.columns.get(name, ())]
        cells = [row.cells[at] for row in self._table.body() for at in columns if at in row.cells]
        numbers = [
            digits
            for cell in cells
            if cell.kind == "text"
            for digits in re.findall(r"\d[\d.,]*\d|[.,]\d+", _normal(cell.text))
        ]
        marks = {next(iter(each)) for each in map(_readings, numbers) if len(each) == 1}
        if not marks and self._table.sheet.separator == "," and not any("," in n for n in numbers):
            return "."
        return marks.pop() if len(marks) == 1 else None

    def _stated_unit(self) -> TimeUnit | None:
        for remark, place in self._remarks():
            remark = _PER_PIECE.sub("", remark).strip(" .()[]")
            if re.fullmatch(r"(h+|m+|min):(m+|s+|min|sec)(:s+)?", remark):
                self._clock_form = True
                return "h" if remark.startswith("h") and remark.count(":") == 1 else "min"
            if _OTHER_UNIT.search(remark):
                cure = "give the times for one piece, in s, min or h"
                self._log.fault(place, f"the time unit {quoted(remark)} is not known; {cure}")
            elif units := [UNITS[word] for word in re.findall(r"\w+", remark) if word in UNITS]:
                return units[0]
            elif remark:
                problem = f"{quoted(remark)} names no unit of time that is known"
                self._log.note(place, f"{problem}; write s, min or h if it is meant as one")
        return None

    def _remarks(self) -> Iterable[tuple[str, str]]:
        table = self._table
        for column in table.columns.get("time", ())[:1]:
            if column in table.header.cells:
                place = table.sheet.place(table.header.number, column)
                yield heading(table.title(column)).remark, place
            for row in table.body()[:1]:
                if is_unit_row(table, row) and column in row.cells:
                    yield row.cells[column].text.casefold(), table.sheet.place(row.number, column)


def _normal(text: str) -> str:
    if len(text) > _LONGEST:
        return ""
    return unicodedata.normalize("NFKC", text).casefold().replace("\u2212", "-")


def _readings(text: str) -> dict[str, float]:
    """The value of a number under each decimal mark that can read it."""
    found = {}
    for mark, group in ((".", ","), (",", ".")):
        whole = rf"\d*|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+"
        if re.fullmatch(rf"[-+]?(?=[{mark}]?\d)(?:{whole})(?:[{mark}]\d*)?(?:e[-+]?\d+)?", text):
            found[mark] = float(re.sub(f"[{group} '’]", "", text).replace(",", "."))
    return found
