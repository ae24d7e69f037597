"""`ppplugin import`."""

from typing import Annotated

import typer

from ppplugin.cli.flags import READING, Flags, with_flags
from ppplugin.cli.report import say, warn
from ppplugin.formats.files import is_stream
from ppplugin.formats.validating import contents, warnings
from ppplugin.importing import import_file


@with_flags(READING)
def command(
    flags: Flags,
    source: Annotated[str, typer.Argument(metavar="IN", help="The network; - for standard input.")],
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
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Say only what is wrong.")] = False,
) -> None:
    """Save any input as a ppplugin network, without solving it."""
    reading, _ = flags.settings()
    networks = import_file(source, target, reading, to_format=to, protected=flags.files())
    warn(networks[0].label, warnings(networks))
    if not quiet:
        say(f"{'standard output' if is_stream(target) else target}: {contents(networks)}")
