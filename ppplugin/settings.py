"""How to read and how to solve: plain values that can travel to another process."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias, get_args

from ppplugin import limits
from ppplugin.errors import UsageError
from ppplugin.model.network import Objective, TimeUnit, freeze
from ppplugin.model.shop import Shop

Engine: TypeAlias = Literal["auto", "exact", "milp", "search"]
Solver: TypeAlias = Literal["cbc", "gurobi"]
Order: TypeAlias = Literal["listed", "free"]
Dependency: TypeAlias = Literal["predecessor", "successor"]


def _check_choice(name: str, value: object, choices: object) -> None:
    if value is not None and value not in get_args(choices):
        raise UsageError(f"{name} is one of {', '.join(get_args(choices))}, not {value!r}")


@dataclass(frozen=True, kw_only=True)
class ReadSettings:
    """What a reader is told besides the file. docs/command-line.md explains each field."""

    format: str | None = None
    shop: Shop | None = None
    part: str | None = None
    objective: Objective | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    time_unit: TimeUnit | None = None
    schema: Path | None = None
    dependency: Dependency = "predecessor"
    rules: Path | None = None
    lot_size: int | None = None
    order: Order | None = None
    columns: Sequence[str] = ()
    strict: bool = False

    def __post_init__(self) -> None:
        freeze(self, "columns")
        _check_choice("order", self.order, Order)
        if self.lot_size is not None and not (
            type(self.lot_size) is int and 0 < self.lot_size <= limits.LOT_SIZE
        ):
            span = f"from 1 to {limits.LOT_SIZE:,}"
            raise UsageError(f"the lot size is a whole number {span}, not {self.lot_size!r}")
        _check_choice("objective", self.objective, Objective)
        _check_choice("time_unit", self.time_unit, TimeUnit)
        _check_choice("dependency", self.dependency, Dependency)
        if self.decimal not in (None, ".", ","):
            raise UsageError(f"decimal is '.' or ',', not {self.decimal!r}")


@dataclass(frozen=True, kw_only=True)
class SolveSettings:
    """What the engines are told besides the network."""

    engine: Engine = "auto"
    solver: Solver = "cbc"
    time_limit: float | None = None
    seed: int = 0
    threads: int | None = None
    exclude_machines: Sequence[str] = ()
    require: Sequence[str] = ()
    forbid: Sequence[str] = ()
    pin: Mapping[str, str] = field(default_factory=dict, hash=False)
    take: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        freeze(self, "exclude_machines", "require", "forbid")
        _check_choice("engine", self.engine, Engine)
        _check_choice("solver", self.solver, Solver)
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, int | float) and 0 < limit < math.inf):
            raise UsageError(f"the time limit is a number of seconds above 0, not {limit!r}")
        if not isinstance(self.seed, int):
            raise UsageError(f"the seed is a whole number, not {self.seed!r}")
        if self.threads is not None and not (isinstance(self.threads, int) and self.threads > 0):
            raise UsageError(f"threads is a whole number above 0, not {self.threads!r}")
