"""Every setting, declared once. Its flag, its key in `ppplugin.toml` and its keyword follow."""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cache, partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args, get_origin

from ppplugin import limits
from ppplugin.errors import UsageError
from ppplugin.io import files
from ppplugin.io.document import Document
from ppplugin.model.graph import node_ids
from ppplugin.model.lot_sizes import lot_size
from ppplugin.model.network import Network, Objective, TimeUnit
from ppplugin.model.part_codes import part_spellings, pin_prefixes
from ppplugin.model.shop import Shop, with_shop

Engine: TypeAlias = Literal["auto", "exact", "milp", "search"]
Solver: TypeAlias = Literal["cbc", "gurobi"]
Order: TypeAlias = Literal["listed", "free"]
Dependency: TypeAlias = Literal["predecessor", "successor"]
Equipment: TypeAlias = Literal["alternatives", "together"]
# A file that a setting names, and then those that it includes, each by its address.
SideFiles: TypeAlias = Mapping[str, Document]

FILE_NAME = "ppplugin.toml"
READING, SOLVING, STEERING = "Reading", "Solving", "Steering"
JOBS, CLUSTER, WATCHING, ORDERS = "Jobs", "Cluster", "Watching", "Orders and hours"
KEYWORD_GROUPS = (READING, SOLVING, STEERING, ORDERS)
"""The groups whose settings are keywords of `ppplugin.convert` or `ppplugin.load`."""
LIST, PAIRS, FILES, HOURS = list[str], dict[str, str], list[Path], dict[str, float]
EVERY_MACHINE = ""
"""Its key in a setting of `HOURS`."""
KINDS = {
    str: "text in quotes",
    Path: "a file's name in quotes",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    LIST: 'a list such as ["a", "b"]',
    FILES: "a file's name in quotes, or a list of them",
    PAIRS: "two ids with = between them",
    HOURS: "a number of hours such as 37.5, or a machine's such as CNC=32",
}


def _load_alone(path: Path, encoding: str | None) -> SideFiles:
    return {str(path): files.load(path)}


def _load_schema(path: Path, encoding: str | None) -> SideFiles:
    from ppplugin.io.user_schema import load_schema

    return load_schema(path)


@dataclass(frozen=True)
class Setting:
    """`kind` is one of `KINDS` or a `Literal`. A number lies above 0 if it has a `most`.

    `load` reads and checks the file of a `Path`, once for all parts.
    """

    keyword: str
    kind: Any
    help: str
    metavar: str | None = None
    flag: str = ""
    group: str = READING
    most: float | None = None
    load: Callable[[Path, str | None], SideFiles] = _load_alone

    @property
    def key(self) -> str:
        """Its name in the settings file, which is its flag without the dashes."""
        return self.flag or self.keyword.replace("_", "-")

    def checked(self, value: Any) -> Any:
        """Return a value in this setting's kind, or raise `UsageError`."""
        kind, name = self.kind, self.keyword.replace("_", " ")
        if get_origin(kind) is Literal:
            if value in get_args(kind):
                return value
            raise UsageError(f"{name} is one of {', '.join(get_args(kind))}, not {value!r}")
        if kind in (LIST, PAIRS):
            return self._collection(value)
        if kind == HOURS:
            return self._hours(value)
        if kind == FILES:
            return value if isinstance(value, Shop) else self._files(value)
        meant = _as_kind(value, kind)
        if meant is None or (self.most and not 0 < meant < self.most):
            raise UsageError(f"{name} is {self._wanted()}, not {value!r}")
        return meant

    def _wanted(self) -> str:
        """Say what the setting takes, such as `a number of seconds above 0`."""
        unit = " of seconds" if self.metavar == "SECONDS" else ""
        above = " above 0" if self.most else ""
        below = f" and below {self.most:,}" if self.most and self.most < math.inf else ""
        return f"{KINDS[self.kind]}{unit}{above}{below}"

    def _files(self, value: Any) -> tuple[Path | Shop, ...]:
        given = value if isinstance(value, list | tuple) else [value]
        files = [each if isinstance(each, Shop) else _as_kind(each, Path) for each in given]
        if None in files:
            raise UsageError(f"{self.keyword} is {KINDS[FILES]}, not {value!r}")
        return tuple(files)

    def _hours(self, value: Any) -> dict[str, float]:
        hours: dict[str, float] = {}
        for text in replace(self, kind=LIST).checked(value):
            machine, _, amount = (each.strip() for each in text.rpartition("="))
            # A comma is a decimal mark, unless it could also part the thousands.
            number = re.fullmatch(r"(\d+,\d\d?|(\d*\.)?\d+(e[-+]\d+)?) ?h?", amount, re.ASCII)
            if not number or (meant := float(number[1].replace(",", "."))) > limits.NUMBER:
                raise UsageError(f"--{self.key} takes {KINDS[HOURS]}, not {text!r}")
            if hours.setdefault(machine, meant) != meant:
                both = f"both {hours[machine]:g} and {meant:g}"
                raise UsageError(
                    f"--{self.key} gives {machine or 'every machine'} {both}; keep one"
                )
        return hours

    def _collection(self, value: Any) -> tuple[str, ...] | dict[str, str]:
        if isinstance(value, Mapping):
            pairs = {str(key): str(each) for key, each in value.items()}
            return pairs if self.kind == PAIRS else tuple(map("=".join, pairs.items()))
        items = tuple(
            map(str, value if isinstance(value, Iterable) and type(value) is not str else [value])
        )
        if self.kind == LIST:
            return items
        pairs = {}
        for key, _, each in (text.rpartition("=") for text in items):
            if not key or not each:
                raise UsageError(f"--{self.key} takes {KINDS[PAIRS]}, not {key + each!r}")
            if pairs.setdefault(key, each) != each:
                raise UsageError(
                    f"--{self.key} gives {key!r} both {pairs[key]!r} and {each!r}; keep one"
                )
        return pairs


