"""Branch and bound over itineraries, the orders of machine visits.

Good routes have few visits, and precedence leaves few itineraries that short. The one with the
lowest bound is always priced again with more care, or, if its end is still open, split up.
"""

import heapq
import math
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np

from ppplugin.engines.compiled.stall import ANY_MACHINE
from ppplugin.engines.compiled.tables import Floats, Ints, ints
from ppplugin.engines.large.arrays import Arrays
from ppplugin.engines.large.closing import Closer
from ppplugin.engines.large.relaxation import Relaxation
from ppplugin.engines.large.returns import MOST_MACHINES, list_itineraries, whole_walk
from ppplugin.engines.large.turns import PIECE, Activity
from ppplugin.engines.problem import Route
from ppplugin.engines.race import Race

_MOST_STOPS = 24
_MOST_MODES = 20_000
_ROUNDS = (0, 12, 50, 200, 800)
_ROUNDS_IF_OPEN = (20, 80, 250)
_MOST_LISTED = 1000
_MOST_SCOUTED = 5000
_MOST_KEPT = 500_000
_HINTS = 25


class Node(NamedTuple):
    """The routes with these stops and then at least `more` others; with none, if `more` is 0.

    `care` counts how often it has been priced.
    """

    bound: float
    care: int
    more: int
    stops: tuple[int, ...]


class Itineraries:
    """Every route that may be better than the best so far belongs to a node in one of two heaps."""

    def __init__(self, arrays: Arrays, race: Race, prices: Floats, visits: Ints) -> None:
        self._arrays, self._race, self._prices, self._visits = arrays, race, prices, visits
        self._relaxation = Relaxation(arrays, race, _MOST_STOPS + 1)
        self._walk = whole_walk(arrays, _MOST_STOPS)
        self._rough = [Node(race.bound, len(_ROUNDS_IF_OPEN), max(int(visits[-1]), 1), ())]
        self._final: list[Node] = []

    @staticmethod
    def suit(arrays: Arrays, visits: Ints) -> bool:
        """Whether routes have few visits, each of several steps."""
        small = arrays.tables.depot <= _MOST_MODES and len(arrays.problem.machines) <= MOST_MACHINES
        return small and bool(visits[-1] < min(_MOST_STOPS, arrays.tables.size / 2))

    def refine(self, budget: float, hint: Callable[[Route], None]) -> Activity:
        """Work on whatever has the lowest bound. The best itineraries become hints."""
        while budget > 0 and 0 < len(self._rough) < _MOST_KEPT:
            node = self._rough[0]
            if node.bound >= self._race.ceiling or len(node.stops) + node.more > _MOST_STOPS:
                return
            if not node.more:
                step = self._price_lowest(hint)
            elif node.care < len(_ROUNDS_IF_OPEN):
                step = self._price_open(heapq.heappop(self._rough))
            else:
                step = self._split(heapq.heappop(self._rough), budget)
            for work in step:
                budget -= work
                yield work
            self._race.bound_better_routes(self._lowest())

    def scout(self, budget: float, hint: Callable[[Route], None]) -> Activity:
        """If no itinerary is fully priced yet, pick good ones from the shortest, as hints."""
        stops = min((len(node.stops) + node.more for node in self._rough), default=_MOST_STOPS + 1)
        if self._final or stops > _MOST_STOPS:
            return
        relaxation = self._relaxation
        found, _ = yield from list_itineraries(
            self._arrays, self._walk, ints(()), stops, _MOST_SCOUTED, budget / 4
        )
        for rounds in _ROUNDS[:-1]:
            affordable = max(int(budget / 6 / (relaxation.round_work * (rounds + 3))), _HINTS // 2)
            found = found[:affordable]
            bounds = yield from relaxation.bounds(found, self._prices, rounds)
            found = found[np.argsort(bounds, kind="stable")]
        for itinerary in found[: _HINTS // 2]:
            if (
                yield from relaxation.bound(itinerary, self._prices, _ROUNDS[-1] // 2)
            ) < self._race.ceiling:
                hint(relaxation.suggestion())

    def close(self, closer: Closer, budget: float) -> Activity:
        """Search the fully priced itineraries exactly, lowest first, until one is too hard."""
        while self._final and not self._race.proven and self._final[0].bound <= self._lowest():
            itinerary = ints(self._final[0].stops)
            if not (yield from closer.close(self._relaxation, itinerary, self._prices, budget)):
                return
            heapq.heappop(self._final)
            self._race.bound_better_routes(self._lowest())

    def _lowest(self) -> float:
        return min((heap[0].bound for heap in (self._rough, self._final) if heap), default=math.inf)

    def _keep(self, node: Node) -> None:
        if node.bound < self._race.ceiling:
            final = not node.more and node.care == len(_ROUNDS)
            heapq.heappush(self._final if final else self._rough, node)

    def _split(self, node: Node, budget: float) -> Activity:
        """Take out the shortest itineraries if they are few; else tell the next stops apart."""
        arrays, stops = self._arrays, len(node.stops) + node.more
        machines = len(arrays.problem.machines)
        found, complete = yield from list_itineraries(
            arrays, self._walk, ints(node.stops), stops, _MOST_LISTED + machines, budget / 4 + PIECE
        )
        if complete:
            yield from self._price([Node(node.bound, 0, 0, tuple(row)) for row in found.tolist()])
            if stops < arrays.tables.size and machines > 1:
                self._keep(node._replace(care=0, more=node.more + 1))
        elif node.more > 1:
            for machine in set(range(machines)).difference(node.stops[-1:]):
                self._keep(Node(node.bound, 0, node.more - 1, (*node.stops, machine)))
        else:
            self._keep(node)

    def _price_open(self, node: Node) -> Activity:
        made = np.bincount(ints(node.stops), minlength=len(self._visits))
        visits = np.maximum(self._visits - made, 0)
        visits[-1] = node.more
        itinerary = ints([*node.stops, ANY_MACHINE])
        rounds = _ROUNDS_IF_OPEN[node.care]
        bound = yield from self._relaxation.bound(itinerary, self._prices, rounds, visits)
        self._keep(node._replace(bound=max(bound, node.bound), care=node.care + 1))

    def _price_lowest(self, hint: Callable[[Route], None]) -> Activity:
        """Price again the lowest itinerary, and those like it that come next."""
        first = self._rough[0]
        room = PIECE // 4 // (self._relaxation.round_work * (_ROUNDS[first.care] + 3)) + 1
        room = 1 if first.care + 1 == len(_ROUNDS) else min(room, len(self._rough), 100)
        alike = []
        for node in [heapq.heappop(self._rough) for _ in range(room)]:
            if (node.care, node.more, len(node.stops)) == (first.care, 0, len(first.stops)):
                alike.append(node)
            else:
                self._keep(node)
        known = len(self._final)
        yield from self._price(alike)
        if known < len(self._final) <= _HINTS:
            hint(self._relaxation.suggestion())
        yield 2000 * room

    def _price(self, nodes: Sequence[Node]) -> Generator[int, None, None]:
        if nodes:
            care = nodes[0].care
            itineraries = ints(node.stops for node in nodes)
            bounds = yield from self._relaxation.bounds(itineraries, self._prices, _ROUNDS[care])
            for node, bound in zip(nodes, bounds.tolist(), strict=True):
                self._keep(Node(max(bound, node.bound), care + 1, 0, node.stops))
            yield 4000 * len(nodes)
