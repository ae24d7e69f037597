"""What runs in the solver's process. Importing this module does not load a solver."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ppplugin.engines import tuning
from ppplugin.engines.milp.scaling import rescaled, safe_bound
from ppplugin.engines.problem import Problem, Route
from ppplugin.errors import UnavailableError
from ppplugin.settings import Solver


class News(NamedTuple):
    """A route as the place of each mode in `Problem.modes`, and a bound."""

    places: list[tuple[int, int]]
    bound: float

    def route(self, problem: Problem) -> Route:
        """The route, in the problem's own values."""
        return [problem.modes[j][k] for j, k in self.places]


class _Answer(NamedTuple):
    level: Callable[[Any], float] | None
    bound: float
    optimal: bool


def export(problem: Problem, suffix: str) -> Iterator[bytes]:
    """The model as an LP or an MPS file."""
    from ppplugin.engines.milp.formulation import Formulation

    yield _write_model(Formulation(problem).model, suffix)


def _write_model(model: Any, suffix: str) -> bytes:
    """Write the model into the scratch folder, and return it. CBC ignores a write that fails."""
    import gzip
    import zlib

    with contextlib.suppress(OSError, EOFError, ValueError, zlib.error):
        model.write(f"model{suffix}")
        # CBC may add to the name, and compress.
        (written,) = Path().glob("model*")
        data = written.read_bytes()
        data = gzip.decompress(data) if written.suffix == ".gz" else data
        if data.rstrip().endswith((b"\nEnd", b"\nENDATA")):
            return data
    raise UnavailableError(
        f"{Path.cwd().parent}: the model could not be written whole to this temporary folder;"
        " make room there, or name another in TMPDIR"
    )


def solve(
    problem: Problem, solver: Solver, start: Route | None, scale: float, seconds: float
) -> Iterator[News]:
    """Routes and bounds as they are found. `scale` is the value of some legal route."""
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
        _gurobi(model, None, 0.0)  # A licence that is too small says so before any work is done.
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
    answer = (_gurobi if solver == "gurobi" else _cbc)(model, warm, deadline - time.monotonic())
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


def _cbc(model: Any, start: list[tuple[Any, float]] | None, seconds: float) -> _Answer:
    import mip

    # CBC's own cuts and preprocessing take longer on this model than they save.
    model.cuts = model.preprocess = model.pump_passes = 0
    model.max_mip_gap = 0.0
    if start:
        model.start = start
    began = time.monotonic()
    status = model.optimize(max_seconds=max(seconds, 0.01))
    if status not in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE):
        return _Answer(None, 0.0, False)
    optimal = status == mip.OptimizationStatus.OPTIMAL and time.monotonic() - began < seconds
    # Stopped by the clock in the middle of a relaxation, CBC can give its own route as the bound.
    sound = optimal or model.objective_bound < model.objective_value - 1e-3
    bound = model.objective_value if optimal else model.objective_bound if sound else 0.0
    return _Answer(lambda variable: variable.x, bound, optimal)


def _gurobi(model: Any, start: list[tuple[Any, float]] | None, seconds: float) -> _Answer:
    """python-mip's own interface does not load with gurobipy's licence, so go through a file."""
    import gurobipy

    _write_model(model, ".lp")
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as environment:
            solver = gurobipy.read("model.lp", environment)
            solver.Params.TimeLimit = max(seconds, 0.0)
            solver.Params.MIPGap, solver.Params.MIPGapAbs = 0.0, 1e-6
            named = {variable.VarName: variable for variable in solver.getVars()}
            for variable, value in start or ():
                named[variable.name].Start = value
            solver.optimize()
            if not solver.SolCount:
                return _Answer(None, 0.0, False)
            levels = {name: variable.X for name, variable in named.items()}
            optimal = solver.Status == gurobipy.GRB.OPTIMAL
            bound = solver.ObjVal if optimal else max(solver.ObjBound, 0.0)
            return _Answer(lambda variable: levels[variable.name], bound, optimal)
    except gurobipy.GurobiError as error:
        if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise UnavailableError(
                f"the model has {model.num_cols:,} variables and {model.num_rows:,} rows, too large"
                " for this Gurobi licence; use a full licence, or --solver cbc"
            ) from None
        raise UnavailableError(f"Gurobi cannot run ({error}); use --solver cbc") from None
