"""The one-time compile: who does it, who waits for it, and what happens if it fails.

One lock lets all callers on a computer share one compile. This module does not load numba.
"""

import contextlib
import functools
import gc
import math
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import NoReturn

from ppplugin.engines import tuning
from ppplugin.engines.compiled.cache import LOOPS, cache_folder, discard, missing_loops, seal
from ppplugin.engines.incumbent import Incumbent
from ppplugin.errors import UnavailableError
from ppplugin.io import windows
from ppplugin.io.cores import usable_cores

NOTICE = "Compiling the search for this computer. This is done once, and takes about half a minute."
NO_FOLDER = "no folder can keep the compiled search; set NUMBA_CACHE_DIR to one with a short path"
NOT_LOADED = "the time limit ended before the fast one could start; raise --time-limit"

_PATIENCE_SECONDS = 900
_IN_BACKGROUND = f"from {__name__} import compile_steps as steps; list(steps(wait=False))"
_CREATE_BREAKAWAY_FROM_JOB = 0x01000000

_loaded: list[Callable[..., None]] = []
_loading: list[Future[Callable[..., None]]] = []
_starting, _looking = threading.Lock(), threading.Lock()
_failed: list[str] = []
"""The loops that this process could not get into the cache. It does not try again."""


def is_search_loaded() -> bool:
    """Return whether this process has the compiled search ready."""
    return bool(_loaded)


def is_loading() -> bool:
    """Return whether another thread is still loading the compiled search.

    This first waits until that thread has looked at the cache, and has started any compile.
    """
    with _looking:
        return any(not each.done() for each in _loading)


def is_compile_due() -> bool:
    """Return whether some loops are missing on disk, and this computer can compile them."""
    return bool(missing_loops()) and not windows.lacks_runtime()


class StillLoadingError(UnavailableError):
    """The compiled search is on its way, and the caller should use the time."""


def compiled_search(
    incumbent: Incumbent, threads: int, patience: float = tuning.FIRST_WAIT
) -> Callable[..., None]:
    """Return `solve_large`, compiled and ready to run.

    Under a time limit this never waits for a compile, and for the loading only `patience` seconds.
    """
    if _loaded:
        return _loaded[0]
    if incumbent.remaining < math.inf:
        return _loaded_within(patience)
    if is_compile_due():
        incumbent.report(NOTICE if cache_folder() else f"Compiling the search, since {NO_FOLDER}.")
        for _ in compile_steps(threads):
            incumbent.report()
    return load_search()


def _loaded_within(seconds: float) -> Callable[..., None]:
    """Load the search on another thread, since under a virus scanner that can take very long."""
    with _starting:
        if not _loading or _loading[0].done():
            loader = ThreadPoolExecutor(1)
            _loading[:] = [loader.submit(_load_if_compiled)]
            loader.shutdown(wait=False)
    try:
        return _loading[0].result(seconds)
    except TimeoutError:
        raise StillLoadingError(NOT_LOADED) from None


def why_not_loaded() -> str:
    """Say what hinders the loading that was last waited for. That may be nothing but time."""
    try:
        check_runtime()
        if _loading[0].done():
            _loading[0].result()
    except UnavailableError as error:
        return str(error)
    return NOT_LOADED


def _load_if_compiled() -> Callable[..., None]:
    with _looking:
        if missing_loops():
            _compile_in_background()
    return load_search()


def _compile_in_background() -> NoReturn:
    """Start the compile if it can be done, and raise why the search cannot be had now."""
    if cache_folder() is None:
        raise UnavailableError(NO_FOLDER)
    check_runtime()
    _start_in_background()
    raise UnavailableError(
        "the fast one is being compiled for this computer, which takes about half a minute"
        " and is done once; `ppplugin prepare` waits for it"
    )


