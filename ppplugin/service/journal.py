"""What earlier batches wrote into a folder, and from what: the ground of `--resume`."""

import contextlib
import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from ppplugin.io import files
from ppplugin.service import names
from ppplugin.service.summary import Row, rows_of
from ppplugin.service.task import Outcome, Task


@dataclass(frozen=True)
class Entry:
    """An input's last result. `outputs` holds the digest of each file made under this `key`."""

    name: str
    key: str
    formats: list[str]
    outputs: dict[str, str]
    rows: list[Row]
    unknown_machines: list[list[str]]


class Journal:
    """One JSON line for each input, added before its outputs are written. The last one counts."""

    def __init__(self, out: Path) -> None:
        self._out = out
        self._path = out / names.STATE_FOLDER / "journal.jsonl"
        self._entries: dict[str, Entry] = {}
        with files.reporting(self._path, "cannot be read"):
            lines = self._path.read_bytes().splitlines() if self._path.exists() else []
        for line in lines:
            # A kill can cut the last line short. That input is then simply done again.
            with contextlib.suppress(ValueError, TypeError):
                entry = Entry(**json.loads(line))
                self._entries[entry.name] = entry
        self.compact()

    def finished(self, task: Task) -> Entry | None:
        """Return the task's entry, if every part was solved and its outputs are unchanged."""
        entry = self._entries.get(task.name)
        if entry is None or (entry.key, entry.formats) != (task.key, list(task.job.formats)):
            return None
        if any(row["error"] for row in entry.rows):
            return None
        with contextlib.suppress(OSError):
            written = [name for row in entry.rows for name in row["outputs"]]
            if all(_digest((self._out / e).read_bytes()) == entry.outputs[e] for e in written):
                return entry
        return None

    def record(self, task: Task, outcome: Outcome) -> Entry:
        """Remove the input's outputs that no longer hold, and note those about to be written."""
        outputs = {name: _digest(data) for name, data in outcome.outputs.items()}
        if (old := self._entries.get(task.name)) and old.key == task.key:
            outputs = old.outputs | outputs
        elif old:
            self._remove_outdated(old, outputs)
        unknown = [list(each.unknown_machines) for each in outcome.parts if each.part is not None]
        rows = rows_of(task.name, outcome)
        entry = Entry(task.name, task.key, list(task.job.formats), outputs, rows, unknown)
        with files.reporting(self._path, "cannot be written"), self._path.open("ab") as file:
            file.write(_line(entry))
        self._entries[task.name] = entry
        return entry

    def compact(self) -> None:
        """Write the journal anew, with one line for each input."""
        files.save(self._path, b"".join(_line(self._entries[e]) for e in sorted(self._entries)))

    def _remove_outdated(self, old: Entry, current: Mapping[str, str]) -> None:
        own = (names.output_stem(old.name, None), names.output_stem(old.name, ""))
        for name in old.outputs:
            if name.startswith(own) and ".." not in Path(name).parts and name not in current:
                with files.reporting(self._out / name, "is out of date, and cannot be removed"):
                    (self._out / name).unlink(missing_ok=True)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _line(entry: Entry) -> bytes:
    return json.dumps(asdict(entry)).encode() + b"\n"
