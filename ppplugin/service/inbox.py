"""The moves of an input: to working/, and from there to done/ or failed/.

Where a file lies is the whole state, and each move is one rename, so a kill at any point leaves
nothing to repair. docs/watch.md has the protocol.
"""

import contextlib
import os
import sys
from pathlib import Path

from ppplugin.io import files
from ppplugin.service import folders, names

_NOTICE = b"ppplugin watch keeps the files that it is working on in working/. Leave them there.\n"


class Inbox:
    """A watched folder. Only the holder of its lock moves files."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.done = path / "done"
        self.failed = path / "failed"
        self.working = path / names.STATE_FOLDER / "working"
        self.notice = path / names.STATE_FOLDER / "README.txt"
        self.lock = folders.FolderLock(path, "watch")

    def open(self) -> list[str]:
        """Take the lock, and return the files that were taken earlier and are not finished."""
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
        folders.sweep(self.failed)
        with files.reporting(self.working, "cannot be read"):
            for name in os.listdir(self.working):
                if _are_linked(self.working / name, self.path / name):
                    (self.working / name).unlink()
            return sorted(each for each in os.listdir(self.working) if not names.is_ignored(each))

    def take(self, name: str) -> None:
        """Move a file to working/, where a new file of its name cannot replace it."""
        with files.reporting(self.path / name, "cannot be taken"):
            self.working.mkdir(exist_ok=True)
            if not os.path.lexists(self.working / name):
                os.rename(self.path / name, self.working / name)

    def has_lost(self, name: str) -> bool:
        """Whether a taken file is really gone, and not just out of reach."""
        try:
            os.lstat(self.working / name)
        except OSError as error:
            return isinstance(error, FileNotFoundError) and self.lock.is_held()
        return False

    def has_done(self, name: str) -> bool:
        """Whether a file of this name was converted before."""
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
    """Whether these are two names of one file, as after a kill within `give_back`."""
    try:
        one, other = os.lstat(first), os.lstat(second)
    except OSError:
        return False
    return one.st_nlink > 1 and one.st_ino != 0 and os.path.samestat(one, other)


def _free_path(folder: Path, name: str) -> Path:
    """The name with the next free number, found in few looks even after thousands of repeats."""

    def path(number: int) -> Path:
        return folder / names.numbered(names.fitted(name), number)

    def is_taken(number: int) -> bool:
        # Only a clear "not there" makes a name free: a share that stumbles must not cost a file.
        with files.reporting(path(number), "cannot be looked up"):
            try:
                os.lstat(path(number))
            except (FileNotFoundError, NotADirectoryError):
                return False
        return True

    taken, free = 0, 1
    while is_taken(free):
        taken, free = free, free * 2
    while free - taken > 1:
        middle = (taken + free) // 2
        taken, free = (middle, free) if is_taken(middle) else (taken, middle)
    return path(free)
