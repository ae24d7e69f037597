"""`ppplugin watch`."""

import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from ppplugin.cli.flags import PLANNING, Flags, with_flags
from ppplugin.cli.prepare import announce_compile
from ppplugin.errors import PppluginError
from ppplugin.service.job_settings import JobSettingsSource
from ppplugin.service.log import Log
from ppplugin.service.pool import LocalPool
from ppplugin.service.signals import stopping_on_signal
from ppplugin.service.watch import MOST_WORKERS, Watcher
from ppplugin.settings import JOBS, WATCHING


@with_flags(JOBS, WATCHING, *PLANNING)
def command(
    flags: Flags,
    inbox: Annotated[Path, typer.Argument(metavar="INBOX", help="Where the networks arrive.")],
    outbox: Annotated[Path, typer.Argument(metavar="OUTBOX", help="Where the routings go.")],
    once: Annotated[bool, typer.Option("--once", help="Empty the inbox, then exit.")] = False,
) -> None:
    """Convert every file that arrives in a folder, and keep it in done/ or failed/."""
    settings = flags.service
    log_file, as_json = settings.log_file, settings.log_format == "json"
    with closing(Log(log_file or (sys.stdout if as_json else sys.stderr), as_json)) as log:
        try:
            job_source = JobSettingsSource(flags.keywords, settings.to)
            ours = [*log.files, *filter(None, [flags.config])]
            watcher = Watcher(inbox, outbox, job_source, log, settings.settle, ours)
            announce_compile(quiet=as_json)
            with (
                stopping_on_signal(watcher.stop),
                closing(LocalPool(settings, flags.keywords.get("threads"), MOST_WORKERS)) as pool,
            ):
                exit_code = watcher.run(pool, once)
        except PppluginError as error:
            if log_file or as_json:
                log.say("error", str(error))
            raise
    raise typer.Exit(exit_code)
