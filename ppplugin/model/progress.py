"""What a caller learns of a solve before it ends."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from ppplugin.model.routing import Routing, relative_gap


@dataclass(frozen=True)
class Progress:
    """How a solve stands. Its figures are for one piece, or for a whole load plan.

    `value` is None until a route is found. `message` is news, told once. `overload` is that of the
    best load plan so far, in hours.
    """

    elapsed: float
    value: float | None
    bound: float
    message: str | None = None
    overload: float | None = field(default=None, kw_only=True)

    @property
    def gap(self) -> float | None:
        """(value - bound) / bound, where that is known."""
        return None if self.value is None else relative_gap(self.value, self.bound)


ProgressCallback: TypeAlias = Callable[[Progress], object]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `routing` is the best verified route found until then."""

    def __init__(self, routing: Routing) -> None:
        super().__init__(routing)
        self.routing = routing
