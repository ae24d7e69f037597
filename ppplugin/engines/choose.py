"""Runs the engine that the settings name."""

from ppplugin.engines.exact import solve_small
from ppplugin.engines.first_route import first_route
from ppplugin.engines.problem import ROOT, Problem
from ppplugin.engines.race import Race
from ppplugin.settings import SolveSettings

_SECONDS_TO_LOAD = 0.25


def run_engine(problem: Problem, settings: SolveSettings, race: Race) -> None:
    """Leave the best route and bound in the race. An engine is imported only if it is needed."""
    race.engine = "search" if settings.engine == "auto" else settings.engine
    race.raise_bound(problem.least_in_link[ROOT])
    if not problem.fewest_steps[ROOT]:
        race.offer([])
    elif settings.engine == "milp":
        from ppplugin.engines.milp.engine import run_milp

        run_milp(problem, settings.solver, race)
    elif settings.engine == "search" or not solve_small(problem, race):
        race.offer(first_route(problem))
        race.report()
        if not race.proven and race.remaining > _SECONDS_TO_LOAD:
            from ppplugin.engines.large.run import solve_large

            solve_large(problem, settings, race)
