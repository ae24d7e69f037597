"""What planning gained on the route in use, in words: for one part, and for a file of many."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ppplugin.model.graph import predecessor_masks
from ppplugin.model.network import Network
from ppplugin.model.phrases import count, number
from ppplugin.model.routing import Routing, tidy

_LARGEST_SHOWN = 5
_CURE = (
    "add other machines for the steps, or give the work centres and their alternatives with --shop"
)


class Gain(NamedTuple):
    """One part's whole lot: what the route in use takes, and what the new route saves.

    `unit` is the unit of time, or nothing for a cost.
    """

    part: str
    before: float
    saving: float
    unit: str
    had_choice: bool


def gain_of(routing: Routing) -> Gain | None:
    """Return what the routing saves, or None if no route in use is known."""
    network = routing.network
    if routing.baseline is None and not is_as_listed(routing):
        return None
    after = routing.lot_totals.total
    before = routing.baseline.lot_totals.total if routing.baseline else after
    # The figures for one piece are rounded, which shows in those of a large lot.
    saving = round(before - after, 4)
    unit = network.time_unit if network.objective == "time" else ""
    return Gain(routing.part.id, before, saving, unit, _has_choice(routing))


def is_as_listed(routing: Routing) -> bool:
    """Return whether the routing is the very route that its table lists."""
    source = routing.network.source
    if source is None or not source.listed_order:
        return False
    listed, found = (
        [(step.operation, step.machine, step.tool, step.setup) for step in steps]
        for steps in (source.route, routing.steps)
    )
    return listed == found


def no_gain_words(routing: Routing) -> str | None:
    """Say why nothing was saved: there was nothing to choose, or the listed route is the best."""
    if not _has_choice(routing):
        words = "nothing to choose: each step has one machine, and the order is fixed"
        return f"{words}; {_CURE}" if _takes_other_machines(routing.network) else words
    if routing.baseline is None and is_as_listed(routing):
        found = "is the best" if routing.result.status == "optimal" else "was not beaten"
        return f"no saving: the route as listed {found}"
    return None


def _has_choice(routing: Routing) -> bool:
    """Return whether the network has any other route than this one."""
    network = routing.network
    if network.or_nodes or any(sum(o.way_count for o in e.options) > 1 for e in network.operations):
        return True
    index = {operation.id: at for at, operation in enumerate(network.operations)}
    masks = predecessor_masks(network)
    order = [index[step.operation] for step in routing.steps]
    return not all(masks[later] >> earlier & 1 for earlier, later in pairwise(order))


def _takes_other_machines(network: Network) -> bool:
    """Return False for a part that is bound to its machines, as a CAM job is."""
    is_bound = all(operation.fixed_machines for operation in network.operations)
    return not is_bound or any(machine.alternatives for machine in network.machines)


def summary_lines(gains: Sequence[Gain], largest: int = _LARGEST_SHOWN) -> Iterator[str]:
    """Sum up a file's parts: how many improve, by how much in all, and the `largest` savings."""
    for unit in dict.fromkeys(each.unit for each in gains):
        alike = [each for each in gains if each.unit == unit]
        yield from _savings(alike, f" {unit}".rstrip(), largest)
    if fixed := sum(not each.had_choice for each in gains):
        yield f"{count(fixed, 'part')} had nothing to choose; {_CURE}"


def _savings(gains: Sequence[Gain], unit: str, largest: int) -> Iterator[str]:
    better = sorted((each for each in gains if each.saving > 0), key=lambda each: -each.saving)
    verb = "improves" if len(better) == 1 else "improve"
    words = f"{len(better)} of {count(len(gains), 'part')} {verb} on the route as listed"
    if not better:
        yield words
        return
    saved, before = math.fsum(e.saving for e in better), math.fsum(e.before for e in gains)
    yield (
        f"{words}; one lot of each saves {_total(saved)}{unit} in all,"
        f" {saved / before:.1%} of {_total(before)}{unit}"
    )
    for each in better[:largest]:
        yield f"  {each.part}: {number(each.saving)}{unit} ({each.saving / each.before:.1%})"


def _total(value: float) -> str:
    """Return a sum in figures. A large one needs no decimals."""
    return number(tidy(value) if value < 10_000 else round(value))
