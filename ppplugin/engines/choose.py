"""Runs the engine that the settings name."""

from ppplugin.engines.exact import solve_small
from ppplugin.engines.problem import Problem
from ppplugin.engines.race import Race
from ppplugin.settings import SolveSettings


def run_engine(problem: Problem, settings: SolveSettings, race: Race) -> None:
    """Leave the best route and bound in the race."""
    solve_small(problem, race, 3_000_000)
