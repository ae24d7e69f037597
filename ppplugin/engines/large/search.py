"""Many annealing runs that share their best routes."""

import random
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import quantiles

import numpy as np

from ppplugin.engines.compiled import ruin
from ppplugin.engines.compiled.anneal import Heat, anneal
from ppplugin.engines.compiled.draft import Draft, new_draft
from ppplugin.engines.compiled.tables import MACHINE, Ints, ints
from ppplugin.engines.large.arrays import Arrays
from ppplugin.engines.large.turns import PIECE, Activity, Turns
from ppplugin.engines.problem import Route

_ELITE = 8
_RUN_WORK = 15_000
"""A full run's work, for each pair of operations."""
_NANOSECONDS = 2
"""What one unit of the annealer's own count of work takes."""


@dataclass(frozen=True)
class Member:
    """A route as mode numbers, and its value."""

    value: float
    modes: Ints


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
        self._kinds = ints([*ruin.EVERY_KIND, *[ruin.MOVE_VISIT] * 4 * self._flexible])

    def new_lane(self) -> Activity:
        """An endless series of runs, for one thread at a time."""
        self._outboxes.append([])
        self._inboxes.append([])
        return self._lane(len(self._outboxes) - 1)

    def hint(self, route: Route, lanes: int) -> None:
        """Between turns: have one of the first lanes start a run from this route."""
        member = Member(self._arrays.problem.value(route), self._arrays.encode(route))
        self._hints += 1
        self._inboxes[self._hints % lanes].append(member)

    def collect(self) -> Route:
        """Between turns: take in what the lanes have found, and return the best route."""
        by_itinerary: dict[tuple[int, ...], Member] = {}
        found = [*self.elite, *(member for outbox in self._outboxes for member in outbox)]
        for member in sorted(found, key=lambda each: each.value):
            machines = self._arrays.tables.mode[member.modes, MACHINE].tolist()
            by_itinerary.setdefault(tuple(machine for machine, _ in groupby(machines)), member)
        for outbox in self._outboxes:
            outbox.clear()
        best = self.elite[0]
        self.elite = list(by_itinerary.values())[:_ELITE]
        if self.elite[0] is not best:
            self._scales = self._measure()
        return self._arrays.decode(self.elite[0].modes)

    def _measure(self) -> tuple[float, float]:
        """A small and a large changeover of the best route: what temperatures are set by."""
        problem, best = self._arrays.problem, self.elite[0]
        changes = [problem.changeover(a, b) for a, b in pairwise(self._arrays.decode(best.modes))]
        paid = [each for each in changes if each] or [best.value / len(best.modes) / 10 or 1.0]
        tenths = quantiles(paid * 2, n=10, method="inclusive")
        return tenths[1], tenths[8]

    def _lane(self, number: int) -> Activity:
        """Runs from hints if there are any; else hot restarts, and milder runs from good routes."""
        chance, turns = random.Random(f"{self._seed} {number}"), self._turns
        draft = new_draft(self._arrays.tables, self._arrays.links)
        draft.random[0] = chance.getrandbits(64)
        full = max(_RUN_WORK * self._arrays.tables.size**2, PIECE)
        yield from self._run(number, draft, self.elite[0], 0.0, min(full / 10, turns.work / 30))
        few_runs = full > turns.work / 3
        while True:
            start = self.elite[int(len(self.elite) * chance.random() ** 2)]
            if self._inboxes[number]:
                start, warmth, work = self._inboxes[number].pop(0), 0.3, 0.3 * full
            elif (few_runs and turns.left > 0.5) or (chance.random() < 0.4 and turns.left > 0.15):
                warmth, work = chance.uniform(0.7, 1.3), full
            else:
                warmth, work = chance.uniform(0.2, 0.8), full / 2
            yield from self._run(number, draft, start, warmth, work)

    def _run(self, lane: int, draft: Draft, start: Member, warmth: float, work: float) -> Activity:
        """One anneal. It cools faster than planned if the budget would end before it does.

        At a warmth of 1 the order of machine visits melts; at 0 only small changeovers do.
        """
        tables, links, turns = self._arrays.tables, self._arrays.links, self._turns
        length = len(start.modes)
        current = np.full(tables.size + 2, tables.depot, np.int64)
        current[1 : length + 1] = start.modes
        best = current.copy()
        small, large = self._scales
        hot, cold = 0.35 * small * max(large / small, 2.0) ** warmth, 0.17 * small
        left, spent, record = max(turns.left, 1e-9), 0, np.inf

        def temperature(ahead: float) -> float:
            progress = max((spent + ahead) / work, (1 - turns.left / left) / 0.9)
            return float(hot * (cold / hot) ** min(progress, 1.0))

        while not spent or (spent < work and turns.left > 0.05 * left):
            piece = min(PIECE, work - spent)
            hope = 1.5 * small + large / 5
            heat = Heat(temperature(0), temperature(piece), hope, self._kinds)
            budget = int(piece / _NANOSECONDS) + 1
            length, value, steps, done = anneal(
                tables, links, draft, current, length, best, heat, budget
            )
            spent += done * _NANOSECONDS
            if value < record:
                record = value
                self._outboxes[lane].append(Member(value, best[1 : steps + 1].copy()))
            yield done * _NANOSECONDS
