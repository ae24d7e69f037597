"""Puts the post-processor where FreeCAD looks for it."""

import os
import sys
from pathlib import Path

from ppplugin.errors import UnavailableError
from ppplugin.io import files
from ppplugin.io.bundled import bundled
from ppplugin.io.interpreter import python_command

_POST = "ppplugin_post.py"
_PROGRAM_LINE = 'PROGRAM = ["ppplugin"]'


def install_post(folder: Path | None = None) -> list[Path]:
    """Install into this folder, or into each of FreeCAD's macro folders. Returns the files.

    The copy names this very Python, since FreeCAD is seldom started with ppplugin on its PATH.
    """
    text = (bundled("integrations") / "freecad" / _POST).read_text(encoding="utf-8")
    program = [*python_command()[0], "-m", "ppplugin"]
    data = text.replace(_PROGRAM_LINE, f"PROGRAM = {program!a}").encode()
    targets = [each / _POST for each in ([folder] if folder else macro_folders())]
    for target in targets:
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UnavailableError(
                f"{target.parent}: cannot be made a folder ({error.strerror}); name another"
            ) from error
    files.save_all(dict.fromkeys(targets, data))
    return targets


def macro_folders() -> list[Path]:
    """List the default macro folder of FreeCAD 1.0, and that of each later version that has run."""
    home = _freecad_home()
    versions = sorted(each for each in home.glob("v[0-9]*-[0-9]*") if each.is_dir())
    return [each / "Macro" for each in (home, *versions)]


def _freecad_home() -> Path:
    if sys.platform == "win32":
        base = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
    elif sys.platform == "darwin":
        base = Path.home() / "Library" / "Application Support"
    else:
        base = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
    return Path(base) / "FreeCAD"
