"""What `ppplugin lots` and `ppplugin tradeoff` share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from ppplugin.cli.flags import Flags
from ppplugin.cli.report import progress_line, say, show, terminal_width, warn
from ppplugin.errors import UsageError, refuse_warnings
from ppplugin.formats.studies import study_writer
from ppplugin.io import files
from ppplugin.model.network import Network
from ppplugin.model.phrases import printable
from ppplugin.model.progress import ProgressCallback
from ppplugin.model.studies import Study
from ppplugin.pipeline.conversion import plan_one
from ppplugin.settings import SolveSettings
from ppplugin.sheet.study import Report, report

_OUT = "A .json, .csv, .xlsx or .html file for the answer; - for standard output."

Out = Annotated[str | None, typer.Argument(metavar="[OUT]", help=_OUT)]
To = Annotated[
    str | None, typer.Option(metavar="FORMAT", help="The format of OUT, if not its extension's.")
]
Also = Annotated[
    list[Path] | None, typer.Option(metavar="FILE", help="A further output of the same answer.")
]


def run_study(
    find: Callable[[Network, SolveSettings, ProgressCallback], Study],
    flags: Flags,
    source: str,
    out: str | None,
    to: str | None,
    also: Sequence[Path],
    quiet: bool,
) -> None:
    """Find the answer, write it, and print its tables unless standard output is taken."""
    targets = _targets(out, to, also)
    writers = {name: study_writer(name, format) for name, format in targets}
    request = flags.request(source)
    files.check_targets([name for name, _ in targets], flags.inputs(request))
    conversion = plan_one(request)
    with progress_line(quiet) as progress:
        study = find(conversion.network, conversion.solving, progress)
    laid_out = report(study)
    if conversion.strict:
        refuse_warnings(conversion.network.label, laid_out.warnings)
    if not study.complete:
        say("Interrupted: this is what was found so far.")
    warn(conversion.network.label, laid_out.warnings)
    files.save_all({name: write(study) for name, write in writers.items()})
    _tell(laid_out, list(writers), quiet)


def _targets(out: str | None, to: str | None, also: Sequence[Path]) -> list[tuple[str, str | None]]:
    """List the files to write, each with the format that was named for it."""
    if to and out is None:
        raise UsageError("--to is the format of OUT; name a file, or - for standard output")
    return [*([] if out is None else [(out, to)]), *((str(each), None) for each in also)]


def _tell(laid_out: Report, written: Sequence[str], quiet: bool) -> None:
    """Print the tables, or only their headline if standard output holds a document."""
    if quiet and written:
        return
    if any(map(files.is_stream, written)):
        say("\n".join([_headline(laid_out), *laid_out.remarks]))
    else:
        _print(laid_out)


def _headline(laid_out: Report) -> str:
    return printable(f"{laid_out.network.part.id}: {laid_out.summary} ({laid_out.status})")


def _print(laid_out: Report) -> None:
    from ppplugin.sheet.terminal import titled_table

    tables = [
        titled_table(e, terminal_width()) for e in (*laid_out.tables, laid_out.routes_table())
    ]
    show(_headline(laid_out), *tables, "\n".join(map(printable, laid_out.remarks)))
