"""The four views of the page: files, parts, load plan and downloads. They change nothing."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from flask import Blueprint, g, redirect, request
from flask.typing import ResponseReturnValue

from ppplugin.model.gains import summary_lines
from ppplugin.model.network import UNITS_PER_HOUR, Network, Operation
from ppplugin.model.shop import machines_used
from ppplugin.model.stand_ins import with_stand_ins
from ppplugin.web.actions import SAMPLES
from ppplugin.web.decisions import settings_file, settings_of
from ppplugin.web.inputs import InputFile
from ppplugin.web.jobs import Job
from ppplugin.web.plans import VIEWS, OwnFile, Route
from ppplugin.web.reading import Part, Reading
from ppplugin.web.rendering import address_of, render

Result = TypeVar("Result")
_View = Callable[[Reading], ResponseReturnValue]

PARTS_ON_PAGE = 100
# Most work ends within this time, and then no sign of waiting flashes up.
_PATIENCE_SECONDS = 0.4

views = Blueprint("views", __name__)


class PartLine(NamedTuple):
    """A part in the list. It has no job until its turn has come."""

    part: Part
    job: Job[Route] | None

    @property
    def route(self) -> Route | None:
        """The part's route, once it is found."""
        return self.job.result if self.job else None

    @property
    def rank(self) -> tuple[bool, float]:
        """Its place in the list: by the saving on a lot, and last without a route."""
        if self.route is None or self.route.gain is None:
            return self.route is None, 0.0
        gain = self.route.gain
        per_hour = UNITS_PER_HOUR[self.part.network.time_unit] if gain.unit else 1
        return False, -gain.saving / per_hour


def _needs_parts(step: str) -> Callable[[_View], Callable[[], ResponseReturnValue]]:
    """Give a view the reading. While there are no parts, the page says why instead."""

    def decorate(view: _View) -> Callable[[], ResponseReturnValue]:
        @functools.wraps(view)
        def show() -> ResponseReturnValue:
            if (reading := current_reading()) and reading.parts:
                return view(reading)
            return render("unread", reading=reading, step=step)

        return show

    return decorate


@views.get("/")
def files() -> str:
    """Show the first rows of each file, with the menus and the questions."""
    if not g.state.files:
        return render("start", samples=SAMPLES)
    reading = current_reading()
    if not reading:
        return render("files", reading=None, previews={})
    previews = dict(reading.previews)
    for file in g.state.files_of("orders"):
        if preview := awaited(g.workspace.orders(g.state, file, reading)).result:
            previews[file] = preview
    return render("files", reading=reading, previews=previews)


@views.get("/parts")
@_needs_parts("parts")
def parts(reading: Reading) -> ResponseReturnValue:
    """List the parts, the largest saving first. A file of one part shows that part at once."""
    if len(reading.parts) == 1:
        return redirect(f"part?{address_of(reading.parts[0])}")
    job, lines = _lines(reading)
    gains = [each.route.gain for each in lines if each.route and each.route.gain]
    wanted = request.args.get("find", "").strip()
    found = sorted((e for e in lines if wanted.casefold() in _names(e.part)), key=lambda e: e.rank)
    pages = [found[at : at + PARTS_ON_PAGE] for at in range(0, len(found), PARTS_ON_PAGE)] or [[]]
    return render(
        "parts",
        reading=reading,
        job=job,
        summary=list(summary_lines(gains, largest=0)) if job.wait() else [],
        wanted=wanted,
        pages=pages,
        number=max(min(request.args.get("page", 1, type=int), len(pages)), 1),
    )


@views.get("/part")
@_needs_parts("parts")
def part(reading: Reading) -> ResponseReturnValue:
    """Show one part: its routing sheet, its routes by lot size, or why it takes this route."""
    if (shown := asked_part(reading)) is None:
        return redirect("parts")
    view = request.args["view"] if request.args.get("view") in VIEWS else "sheet"
    job = awaited(g.workspace.route(g.state, shown))
    network = shown.network if shown.read.faults else with_stand_ins(shown.network)
    used = set(machines_used(network))
    return render(
        "part",
        reading=reading,
        part=shown,
        lot_size=settings_of(g.state.decisions)[0].given_lot_size(network) or network.lot_size,
        pins=_pins(network),
        view=view,
        job=job,
        drawing=awaited(g.workspace.view(g.state, shown, job.result, view)) if job.result else None,
        machines=[each for each in reading.machines if each.id in used],
    )


@views.get("/load")
@_needs_parts("load")
def load(reading: Reading) -> str:
    """Show the load plan, beside the machines' hours."""
    orders = g.state.files_of("orders")
    job = awaited(g.workspace.load_plan(g.state, orders[0], reading)) if orders else None
    hours = dict(each.pair for each in g.state.decisions if each.key == "hours")
    return render("load_view", reading=reading, job=job, given_hours=hours)


@views.get("/downloads")
@_needs_parts("downloads")
def downloads(reading: Reading) -> str:
    """Offer the planner's own files with their routes, and the settings file."""
    job, lines = _lines(reading)
    return render(
        "downloads",
        reading=reading,
        job=job,
        stopped=next((each.job for each in lines if each.job and each.job.was_stopped), None),
        own_files=list(own_files(lines)),
        settings=settings_file(g.state.decisions, g.state.files),
    )


def awaited(job: Job[Result]) -> Job[Result]:
    """Return a job, once it has ended or has shown that it takes a while."""
    job.wait(_PATIENCE_SECONDS - job.age)
    return job


def current_reading() -> Reading | None:
    """Return the routings and the work centres, or None while they are being read."""
    job: Job[Reading] = awaited(g.workspace.reading(g.state))
    if job.error:
        raise job.error
    return job.result


def asked_part(reading: Reading) -> Part | None:
    """Return the part that the address names."""
    asked = request.args.get("file", 0, type=int), request.args.get("part")
    return next((e for e in reading.parts if (e.file_number, e.name) == asked), None)


def lines_so_far(reading: Reading) -> list[PartLine]:
    """Return each part with its job. This starts none."""
    return [PartLine(each, g.workspace.route_so_far(g.state, each)) for each in reading.parts]


def own_files(
    lines: Sequence[PartLine],
) -> Iterator[tuple[InputFile, list[Part], Job[OwnFile | None] | None]]:
    """Yield each file with its parts that have no route, or else the job that hands it back."""
    for number, file in enumerate(g.state.files_of("routings")):
        own = [each for each in lines if each.part.file_number == number]
        lacking = [each.part for each in own if each.route is None]
        routes = [each.route for each in own]
        yield file, lacking, None if lacking else awaited(g.workspace.own_file(g.state, routes))


def _lines(reading: Reading) -> tuple[Job[None], list[PartLine]]:
    job = awaited(g.workspace.routes(g.state, reading))
    return job, lines_so_far(reading)


def _pins(network: Network) -> list[tuple[Operation, list[str]]]:
    """Return the operations that a pin could affect, each with its machines."""
    choices = ((e, list(dict.fromkeys(o.machine for o in e.options))) for e in network.operations)
    return [(each, machines) for each, machines in choices if machines[1:] or network.or_nodes]


def _names(part: Part) -> str:
    return f"{part.name} {part.network.part.name or ''}".casefold()
