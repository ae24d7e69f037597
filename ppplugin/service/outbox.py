"""Delivers each output once, however often its input has to be tried.

A shop system imports whatever appears in the outbox, so nothing that has appeared is taken back
or written again. Only a kill between a delivery and the input's last move repeats one.
"""

import contextlib
import hashlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from ppplugin.errors import UnavailableError
from ppplugin.io import files, staging
from ppplugin.io.windows import without_long_forms
from ppplugin.service import folders
from ppplugin.service.mounted import MountedFolder


class Outbox:
    """The folder for the routings. What must outlast a run is kept in the folder `state`."""

    def __init__(self, path: Path, state: Path) -> None:
        self.path = path
        self._state = state
        self._mounted = MountedFolder(path, state / "mounts.json")
        self._is_open = False
        # For each unfinished input, the digest of each output that has been delivered.
        self._delivered: dict[str, dict[str, str]] = {}

    def check_mount(self) -> None:
        """Raise `UnavailableError` while the outbox's share is not mounted."""
        self._mounted.check()

    def open(self) -> None:
        """Make the folder and clear up after a kill. Later calls do nothing."""
        if not self._is_open:
            with files.reporting(self.path, "cannot be made"):
                self.path.mkdir(parents=True, exist_ok=True)
            folders.sweep(self.path)
            self._is_open = True

    @contextlib.contextmanager
    def delivering(self, name: str, outputs: Mapping[str, bytes]) -> Iterator[None]:
        """Deliver what is still due of an input's outputs. The block then files the input."""
        self.check_mount()
        self.open()
        if name not in self._delivered:
            self._delivered[name] = folders.read_record(self._receipt(name))
        delivered = self._delivered[name]
        paths = {self.path / each: data for each, data in outputs.items()}
        due = {
            path: data for path, data in paths.items() if delivered.get(_key(path)) != _sha(data)
        }
        try:
            folders.make_parents(self.path, outputs)
            with staging.staged(due) as new_files:
                for each in new_files:
                    each.put_in_place()
                    delivered[_key(each.path)] = _sha(each.data)
            for folder in {path.parent for path in due}:
                folders.flush(folder)
            yield
        except UnavailableError:
            if delivered:
                with contextlib.suppress(UnavailableError):
                    folders.keep_record(self._receipt(name), delivered)
            raise
        with contextlib.suppress(UnavailableError):
            self.forget(name)

    def has_begun(self, name: str) -> bool:
        """Return whether some outputs of this unfinished input have been delivered."""
        return bool(self._delivered.get(name)) or os.path.exists(self._receipt(name))

    def forget(self, name: str) -> None:
        """Forget what was delivered for this name, so that it next counts as a new input."""
        self._delivered.pop(name, None)
        with files.reporting(self._receipt(name), "cannot be removed"):
            self._receipt(name).unlink(missing_ok=True)

    def _receipt(self, name: str) -> Path:
        return self._state / f"delivered-{_sha(os.fsencode(name))[:24]}.json"


def _key(path: staging.PathLike) -> str:
    return without_long_forms(str(path))


def _sha(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