def _as_kind(value: Any, kind: type) -> Any:
    """Return the value in this kind if it plainly stands for one, as 5.0 does for 5; else None."""
    if kind is Path:
        text = os.fspath(value) if isinstance(value, os.PathLike) else value
        return Path(text) if isinstance(text, str) and "\0" not in text else None
    if isinstance(value, bool):
        return value if kind is bool else None
    if isinstance(value, Real):
        return _number_as_kind(value, kind)
    return value if isinstance(value, kind) else None


def _number_as_kind(number: Any, kind: type) -> Any:
    """Do the same for any number, numpy's too. A whole number also stands for its digits."""
    if kind is str:
        return str(number) if isinstance(number, Integral) else None
    if kind is int:
        return int(number) if number % 1 == 0 else None
    if kind is float:
        return number if type(number) is int else float(number)
    return None


def _setting(
    kind: Any, help: str, metavar: str | None = None, default: Any = None, **more: Any
) -> Any:
    metadata = {"setting": Setting("", kind, help, metavar, **more)}
    if kind in (LIST, PAIRS, HOURS):
        return field(default_factory=tuple if kind == LIST else dict, hash=False, metadata=metadata)
    return field(default=default, metadata=metadata)


_solving, _steering = partial(_setting, group=SOLVING), partial(_setting, group=STEERING)
_jobs, _watching = partial(_setting, group=JOBS), partial(_setting, group=WATCHING)
_orders = partial(_setting, group=ORDERS)


@cache
def declared(group: Any) -> Sequence[Setting]:
    """List the settings that are fields of one of the classes below."""
    return [replace(f.metadata["setting"], keyword=f.name) for f in fields(group) if f.metadata]


class _Checked:
    def __post_init__(self) -> None:
        group: type = type(self)
        for setting in declared(group):
            value = getattr(self, setting.keyword)
            if value is not None:
                object.__setattr__(self, setting.keyword, setting.checked(value))


