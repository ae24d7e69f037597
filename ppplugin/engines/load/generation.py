"""Column generation: the relaxed master prices the hours, and the engines answer with routes."""

import math
from collections.abc import Sequence

from ppplugin.engines import tuning
from ppplugin.engines.load.allocation import HOURS_NOISE, rounded
from ppplugin.engines.load.clock import Clock
from ppplugin.engines.load.kinds import LotKind, Prices
from ppplugin.engines.load.master import Goal, Master, Solution
from ppplugin.engines.load.standing import Standing


class Generation:
    """Adds columns to the kinds, and rounded relaxations and Lagrangian bounds to the standing."""

    def __init__(
        self, kinds: Sequence[LotKind], standing: Standing, master: Master, clock: Clock
    ) -> None:
        self._kinds, self._standing, self._master, self._clock = kinds, standing, master, clock
        self._large = sum(each.is_large for each in kinds)

    def with_rising_penalty(self, until: float) -> Goal:
        """Generate routes for both goals at once, and return the goal that stood for them.

        Overload is allowed at a price. That starts low, which keeps the first duals moderate.
        """
        usual = self._standing.value_of_hour
        goal = Goal(1.0, tuning.FIRST_PENALTY * usual)
        while goal.penalty < tuning.LAST_PENALTY * usual:
            solution = self._round(goal, until)
            if solution is None or solution.overload <= 100 * HOURS_NOISE:
                break
            goal = Goal(1.0, goal.penalty * tuning.PENALTY_GROWTH)
        goal = Goal(1.0, tuning.LAST_PENALTY * usual)
        self.run(goal, until)
        return goal

    def run(self, goal: Goal, until: float) -> None:
        """Generate routes until none would improve the relaxation by much."""
        is_slow = self._large and until == math.inf
        for _ in range(tuning.MOST_UNPROVEN_ROUNDS if is_slow else tuning.MOST_ROUNDS):
            known = sum(len(each.columns) for each in self._kinds)
            solution = self._round(goal, until)
            if solution is None or self._is_settled(goal, solution):
                return
            if known == sum(len(each.columns) for each in self._kinds):
                return

    def _is_settled(self, goal: Goal, relaxation: Solution) -> bool:
        """Return whether the Lagrangian bound has nearly reached the relaxation."""
        standing = self._standing
        size = standing.best.value if goal.weight else standing.best.overload
        missing = relaxation.bound - standing.lagrangian(goal).bound(goal)
        return missing <= tuning.SETTLED_GAP * size

    def _round(self, goal: Goal, until: float) -> Solution | None:
        """Solve the relaxation, round it, and find each kind's best route at its prices."""
        standing, columns = self._standing, [each.columns for each in self._kinds]
        if not self._clock.is_before(until):
            return None
        solution = self._master.solve(columns, goal, standing.best, self._clock.deadline)
        if solution is not None:
            standing.offer(rounded(solution.shares, standing.best.hours))
            if not self._is_settled(goal, solution):
                highest = goal.penalty or math.inf
                prices = Prices(goal.weight, [min(each, highest) for each in solution.prices])
                self.price(prices, self._clock.after_share(tuning.ROUND_SHARE, until), until)
        return solution

    def price(self, prices: Prices, round_end: float, until: float) -> None:
        """Find each kind's best route at these prices, by `round_end` or at the latest `until`."""
        clock = self._clock
        bounds, large_left = [], self._large
        for kind in self._kinds:
            seconds = clock.seconds_each(large_left if kind.is_large else 1, round_end, until)
            bounds.append(kind.price(prices, seconds, clock.tick))
            large_left -= kind.is_large
            clock.tick()
        self._standing.add_lagrangian(prices, bounds)
