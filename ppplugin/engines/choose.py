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
    """Whether the plain DP listed its states, and valued them, in these shares of the time."""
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
    from ppplugin.engines.preparing import compiled_search, is_search_loaded
    from ppplugin.engines.search.plain import search_plainly

    incumbent.submit(first_route(problem))
    incumbent.raise_bound(entry_bound(problem))
    incumbent.report()
    threads = min(settings.threads or tuning.MOST_THREADS, usable_cores(), tuning.MOST_THREADS)
    hindrance = None
    needed = tuning.SECONDS_TO_START if is_search_loaded() else tuning.SECONDS_TO_LOAD
    while not incumbent.proven and incumbent.remaining > needed:
        try:
            solve_large = compiled_search(incumbent, threads)
        except UnavailableError as error:
            hindrance = str(error)
        else:
            solve_large(problem, settings, incumbent, threads)
            return
        if not _solved_plainly(programme, incumbent, tuning.RESUMED_PLAIN_SHARES):
            # A long limit may see the end of the compile.
            search_plainly(incumbent, settings.seed, tuning.SECONDS_OF_PLAIN_SEARCH)
        if incumbent.remaining == math.inf:
            break
    if hindrance is None:
        if not (incumbent.proven or _solved_plainly(programme, incumbent, (0.5, 0.5))):
            search_plainly(incumbent, settings.seed, tuning.SECONDS_TO_LOAD)
    elif not incumbent.proven:
        incumbent.notes.append(
            f"a slower search was used, so a better route may exist: {hindrance}"
        )
