"""The cells of a routing, which are the same in text and in a workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ppplugin.model import phrases
from ppplugin.model.network import Objective
from ppplugin.model.routing import Routing, Split, Step, add_splits, tidy

Value: TypeAlias = str | float | None

# The columns that say what a step is. Every later column holds numbers.
STEP_COLUMNS = ("sequence", "operation", "name", "machine", "tool", "setup")
# Scripts find these by name and place, so `cutting` stays although not every run cuts.
_FIGURES = ("cutting", "transfer", "tool change", "setup change", "step total", "running total")
_LOT_FIGURES = ("set-up per lot", "run per piece", "lot total")
OBJECTIVE_COLUMNS = range(len(STEP_COLUMNS), len(STEP_COLUMNS) + len(_FIGURES))
# A fact's text stands under `name`: a row with no operation and no machine is never read as a step.
FACT_COLUMN = STEP_COLUMNS.index("name")


@dataclass(frozen=True)
class Layout:
    """A title, the table of steps, the rows that sum it up, and facts as a label and a text."""

    title: str
    summary: str
    header: Sequence[str]
    steps: Sequence[Sequence[Value]]
    totals: Sequence[Sequence[Value]]
    facts: Sequence[tuple[str, Value]]


def lay_out(routing: Routing) -> Layout:
    """Lay out the routing in its objective, with the other measure beside it where it is known."""
    objective = routing.result.objective
    other: Objective = "cost" if objective == "time" else "time"
    beside = other if (_total(routing, other) or 0) > 0 else None
    steps = [_step_row(step, objective, beside) for step in routing.steps]
    summary = f"{phrases.value_words(routing).capitalize()}, {_status(routing)}"
    if phrases.has_lot(routing):
        summary += f"; {phrases.lot_words(routing)}"
        for row, cells in zip(steps, _lot_cells(routing), strict=True):
            row += cells
    return Layout(
        title=_title(routing),
        summary=summary,
        header=_header(routing, beside),
        steps=steps,
        totals=list(_total_rows(routing, beside)),
        facts=[(label, value) for label, value in _facts(routing) if value is not None],
    )


def _title(routing: Routing) -> str:
    part = routing.part
    revision = None if part.revision is None else f"revision {part.revision}"
    return ", ".join(filter(None, (f"Routing of {part.id}", part.name, revision)))


def _header(routing: Routing, beside: Objective | None) -> list[str]:
    time_unit = routing.network.time_unit
    unit = time_unit if routing.result.objective == "time" else "cost"
    header = [*STEP_COLUMNS, *(f"{title} ({unit})" for title in _FIGURES)]
    if beside:
        header.append("cost" if beside == "cost" else f"time ({time_unit})")
    if phrases.has_lot(routing):
        header += [f"{title} ({unit})" for title in _LOT_FIGURES]
    return header


def _lot_cells(routing: Routing) -> Iterator[list[Value]]:
    """Yield each step's set-up for the lot, its run for a piece, and its total for the lot."""
    for step, once in zip(routing.steps, phrases.preparations(routing), strict=True):
        split = step.cost if routing.result.objective == "cost" else step.time or Split()
        yield [once, tidy(split.processing), add_splits([split], routing.lot_size).total]


def _total(routing: Routing, measure: Objective) -> float | None:
    split = routing.cost if measure == "cost" else routing.time
    return None if split is None else split.total


def _figures(split: Split) -> list[float]:
    return [split.processing, split.transfer, split.tool, split.setup]


def _step_row(step: Step, objective: Objective, beside: Objective | None) -> list[Value]:
    splits = {"cost": step.cost, "time": step.time or Split()}
    row: list[Value] = [step.sequence, step.operation, step.name, step.machine, step.tool]
    row += [step.setup, *map(tidy, _figures(splits[objective]))]
    row += [splits[objective].total, step.running_total]
    return [*row, splits[beside].total] if beside else row


def _total_rows(routing: Routing, beside: Objective | None) -> Iterator[list[Value]]:
    def figures(of: Routing) -> list[float | None]:
        own = [*_figures(of.totals), of.result.value, None]
        own += [_total(of, beside)] if beside else []
        if phrases.has_lot(routing):
            own += [tidy(sum(phrases.preparations(of))), of.totals.processing, of.lot_totals.total]
        return own

    blank = [None] * (len(STEP_COLUMNS) - 1)
    yield ["Total", *blank, *figures(routing)]
    if routing.baseline is not None:
        pairs = zip(figures(routing.baseline), figures(routing), strict=True)
        yield ["Baseline", *blank, *figures(routing.baseline)]
        yield [
            "Saving",
            *blank,
            *(None if a is None or b is None else tidy(a - b) for a, b in pairs),
        ]


def _status(routing: Routing) -> str:
    steered = " within the restrictions" if routing.restrictions else ""
    return phrases.status_words(routing.result) + steered


def _facts(routing: Routing) -> Iterator[tuple[str, Value]]:
    part, result = routing.part, routing.result
    yield "Part", part.id
    yield "Part name", part.name
    yield "Revision", part.revision
    yield "Objective", result.objective
    yield "Lot size", routing.lot_size if phrases.has_lot(routing) else None
    yield "Status", _status(routing)
    yield "Lower bound", None if result.status == "optimal" else result.bound
    yield "Restrictions", "; ".join(routing.restrictions) or None
    counts = phrases.change_counts(routing)
    yield "Changes", ", ".join(phrases.count(count, kind) for kind, count in counts.items())
    yield from (("Stand-in", line) for line in phrases.stand_in_lines(routing))
    if routing.baseline is not None:
        yield "Compared", phrases.saving_words(routing, routing.baseline)
    yield from (("Warning", note) for note in routing.notes)
