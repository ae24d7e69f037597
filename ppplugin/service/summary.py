"""One row for each part: the lines of a batch's summary, and the parts of a JSON log line."""

import re
from collections.abc import Iterable
from typing import TypedDict

from ppplugin.formats.spreadsheet.delimited import rows_bytes
from ppplugin.formats.spreadsheet.layout import Value
from ppplugin.service.task import Outcome, PartOutcome

FILE_NAME = "summary.csv"


class Row(TypedDict):
    """A part's result. `status` is optimal, feasible, failed or pending."""

    file: str
    part: str | None
    status: str
    objective: str | None
    value: float | None
    unit: str | None
    bound: float | None
    gap: float | None
    steps: int | None
    outputs: list[str]
    warnings: list[str]
    error: str | None


def rows_of(name: str, outcome: Outcome | None) -> list[Row]:
    """Make a file's rows. One without an outcome is pending."""
    return [_row(name, each) for each in (outcome.parts if outcome else [PartOutcome()])]


def _row(name: str, part: PartOutcome) -> Row:
    result = part.result
    return Row(
        file=name,
        part=part.part,
        status=result.status if result else "failed" if part.failure else "pending",
        objective=result.objective if result else None,
        value=result.value if result else None,
        unit=part.unit,
        bound=result.bound if result else None,
        gap=result.gap if result else None,
        steps=part.steps,
        outputs=list(part.outputs),
        warnings=list(part.notes),
        error=part.failure.message if part.failure else None,
    )


def about(name: str, message: str) -> str:
    """Make a message start with the file's whole name."""
    rest = message.removeprefix(name).removeprefix(name.rpartition("/")[2])
    return f"{name}{rest}" if rest.startswith(": ") else f"{name}: {message}"


def summary_bytes(rows: Iterable[Row]) -> bytes:
    """Write the rows as CSV, in which no user's text can act as a formula."""
    columns = list(Row.__annotations__)
    return rows_bytes([columns, *([_cell(value) for value in row.values()] for row in rows)])


def _cell(value: object) -> Value:
    if value is None or isinstance(value, int | float):
        return value
    text = " | ".join(value) if isinstance(value, list) else str(value)
    return re.sub(r"\n\s*", " ", text).encode(errors="backslashreplace").decode()
