"""`ppplugin watch`."""

import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from ppplugin.cli.flags import JOBS, READING, SOLVING, STEERING, WATCHING, Flags, with_flags
from ppplugin.errors import PppluginError
from ppplugin.jobs.log import Log
from ppplugin.jobs.pool import LocalPool, PoolSettings
from ppplugin.jobs.recipe import RecipeSource
from ppplugin.jobs.signals import stopping_on_signal
from ppplugin.jobs.watch import MOST_WORKERS, SETTLE_SECONDS, Watcher


@with_flags(JOBS, WATCHING, READING, SOLVING, STEERING)
def command(
    flags: Flags,
    inbox: Annotated[Path, typer.Argument(metavar="INBOX", help="Where the networks arrive.")],
    outbox: Annotated[Path, typer.Argument(metavar="OUTBOX", help="Where the routings go.")],
    once: Annotated[bool, typer.Option("--once", help="Empty the inbox, then exit.")] = False,
) -> None:
    """Convert every file that arrives in a folder, and keep it in done/ or failed/."""
    own = flags.unattended
    log_file, as_json = own.get("log_file"), own.get("log_format") == "json"
    with closing(Log(log_file or (sys.stdout if as_json else sys.stderr), as_json)) as log:
        try:
            settings = PoolSettings(own.get("jobs"), own.get("timeout"))
            recipes = RecipeSource(flags.given, own.get("to", ()))
            ours = [*log.files, *filter(None, [flags.config])]
            watcher = Watcher(inbox, outbox, recipes, log, own.get("settle", SETTLE_SECONDS), ours)
            with (
                stopping_on_signal(watcher.stop),
                closing(LocalPool(settings, flags.given.get("threads"), MOST_WORKERS)) as pool,
            ):
                exit_code = watcher.run(pool, once)
        except PppluginError as error:
            if log_file or as_json:
                log.say("error", str(error))
            raise
    raise typer.Exit(exit_code)
