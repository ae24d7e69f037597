"""The steps by which new files take their places, so that none is ever seen half written."""

import contextlib
import errno
import os
import shutil
import stat
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from ppplugin.errors import UnavailableError
from ppplugin.io import mounts
from ppplugin.io.windows import long_form, without_long_forms

PathLike: TypeAlias = str | os.PathLike[str]

TEMPORARY_SUFFIX = ".ppplugin.tmp"


@contextlib.contextmanager
def staged(outputs: Mapping[Any, bytes]) -> Iterator[list["NewFile"]]:
    """Write the files under hidden names, after checking that no target is locked.

    Those that replace a file are listed first. If one turns out to be locked after all, no new
    file has appeared yet.
    """
    new_files = [NewFile(path, data) for path, data in outputs.items()]
    new_files.sort(key=lambda each: each.earlier is None)
    if len(outputs) > 1:
        for each in new_files:
            each.check_unlocked()
    with contextlib.ExitStack() as stack:
        for each in new_files:
            stack.callback(each.clear_up)
            each.write()
        yield new_files


class NewFile:
    """A file on its way to its place. `earlier` is the status of the one that it will replace."""

    def __init__(self, path: PathLike, data: bytes) -> None:
        self.path = path
        self.data = data
        self.earlier = status_of(path)
        self._target = long_form(Path(os.path.realpath(path)))
        self._hidden = self._hidden_name()
        self._backup: Path | None = None
        if self.earlier and stat.S_ISDIR(self.earlier.st_mode):
            raise UnavailableError(f"{path}: this is a folder; move it away, or name a file")
        if self.earlier and sys.platform == "win32" and not self.earlier.st_mode & stat.S_IWRITE:
            raise UnavailableError(f"{path}: it is read-only; clear that in its properties")

    def check_unlocked(self) -> None:
        """Raise if the earlier file cannot be replaced, as far as that shows without a change."""
        if self.earlier is None:
            return
        with reporting(self.path):
            if sys.platform == "win32":
                # Windows refuses even this while a program, such as Excel, has the file open.
                os.rename(self._target, self._target)
            elif self._target in mounts.listed_mounts():
                raise OSError(errno.EBUSY, os.strerror(errno.EBUSY))

    def write(self) -> None:
        """Put the contents on disk under a hidden name, with the earlier file's owner and mode."""
        with reporting(self.path), open(self._hidden, "xb") as file:
            file.write(self.data)
            file.flush()
            os.fsync(file.fileno())
        if self.earlier and sys.platform != "win32":
            # A user who may not give a file away may still give it one of their groups.
            for owner, group in ((-1, self.earlier.st_gid), (self.earlier.st_uid, -1)):
                with contextlib.suppress(OSError):
                    os.chown(self._hidden, owner, group)
            with contextlib.suppress(OSError):
                os.chmod(self._hidden, stat.S_IMODE(self.earlier.st_mode))

    def keep_earlier(self) -> None:
        """Give the earlier file a second, hidden name; where there are no links, copy it."""
        if self.earlier is None:
            return
        self._backup = self._hidden_name()
        with reporting(self.path):
            try:
                os.link(self._target, self._backup)
            except OSError:
                shutil.copyfile(self._target, self._backup)
                with contextlib.suppress(OSError):
                    shutil.copystat(self._target, self._backup)

    def put_in_place(self) -> None:
        """Give the file its name, in one step."""
        with reporting(self.path):
            os.replace(self._hidden, self._target)

    def take_back(self) -> None:
        """Undo `put_in_place`, if it came to that. It needs `keep_earlier` beforehand."""
        if os.path.lexists(self._hidden):
            return
        # Should this fail too, the backup is all that is left of the earlier file, so it stays.
        backup, self._backup = self._backup, None
        kept = f", and its earlier contents are in {backup}" if backup else ""
        with reporting(self.path, f"may have been written without the other outputs{kept}"):
            if backup:
                os.replace(backup, self._target)
            else:
                self._target.unlink(missing_ok=True)

    def clear_up(self) -> None:
        """Remove the hidden files."""
        for each in filter(None, (self._hidden, self._backup)):
            with contextlib.suppress(OSError):
                each.unlink()

    def _hidden_name(self) -> Path:
        return self._target.parent / f".{os.urandom(6).hex()}{TEMPORARY_SUFFIX}"


def status_of(path: PathLike) -> os.stat_result | None:
    """Return a file's status, or None only if it is surely absent.

    Other errors are raised, since a network drive can fail for a moment.
    """
    with reporting(path), contextlib.suppress(FileNotFoundError):
        return os.stat(long_form(Path(path)))
    return None


@contextlib.contextmanager
def reporting(path: PathLike, problem: str = "cannot be written") -> Iterator[None]:
    """Turn the system's error into ours."""
    try:
        yield
    except OSError as error:
        cure = (
            "check your access, that its folder exists and has room, and that nothing has it open"
        )
        shown = without_long_forms(os.fspath(path))
        raise UnavailableError(f"{shown}: {problem} ({error.strerror}); {cure}") from error
