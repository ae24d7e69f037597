"""The routes that some weighting of two measures makes best: their lower convex hull.

Each measure is minimised alone. Then, for each edge of the hull so far, one solve with the weights
that make its two ends tie either finds a route below the edge, or proves that there is none. A hull
of k routes takes about 2k - 1 solves. Edges have two positive weights, so a route that equals an
end in one measure and beats it in the other lies below the edge next to that end, and is found.
"""

import math
import time
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from ppplugin.engines.dp.repeated import Series
from ppplugin.engines.solving import solve_network
from ppplugin.errors import NoRouteError
from ppplugin.model.fixed_route import FixedRoute
from ppplugin.model.network import Network
from ppplugin.model.progress import Interrupted, Progress, ProgressCallback
from ppplugin.model.routing import Routing, tidy
from ppplugin.model.weighting import Weighting
from ppplugin.settings import SolveSettings

# Without proofs, each solve may find a slightly better route, and so new edges without end.
MOST_UNPROVEN_SOLVES = 12


def below(value: float, other: float) -> bool:
    """Return whether a value is less than another by more than the engines' rounding."""
    return value < other * (1 - 1e-11)


class Solved(NamedTuple):
    """The route that one solve gave, and a bound on the weighted total of every route."""

    route: FixedRoute
    bound: float
    proven: bool


class Solves:
    """A series of solves of one part. Ctrl-C ends the series, and keeps what was found."""

    def __init__(self, settings: SolveSettings, progress: ProgressCallback | None) -> None:
        self.interrupted = False
        self.plain: list[Routing] = []
        """The routings of the solves for a single measure, which carry the warnings."""
        self._settings, self._progress = settings, progress
        self._engines: dict[FixedRoute, str] = {}
        self._started = time.monotonic()
        self._count = 0
        self._series = Series()

    def best(self, measure: Network) -> Solved:
        """Minimise one measure."""
        self.plain.append(routing := self._solve(measure, 1.0))
        return self._solved(routing, Weighting([measure], [1.0]))

    def best_weighted(self, weighting: Weighting) -> Solved:
        """Minimise a weighted sum. The bound is that for weights that add up to 1."""
        weighting = weighting.within_limits()
        routing = self._solve(weighting.network(), sum(weighting.weights))
        return self._solved(routing, weighting)

    def routing(self, route: FixedRoute, network: Network, bound: float) -> Routing:
        """Value a route on the user's network, with the status that the lot's bound supports."""
        routing = route.routing(network)
        value, proven = routing.result.value, not below(bound, route.total(network))
        result = replace(
            routing.result,
            bound=value if proven else min(tidy(max(bound, 0.0) / network.lot_size), value),
            status="optimal" if proven else "feasible",
            engine=self._engines[route],
        )
        first = self.plain[0]
        return replace(routing, result=result, restrictions=first.restrictions, notes=first.notes)

    def _solve(self, network: Network, scale: float) -> Routing:
        self._count += 1
        try:
            return solve_network(network, self._settings, self._relay(scale), None, self._series)
        except Interrupted as interrupt:
            self.interrupted = True
            return interrupt.routing

    def _solved(self, routing: Routing, weighting: Weighting) -> Solved:
        route, result = FixedRoute.of(routing, weighting), routing.result
        self._engines.setdefault(route, result.engine)
        totals = map(route.total, weighting.measures)
        value = math.fsum(w * each for w, each in zip(weighting.weights, totals, strict=True))
        proven = result.status == "optimal"
        # A routing's figures are rounded to nine decimals, and that must not make a proof.
        gap = 0.0 if proven else (result.value - result.bound + 1e-9) * routing.lot_size
        bound = value if proven else min(value - gap, value * (1 - 1e-9))
        return Solved(route, bound / sum(weighting.weights), proven)

    def _relay(self, scale: float) -> ProgressCallback | None:
        """Count time from the series' start, and name a solve that is long enough to wonder at."""
        if (progress := self._progress) is None:
            return None
        untold = [f"solve {self._count}"]

        def tell(now: Progress) -> None:
            message = now.message or (untold.pop() if untold and now.elapsed > 0.5 else None)
            value = None if now.value is None else now.value / scale
            progress(Progress(time.monotonic() - self._started, value, now.bound / scale, message))

        return tell


