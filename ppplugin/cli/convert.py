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
        protected=flags.files(),
    )
    if len(conversions) > 1:
        _convert_all(conversions, solving, quiet)
    else:
        _convert(conversions[0], solving, quiet)


def _convert(conversion: Conversion, solving: SolveSettings, quiet: bool) -> bool:
    """Convert one part. Returns whether Ctrl-C cut the search short."""
    try:
        with progress_line(quiet) as progress:
            routing = conversion.run(solving, progress)
    except Interrupted as interrupt:
        say("Interrupted: the best route so far was written.")
        summarise(interrupt.routing, quiet)
        return True
    summarise(routing, quiet)
    return False


def _convert_all(conversions: Sequence[Conversion], solving: SolveSettings, quiet: bool) -> None:
    """Convert part after part. One that fails does not stop the others."""
    failures: list[tuple[str, PppluginError]] = []
    for conversion, own in zip(conversions, share_settings(conversions, solving), strict=True):
        try:
            if _convert(conversion, own, quiet) and conversion is not conversions[-1]:
                raise KeyboardInterrupt
        except PppluginError as error:
            failures.append((conversion.network.part.id, error))
            say(f"error: part {conversion.network.part.id}: {error}")
    written = len(conversions) - len(failures)
    summary = f"{written} of {len(conversions)} parts written to {conversions[0].folder}"
    if failures:
        failure = PppluginError(f"{summary}; not {', '.join(part for part, _ in failures)}")
        failure.exit_code = failures[0][1].exit_code
        raise failure
    if not quiet:
        say(summary)
