"""Runs jobs in a process of their own, so that a crash, an overrun or chatter stays there.

A job is a generator function. It is sent by pickle, and each thing that it yields comes back the
same way, so whatever it found before it was stopped is kept. The child ends with its parent.
"""

import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from typing import Any, Self

from ppplugin.errors import PppluginError, UnavailableError
from ppplugin.io.interpreter import no_console, python_command

_SERVE = "from ppplugin.io.child import serve; serve()"
_START_SECONDS = 60.0
_EXIT_SECONDS = 5.0


class CrashError(UnavailableError):
    """The process died during a job."""


class _End:
    """The job has returned."""


class Child:
    """A process that runs one job at a time. Leaving the `with` block kills it.

    A solver's child works in a scratch folder and its output is discarded; a worker's does not.
    One that does not answer soon after its start counts as crashed.
    """

    def __init__(self, is_solver: bool = True) -> None:
        self.finished = False
        self._name = "solver" if is_solver else "worker"
        self._inbound: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._talker: threading.Thread | None = None
        self._is_late = False
        command, environment = python_command()
        try:
            with contextlib.ExitStack() as stack:
                folder = None
                if is_solver:
                    scratch = tempfile.TemporaryDirectory(
                        prefix="ppplugin-", ignore_cleanup_errors=True
                    )
                    folder = stack.enter_context(scratch)
                # The child sees this pipe close when we end, however we do.
                lifeline, ours = _pipe()
                stack.callback(os.close, lifeline)
                stack.callback(os.close, ours)
                self._process = subprocess.Popen(
                    [*command, "-c", _SERVE],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL if is_solver or not sys.__stderr__ else None,
                    env=environment | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
                    pass_fds=() if sys.platform == "win32" else (lifeline,),
                    **no_console(),
                )
                self._held = stack.pop_all()
        except OSError as error:
            raise UnavailableError(
                f"a {self._name}'s process cannot be started ({error})"
            ) from error
        self._greeting = (folder, lifeline, os.getpid())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def start(self, job: Callable[..., Iterator[Any]], *arguments: object) -> Self:
        """Begin a job, once the one before has finished."""
        self.finished, is_first = False, self._talker is None
        talker = threading.Thread(target=self._talk, args=((job, arguments), is_first), daemon=True)
        talker.start()
        self._talker = talker
        return self

    def receive(self, seconds: float = 0.0) -> Iterator[Any]:
        """Yield the messages that have come, after waiting at most this long for the first."""
        while not self.finished:
            try:
                message = self._inbound.get(timeout=min(max(seconds, 0.0), threading.TIMEOUT_MAX))
            except queue.Empty:
                return
            seconds = 0.0
            self.finished = isinstance(message, _End | PppluginError)
            if isinstance(message, PppluginError):
                raise message
            if not self.finished:
                yield message

    def is_alive(self) -> bool:
        """Return whether the process still runs, and so can take a job."""
        return self._process.poll() is None

    def kill(self) -> None:
        """End the process and all that it started, and remove its files. Any thread may."""
        self._end_process()
        if self._talker:
            self._talker.join(_EXIT_SECONDS)
        # Closing would block for as long as that thread is stuck in one of the pipes.
        if not (self._talker and self._talker.is_alive()):
            self._close_pipes()

    def _end_process(self) -> None:
        with self._lock, self._held:
            if self._process.returncode is None:
                _kill_family(self._process.pid)
                self._process.kill()
                # A process that waits for a lost share cannot die yet.
                with contextlib.suppress(subprocess.TimeoutExpired):
                    self._process.wait(_EXIT_SECONDS)

    def _close_pipes(self) -> None:
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()

    def _talk(self, message: object, is_first: bool) -> None:
        try:
            if is_first:
                self._greet()
            self._send(message)
            while not isinstance(message, _End | PppluginError):
                self._inbound.put(message := self._read())
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self._end_process()
            self._close_pipes()
            problem = f"crashed with exit code {self._process.returncode}"
            if self._is_late:
                problem = f"did not start within {_START_SECONDS:g} s"
            self._inbound.put(CrashError(f"the {self._name} {problem}"))

    def _greet(self) -> None:
        def give_up() -> None:
            self._is_late = True
            self._end_process()

        deadline = threading.Timer(_START_SECONDS, give_up)
        deadline.start()
        try:
            self._send(self._greeting)
            self._read()
        finally:
            deadline.cancel()

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()

    def _read(self) -> object:
        assert self._process.stdout is not None
        return pickle.load(self._process.stdout)


def _pipe() -> tuple[int, int]:
    """Make a pipe that takes none of the standard streams' numbers, even if they are closed."""
    with contextlib.ExitStack() as too_low:
        while min(ends := os.pipe()) <= 2:
            for end in ends:
                too_low.callback(os.close, end)
        return ends


def serve() -> None:
    """Run the jobs that the parent sends, and send back what they yield.

    This is the child's side.
    """
    answers = os.fdopen(os.dup(1), "wb")
    with contextlib.suppress(OSError):
        os.dup2(2, 1)

    def send(message: object) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    try:
        folder, lifeline, parent = pickle.load(sys.stdin.buffer)
        send(None)
    except (EOFError, OSError, pickle.UnpicklingError):
        os._exit(1)  # The parent has ended while this process was starting.
    if folder:
        os.chdir(folder)
    elif sys.platform == "linux":
        import fcntl

        # With nothing to clear up, the kernel can end us, even while C code holds the GIL.
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    threading.Thread(target=_end_with_parent, args=(folder, lifeline, parent)).start()
    # A job that cannot be loaded must look like a crash, although that thread still runs.
    with contextlib.suppress(EOFError, OSError), answers:
        while True:
            job, arguments = pickle.load(sys.stdin.buffer)
            try:
                for message in job(*arguments):
                    send(message)
                send(_End())
            except PppluginError as error:
                send(error)
            except Exception as error:
                send(UnavailableError(f"the solver failed ({type(error).__name__}: {error})"))


def _end_with_parent(folder: str | None, lifeline: int, parent: int) -> None:
    if sys.platform == "win32":
        import psutil

        with contextlib.suppress(psutil.Error):
            psutil.Process(parent).wait()
    else:
        os.read(lifeline, 1)
    if folder:
        os.chdir(os.path.dirname(folder))
        shutil.rmtree(folder, ignore_errors=True)
    _kill_family(os.getpid())
    os._exit(1)


def _kill_family(child: int) -> None:
    """Kill whatever a child has started."""
    if sys.platform == "win32":
        import psutil

        with contextlib.suppress(psutil.Error):
            for each in psutil.Process(child).children(recursive=True):
                each.kill()
    else:
        with contextlib.suppress(OSError):
            os.killpg(child, signal.SIGKILL)
