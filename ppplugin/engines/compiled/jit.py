"""How the inner loops are compiled.

The loops allocate nothing, so they run without numba's reference counting: on arrays that threads
share, that counting would cost more than the work.
"""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from ppplugin.engines.compiled.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a small function into its callers."""
    options = {"no_cpython_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk, and lets other threads run."""
    folder = cache_folder()
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder) if folder else usual
    try:
        return cast(Function, numba.njit(cache=bool(folder), nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


def load(loop: Any, arguments: tuple[object, ...], is_on_disk: bool) -> None:
    """Make a loop ready for arguments of these types."""
    signature = tuple(map(numba.typeof, arguments))
    if is_on_disk and not loop.signatures:
        # numba's own way first loads all that compiling needs, which takes a third of a second.
        with contextlib.suppress(AttributeError):
            if found := loop._cache._load_overload(signature, loop.targetctx):
                loop.add_overload(found)
    try:
        loop.compile(signature)
    except OSError:
        # It was compiled, and could not be saved.
        if not loop.signatures:
            raise
