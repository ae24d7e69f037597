"""Notices new files by looking, and how long each has stayed the same."""

import contextlib
import os
import signal
import sys
import time
from collections.abc import Iterable
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

from ppplugin.io import files, windows
from ppplugin.service import names
from ppplugin.service.task import Outcome

# The stamp of a file that is listed and cannot be looked at. It waits like any other.
_OUT_OF_REACH = (-1, -1)


@dataclass
class Attempt:
    """A task that went to the pool, by its key."""

    key: str
    future: Future[Outcome]


@dataclass
class Arrival:
    """A file's size and time stamp, since when we have seen them, and its trial reading.

    `since` is on our own clock, since a share's may differ from it.
    """

    stamp: tuple[int, int]
    since: float
    trial: Attempt | None = None


class Arrivals:
    """The inputs that wait in a folder, the longest known first."""

    def __init__(self, folder: Path, ours: Iterable[Path]) -> None:
        self.waiting: dict[str, Arrival] = {}
        self.last_change = time.monotonic()
        self._folder = folder
        here = folder.resolve()
        self._ours = {os.path.normcase(each.name) for each in ours if each.parent.resolve() == here}

    def scan(self) -> None:
        """List the folder."""
        with files.reporting(self._folder, "cannot be read"), os.scandir(self._folder) as entries:
            found = {
                entry.name
                for entry in entries
                if entry.is_file(follow_symlinks=False)
                and not names.is_ignored(entry.name)
                and os.path.normcase(entry.name) not in self._ours
            }
        self.waiting = {name: each for name, each in self.waiting.items() if name in found}
        for name in sorted(found):
            self.look_at(name)

    def look_at(self, name: str) -> Arrival | None:
        """Look up one file's size and time.

        In a listing of the folder on Windows, they lag behind.
        """
        try:
            status = os.stat(self._folder / name)
            stamp = None if names.is_hidden(status) else (status.st_size, status.st_mtime_ns)
        except FileNotFoundError:
            stamp = None
        except OSError:
            stamp = _OUT_OF_REACH
        if stamp is None:
            self.waiting.pop(name, None)
            return None
        if name not in self.waiting or self.waiting[name].stamp != stamp:
            self.last_change = time.monotonic()
            self.waiting[name] = Arrival(stamp, self.last_change)
        return self.waiting[name]


def seems_open_for_writing(path: Path) -> bool:
    """Return whether Windows knows of a writer, or Linux refuses a read lease on the file.

    Some shares refuse every lease.
    """
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError), open(path, "rb") as file:
            # A writer that comes while we hold the lease signals us; this signal does nothing.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            try:
                fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            except BlockingIOError:
                return True
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    return windows.has_writer(path)
