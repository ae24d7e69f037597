"""What a load plan is asked for."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ppplugin.model.network import Machine, Network
from ppplugin.settings import SolveSettings


class OrderedLots(NamedTuple):
    """So many lots of one order, each of `size` pieces. `part` is a key of `Demand.parts`."""

    order: str
    part: int
    size: int
    lots: int


class Demand(NamedTuple):
    """The parts with their restrictions, their lots, and every machine with its hours.

    Each part is ready to solve and has a time for every option, and all share one objective.
    `remarks` and `notes` go into the plan.
    """

    parts: Mapping[int, tuple[Network, SolveSettings]]
    ordered: Sequence[OrderedLots]
    machines: Sequence[Machine]
    remarks: Sequence[str] = ()
    notes: Sequence[str] = ()

    @property
    def first_part(self) -> Network:
        """The part whose objective and unit of time the plan has."""
        return next(iter(self.parts.values()))[0]
