"""Runs a solver in a process of its own, so that its crash, overrun or chatter stays there.

The job is a generator function. It is sent by pickle, and each thing that it yields comes back the
same way, so whatever it found before it was stopped is kept.
"""

import contextlib
import os
import pickle
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from typing import Any, Generic, Self, TypeVar

from ppplugin.errors import PppluginError, UnavailableError

Message = TypeVar("Message")

_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer);"
    " from ppplugin.engines.solver_process import serve; serve()"
)


class _End:
    """The job has returned."""


class SolverProcess(Generic[Message]):
    """A job in a child process. Leaving the `with` block kills it and removes its files."""

    def __init__(self, job: Callable[..., Iterator[Message]], *arguments: object) -> None:
        self.finished = False
        self._messages: queue.Queue[Any] = queue.Queue()
        try:
            self._folder = tempfile.TemporaryDirectory(
                prefix="ppplugin-", ignore_cleanup_errors=True
            )
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
                # Ctrl-C is for the caller to handle: keep the child off the terminal.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise UnavailableError(f"the solver's process cannot be started ({error})") from error
        request = (sys.path, (self._folder.name, job, arguments))
        self._talker = threading.Thread(target=self._talk, args=request, daemon=True)
        self._talker.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._child.kill()
        self._child.wait()
        self._talker.join()
        for pipe in (self._child.stdin, self._child.stdout):
            with contextlib.suppress(OSError):
                assert pipe is not None
                pipe.close()
        self._folder.cleanup()

    def receive(self, seconds: float = 0.0) -> Iterator[Message]:
        """What has come so far, after waiting at most this long for the first of it."""
        while not self.finished:
            try:
                message = self._messages.get(timeout=max(seconds, 0.0))
            except queue.Empty:
                return
            seconds = 0.0
            self.finished = isinstance(message, _End | PppluginError)
            if isinstance(message, PppluginError):
                raise message
            if not self.finished:
                yield message

    def _talk(self, *request: object) -> None:
        assert self._child.stdin is not None and self._child.stdout is not None
        try:
            for part in request:
                pickle.dump(part, self._child.stdin)
            self._child.stdin.flush()
            while True:
                self._messages.put(pickle.load(self._child.stdout))
        except (EOFError, OSError, pickle.UnpicklingError):
            problem = f"the solver crashed (exit status {self._child.wait()})"
            self._messages.put(UnavailableError(problem))


def serve() -> None:
    """The child's side. The job runs in a scratch folder."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def send(message: object) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    try:
        folder, job, arguments = pickle.load(sys.stdin.buffer)
        os.chdir(folder)
        threading.Thread(target=_end_with_parent, args=(folder,), daemon=True).start()
        for message in job(*arguments):
            send(message)
        send(_End())
    except PppluginError as error:
        send(error)
    except Exception as error:
        send(UnavailableError(f"the solver failed ({type(error).__name__}: {error})"))
    os._exit(0)


def _end_with_parent(folder: str) -> None:
    """Wait for the parent's end of the pipe to close, even if the parent is killed."""
    if sys.platform == "win32":
        # A blocking read of standard input can stall the loading of a DLL on another thread.
        import _winapi
        import msvcrt
        import time

        with contextlib.suppress(OSError):
            while True:
                _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))
                time.sleep(0.2)
    else:
        os.read(0, 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)
