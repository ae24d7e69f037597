"""The time limit of a whole load plan, and the reports of its progress."""

import math
import time

from ppplugin.engines import tuning
from ppplugin.engines.load.standing import Standing
from ppplugin.engines.preparing import is_search_loaded
from ppplugin.model.progress import Progress, ProgressCallback

_REPORT_SECONDS = 0.1


class Clock:
    """All times are those of `time.monotonic`, and infinite without a limit."""

    def __init__(self, started: float, deadline: float, progress: ProgressCallback | None) -> None:
        self.standing: Standing | None = None
        self.deadline = deadline
        self._started, self._progress, self._reported = started, progress, -math.inf

    def after_share(self, share: float, until: float | None = None) -> float:
        """Return when this share of the time from now to `until`, or to the end, has passed."""
        now = time.monotonic()
        return now + share * ((until or self.deadline) - now)

    def seconds_each(self, solves: int, until: float, latest: float) -> float:
        """Return the limit for the next of so many solves. It may pass `until`, never `latest`."""
        now = time.monotonic()
        shortest = tuning.SHORTEST_LOADED_SOLVE if is_search_loaded() else tuning.SHORTEST_SOLVE
        return min(max((until - now) / solves, shortest), latest - now)

    def is_before(self, until: float) -> bool:
        """Report the progress, and return whether there is time left."""
        self.tick()
        return time.monotonic() < until

    def tick(self, of_solve: Progress | None = None, final: bool = False) -> None:
        """Tell the caller how the plan stands, and pass on the news of a single solve."""
        now, message = time.monotonic(), of_solve.message if of_solve else None
        if not self._progress or not (message or final or now >= self._reported + _REPORT_SECONDS):
            return
        self._reported, elapsed = now, now - self._started
        if self.standing is None:
            self._progress(Progress(elapsed, None, 0.0, message))
        else:
            best, gap = self.standing.best, self.standing.gap(self.standing.least_value)
            bound = best.value - gap
            self._progress(Progress(elapsed, best.value, bound, message, overload=best.overload))