def check_runtime() -> None:
    """Raise if numba cannot load for want of a library that is no part of its package."""
    if windows.lacks_runtime():
        raise UnavailableError(f"numba cannot load on this computer; {windows.RUNTIME_CURE}")


def load_search() -> Callable[..., None]:
    """Load the loops, and compile in this process those that are not on disk."""
    missing, collects = missing_loops(), gc.isenabled()
    gc.disable()  # Loading makes no garbage, and looking for some takes a fifth of its time.
    try:
        from ppplugin.engines.portfolio.loops import load_loop
        from ppplugin.engines.portfolio.run import solve_large

        for loop in LOOPS:
            if loop in missing:
                discard(loop)
            load_loop(loop, is_on_disk=loop not in missing)
            if loop in missing:
                seal(loop)
    except Exception as error:
        check_runtime()
        cause = f"{type(error).__name__}: {error}".splitlines()[0][:200]
        raise UnavailableError(f"numba fails ({cause}); install ppplugin again") from error
    finally:
        if collects:
            gc.enable()
    _loaded[:] = [solve_large]
    return solve_large


def compile_steps(threads: int | None = None, wait: bool = True) -> Iterator[None]:
    """Fill the cache from other processes, yielding ten times a second. It may fail in silence."""
    if _failed or not (folder := cache_folder()) or not is_compile_due():
        return
    import filelock

    lock, until = filelock.FileLock(folder / "lock"), time.monotonic() + _PATIENCE_SECONDS
    with contextlib.suppress(UnavailableError, OSError), contextlib.ExitStack() as stack:
        while not lock.is_locked and time.monotonic() < until:
            try:
                stack.enter_context(lock.acquire(timeout=0.1))
            except filelock.Timeout:
                if not wait:
                    return
                yield
            except NotImplementedError:  # The file system has no locks.
                break
        # A compile in the background leaves one core to the solve.
        cores = threads or max(usable_cores() - (0 if wait else 1), 1)
        yield from _compile_in_children(_shares(missing_loops(), cores), folder, until)
    _failed[:] = missing_loops()


def _shares(loops: list[str], cores: int) -> list[list[str]]:
    """Share the loops out between at most two processes, which then take about equally long."""
    if cores > 1 and len(loops) > 1:
        return [[loops[0], *loops[3:]], loops[1:3]]
    return [loops] if loops else []


def _compile_in_children(shares: list[list[str]], folder: Path, until: float) -> Iterator[None]:
    """Compile each share in a process of its own, yielding ten times a second."""
    from ppplugin.io.child import Child

    with contextlib.ExitStack() as stack:
        children = [stack.enter_context(Child().start(_compile, each, folder)) for each in shares]
        for child in children:
            while not child.finished and time.monotonic() < until:
                list(child.receive(0.1))
                yield


def _compile(loops: list[str], folder: Path) -> Iterator[None]:
    os.environ["NUMBA_CACHE_DIR"] = str(folder.parent)
    cache_folder.cache_clear()
    from ppplugin.engines.portfolio.loops import load_loop

    for loop in loops:
        discard(loop)
        load_loop(loop, is_on_disk=False)
        seal(loop)
        yield


@functools.cache
def _start_in_background() -> None:
    """Start a compile that outlives this process. It ends at once if another is at work."""
    from ppplugin.io.interpreter import no_console, python_command

    (command, environment), folder = python_command(), cache_folder()
    assert folder
    ways = [no_console()]
    if sys.platform == "win32":  # A host's job would end it along with us.
        ways.insert(0, {"creationflags": ways[0]["creationflags"] | _CREATE_BREAKAWAY_FROM_JOB})
    for way in ways:
        with contextlib.suppress(OSError):
            process = subprocess.Popen(
                [*command, "-c", _IN_BACKGROUND],
                cwd=folder,
                env=environment | {"NUMBA_CACHE_DIR": str(folder.parent)},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                **way,
            )
            threading.Thread(target=process.wait, daemon=True).start()
            return