@dataclass(frozen=True, kw_only=True)
class ReadSettings(_Checked):
    """What a reader is told besides the file.

    `options` holds the settings that formats declare. `dependency` and `rules` are two of those,
    and are fields as well because they were released so.
    """

    format: str | None = _setting(
        str, "The input's format, if its content does not tell.", "FORMAT", flag="from"
    )
    shop: Shop | None = _setting(
        FILES, "Work centres, tools and changeovers that the part leaves out.", "FILE"
    )
    part: str | None = _setting(str, "The part to take from a file that holds several.", "ID")
    objective: Objective | None = _setting(
        Objective, "What to minimise, in place of the file's own."
    )
    lot_size: int | None = _setting(
        int, "How many pieces to plan for.", "N", most=limits.LOT_SIZE + 1
    )
    lot_size_of: Mapping[str, str | int] = _setting(
        PAIRS, "The lot size of one part, in place of any other.", "PART=N"
    )
    order: Order | None = _setting(
        Order, "Whether the listed order binds; it does if none is stated."
    )
    columns: Sequence[str] = _setting(
        LIST, "The column that holds a role, such as time.", "ROLE=SOURCE", flag="column"
    )
    shop_columns: Sequence[str] = _setting(
        LIST, "The same for a list of work centres.", "ROLE=SOURCE", flag="shop-column"
    )
    system: str | None = _setting(
        str, "Whose export this is, if its headers do not tell: odoo, erpnext or none.", "NAME"
    )
    rows: str | None = _setting(str, "Where the records of an XML or JSON export are.", "PATH")
    strict: bool = _setting(bool, "Refuse an input that earns a warning.", default=False)
    encoding: str | None = _setting(str, "The text encoding, such as cp1252 or gbk.", "NAME")
    decimal: Literal[".", ","] | None = _setting(
        Literal[".", ","], "The decimal mark, where it is unclear."
    )
    time_unit: TimeUnit | None = _setting(TimeUnit, "The unit of times that state none.")
    schema: Path | None = _setting(
        Path, "Validate an XML input against your own schema.", "FILE.xsd", load=_load_schema
    )
    dependency: Dependency = "predecessor"
    rules: Path | None = None
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    side_files: Mapping[str, SideFiles] = field(default_factory=dict, hash=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "rules", self.rules and Path(self.rules))
        Setting("dependency", Dependency, "").checked(self.dependency)
        sizes = {part: lot_size(n, "--lot-size-of") for part, n in self.lot_size_of.items()}
        object.__setattr__(self, "lot_size_of", sizes)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle paths as text, since a worker may run on another kind of system."""

        def portable(values: Mapping[str, Any]) -> dict[str, Any]:
            return {k: str(v) if isinstance(v, Path) else v for k, v in values.items()}

        stated = portable({**vars(self), "options": portable(self.options)})
        return partial(ReadSettings, **stated), ()

    @property
    def side_file_names(self) -> list[str]:
        """The files that the settings name, with those that they include."""
        return [each.name for own in self.side_files.values() for each in own.values()]

    def side_file(self, keyword: str) -> Document | None:
        """Return the file that a setting names.

        A worker has its content, but perhaps not its disk.
        """
        if keyword in self.side_files:
            return next(iter(self.side_files[keyword].values()))
        path = getattr(self, keyword, None) or self.options.get(keyword)
        return files.load(path, self.encoding) if path else None

    def given_lot_size(self, network: Network) -> int | None:
        """Return the lot size that is given for this part, or else for all parts."""
        alone, with_revision = part_spellings(network.part.id, network.part.revision)
        own = self.lot_size_of.get(with_revision) or self.lot_size_of.get(alone)
        return int(own) if own else self.lot_size

    def applied_to(self, network: Network) -> Network:
        """Give a network this objective and lot size, and fill in what it leaves to the shop."""
        objective, size = self.objective or network.objective, self.given_lot_size(network)
        network = replace(network, objective=objective, lot_size=size or network.lot_size)
        return network if self.shop is None else with_shop(network, self.shop)


@dataclass(frozen=True, kw_only=True)
class SolveSettings(_Checked):
    """What the engines are told besides the network."""

    engine: Engine = _solving(Engine, "The method; auto if not given.", default="auto")
    solver: Solver = _solving(Solver, "The MILP engine's solver; cbc if not given.", default="cbc")
    time_limit: float | None = _solving(
        float, "Use this much time, not a fixed amount of work.", "SECONDS", most=math.inf
    )
    seed: int = _solving(int, "The seed of the search.", "N", default=0)
    threads: int | None = _solving(
        int, "Use at most this many cores for one part.", "N", most=math.inf
    )
    exclude_machines: Sequence[str] = _steering(
        LIST, "Plan without this machine.", "ID", flag="exclude-machine"
    )
    require: Sequence[str] = _steering(LIST, "Put this operation on the route.", "OP")
    forbid: Sequence[str] = _steering(LIST, "Keep this operation off the route.", "OP")
    pin: Mapping[str, str] = _steering(PAIRS, "Do this operation, on this machine.", "OP=MACHINE")
    take: Mapping[str, str] = _steering(PAIRS, "Take the link that starts at this node.", "OR=LINK")
    pin_of: Mapping[str, str] = _steering(PAIRS, "As --pin, for one part.", "PART:OP=MACHINE")

    def for_part(self, network: Network) -> "SolveSettings":
        """Return the settings in which this part's pins are plain ones, and others' are gone."""
        if not self.pin_of:
            return self
        pin = dict(self.pin)
        for prefix in pin_prefixes(network.part.id, network.part.revision):
            for key, machine in self.pin_of.items():
                step = key.removeprefix(prefix)
                # The ids of parts and of operations may both hold a colon.
                if step != key and (":" not in step or step in node_ids(network)):
                    pin[step] = machine
        return replace(self, pin=pin, pin_of={})


@dataclass(frozen=True, kw_only=True)
class LoadSettings(_Checked):
    """What a load plan is told besides the routings."""

    orders: Path | None = _orders(Path, "The list of orders; else one lot of each part.", "FILE")
    orders_columns: Sequence[str] = _orders(
        LIST, "As --column, for the list of orders.", "ROLE=SOURCE", flag="orders-column"
    )
    hours: Mapping[str, float] = _orders(
        HOURS, "The hours of this machine, or of each, in place of the shop's.", "[MACHINE=]N"
    )


@dataclass(frozen=True, kw_only=True)
class ServiceSettings(_Checked):
    """How `batch` and `watch` work through their files."""

    to: Sequence[str] = _jobs(LIST, "An output format; the input's own if not given.", "FORMAT")
    jobs: int | None = _jobs(int, "How many files to work on at once.", "N", most=math.inf)
    timeout: float | None = _jobs(
        float, "Fail a file when one part takes longer than this.", "SECONDS", most=math.inf
    )
    scheduler: str | None = _setting(
        str, "Run on the Dask cluster at this address.", "ADDRESS", group=CLUSTER
    )
    settle: float = _watching(
        float, "Take a file once unchanged this long.", "SECONDS", default=1.0, most=math.inf
    )
    log_format: str = _watching(Literal["text", "json"], "Plain or JSON lines.", default="text")
    log_file: Path | None = _watching(Path, "Log to this file, which is rotated.", "FILE")
