"""Solves a python-mip model with CBC or Gurobi. This runs in the solver's process."""

import contextlib
import gc
import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from ppplugin.errors import UnavailableError
from ppplugin.settings import Solver

# Variables with their values in a known solution.
Start: TypeAlias = Sequence[tuple[Any, float]]


class Answer(NamedTuple):
    """`level` gives a variable's value, and is None if no solution was found.

    `dual` gives the dual value of a row, if the model has no whole-number variables.
    """

    level: Callable[[Any], float] | None
    bound: float = 0.0
    optimal: bool = False
    dual: Callable[[Any], float] = lambda row: 0.0


def new_model() -> Any:
    """Make an empty, silent model on CBC. By default python-mip would pick any Gurobi, and fail."""
    import mip

    # An earlier model that is collected during a call of CBC would wait forever for cffi's lock.
    gc.collect()
    model = mip.Model("ppplugin", solver_name=mip.CBC)
    model.verbose = 0
    model.threads = 1
    return model


def minimise(
    model: Any, solver: Solver, start: Start | None, seconds: float, nodes: int | None = None
) -> Answer:
    """Solve until the proof, or until the seconds or the nodes of the search tree are used up."""
    return (_gurobi if solver == "gurobi" else _cbc)(model, start, seconds, nodes)


def write_model(model: Any, suffix: str) -> bytes:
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


def _cbc(model: Any, start: Start | None, seconds: float, nodes: int | None) -> Answer:
    import mip

    model.max_mip_gap = 0.0
    if start:
        model.start = start
    began = time.monotonic()
    status = model.optimize(max_seconds=max(seconds, 0.01), max_nodes=nodes or mip.INT_MAX)
    if status not in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE):
        return Answer(None)
    optimal = status == mip.OptimizationStatus.OPTIMAL and time.monotonic() - began < seconds
    # Stopped by the clock in the middle of a relaxation, CBC can give its own route as the bound.
    sound = optimal or model.objective_bound < model.objective_value - 1e-3
    bound = model.objective_value if optimal else model.objective_bound if sound else -math.inf
    return Answer(lambda variable: variable.x, bound, optimal, lambda row: row.pi)


def _gurobi(model: Any, start: Start | None, seconds: float, nodes: int | None) -> Answer:
    """Solve the model with Gurobi, by way of an LP file.

    python-mip's own interface to Gurobi does not load with the licence that gurobipy ships.
    """
    import gurobipy

    write_model(model, ".lp")
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as environment:
            solver = gurobipy.read("model.lp", environment)
            solver.Params.TimeLimit = max(seconds, 0.0)
            solver.Params.NodeLimit = nodes or math.inf
            solver.Params.MIPGap, solver.Params.MIPGapAbs = 0.0, 1e-6
            named = {variable.VarName: variable for variable in solver.getVars()}
            for variable, value in start or ():
                named[variable.name].Start = value
            solver.optimize()
            return _gurobi_answer(solver, solver.Status == gurobipy.GRB.OPTIMAL)
    except gurobipy.GurobiError as error:
        if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise UnavailableError(
                f"the model has {model.num_cols:,} variables and {model.num_rows:,} rows, too large"
                " for this Gurobi licence; use a full licence, or --solver cbc"
            ) from None
        raise UnavailableError(f"Gurobi cannot run ({error}); use --solver cbc") from None


def _gurobi_answer(solver: Any, optimal: bool) -> Answer:
    """Copy the solution out of Gurobi's model, which ends with its environment."""
    if not solver.SolCount:
        return Answer(None)
    levels = {variable.VarName: variable.X for variable in solver.getVars()}
    duals = {} if solver.IsMIP else {row.ConstrName: row.Pi for row in solver.getConstrs()}
    bound = solver.ObjVal if optimal else solver.ObjBound
    return Answer(lambda each: levels[each.name], bound, optimal, lambda row: duals[row.name])
