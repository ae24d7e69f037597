"""Runs the engine that the settings name."""

from ppplugin.engines import tuning
from ppplugin.engines.dp.plain import ProgrammeFor, solve_small
from ppplugin.engines.first_route import first_route
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.problem import ROOT, Problem
from ppplugin.settings import SolveSettings


def run_engine(
    problem: Problem,
    settings: SolveSettings,
    incumbent: Incumbent,
    programme_for: ProgrammeFor | None = None,
) -> None:
    """Leave the best route and bound in the incumbent. An engine is imported when needed."""
    incumbent.engine = "search" if settings.engine == "auto" else settings.engine
    incumbent.raise_bound(problem.least_in_link[ROOT])
    if not problem.fewest_steps[ROOT]:
        incumbent.submit([])
    elif settings.engine == "milp":
        from ppplugin.engines.milp.engine import run_milp

        run_milp(problem, settings.solver, incumbent)
    elif settings.engine == "search" or not solve_small(problem, incumbent, programme_for):
        incumbent.submit(first_route(problem))
        incumbent.report()
        if not incumbent.proven and incumbent.remaining > tuning.SECONDS_TO_LOAD:
            from ppplugin.engines.portfolio.run import solve_large

            solve_large(problem, settings, incumbent)
