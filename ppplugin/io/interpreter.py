"""Finds a Python in which this ppplugin runs.

`sys.executable` is not always one: inside a CAM system it is the CAM system, and in a frozen
program it is that program. Neither is ever started.
"""

import contextlib
import functools
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import ppplugin
from ppplugin.errors import UnavailableError

CHOSEN_PYTHON = "PPPLUGIN_PYTHON"

_PROBE_SECONDS = 20
_PROBE = "import sys, ppplugin; print(*sys.version_info[:2], ppplugin.__version__)"
_PYTHON_NAME = re.compile(r"(platform-)?python[\d.]*[a-z]?(_d)?(\.exe)?", re.IGNORECASE)
# These steer one start of Python, and are wrong for any other.
_NOT_PASSED_ON = ("PYTHONHOME", "PYTHONINSPECT", "PYTHONEXECUTABLE", "__PYVENV_LAUNCHER__")


def python_command() -> tuple[list[str], dict[str, str]]:
    """Return the command and environment of a Python that imports the same ppplugin as we do.

    Add `-m` or `-c` and the rest to the command. Raises `UnavailableError` if there is none.
    """
    chosen = os.environ.get(CHOSEN_PYTHON)
    if not chosen and not _is_frozen() and _is_python(sys.executable):
        return [sys.executable, "-P"], _own_environment()
    environment = _foreign_environment()
    for python in [chosen] if chosen else _candidates():
        if _runs_ppplugin(python, tuple(environment.items())):
            return [python, "-P"], environment
    wanted = "Python {}.{} with ppplugin {}".format(*sys.version_info[:2], ppplugin.__version__)
    if chosen:
        raise UnavailableError(f"{chosen}: this is no {wanted}; correct {CHOSEN_PYTHON}")
    raise UnavailableError(f"no {wanted} was found; set {CHOSEN_PYTHON} to the path of one")


def no_console() -> dict[str, Any]:
    """Return keywords for `Popen`, so that a child opens no window and does not get our Ctrl-C."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


def _is_frozen() -> bool:
    return bool(getattr(sys, "frozen", False))


def _is_python(path: str | None) -> bool:
    return bool(path and _PYTHON_NAME.fullmatch(os.path.basename(path)) and os.path.isfile(path))


def _candidates() -> list[str]:
    """List Python programs: in our own installation, beside the host program, then on the PATH."""
    names = ["python{}.{}".format(*sys.version_info[:2]), "python3", "python"]
    names = [f"{name}.exe" for name in names] if sys.platform == "win32" else names
    homes = [Path(sys.prefix), Path(sys.base_prefix)]
    folders = [home / below for home in homes for below in ("bin", "Scripts", "")]
    folders += [Path(sys.executable).parent] if sys.executable else []
    found = [str(folder / name) for folder in folders for name in names]
    found += filter(None, map(shutil.which, names))
    host = os.path.realpath(sys.executable or "")
    return [e for e in dict.fromkeys(found) if os.path.isfile(e) and os.path.realpath(e) != host]


def _own_environment() -> dict[str, str]:
    environment = {key: each for key, each in os.environ.items() if key not in _NOT_PASSED_ON}
    if (home := os.environ.get("PYTHONHOME")) and Path(home) == Path(sys.base_prefix):
        environment["PYTHONHOME"] = home
    return environment | {"PYTHONPATH": os.pathsep.join(_import_path())}


def _foreign_environment() -> dict[str, str]:
    """Another Python gets our packages, and keeps its own standard library.

    The packages of a frozen program are of no use to it, so there it needs ppplugin installed.
    """
    environment = {
        key: each
        for key, each in os.environ.items()
        if not key.startswith("PYTHON") and key not in _NOT_PASSED_ON
    }
    if _is_frozen():
        # PyInstaller points this at its own libraries, and keeps the user's value beside it.
        environment.pop("LD_LIBRARY_PATH", None)
        if before := environment.get("LD_LIBRARY_PATH_ORIG"):
            environment["LD_LIBRARY_PATH"] = before
        return environment
    # A host may have found ppplugin by an import hook, so its folder need not be on the path.
    ours = os.path.abspath(Path(ppplugin.__file__).parent.parent)
    packages = [each for each in _import_path() if not _is_standard_library(Path(each))]
    return environment | {"PYTHONPATH": os.pathsep.join(dict.fromkeys([*packages, ours]))}


def _import_path() -> list[str]:
    entries = (os.path.abspath(each) for each in sys.path if isinstance(each, str))
    return [each for each in entries if os.pathsep not in each]


def _is_standard_library(entry: Path) -> bool:
    archive = "python{}{}.zip".format(*sys.version_info[:2])
    return entry.name in (archive, "lib-dynload", "DLLs") or os.path.isfile(entry / "os.py")


@functools.lru_cache(maxsize=64)
def _runs_ppplugin(python: str, environment: tuple[tuple[str, str], ...]) -> bool:
    """Return whether a Python and its ppplugin have our versions, as pickled jobs require."""
    with contextlib.suppress(OSError, subprocess.TimeoutExpired):
        done = subprocess.run(
            [python, "-P", "-c", _PROBE],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=dict(environment),
            timeout=_PROBE_SECONDS,
            **no_console(),
        )
        expected = "{} {} {}".format(*sys.version_info[:2], ppplugin.__version__)
        return bool(done.stdout.strip() == expected.encode())
    return False
