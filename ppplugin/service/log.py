"""The watcher's log: one line for each file, and one for each change in its own state."""

import contextlib
import json
import logging
import logging.handlers
from datetime import datetime
from pathlib import Path
from typing import Any, TextIO

from ppplugin.io import files
from ppplugin.io.windows import without_long_forms
from ppplugin.model.phrases import count, number, printable, status_words
from ppplugin.service.summary import about, rows_of
from ppplugin.service.task import Outcome

_FILE_BYTES = 10 * 2**20
_OLD_FILES = 5
_LONGEST_LINE = 1000


class Log:
    """Writes plain or JSON lines to a stream, or to a file that is rotated."""

    def __init__(self, target: TextIO | Path, as_json: bool = False) -> None:
        self._as_json = as_json
        self._handler: logging.Handler
        self.files: list[Path] = []
        if isinstance(target, Path):
            self.files = [target, *(Path(f"{target}.{old + 1}") for old in range(_OLD_FILES))]
            with files.reporting(target, "cannot be written"):
                self._handler = _LogFile(target, "a", _FILE_BYTES, _OLD_FILES, "utf-8")
        else:
            self._handler = _LogStream(target)

    def say(self, event: str, message: str, **fields: Any) -> None:
        """Log one line. Only a JSON line shows the fields."""
        message = without_long_forms(message)
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        if self._as_json:
            line = json.dumps({"time": now, "event": event, "message": message, **fields})
        else:
            shown = message if len(message) <= _LONGEST_LINE else f"{message[:_LONGEST_LINE]} ..."
            line = f"{now} {event:<8}{printable(shown)}".encode(errors="backslashreplace").decode()
        self._handler.handle(logging.makeLogRecord({"msg": line}))

    def finished(self, name: str, outcome: Outcome, kept: str) -> None:
        """Log what became of a file. `kept` is where it now lies, from the inbox."""
        rows = rows_of(name, outcome)
        event = "failed" if outcome.failures else "done"
        self.say(event, _in_words(name, outcome, kept), file=name, kept=kept, parts=rows)

    def close(self) -> None:
        """Close the file, if it is one."""
        self._handler.close()


class _LogStream(logging.Handler):
    """A log whose reader has gone drops its lines, and the work goes on."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream = stream

    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(OSError):
            print(record.msg, file=self._stream, flush=True)


class _LogFile(logging.handlers.RotatingFileHandler):
    """A log on a full disk or a lost share drops its lines, and goes on when it can."""

    def handleError(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(OSError):
            self.close()

    def doRollover(self) -> None:
        # This fails on Windows while a viewer holds the log open; the file then grows a while.
        with contextlib.suppress(OSError):
            super().doRollover()


def _in_words(name: str, outcome: Outcome, kept: str) -> str:
    failures, outputs, first = outcome.failures, list(outcome.outputs), outcome.parts[0]
    if len(outcome.parts) > 1:
        solved = len(outcome.parts) - len(failures)
        words = f"{name}: {solved} of {count(len(outcome.parts), 'part')} solved"
        words += f" -> {Path(outputs[0]).parent}" if outputs else ""
        words += f"; {failures[0].message}" if failures else ""
    elif first.result is None:
        words = about(name, failures[0].message)
    else:
        value = f"{first.result.objective} {number(first.result.value)} {first.unit or ''}".strip()
        words = f"{name}: {value}, {status_words(first.result)} -> {', '.join(outputs)}"
    notes = dict.fromkeys(note for each in outcome.parts for note in each.notes)
    words += "".join(f"; warning: {note}" for note in notes)
    return words if kept.endswith(f"/{name}") else f"{words} (kept as {kept})"
