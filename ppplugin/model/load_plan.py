"""An order book, and the routes that it takes within the hours of the machines."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ppplugin.model.network import UNITS_PER_HOUR, Objective, TimeUnit
from ppplugin.model.routing import Routing, Status, Step, relative_gap, tidy


@dataclass(frozen=True)
class Order:
    """So many pieces of a part, in lots of `lot_size` and a smaller last one, or else in one lot.

    `revision` picks among the revisions of a part. An empty one picks the part that has none.
    """

    part: str
    quantity: int
    id: str | None = None
    lot_size: int | None = None
    revision: str | None = None

    def lots(self) -> dict[int, int]:
        """Return the number of lots of each size, the full ones first."""
        size = min(self.lot_size or self.quantity, self.quantity)
        full, rest = divmod(self.quantity, size)
        return {size: full, rest: 1} if rest else {size: full}


def step_hours(routing: Routing) -> Iterator[tuple[Step, float]]:
    """Yield each step with the hours that the lot takes on its machine: all but the transfer."""
    to_hours = routing.lot_size / UNITS_PER_HOUR[routing.network.time_unit]
    for step in routing.steps:
        if time := step.time:
            yield step, (time.processing + time.tool + time.setup) * to_hours


@dataclass(frozen=True, kw_only=True)
class PlannedLots:
    """`count` lots of one order that take the same routing.

    `alone` is the best routing of such a lot in an empty shop. `changes` say how the routing
    differs from that, and `extra` what all these lots take or cost more, in the plan's unit.
    """

    order: str
    count: int
    routing: Routing
    alone: Routing
    changes: tuple[str, ...]
    extra: float

    @property
    def is_moved(self) -> bool:
        """Whether the lots leave their own best route."""
        return self.routing is not self.alone


class FixedWork(NamedTuple):
    """The hours of an operation that every route of its part has, and only one machine can do."""

    part: str
    operation: str
    hours: float


@dataclass(frozen=True, kw_only=True)
class MachineLoad:
    """A machine's hours, which are None without a limit, and its load in hours.

    `load_alone` is the load with each lot on its own best route. `hour_worth` estimates what one
    more hour would save: value if the plan fits, and else hours of overload. `fixed_work` is listed
    for a machine with an overload, the longest first.
    """

    id: str
    name: str | None
    hours: float | None
    load: float
    load_alone: float
    hour_worth: float = 0.0
    fixed_work: tuple[FixedWork, ...] = ()

    @property
    def overload(self) -> float:
        """The hours of load beyond its own."""
        return 0.0 if self.hours is None else tidy(max(self.load - self.hours, 0.0))


@dataclass(frozen=True, kw_only=True)
class LoadPlan:
    """A verified route for each lot. It sets no dates.

    `value` is the sum over the lots, and `value_alone` the same with each lot on its own best
    route. No plan has less overload than `overload_bound`, and none with at most this `overload`
    has less value than `bound`. The status is `optimal` if both are proven. `remarks` say how to
    read the figures, and `notes` are the warnings. `complete` is false after Ctrl-C.
    """

    objective: Objective
    time_unit: TimeUnit
    value: float
    bound: float
    value_alone: float
    overload: float
    overload_bound: float
    status: Status
    machines: tuple[MachineLoad, ...]
    lots: tuple[PlannedLots, ...]
    remarks: tuple[str, ...]
    notes: tuple[str, ...]
    complete: bool

    @property
    def gap(self) -> float | None:
        """(value - bound) / bound; None if the bound is 0 and the value is not."""
        return relative_gap(self.value, self.bound)

    @property
    def routings(self) -> tuple[Routing, ...]:
        """The routing of each entry of `lots`."""
        return tuple(each.routing for each in self.lots)
