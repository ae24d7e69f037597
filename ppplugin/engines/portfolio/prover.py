"""Raises the bound step by step, cheapest means first, until it meets the best route."""

import contextlib
import math
import time
from collections import Counter
from collections.abc import Generator, Iterator
from typing import NamedTuple

from ppplugin.engines import tuning
from ppplugin.engines.arrays import Arrays
from ppplugin.engines.bounds.flow import flow_bounds
from ppplugin.engines.bounds.forced_visits import forced_visits
from ppplugin.engines.bounds.relaxation import ALL_ROUTES, Relaxation
from ppplugin.engines.compiled.tables import Floats, Ints
from ppplugin.engines.dp.labelling import Labelling, label_bytes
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


class Root(NamedTuple):
    """The bound on all routes that the later stages start from, with its forced visits."""

    relaxation: Relaxation
    multipliers: Floats
    visits: Ints


class Prover:
    """Works on the proof in stages. `hints` gathers routes for the search to start from."""

    def __init__(
        self, arrays: Arrays, incumbent: Incumbent, turns: Turns, settings: SolveSettings
    ) -> None:
        self._arrays, self._incumbent = arrays, incumbent
        self._turns, self._settings = turns, settings
        self._unfinished_dp: Labelling | None = None
        self._solver_has_failed = False
        self.hints: list[Route] = []

    def run(self) -> Activity:
        """Go through the stages until the best route is proven. Each skips a part it does not suit.

        Every cheap bound comes before the long searches, which may use up the time.
        """
        relaxation = Relaxation(self._arrays, self._incumbent, 1)
        yield 2000 * self._arrays.tables.depot
        rounds = self._root_rounds(relaxation) // 5
        bound = yield from relaxation.bound(ALL_ROUTES, relaxation.no_multipliers, rounds)
        self._incumbent.raise_bound(bound)
        yield from self._try_dp(relaxation)
        if self._incumbent.proven:
            return
        root = yield from self._bound_root(relaxation)
        for stage in (
            self._begin_flow_bound,
            self._search_beams,
            self._resume_dp,
            self._finish_flow_bound,
            self._branch_on_itineraries,
            self._finish_dp,
            self._solve_milp,
        ):
            if not self._incumbent.proven:
                yield from stage(root)

    def _try_dp(self, relaxation: Relaxation) -> Activity:
        """Give the DP a short turn, and keep it for later if it gets far enough."""
        if self._settings.engine == "search" or self._incumbent.proven or self._is_too_loose():
            return
        labelling = self._new_labelling()
        yield from labelling.begin(relaxation, ALL_ROUTES)
        yield from self._run_dp(labelling, self._turns.work * tuning.FIRST_DP_SHARE, patience=0)
        if labelling.progress > tuning.PROMISING_PROGRESS:
            self._unfinished_dp = labelling

    def _bound_root(self, relaxation: Relaxation) -> Generator[int, None, Root]:
        """Count the forced visits, and bound all routes with their help."""
        visits = yield from forced_visits(self._arrays, self._turns.work * tuning.ROOT_SHARE)
        rounds = self._root_rounds(relaxation)
        bound = yield from relaxation.bound(ALL_ROUTES, relaxation.no_multipliers, rounds, visits)
        self._incumbent.raise_bound(bound)
        self.hints.append(relaxation.suggestion())
        return Root(relaxation, relaxation.multipliers(), visits)

    def _begin_flow_bound(self, root: Root) -> Activity:
        """Solve the first few rounds of the flow bound, which bring most of its gain."""
        work = self._turns.work
        if work < tuning.LEAST_WORK_FOR_EARLY_FLOW or not self._has_flow_bound():
            return
        # One solve comes before the first round.
        rounds = int(work * tuning.EARLY_FLOW_SHARE / self._flow_round_work()) - 1
        if rounds >= 0:
            rounds = min(rounds, tuning.EARLY_FLOW_ROUNDS)
            yield from self._run_flow(root, rounds, 2 * tuning.EARLY_FLOW_SHARE)

    def _search_beams(self, root: Root) -> Activity:
        """Run ever wider beam searches, for as long as they keep up with the best route."""
        incumbent, turns, tables = self._incumbent, self._turns, self._arrays.tables
        width, value_before = tuning.FIRST_WIDTH, math.inf
        is_too_large = 12 * width * tables.size * tables.depot > turns.work * tuning.BEAM_SHARE
        if self._arrays.uniform or is_too_large or Itineraries.suit(self._arrays, root.visits):
            return
        labelling = self._new_labelling()
        while not incumbent.proven:
            yield from labelling.begin(root.relaxation, ALL_ROUTES, width)
            search = labelling.search(turns.left * turns.work * tuning.BEAM_SHARE)
            share_used = yield from turns.share_used_by(search)
            if labelling.found is None:
                return
            if (value := incumbent.problem.value(labelling.found)) <= incumbent.value:
                self.hints.append(labelling.found)
            growth = min(turns.left * tuning.BEAM_SHARE / share_used, tuning.WIDENING)
            if growth < 1.5 or not _pays_to_widen(width, value, value_before, incumbent.value):
                return
            width, value_before = int(width * growth), value

    def _resume_dp(self, root: Root) -> Activity:
        """Give the unfinished DP another turn before the long flow bound."""
        if self._unfinished_dp and not self._arrays.uniform:
            budget = self._turns.left * self._turns.work * tuning.SECOND_DP_SHARE
            patience = tuning.DP_PATIENCE if self._flows() > tuning.MOST_QUICK_FLOWS else 0
            yield from self._run_dp(self._unfinished_dp, budget, patience)

    def _finish_flow_bound(self, root: Root) -> Activity:
        """Solve the flow bound as far as it goes, and under a time limit in whole numbers."""
        turns, arrays = self._turns, self._arrays
        if self._has_flow_bound():
            rounds = 100 if turns.timed else min(int(turns.work / 3 / self._flow_round_work()), 30)
            whole = turns.timed and 2 * len(arrays.problem.machines) > arrays.tables.size
            yield from self._run_flow(root, rounds, tuning.FLOW_SHARE, whole)

    def _branch_on_itineraries(self, root: Root) -> Activity:
        """Bound each order of machine visits, and let the DP search those that are left."""
        if not Itineraries.suit(self._arrays, root.visits):
            return
        turns, work, hint = self._turns, self._turns.work, self.hints.append
        tree = Itineraries(self._arrays, self._incumbent, root.multipliers, root.visits)
        yield from tree.refine(min(work * tuning.FIRST_TREE_SHARE, SECOND), hint)
        yield from tree.scout(min(work * tuning.SCOUT_SHARE, 3 * SECOND), hint)
        yield from tree.refine(turns.left * work * tuning.TREE_SHARE, hint)
        if self._settings.engine != "search" and not self._incumbent.proven:
            yield from tree.close(self._new_labelling(), turns.left * work * tuning.CLOSING_SHARE)
            self._credit("exact")

    def _finish_dp(self, root: Root) -> Activity:
        """Run the unfinished DP to its end. The exact engine starts one if there is none."""
        labelling, relaxation = self._unfinished_dp, root.relaxation
        if not labelling and self._settings.engine == "exact":
            yield from relaxation.bound(ALL_ROUTES, root.multipliers, self._root_rounds(relaxation))
            labelling = self._new_labelling()
            yield from labelling.begin(relaxation, ALL_ROUTES)
        if labelling:
            yield from self._run_dp(labelling, math.inf, tuning.DP_PATIENCE)

    def _solve_milp(self, root: Root) -> Activity:
        """Give the rest of a time limit to the MILP, if the part is small and transfers differ."""
        problem, incumbent = self._arrays.problem, self._incumbent
        has_time = self._turns.timed and incumbent.remaining > 2
        if self._settings.engine != "auto" or not has_time or self._arrays.uniform:
            return
        if model_size(problem) <= tuning.MOST_FOR_MILP:
            with (
                self._optional("the MILP"),
                contextlib.closing(milp_steps(problem, self._settings.solver, incumbent)) as steps,
            ):
                for _ in steps:
                    yield 0
            self._credit("milp")

    def _credit(self, engine: str) -> None:
        if self._incumbent.proven:
            self._incumbent.engine = engine

    def _root_rounds(self, relaxation: Relaxation) -> int:
        """Return how many subgradient rounds the bound on all routes gets."""
        rounds = int(self._turns.work * tuning.ROOT_SHARE / relaxation.round_work)
        return min(max(rounds, tuning.FEWEST_ROOT_ROUNDS), tuning.FULL_ROUNDS)

    def _is_too_loose(self) -> bool:
        """Say whether so many operations are unordered that the DP has no chance to finish.

        Operations with equally many predecessors are unordered, and k of them make 2^k sets.
        """
        problem = self._arrays.problem
        depths = Counter(
            (problem.before[j] & problem.certain).bit_count() for j in bits(problem.certain)
        )
        return max(depths.values(), default=0) > tuning.MOST_UNORDERED

    def _new_labelling(self) -> Labelling:
        most_bytes = label_bytes(self._incumbent.remaining, self._turns.threads)
        return Labelling(self._arrays, self._incumbent, most_bytes)

    def _run_dp(self, labelling: Labelling, budget: float, patience: float) -> Activity:
        if (yield from labelling.search(budget, patience=patience)):
            self._incumbent.prove("exact")

    def _has_flow_bound(self) -> bool:
        """Say whether transfers differ, the model is small enough, and the solver works."""
        is_of_use = not self._arrays.uniform and not self._solver_has_failed
        return is_of_use and self._flows() <= tuning.MOST_FLOWS

    def _flows(self) -> int:
        """Estimate the number of variables in the flow bound's model."""
        on_machine = self._arrays.problem.on_machine
        return int(self._arrays.moves.sum()) + 4 * sum(each.bit_count() for each in on_machine)

    def _flow_round_work(self) -> int:
        """Estimate the work of one round of the flow bound, since the solver counts none."""
        machines = len(self._arrays.problem.machines)
        return 30_000 * self._flows() + 3_000 * machines * self._arrays.tables.size

    def _run_flow(self, root: Root, rounds: int, share: float, whole: bool = False) -> Activity:
        """Take the flow bounds from the solver's process, for at most a share of any time limit."""
        incumbent, turns = self._incumbent, self._turns
        seconds = turns.work / SECOND * share if turns.timed else _SOLVER_PATIENCE_SECONDS
        until, round_work = time.monotonic() + seconds, self._flow_round_work()
        tour = root.relaxation.tour(root.multipliers, root.visits)
        job = (flow_bounds, incumbent.problem, tour, incumbent.value, rounds, whole)
        with self._optional("the flow bound"), Child().start(*job) as process:
            while not (process.finished or incumbent.proven or time.monotonic() > until):
                for bound in process.receive(PIECE / SECOND):
                    incumbent.raise_bound(bound)
                    yield round_work
                    if incumbent.proven:
                        return
                yield 0
            if not (process.finished or incumbent.proven or turns.timed):
                raise UnavailableError("the solver did not answer in time")

    @contextlib.contextmanager
    def _optional(self, what: str) -> Iterator[None]:
        """Turn a solver's failure into a warning, since it only leaves the bound weaker."""
        try:
            yield
        except UnavailableError as error:
            self._solver_has_failed = True
            self._incumbent.notes.append(f"{what} was left out: {error}")


def _pays_to_widen(width: int, value: float, value_before: float, best: float) -> bool:
    """Say whether a beam's route is near the best one and, if the beam is wide, still improving."""
    keeps_up = value <= best * (1 + tuning.BEAM_MARGIN / math.sqrt(width))
    return keeps_up and (width < tuning.SETTLED_WIDTH or value < value_before)
