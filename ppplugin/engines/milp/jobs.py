"""What runs in the solver's process. Importing this module does not load a solver."""

import math
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from ppplugin.engines import tuning
from ppplugin.engines.milp.scaling import rescaled, safe_bound
from ppplugin.engines.milp.solvers import Answer, minimise, write_model
from ppplugin.engines.problem import Problem, Route
from ppplugin.errors import UnavailableError
from ppplugin.settings import Solver

if TYPE_CHECKING:
    from ppplugin.engines.milp.formulation import Formulation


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

    scaled, factor = rescaled(problem, scale)
    formulation = Formulation(scaled)
    best = News(_places(problem, start), 0.0).route(scaled) if start else None
    if solver == "gurobi":
        # A licence that is too small says so before any work.
        minimise(formulation.model, solver, None, 0.0)
    for rounded, bound in _relaxed_solutions(formulation):
        if best is None or scaled.value(rounded) < scaled.value(best):
            best = rounded
        yield News(_places(scaled, best), safe_bound(bound) / factor)
        _fix_by_reduced_cost(formulation.model, scaled.value(best) - bound)
        if time.monotonic() > deadline - seconds / 3 or solver == "gurobi":
            break
    answer = _branch_and_bound(formulation, scaled, solver, best, deadline)
    if answer.level is None:
        return
    route = formulation.route(answer.level)
    found = News(_places(scaled, route), safe_bound(answer.bound) / factor)
    if _is_proof(answer, scaled, route, best, scale * factor):
        found = found._replace(bound=problem.value(found.route(problem)))
    yield found


def _relaxed_solutions(formulation: "Formulation") -> Iterator[tuple[Route, float]]:
    """Add path rows round by round, and yield a route near each solution, with its bound."""
    from ppplugin.engines.milp.paths import tighten

    demands = [*formulation.demands()]
    for bound in tighten(formulation.model, formulation.flows, demands, tuning.ROUNDS_OF_PATH_ROWS):
        yield formulation.route(lambda variable: variable.x), bound


def _branch_and_bound(
    formulation: "Formulation", scaled: Problem, solver: Solver, best: Route | None, deadline: float
) -> Answer:
    """Solve the model in whole numbers, starting from the best route if there is one."""
    model, start = formulation.model, None if best is None else formulation.start(best)
    # Where every route's value is a whole number, a gap below 1 is a proof.
    model.max_mip_gap_abs = 0.99 if scaled.granularity >= 1 else 1e-6
    # CBC's own cuts and preprocessing take longer on this model than they save.
    model.cuts = model.preprocess = model.pump_passes = 0
    return minimise(model, solver, start, deadline - time.monotonic())


def _is_proof(
    answer: Answer, scaled: Problem, route: Route, best: Route | None, scale: float
) -> bool:
    """Return whether an answer proves its route. A bound above any legal route is an error."""
    value = scaled.value(route)
    least_known = min(value, scale, math.inf if best is None else scaled.value(best))
    tolerance = 1e-3 + 1e-8 * value
    if answer.bound > least_known + tolerance:
        raise UnavailableError("the solver's bound is above a legal route, so it is not trusted")
    # A proof at a scale far above the optimum is too coarse; the caller then asks again.
    is_fine = scaled.granularity >= 1 or value >= scale / 100 or not value
    return answer.optimal and value - answer.bound <= tolerance and is_fine


def _fix_by_reduced_cost(model: Any, gap: float) -> None:
    """Close each variable at 0 that would lift the relaxation past a known route if it were 1."""
    dear = [each for each in model.vars if each.ub == 1 and each.rc > gap * (1 + 1e-6) + 1e-2]
    for each in dear:
        each.ub = 0


def _places(problem: Problem, route: Route) -> list[tuple[int, int]]:
    return [(mode.operation, problem.modes[mode.operation].index(mode)) for mode in route]
