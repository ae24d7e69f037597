"""What the commands that answer a question about one part have in common."""

from typing import Annotated

import typer

from ppplugin.cli.report import progress_line, say, warn
from ppplugin.formats import files
from ppplugin.formats.files import PathLike
from ppplugin.formats.reading import networks_from, only_network, routing_from
from ppplugin.model.network import Network
from ppplugin.model.routing import Routing
from ppplugin.settings import ReadSettings, SolveSettings
from ppplugin.solving import Interrupted, solve_network

Source = Annotated[str, typer.Argument(metavar="IN", help="The network; - for standard input.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")]


def read_network(source: str, settings: ReadSettings) -> Network:
    """The one part in a file."""
    return only_network(networks_from(files.load(source, settings.encoding), settings))


def read_routing(
    path: PathLike, network: Network, settings: ReadSettings, own_lot: bool = False
) -> Routing:
    """Someone's route through the network, with the warnings about its file passed on."""
    document = files.load(path, settings.encoding)
    routing = routing_from(document, network, settings, own_lot)
    warn(document.name, routing.notes)
    return routing


def solve_with_progress(
    network: Network, settings: SolveSettings, quiet: bool
) -> tuple[Routing, bool]:
    """The best route, and whether Ctrl-C cut the search for it short."""
    try:
        with progress_line(quiet) as progress:
            return solve_network(network, settings, progress), False
    except Interrupted as interrupt:
        say("Interrupted: this is the best route so far.")
        return interrupt.routing, True
