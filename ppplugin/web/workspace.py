"""All that the page holds: the files, the decisions, and the jobs that follow from them."""

import threading
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, TypeVar

from ppplugin.model.load_plan import LoadPlan
from ppplugin.model.progress import Progress, ProgressCallback
from ppplugin.web import plans
from ppplugin.web.inputs import InputFile
from ppplugin.web.jobs import Job
from ppplugin.web.previews import Preview
from ppplugin.web.reading import Part, Reading, read_orders, read_routings
from ppplugin.web.state import State

Result = TypeVar("Result")


class Workspace:
    """Starts each job when it is first asked for, and keeps it while what it depends on stays.

    `stamp` changes whenever the page may have something new to show. `troubles` say which files
    on the disk can no longer be read.
    """

    def __init__(self, state: State) -> None:
        self.state = state
        self.stamp = 0
        self.troubles: Sequence[str] = []
        self._lock = threading.RLock()
        self._reader = threading.Lock()
        self._jobs: dict[tuple[Hashable, State], tuple[Job[Any], Callable[[State], State]]] = {}

    def change(self, change: Callable[[State], State]) -> None:
        """Change the files or the decisions, and drop the jobs that this outdates."""
        with self._lock:
            self.state = change(self.state)
            self._drop(lambda basis, job, needs: needs(self.state) != basis)

    def report(self, troubles: Sequence[str]) -> None:
        """Say which files cannot be read just now."""
        if troubles != self.troubles:
            self.troubles = troubles
            self._mark_news()

    def running(self) -> list[Job[Any]]:
        """Return the jobs that have not ended, the oldest first."""
        with self._lock:
            return [job for job, _ in self._jobs.values() if not job.wait()]

    def stop(self) -> None:
        """Stop every solve. Each keeps the best that it has found."""
        for job in self.running():
            job.stop()

    def resume(self) -> None:
        """Forget the jobs that were stopped, so that they start again when they are asked for."""
        with self._lock:
            self._drop(lambda basis, job, needs: job.was_stopped)

    def reading(self, state: State) -> Job[Reading]:
        """Return the job that reads the routings and the work centres."""

        def read(progress: ProgressCallback) -> Reading:
            # A reader cannot be stopped, so one that is outdated by its turn does not begin.
            with self._reader:
                if self.state.for_reading() != basis:
                    progress(Progress(0.0, None, 0.0))
                return read_routings(basis.files, basis.decisions)

        basis = state.for_reading()
        return self._job("reading", "Reading the files", state, State.for_reading, read)

    def orders(self, state: State, file: InputFile, reading: Reading) -> Job[Preview]:
        """Return the job that reads the orders."""
        read = partial(read_orders, file, reading.parts, state.decisions)
        return self._job(file, "Reading the orders", state, State.for_orders, lambda _: read())

    def route(self, state: State, part: Part) -> Job[plans.Route]:
        """Return the job that solves a part."""
        solve = partial(plans.route_of, part, state.for_routes(part).decisions)
        return self._job(part, f"Solving {part.name}", state, lambda e: e.for_routes(part), solve)

    def route_so_far(self, state: State, part: Part) -> Job[plans.Route] | None:
        """Return that job if it has been started."""
        job, _ = self._jobs.get((part, state.for_routes(part)), (None, None))
        return job

    def routes(self, state: State, reading: Reading) -> Job[None]:
        """Return the job that solves one part after the other."""

        def solve_all(progress: ProgressCallback) -> None:
            for done, part in enumerate(reading.parts):
                standing = Progress(0.0, None, 0.0, f"{done} of {len(reading.parts)} done")
                progress(standing)
                job = self.route(state, part)
                while not job.wait(0.1):
                    progress(standing)

        name = "routes", reading
        return self._job(name, "Solving the parts", state, State.for_routes, solve_all)

    def view(self, state: State, part: Part, route: plans.Route, name: str) -> Job[object]:
        """Return the job that makes one of a part's views."""
        title, work = plans.VIEWS[name]
        needs = partial(State.for_routes, part=part)
        return self._job((route, name), title, state, needs, partial(work, route))

    def load_plan(
        self, state: State, orders: InputFile, reading: Reading
    ) -> Job[tuple[LoadPlan, str]]:
        """Return the job that plans the load."""
        work = partial(plans.load_plan_of, reading.parts, orders, state.for_load().decisions)
        return self._job(("load", reading), "Planning the load", state, State.for_load, work)

    def own_file(self, state: State, routes: Sequence[plans.Route]) -> Job[plans.OwnFile | None]:
        """Return the job that puts these routes back into their file."""
        write = partial(plans.own_file_of, [each.routing for each in routes], state.decisions)
        title = "Putting the routes into your file"
        return self._job(tuple(routes), title, state, State.for_routes, lambda _: write())

    def _job(
        self,
        name: Hashable,
        title: str,
        state: State,
        needs: Callable[[State], State],
        work: Callable[[ProgressCallback], Result],
    ) -> Job[Result]:
        """Return the job of this name. `needs` picks, of a state, what its result depends on."""
        key = name, needs(state)
        with self._lock:
            if key in self._jobs:
                return self._jobs[key][0]
            job = Job(title, work, self._mark_news)
            if needs(self.state) == key[1]:
                self._jobs[key] = job, needs
            else:
                job.stop()
            return job

    def _drop(self, is_due: Callable[[State, Job[Any], Callable[[State], State]], bool]) -> None:
        for (name, basis), (job, needs) in list(self._jobs.items()):
            if is_due(basis, job, needs):
                job.stop()
                del self._jobs[name, basis]
        self._mark_news()

    def _mark_news(self) -> None:
        with self._lock:
            self.stamp += 1
