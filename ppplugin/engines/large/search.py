"""Many annealing runs that share their best routes."""

import os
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

T = dict(
    elite=8,
    length=1.5e4,
    hot=0.25,
    cold=0.3,
    hope=1.0,
    noise=0.3,
    ex=0.5,
    modes=0.7,
    fresh=0.4,
    warm=0.3,
    mv=2,
    short=0.3,
    sopk=None,
)
T.update(eval(os.environ.get("TUNE", "{}")))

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
        self._kinds = ints(
            [*range(11), *[ruin.MOVE_VISIT] * T["mv"]] if self._flexible else T["sopk"] or range(11)
        )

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
        self.elite = list(by_itinerary.values())[: T["elite"]]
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
        chance = random.Random(f"{self._seed} {number}")
        draft = new_draft(self._arrays.tables, self._arrays.links)
        draft.random[0] = chance.getrandbits(64)
        size = self._arrays.tables.size
        full = max(T["length"] * size * size, PIECE)
        yield from self._run(
            number, draft, self.elite[0], 0.0, min(full / 10, self._turns.work / 30)
        )
        while True:
            inbox, draw = self._inboxes[number], chance.random()
            start = self.elite[int(len(self.elite) * chance.random() ** 2)]
            if inbox:
                yield from self._run(number, draft, inbox.pop(0), T["warm"], full * T["short"])
            elif (
                draw < T["fresh"]
                and self._turns.left > 0.15
                or full > self._turns.work / 3
                and self._turns.left > 0.5
            ):
                yield from self._run(number, draft, start, 1.0 + 0.3 * chance.uniform(-1, 1), full)
            else:
                yield from self._run(number, draft, start, chance.uniform(0.2, 0.8), full / 2)

    def _run(self, lane: int, draft: Draft, start: Member, warmth: float, work: float) -> Activity:
        """One anneal. It cools faster than planned if the budget would end before it does."""
        tables, turns = self._arrays.tables, self._turns
        current = np.full(tables.size + 2, tables.depot, np.int64)
        length = len(start.modes)
        current[1 : length + 1] = start.modes
        best = current.copy()
        small, large = self._scales
        cold = T["cold"] * small
        hot = cold * max(T["hot"] * large / cold, 2.0) ** warmth
        cold /= 2
        left, spent, record = max(turns.left, 1e-9), 0, np.inf

        def temperature(ahead: float) -> float:
            progress = max((spent + ahead) / work, (1 - turns.left / left) / 0.9)
            return float(hot * (cold / hot) ** min(progress, 1.0))

        while spent < work and turns.left > 0.05 * left - 1e-9 or not spent:
            piece = min(PIECE, work - spent)
            heat = Heat(
                temperature(0),
                temperature(piece),
                T["hope"] * (small + large / 8),
                T["noise"] * small,
                self._kinds,
                T["ex"] if self._flexible else 1.0,
                T["modes"] * self._flexible,
            )
            budget = int(piece / _NANOSECONDS) + 1
            length, value, steps, done = anneal(
                tables, self._arrays.links, draft, current, length, best, heat, budget
            )
            spent += done * _NANOSECONDS
            if value < record:
                record = value
                self._outboxes[lane].append(Member(value, best[1 : steps + 1].copy()))
            yield done * _NANOSECONDS
