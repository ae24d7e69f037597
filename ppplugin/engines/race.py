"""The best route and bound so far, and the clock."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from ppplugin.engines.problem import Problem, Route
from ppplugin.model.routing import relative_gap

_REPORT_SECONDS = 0.1


@dataclass(frozen=True)
class Progress:
    """How a solve stands. Its figures are for one piece.

    `value` is None until a route is found. `message` is news, told once.
    """

    elapsed: float
    value: float | None
    bound: float
    message: str | None = None

    @property
    def gap(self) -> float | None:
        """(value - bound) / bound, where that is known."""
        return None if self.value is None else relative_gap(self.value, self.bound)


ProgressCallback: TypeAlias = Callable[[Progress], object]


def slack(value: float) -> float:
    """Two values this close are the same: the rest is rounding."""
    return 1e-12 * abs(value) if value < math.inf else 0.0


class FalseBoundError(Exception):
    """A bound lies above a route, so one of the two is wrong."""


class Race:
    """Collects routes and proven bounds, and says when to stop.

    Only one thread at a time may offer routes and bounds. `engine` is named in the routing.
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
        self._started = started
        self._deadline = started + (limit or math.inf)
        self._progress = progress
        self._reported = -math.inf

    @property
    def ceiling(self) -> float:
        """A route beats the best so far exactly if its value is below this."""
        if self.route is None:
            return math.inf
        return self.value - max(slack(self.value), self.problem.grain - self._doubt(self.value))

    @property
    def proven(self) -> bool:
        """Whether the bound has reached the best route."""
        return self.route is not None and self.bound >= self.ceiling

    @property
    def remaining(self) -> float:
        """Seconds until the time limit; infinite without one."""
        return self._deadline - time.monotonic()

    def limit_to(self, seconds: float) -> None:
        """Set a time limit, unless there is one."""
        if self._deadline == math.inf:
            self._deadline = self._started + seconds

    def extend(self, seconds: float) -> None:
        """Give back time that is not to count against the limit."""
        self._deadline += seconds

    def offer(self, route: Route) -> None:
        """Keep the route if it is better than the best so far."""
        value = self.problem.value(route)
        if value < self.value - slack(value):
            self.route, self.value = route, value
            self._check_bound()

    def raise_bound(self, bound: float) -> None:
        """Record a bound on all routes. It is rounded up to a value that a route can have."""
        if bound > self.bound:
            grain, doubt = self.problem.grain, self._doubt(bound)
            if grain > doubt and bound < math.inf:
                bound = math.ceil((bound - doubt) / grain) * grain
            self.bound = max(self.bound, bound)
            self._check_bound()

    def bound_better_routes(self, bound: float) -> None:
        """Record a bound on the routes below the ceiling. It says nothing of the best so far."""
        self.raise_bound(min(bound, self.value))

    def _check_bound(self) -> None:
        # The margin is that of a MILP solver, the least exact source of a bound.
        if self.bound > self.value * (1 + 1e-7) + 1e-9:
            raise FalseBoundError(f"the bound {self.bound:g}, above a route of {self.value:g}")

    def _doubt(self, value: float) -> float:
        """More than rounding can have added to a bound of this size."""
        return max(1e-3 * self.problem.grain, 1e-9 * value)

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
