"""What the solving commands say on standard error."""

import contextlib
import sys
from collections.abc import Iterator

import typer

from ppplugin.engines.race import Progress, ProgressCallback
from ppplugin.model.phrases import count, number, percent_up, status_words, value_words
from ppplugin.model.routing import Routing


def say(message: str) -> None:
    """Print a message. Standard output is kept for documents."""
    typer.echo(message, err=True)


def summarise(routing: Routing, quiet: bool = False) -> None:
    """The warnings; and unless quiet the value, the status and the changeovers."""
    for note in routing.notes:
        say(f"warning: {routing.network.label}: {note}")
    if quiet:
        return
    result, changes, totals = routing.result, routing.changes, routing.totals
    bound = "" if result.status == "optimal" else f"bound {number(result.bound)}, "
    say(f"{routing.part.id}: {value_words(routing)} in {count(len(routing.steps), 'step')}")
    say(f"  status: {status_words(result)} ({bound}{result.engine} engine)")
    say(
        f"  changeovers: {count(changes.machine, 'machine change')},"
        f" {count(changes.setup, 'setup change')}, {count(changes.tool, 'tool change')},"
        f" together {number(totals.changeover)}"
    )


@contextlib.contextmanager
def progress_line(quiet: bool = False) -> Iterator[ProgressCallback]:
    """A callback that passes on news, and on a terminal keeps one line of figures up to date."""
    live = not quiet and sys.stderr.isatty()
    width = 0

    def draw(line: str) -> None:
        nonlocal width
        if line or width:
            sys.stderr.write(f"\r{line:<{width}}\r")
            sys.stderr.flush()
        width = len(line)

    def show(progress: Progress) -> None:
        if progress.message and not quiet:
            draw("")
            say(progress.message)
        if live and progress.elapsed > 0.5:
            best = "none" if progress.value is None else number(progress.value)
            gap = "" if progress.gap is None else f"  gap {percent_up(progress.gap)}"
            draw(f"{progress.elapsed:5.1f} s  best {best}  bound {number(progress.bound)}{gap}")

    try:
        yield show
    finally:
        draw("")
