"""Lets the search and the prover work side by side until a proof, or the end of the budget."""

import contextlib

from ppplugin.cores import usable_cores
from ppplugin.engines.large.arrays import Arrays
from ppplugin.engines.large.prover import Prover
from ppplugin.engines.large.search import Search
from ppplugin.engines.large.turns import SECOND, Turns
from ppplugin.engines.large.warm_up import ensure_compiled
from ppplugin.engines.problem import Problem
from ppplugin.engines.race import Race
from ppplugin.settings import SolveSettings

_SECONDS_AT_100 = 8.0
_MOST_THREADS = 16
_EXACT_PATIENCE = 12


def solve_large(problem: Problem, settings: SolveSettings, race: Race) -> None:
    """Improve the race's route and bound."""
    assert race.route is not None
    threads = min(settings.threads or _MOST_THREADS, usable_cores(), _MOST_THREADS)
    ensure_compiled(race, threads)
    arrays = Arrays(problem)
    size = len(problem.operations)
    work = _SECONDS_AT_100 * SECOND * min(max(size / 100, 0.1), 16) ** 0.5
    exact = settings.engine == "exact"
    with contextlib.ExitStack() as stack:
        turns = Turns(race, work * (_EXACT_PATIENCE if exact else 1), threads)
        search = Search(arrays, turns, race.route, settings.seed)
        prover = Prover(arrays, race, turns, settings)
        proving = stack.enter_context(contextlib.closing(prover.run()))
        stack.enter_context(turns)
        cores = threads if turns.timed else 2
        lanes = [
            search.new_lane() for _ in range(cores if turns.timed else 4 if size <= 150 else 2)
        ]
        turns.take([(lane, cores / len(lanes)) for lane in lanes])
        race.offer(search.collect())
        busy = True
        while turns.left > 0 and not race.proven and (busy or not exact or turns.left > 0.95):
            # The prover has one core to itself while it has work, or half of the only one.
            free = max(cores - 1, 0.5) if busy else cores
            active = lanes[: max(round(len(lanes) * free / cores), 1)]
            shares = [(proving, min(free, 1.0))] if busy else []
            if proving in turns.take([*shares, *((lane, free / len(active)) for lane in active)]):
                busy = False
            race.offer(search.collect())
            while prover.hints:
                search.hint(prover.hints.pop(0), len(active))
