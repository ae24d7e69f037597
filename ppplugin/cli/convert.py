"""`ppplugin convert`."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from ppplugin.cli.flags import PLANNING, Baseline, Flags, Quiet, Source, with_flags
from ppplugin.cli.report import FileWarnings, run_with_progress, say, standing, tell_warnings, warn
from ppplugin.errors import InvalidInputError, PppluginError
from ppplugin.formats.builtin import SOURCE
from ppplugin.model.gains import Gain, gain_of, summary_lines
from ppplugin.model.part_codes import part_spellings, pin_prefixes
from ppplugin.model.phrases import some_names
from ppplugin.model.routing import Routing
from ppplugin.pipeline.conversion import Conversion, handed_back_notes, plan
from ppplugin.pipeline.request import Request
from ppplugin.pipeline.targets import Target

_OUT = "The routing; a folder for a file per part; - for standard output."
_TO = "The format of OUT, if not its extension's; source for the input's own document."


@with_flags(*PLANNING)
def command(
    flags: Flags,
    source: Source,
    out: Annotated[str, typer.Argument(metavar="OUT", help=_OUT)],
    to: Annotated[str | None, typer.Option(metavar="FORMAT", help=_TO)] = None,
    also: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A further output of the same solve.")
    ] = None,
    baseline: Baseline = None,
    quiet: Quiet = False,
) -> None:
    """Find the best route through a network, and write its routing."""
    request = flags.request(source, baseline)
    # The settings file's other formats are for batch and watch, which have no OUT to go by.
    fits_source = Path(out).suffix.lower() in ("", Path(source).suffix.lower())
    if SOURCE.name in flags.service.to and fits_source:
        to = to or SOURCE.name
    target = Target(out, flags.inputs(request), to, also or ())
    conversions = plan(request, target.outputs)
    _warn_of_absent_parts(request, conversions)
    if target.together:
        _convert_into_one_file(conversions, target, request.document.name, quiet)
    elif len(conversions) > 1:
        _convert_all(conversions, target, quiet)
    else:
        _convert(conversions[0], target, quiet)


def _convert_into_one_file(
    conversions: Sequence[Conversion], target: Target, source: str, quiet: bool
) -> None:
    """Hand the user's own file back with the routes of all its parts, unless one is at fault."""
    assert target.together
    if faults := dict.fromkeys(fault for each in conversions for fault in each.faults):
        raise InvalidInputError(source, faults)
    routings = _solve_all(conversions, quiet)
    data, first = target.together(routings), conversions[0]
    notes = handed_back_notes([data], first.network.label, first.strict)
    target.publish({str(target.path): data})
    warn(first.network.label, notes)
    if not quiet:
        say("\n".join(line for each in routings for line in standing(each)))
        _sum_up(map(gain_of, routings))


def _warn_of_absent_parts(request: Request, conversions: Sequence[Conversion]) -> None:
    """Warn of a setting for a part that is not there. It may be meant for another file."""
    parts = [each.network.part for each in conversions]
    names = {name for each in parts for name in part_spellings(each.id, each.revision)}
    sized = [each for each in request.reading.lot_size_of if each not in names]
    prefixes = tuple(prefix for each in parts for prefix in pin_prefixes(each.id, each.revision))
    pinned = [each for each in request.solving.pin_of if not each.startswith(prefixes)]
    for flag, absent in (("--lot-size-of", sized), ("--pin-of", pinned)):
        if absent and request.reading.part is None:
            problem = f"{flag} names no part of this file in {some_names(absent)}"
            warn(request.document.name, [f"{problem}, so that has no effect here"])


def _convert(conversion: Conversion, target: Target, quiet: bool) -> None:
    """Solve one part, write its documents, and say how it stands."""
    converted = run_with_progress(conversion, quiet)
    target.publish(converted.documents)
    if not quiet:
        say("\n".join(standing(converted.routing)))


def _sum_up(gains: Iterable[Gain | None]) -> None:
    for line in summary_lines([each for each in gains if each]):
        say(line)


def _solve_all(conversions: Sequence[Conversion], quiet: bool) -> list[Routing]:
    """Solve the parts that go into one file. If one fails or is left out, none is returned."""
    routings, told = [], FileWarnings()
    for conversion in conversions:
        try:
            routing, _, interrupted = run_with_progress(conversion, quiet, told)
        except PppluginError:
            say(f"part {conversion.network.part.id} failed; convert into a folder to get the rest")
            raise
        if interrupted and conversion is not conversions[-1]:
            raise KeyboardInterrupt
        routings.append(routing)
    return routings


def _convert_all(conversions: Sequence[Conversion], target: Target, quiet: bool) -> None:
    """Convert part after part. One that fails does not stop the others."""
    from ppplugin.cli.many_parts import converted_in_turn  # One part needs no threads.

    failures: list[tuple[str, PppluginError]] = []
    gains, told = [], FileWarnings()
    for conversion, outcome in converted_in_turn(conversions, target, quiet):
        try:
            converted = outcome.result()
        except PppluginError as error:
            failures.append((conversion.network.part.id, error))
            say(f"error: part {conversion.network.part.id}: {error}")
            continue
        tell_warnings(conversion, converted, told)
        if not quiet:
            say("\n".join(standing(converted.routing)))
        gains.append(gain_of(converted.routing))
    written = len(conversions) - len(failures)
    summary = f"{written} of {len(conversions)} parts written to {target.folder}"
    if not quiet:
        if not failures:
            say(summary)
        _sum_up(gains)
    if failures:
        failure = PppluginError(f"{summary}; not {', '.join(part for part, _ in failures)}")
        failure.exit_code = failures[0][1].exit_code
        raise failure
