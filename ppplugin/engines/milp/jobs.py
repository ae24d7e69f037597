"""What runs in the solver's process. Importing this module does not load a solver."""

import math
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

from ppplugin.engines import tuning
from ppplugin.engines.milp.scaling import rescaled, safe_bound
from ppplugin.engines.milp.solvers import minimise, write_model
from ppplugin.engines.problem import Problem, Route
from ppplugin.errors import UnavailableError
from ppplugin.settings import Solver


class News(NamedTuple):
    """A route as the place of each mode in `Problem.modes`, and a bound."""

    places: list[tuple[int, int]]
    bound: float

    def route(self, problem: Problem) -> Route:
        """Return the route in this problem's modes, which may be scaled or not."""
        return [problem.modes[j][k] for j, k in self.places]


def export(problem: Problem, suffix: str) -> Iterator[bytes]:
    """Yield the model as an LP or an MPS file."""
    from ppplugin.engines.milp.formulation import Formulation

    yield write_model(Formulation(problem).model, suffix)


def solve(
    problem: Problem, solver: Solver, start: Route | None, scale: float, seconds: float
) -> Iterator[News]:
    """Solve the MILP, and yield each better route and bound.

    `scale` is some legal route's value.
    """
    deadline = time.monotonic() + seconds
    from ppplugin.engines.milp.formulation import Formulation
    from ppplugin.engines.milp.paths import tighten

    scaled, factor = rescaled(problem, scale)
    formulation = Formulation(scaled)
    model = formulation.model

    def news(route: Route, bound: float) -> News:
        return News(_places(scaled, route), safe_bound(bound) / factor)

    best = News(_places(problem, start), 0.0).route(scaled) if start else None
    if solver == "gurobi":
        minimise(model, solver, None, 0.0)  # A licence that is too small says so before any work.
    for bound in tighten(
        model, formulation.flows, [*formulation.demands()], tuning.ROUNDS_OF_PATH_ROWS
    ):
        rounded = formulation.route(lambda variable: variable.x)
        if best is None or scaled.value(rounded) < scaled.value(best):
            best = rounded
        yield news(best, bound)
        _fix_by_reduced_cost(model, scaled.value(best) - bound)
        if time.monotonic() > deadline - seconds / 3 or solver == "gurobi":
            break
    warm = None if best is None else formulation.start(best)
    # Where every route's value is a whole number, a gap below 1 is a proof.
    model.max_mip_gap_abs = 0.99 if scaled.granularity >= 1 else 1e-6
    # CBC's own cuts and preprocessing take longer on this model than they save.
    model.cuts = model.preprocess = model.pump_passes = 0
    answer = minimise(model, solver, warm, deadline - time.monotonic())
    if answer.level is None:
        return
    route = formulation.route(answer.level)
    value = scaled.value(route)
    known = min(scale * factor, math.inf if best is None else scaled.value(best))
    tolerance = 1e-3 + 1e-8 * value
    if answer.bound > min(value, known) + tolerance:
        raise UnavailableError("the solver's bound is above a legal route, so it is not trusted")
    found = news(route, answer.bound)
    # A proof at a scale far above the optimum is too coarse; the caller then asks again.
    fine = scaled.granularity >= 1 or value >= scale * factor / 100 or not value
    if answer.optimal and value - answer.bound <= tolerance and fine:
        found = found._replace(bound=problem.value(found.route(problem)))
    yield found


def _fix_by_reduced_cost(model: Any, gap: float) -> None:
    """Close each variable at 0 that would lift the relaxation past a known route if it were 1."""
    dear = [each for each in model.vars if each.ub == 1 and each.rc > gap * (1 + 1e-6) + 1e-2]
    for each in dear:
        each.ub = 0


def _places(problem: Problem, route: Route) -> list[tuple[int, int]]:
    return [(mode.operation, problem.modes[mode.operation].index(mode)) for mode in route]
