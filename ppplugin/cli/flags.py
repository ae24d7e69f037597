"""Makes flags of the settings, and lays them over the settings file."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from ppplugin.cli.config import find_config, read_config
from ppplugin.cli.report import say
from ppplugin.formats import registry
from ppplugin.io.files import PathLike
from ppplugin.model.network import Network
from ppplugin.model.stand_ins import with_stand_ins
from ppplugin.pipeline.reading import networks_from, only_network
from ppplugin.pipeline.request import Request, load_request
from ppplugin.settings import (
    CLUSTER,
    FILE_NAME,
    HOURS,
    JOBS,
    KEYWORD_GROUPS,
    LIST,
    ORDERS,
    PAIRS,
    READING,
    SOLVING,
    STEERING,
    WATCHING,
    ServiceSettings,
    Setting,
)

Source = Annotated[str, typer.Argument(metavar="IN", help="The network; - for standard input.")]
Baseline = Annotated[
    Path | None, typer.Option(metavar="ROUTING", help="The routing in use, to compare with.")
]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Say only what is wrong.")]

PLANNING = (READING, SOLVING, STEERING)
_TABLES = {
    "convert": PLANNING,
    "load": (*PLANNING, ORDERS),
    "batch": (*PLANNING, JOBS, CLUSTER),
    "watch": (*PLANNING, JOBS, WATCHING),
}
_CONFIG = Setting(
    "config", Path, f"The settings file, in place of ./{FILE_NAME}.", "FILE", group="Options"
)


@dataclass(frozen=True)
class Flags:
    """The settings that were given. `keywords` are those of `ppplugin.convert` or `load`."""

    keywords: Mapping[str, Any]
    service: ServiceSettings
    config: Path | None

    def request(self, source: str, baseline: PathLike | None = None) -> Request:
        """Make the request that reads and solves an input with these flags."""
        return load_request(source, self.keywords, baseline)

    def inputs(self, request: Request) -> list[PathLike | None]:
        """List the files that no output may replace."""
        return [*request.file_names, self.config]


def read_network(request: Request) -> Network:
    """Read the one part of a request, and add the machines that stand in."""
    return with_stand_ins(only_network(networks_from(request.document, request.reading)))


def with_flags(*groups: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these groups of settings, and --config. It receives them as `flags`."""
    every = registry.all_settings()
    shared = [each for group in groups for each in every if each.group == group]

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def call(config: Path | None, **arguments: Any) -> None:
            stored = {}
            if path := find_config(config):
                tables = {
                    n: {s.key: _kind(s) for s in every if s.group in own}
                    for n, own in _TABLES.items()
                }
                tables["convert"]["to"] = LIST
                stored = read_config(path, tables, command.__module__.rpartition(".")[2])
                if config is None and not arguments.get("quiet"):
                    say(f"Using the settings in {path.absolute()}")
            keywords, service = dict[str, Any](), {"to": stored.get("to", ())}
            for each in shared:
                typed = arguments.pop(each.keyword)
                if (value := stored.get(each.key) if typed in (None, []) else typed) is not None:
                    (keywords if each.group in KEYWORD_GROUPS else service)[each.keyword] = value
            command(flags=Flags(keywords, ServiceSettings(**service), path), **arguments)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "flags"]
        parameters = [*own, *map(_parameter, [*shared, _CONFIG])]
        call.__dict__["__signature__"] = inspect.Signature(parameters)
        call.__annotations__ = {each.name: each.annotation for each in parameters}
        return call

    return decorate


def _kind(setting: Setting) -> Any:
    return LIST if setting.kind == PAIRS else setting.kind


def _parameter(setting: Setting) -> inspect.Parameter:
    """Make the parameter from which Typer makes a setting's flag."""
    option = typer.Option(
        f"--{setting.key}",
        metavar=setting.metavar,
        help=setting.help,
        rich_help_panel=setting.group,
    )
    kind: Any = (LIST if setting.kind == HOURS else _kind(setting)) | None
    return inspect.Parameter(
        setting.keyword,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind, option],
    )
