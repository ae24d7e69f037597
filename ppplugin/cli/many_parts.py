"""Solves the parts of one file in turn, and writes the files of each while the next are solved."""

import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from ppplugin.cli.report import progress_line
from ppplugin.errors import PppluginError
from ppplugin.pipeline.conversion import Conversion, Converted
from ppplugin.pipeline.targets import Target

# Writing a small part's file takes longer than solving it, above all on a network drive.
_WRITERS, _MOST_WAITING = 8, 64
_QUICK_SECONDS = 0.05


def converted_in_turn(
    conversions: Sequence[Conversion], target: Target, quiet: bool
) -> Iterator[tuple[Conversion, Future[Converted]]]:
    """Yield each part in order, with a future that gives its result once its files are written.

    The future raises if the part could not be solved or written. If Ctrl-C cuts a search short,
    that part is the last one, and `KeyboardInterrupt` is raised in place of the rest.
    """
    waiting: deque[tuple[Conversion, Future[Converted]]] = deque()
    with ThreadPoolExecutor(_WRITERS) as writers:
        for conversion in conversions:
            began = time.monotonic()
            outcome = _solved(conversion, quiet)
            waiting.append((conversion, writers.submit(_written, outcome, target)))
            is_interrupted = isinstance(outcome, Converted) and outcome.interrupted
            if is_interrupted and conversion is not conversions[-1]:
                yield from waiting
                raise KeyboardInterrupt
            # The user has waited for a slow part, and is told of it at once.
            is_quick = time.monotonic() - began < _QUICK_SECONDS
            while len(waiting) > (_MOST_WAITING if is_quick else 0):
                yield waiting.popleft()
        yield from waiting


def _solved(conversion: Conversion, quiet: bool) -> Converted | PppluginError:
    try:
        with progress_line(quiet) as progress:
            return conversion.run(progress)
    except PppluginError as error:
        return error


def _written(outcome: Converted | PppluginError, target: Target) -> Converted:
    if isinstance(outcome, PppluginError):
        raise outcome
    target.publish(outcome.documents)
    return outcome
