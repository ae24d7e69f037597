"""`ppplugin import`."""

from typing import Annotated

import typer

from ppplugin.cli.flags import Flags, Quiet, Source, with_flags
from ppplugin.cli.report import say, warn
from ppplugin.io.files import is_stream
from ppplugin.pipeline.reading import networks_from, notes_of
from ppplugin.pipeline.targets import Target
from ppplugin.pipeline.validating import contents
from ppplugin.settings import READING


@with_flags(READING)
def command(
    flags: Flags,
    source: Source,
    target: Annotated[
        str,
        typer.Argument(
            metavar="OUT",
            help="A .json or .xml file; a folder for a file per part; - for standard output.",
        ),
    ],
    to: Annotated[
        str | None,
        typer.Option(metavar="FORMAT", help="json or xml, if OUT has no such extension."),
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Save any input as a ppplugin network, without solving it."""
    request = flags.request(source)
    networks = networks_from(request.document, request.reading)
    Target(target, flags.inputs(request), to).save_networks(networks)
    warn(networks[0].label, notes_of(networks))
    if not quiet:
        say(f"{'standard output' if is_stream(target) else target}: {contents(networks)}")
