"""What watch and batch both do to a folder: lock it, fill it, and clear up after a kill."""

import contextlib
import errno
import json
import os
import sys
import time
from collections.abc import Iterable, Mapping
from pathlib import Path

from ppplugin.errors import UnavailableError
from ppplugin.io import files, staging
from ppplugin.service.names import PARTS_MARK, STATE_FOLDER

# The system may take a moment to free the lock of a process that was just killed.
_LOCK_TRIES = 10
_LOCK_PAUSE = 0.1


class FolderLock:
    """One process's hold on a folder. The system frees it however that process ends."""

    def __init__(self, folder: Path, role: str) -> None:
        self._folder = folder
        self._role = role
        self._path = folder / STATE_FOLDER / f"{role}.lock"
        self._handle: int | None = None

    def is_held(self) -> bool:
        """Return whether we still hold the lock.

        We do not if the folder was replaced or remounted.
        """
        try:
            return self._handle is not None and os.path.samestat(
                os.fstat(self._handle), os.stat(self._path)
            )
        except OSError:
            return False

    def acquire(self) -> None:
        """Take the lock, or raise `UnavailableError`."""
        self.release()
        with files.reporting(self._folder, "cannot be used"):
            self._path.parent.mkdir(exist_ok=True)
            handle = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
            with contextlib.ExitStack() as unless_locked:
                unless_locked.callback(os.close, handle)
                for _ in range(_LOCK_TRIES):
                    if _try_lock(handle):
                        unless_locked.pop_all()
                        self._handle = handle
                        return
                    time.sleep(_LOCK_PAUSE)
        raise UnavailableError(
            f"{self._folder}: another `ppplugin {self._role}` is using it; stop that one first"
        )

    def release(self) -> None:
        """Let go, if held."""
        if self._handle is not None:
            with contextlib.suppress(OSError):
                os.close(self._handle)
            self._handle = None


def _try_lock(handle: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):
            return False
        raise
    return True


def make_parents(folder: Path, names: Iterable[str]) -> None:
    """Make the subfolders that these outputs go into.

    The folder itself is never made here: if it is missing, its share may be unmounted.
    """
    parents = {each for name in names for each in Path(name).parents}
    for parent in sorted(parents - {Path()}):
        with files.reporting(folder / parent, "cannot be made"):
            (folder / parent).mkdir(exist_ok=True)


def read_record(path: Path) -> dict[str, str]:
    """Read what `keep_record` wrote. A record that is missing or damaged is empty."""
    with (
        files.reporting(path, "cannot be read"),
        contextlib.suppress(FileNotFoundError, ValueError, TypeError),
    ):
        return dict(json.loads(path.read_bytes()))
    return {}


def keep_record(path: Path, record: Mapping[str, str]) -> None:
    """Keep something for a later run."""
    files.save(path, json.dumps(record).encode())


def flush(folder: Path) -> None:
    """Make the folder's renames survive a power cut. Windows has no call for this."""
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)


def sweep(folder: Path) -> None:
    """Remove the half-written files that a kill left in the folder, and in its parts' folders."""
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.endswith(PARTS_MARK):
                sweep(Path(entry.path))
            elif entry.name.startswith(".") and entry.name.endswith(staging.TEMPORARY_SUFFIX):
                with contextlib.suppress(OSError):
                    os.unlink(entry.path)
