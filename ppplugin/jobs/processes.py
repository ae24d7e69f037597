"""Ends a worker together with the solvers that it started, also when its parent is killed."""

import contextlib
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def interrupts_held() -> Iterator[None]:
    """A process that this thread starts meanwhile is deaf to Ctrl-C until it calls `detach`."""
    if sys.platform == "win32":
        yield
    else:
        from multiprocessing import resource_tracker

        # Starting the tracker resets the mask, so that has to happen first.
        resource_tracker.ensure_running()
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def detach() -> None:
    """In a new worker: leave Ctrl-C to the parent, and end when the parent does."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)
    else:
        signal.signal(signal.SIGINT, lambda *_: None)
        os.setsid()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    if sys.platform == "linux":
        import fcntl

        # The kernel kills the group when the parent's pipe closes, even if C code holds the GIL.
        fcntl.fcntl(parent.sentinel, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(parent.sentinel, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(parent.sentinel, fcntl.F_SETFL, os.O_ASYNC)

    def follow_parent() -> None:
        parent.join()
        kill_family(os.getpid())
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def kill_family(worker: int) -> None:
    """Kill a detached worker and whatever it started."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(worker)], capture_output=True)
        else:
            os.killpg(worker, signal.SIGKILL)
