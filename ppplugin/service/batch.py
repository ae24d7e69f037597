"""Plans a catalogue of files into one folder, with a summary."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path

from ppplugin.errors import UnavailableError
from ppplugin.io import files
from ppplugin.io.windows import long_form
from ppplugin.service import folders, summary
from ppplugin.service.job_settings import JobSettings
from ppplugin.service.journal import Entry, Journal
from ppplugin.service.pool import Pool
from ppplugin.service.summary import Row, rows_of
from ppplugin.service.task import Failure, Outcome, Task, load_task

# Tasks handed out for each worker: enough that none idles, and few enough to bound the memory.
_QUEUED_EACH = 3
_WAIT_SECONDS = 0.2


class Batch:
    """One run. `rows` holds each input's part rows, and `kept` counts those that were resumed."""

    _journal: Journal
    _on_file: Callable[[Sequence[Row]], None]

    def __init__(self, inputs: Mapping[str, Path], out: Path, job: JobSettings) -> None:
        self.rows = {name: rows_of(name, None) for name in inputs}
        self.kept = 0
        self.exit_code = 0
        self.summary_path = out / summary.FILE_NAME
        self._inputs = inputs
        self._out = long_form(out)
        self._job = job
        self._unknown: set[str] | None = None
        self._running: dict[Future[Outcome], Task] = {}
        self._stopping = False

    @property
    def unknown_machines(self) -> list[str]:
        """The excluded machines that no part knows: most likely typing mistakes."""
        return sorted(self._unknown or ())

    def stop(self) -> None:
        """Make `run` return soon, with the rest pending. A signal handler may call this."""
        self._stopping = True

    def run(self, pool: Pool, resume: bool, on_file: Callable[[Sequence[Row]], None]) -> None:
        """Work through the inputs. The summary is written however that ends."""
        self._on_file = on_file
        lock = folders.FolderLock(self._out, "batch")
        with files.reporting(self._out, "cannot be made"):
            self._out.mkdir(parents=True, exist_ok=True)
        lock.acquire()
        try:
            for folder in {(self._out / name).parent for name in self._inputs} | {self._out}:
                folders.sweep(folder)
            self._journal = Journal(self._out)
            # If the run is killed, this stands in place of the last run's figures.
            self._write_summary()
            try:
                self._work(pool, resume)
            finally:
                # This fails if the share is gone, and so keeps the summary off its mount point.
                self._journal.compact()
                self._write_summary()
        finally:
            lock.release()

    def _work(self, pool: Pool, resume: bool) -> None:
        waiting = list(reversed(list(self._inputs)))
        while (waiting or self._running) and not self._stopping:
            # Asked even when nothing waits: that is how a cluster reports that it has no workers.
            room = _QUEUED_EACH * pool.size
            if waiting and len(self._running) < room:
                self._start(pool, waiting.pop(), resume)
                continue
            for future in wait(self._running, _WAIT_SECONDS, FIRST_COMPLETED).done:
                if not self._stopping:
                    self._finish(self._running.pop(future), future.result())

    def _start(self, pool: Pool, name: str, resume: bool) -> None:
        try:
            task = load_task(self._inputs[name], name, self._job)
        except UnavailableError as error:
            self._fail(name, error)
            return
        if resume and (entry := self._journal.finished(task)):
            self.kept += 1
            self._count(entry)
        else:
            self._running[pool.submit(task)] = task

    def _finish(self, task: Task, outcome: Outcome) -> None:
        try:
            entry = self._journal.record(task, outcome)
            folders.make_parents(self._out, outcome.outputs)
            files.save_all({self._out / name: data for name, data in outcome.outputs.items()})
        except UnavailableError as error:
            self._fail(task.name, error)
            return
        self.exit_code = max([self.exit_code, *(each.exit_code for each in outcome.failures)])
        self._count(entry)

    def _count(self, entry: Entry) -> None:
        for unknown in map(set, entry.unknown_machines):
            self._unknown = unknown if self._unknown is None else self._unknown & unknown
        self.rows[entry.name] = entry.rows
        self._on_file(entry.rows)

    def _fail(self, name: str, error: UnavailableError) -> None:
        self.exit_code = max(self.exit_code, error.exit_code)
        self.rows[name] = rows_of(name, Outcome.failed(Failure(str(error), error.exit_code)))
        self._on_file(self.rows[name])

    def _write_summary(self) -> None:
        rows = (row for each in self.rows.values() for row in each)
        files.save(self.summary_path, summary.summary_bytes(rows))
