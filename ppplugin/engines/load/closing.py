"""Closes the gap between the relaxation and whole lots, over the routes nearest to the best.

A route's *extra* is its charge at the Lagrangian's prices, less the least charge of its kind. An
allocation is above the Lagrangian bound by at least the extra of any of its routes. So one that
beats the best has only routes whose extra is below the gap, and these can be listed.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ppplugin.engines import tuning
from ppplugin.engines.load.allocation import Allocation, rounded
from ppplugin.engines.load.clock import Clock
from ppplugin.engines.load.kinds import Column, LotKind, Prices
from ppplugin.engines.load.master import Goal, Master
from ppplugin.engines.load.standing import Standing
from ppplugin.engines.load.tabu import TabuSearch


class Effort(NamedTuple):
    """How many routes to list, the work of the tabu search, and the nodes of the master's tree."""

    routes: int
    tabu_work: float
    nodes: int


class _Near(NamedTuple):
    """A column with its extra, its rank among those of its kind, and the index of that."""

    extra: float
    rank: int
    kind: int
    column: Column


class Closing:
    """Adds better allocations to the standing, and bounds from the master in whole lots."""

    def __init__(
        self, kinds: Sequence[LotKind], standing: Standing, master: Master, clock: Clock, seed: int
    ) -> None:
        self._kinds, self._standing, self._master, self._clock = kinds, standing, master, clock
        self._seed = seed

    def run(self, goal: Goal, effort: Effort, until: float) -> None:
        """List the nearest routes, search among them, and try to prove the result."""
        lagrangian = self._standing.lagrangian(goal)
        least, listing_end = lagrangian.bound(goal), self._clock.after_share(0.4, until)
        wanted = self._reach_for_proof(goal, least)
        near, reach = self._nearest(lagrangian.prices, wanted, effort.routes, listing_end)
        search_end = self._clock.after_share(0.6, until)
        self._search(self._columns(near), lagrangian.prices, effort.tabu_work, search_end)
        wanted = self._reach_for_proof(goal, least)
        # The master is slow, so it needs the prospect of a proof, or time that is there anyway.
        has_time = until < math.inf and effort.routes > tuning.EFFORTS[-1][0]
        if effort.nodes and self._standing.gap(goal) and (reach >= wanted or has_time):
            columns = self._columns([each for each in near if each.extra <= wanted])
            self._solve_master(columns, goal, effort.nodes, least + min(reach, wanted), until)

    def _reach_for_proof(self, goal: Goal, least: float) -> float:
        """Return the extra up to which a route could be in a better allocation than the best."""
        standing = self._standing
        return max(goal.of(standing.best) - least - 0.9 * standing.granularity(goal), 0.0)

    def _nearest(
        self, prices: Prices, reach: float, routes: int, until: float
    ) -> tuple[list[_Near], float]:
        """Return so many columns of least extra, and the extra below which none is missing.

        Those in use come on top of that number, since every kind has one at least.
        """
        most = max(tuning.FEWEST_NEAR_ROUTES, 3 * routes // len(self._kinds))
        in_use: list[_Near] = []
        further: list[_Near] = []
        whole_to = reach
        may_go_on = partial(self._clock.is_before, until)
        for index, kind in enumerate(self._kinds):
            listed, listed_to = kind.near_columns(prices, reach, most, until, may_go_on)
            whole_to = min(whole_to, listed_to)
            for each in _ranked([*listed, *kind.columns], prices, index):
                if each.column in self._standing.best.lots[index]:
                    in_use.append(each)
                elif each.extra <= reach:
                    further.append(each)
            if len(further) > routes * (1 if kind is self._kinds[-1] else 1.2):
                further.sort(key=lambda each: each[:3])
                further, reach = further[:routes], further[routes].extra
        return [*in_use, *further], min(whole_to, reach)

    def _columns(self, near: Sequence[_Near]) -> list[list[Column]]:
        """Return, for each kind, the columns of the best allocation and then these."""
        columns = [dict.fromkeys(each) for each in self._standing.best.lots]
        for each in near:
            columns[each.kind][each.column] = None
        return list(map(list, columns))

    def _search(
        self, columns: Sequence[Sequence[Column]], prices: Prices, work: float, until: float
    ) -> None:
        """Run a tabu search from the best allocation. Its first penalties follow the prices."""
        usual = self._standing.value_of_hour
        scale = 1.0 if prices.weight else tuning.LAST_PENALTY * usual
        penalties = [2 * scale * each + max(scale, usual) / 10 for each in prices.by_row]
        search = TabuSearch(self._standing.best, columns, penalties)
        try:
            search.run(work, self._seed, partial(self._clock.is_before, until))
        finally:
            self._offer(search.best())

    def _solve_master(
        self,
        columns: Sequence[Sequence[Column]],
        goal: Goal,
        nodes: int,
        bound_of_others: float,
        until: float,
    ) -> None:
        """Solve in whole lots. An allocation with any other route has `bound_of_others`."""
        standing = self._standing
        solution = self._master.solve(columns, goal, standing.best, until, nodes)
        if solution is None:
            return
        found = rounded(solution.shares, standing.best.hours)
        tolerance = 1000 * standing.noise(goal)
        is_proof = solution.optimal and abs(goal.of(found) - solution.bound) <= tolerance
        bound = goal.of(found) if is_proof else solution.bound - tolerance
        # A solver that overlooks the allocation that it started from is not trusted.
        if solution.is_reliable and bound <= goal.of(standing.best) + standing.noise(goal):
            standing.add_bound(goal, min(bound, bound_of_others))
        self._offer(found)

    def _offer(self, allocation: Allocation) -> None:
        """Make the allocation's routes known to their kinds, and offer it to the standing."""
        for kind, lots in zip(self._kinds, allocation.lots, strict=True):
            kind.columns += [each for each in lots if each not in kind.columns]
        self._standing.offer(allocation)


def _ranked(columns: Sequence[Column], prices: Prices, kind: int) -> list[_Near]:
    charges = {each: prices.of(each) for each in columns}
    ordered = sorted(charges, key=charges.__getitem__)
    return [_Near(charges[e] - charges[ordered[0]], n, kind, e) for n, e in enumerate(ordered)]
