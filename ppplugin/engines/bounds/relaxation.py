"""Solves the resource-opening relaxation, for all routes or for those of given itineraries."""

from collections.abc import Generator

import numpy as np

from ppplugin.engines.arrays import Arrays
from ppplugin.engines.bounds.flow import Tour
from ppplugin.engines.bounds.resources import (
    ASSIGNMENTS,
    COUPLINGS,
    HOLDER,
    MODE,
    NUMBER,
    SITES,
    STOP,
    new_subproblem,
)
from ppplugin.engines.bounds.subgradient import bound_itineraries
from ppplugin.engines.bounds.subproblem import ANY_MACHINE
from ppplugin.engines.compiled.tables import MACHINE, OPERATION, Floats, Ints
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.problem import Route
from ppplugin.engines.turns import PIECE

ALL_ROUTES: Ints = np.array([ANY_MACHINE], np.int64)
AS_IT_STANDS: Floats = np.zeros(0)

_CALL = 50_000
"""The work of getting from Python into a compiled loop."""
_LONGEST_CALL = 10 * PIECE


class Relaxation:
    """One subproblem, which always holds the itinerary that was bounded last."""

    def __init__(self, arrays: Arrays, incumbent: Incumbent, most_stops: int) -> None:
        self._arrays, self._incumbent = arrays, incumbent
        data = arrays.data
        self.sub = new_subproblem(arrays.tables, arrays.links, data, most_stops)
        self.no_multipliers: Floats = np.concatenate(
            [np.zeros(len(data.resource_of)), data.carry / 2]
        )
        self.no_visits: Ints = np.zeros(len(data.entry) + 1, np.int64)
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
        """Return a bound for each itinerary.

        `reward` is what was taken off an assignment's value to force it. It is added back here.
        """
        arrays, incumbent = self._arrays, self._incumbent
        bounds = np.zeros(len(itineraries))
        most = max(_LONGEST_CALL // self.round_work, 20)
        batch = max(PIECE // (self.round_work * (rounds + 3)), 1)
        for first in range(0, len(itineraries), batch):
            chosen = slice(first, first + batch)
            for done in range(0, max(rounds, 1), most):
                work = bound_itineraries(
                    arrays.tables,
                    arrays.links,
                    arrays.data,
                    self.sub,
                    itineraries[chosen],
                    self.no_visits if visits is None else visits,
                    AS_IT_STANDS if done else start,
                    incumbent.cutoff - reward,
                    incumbent.value,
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
        """Return the bound for one itinerary, as `bounds` does for several."""
        bounds = yield from self.bounds(itinerary[None], start, rounds, visits, reward)
        return float(bounds[0])

    def trimmed_bound(self, itinerary: Ints) -> Generator[int, None, float]:
        """Scale the multipliers so that no resource is paid more than it costs, and bound again.

        The bound cannot fall, since the resource gains all that its users lose. That of a part of
        a route rises, because the excess would stay charged after its users are done.
        """
        sub = self.sub
        multipliers = sub.multiplier[: sub.tally[COUPLINGS]]
        holder = sub.coupling[: len(multipliers), HOLDER]
        paid = np.bincount(holder, multipliers)[holder]
        multipliers *= 1 - np.clip(-sub.reduced_cost[holder] / np.where(paid, paid, 1.0), 0, 1)
        return (yield from self.bound(itinerary, AS_IT_STANDS, 0))

    def multipliers(self) -> Floats:
        """Return the multipliers just found for ALL_ROUTES, as a start for single itineraries."""
        data, sub = self._arrays.data, self.sub
        couplings = sub.tally[COUPLINGS]
        start = self.no_multipliers.copy()
        start[sub.coupling[:couplings, NUMBER]] = sub.multiplier[:couplings]
        start[len(data.resource_of) :] = sub.multiplier[couplings : couplings + sub.tally[SITES]]
        return start

    def tour(self, multipliers: Floats, visits: Ints) -> Tour:
        """Reduce the problem to machines alone, with tools and setups priced into the work."""
        tables, data = self._arrays.tables, self._arrays.data
        couplings, carry = np.split(multipliers, [len(data.resource_of)])
        cost = data.cost + np.array([1, -1, -1, 1])[data.kind] * carry[data.machine]
        # Scaled so that no resource is paid more than it costs, they need no correction.
        paid = np.bincount(data.resource_of, couplings, len(cost))
        fair = couplings * (np.minimum(cost, paid) / np.where(paid, paid, 1.0))[data.resource_of]
        values = tables.value[:-1] + fair[data.coupling_of[:, 1:]].sum(axis=1)
        work: list[dict[int, float]] = [{} for _ in range(tables.size)]
        rows = tables.mode[:-1, [OPERATION, MACHINE]].tolist()
        for (operation, machine), value in zip(rows, values.tolist(), strict=True):
            work[operation][machine] = min(value, work[operation].get(machine, value))
        moves = [(a, b) for a, b in np.argwhere(self._arrays.moves).tolist()]
        return Tour(work, cost[: len(carry)].tolist(), moves, visits.tolist())

    def suggestion(self) -> Route:
        """Return a legal route that is close to what the subproblem picks."""
        modes, assignments = self._arrays.modes, self.sub.assignment[: self.sub.tally[ASSIGNMENTS]]
        picked = assignments[self.sub.pick[self.sub.pick >= 0]]
        steps = [(stop, modes[mode]) for mode, stop in picked[:, [MODE, STOP]].tolist()]
        steps.sort(key=lambda step: (step[0], step[1].machine, step[1].setup, step[1].tool))
        mode_of = {mode.operation: mode for _, mode in steps}
        return [mode_of[operation] for operation in self._arrays.problem.ordered(list(mode_of))]
