"""Runs tasks on warm workers. A crash or a hang becomes the failure of the file that caused it."""

import contextlib
import json
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Protocol

from ppplugin.errors import UnavailableError
from ppplugin.io.child import Child, CrashError
from ppplugin.io.cores import usable_cores
from ppplugin.service.job_settings import JobSettings
from ppplugin.service.task import Failure, Outcome, Task, task_steps
from ppplugin.settings import ReadSettings, ServiceSettings, SolveSettings

# A worker can also die through no fault of its file, as when memory runs out.
CRASHES_ALLOWED = 3
_TIMEOUT_SECONDS = 600.0
_START_SECONDS = 120
_POLL_SECONDS = 0.2
# A worker converts this first, so that no file's clock runs while it imports.
_WARM_UP = {
    "format": "ppplugin-network",
    "version": 1,
    "part": {"id": "warm-up"},
    "operations": [{"id": "a", "options": [{"machine": "m", "time": 1}]}],
}


class Pool(Protocol):
    """Somewhere to run tasks. A future raises `UnavailableError` if its file is not to blame."""

    @property
    def size(self) -> int:
        """How many tasks run at once. It raises `UnavailableError` if none ever will."""

    def submit(self, task: Task) -> Future[Outcome]:
        """Queue a task."""


class WorkerPool:
    """Workers that any number of threads share. It grows to as many as are used at once."""

    def __init__(self) -> None:
        self._idle: list[Child] = []
        self._all: set[Child] = set()
        self._lock = threading.Lock()
        self._closed = False

    def warm_up(self, size: int) -> None:
        """Start workers ahead of the first task."""
        with self._lock:
            self._idle += [self._start_worker() for _ in range(size)]

    def run(
        self,
        task: Task,
        timeout: float | None,
        threads: int,
        is_wanted: Callable[[], bool] = lambda: True,
    ) -> Outcome:
        """Run a task in a worker, on this many cores unless its settings name a number.

        Once it is no longer wanted, its worker is killed and `CancelledError` raised.
        """
        solving = replace(task.job.solving, threads=task.job.solving.threads or threads)
        task = replace(task, job=replace(task.job, solving=solving))
        timeout = timeout or _TIMEOUT_SECONDS + 2 * (solving.time_limit or 0)
        for _ in range(CRASHES_ALLOWED):
            try:
                with self._worker() as worker:
                    return _outcome(worker.start(_prepared_steps, task), timeout, is_wanted)
            except TimeoutError:
                problem = f"no result after {timeout:g} s; raise --timeout, or set --time-limit"
                return Outcome.failed(Failure(f"{task.name}: {problem}", exit_code=4))
            except CrashError as crash:
                problem = f"it crashed its worker {CRASHES_ALLOWED} times ({crash})"
        cure = "check the free memory, try another --engine, and please report this, with the input"
        return Outcome.failed(Failure(f"{task.name}: {problem}; {cure}"))

    def close(self) -> None:
        """Kill every worker. The tasks that they ran have no outcome."""
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.kill()

    @contextlib.contextmanager
    def _worker(self) -> Iterator[Child]:
        with self._lock:
            if self._closed:
                raise CancelledError
            while self._idle and not self._idle[-1].is_alive():
                self._all.discard(dead := self._idle.pop())
                dead.kill()
            worker = self._idle.pop() if self._idle else self._start_worker()
        try:
            if not worker.finished:
                _await_start(worker)
            yield worker
        except (TimeoutError, UnavailableError, CancelledError):
            worker.kill()
            with self._lock:
                self._all.discard(worker)
            raise
        with self._lock:
            self._idle.append(worker)

    def _start_worker(self) -> Child:
        task = Task("", json.dumps(_WARM_UP).encode(), JobSettings(ReadSettings(), SolveSettings()))
        worker = Child(is_solver=False).start(task_steps, task)
        self._all.add(worker)
        return worker


def _prepared_steps(task: Task) -> Iterator[Outcome | None]:
    """Do any compile, and then the task.

    The compile keeps reporting, so that it cannot time out.
    """
    from ppplugin.engines.preparing import compile_steps

    if task.job.solving.engine != "milp" and not task.trial:
        yield from compile_steps()
    yield from task_steps(task)


def _await_start(worker: Child) -> None:
    try:
        _outcome(worker, _START_SECONDS, lambda: True)
    except (CrashError, TimeoutError):
        raise UnavailableError(
            "a worker does not start; check the memory and the installation"
        ) from None


def _outcome(worker: Child, timeout: float, is_wanted: Callable[[], bool]) -> Outcome:
    """Wait for a worker's outcome.

    Raises `TimeoutError` if reading, or one part, takes too long.
    """
    told: list[Outcome] = []
    deadline = time.monotonic() + timeout
    while not worker.finished:
        if not is_wanted():
            raise CancelledError
        if news := list(worker.receive(min(_POLL_SECONDS, deadline - time.monotonic()))):
            told += filter(None, news)
            deadline = time.monotonic() + timeout
        elif not worker.finished and time.monotonic() >= deadline:
            raise TimeoutError
    return told[0]


class LocalPool:
    """Workers on this machine. Unless told otherwise, their threads add up to its cores."""

    def __init__(self, settings: ServiceSettings, threads: int | None, most: int) -> None:
        self.size, self._threads_each = share_cores(usable_cores(), settings.jobs, threads, most)
        self._timeout = settings.timeout
        self._workers = WorkerPool()
        self._supervisors = ThreadPoolExecutor(self.size)
        self._workers.warm_up(self.size)

    def submit(self, task: Task) -> Future[Outcome]:
        """Queue a task."""
        return self._supervisors.submit(self._workers.run, task, self._timeout, self._threads_each)

    def close(self) -> None:
        """Drop whatever is queued or running."""
        self._workers.close()
        self._supervisors.shutdown(cancel_futures=True)


def share_cores(cores: int, jobs: int | None, threads: int | None, most: int) -> tuple[int, int]:
    """Choose the number of workers, at most `most` unless asked for, and the threads of each."""
    jobs = jobs or max(1, min(most, cores // (threads or 1)))
    return jobs, threads or max(1, cores // jobs)
