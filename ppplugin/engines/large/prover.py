"""Raises the bound step by step, cheapest means first, until it meets the best route."""

import contextlib
import math
import time
from collections import Counter
from collections.abc import Iterator

from ppplugin.engines.compiled.tables import Floats, Ints
from ppplugin.engines.large.arrays import Arrays
from ppplugin.engines.large.closing import Closer
from ppplugin.engines.large.itineraries import Itineraries
from ppplugin.engines.large.relaxation import ALL_ROUTES, Relaxation
from ppplugin.engines.large.returns import forced_visits
from ppplugin.engines.large.turns import PIECE, SECOND, Activity, Turns
from ppplugin.engines.milp.engine import milp_steps, model_size
from ppplugin.engines.milp.flow_bound import flow_bounds
from ppplugin.engines.problem import Route
from ppplugin.engines.race import Race
from ppplugin.engines.solver_process import SolverProcess
from ppplugin.errors import UnavailableError
from ppplugin.model.graph import bits
from ppplugin.settings import SolveSettings

_MOST_UNORDERED = 22
_MOST_FLOWS = 60_000
_MOST_FOR_MILP = 6_000
_SOLVER_PATIENCE_SECONDS = 120


class Prover:
    """`hints` gathers routes for the search to start from."""

    def __init__(self, arrays: Arrays, race: Race, turns: Turns, settings: SolveSettings) -> None:
        self._arrays, self._race, self._turns, self._settings = arrays, race, turns, settings
        self.hints: list[Route] = []

    def run(self) -> Activity:
        """All the steps that the engine allows."""
        arrays, race, work = self._arrays, self._race, self._turns.work
        exact = self._settings.engine != "search"
        relaxation = Relaxation(arrays, race, 1)
        yield 2000 * arrays.tables.depot
        closer = Closer(arrays, race) if exact else None
        if closer and self._looks_finishable():
            yield from self._close_all(closer, relaxation, work / 25)
            if race.proven:
                return
        finishable = closer is not None and closer.progress > 0.2

        visits = yield from forced_visits(arrays, work / 12)
        rounds = min(max(int(work / 12 / relaxation.round_work), 30), 1000)
        bound = yield from relaxation.bound(ALL_ROUTES, relaxation.no_prices, rounds, visits)
        race.raise_bound(bound)
        prices = relaxation.prices()
        if not arrays.uniform and not race.proven:
            yield from self._flow_bound(relaxation, prices, visits)
        if Itineraries.suit(arrays, visits):
            itineraries = Itineraries(arrays, race, prices, visits)
            yield from itineraries.refine(min(work / 15, SECOND), self.hints.append)
            yield from itineraries.scout(min(work / 6, 3 * SECOND), self.hints.append)
            yield from itineraries.refine(self._turns.left * work * 0.7, self.hints.append)
            if closer and not race.proven:
                yield from itineraries.close(closer, self._turns.left * work * 0.6)
                self._credit("exact")
        if closer and (finishable or self._settings.engine == "exact") and not race.proven:
            yield from self._close_all(closer, relaxation, math.inf)
        if self._settings.engine == "auto" and self._turns.timed and not race.proven:
            yield from self._milp()

    def _credit(self, engine: str) -> None:
        if self._race.proven:
            self._race.engine = engine

    def _looks_finishable(self) -> bool:
        """Operations with equally many predecessors are unordered, and k of them make 2^k sets."""
        problem = self._arrays.problem
        depths = Counter(
            (problem.before[j] & problem.certain).bit_count() for j in bits(problem.certain)
        )
        return max(depths.values(), default=0) <= _MOST_UNORDERED

    def _close_all(self, closer: Closer, relaxation: Relaxation, budget: float) -> Activity:
        if (yield from closer.close(relaxation, ALL_ROUTES, relaxation.no_prices, budget)):
            self._race.prove("exact")

    def _flow_bound(self, relaxation: Relaxation, prices: Floats, visits: Ints) -> Activity:
        arrays, race, turns = self._arrays, self._race, self._turns
        problem = arrays.problem
        flows = int(arrays.moves.sum()) + 4 * sum(on.bit_count() for on in problem.on_machine)
        if flows > _MOST_FLOWS:
            return
        # Counted work has to stand in for the solver's time, which cannot be counted.
        round_work = 30_000 * flows + 3_000 * len(problem.machines) * arrays.tables.size
        rounds = 100 if turns.timed else min(int(turns.work / 3 / round_work), 30)
        patience = turns.work / SECOND * 0.6 if turns.timed else _SOLVER_PATIENCE_SECONDS
        until = time.monotonic() + patience
        whole = turns.timed and 2 * len(problem.machines) > arrays.tables.size
        tour = relaxation.tour(prices, visits)
        with (
            self._optional("the flow bound"),
            SolverProcess(flow_bounds, problem, tour, race.value, rounds, whole) as process,
        ):
            while not process.finished and not race.proven:
                if time.monotonic() > until:
                    if turns.timed:
                        return
                    raise UnavailableError("the solver did not answer in time")
                for bound in process.receive(PIECE / SECOND):
                    race.raise_bound(bound)
                    yield round_work
                    if race.proven:
                        return
                yield 0

    def _milp(self) -> Activity:
        problem = self._arrays.problem
        if (
            not self._arrays.uniform
            and model_size(problem) <= _MOST_FOR_MILP
            and self._race.remaining > 2
        ):
            with (
                self._optional("the MILP"),
                contextlib.closing(milp_steps(problem, self._settings.solver, self._race)) as steps,
            ):
                for _ in steps:
                    yield 0
            self._credit("milp")

    @contextlib.contextmanager
    def _optional(self, what: str) -> Iterator[None]:
        """A solver's failure costs only a weaker bound."""
        try:
            yield
        except UnavailableError as error:
            self._race.notes.append(f"{what} was left out: {error}")
