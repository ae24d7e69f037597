"""How the inner loops are compiled, and where the machine code is kept.

The loops allocate nothing, so they run without numba's reference counting: on arrays that threads
share, that counting would cost more than the work.
"""

import functools
import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
import platformdirs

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


@functools.cache
def cache_folder() -> Path | None:
    """The first place that can be written to; None if there is none.

    numba notices a change only in the file of the function that it caches, not in those that the
    function calls. So the folder is named after all the sources, and what else needs a new compile.
    """
    here = Path(__file__).parent
    kernels = (path for path in here.parent.rglob("*.py") if _is_compiled(path))
    sources = [(path, path.stat().st_mtime_ns, path.stat().st_size) for path in kernels]
    key = f"{sorted(sources)} {sys.version} {numba.__version__} {llvm.get_host_cpu_name()}"
    name = f"compiled-{hashlib.sha256(ascii(key).encode()).hexdigest()[:12]}"
    places = [here / "__pycache__", platformdirs.user_cache_path("ppplugin", appauthor=False)]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        places.insert(0, Path(chosen))
    for place in places:
        try:
            (place / name).mkdir(parents=True, exist_ok=True)
            with open(place / name / f"probe-{os.urandom(6).hex()}", "x") as probe:
                pass
            os.unlink(probe.name)
        except OSError:
            continue
        return place / name
    return None


def _is_compiled(source: Path) -> bool:
    """Whether a module holds compiled loops, or numbers that are compiled into them."""
    return source.stem in ("jit", "tuning") or b"compiled.jit import" in source.read_bytes()
