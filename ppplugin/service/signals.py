"""Turns the requests to stop into a call."""

import contextlib
import signal
from collections.abc import Callable, Iterator

# Windows sends SIGBREAK for Ctrl-Break; SIGHUP is left alone, so that nohup keeps its meaning.
_NAMES = ("SIGINT", "SIGTERM", "SIGBREAK")


@contextlib.contextmanager
def stopping_on_signal(stop: Callable[[], None]) -> Iterator[None]:
    """Within the block, Ctrl-C and SIGTERM call `stop` and interrupt nothing."""
    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    before = {number: signal.signal(number, lambda *_: stop()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
