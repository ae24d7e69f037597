"""Tells a type checker what `settings` and the formats declare. A test holds these to it."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict

from ppplugin.io.files import PathLike
from ppplugin.model import load_plan
from ppplugin.model.network import Objective, TimeUnit
from ppplugin.model.shop import Shop
from ppplugin.settings import Dependency, Engine, Equipment, Order, Solver


class ReadKeywords(TypedDict, total=False):
    shop: Shop | PathLike | Sequence[Shop | PathLike] | None
    part: str | None
    objective: Objective | None
    lot_size: int | None
    lot_size_of: Mapping[str, int]
    order: Order | None
    columns: Sequence[str] | Mapping[str, str]
    shop_columns: Sequence[str] | Mapping[str, str]
    system: str | None
    rows: str | None
    strict: bool
    encoding: str | None
    decimal: Literal[".", ","] | None
    time_unit: TimeUnit | None
    schema: PathLike | None
    dependency: Dependency
    equipment: Equipment | None
    rules: PathLike | None


class ConvertKeywords(ReadKeywords, total=False):
    engine: Engine
    solver: Solver
    time_limit: float | None
    seed: int
    threads: int | None
    exclude_machines: Sequence[str]
    require: Sequence[str]
    forbid: Sequence[str]
    pin: Mapping[str, str]
    take: Mapping[str, str]
    pin_of: Mapping[str, str]


class LoadKeywords(ConvertKeywords, total=False):
    orders: PathLike | Sequence[load_plan.Order] | None
    orders_columns: Sequence[str] | Mapping[str, str]
    hours: float | Mapping[str, float] | Sequence[float | str] | None
