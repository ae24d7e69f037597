"""Work that runs beside the page, shows its progress, and can be stopped."""

import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from ppplugin.errors import PppluginError, as_own_error
from ppplugin.model.progress import Progress, ProgressCallback

Result = TypeVar("Result")


class Job(Generic[Result]):
    """Runs a function on a thread of its own, and keeps its `result` or its `error`.

    Stopping acts as Ctrl-C does in a terminal, at the function's next report of progress. A solve
    then still gives the best that it has found.
    """

    def __init__(
        self, title: str, work: Callable[[ProgressCallback], Result], on_done: Callable[[], None]
    ) -> None:
        self.title = title
        self._started = time.monotonic()
        self.progress: Progress | None = None
        self.news = ""
        self.result: Result | None = None
        self.error: PppluginError | None = None
        self.was_stopped = False
        self._must_stop = False
        self._done = threading.Event()
        threading.Thread(target=self._run, args=(work, on_done), daemon=True).start()

    @property
    def age(self) -> float:
        """The seconds since it began."""
        return time.monotonic() - self._started

    def wait(self, seconds: float = 0.0) -> bool:
        """Return whether the job has ended, after waiting at most this long for that."""
        return self._done.wait(seconds)

    def stop(self) -> None:
        """Ask the job to end soon."""
        self._must_stop = True

    def _run(self, work: Callable[[ProgressCallback], Result], on_done: Callable[[], None]) -> None:
        try:
            self.result = work(self._report)
        except KeyboardInterrupt:
            pass
        except Exception as error:
            self.error = as_own_error(error)
        finally:
            self._done.set()
            on_done()

    def _report(self, progress: Progress) -> None:
        self.progress, self.news = progress, progress.message or self.news
        if self._must_stop and not self.was_stopped:
            self.was_stopped = True
            raise KeyboardInterrupt
