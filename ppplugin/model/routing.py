"""A route through a network, with what it is worth."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, TypeAlias

from ppplugin.model.network import Network, Objective, Part

Status: TypeAlias = Literal["optimal", "feasible"]


def tidy(value: float) -> float:
    """Drop the noise of binary fractions, so that 0.1 + 0.2 is written as 0.3."""
    number = float(value)
    return (number if number.is_integer() else round(number, 9)) + 0.0  # Rounding is slow.


@dataclass(frozen=True)
class Assignment:
    """An operation and how it is done. A sequence of these is a route."""

    operation: str
    machine: str
    tool: str | None = None
    setup: str | None = None


@dataclass(frozen=True)
class Split:
    """A time or a cost, by kind. `setup` holds loading and all set-up."""

    processing: float = 0.0
    transfer: float = 0.0
    tool: float = 0.0
    setup: float = 0.0

    @property
    def changeover(self) -> float:
        """Everything but the processing."""
        return tidy(self.transfer + self.tool + self.setup)

    @property
    def total(self) -> float:
        """The sum of all kinds."""
        return tidy(self.processing + self.transfer + self.tool + self.setup)


def add_splits(splits: Iterable[Split], pieces: int = 1) -> Split:
    """Add up the splits kind by kind, for this many pieces."""
    rows = [(each.processing, each.transfer, each.tool, each.setup) for each in splits]
    return Split(*(tidy(pieces * math.fsum(column)) for column in zip(*rows, strict=True)))


@dataclass(frozen=True, kw_only=True)
class Step(Assignment):
    """One line of a routing.

    `time` and `cost` hold the step's own work and the changeover that leads to it, for one piece.
    `time` is None where the option states none. `running_total` is in the routing's objective.
    `setup_time` and `setup_cost` are the set-up that the step takes once for the whole lot; a
    piece's share of it is in `time` and `cost`. `stands_in_for` is the machine or group that the
    operation names, if another machine does the step.
    """

    sequence: int
    name: str | None
    time: Split | None
    cost: Split
    running_total: float
    setup_time: float = 0.0
    setup_cost: float = 0.0
    stands_in_for: str | None = None


@dataclass(frozen=True)
class Result:
    """What a route is worth, and what is proven about it."""

    objective: Objective
    value: float
    bound: float
    status: Status
    engine: str

    @property
    def gap(self) -> float | None:
        """(value - bound) / bound; None if the bound is 0 and the value is not."""
        return relative_gap(self.value, self.bound)


def relative_gap(value: float, bound: float) -> float | None:
    """Return how far a value may lie above the optimum, as a share of the bound."""
    if value <= bound:
        return 0.0
    return tidy((value - bound) / bound) if bound else None


@dataclass(frozen=True)
class TakenLink:
    """The link taken at an OR node, named by its first node (by the join, if it does nothing)."""

    or_node: str
    link: str


@dataclass(frozen=True)
class Changes:
    """How often a route changes machine, and how often tool or setup on the same machine."""

    machine: int
    tool: int
    setup: int


@dataclass(frozen=True)
class Routing:
    """A verified route. Its figures are for one piece, unless their names speak of the lot.

    `baseline` is the route in use, to compare with. `restrictions` say how the route was steered;
    what is proven holds within them. `notes` are the warnings.
    """

    part: Part
    result: Result
    steps: tuple[Step, ...]
    links: tuple[TakenLink, ...]
    network: Network = field(compare=False, repr=False)
    baseline: "Routing | None" = field(default=None, compare=False, repr=False)
    restrictions: tuple[str, ...] = field(default=(), compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)

    @property
    def time(self) -> Split | None:
        """The route's time by kind; None if a step states no time."""
        times = [step.time for step in self.steps if step.time is not None]
        return add_splits(times) if len(times) == len(self.steps) else None

    @property
    def cost(self) -> Split:
        """The route's cost by kind."""
        return add_splits(step.cost for step in self.steps)

    @property
    def lot_size(self) -> int:
        """The number of pieces that the route was valued for."""
        return self.network.lot_size

    @property
    def lot_time(self) -> Split | None:
        """The time of the whole lot by kind; None if a step states no time."""
        times = [step.time for step in self.steps if step.time is not None]
        return add_splits(times, self.lot_size) if len(times) == len(self.steps) else None

    @property
    def lot_cost(self) -> Split:
        """The cost of the whole lot by kind."""
        return add_splits((step.cost for step in self.steps), self.lot_size)

    @property
    def lot_totals(self) -> Split:
        """The lot's time or its cost, as the objective says."""
        return self.lot_cost if self.result.objective == "cost" else self.lot_time or Split()

    @property
    def totals(self) -> Split:
        """The route's value by kind: its time or its cost, as the objective says."""
        return self.cost if self.result.objective == "cost" else self.time or Split()

    @property
    def changes(self) -> Changes:
        """The number of changeovers by kind."""
        pairs = list(pairwise(self.steps))
        stays = [(a, b) for a, b in pairs if a.machine == b.machine]
        return Changes(
            machine=len(pairs) - len(stays),
            tool=sum(a.tool != b.tool for a, b in stays),
            setup=sum(a.setup != b.setup for a, b in stays),
        )
