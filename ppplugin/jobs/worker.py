"""A warm process that runs one task at a time, so that a crash or a hang has one suspect."""

import contextlib
import json
import multiprocessing
import os
import threading
from typing import Any

from ppplugin.errors import UnavailableError
from ppplugin.jobs import processes
from ppplugin.jobs.recipe import Recipe
from ppplugin.jobs.task import Outcome, Task, run_task
from ppplugin.settings import ReadSettings, SolveSettings

_START_SECONDS = 120
# Windows counts a wait in 32 bits of milliseconds.
_LONGEST_WAIT = 2e6
_WARM_UP = {
    "format": "ppplugin-network",
    "version": 1,
    "part": {"id": "warm-up"},
    "operations": [{"id": "a", "options": [{"machine": "m", "time": 1}]}],
}


class CrashError(Exception):
    """The process died during a task."""


class Worker:
    """The parent's end of a worker process."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        try:
            self._pipe, theirs = context.Pipe()
            self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
            with theirs, processes.interrupts_held():
                self._process.start()
        except OSError as error:
            raise UnavailableError(f"a worker does not start ({error}); lower --jobs") from error
        self._ready = False
        self._killed = False
        self._lock = threading.Lock()

    def run(self, task: Task, timeout: float) -> Outcome:
        """The task's outcome. `TimeoutError` if reading, or one part, takes longer than this."""
        self._await_start()
        try:
            self._pipe.send(task)
            while self._pipe.poll(min(timeout, _LONGEST_WAIT)):
                match self._pipe.recv():
                    case Outcome() as outcome:
                        return outcome
                    case UnavailableError() as error:
                        raise error
        except (EOFError, OSError):
            self.kill()
            raise CrashError(f"exit code {self._process.exitcode}") from None
        raise TimeoutError

    def is_alive(self) -> bool:
        """Whether it can take a task."""
        return self._process.is_alive()

    def kill(self) -> None:
        """End the process and its solvers. Any thread may call this."""
        with self._lock:
            if not self._killed and self._process.pid is not None:
                self._killed = True
                processes.kill_family(self._process.pid)
                self._process.kill()
                self._process.join()

    def _await_start(self) -> None:
        with contextlib.suppress(EOFError, OSError):
            self._ready = self._ready or (self._pipe.poll(_START_SECONDS) and self._pipe.recv())
        if not self._ready:
            raise UnavailableError("a worker does not start; check the memory and the installation")


def _serve(pipe: Any) -> None:
    """The worker's life. It sends True once warm, None before each part, and each outcome."""
    processes.detach()
    # Standard output may be the parent's JSON log. The engines count their own threads.
    with contextlib.suppress(OSError):
        os.dup2(2, 1)
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    run_task(
        Task("warm-up", json.dumps(_WARM_UP).encode(), Recipe(ReadSettings(), SolveSettings()))
    )
    with contextlib.suppress(EOFError, OSError):
        pipe.send(True)
        while True:
            try:
                pipe.send(run_task(pipe.recv(), lambda: pipe.send(None)))
            except UnavailableError as error:
                pipe.send(error)
