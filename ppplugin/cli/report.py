"""What the commands print: answers on standard output, messages on standard error."""

import contextlib
import shutil
import sys
from collections.abc import Iterable, Iterator

import typer

from ppplugin.io import files
from ppplugin.io.windows import without_long_forms
from ppplugin.model.breakdown import saved_by_kind
from ppplugin.model.gains import no_gain_words
from ppplugin.model.network import Network
from ppplugin.model.phrases import (
    amount,
    change_counts,
    count,
    has_lot,
    lot_words,
    number,
    percent_up,
    printable,
    saving_words,
    stand_in_lines,
    status_words,
    value_words,
)
from ppplugin.model.progress import Progress, ProgressCallback
from ppplugin.model.routing import Routing
from ppplugin.pipeline.conversion import Conversion, Converted

MOST_WARNINGS = 20


def say(message: str) -> None:
    """Print a message, with no control code in it. Standard output is kept for documents."""
    lines = without_long_forms(message).split("\n")
    # A message that cannot be shown must not turn a written routing into a failure.
    with contextlib.suppress(OSError):
        typer.echo("\n".join(map(printable, lines)), err=True)


class FileWarnings:
    """Prints each warning of a file's parts once, and only the first 20 of the reader's."""

    def __init__(self) -> None:
        self._told: set[str] = set()
        self._of_reader = 0

    def tell(self, network: Network, notes: Iterable[str]) -> None:
        """Print those of a part's warnings that are new."""
        for note in (each for each in notes if each not in self._told):
            self._told.add(note)
            is_of_reader = network.source is not None and note in network.source.notes
            self._of_reader += is_of_reader
            if not is_of_reader or self._of_reader <= MOST_WARNINGS:
                warn(network.label, [note])
            elif self._of_reader == MOST_WARNINGS + 1:
                warn(network.label, ["further warnings are not printed; `validate` lists them"])


def run_with_progress(
    conversion: Conversion, quiet: bool, told: FileWarnings | None = None
) -> Converted:
    """Solve and render one part, and pass on its warnings. `told` serves a file of many parts."""
    with progress_line(quiet) as progress:
        converted = conversion.run(progress)
    tell_warnings(conversion, converted, told)
    return converted


def tell_warnings(conversion: Conversion, converted: Converted, told: FileWarnings | None) -> None:
    """Say whether a part's search was interrupted, and print its warnings."""
    if converted.interrupted:
        say("Interrupted: this is the best route so far.")
    if told is None:
        warn(conversion.network.label, converted.routing.notes)
    else:
        told.tell(conversion.network, converted.routing.notes)


def show(*sections: str) -> None:
    """Print an answer on standard output, in UTF-8, with a blank line between its sections."""
    files.save(files.STREAM, ("\n\n".join(filter(None, sections)) + "\n").encode())


def terminal_width() -> int | None:
    """Return the width for tables, or None for a file or a pipe, where no line is folded."""
    return shutil.get_terminal_size().columns if sys.stdout and sys.stdout.isatty() else None


def standing(routing: Routing) -> list[str]:
    """Describe a routing in a line each for its value, status, changeovers and saving."""
    result = routing.result
    bound = "" if result.status == "optimal" else f"bound {number(result.bound)}, "
    lines = [f"status: {status_words(result)} ({bound}{result.engine} engine)"]
    if restrictions := routing.restrictions:
        lines.append(f"within the restrictions: {printable('; '.join(restrictions))}")
    lines += [*lot_lines(routing), changeover_line(routing)]
    lines += map(printable, stand_in_lines(routing))
    lines += filter(None, [*saving_lines(routing), no_gain_words(routing)])
    return [headline(routing), *(f"  {line}" for line in lines)]


def warn(label: str, notes: Iterable[str]) -> None:
    """Pass on the warnings about a file."""
    for note in notes:
        say(f"warning: {label}: {note}")


def headline(routing: Routing) -> str:
    """Return a line such as `P-100: time 5.5 min in 3 steps`."""
    steps = count(len(routing.steps), "step")
    return f"{printable(routing.part.id)}: {value_words(routing)} in {steps}"


def lot_lines(routing: Routing) -> list[str]:
    """Return a line for the whole lot, unless that would only repeat the figure for one piece."""
    return [f"lot: {lot_words(routing)}"] if has_lot(routing) else []


def changeover_line(routing: Routing) -> str:
    """Say how many changeovers of each kind the route has, and what they come to."""
    counts = ", ".join(count(many, kind) for kind, many in change_counts(routing).items())
    together = amount(routing.totals.changeover, routing.network)
    if has_lot(routing):
        return f"changeovers: {counts}; with preparation, {together} a piece"
    return f"changeovers: {counts}, together {together}"


def saving_lines(routing: Routing) -> list[str]:
    """Describe the saving against the baseline: in all, by kind, and in changeovers."""
    if (baseline := routing.baseline) is None:
        return []
    by_kind = (
        f"{kind} {number(saved)}" for kind, saved in saved_by_kind(routing, baseline).items()
    )
    before, now = change_counts(baseline), change_counts(routing)
    fewer = [
        f"{count(before[kind] - now[kind], kind)} ({before[kind]} to {now[kind]})"
        for kind in now
        if before[kind] != now[kind]
    ]
    lots = (amount(each.lot_totals.total, routing.network) for each in (routing, baseline))
    return [
        f"saving: {saving_words(routing, baseline)}",
        *(["for the lot: {} in place of {}".format(*lots)] if routing.lot_size > 1 else []),
        f"saved by kind: {', '.join(by_kind)}",
        f"changeovers saved: {', '.join(fewer) or 'none'}",
    ]


@contextlib.contextmanager
def progress_line(quiet: bool = False) -> Iterator[ProgressCallback]:
    """Give a callback that prints messages, and on a terminal updates a line of figures."""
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
            over = f"  overload {progress.overload:.2f} h" if progress.overload else ""
            draw(
                f"{progress.elapsed:5.1f} s{over}  best {best}  bound {number(progress.bound)}{gap}"
            )

    try:
        yield show
    finally:
        draw("")