@dataclass(frozen=True, eq=False)
class Point:
    """A route, and its lot totals in the two measures."""

    route: FixedRoute
    first: float
    second: float

    def at(self, share: float) -> float:
        """Return the weighted total, where the second measure has this share of the weight."""
        return (1 - share) * self.first + share * self.second


class Hull:
    """The search, and what it has proven."""

    def __init__(self, measures: tuple[Network, Network], solves: Solves) -> None:
        self._measures, self._solves = measures, solves
        self.points: list[Point] = []
        """From the best in the first measure to the best in the second."""
        self._bounds = {0.0: 0.0, 1.0: 0.0}
        self._ends_proven = [False, False]
        self._edges_proven: dict[tuple[Point, Point], bool] = {}

    def search(self, ends: Sequence[int] = (0, 1)) -> None:
        """Solve the ends in this order, and then the edges."""
        try:
            for end in ends:
                if not self._solves.interrupted:
                    self._solve_end(end)
            while not self._solves.interrupted and (edge := self._next_edge()):
                self._solve_edge(*edge)
        except KeyboardInterrupt:
            if not self.points:
                raise
            self._solves.interrupted = True

    def proven(self, point: Point) -> bool:
        """Return whether a point is proven best wherever the hull has it as the best."""
        edges = (self._edges_proven.get(each, False) for each in pairwise(self.points))
        sides = [self._ends_proven[0], *edges, self._ends_proven[1]]
        index = self.points.index(point)
        return sides[index] and sides[index + 1]

    def bound(self, share: float) -> float:
        """Return a bound on `Point.at`.

        The optimum is concave in the share, so chords lie below it.
        """
        shares = sorted(self._bounds)
        index = max(bisect_left(shares, share), 1)
        left, right = shares[index - 1], shares[index]
        part = (share - left) / (right - left)
        return (1 - part) * self._bounds[left] + part * self._bounds[right]

    def _solve_end(self, end: int) -> None:
        try:
            solved = self._solves.best(self._measures[end])
        except NoRouteError:
            # Once there is a route, this only means that an engine found none in its time.
            if not self.points:
                raise
        else:
            self._add(solved, float(end))
            self._ends_proven[end] = solved.proven

    def _next_edge(self) -> tuple[Point, Point] | None:
        """Choose the untried edge with the most room below it, or None if the search is over."""
        if list(self._edges_proven.values()).count(False) >= MOST_UNPROVEN_SOLVES:
            return None
        untried = [each for each in pairwise(self.points) if each not in self._edges_proven]
        return max(untried, key=lambda edge: math.prod(_weights(*edge)), default=None)

    def _solve_edge(self, left: Point, right: Point) -> None:
        weights = _weights(left, right)
        try:
            solved = self._solves.best_weighted(Weighting(self._measures, weights))
        except NoRouteError:
            self._edges_proven[left, right] = False
        else:
            self._add(solved, weights[1] / sum(weights))
            self._edges_proven[left, right] = solved.proven

    def _add(self, solved: Solved, share: float) -> None:
        point = Point(solved.route, *map(solved.route.total, self._measures))
        self.points = _lower_hull(self.points, point)
        self._bounds[share] = max(self._bounds.get(share, 0.0), solved.bound)


def _weights(left: Point, right: Point) -> tuple[float, float]:
    """Return the weights under which two points tie.

    Whole totals give whole weights, as proofs like.
    """
    return left.second - right.second, right.first - left.first


def _lower_hull(hull: Sequence[Point], new: Point) -> list[Point]:
    """Add a point to the hull, and return its corners. Of two points that tie, the older stays."""

    def as_good(one: Point, other: Point) -> bool:
        return not below(other.first, one.first) and not below(other.second, one.second)

    def is_corner(left: Point, middle: Point, right: Point) -> bool:
        a, b = _weights(left, right)
        return below(a * middle.first + b * middle.second, a * left.first + b * left.second)

    if any(as_good(each, new) for each in hull):
        return list(hull)
    corners: list[Point] = []
    for point in sorted([new, *(e for e in hull if not as_good(new, e))], key=lambda e: e.first):
        while len(corners) > 1 and not is_corner(corners[-2], corners[-1], point):
            corners.pop()
        corners.append(point)
    return corners
