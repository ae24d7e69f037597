"""Knows which tabs show the page, and so when the server is no longer needed."""

import threading

# A tab that goes to another view closes and opens again, and a closed one may be reopened.
GRACE_SECONDS = 120.0
# A browser may put a tab to sleep, and one that crashes says nothing.
SILENCE_SECONDS = 12 * 3600.0
_FIRST = ""


class Tabs:
    """Counts down the seconds that each tab has left, except while the computer sleeps."""

    def __init__(self) -> None:
        self._left = {_FIRST: SILENCE_SECONDS}
        self._closed: set[str] = set()
        self._lock = threading.Lock()
        self._is_ended = False

    def hear(self, tab: str) -> None:
        """Note that a tab is open. A request that was overtaken by its closing does not count."""
        with self._lock:
            self._left.pop(_FIRST, None)
            if tab not in self._closed:
                self._left[tab] = SILENCE_SECONDS

    def close(self, tab: str) -> None:
        """Note that a tab has been closed."""
        with self._lock:
            self._left.pop(_FIRST, None)
            self._left[tab] = GRACE_SECONDS
            self._closed.add(tab)

    def end(self) -> None:
        """End the server, whatever tabs are open."""
        self._is_ended = True

    def outlast(self, seconds: float) -> bool:
        """Count these seconds as passed, and return whether the server is still needed."""
        with self._lock:
            self._left = {tab: left - seconds for tab, left in self._left.items() if left > seconds}
            self._closed &= self._left.keys()
            return bool(self._left) and not self._is_ended
