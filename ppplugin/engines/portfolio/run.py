"""Lets the search and the prover work side by side until a proof, or the end of the budget."""

import contextlib

from ppplugin.engines import tuning
from ppplugin.engines.arrays import Arrays
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.portfolio.prover import Prover
from ppplugin.engines.problem import Problem
from ppplugin.engines.search.runs import Search
from ppplugin.engines.turns import SECOND, Activity, Turns
from ppplugin.settings import SolveSettings


def solve_large(
    problem: Problem, settings: SolveSettings, incumbent: Incumbent, threads: int
) -> None:
    """Improve the incumbent's route and bound."""
    assert incumbent.route is not None
    arrays = Arrays(problem)
    size = len(problem.operations)
    work = tuning.SECONDS_AT_100 * SECOND * min(max(size / 100, 0.1), 16) ** 0.5
    exact = settings.engine == "exact"
    turns = Turns(incumbent, work * (tuning.EXACT_FACTOR if exact else 1), threads)
    search = Search(arrays, turns, incumbent.route, settings.seed)
    prover = Prover(arrays, incumbent, turns, settings)
    with contextlib.closing(prover.run()) as proving, turns:
        cores, lanes = _lanes(search, turns, size)
        turns.take(_shares(lanes, cores, cores))
        incumbent.submit(search.collect())
        is_proving = True
        # The exact engine ends with its prover, once the search has had its small share.
        search_until = 1 - tuning.EXACT_SEARCH_SHARE if exact else 0
        while turns.left > (0 if is_proving else search_until) and not incumbent.proven:
            # The prover has one core to itself while it has work, or half of the only one.
            free = max(cores - 1, 0.5) if is_proving else cores
            searching = _shares(lanes, free, cores)
            if is_proving:
                is_proving = proving not in turns.take([(proving, min(free, 1.0)), *searching])
            else:
                turns.take(searching)
            incumbent.submit(search.collect())
            while prover.hints:
                search.hint(prover.hints.pop(0), len(searching))


def _lanes(search: Search, turns: Turns, size: int) -> tuple[int, list[Activity]]:
    """Return the number of cores to plan for, and the search's lanes.

    Without a time limit neither depends on the computer, so that the route does not either.
    """
    if turns.timed:
        return turns.threads, [search.new_lane() for _ in range(turns.threads)]
    return 2, [search.new_lane() for _ in range(4 if size <= tuning.MOST_FOR_FOUR_LANES else 2)]


def _shares(lanes: list[Activity], free: float, cores: int) -> list[tuple[Activity, float]]:
    """Share the free cores equally among as many lanes as they can keep busy."""
    active = lanes[: max(round(len(lanes) * free / cores), 1)]
    return [(lane, free / len(active)) for lane in active]
