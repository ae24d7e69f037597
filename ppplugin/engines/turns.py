"""Runs activities side by side in turns, by the clock or by counted work.

An activity is a generator that yields the work that it has just done, in units of about a
nanosecond of one core; the sums that estimate this in the loops were fitted to timings.
Activities see each other's results only between turns. So with counted work the outcome does not
depend on the load, nor on how many threads there are.
"""

import math
import threading
import time
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self, TypeAlias

from ppplugin.engines.incumbent import Incumbent

Activity: TypeAlias = Generator[int, None, None]

SECOND = 10**9
"""About the work of one core in one second."""
PIECE = SECOND // 50
"""An activity yields at least this often."""

_TURN = SECOND // 5
_FEWEST_TURNS = 20  # So that hints reach the search under a short limit too.
_TIME_TO_WRITE = 0.05
_MOMENT = 0.3


class Turns:
    """A budget of work for each of two cores, or the incumbent's time limit if it has one."""

    def __init__(self, incumbent: Incumbent, work: float, threads: int) -> None:
        self.timed = incumbent.remaining < math.inf
        # Loading can use up a short limit; a moment past it is then worth a far better route.
        moment = min(_MOMENT, incumbent.remaining + _MOMENT, incumbent.limit - _TIME_TO_WRITE)
        seconds = max(incumbent.remaining - _TIME_TO_WRITE, moment, 0.01)
        self.work = seconds * SECOND if self.timed else work
        self._until = time.monotonic() + seconds
        self.threads = threads
        self._incumbent = incumbent
        self._spent = 0.0
        self._taken = 0
        self._stop = threading.Event()
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="ppplugin")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._pool.shutdown(cancel_futures=True)

    @property
    def left(self) -> float:
        """The share of the budget that remains."""
        if self.timed:
            return (self._until - time.monotonic()) * SECOND / self.work
        return 1 - self._spent / self.work

    def share_used_by(self, activity: Iterable[int]) -> Generator[int, None, float]:
        """Run an activity, and return the share of the budget that it used.

        Under a time limit that goes by the clock, since counted work is too low on a slow or
        shared core.
        """
        left_before, work = self.left, 0
        for piece in activity:
            work += piece
            yield piece
        return max(work / self.work, left_before - self.left if self.timed else 0)

    def take(self, activities: Sequence[tuple[Activity, float]]) -> list[Activity]:
        """Give each activity its share of one core's turn. Returns those that have ended."""
        # Short turns at first, so that an easy proof is not kept waiting.
        turn = min(
            _TURN, PIECE << min(self._taken, 9), self.left * self.work, self.work / _FEWEST_TURNS
        )
        self._taken += 1
        self._spent += turn
        futures = [self._pool.submit(self._run, each, share * turn) for each, share in activities]
        while wait(futures, timeout=0.1).not_done:
            self._incumbent.report()
        self._incumbent.report()
        return [each for (each, _), done in zip(activities, futures, strict=True) if done.result()]

    def _run(self, activity: Activity, allowed: float) -> bool:
        until = time.monotonic() + allowed / SECOND
        while not self._stop.is_set() and (not self.timed or self.left > 0):
            work = next(activity, None)
            if work is None:
                return True
            allowed -= work
            if time.monotonic() >= until if self.timed else allowed <= 0:
                break
        return False
