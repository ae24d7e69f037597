"""The answers that compare several routes: by lot size, and by time against cost."""

from dataclasses import dataclass
from typing import TypeAlias

from ppplugin.model.load_plan import LoadPlan
from ppplugin.model.progress import Interrupted
from ppplugin.model.routing import Routing


@dataclass(frozen=True, kw_only=True)
class LotRange:
    """The lot sizes from `first` to `last`, and the routing for them, valued at `first`.

    `route` numbers the different routes from 1, and `changes` say how this one differs from that
    of the range before. `proven` says that no route beats it at any of these sizes.
    `value_at_last` is its value for one piece in a lot of `last`.
    """

    first: int
    last: int
    route: int
    routing: Routing
    value_at_last: float
    changes: tuple[str, ...]
    proven: bool


@dataclass(frozen=True, kw_only=True)
class Quote:
    """The best routing for one lot size, and the number of its route."""

    route: int
    routing: Routing


@dataclass(frozen=True, kw_only=True)
class Lots:
    """Which route for how many pieces.

    Unless `every_size` is true, capacities allowed only single sizes to be solved, and each is a
    range by itself, with its quote. `remarks` say how to read the figures, and `notes` are the
    warnings. `complete` is false after Ctrl-C.
    """

    ranges: tuple[LotRange, ...]
    quotes: tuple[Quote, ...]
    every_size: bool
    remarks: tuple[str, ...]
    notes: tuple[str, ...]
    complete: bool

    @property
    def routings(self) -> tuple[Routing, ...]:
        """The routing of each range."""
        return tuple(each.routing for each in self.ranges)


@dataclass(frozen=True, kw_only=True)
class TradeoffPoint:
    """A route that some weighting of time and cost makes best, if `proven`.

    `time` and `cost` are for one piece. `price` is what each unit of time costs that it saves
    against the next cheaper route. `changes` say how it differs from the next faster one.
    """

    routing: Routing
    time: float
    cost: float
    price: float | None
    changes: tuple[str, ...]
    proven: bool


@dataclass(frozen=True, kw_only=True)
class Tradeoff:
    """The routes from the fastest to the cheapest. The other fields are those of `Lots`."""

    points: tuple[TradeoffPoint, ...]
    remarks: tuple[str, ...]
    notes: tuple[str, ...]
    complete: bool

    @property
    def routings(self) -> tuple[Routing, ...]:
        """The routing of each point."""
        return tuple(each.routing for each in self.points)


Study: TypeAlias = Lots | Tradeoff


class StudyInterrupted(Interrupted):
    """Ctrl-C during `lots`, `tradeoff` or `load`. `found` is the answer as far as it got."""

    def __init__(self, found: Study | LoadPlan) -> None:
        super().__init__(found.routings[0])
        self.found = found
        self.args = (found,)
