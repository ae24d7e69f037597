"""The best route and bound so far, and the clock. Engines on several threads share one race."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ppplugin.engines.problem import Problem, Route
from ppplugin.model.routing import relative_gap

_REPORT_SECONDS = 0.1


@dataclass(frozen=True)
class Progress:
    """How a solve stands. `value` is None until a route is found. `message` is news, told once."""

    elapsed: float
    value: float | None
    bound: float
    message: str | None = None

    @property
    def gap(self) -> float | None:
        """(value - bound) / bound, where that is known."""
        return None if self.value is None else relative_gap(self.value, self.bound)


ProgressCallback: TypeAlias = Callable[[Progress], object]


class Best(NamedTuple):
    """A route, its value, and the engine that found it."""

    route: Route
    value: float
    engine: str


def slack(value: float) -> float:
    """Two values this close are the same: the rest is rounding."""
    return 1e-9 + 1e-13 * abs(value) if value < math.inf else 0.0


class Race:
    """Collects routes and proven bounds, and says when to stop."""

    def __init__(self, time_limit: float | None, progress: ProgressCallback | None = None) -> None:
        self.best: Best | None = None
        self.bound = 0.0
        self.notes: list[str] = []
        self._started = time.monotonic()
        self._deadline = self._started + (time_limit or math.inf)
        self._progress = progress
        self._reported = -math.inf
        self._lock = threading.Lock()

    def begin(self, problem: Problem) -> None:
        """Name the problem; the clock has been running since the race was made."""
        self._problem = problem

    @property
    def value(self) -> float:
        """The best route's value; infinite while there is none."""
        return self.best.value if self.best else math.inf

    @property
    def proven(self) -> bool:
        """Whether the bound has reached the best route."""
        return self.best is not None and self.bound >= self.value - slack(self.value)

    @property
    def remaining(self) -> float:
        """Seconds until the time limit; infinite without one."""
        return self._deadline - time.monotonic()

    def offer(self, route: Route, engine: str) -> None:
        """Keep the route if it is better than the best so far."""
        value = self._problem.value(route)
        with self._lock:
            if value < self.value - slack(value):
                self.best = Best(route, value, engine)

    def raise_bound(self, bound: float) -> None:
        """Record a proven lower bound, rounded up to a value that a route can have."""
        if grain := self._problem.grain:
            bound = math.ceil((bound - slack(bound)) / grain - 1e-6) * grain
        with self._lock:
            self.bound = max(self.bound, bound)

    def report(self, message: str | None = None) -> None:
        """Tell the caller how things stand. Call this only on the caller's own thread."""
        now = time.monotonic()
        if self._progress and (message or now >= self._reported + _REPORT_SECONDS):
            self._reported = now
            value = self.best.value if self.best else None
            self._progress(
                Progress(now - self._started, value, min(self.bound, self.value), message)
            )
