"""Breaks a route's time or cost down into the kinds that sheets and reports show.

A `Split` has one figure, `setup`, for two things: changing how the part is held, and a piece's
share of preparing the machines for the lot. Here the second is a kind of its own, `preparation`.
"""

import math
from collections.abc import Sequence

from ppplugin.model.network import Objective
from ppplugin.model.routing import Routing, Split, Step, tidy

_KINDS = ("run", "transfer", "tool change", "setup", "preparation")


def split_of(step: Step, measure: Objective) -> Split:
    """Return a step's time or cost for one piece."""
    return step.cost if measure == "cost" else step.time or Split()


def preparation_of(step: Step, measure: Objective) -> float:
    """Return the time or cost of preparing a step, once for the whole lot."""
    return step.setup_cost if measure == "cost" else step.setup_time


def step_breakdown(step: Step, measure: Objective, lot_size: int) -> dict[str, float]:
    """Return a step's time or cost for one piece, by kind."""
    split, share = split_of(step, measure), tidy(preparation_of(step, measure) / lot_size)
    setup = max(tidy(split.setup - share), 0.0)
    figures = (split.processing, split.transfer, split.tool, setup, share)
    return dict(zip(_KINDS, figures, strict=True))


def breakdown(steps: Sequence[Step], measure: Objective, lot_size: int) -> dict[str, float]:
    """Add up the time or cost of these steps for one piece, by kind."""
    rows = [step_breakdown(step, measure, lot_size) for step in steps]
    return {kind: tidy(math.fsum(row[kind] for row in rows)) for kind in _KINDS}


def kinds_shown(routing: Routing) -> Sequence[str]:
    """Return the kinds to show. `preparation` is one only if the route or its baseline has any."""
    steps = [*routing.steps, *(routing.baseline.steps if routing.baseline else ())]
    return _KINDS if any(step.setup_time or step.setup_cost for step in steps) else _KINDS[:-1]


def value_by_kind(routing: Routing) -> dict[str, float]:
    """Return a route's value for each kind that is shown."""
    own = breakdown(routing.steps, routing.result.objective, routing.lot_size)
    return {kind: own[kind] for kind in kinds_shown(routing)}


def saved_by_kind(routing: Routing, baseline: Routing) -> dict[str, float]:
    """Return what a route saves of each kind. That is negative where it takes more."""
    before = breakdown(baseline.steps, routing.result.objective, baseline.lot_size)
    return {kind: tidy(before[kind] - now) for kind, now in value_by_kind(routing).items()}
