"""What the page works out: routes, their sheets and studies, the load plan, and files to hand back.

Each function is the work of one job. It calls the pipeline as the commands do.
"""

import contextlib
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ppplugin.engines.dp.repeated import Series
from ppplugin.engines.explaining import alternatives
from ppplugin.engines.lots import find_lots
from ppplugin.formats import registry
from ppplugin.formats.builtin import SOURCE
from ppplugin.formats.observing import observing
from ppplugin.model.differences import routing_differences
from ppplugin.model.explanation import Alternative, Explanation
from ppplugin.model.gains import Gain, gain_of
from ppplugin.model.listed_route import ready_to_solve
from ppplugin.model.load_plan import LoadPlan
from ppplugin.model.progress import ProgressCallback
from ppplugin.model.routing import Routing
from ppplugin.pipeline.conversion import Conversion, handed_back_notes, settings_of_part
from ppplugin.pipeline.loading import LoadRequest, plan_load
from ppplugin.settings import SolveSettings
from ppplugin.sheet.load_page import load_page
from ppplugin.sheet.page import routing_page
from ppplugin.sheet.study_page import study_page
from ppplugin.web.decisions import Decisions, settings_of
from ppplugin.web.inputs import InputFile
from ppplugin.web.reading import Part
from ppplugin.web.remarks import Remark, remarks_of


@dataclass(frozen=True, eq=False)
class Route:
    """A part's routing, with what it saves on the route as listed and how it differs from that."""

    routing: Routing
    solving: SolveSettings
    gain: Gain | None
    changes: Sequence[str]


class OwnFile(NamedTuple):
    """The planner's file with its routes, and what they should know of it."""

    data: bytes
    extension: str
    remarks: Sequence[Remark]


def route_of(part: Part, decisions: Decisions, progress: ProgressCallback) -> Route:
    """Solve one part."""
    reading, solving, _ = settings_of(decisions)
    network, faults = part.read
    if not faults:
        size = reading.given_lot_size(network) or network.lot_size
        network = ready_to_solve(replace(network, lot_size=size))
    solving = settings_of_part(solving, network, part.in_file, unattended=True)
    conversion = Conversion(network, solving, {}, None, reading.strict, 0.0, faults)
    # A server loads numpy only once, so even a single solve gains by it.
    routing = conversion.run(progress, Series()).routing
    changes = routing_differences(routing.baseline, routing) if routing.baseline else ()
    return Route(routing, solving, gain_of(routing), changes)


def sheet_of(route: Route, _: ProgressCallback) -> str:
    """Return a part's routing sheet."""
    return routing_page(route.routing, embedded=True)


def lots_of(route: Route, progress: ProgressCallback) -> str:
    """Return the chart and the tables of a part's routes by lot size."""
    return study_page(find_lots(route.routing.network, route.solving, progress), embedded=True)


def explanation_of(route: Route, progress: ProgressCallback) -> Explanation:
    """Return a route's alternatives; if stopped, those that were solved until then."""
    found: list[Alternative] = []
    with contextlib.suppress(KeyboardInterrupt):
        for each in alternatives(route.routing, route.solving, progress):
            found.append(each)
    return Explanation(route.routing, tuple(found))


# The views of a part: what the page says while it waits for each, and what makes it.
VIEWS: dict[str, tuple[str, Callable[[Route, ProgressCallback], object]]] = {
    "sheet": ("Drawing the sheet", sheet_of),
    "lots": ("Trying other lot sizes", lots_of),
    "why": ("Trying the alternatives", explanation_of),
}


def load_plan_of(
    parts: Sequence[Part], orders: InputFile, decisions: Decisions, progress: ProgressCallback
) -> tuple[LoadPlan, str]:
    """Return the load plan and its page."""
    read = [each.read for each in parts]
    request = LoadRequest(read, orders.document, *settings_of(decisions), time.monotonic())
    plan = plan_load(request, progress)
    return plan, load_page(plan, embedded=True)


def own_file_of(routings: Sequence[Routing], decisions: Decisions) -> OwnFile | None:
    """Return the file that these parts came from, with their routes, if it can hold them."""
    network = routings[0].network
    format = registry.for_network(SOURCE, network)
    with observing() as seen:
        if format.write_back:
            data = format.write_back(routings)
        elif format.write and len(routings) == 1:
            data = format.writer(network)(routings[0])
        else:
            return None
    notes = handed_back_notes([data], network.label, settings_of(decisions)[0].strict)
    return OwnFile(data, format.extension, remarks_of((), notes, seen))
