"""`ppplugin batch`."""

import contextlib
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Annotated

import typer

from ppplugin.cli.flags import PLANNING, Flags, Quiet, with_flags
from ppplugin.cli.prepare import announce_compile
from ppplugin.cli.report import say
from ppplugin.errors import UsageError
from ppplugin.model.phrases import count, printable
from ppplugin.service.batch import Batch
from ppplugin.service.catalogue import find_inputs
from ppplugin.service.cluster import ClusterPool
from ppplugin.service.job_settings import JobSettingsSource
from ppplugin.service.pool import LocalPool
from ppplugin.service.signals import stopping_on_signal
from ppplugin.service.summary import Row, about
from ppplugin.settings import CLUSTER, JOBS


@with_flags(JOBS, CLUSTER, *PLANNING)
def command(
    flags: Flags,
    inputs: Annotated[
        list[str], typer.Argument(metavar="INPUTS...", help="Files, folders or patterns.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the routings and summary.csv.")],
    resume: Annotated[
        bool, typer.Option("--resume", help="Keep the results in DIR that still hold.")
    ] = False,
    quiet: Quiet = False,
) -> None:
    """Plan many files on all cores, or on a Dask cluster, and write a summary."""
    settings = flags.service
    job_source = JobSettingsSource(flags.keywords, settings.to)
    ours = [*job_source.paths, *filter(None, [flags.config])]
    catalogue = find_inputs(inputs, out, ours, any_extension="format" in flags.keywords)
    if passed := catalogue.passed_over:
        say(
            f"warning: left out {count(len(passed), 'file')} of no known extension, such as"
            f" {passed[0]}; a pattern such as 'folder/*' takes every file"
        )
    batch = Batch(catalogue.inputs, out, job_source.current())
    pool: ClusterPool | LocalPool
    if address := settings.scheduler:
        pool = ClusterPool(address, settings, lambda message: say(f"warning: {message}"))
    else:
        announce_compile(quiet)
        pool = LocalPool(settings, flags.keywords.get("threads"), len(catalogue.inputs))
    with (
        stopping_on_signal(batch.stop),
        contextlib.closing(pool),
        _progress_bar(len(catalogue.inputs), quiet) as on_file,
    ):
        batch.run(pool, resume, on_file)
    _conclude(batch, quiet)


@contextlib.contextmanager
def _progress_bar(total: int, quiet: bool) -> Iterator[Callable[[Sequence[Row]], None]]:
    """Give a callback for each finished file, which prints failures and moves a progress bar."""
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn())
    hidden = quiet or not sys.stderr.isatty()
    bar = progress.Progress(*columns, console=Console(stderr=True), transient=True, disable=hidden)
    task = bar.add_task("", total=total)

    def on_file(rows: Sequence[Row]) -> None:
        for row in rows:
            if error := row["error"]:
                lines = f"error: {about(row['file'], error)}".split("\n")
                bar.console.out("\n".join(map(printable, lines)), highlight=False)
        bar.advance(task)

    with contextlib.nullcontext() if hidden else bar:
        yield on_file


def _conclude(batch: Batch, quiet: bool) -> None:
    rows = [row for each in batch.rows.values() for row in each]
    statuses = Counter(row["status"] for row in rows)
    if not quiet:
        tally = [f"{many} {status}" for status, many in sorted(statuses.items(), reverse=True)]
        kept = f" ({batch.kept} kept from before)" if batch.kept else ""
        parts = f", {len(rows)} parts" if len(rows) > len(batch.rows) else ""
        files = f"{count(len(batch.rows), 'file')}{kept}{parts}"
        say(f"{files}: {', '.join(tally)}; see {batch.summary_path}")
    if warned := sum(bool(row["warnings"]) for row in rows):
        say(f"warning: the summary has warnings for {count(warned, 'part')}")
    if statuses["pending"]:
        say("To go on, run the same command with --resume.")
        raise KeyboardInterrupt
    if unknown := batch.unknown_machines:
        raise UsageError(
            f"no part has a machine {' or '.join(map(repr, unknown))}, so it was not excluded;"
            " check --exclude-machine"
        )
    raise typer.Exit(batch.exit_code)
