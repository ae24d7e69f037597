"""`ppplugin convert`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from ppplugin.cli.flags import READING, SOLVING, STEERING, Flags, with_flags
from ppplugin.cli.report import progress_line, say, summarise
from ppplugin.conversion import Conversion, plan_conversions, share_settings
from ppplugin.errors import PppluginError
from ppplugin.settings import SolveSettings
from ppplugin.solving import Interrupted

_INTERRUPTED = 130


@with_flags(READING, SOLVING, STEERING)
def command(
    flags: Flags,
    source: Annotated[str, typer.Argument(metavar="IN", help="The network; - for standard input.")],
    target: Annotated[
        str,
        typer.Argument(
            metavar="OUT", help="The routing; a folder for a file per part; - for standard output."
        ),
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
    conversions = plan_conversions(
        source,
        target,
        reading,
        to_format=to,
        also=also or (),
        baseline=baseline,
        protected=[flags.given.get("shop")],
    )
    if len(conversions) > 1:
        raise typer.Exit(_convert_all(conversions, solving, quiet))
    try:
        with progress_line(quiet) as progress:
            routing = conversions[0].run(solving, progress)
    except Interrupted as interrupt:
        say("Interrupted: the best route so far was written.")
        routing = interrupt.routing
    summarise(routing, quiet)


def _convert_all(conversions: Sequence[Conversion], solving: SolveSettings, quiet: bool) -> int:
    """Convert part after part. The exit code is that of the first part that failed."""
    written = code = 0
    try:
        for conversion, own in zip(conversions, share_settings(conversions, solving), strict=True):
            try:
                with progress_line(quiet) as progress:
                    routing = conversion.run(own, progress)
            except PppluginError as error:
                say(f"error: part {conversion.network.part.id}: {error}")
                code = code or error.exit_code
            else:
                written += 1
                summarise(routing, quiet)
    except Interrupted as interrupt:
        say("Interrupted: the best route so far was written.")
        summarise(interrupt.routing, quiet)
        written += 1
    except KeyboardInterrupt:
        say("Interrupted.")
    if written < len(conversions):
        code = code or _INTERRUPTED
    if code or not quiet:
        say(f"{written} of {len(conversions)} parts written to {conversions[0].folder}")
    return code
