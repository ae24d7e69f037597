"""What a caller learns of a solve before it ends."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from ppplugin.model.routing import Routing, relative_gap


@dataclass(frozen=True)
class Progress:
    """How a solve stands. Its figures are for one piece.

    `value` is None until a route is found. `message` is news, told once.
    """

    elapsed: float
    value: float | None
    bound: float
    message: str | None = None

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
