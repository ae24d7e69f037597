"""Raises the bound step by step, cheapest means first, until it meets the best route."""

import contextlib
import math
import time
from collections import Counter
from collections.abc import Iterator

from ppplugin.engines import tuning
from ppplugin.engines.arrays import Arrays
from ppplugin.engines.bounds.flow import flow_bounds
from ppplugin.engines.bounds.forced_visits import forced_visits
from ppplugin.engines.bounds.relaxation import ALL_ROUTES, Relaxation
from ppplugin.engines.compiled.tables import Floats, Ints
from ppplugin.engines.dp.labelling import Labelling
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.milp.engine import milp_steps, model_size
from ppplugin.engines.portfolio.itineraries import Itineraries
from ppplugin.engines.problem import Route
from ppplugin.engines.turns import PIECE, SECOND, Activity, Turns
from ppplugin.errors import UnavailableError
from ppplugin.io.child import Child
from ppplugin.model.graph import bits
from ppplugin.settings import SolveSettings

_SOLVER_PATIENCE_SECONDS = 120


class Prover:
    """`hints` gathers routes for the search to start from."""

    def __init__(
        self, arrays: Arrays, incumbent: Incumbent, turns: Turns, settings: SolveSettings
    ) -> None:
        self._arrays, self._incumbent = arrays, incumbent
        self._turns, self._settings = turns, settings
        self.hints: list[Route] = []

    def run(self) -> Activity:
        """All the steps that the engine allows."""
        arrays, incumbent, work = self._arrays, self._incumbent, self._turns.work
        exact = self._settings.engine != "search"
        relaxation = Relaxation(arrays, incumbent, 1)
        yield 2000 * arrays.tables.depot
        rounds = int(work * tuning.ROOT_SHARE / relaxation.round_work)
        rounds = min(max(rounds, tuning.FEWEST_ROOT_ROUNDS), tuning.FULL_ROUNDS)
        multipliers = relaxation.no_multipliers
        incumbent.raise_bound((yield from relaxation.bound(ALL_ROUTES, multipliers, rounds // 5)))
        labelling, set_aside = Labelling(arrays, incumbent), None
        if exact and self._looks_finishable() and not incumbent.proven:
            yield from labelling.begin(relaxation, ALL_ROUTES)
            yield from self._close_all(labelling, work * tuning.FIRST_DP_SHARE, patience=0)
            if labelling.progress > tuning.PROMISING_PROGRESS:
                labelling, set_aside = Labelling(arrays, incumbent), labelling
        if incumbent.proven:
            return

        visits = yield from forced_visits(arrays, work * tuning.ROOT_SHARE)
        incumbent.raise_bound(
            (yield from relaxation.bound(ALL_ROUTES, multipliers, rounds, visits))
        )
        multipliers = relaxation.multipliers()
        self.hints.append(relaxation.suggestion())
        has_itineraries = Itineraries.suit(arrays, visits)
        if not (has_itineraries or arrays.uniform):
            yield from self._beam(labelling, relaxation)
        if not arrays.uniform and set_aside and not incumbent.proven:
            budget = self._turns.left * work * tuning.SECOND_DP_SHARE
            patience = tuning.DP_PATIENCE if self._flows() > tuning.MOST_QUICK_FLOWS else 0
            yield from self._close_all(set_aside, budget, patience)
        if not arrays.uniform and not incumbent.proven:
            yield from self._flow_bound(relaxation, multipliers, visits)
        if has_itineraries:
            tree, hint = Itineraries(arrays, incumbent, multipliers, visits), self.hints.append
            yield from tree.refine(min(work * tuning.FIRST_TREE_SHARE, SECOND), hint)
            yield from tree.scout(min(work * tuning.SCOUT_SHARE, 3 * SECOND), hint)
            yield from tree.refine(self._turns.left * work * tuning.TREE_SHARE, hint)
            if exact and not incumbent.proven:
                yield from tree.close(labelling, self._turns.left * work * tuning.CLOSING_SHARE)
                self._credit("exact")
        if self._settings.engine == "exact" and not set_aside and not incumbent.proven:
            yield from relaxation.bound(ALL_ROUTES, multipliers, rounds)
            yield from labelling.begin(relaxation, ALL_ROUTES)
            set_aside = labelling
        if set_aside and not incumbent.proven:
            yield from self._close_all(set_aside, math.inf)
        if self._settings.engine == "auto" and self._turns.timed and not incumbent.proven:
            yield from self._milp()

    def _credit(self, engine: str) -> None:
        if self._incumbent.proven:
            self._incumbent.engine = engine

    def _looks_finishable(self) -> bool:
        """Operations with equally many predecessors are unordered, and k of them make 2^k sets."""
        problem = self._arrays.problem
        depths = Counter(
            (problem.before[j] & problem.certain).bit_count() for j in bits(problem.certain)
        )
        return max(depths.values(), default=0) <= tuning.MOST_UNORDERED

    def _close_all(
        self, labelling: Labelling, budget: float, patience: float = tuning.DP_PATIENCE
    ) -> Activity:
        if (yield from labelling.search(budget, patience=patience)):
            self._incumbent.prove("exact")

    def _beam(self, labelling: Labelling, relaxation: Relaxation) -> Activity:
        """Ever wider beam searches, for as long as they keep up with the best route."""
        incumbent, turns = self._incumbent, self._turns
        width, before = tuning.FIRST_WIDTH, math.inf
        tables = self._arrays.tables
        if 12 * width * tables.size * tables.depot > turns.work * tuning.BEAM_SHARE:
            return  # Even the narrowest might not get through.
        while not incumbent.proven:
            spent = 0
            yield from labelling.begin(relaxation, ALL_ROUTES, width)
            for work in labelling.search(turns.left * turns.work * tuning.BEAM_SHARE):
                spent += work
                yield work
            if labelling.found is None:
                return
            if (value := incumbent.problem.value(labelling.found)) <= incumbent.value:
                self.hints.append(labelling.found)
            growth = min(turns.left * turns.work * tuning.BEAM_SHARE / spent, tuning.WIDENING)
            lags = value > incumbent.value * (1 + tuning.BEAM_MARGIN / math.sqrt(width))
            if lags or growth < 1.5 or (width >= tuning.SETTLED_WIDTH and value >= before):
                return
            width, before = int(width * growth), value

    def _flows(self) -> int:
        """About the size of the flow bound's model."""
        on_machine = self._arrays.problem.on_machine
        return int(self._arrays.moves.sum()) + 4 * sum(each.bit_count() for each in on_machine)

    def _flow_bound(self, relaxation: Relaxation, multipliers: Floats, visits: Ints) -> Activity:
        arrays, incumbent, turns = self._arrays, self._incumbent, self._turns
        problem, flows = arrays.problem, self._flows()
        if flows > tuning.MOST_FLOWS:
            return
        # Counted work has to stand in for the solver's time, which cannot be counted.
        round_work = 30_000 * flows + 3_000 * len(problem.machines) * arrays.tables.size
        rounds = 100 if turns.timed else min(int(turns.work / 3 / round_work), 30)
        share = turns.work / SECOND * tuning.FLOW_SHARE
        until = time.monotonic() + (share if turns.timed else _SOLVER_PATIENCE_SECONDS)
        whole = turns.timed and 2 * len(problem.machines) > arrays.tables.size
        tour = relaxation.tour(multipliers, visits)
        with (
            self._optional("the flow bound"),
            Child().start(flow_bounds, problem, tour, incumbent.value, rounds, whole) as process,
        ):
            while not process.finished and not incumbent.proven:
                if time.monotonic() > until:
                    if turns.timed:
                        return
                    raise UnavailableError("the solver did not answer in time")
                for bound in process.receive(PIECE / SECOND):
                    incumbent.raise_bound(bound)
                    yield round_work
                    if incumbent.proven:
                        return
                yield 0

    def _milp(self) -> Activity:
        problem = self._arrays.problem
        if (
            not self._arrays.uniform
            and model_size(problem) <= tuning.MOST_FOR_MILP
            and self._incumbent.remaining > 2
        ):
            with (
                self._optional("the MILP"),
                contextlib.closing(
                    milp_steps(problem, self._settings.solver, self._incumbent)
                ) as steps,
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
            self._incumbent.notes.append(f"{what} was left out: {error}")
