"""The figures of a routing, grouped as the page and the terminal table show them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from ppplugin.model.breakdown import breakdown, kinds_shown, preparation_of
from ppplugin.model.network import Machine, Objective, Tool
from ppplugin.model.phrases import has_lot, number
from ppplugin.model.routing import Routing, Split, Step, tidy


class Column(NamedTuple):
    """A column of figures in the table of steps, with a cell for each step's sequence number."""

    title: str
    unit: str
    cells: Mapping[int, str]


@dataclass(frozen=True)
class Visit:
    """Consecutive steps on one machine, in runs that share a setup."""

    machine: Machine
    setups: Sequence[Sequence[Step]]
    by_kind: Mapping[str, float]


@dataclass(frozen=True)
class ToolList:
    """The tools to have ready at a machine, in the order of first use, each with its steps."""

    machine: Machine
    tools: Sequence[tuple[Tool, Sequence[Step]]]


def aligned(values: Iterable[float | None]) -> list[str]:
    """Write figures with equally many decimals, so that their points line up.

    None becomes a dash.
    """
    given = list(values)
    decimals = max((len(number(each or 0).partition(".")[2]) for each in given), default=0)
    return ["-" if each is None else f"{round(each, 4) + 0.0:.{decimals}f}" for each in given]


def columns(routing: Routing) -> list[Column]:
    """Make the columns of figures: times if any are stated, and costs if those are minimised."""

    def column(title: str, unit: str, value: Callable[[Step], float | None]) -> Column:
        cells = zip(routing.steps, aligned(map(value, routing.steps)), strict=True)
        return Column(title, unit, {step.sequence: cell for step, cell in cells})

    def split(measure: Objective) -> list[Column]:
        """Make the columns for the lot's preparation, and for a piece's changeover and run."""

        def once(step: Step) -> float:
            return preparation_of(step, measure)

        def changeover(step: Step) -> float | None:
            own = getattr(step, measure)
            return own and max(own.changeover - once(step) / routing.lot_size, 0.0)

        def run(step: Step) -> float | None:
            own: Split | None = getattr(step, measure)
            return own.processing if own else None

        unit = "cost" if measure == "cost" else routing.network.time_unit
        found = [column("Changeover", unit + each, changeover), column("Run", unit + each, run)]
        return [column("Preparation", f"{unit}/lot", once), *found] if each else found

    each = "/piece" if has_lot(routing) else ""
    by_time = routing.result.objective == "time"
    unit = (routing.network.time_unit if by_time else "cost") + each
    running = column("Running", unit, lambda step: step.running_total)
    if by_time:
        return [*split("time"), running]
    if any(step.time for step in routing.steps):
        return [*split("time"), column("Step", unit, lambda step: step.cost.total), running]
    return [*split("cost"), running]


def totals(routing: Routing) -> dict[str, list[str]]:
    """Make the columns of the totals, by title. Each has a cell for each kind, and the sum."""
    objective, kinds = routing.result.objective, kinds_shown(routing)

    def figures(route: Routing, measure: Objective = objective) -> list[float]:
        own = breakdown(route.steps, measure, route.lot_size)
        return [*(own[kind] for kind in kinds), tidy(math.fsum(own.values()))]

    own = figures(routing)
    found = {}
    if routing.lot_size > 1:
        found[f"Lot of {routing.lot_size}"] = aligned(routing.lot_size * each for each in own)
    for measure, title in _measures(routing).items():
        found[title] = aligned(figures(routing, measure))
    if routing.baseline:
        before = figures(routing.baseline)
        saved = (old - new for old, new in zip(before, own, strict=True))
        return found | {"Baseline": aligned(before), "Saved": aligned(saved)}
    return found | {"Share": [f"{each / own[-1]:.0%}" if own[-1] else "-" for each in own]}


def _measures(routing: Routing) -> dict[Objective, str]:
    """Give the titles of the totals for a piece: the other measure if known, then the objective."""
    each = "/piece" if routing.lot_size > 1 else ""
    time, cost = f"Time, {routing.network.time_unit}{each}", f"Cost{each}"
    if routing.result.objective == "time":
        return {"cost": cost, "time": time} if routing.cost.total else {"time": time}
    return {"time": time, "cost": cost} if routing.time and routing.time.total else {"cost": cost}


def visits(routing: Routing) -> list[Visit]:
    """Group the steps by machine visit, and within that by setup."""
    machines = _machines(routing)
    found = []
    for machine, run in groupby(routing.steps, lambda step: step.machine):
        steps = list(run)
        setups = [list(each) for _, each in groupby(steps, lambda step: step.setup)]
        spent = breakdown(steps, routing.result.objective, routing.lot_size)
        found.append(Visit(machines[machine], setups, spent))
    return found


def tool_lists(routing: Routing) -> list[ToolList]:
    """Make a list of tools for each machine that uses any."""
    machines = _machines(routing)
    known = {tool.id: tool for tool in routing.network.tools}
    uses: dict[str, dict[str, list[Step]]] = {}
    for step in routing.steps:
        if step.tool is not None:
            uses.setdefault(step.machine, {}).setdefault(step.tool, []).append(step)
    return [
        ToolList(machines[machine], [(known.get(t, Tool(t)), steps) for t, steps in tools.items()])
        for machine, tools in uses.items()
    ]


def _machines(routing: Routing) -> dict[str, Machine]:
    unlisted = {step.machine: Machine(step.machine) for step in routing.steps}
    return unlisted | {machine.id: machine for machine in routing.network.machines}


def clamped_with(routing: Routing) -> dict[int, str]:
    """Give each step of a group, by its number, a note with the group's first and last step."""
    number = {step.operation: step.sequence for step in routing.steps}
    spans: dict[int, tuple[int, int]] = {}
    for group in routing.network.same_setup:
        steps = sorted({number[each] for each in group if each in number})
        if len(steps) < 2:
            continue
        for step in steps:
            first, last = spans.get(step, (step, step))
            spans[step] = min(first, steps[0]), max(last, steps[-1])
    return {step: f"Do not unclamp from step {a} to {b}" for step, (a, b) in spans.items()}
