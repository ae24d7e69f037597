"""Runs tasks on warm workers. A crash or a hang becomes the failure of the file that caused it."""

import contextlib
import math
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Protocol

from ppplugin.cores import usable_cores
from ppplugin.errors import UnavailableError, UsageError
from ppplugin.jobs.task import Failure, Outcome, Task
from ppplugin.jobs.worker import CrashError, Worker

# A worker can also die through no fault of its file, as when memory runs out.
CRASHES_ALLOWED = 3
_TIMEOUT_SECONDS = 600.0


class Pool(Protocol):
    """Somewhere to run tasks. A future raises `UnavailableError` if its file is not to blame."""

    @property
    def size(self) -> int:
        """How many tasks run at once."""

    def submit(self, task: Task) -> Future[Outcome]:
        """Queue a task."""


@dataclass(frozen=True)
class PoolSettings:
    """How many files are worked on at once, and how long one part may take."""

    jobs: int | None = None
    timeout: float | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise UsageError(f"jobs is a whole number above 0, not {self.jobs}")
        if self.timeout is not None and not 0 < self.timeout < math.inf:
            raise UsageError(f"the timeout is a number of seconds above 0, not {self.timeout}")


class Crew:
    """Workers that any number of threads share. It grows to as many as are used at once."""

    def __init__(self) -> None:
        self._idle: list[Worker] = []
        self._all: set[Worker] = set()
        self._lock = threading.Lock()
        self._dismissed = False

    def warm_up(self, size: int) -> None:
        """Start workers ahead of the first task."""
        with self._lock:
            self._idle += [self._hire() for _ in range(size)]

    def run(self, task: Task, timeout: float | None, threads: int) -> Outcome:
        """The task's outcome, on this many cores unless its recipe names a number."""
        solving = replace(task.recipe.solving, threads=task.recipe.solving.threads or threads)
        task = replace(task, recipe=replace(task.recipe, solving=solving))
        timeout = timeout or _TIMEOUT_SECONDS + 2 * (solving.time_limit or 0)
        for _ in range(CRASHES_ALLOWED):
            try:
                with self._worker() as worker:
                    return worker.run(task, timeout)
            except TimeoutError:
                problem = f"no result after {timeout:g} s; raise --timeout, or set --time-limit"
                return Outcome.failed(Failure(f"{task.name}: {problem}", exit_code=4))
            except CrashError as crash:
                problem = f"it crashed its worker {CRASHES_ALLOWED} times ({crash})"
        cure = "check the free memory, try another --engine, and please report this, with the input"
        return Outcome.failed(Failure(f"{task.name}: {problem}; {cure}"))

    def dismiss(self) -> None:
        """Kill every worker. The tasks that they ran have no outcome."""
        with self._lock:
            self._dismissed = True
            for worker in self._all:
                if worker not in self._idle or worker.is_alive():
                    worker.kill()

    @contextlib.contextmanager
    def _worker(self) -> Iterator[Worker]:
        with self._lock:
            if self._dismissed:
                raise CancelledError
            while self._idle and not self._idle[-1].is_alive():
                self._all.discard(self._idle.pop())
            worker = self._idle.pop() if self._idle else self._hire()
        try:
            yield worker
        except (CrashError, TimeoutError, UnavailableError):
            worker.kill()
            with self._lock:
                self._all.discard(worker)
            raise
        with self._lock:
            self._idle.append(worker)

    def _hire(self) -> Worker:
        worker = Worker()
        self._all.add(worker)
        return worker


class LocalPool:
    """Workers on this machine. Unless told otherwise, their threads add up to its cores."""

    def __init__(self, settings: PoolSettings, threads: int | None, most: int) -> None:
        self.size, self._threads_each = share_cores(usable_cores(), settings.jobs, threads, most)
        self._timeout = settings.timeout
        self._crew = Crew()
        self._supervisors = ThreadPoolExecutor(self.size)
        self._crew.warm_up(self.size)

    def submit(self, task: Task) -> Future[Outcome]:
        """Queue a task."""
        return self._supervisors.submit(self._crew.run, task, self._timeout, self._threads_each)

    def close(self) -> None:
        """Drop whatever is queued or running."""
        self._crew.dismiss()
        self._supervisors.shutdown(cancel_futures=True)


def share_cores(cores: int, jobs: int | None, threads: int | None, most: int) -> tuple[int, int]:
    """The number of workers, no more than `most` unless asked for, and the threads of each."""
    jobs = jobs or max(1, min(most, cores // (threads or 1)))
    return jobs, threads or max(1, cores // jobs)
