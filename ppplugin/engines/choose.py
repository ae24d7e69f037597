"""Runs the engine that the settings name. Each engine is imported only when it is needed."""

import math
import time

from ppplugin.engines import tuning
from ppplugin.engines.dp.plain import Programme, ProgrammeFor
from ppplugin.engines.first_route import first_route
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.problem import ROOT, Problem
from ppplugin.errors import UnavailableError
from ppplugin.io.cores import usable_cores
from ppplugin.settings import SolveSettings


def run_engine(
    problem: Problem,
    settings: SolveSettings,
    incumbent: Incumbent,
    programme_for: ProgrammeFor | None = None,
) -> None:
    """Leave the best route and bound in the incumbent."""
    incumbent.engine = "search" if settings.engine == "auto" else settings.engine
    incumbent.raise_bound(problem.least_in_link[ROOT])
    if not problem.fewest_steps[ROOT]:
        incumbent.submit([])
    elif settings.engine == "milp":
        from ppplugin.engines.milp.engine import run_milp
        from ppplugin.engines.search.plain import search_plainly

        # A good first route lets the solver close many variables.
        incumbent.submit(first_route(problem))
        seconds = min((len(problem.operations) / 20) ** 2, 1.0, incumbent.remaining / 10)
        search_plainly(incumbent, settings.seed, seconds)
        run_milp(problem, settings.solver, incumbent)
    else:
        programme = None if settings.engine == "search" else (programme_for or Programme)(problem)
        if not _solved_plainly(programme, incumbent, tuning.FIRST_PLAIN_SHARES):
            _solve_large(problem, settings, incumbent, programme)


def _solved_plainly(
    programme: Programme | None, incumbent: Incumbent, shares: tuple[float, float]
) -> bool:
    """Try to prove the optimum with the plain DP, and return whether that succeeded.

    `shares` are the parts of the remaining time by which it must have listed its states, and valued
    them.
    """
    explored, evaluated = (time.monotonic() + each * incumbent.remaining for each in shares)
    if not (programme and programme.explore(explored) and programme.evaluate(evaluated)):
        return False
    if (route := programme.best_route()) is not None:
        incumbent.submit(route)
        incumbent.prove("exact")
    return incumbent.proven


def _solve_large(
    problem: Problem, settings: SolveSettings, incumbent: Incumbent, programme: Programme | None
) -> None:
    from ppplugin.engines.bounds.entries import entry_bound

    incumbent.submit(first_route(problem))
    incumbent.raise_bound(entry_bound(problem))
    incumbent.report()
    hindrance = _run_compiled(problem, settings, incumbent, programme)
    if hindrance and not incumbent.proven:
        incumbent.notes.append(
            f"a slower search was used, so a better route may exist: {hindrance}"
        )


def _run_compiled(
    problem: Problem, settings: SolveSettings, incumbent: Incumbent, programme: Programme | None
) -> str | None:
    """Run the compiled engines, and plain ones until those are there.

    Returns why the compiled ones never ran, if they did not.
    """
    from ppplugin.engines import preparing
    from ppplugin.engines.search.plain import search_plainly

    def work_plainly(shares: tuple[float, float], seconds: float) -> None:
        if not (incumbent.proven or _solved_plainly(programme, incumbent, shares)):
            search_plainly(incumbent, settings.seed, seconds)

    threads = min(settings.threads or tuning.MOST_THREADS, usable_cores(), tuning.MOST_THREADS)
    is_loaded = preparing.is_search_loaded()
    hindrance = preparing.NOT_LOADED
    needed = tuning.SECONDS_TO_START if is_loaded else tuning.SECONDS_TO_LOAD
    # The first wait is enough for a usual start. Later ones share the time with the plain search.
    patience = min(tuning.FIRST_WAIT, incumbent.remaining - 2 * tuning.SECONDS_TO_START)
    while not incumbent.proven and incumbent.remaining > needed:
        try:
            solve_large = preparing.compiled_search(incumbent, threads, patience)
        except preparing.StillLoadingError:
            work_plainly(tuning.LOADING_PLAIN_SHARES, tuning.SECONDS_BETWEEN_WAITS)
            hindrance = preparing.why_not_loaded()
            patience = min(tuning.LATER_WAIT, incumbent.remaining / 3)
        except UnavailableError as error:
            hindrance = str(error)
            # A long limit may see the end of the compile.
            work_plainly(tuning.RESUMED_PLAIN_SHARES, tuning.SECONDS_OF_PLAIN_SEARCH)
            if incumbent.remaining == math.inf:
                return hindrance
        else:
            solve_large(problem, settings, incumbent, threads)
            return None
    work_plainly(tuning.LAST_PLAIN_SHARES, tuning.SECONDS_TO_LOAD)
    return hindrance
