"""`ppplugin convert`."""

from pathlib import Path
from typing import Annotated

import typer

from ppplugin.cli.flags import READING, SOLVING, STEERING, Flags, with_flags
from ppplugin.cli.report import progress_line, say, summarise
from ppplugin.conversion import convert_file
from ppplugin.solving import Interrupted


@with_flags(READING, SOLVING, STEERING)
def command(
    flags: Flags,
    source: Annotated[str, typer.Argument(metavar="IN", help="The network; - for standard input.")],
    target: Annotated[
        str, typer.Argument(metavar="OUT", help="The routing; - for standard output.")
    ],
    to: Annotated[
        str | None,
        typer.Option(metavar="FORMAT", help="The format of OUT, if not its extension's."),
    ] = None,
    also: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A further output of the same solve.")
    ] = None,
    baseline: Annotated[
        Path | None, typer.Option(metavar="ROUTING", help="The routing in use, to compare with.")
    ] = None,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Say only what is wrong.")] = False,
) -> None:
    """Find the best route through a network, and write its routing."""
    reading, solving = flags.settings()
    try:
        with progress_line(quiet) as progress:
            routings = convert_file(
                source,
                target,
                reading,
                solving,
                to_format=to,
                also=also or (),
                baseline=baseline,
                protected=[flags.given.get("shop")],
                progress=progress,
            )
    except Interrupted as interrupt:
        say("Interrupted: the best route so far was written.")
        routings = [interrupt.routing]
    for routing in routings:
        summarise(routing, quiet)
