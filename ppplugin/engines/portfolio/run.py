"""Lets the search and the prover work side by side until a proof, or the end of the budget."""

import contextlib

from ppplugin.engines import tuning
from ppplugin.engines.arrays import Arrays
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.portfolio.prover import Prover
from ppplugin.engines.problem import Problem
from ppplugin.engines.search.runs import Search
from ppplugin.engines.turns import SECOND, Turns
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
    with contextlib.ExitStack() as stack:
        turns = Turns(incumbent, work * (tuning.EXACT_FACTOR if exact else 1), threads)
        search = Search(arrays, turns, incumbent.route, settings.seed)
        prover = Prover(arrays, incumbent, turns, settings)
        proving = stack.enter_context(contextlib.closing(prover.run()))
        stack.enter_context(turns)
        cores = threads if turns.timed else 2
        counted = 4 if size <= tuning.MOST_FOR_FOUR_LANES else 2
        lanes = [search.new_lane() for _ in range(cores if turns.timed else counted)]
        turns.take([(lane, cores / len(lanes)) for lane in lanes])
        incumbent.submit(search.collect())
        busy = True
        until = 1 - tuning.EXACT_SEARCH_SHARE if exact else 0
        while turns.left > (0 if busy else until) and not incumbent.proven:
            # The prover has one core to itself while it has work, or half of the only one.
            free = max(cores - 1, 0.5) if busy else cores
            active = lanes[: max(round(len(lanes) * free / cores), 1)]
            shares = [(proving, min(free, 1.0))] if busy else []
            if proving in turns.take([*shares, *((lane, free / len(active)) for lane in active)]):
                busy = False
            incumbent.submit(search.collect())
            while prover.hints:
                search.hint(prover.hints.pop(0), len(active))
