"""The flags that several commands share, declared once."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ppplugin.api import split_settings
from ppplugin.errors import UsageError
from ppplugin.model.network import Objective, TimeUnit
from ppplugin.settings import Dependency, Engine, ReadSettings, Solver, SolveSettings

FlagGroup = Mapping[str, Any]


def _flag(kind: Any, name: str, metavar: str | None, panel: str, text: str) -> Any:
    option = typer.Option(name, metavar=metavar, help=text, rich_help_panel=panel)
    return Annotated[kind | None, option]


def _group(panel: str, **flags: tuple[Any, str, str | None, str]) -> FlagGroup:
    """Flags by the keyword of `ppplugin.convert` that each one sets."""
    return {key: _flag(*row[:3], panel, row[3]) for key, row in flags.items()}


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


@dataclass(frozen=True)
class Flags:
    """The shared flags that were given, as keywords of `ppplugin.convert`."""

    given: Mapping[str, Any]

    def settings(self) -> tuple[ReadSettings, SolveSettings]:
        """The settings, with the shop file read now."""
        return split_settings(self.given)


def with_flags(*groups: FlagGroup) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these groups of flags. It receives them as its parameter `flags`."""
    shared = {key: kind for group in groups for key, kind in group.items()}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def call(**arguments: Any) -> None:
            values = {key: arguments.pop(key) for key in shared}
            given = {key: value for key, value in values.items() if value not in (None, [])}
            given |= {key: _pairs(key, given[key]) for key in ("pin", "take") if key in given}
            command(flags=Flags(given), **arguments)

        parameters = [
            p for p in inspect.signature(command).parameters.values() if p.name != "flags"
        ]
        parameters += [
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for key, kind in shared.items()
        ]
        call.__dict__["__signature__"] = inspect.Signature(parameters)
        call.__annotations__ = {each.name: each.annotation for each in parameters}
        return call

    return decorate


def _pairs(flag: str, texts: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        key, _, value = text.rpartition("=")
        if not key or not value:
            raise UsageError(f"--{flag} takes two ids with = between them, not {text!r}")
        if pairs.setdefault(key, value) != value:
            raise UsageError(f"--{flag} gives {key!r} both {pairs[key]!r} and {value!r}; keep one")
    return pairs
