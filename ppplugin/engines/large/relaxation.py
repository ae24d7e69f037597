"""Prices the resource-opening relaxation, for all routes or for those of given itineraries."""

from collections.abc import Generator

import numpy as np

from ppplugin.engines.compiled.market import (
    CLAIMS,
    MODE,
    NUMBER,
    OFFERS,
    SITES,
    STOP,
    new_stall,
)
from ppplugin.engines.compiled.pricing import price_itineraries
from ppplugin.engines.compiled.stall import ANY_MACHINE
from ppplugin.engines.compiled.tables import MACHINE, OPERATION, Floats, Ints
from ppplugin.engines.large.arrays import Arrays
from ppplugin.engines.large.turns import PIECE
from ppplugin.engines.milp.flow_bound import Tour
from ppplugin.engines.problem import Route
from ppplugin.engines.race import Race

ALL_ROUTES: Ints = np.array([ANY_MACHINE], np.int64)
AS_IT_STANDS: Floats = np.zeros(0)

_CALL = 50_000
"""The work of getting from Python into a compiled loop."""
_LONGEST_CALL = 10 * PIECE


class Relaxation:
    """One stall, which always holds the itinerary that was priced last."""

    def __init__(self, arrays: Arrays, race: Race, most_stops: int) -> None:
        self._arrays, self._race = arrays, race
        market = arrays.market
        self.stall = new_stall(arrays.tables, arrays.links, market, most_stops)
        self.no_prices: Floats = np.concatenate(
            [np.zeros(len(market.resource_of)), market.carry / 2]
        )
        self.no_visits: Ints = np.zeros(len(market.entry) + 1, np.int64)
        self.round_work = 12 * arrays.tables.depot + 500
        """About the work of one round for one itinerary."""

    def bounds(
        self,
        itineraries: Ints,
        start: Floats,
        rounds: int,
        visits: Ints | None = None,
        reward: float = 0.0,
    ) -> Generator[int, None, Floats]:
        """A bound for each itinerary. `reward` is what was taken off an offer to force it."""
        arrays, race = self._arrays, self._race
        bounds = np.zeros(len(itineraries))
        most = max(_LONGEST_CALL // self.round_work, 20)
        batch = max(PIECE // (self.round_work * (rounds + 3)), 1)
        for first in range(0, len(itineraries), batch):
            chosen = slice(first, first + batch)
            for done in range(0, max(rounds, 1), most):
                work = price_itineraries(
                    arrays.tables,
                    arrays.links,
                    arrays.market,
                    self.stall,
                    itineraries[chosen],
                    self.no_visits if visits is None else visits,
                    AS_IT_STANDS if done else start,
                    race.ceiling - reward,
                    race.value,
                    min(rounds - done, most),
                    bounds[chosen],
                )
                yield work * 3 // 2 + _CALL
        return bounds + reward

    def bound(
        self,
        itinerary: Ints,
        start: Floats,
        rounds: int,
        visits: Ints | None = None,
        reward: float = 0.0,
    ) -> Generator[int, None, float]:
        """The same for one itinerary."""
        bounds = yield from self.bounds(itinerary[None], start, rounds, visits, reward)
        return float(bounds[0])

    def prices(self) -> Floats:
        """The prices of ALL_ROUTES, just found, as a start for others."""
        market, stall = self._arrays.market, self.stall
        claims = stall.tally[CLAIMS]
        start = self.no_prices.copy()
        start[stall.claim[:claims, NUMBER]] = stall.price[:claims]
        start[len(market.resource_of) :] = stall.price[claims : claims + stall.tally[SITES]]
        return start

    def tour(self, prices: Floats, visits: Ints) -> Tour:
        """The problem at the level of machines, with tools and setups priced into the work."""
        tables, market = self._arrays.tables, self._arrays.market
        claims, carry = np.split(prices, [len(market.resource_of)])
        cost = market.cost + np.array([1, -1, -1, 1])[market.kind] * carry[market.machine]
        # Scaled down so that no resource is paid more than it costs, prices need no correction.
        paid = np.bincount(market.resource_of, claims, len(cost))
        fair = claims * (np.minimum(cost, paid) / np.where(paid, paid, 1.0))[market.resource_of]
        values = tables.value[:-1] + fair[market.claim_of[:, 1:]].sum(axis=1)
        work: list[dict[int, float]] = [{} for _ in range(tables.size)]
        rows = tables.mode[:-1, [OPERATION, MACHINE]].tolist()
        for (operation, machine), value in zip(rows, values.tolist(), strict=True):
            work[operation][machine] = min(value, work[operation].get(machine, value))
        moves = [(a, b) for a, b in np.argwhere(self._arrays.moves).tolist()]
        return Tour(work, cost[: len(carry)].tolist(), moves, visits.tolist())

    def suggestion(self) -> Route:
        """A legal route close to what the stall's prices pick."""
        modes, offers = self._arrays.modes, self.stall.offer[: self.stall.tally[OFFERS]]
        picked = offers[self.stall.pick[self.stall.pick >= 0]]
        steps = [(stop, modes[mode]) for mode, stop in picked[:, [MODE, STOP]].tolist()]
        steps.sort(key=lambda step: (step[0], step[1].machine, step[1].setup, step[1].tool))
        mode_of = {mode.operation: mode for _, mode in steps}
        return [mode_of[operation] for operation in self._arrays.problem.ordered(list(mode_of))]
