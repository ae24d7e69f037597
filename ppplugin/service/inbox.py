"""The moves of an input: to working/, and from there to done/ or failed/.

Each move is one rename, made under the lock, so a kill at any point leaves nothing to repair.

1. The input moves to working/, where a newer file cannot replace it. After a kill, the next
   start solves whatever lies there.
2. It is solved. If the file or the settings have changed meanwhile, it is solved again.
3. Each output is written under a hidden name, flushed to disk, and renamed. After a kill, the
   next start removes the hidden files and writes the outputs again.
4. On failure the error file is written likewise, under the next free name in failed/. After a
   kill, the next start finds the same name free, and replaces or removes the error file.
5. The input moves to done/ or failed/, and that is logged. A kill here can lose the log line.

So each input ends in done/ or failed/ exactly once, and never before its outputs or error file.
"""

import contextlib
import os
import sys
from pathlib import Path

from ppplugin.io import files
from ppplugin.service import folders, names
from ppplugin.service.mounted import MountedFolder

_NOTICE = b"ppplugin watch keeps the files that it is working on in working/. Leave them there.\n"


class Inbox:
    """A watched folder. Only the holder of its lock moves files."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.done = path / "done"
        self.failed = path / "failed"
        self.state = path / names.STATE_FOLDER
        self.working = self.state / "working"
        self.notice = self.state / "README.txt"
        self.lock = folders.FolderLock(path, "watch")
        self._mounted = MountedFolder(path)

    def open(self) -> list[str]:
        """Take the lock, and return the files that were taken earlier and are not finished."""
        self._mounted.check()
        self.lock.acquire()
        try:
            return self._recover()
        except BaseException:
            self.lock.release()
            raise

    def _recover(self) -> list[str]:
        for folder in (self.done, self.failed, self.working):
            with contextlib.suppress(OSError):
                folder.mkdir()
        with contextlib.suppress(OSError):
            self.notice.write_bytes(_NOTICE)
        for folder in (self.failed, self.state):
            folders.sweep(folder)
        with files.reporting(self.working, "cannot be read"):
            for name in os.listdir(self.working):
                if _are_linked(self.working / name, self.path / name):
                    (self.working / name).unlink()
            return sorted(each for each in os.listdir(self.working) if not names.is_ignored(each))

    def take(self, name: str) -> None:
        """Move a file to working/, where a new file of its name cannot replace it."""
        with files.reporting(self.path / name, "cannot be taken"):
            self.working.mkdir(exist_ok=True)
            if not _exists(self.working / name):
                os.rename(self.path / name, self.working / name)

    def has_lost(self, name: str) -> bool:
        """Return whether a taken file is really gone, and not just out of reach."""
        try:
            os.lstat(self.working / name)
        except OSError as error:
            return isinstance(error, FileNotFoundError) and self.lock.is_held()
        return False

    def has_done(self, name: str) -> bool:
        """Return whether a file of this name was converted before."""
        return os.path.exists(self.done / names.fitted(name))

    def give_back(self, name: str) -> None:
        """Return a taken file, unless a new one has its name: then it waits in working/."""
        with contextlib.suppress(OSError):
            if sys.platform == "win32":
                os.rename(self.working / name, self.path / name)
            else:
                # Unlike that of Windows, this system's rename would replace the new file.
                os.link(self.working / name, self.path / name)
                os.unlink(self.working / name)

    def finish(self, name: str, error: str | None) -> Path:
        """Move a taken file to done/, or with its error to failed/. Returns its new path."""
        failed = _free_path(self.failed, name)
        error_file = failed.with_name(failed.name + names.ERROR_SUFFIX)
        target = _free_path(self.done, name) if error is None else failed
        with files.reporting(target, "cannot be written"):
            target.parent.mkdir(exist_ok=True)
            if error is not None:
                files.save(error_file, error.encode(errors="backslashreplace"))
            else:
                # An error file without its input is from an earlier try at this one.
                with contextlib.suppress(OSError):
                    error_file.unlink()
            os.rename(self.working / name, target)
        return target


def _are_linked(first: Path, second: Path) -> bool:
    """Return whether these are two names of one file, as after a kill within `give_back`."""
    try:
        one, other = os.lstat(first), os.lstat(second)
    except OSError:
        return False
    return one.st_nlink > 1 and one.st_ino != 0 and os.path.samestat(one, other)


def _exists(path: Path) -> bool:
    """Return whether a name is taken.

    Only a file that is surely absent leaves it free. Other errors are raised, since a network drive
    can fail for a moment.
    """
    with files.reporting(path, "cannot be looked up"):
        try:
            os.lstat(path)
        except (FileNotFoundError, NotADirectoryError):
            return False
    return True


def _free_path(folder: Path, name: str) -> Path:
    """Return the name with the next free number. It bisects, since there may be thousands."""

    def path(number: int) -> Path:
        return folder / names.numbered(names.fitted(name), number)

    taken, free = 0, 1
    while _exists(path(free)):
        taken, free = free, free * 2
    while free - taken > 1:
        middle = (taken + free) // 2
        taken, free = (middle, free) if _exists(path(middle)) else (taken, middle)
    return path(free)
