"""Branch and bound over itineraries, the orders of machine visits.

Good routes have few visits, and precedence leaves few itineraries that short. The one with the
lowest bound gets more subgradient rounds or, if its end is still open, is split. A split keeps
every legal itinerary of the node in one child, so the lowest node bounds all better routes.
"""

import heapq
import math
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.arrays import Arrays
from ppplugin.engines.bounds.forced_visits import list_itineraries, whole_walk
from ppplugin.engines.bounds.relaxation import Relaxation
from ppplugin.engines.bounds.subproblem import ANY_MACHINE
from ppplugin.engines.compiled.tables import Floats, Ints, ints
from ppplugin.engines.dp.labelling import Labelling
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.problem import Route
from ppplugin.engines.turns import PIECE, Activity


class Node(NamedTuple):
    """The routes with these stops and then at least `more` others; with none, if `more` is 0.

    `stage` counts how often it has been bounded.
    """

    bound: float
    stage: int
    more: int
    stops: tuple[int, ...]


class Itineraries:
    """Every route that may be better than the best so far belongs to a node in one of two heaps."""

    def __init__(
        self, arrays: Arrays, incumbent: Incumbent, multipliers: Floats, visits: Ints
    ) -> None:
        self._arrays, self._incumbent = arrays, incumbent
        self._multipliers, self._visits = multipliers, visits
        self._relaxation = Relaxation(arrays, incumbent, tuning.MOST_STOPS + 1)
        self._walk = whole_walk(arrays, tuning.MOST_STOPS)
        self._rough = [
            Node(incumbent.bound, len(tuning.OPEN_STAGE_ROUNDS), max(int(visits[-1]), 1), ())
        ]
        self._final: list[Node] = []

    @staticmethod
    def suit(arrays: Arrays, visits: Ints) -> bool:
        """Return whether itineraries suit: routes have few visits, each of several steps."""
        small = (
            arrays.tables.depot <= tuning.MOST_MODES
            and len(arrays.problem.machines) <= tuning.MOST_MACHINES
        )
        return small and bool(visits[-1] < min(tuning.MOST_STOPS, arrays.tables.size / 2))

    def refine(self, budget: float, hint: Callable[[Route], None]) -> Activity:
        """Work on whatever has the lowest bound. The best itineraries become hints."""
        while budget > 0 and 0 < len(self._rough) < tuning.MOST_NODES:
            node = self._rough[0]
            if (
                node.bound >= self._incumbent.cutoff
                or len(node.stops) + node.more > tuning.MOST_STOPS
            ):
                return
            if not node.more:
                step = self._refine_lowest(hint)
            elif node.stage < len(tuning.OPEN_STAGE_ROUNDS):
                step = self._bound_open(heapq.heappop(self._rough))
            else:
                step = self._split(heapq.heappop(self._rough), budget)
            for work in step:
                budget -= work
                yield work
            self._incumbent.bound_better_routes(self._lowest())

    def scout(self, budget: float, hint: Callable[[Route], None]) -> Activity:
        """Give the search hints from short itineraries, unless one is fully bounded already."""
        stops = min(
            (len(node.stops) + node.more for node in self._rough), default=tuning.MOST_STOPS + 1
        )
        if self._final or stops > tuning.MOST_STOPS:
            return
        relaxation = self._relaxation
        found, _ = yield from list_itineraries(
            self._arrays, self._walk, ints(()), stops, tuning.MOST_SCOUTED, budget / 4
        )
        for rounds in tuning.STAGE_ROUNDS[:-1]:
            affordable = max(
                int(budget / 6 / (relaxation.round_work * (rounds + 3))), tuning.HINTS // 2
            )
            found = found[:affordable]
            bounds = yield from relaxation.bounds(found, self._multipliers, rounds)
            found = found[np.argsort(bounds, kind="stable")]
        for itinerary in found[: tuning.HINTS // 2]:
            if (
                yield from relaxation.bound(
                    itinerary, self._multipliers, tuning.STAGE_ROUNDS[-1] // 2
                )
            ) < self._incumbent.cutoff:
                hint(relaxation.suggestion())

    def close(self, labelling: Labelling, budget: float) -> Activity:
        """Search the finished itineraries exactly, lowest first, until one is too hard."""
        while self._final and not self._incumbent.proven and self._final[0].bound <= self._lowest():
            itinerary = ints(self._final[0].stops)
            if not (
                yield from labelling.close(self._relaxation, itinerary, self._multipliers, budget)
            ):
                return
            heapq.heappop(self._final)
            self._incumbent.bound_better_routes(self._lowest())

    def _lowest(self) -> float:
        return min((heap[0].bound for heap in (self._rough, self._final) if heap), default=math.inf)

    def _keep(self, node: Node) -> None:
        if node.bound < self._incumbent.cutoff:
            final = not node.more and node.stage == len(tuning.STAGE_ROUNDS)
            heapq.heappush(self._final if final else self._rough, node)

    def _split(self, node: Node, budget: float) -> Activity:
        """Take out the shortest itineraries if they are few; else tell the next stops apart."""
        arrays, stops = self._arrays, len(node.stops) + node.more
        machines = len(arrays.problem.machines)
        found, complete = yield from list_itineraries(
            arrays,
            self._walk,
            ints(node.stops),
            stops,
            tuning.MOST_LISTED + machines,
            budget / 4 + PIECE,
        )
        if complete:
            yield from self._bound([Node(node.bound, 0, 0, tuple(row)) for row in found.tolist()])
            if stops < arrays.tables.size and machines > 1:
                self._keep(node._replace(stage=0, more=node.more + 1))
        elif node.more > 1:
            for machine in set(range(machines)).difference(node.stops[-1:]):
                self._keep(Node(node.bound, 0, node.more - 1, (*node.stops, machine)))
        else:
            self._keep(node)

    def _bound_open(self, node: Node) -> Activity:
        made = np.bincount(ints(node.stops), minlength=len(self._visits))
        visits = np.maximum(self._visits - made, 0)
        visits[-1] = node.more
        itinerary = ints([*node.stops, ANY_MACHINE])
        rounds = tuning.OPEN_STAGE_ROUNDS[node.stage]
        bound = yield from self._relaxation.bound(itinerary, self._multipliers, rounds, visits)
        self._keep(node._replace(bound=max(bound, node.bound), stage=node.stage + 1))

    def _refine_lowest(self, hint: Callable[[Route], None]) -> Activity:
        """Take the lowest itinerary, and those like it that come next, to their next stage."""
        first = self._rough[0]
        room = (
            PIECE // 4 // (self._relaxation.round_work * (tuning.STAGE_ROUNDS[first.stage] + 3)) + 1
        )
        room = (
            1 if first.stage + 1 == len(tuning.STAGE_ROUNDS) else min(room, len(self._rough), 100)
        )
        alike = []
        for node in [heapq.heappop(self._rough) for _ in range(room)]:
            if (node.stage, node.more, len(node.stops)) == (first.stage, 0, len(first.stops)):
                alike.append(node)
            else:
                self._keep(node)
        known = len(self._final)
        yield from self._bound(alike)
        if known < len(self._final) <= tuning.HINTS:
            hint(self._relaxation.suggestion())
        yield 2000 * room

    def _bound(self, nodes: Sequence[Node]) -> Generator[int, None, None]:
        if nodes:
            stage = nodes[0].stage
            itineraries = ints(node.stops for node in nodes)
            bounds = yield from self._relaxation.bounds(
                itineraries, self._multipliers, tuning.STAGE_ROUNDS[stage]
            )
            for node, bound in zip(nodes, bounds.tolist(), strict=True):
                self._keep(Node(max(bound, node.bound), stage + 1, 0, node.stops))
            yield 4000 * len(nodes)
