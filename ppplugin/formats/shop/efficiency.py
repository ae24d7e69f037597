"""Reads a column of efficiencies, which may be written as 85, 85% or 0.85."""

import re
from collections.abc import Callable, Sequence

from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.grid import quoted
from ppplugin.formats.table.quantities import Quantities

# No machine works at 5% or less, and none at ten times the standard or more.
_LARGEST_FACTOR, _LEAST_PERCENT = 5, 10


def efficiency_reader(
    table: Table, records: Sequence[Record], numbers: Quantities
) -> Callable[[Record, str], float | None]:
    """Return the function that gives a row's efficiency in percent."""
    scale = _scale(table, records, numbers) if "efficiency" in table.columns else 1
    for column in table.columns.get("efficiency", ()):
        table.units_read[column] = "%" if scale == 1 else "factor"

    def read(record: Record, role: str) -> float | None:
        value = numbers.number(record, role)
        return value and round(value * (1 if _has_sign(record) else scale), 9)

    return read


def _has_sign(record: Record) -> bool:
    return (record.text("efficiency") or "").endswith(("%", "％"))


def _scale(table: Table, records: Sequence[Record], numbers: Quantities) -> int:
    """Return 1 if the column's bare numbers are percentages, and 100 if they are factors."""
    column = table.columns["efficiency"][0]
    unit = table.units.get(column)
    if unit and "efficiency" in table.given:
        return 1 if unit == "%" else 100
    bare = [each for each in records if not _has_sign(each)]
    values = list(filter(None, (numbers.number(each, "efficiency") for each in bare)))
    says_percent = unit == "%" or re.search("(?i)[%％]|percent|pct|prozent", table.title(column))
    if all(each >= _LEAST_PERCENT for each in values):
        return 1
    if all(each <= _LARGEST_FACTOR for each in values) and not says_percent:
        return 100
    least = f"{min(values):g}"
    raise table.ask(
        table.head(column),
        f"in {quoted(table.title(column))}, {least} may be a percentage or a factor",
        (table.flag("efficiency (%)", column), f"for {least}%"),
        (table.flag("efficiency (factor)", column), "if 1 is 100% in every row without a % sign"),
    )
