"""The best allocation so far, and what is proven about its overload and its value."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ppplugin.engines.load.allocation import Allocation, improved
from ppplugin.engines.load.kinds import LotKind, Prices
from ppplugin.engines.load.master import Goal

_SCALE = 360_000 * 3600  # Every granularity of a problem is a whole number of these, in any unit.


class Lagrangian(NamedTuple):
    """`total` is the least charge for all lots at these prices, less the price of all hours."""

    prices: Prices
    total: float

    def bound(self, goal: Goal) -> float:
        """Return a bound on a goal with the prices' weight.

        An hour of overload is worth at most the highest price. What the goal's penalty does not
        cover of that is given back for each hour that it allows.
        """
        uncovered = max(self.prices.by_row, default=0.0) - goal.penalty
        return self.total - uncovered * goal.most_overload if uncovered > 0 else self.total


class Standing:
    """Collects allocations and bounds. It starts with each lot on its own best route."""

    def __init__(self, kinds: Sequence[LotKind], hours: Sequence[float]) -> None:
        self._kinds = kinds
        self.best = self.alone = Allocation([{e.columns[0]: e.count} for e in kinds], hours)
        free = [0.0] * len(hours)
        least = math.fsum(each.count * each.least_value for each in kinds)
        self._lagrangians = [Lagrangian(Prices(1, free), least), Lagrangian(Prices(0, free), 0.0)]
        self._solved: list[tuple[Goal, float]] = []
        steps = [each.problem.granularity * each.unit * _SCALE for each in kinds]
        self._granularity = math.gcd(*map(round, steps)) / _SCALE if all(steps) else 0.0
        self.total_hours = math.fsum(e.count * h for e in kinds for _, h in e.columns[0].hours)
        """The load of all machines with a limit, with each lot on its own best route."""

    @property
    def value_of_hour(self) -> float:
        """The plan's value for each hour of load, as a scale for prices."""
        return self.alone.value / self.total_hours or 1.0

    @property
    def least_overload(self) -> Goal:
        """The first goal."""
        return Goal(0.0, 1.0)

    @property
    def least_value(self) -> Goal:
        """The second goal, with no more overload than the best allocation has."""
        return Goal(1.0, 0.0, self.best.overload)

    def offer(self, allocation: Allocation) -> None:
        """Improve an allocation by single moves, and keep it if it is the best so far."""
        if (better := improved(allocation, self._kinds)).beats(self.best):
            self.best = better

    def add_lagrangian(self, prices: Prices, least_charges: Sequence[float]) -> None:
        """Record prices, with a bound on the charge for one lot of each kind."""
        charges = [k.count * each for k, each in zip(self._kinds, least_charges, strict=True)]
        rents = [-p * h for p, h in zip(prices.by_row, self.best.hours, strict=True)]
        # The engines ignore differences of this share, and the terms may be far above their sum.
        rounding = 2e-12 * (sum(charges) - sum(rents))
        self._lagrangians.append(Lagrangian(prices, math.fsum([*charges, *rents]) - rounding))

    def add_bound(self, goal: Goal, bound: float) -> None:
        """Record a bound on a goal that comes from a master in whole lots."""
        self._solved.append((goal, bound))

    def lagrangian(self, goal: Goal) -> Lagrangian:
        """Return the prices that give the best bound on a goal."""
        fitting = (each for each in self._lagrangians if each.prices.weight == goal.weight)
        return max(fitting, key=lambda each: each.bound(goal))

    def bound(self, goal: Goal) -> float:
        """Return the best bound on a goal, rounded up to a figure that an allocation can have."""
        # The cap only ever falls, so an earlier bound still holds.
        solved = [bound for own, bound in self._solved if own[:2] == goal[:2]]
        bound = max([self.lagrangian(goal).bound(goal), *solved])
        if step := self.granularity(goal):
            bound = math.ceil((bound - max(1e-3 * step, self.noise(goal))) / step) * step
        return bound

    def granularity(self, goal: Goal) -> float:
        """Return a number of which the goal's objective is always a multiple, or 0."""
        is_handy = not goal.penalty and self._granularity > 100 * self.noise(goal)
        return self._granularity if is_handy else 0.0

    def noise(self, goal: Goal) -> float:
        """Return by how much two figures of a goal's objective may differ through rounding."""
        of_hours = min(1e-10 * self.total_hours, 1e-6) + 1e-10 * self.best.overload
        return 1e-10 * goal.weight * self.best.value + goal.penalty * of_hours

    def gap(self, goal: Goal) -> float:
        """Return by how much the best allocation may miss a goal. It is 0 once that is proven."""
        gap = goal.of(self.best) - self.bound(goal)
        return gap if gap > self.noise(goal) else 0.0
