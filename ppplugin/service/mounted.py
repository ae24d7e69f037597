"""Tells a folder from the empty one that an unmounted share leaves in its place.

Nothing in the folder marks it, since a shop system may take every file that it finds there.
"""

from pathlib import Path

from ppplugin.errors import UnavailableError
from ppplugin.io import files, mounts
from ppplugin.io.windows import without_long_forms
from ppplugin.service import folders


class MountedFolder:
    """Remembers the mount that a folder lay on: for one run, or in `record` for later ones too."""

    def __init__(self, path: Path, record: Path | None = None) -> None:
        self.path = Path(without_long_forms(str(path)))
        self._record = record
        self._known: dict[str, str] = {}

    def check(self) -> None:
        """Raise `UnavailableError` while that mount is gone."""
        with files.reporting(self.path, "cannot be looked up"):
            present = [str(each) for each in mounts.mount_points(self.path)]
        if self._record:
            self._known = folders.read_record(self._record)
        known = self._known.get(str(self.path))
        if known is not None and known not in present:
            cure = f"delete {self._record}" if self._record else "start the watcher again"
            raise UnavailableError(
                f"{self.path}: {known} is not mounted; mount it, or if it is gone for good, {cure}"
            )
        if known != present[0] and len(present) > 1:
            self._known[str(self.path)] = present[0]
            if self._record:
                folders.keep_record(self._record, self._known)
