"""The best route and bound so far, and the clock."""

import math
import time

from ppplugin.engines.clampings import regrouped
from ppplugin.engines.problem import Problem, Route
from ppplugin.model.progress import Progress, ProgressCallback

_REPORT_SECONDS = 0.1


def slack(value: float) -> float:
    """Return how far two values of this size may differ by rounding alone."""
    return 1e-12 * abs(value) if value < math.inf else 0.0


class FalseBoundError(Exception):
    """A bound lies above a route, so one of the two is wrong."""


class Incumbent:
    """Collects routes and proven bounds, and says when to stop.

    Only one thread at a time may submit routes and bounds. `engine` is named in the routing.
    """

    def __init__(
        self,
        problem: Problem,
        started: float,
        limit: float | None,
        progress: ProgressCallback | None,
    ) -> None:
        self.route: Route | None = None
        self.value = math.inf
        self.bound = 0.0
        self.engine = "exact"
        self.notes: list[str] = []
        self.problem = problem
        self.limit = limit or math.inf
        self._started = started
        self._deadline = started + self.limit
        self._progress = progress
        self._reported = -math.inf

    @property
    def cutoff(self) -> float:
        """A route beats the best so far exactly if its value is below this."""
        if self.route is None:
            return math.inf
        return self.value - max(
            slack(self.value), self.problem.granularity - self._tolerance(self.value)
        )

    @property
    def proven(self) -> bool:
        """Whether the bound has reached the best route."""
        return self.route is not None and self.bound >= self.cutoff

    @property
    def remaining(self) -> float:
        """Seconds until the time limit; infinite without one."""
        return self._deadline - time.monotonic()

    def limit_to(self, seconds: float) -> None:
        """Set a time limit, unless there is one."""
        if self._deadline == math.inf:
            self._deadline = self._started + seconds

    def submit(self, route: Route) -> None:
        """Keep the route if it is better than the best so far. Split groups are mended first."""
        if (legal := regrouped(self.problem, route)) is None:
            return
        value = self.problem.value(legal)
        if value < self.value - slack(value):
            self.route, self.value = legal, value
            self._check_bound()

    def raise_bound(self, bound: float) -> None:
        """Record a bound on all routes. It is rounded up to a value that a route can have."""
        if bound > self.bound:
            granularity, tolerance = self.problem.granularity, self._tolerance(bound)
            if granularity > tolerance and bound < math.inf:
                bound = math.ceil((bound - tolerance) / granularity) * granularity
            self.bound = max(self.bound, bound)
            self._check_bound()

    def bound_better_routes(self, bound: float) -> None:
        """Record a bound on the routes below the cutoff. It says nothing of the best so far."""
        self.raise_bound(min(bound, self.value))

    def _check_bound(self) -> None:
        # The margin is that of a MILP solver, the least exact source of a bound.
        if self.bound > self.value * (1 + 1e-7) + 1e-9:
            raise FalseBoundError(f"the bound {self.bound:g}, above a route of {self.value:g}")

    def _tolerance(self, value: float) -> float:
        """Return a margin that exceeds what rounding can have added to a bound of this size."""
        return max(1e-3 * self.problem.granularity, 1e-9 * value)

    def prove(self, engine: str) -> None:
        """Record that this engine has ruled out every better route."""
        self.bound, self.engine = self.value, engine

    def report(self, message: str | None = None, final: bool = False) -> None:
        """Tell the caller how things stand. Call this only on the caller's own thread."""
        now = time.monotonic()
        if self._progress and (message or final or now >= self._reported + _REPORT_SECONDS):
            self._reported = now
            pieces = self.problem.lot_size
            value = None if self.route is None else self.value / pieces
            bound = min(self.bound, self.value) / pieces
            self._progress(Progress(now - self._started, value, bound, message))
