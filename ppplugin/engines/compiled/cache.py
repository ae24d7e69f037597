"""Where the machine code is kept, and whether it is whole. This module does not load numba."""

import contextlib
import functools
import hashlib
import os
import sys
from importlib.util import find_spec
from pathlib import Path

import platformdirs

LOOPS = ("anneal", "expand", "bound_itineraries", "anneal_exchanges", "walk_on")
"""The compiled functions that Python calls, slowest to compile first."""

_PROCESSOR_SETTINGS = ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX")
# numba adds a folder and a file name of up to this length. Windows refuses a path past 260.
_LONGEST_NAME = 125


@functools.cache
def cache_folder() -> Path | None:
    """Return the first folder for machine code that can be written to, or None.

    numba notices a change only in the file of the function that it caches, not in those that the
    function calls. So the folder is named after all the sources, and what else needs a new compile.
    """
    here = Path(__file__).parent
    sources = [path for path in here.parent.rglob("*.py") if _is_compiled(path)]
    sources += [Path(spec.origin) for spec in [find_spec("numba")] if spec and spec.origin]
    stamps = [(path, path.stat().st_mtime_ns, path.stat().st_size) for path in sorted(sources)]
    key = f"{stamps} {sys.version} {_processor()}"
    name = f"compiled-{hashlib.sha256(ascii(key).encode()).hexdigest()[:12]}"
    places = [here / "__pycache__", platformdirs.user_cache_path("ppplugin", appauthor=False)]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        places.insert(0, Path(chosen).absolute())
    for place in places:
        probe = place / name / os.urandom(6).hex().ljust(_LONGEST_NAME, "_")
        with contextlib.suppress(OSError):
            probe.parent.mkdir(parents=True, exist_ok=True)
            probe.touch(exist_ok=False)
            probe.unlink()
            return probe.parent
    return None


def _processor() -> list[str | None]:
    """Return all that decides which instructions numba uses. It keeps its code apart by these."""
    import llvmlite.binding as llvm

    found = [llvm.get_host_cpu_name()]
    with contextlib.suppress(RuntimeError):  # On some systems LLVM cannot tell.
        found.append(llvm.get_host_cpu_features().flatten())
    return [*found, *map(os.environ.get, _PROCESSOR_SETTINGS)]


def _is_compiled(source: Path) -> bool:
    """Return whether a module holds compiled loops, or numbers that are compiled into them."""
    named = source.stem in ("jit", "tuning", "resources")
    return named or b"compiled.jit " + b"import" in source.read_bytes()


def missing_loops() -> list[str]:
    """List the loops whose machine code is missing or damaged."""
    return [loop for loop in LOOPS if not _is_whole(loop)]


def seal(loop: str) -> None:
    """Record what a loop's files hold, so that damage is noticed before numba reads them."""
    with contextlib.suppress(OSError):
        if (folder := cache_folder()) and len(_files(loop)) > 1:
            (folder / f"{loop}.sha256").write_bytes(_digest(loop))


def discard(loop: str) -> None:
    """Remove a loop's files."""
    for path in _files(loop):
        with contextlib.suppress(OSError):
            path.unlink()


def _is_whole(loop: str) -> bool:
    with contextlib.suppress(OSError):
        if folder := cache_folder():
            return (folder / f"{loop}.sha256").read_bytes() == _digest(loop)
    return False


def _files(loop: str) -> list[Path]:
    folder = cache_folder()
    return sorted(folder.glob(f"*/*.{loop}-*.nb?")) if folder else []


def _digest(loop: str) -> bytes:
    return hashlib.sha256(b"".join(path.read_bytes() for path in _files(loop))).digest()
