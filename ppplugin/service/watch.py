"""The watcher: takes files that have stopped growing, and files each one with its result."""

import functools
import os
import time
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from pathlib import Path

from ppplugin.errors import UnavailableError, UsageError
from ppplugin.io.windows import long_form
from ppplugin.model.phrases import count, printable
from ppplugin.service.arrivals import Arrival, Arrivals, Attempt, seems_open_for_writing
from ppplugin.service.inbox import Inbox
from ppplugin.service.job_settings import JobSettingsSource
from ppplugin.service.log import Log
from ppplugin.service.outbox import Outbox
from ppplugin.service.pool import Pool
from ppplugin.service.retries import Retries
from ppplugin.service.task import Outcome, Task, load_task

# Unless told otherwise; each warm worker holds its memory for months.
MOST_WORKERS = 4
# Each of these waits is a multiple of the settling time.
_SCAN = 0.25
_TRIAL = 0.5
_RETRY = 2
_GRACE = 5
_PATIENCE = 10
# Results that cannot be written wait in memory, so no more files are taken past this many.
_MOST_HELD = 50
# Subjects of a retry that no file can have as its name.
_INBOX, _OUTBOX, _SETTINGS = "/inbox", "/outbox", "/settings"


class Watcher:
    """Watches one inbox. `ours` are files that may lie in it and are no inputs."""

    _pool: Pool

    def __init__(
        self,
        inbox: Path,
        outbox: Path,
        job_source: JobSettingsSource,
        log: Log,
        settle: float,
        ours: Sequence[Path] = (),
    ) -> None:
        self._inbox = Inbox(long_form(inbox.absolute()))
        self._outbox = Outbox(long_form(outbox.absolute()), self._inbox.state)
        _check(self._inbox, self._outbox.path)
        self._job_source = job_source
        self._job = job_source.current()
        self._log = log
        self._settle = settle
        self._arrivals = Arrivals(self._inbox.path, map(long_form, (*ours, *job_source.paths)))
        self._retries = Retries(log, _RETRY * settle)
        self._taken: dict[str, Attempt | None] = {}
        self._running: dict[Future[Outcome], str] = {}
        self._next_scan = self._last_progress = time.monotonic()
        self._exit_code = 0
        self._sees_writers = False
        self._stopping = False

    def stop(self) -> None:
        """Make `run` return soon. A signal handler may call this."""
        self._stopping = True

    def run(self, pool: Pool, once: bool = False) -> int:
        """Work until stopped, or with `once` until the inbox is empty. Returns the exit code."""
        self._pool = pool
        self._open()
        try:
            if self._retries.attempt(_OUTBOX, self._outbox.check_mount):
                self._outbox.open()
            self._log.say("started", f"{self._inbox.path} -> {self._outbox.path}")
            while not self._stopping:
                self._step()
                if once and self._is_drained():
                    break
                self._pause()
            return self._close(once)
        finally:
            self._inbox.lock.release()

    def _open(self) -> None:
        self._taken = {name: self._taken.get(name) for name in self._inbox.open()}
        self._sees_writers = not seems_open_for_writing(self._inbox.notice)

    def _close(self, once: bool) -> int:
        left = len(self._taken) + len(self._arrivals.waiting)
        if self._inbox.lock.is_held():
            for name in self._taken:
                # Back in the inbox it would count as a new input, and be delivered again.
                if not self._outbox.has_begun(name):
                    self._inbox.give_back(name)
        self._log.say("stopped", f"{count(left, 'file')} left for the next start")
        if once and (left or _INBOX in self._retries):
            return UnavailableError.exit_code
        return self._exit_code if once else 0

    def _is_drained(self) -> bool:
        if not (self._taken or self._arrivals.waiting or _INBOX in self._retries):
            return True
        if any(name not in self._retries for name in self._running.values()):
            self._last_progress = time.monotonic()
        quiet = time.monotonic() - max(self._last_progress, self._arrivals.last_change)
        return not self._running and quiet > _PATIENCE * self._settle

    def _pause(self) -> None:
        seconds = min(_SCAN * self._settle, 1.0)
        if self._running:
            done = wait(self._running, seconds, FIRST_COMPLETED).done
            self._running = {each: name for each, name in self._running.items() if each not in done}
        else:
            time.sleep(seconds)

    def _step(self) -> None:
        attempt = self._retries.attempt
        if not attempt(_INBOX, self._look) or not (self._taken or self._arrivals.waiting):
            return
        if not attempt(_SETTINGS, self._refresh):
            return
        for name in list(self._taken):
            attempt(name, functools.partial(self._advance, name))
        busy = {name.casefold() for name in self._taken}
        for name, arrival in list(self._arrivals.waiting.items()):
            if self._stopping or not self._has_room():
                break
            if name.casefold() not in busy:
                attempt(name, functools.partial(self._consider, name, arrival))
                busy |= {name.casefold()} if name in self._taken else set()

    def _has_room(self) -> bool:
        size = self._pool.size
        return len(self._running) < size and len(self._taken) < size + _MOST_HELD

    def _look(self) -> None:
        if not self._inbox.lock.is_held():
            self._open()
        if (started := time.monotonic()) >= self._next_scan or not self._arrivals.waiting:
            self._arrivals.scan()
            # A long or slow listing gets no more than a tenth of the time.
            self._next_scan = started + max(10 * (time.monotonic() - started), 0.1 * self._settle)
            self._retries.keep_only(self._taken, self._arrivals.waiting, (_INBOX, _SETTINGS))
        if self._retries.clear(_INBOX):
            self._log.say("resumed", f"{self._inbox.path} is back")

    def _refresh(self) -> None:
        before, self._job = self._job, self._job_source.current()
        if self._retries.clear(_SETTINGS) or before is not self._job:
            self._log.say("reread", ", ".join(map(str, self._job_source.paths)))

    def _consider(self, name: str, arrival: Arrival) -> None:
        """Take a file that reads well once it has settled, and any other after a longer grace."""
        quiet = (time.monotonic() - arrival.since) / self._settle
        trial = arrival.trial
        if trial is None and quiet < _GRACE:
            if quiet >= _TRIAL:
                task = load_task(self._inbox.path / name, name, self._job)
                arrival.trial = self._submit(replace(task, trial=True))
            return
        if trial and not trial.future.done():
            return
        outcome = trial.future.result() if trial and trial.future.exception() is None else None
        self._take_when_settled(name, arrival, quiet, outcome)

    def _take_when_settled(
        self, name: str, arrival: Arrival, quiet: float, trial: Outcome | None
    ) -> None:
        """Take a file that has been quiet long enough. A trial that failed stands as its result."""
        reads_well = trial is not None and not trial.failures
        if quiet >= (1 if reads_well else _GRACE) and self._arrivals.look_at(name) is arrival:
            self._take(name, arrival.trial if trial and trial.failures else None)

    def _take(self, name: str, failed_trial: Attempt | None) -> None:
        self._refuse_writer(self._inbox.path / name)
        self._outbox.forget(name)
        self._inbox.take(name)
        del self._arrivals.waiting[name]
        self._taken[name] = failed_trial
        self._advance(name)

    def _refuse_writer(self, path: Path) -> None:
        if self._sees_writers and seems_open_for_writing(path):
            cure = "let it close the file"
            raise UnavailableError(f"{path.name}: a program is still writing it; {cure}")

    def _advance(self, name: str) -> None:
        """Start a taken file's task, or file its result if file and settings are still the same."""
        attempt = self._taken[name]
        if attempt and not attempt.future.done():
            return
        if attempt is None and len(self._running) >= self._pool.size:
            return
        if self._inbox.has_lost(name):
            del self._taken[name]
            return
        # A writer may have opened it in the moment before it was taken.
        self._refuse_writer(self._inbox.working / name)
        task = load_task(self._inbox.working / name, name, self._job)
        if attempt is None or attempt.key != task.key:
            self._taken[name] = self._submit(task)
        elif error := attempt.future.exception():
            self._taken[name] = None
            raise error
        else:
            self._finish(name, attempt.future.result())

    def _submit(self, task: Task) -> Attempt:
        future = self._pool.submit(task)
        self._running[future] = task.name
        return Attempt(task.key, future)

    def _finish(self, name: str, outcome: Outcome) -> None:
        error = _error_text(outcome, self._inbox.has_done(name)) if outcome.failures else None
        with self._outbox.delivering(name, outcome.outputs):
            kept = self._inbox.finish(name, error)
        del self._taken[name]
        self._retries.clear(name)
        self._last_progress = time.monotonic()
        self._exit_code = max([self._exit_code, *(each.exit_code for each in outcome.failures)])
        self._log.finished(name, outcome, f"{kept.parent.name}/{kept.name}")


def _check(inbox: Inbox, outbox: Path) -> None:
    if not os.path.isdir(inbox.path):
        raise UnavailableError(f"{inbox.path}: there is no such folder; create it, or mount it")
    if outbox.resolve() in (each.resolve() for each in (inbox.path, inbox.done, inbox.failed)):
        raise UsageError(f"{outbox}: inputs lie here; give the outputs a folder of their own")


def _error_text(outcome: Outcome, came_before: bool) -> str:
    lines = [line for each in outcome.failures for line in (*each.message.split("\n"), "")]
    if outcome.outputs:
        lines.append("The routings of the file's other parts were written.")
    if came_before:
        lines.append(
            "Take care: the outbox may still hold routings of an earlier file of this name."
        )
    lines.append("To try again, put the corrected file into the inbox.")
    return "".join(f"{printable(line)}\n" for line in lines)
