"""`ppplugin load`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from ppplugin.cli.flags import PLANNING, Flags, Quiet, with_flags
from ppplugin.cli.report import MOST_WARNINGS, progress_line, say, show, terminal_width
from ppplugin.errors import UsageError
from ppplugin.io import files
from ppplugin.pipeline.load_targets import LoadTargets
from ppplugin.pipeline.loading import plan_load, request_for_load
from ppplugin.settings import ORDERS
from ppplugin.sheet.load import verdict
from ppplugin.sheet.load_text import load_text

_IN = "The routings, in one file or many."
_OUT = "A .json, .csv, .xlsx or .html file; a folder for each lot's sheet; - for standard output."
_TO = "The format of --out, if not its extension's; html for a folder."


@with_flags(ORDERS, *PLANNING)
def command(
    flags: Flags,
    sources: Annotated[list[str], typer.Argument(metavar="IN...", help=_IN)],
    out: Annotated[str | None, typer.Option(metavar="FILE", help=_OUT)] = None,
    to: Annotated[str | None, typer.Option(metavar="FORMAT", help=_TO)] = None,
    also: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="A further output of the same plan.")
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Choose the routes of all orders together, within the machines' hours. It sets no dates."""
    if to and out is None:
        raise UsageError("--to is the format of --out; name a file, or - for standard output")
    named = [*([] if out is None else [(out, to)]), *((each, None) for each in also or ())]
    request = request_for_load(files.expanded(sources), flags.keywords)
    targets = LoadTargets(named, [*request.file_names, flags.config])
    with progress_line(quiet) as progress:
        plan = plan_load(request, progress)
    if not plan.complete:
        say("Interrupted: this is the best plan so far.")
    _warn(plan.notes)
    _warn(targets.publish(plan))
    if not (targets.takes_standard_output or (quiet and named)):
        show(load_text(plan, terminal_width()))
    elif not quiet:
        say("\n".join(verdict(plan)))


def _warn(notes: Sequence[str]) -> None:
    for note in notes[:MOST_WARNINGS]:
        say(f"warning: {note}")
    if further := notes[MOST_WARNINGS:]:
        say(f"warning: {len(further)} further warnings are not printed; a written plan lists them")
