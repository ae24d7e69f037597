"""The page of a load plan."""

from typing import NamedTuple

from ppplugin.model.load_plan import LoadPlan, MachineLoad
from ppplugin.sheet import load
from ppplugin.sheet.page import render


class Bars(NamedTuple):
    """One machine's row of the chart. Lengths are in percent of the chart's width."""

    load: float
    load_alone: float
    hours: float | None
    is_overloaded: bool


def load_page(plan: LoadPlan, embedded: bool = False) -> str:
    """Return the plan as HTML, in the routing sheet's style. See `routing_page` for `embedded`."""
    machines = load.fullest_first(plan)
    longest = max((max(each.load, each.load_alone) for each in machines), default=0.0)
    # Hours far beyond any load would leave the bars no room, so their mark is left out.
    widest = max([longest, *(e.hours for e in machines if e.hours and e.hours <= 2 * longest)])
    bars = [_bars(each, 99 / (widest or 1.0)) for each in machines]
    return render("load.html", embedded=embedded, running_head="", plan=plan, words=load, bars=bars)


def _bars(machine: MachineLoad, scale: float) -> Bars:
    hours = None if machine.hours is None else min(machine.hours * scale, 101)
    return Bars(machine.load * scale, machine.load_alone * scale, hours, bool(machine.overload))
