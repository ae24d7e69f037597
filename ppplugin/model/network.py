"""The process network of one part. `None` stands for "not stated"."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, TypeAlias

from ppplugin.errors import UsageError
from ppplugin.model.source import Source

Objective: TypeAlias = Literal["time", "cost"]
TimeUnit: TypeAlias = Literal["s", "min", "h"]
Pair: TypeAlias = tuple[str, str]

UNITS_PER_HOUR: dict[TimeUnit, int] = {"s": 3600, "min": 60, "h": 1}


def freeze(model: object, *names: str) -> None:
    """Turn the named fields into tuples, so that a script may pass lists."""
    for name in names:
        items = getattr(model, name)
        if type(items) is tuple and not items:
            continue
        items = () if items is None else items
        if isinstance(items, str) or not hasattr(items, "__iter__"):
            raise UsageError(f"{type(model).__name__}.{name} takes a list: write [{items!r}]")
        frozen = [tuple(item) if isinstance(item, list) else item for item in items]
        object.__setattr__(model, name, tuple(frozen))


@dataclass(frozen=True)
class Part:
    """What is being made."""

    id: str
    name: str | None = None
    revision: str | None = None


@dataclass(frozen=True)
class Machine:
    """A machine. `cost` is charged per step, `hourly_rate` for the time spent on it.

    For each clamping it takes `setup_time` once for the lot, and `load_time` for each piece.
    `tool_change_time` is for each piece, at the first step of a visit and at each change of tool.

    An option on this machine is offered on its `alternatives` too, and so is an option that names
    one of its `groups`. Here an option's time is multiplied by 100 / `efficiency`, each step takes
    `step_setup_time` once for the lot, and a cycle takes `capacity` pieces unless the option says
    otherwise. `hours` are those that it has in the period of a load plan. A machine that is not
    `active` does no work. `codes` are further ids that a list of work centres gives it.
    """

    id: str
    name: str | None = None
    description: str | None = None
    cost: float | None = None
    hourly_rate: float | None = None
    setup_time: float | None = None
    load_time: float | None = None
    tool_change_time: float | None = None
    _: KW_ONLY
    alternatives: Sequence[str] | None = None
    groups: Sequence[str] | None = None
    efficiency: float | None = None
    step_setup_time: float | None = None
    capacity: int | None = None
    hours: float | None = None
    active: bool | None = None
    codes: Sequence[str] | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        for name in ("alternatives", "groups", "codes"):
            if getattr(self, name) is not None:
                freeze(self, name)


# The machine of a step that names none, such as drying. No list of machines needs to have it.
MANUAL = "manual"

# The times that take the place of a changeover.
MACHINE_TIMES = ("setup_time", "load_time", "tool_change_time")


@dataclass(frozen=True)
class Tool:
    """A tool. `cost` is charged per step."""

    id: str
    name: str | None = None
    description: str | None = None
    cost: float | None = None


class UsualCapacity(int):
    """The capacity of an option that states none itself. Its machine's own capacity replaces it."""


ONE_PIECE = UsualCapacity(1)


@dataclass(frozen=True)
class Basis:
    """What an option was worked out from: the option as its file states it, and the machine.

    `stands_in_for` is the machine or group that the file names, if the option is on another.
    """

    option: "Option"
    machine: Machine
    stands_in_for: str | None = None


@dataclass(frozen=True)
class Option:
    """One way to do an operation: this machine, any one of the tools, any one of the setups.

    `time` is for one cycle, which takes `capacity` pieces, and `cost` for one piece. `setup_time`
    and `setup_cost` are charged once for the lot. `basis` is set by ppplugin where the list of
    machines has changed or added the option.
    """

    machine: str
    tools: Sequence[str] = ()
    setups: Sequence[str] = ()
    time: float | None = None
    cost: float | None = None
    setup_time: float | None = None
    setup_cost: float | None = None
    capacity: int = ONE_PIECE
    basis: Basis | None = field(default=None, compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        freeze(self, "tools", "setups")

    @property
    def as_stated(self) -> "Option":
        """This option as its file states it."""
        return self.basis.option if self.basis else self

    @property
    def way_count(self) -> int:
        """The number of combinations of tool and setup."""
        return (len(self.tools) or 1) * (len(self.setups) or 1)

    def ways(self) -> Iterable[tuple[str | None, str | None]]:
        """Yield every pair of tool and setup that this option allows."""
        tools: Sequence[str | None] = self.tools or [None]
        setups: Sequence[str | None] = self.setups or [None]
        return ((tool, setup) for tool in tools for setup in setups)


@dataclass(frozen=True)
class Operation:
    """A piece of work, and the ways to do it. With `fixed_machines` it takes no alternatives."""

    id: str
    options: Sequence[Option]
    name: str | None = None
    description: str | None = None
    fixed_machines: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        freeze(self, "options")


@dataclass(frozen=True)
class OrNode:
    """A choice: each arc out of it opens a link that ends at `join`."""

    id: str
    join: str
    name: str | None = None


@dataclass(frozen=True)
class Rates:
    """What a change of machine, tool or setup takes. `transfer[a][b]` replaces `machine`."""

    machine: float | None = None
    tool: float | None = None
    setup: float | None = None
    transfer: Mapping[str, Mapping[str, float]] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        try:
            rows = {a: dict(row) for a, row in (self.transfer or {}).items()}
        except (AttributeError, TypeError, ValueError):
            raise UsageError("Rates.transfer is a table such as {'SAW': {'VMC': 5}}") from None
        object.__setattr__(self, "transfer", rows)

    def move(self, origin: str, destination: str) -> float:
        """Return the transfer between two machines, without its tool and setup change."""
        if origin == destination:
            return 0.0
        return self.transfer.get(origin, {}).get(destination, self.machine or 0.0)


@dataclass(frozen=True)
class Changeover:
    """The changeover rates for each objective."""

    time: Rates = field(default_factory=Rates)
    cost: Rates = field(default_factory=Rates)

    def rates(self, objective: Objective) -> Rates:
        """Return the rates that count for this objective."""
        return self.time if objective == "time" else self.cost


@dataclass(frozen=True)
class Network:
    """Every way to make one part."""

    part: Part
    operations: Sequence[Operation]
    arcs: Sequence[Pair] = ()
    or_nodes: Sequence[OrNode] = ()
    junctions: Sequence[str] = ()
    order_rules: Sequence[Pair] = ()
    machines: Sequence[Machine] = ()
    tools: Sequence[Tool] = ()
    changeover: Changeover = field(default_factory=Changeover)
    objective: Objective = "time"
    time_unit: TimeUnit = "min"
    lot_size: int = 1
    same_setup: Sequence[Sequence[str]] = ()
    source: Source | None = field(default=None, compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        freeze(self, "operations", "arcs", "or_nodes", "junctions", "order_rules")
        freeze(self, "machines", "tools", "same_setup")

    @property
    def label(self) -> str:
        """How messages name this network: by its file, or else by its part."""
        return self.source.name if self.source else f"part {self.part.id}"
