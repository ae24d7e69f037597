"""The flags that several commands share, declared once."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import typer

from ppplugin.api import split_settings
from ppplugin.cli.report import say
from ppplugin.config import FILE_NAME, find_config, read_config
from ppplugin.errors import UsageError
from ppplugin.model.network import Objective, TimeUnit
from ppplugin.settings import Dependency, Engine, Order, ReadSettings, Solver, SolveSettings


class Flag(NamedTuple):
    """A flag, and how the help shows it."""

    kind: Any
    name: str
    metavar: str | None
    help: str
    panel: str

    @property
    def key(self) -> str:
        """Its name in the settings file."""
        return self.name.removeprefix("--")

    def parameter(self, keyword: str) -> inspect.Parameter:
        """The parameter from which Typer makes this flag."""
        option = typer.Option(
            self.name, metavar=self.metavar, help=self.help, rich_help_panel=self.panel
        )
        kind: Any = self.kind | None
        return inspect.Parameter(
            keyword,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[kind, option],
        )


FlagGroup = Mapping[str, Flag]


def _group(panel: str, **flags: tuple[Any, str, str | None, str]) -> FlagGroup:
    """Flags by the keyword that each one sets."""
    return {key: Flag(*row, panel) for key, row in flags.items()}


READING = _group(
    "Reading",
    format=(str, "--from", "FORMAT", "The input's format, if its content does not tell."),
    shop=(Path, "--shop", "FILE", "Machines, tools and changeovers that the part leaves out."),
    part=(str, "--part", "ID", "The part to take from a file that holds several."),
    objective=(Objective, "--objective", None, "What to minimise, in place of the file's own."),
    encoding=(str, "--encoding", "NAME", "The text encoding, such as cp1252 or gbk."),
    decimal=(Literal[".", ","], "--decimal", None, "A table's decimal mark, where it is unclear."),
    time_unit=(TimeUnit, "--time-unit", None, "The unit of times that state none."),
    schema=(Path, "--schema", "FILE.xsd", "Validate an XML input against your own schema."),
    dependency=(Dependency, "--dependency", None, "What a B2MML AfterEnd dependency names."),
    rules=(Path, "--rules", "FILE", "Further order rules for a CAM job."),
    lot_size=(int, "--lot-size", "N", "Plan for this many pieces, in place of the file's number."),
    order=(Order, "--order", None, "Whether the listed order binds; it does if none is stated."),
    columns=(list[str], "--column", "ROLE=SOURCE", "The column that holds a role, such as time."),
    strict=(bool, "--strict", None, "Refuse an input that earns a warning."),
)
SOLVING = _group(
    "Solving",
    engine=(Engine, "--engine", None, "The method; auto if not given."),
    solver=(Solver, "--solver", None, "The solver of the MILP engine; cbc if not given."),
    time_limit=(
        float,
        "--time-limit",
        "SECONDS",
        "Use this much time, not a fixed amount of work.",
    ),
    seed=(int, "--seed", "N", "The seed of the search."),
    threads=(int, "--threads", "N", "Use at most this many cores for one part."),
)
STEERING = _group(
    "Steering",
    exclude_machines=(list[str], "--exclude-machine", "ID", "Plan without this machine."),
    require=(list[str], "--require", "OP", "Put this operation on the route."),
    forbid=(list[str], "--forbid", "OP", "Keep this operation off the route."),
    pin=(list[str], "--pin", "OP=MACHINE", "Put this operation on the route, on this machine."),
    take=(list[str], "--take", "OR=LINK", "Take the link that starts at this node."),
)
JOBS = _group(
    "Jobs",
    to=(list[str], "--to", "FORMAT", "An output format; 'same' (the input's own) if not given."),
    jobs=(int, "--jobs", "N", "How many files to work on at once; else as the cores allow."),
    timeout=(float, "--timeout", "SECONDS", "Fail a file when one part takes longer than this."),
)
WATCHING = _group(
    "Jobs",
    settle=(float, "--settle", "SECONDS", "Take a file once unchanged this long; 1 if not given."),
    log_format=(Literal["text", "json"], "--log-format", None, "Plain lines, or JSON lines."),
    log_file=(Path, "--log-file", "FILE", "Log to this file, which is rotated, not to the screen."),
)
CLUSTER = _group(
    "Jobs", scheduler=(str, "--scheduler", "ADDRESS", "Run on the Dask cluster at this address.")
)

_CONFIG = Flag(
    Path, "--config", "FILE", f"The settings file, in place of ./{FILE_NAME}.", "Options"
)
_OF_CONVERT = {**READING, **SOLVING, **STEERING}
_TABLES = {
    command: {flag.key: flag.kind for flag in (_OF_CONVERT | own).values()}
    for command, own in {
        "convert": {},
        "batch": {**JOBS, **CLUSTER},
        "watch": {**JOBS, **WATCHING},
    }.items()
}


@dataclass(frozen=True)
class Flags:
    """The shared flags that were given, on the command line or else in the settings file.

    `given` holds the keywords of `ppplugin.convert`, and `unattended` those of batch and watch.
    """

    given: Mapping[str, Any]
    unattended: Mapping[str, Any] = field(default_factory=dict)
    config: Path | None = None

    def settings(self) -> tuple[ReadSettings, SolveSettings]:
        """The settings, with the shop file read now."""
        return split_settings(self.given)

    def files(self) -> list[Path | None]:
        """The files that the flags name or come from, which no output may replace."""
        return [self.config, *(self.given.get(key) for key in ("shop", "schema", "rules"))]


def with_flags(*groups: FlagGroup) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these groups of flags, and --config. It receives them as `flags`."""
    shared = {key: flag for group in groups for key, flag in group.items()}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def call(config: Path | None, **arguments: Any) -> None:
            typed = {key: arguments.pop(key) for key in shared}
            values = {key: value for key, value in typed.items() if value not in (None, [])}
            if path := find_config(config):
                stored = read_config(path, _TABLES, command.__module__.rpartition(".")[2])
                values = _with_stored(values, stored, shared)
                if config is None and not arguments.get("quiet"):
                    say(f"Using the settings in {path.absolute()}")
            command(flags=_sorted_out(values, path), **arguments)

        parameters = [
            p for p in inspect.signature(command).parameters.values() if p.name != "flags"
        ]
        parameters += [flag.parameter(key) for key, flag in {**shared, "config": _CONFIG}.items()]
        call.__dict__["__signature__"] = inspect.Signature(parameters)
        call.__annotations__ = {each.name: each.annotation for each in parameters}
        return call

    return decorate


def _with_stored(
    typed: Mapping[str, Any], stored: Mapping[str, Any], flags: FlagGroup
) -> dict[str, Any]:
    """The typed values, and for the command's other flags those of the settings file."""
    return {name: stored[f.key] for name, f in flags.items() if f.key in stored} | dict(typed)


def _sorted_out(values: Mapping[str, Any], config: Path | None) -> Flags:
    given = {key: value for key, value in values.items() if key in _OF_CONVERT}
    given |= {key: _pairs(key, given[key]) for key in ("pin", "take") if key in given}
    return Flags(given, {key: value for key, value in values.items() if key not in given}, config)


def _pairs(flag: str, texts: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        key, _, value = text.rpartition("=")
        if not key or not value:
            raise UsageError(f"--{flag} takes two ids with = between them, not {text!r}")
        if pairs.setdefault(key, value) != value:
            raise UsageError(f"--{flag} gives {key!r} both {pairs[key]!r} and {value!r}; keep one")
    return pairs
