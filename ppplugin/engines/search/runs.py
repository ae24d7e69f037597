"""Many annealing runs that share their best routes."""

import math
import random
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import quantiles

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.arrays import Arrays
from ppplugin.engines.clampings import regrouped
from ppplugin.engines.compiled.tables import MACHINE, Ints, ints
from ppplugin.engines.problem import Route
from ppplugin.engines.search import ruin
from ppplugin.engines.search.anneal import Cooling, anneal
from ppplugin.engines.search.exchanges import anneal_exchanges, build_candidates, new_chain
from ppplugin.engines.search.solution import Solution, new_solution
from ppplugin.engines.turns import PIECE, Activity, Turns

_RUIN = 0
"""A run's method is this, or the most arcs that one of its exchanges has."""
_NANOSECONDS = 2
"""What one unit of the annealer's own count of work takes."""


@dataclass(frozen=True)
class Member:
    """A route as mode numbers, and its value. `method` is set if its run was a trial."""

    value: float
    modes: Ints
    method: int | None = None


class Search:
    """Keeps the best route of each order of machine visits, so that no one order takes over."""

    def __init__(self, arrays: Arrays, turns: Turns, start: Route, seed: int) -> None:
        self._arrays, self._turns, self._seed = arrays, turns, seed
        self.elite = [Member(arrays.problem.value(start), arrays.encode(start))]
        self._outboxes: list[list[Member]] = []
        self._inboxes: list[list[Member]] = []
        self._hints = 0
        self._scales = self._measure()
        self._flexible = arrays.tables.depot > arrays.tables.size
        self._kinds = ints(
            [*ruin.EVERY_KIND, *[ruin.MOVE_VISIT] * tuning.EXTRA_VISIT_MOVES * self._flexible]
        )
        self._first = self.elite[0]
        self._records = {_RUIN: math.inf}
        problem = arrays.problem
        is_fixed = not (self._flexible or problem.choices or problem.groups or arrays.uniform)
        if is_fixed and 2 < arrays.tables.size <= tuning.MOST_FOR_EXCHANGES:
            self._candidates = build_candidates(problem, arrays.tables)
            self._records |= dict.fromkeys(tuning.EXCHANGE_COOLING, math.inf)

    def new_lane(self) -> Activity:
        """Start an endless series of runs, which one thread at a time may carry on."""
        self._outboxes.append([])
        self._inboxes.append([])
        return self._lane(len(self._outboxes) - 1)

    def hint(self, route: Route, lanes: int) -> None:
        """Between turns: have one of the first lanes start a run from this route."""
        if (legal := regrouped(self._arrays.problem, route)) is None:
            return
        member = Member(self._arrays.problem.value(legal), self._arrays.encode(legal))
        self._hints += 1
        self._inboxes[self._hints % lanes].append(member)

    def collect(self) -> Route:
        """Between turns: take in what the lanes have found, and return the best route."""
        by_itinerary: dict[tuple[int, ...], Member] = {}
        found = [*self.elite, *(member for outbox in self._outboxes for member in outbox)]
        for member in sorted(found, key=lambda each: each.value):
            if member.method is not None:
                self._records[member.method] = min(self._records[member.method], member.value)
            machines = self._arrays.tables.mode[member.modes, MACHINE].tolist()
            by_itinerary.setdefault(tuple(machine for machine, _ in groupby(machines)), member)
        for outbox in self._outboxes:
            outbox.clear()
        best = self.elite[0]
        self.elite = list(by_itinerary.values())[: tuning.ELITE]
        if self.elite[0] is not best:
            self._scales = self._measure()
        return self._arrays.decode(self.elite[0].modes)

    def _measure(self) -> tuple[float, float]:
        """Return a small and a large changeover of the best route, to scale temperatures by."""
        problem, best = self._arrays.problem, self.elite[0]
        changes = [problem.changeover(a, b) for a, b in pairwise(self._arrays.decode(best.modes))]
        paid = [each for each in changes if each] or [best.value / len(best.modes) / 10 or 1.0]
        tenths = quantiles(paid * 2, n=10, method="inclusive")
        return tenths[1], tenths[8]

    def _lane(self, number: int) -> Activity:
        """Anneal again and again: first coldly from the best route, then from various starts."""
        chance, turns = random.Random(f"{self._seed} {number}"), self._turns
        solution = new_solution(
            self._arrays.tables, self._arrays.links, self._arrays.problem.groups
        )
        solution.random[0] = chance.getrandbits(64)
        full = max(tuning.RUN_WORK * self._arrays.tables.size**2, PIECE)
        yield from self._run(number, solution, self.elite[0], 0.0, min(full / 10, turns.work / 30))
        methods = list(self._records)
        if number == 0 and len(methods) > 1:
            trial = min(full, turns.work * tuning.TRIAL_SHARE)
            for method in reversed(methods):
                yield from self._run(number, solution, self._first, 1.0, trial, method)
        while True:
            start, heat, work = self._next_start(number, chance, full)
            method = min(methods, key=self._records.__getitem__)
            if len(methods) > 1 and chance.random() > tuning.BEST_METHOD_CHANCE:
                method = chance.choice(methods)
            elif method != _RUIN:
                work *= max(turns.work * tuning.EXCHANGE_RUN_SHARE / full, 1.0)
            yield from self._run(number, solution, start, heat, work, method)

    def _next_start(
        self, lane: int, chance: random.Random, full: float
    ) -> tuple[Member, float, float]:
        """Choose the next run's route, heat and work: a hint, a hot restart, or a mild run."""
        start, left = self.elite[int(len(self.elite) * chance.random() ** 2)], self._turns.left
        if self._inboxes[lane]:
            return self._inboxes[lane].pop(0), tuning.HINT_HEAT, tuning.HINT_WORK * full
        has_few_runs = full > self._turns.work / 3
        if (has_few_runs and left > 0.5) or (
            chance.random() < tuning.RESTART_CHANCE and left > tuning.LAST_RESTART
        ):
            return start, chance.uniform(*tuning.RESTART_HEAT), full
        return start, chance.uniform(*tuning.MILD_HEAT), full / 2

    def _run(
        self,
        lane: int,
        solution: Solution,
        start: Member,
        heat: float,
        work: float,
        method: int = _RUIN,
    ) -> Activity:
        """Anneal once, and cool faster than planned if the budget would end first.

        At a heat of 1 the order of machine visits melts; at 0 only small changeovers do.
        """
        arrays, turns = self._arrays, self._turns
        tables, length = arrays.tables, len(start.modes)
        current = np.full(tables.size + 2, tables.depot, np.int64)
        current[1 : length + 1] = start.modes
        best, chain = current.copy(), new_chain(tables.size)
        small, large = self._scales
        if method == _RUIN:
            hot, cold = tuning.HOT * small * max(large / small, 2.0) ** heat, tuning.COLD * small
        else:
            hot, cold = (each * self._candidates.scale for each in tuning.EXCHANGE_COOLING[method])
            hot = cold * (hot / cold) ** heat
        left, spent, record = max(turns.left, 1e-9), 0, np.inf

        def temperature(ahead: float) -> float:
            progress = max((spent + ahead) / work, (1 - turns.left / left) / 0.9)
            return float(hot * (cold / hot) ** min(progress, 1.0))

        while not spent or (spent < work and turns.left > 0.05 * left):
            piece = min(PIECE, work - spent)
            margin = tuning.MARGIN_SMALL * small + tuning.MARGIN_LARGE * large
            cooling = Cooling(temperature(0), temperature(piece), margin, self._kinds)
            budget = int(piece / _NANOSECONDS) + 1
            if method == _RUIN:
                length, value, steps, done = anneal(
                    tables, arrays.links, solution, current, length, best, cooling, budget
                )
            else:
                done = anneal_exchanges(
                    self._candidates, chain, solution, current, best, *cooling[:2], method, budget
                )
                value, steps = arrays.problem.value(arrays.decode(best[1:-1])), length
            spent += done * _NANOSECONDS
            if value < record:
                record, is_trial = value, start is self._first and heat == 1
                found = Member(value, best[1 : steps + 1].copy(), method if is_trial else None)
                self._outboxes[lane].append(found)
            yield done * _NANOSECONDS
            if self._inboxes[lane] and heat not in (tuning.HINT_HEAT, 1):
                return  # A hint is worth more than the rest of this run, unless that is a trial.
