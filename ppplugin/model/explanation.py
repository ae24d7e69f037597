"""A chosen route, and what its alternatives come to."""

from dataclasses import dataclass

from ppplugin.model.routing import Routing


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """The best route that takes `link` at `or_node`, does without `machine`, or may split `group`.

    `extra` is its value less that of the chosen route, and `proven` says whether that figure is
    exact. Where `routing` is None, `reason` says why, and `proven` says that none can exist.
    """

    or_node: str | None = None
    link: str | None = None
    machine: str | None = None
    group: tuple[str, ...] | None = None
    routing: Routing | None = None
    extra: float | None = None
    proven: bool = False
    reason: str | None = None


@dataclass(frozen=True)
class Explanation:
    """The chosen route, and its alternatives: the other links, the machines, then the groups."""

    routing: Routing
    alternatives: tuple[Alternative, ...]
