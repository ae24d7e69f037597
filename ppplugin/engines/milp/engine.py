"""The MILP engine, as the caller's process sees it."""

from collections.abc import Generator
from importlib.util import find_spec

from ppplugin import limits
from ppplugin.engines.first_route import first_route
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.milp import jobs
from ppplugin.engines.problem import Problem
from ppplugin.errors import Fault, InvalidInputError, UnavailableError, UsageError
from ppplugin.io.child import Child
from ppplugin.model.graph import bits
from ppplugin.settings import Solver

_DEFAULT_SECONDS = 600.0
_GRACE_SECONDS = 0.3


def check_solver(solver: Solver) -> None:
    """Raise `UnavailableError` if the solver is not installed."""
    if solver == "gurobi" and find_spec("gurobipy") is None:
        raise UnavailableError(
            'Gurobi is not installed; install ppplugin with its extra (pip install ".[gurobi]"),'
            " or use --solver cbc"
        )


def check_size(label: str, problem: Problem) -> None:
    """Refuse a model that would take minutes and gigabytes just to build."""
    if (size := model_size(problem)) > limits.MILP_VARIABLES:
        past = f"about {size:,} variables, past the limit of {limits.MILP_VARIABLES:,}"
        raise InvalidInputError(label, [Fault(f"its MILP has {past}; use --engine auto")])


def model_size(problem: Problem) -> int:
    """Estimate how many variables the model has."""
    size = len(problem.operations)
    machines = [len({mode.machine for mode in modes}) for modes in problem.modes]
    if size > 1000:
        return size * size
    flows = sum(
        machines[j] * machines[k] for k in range(size) for j in bits(problem.may_precede[k])
    )
    return size * size + flows


def run_milp(problem: Problem, solver: Solver, incumbent: Incumbent) -> None:
    """Solve until the proof or the time limit."""
    incumbent.limit_to(_DEFAULT_SECONDS)
    for _ in milp_steps(problem, solver, incumbent):
        incumbent.report()


def milp_steps(
    problem: Problem, solver: Solver, incumbent: Incumbent
) -> Generator[None, None, None]:
    """Solve, from the incumbent's route if it has one, yielding about ten times a second."""
    scale = min(incumbent.value, problem.value(first_route(problem)))
    while True:
        seconds = 0.95 * incumbent.remaining - 0.5
        with Child().start(jobs.solve, problem, solver, incumbent.route, scale, seconds) as process:
            while (
                not (process.finished or incumbent.proven) and incumbent.remaining > -_GRACE_SECONDS
            ):
                for news in process.receive(0.1):
                    incumbent.submit(news.route(problem))
                    incumbent.raise_bound(news.bound)
                yield
        if incumbent.proven or incumbent.remaining <= 0 or incumbent.value >= scale / 100:
            return
        scale = incumbent.value


def export_model(label: str, problem: Problem, suffix: str) -> bytes:
    """Have the solver's process write the model, and return the LP or MPS file."""
    check_size(label, problem)
    if not problem.operations:
        raise UsageError(f"{label}: no operation is left to model; lift a restriction")
    with Child().start(jobs.export, problem, suffix) as process:
        for data in process.receive(_DEFAULT_SECONDS):
            return bytes(data)
    raise UnavailableError("the solver did not write the model in time; try a smaller part")
