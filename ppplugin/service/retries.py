"""What is wrong around the files, not in them: logged once, and tried again until it passes."""

import time
from collections.abc import Callable, Container
from typing import NamedTuple

from ppplugin.errors import PppluginError
from ppplugin.service.log import Log


class _Retry(NamedTuple):
    message: str
    retry_at: float


class Retries:
    """What waits to be tried again, by its subject: a file's name, the inbox, or the settings."""

    def __init__(self, log: Log, pause: float) -> None:
        self._log = log
        self._pause = pause
        self._present: dict[str, _Retry] = {}

    def __contains__(self, subject: str) -> bool:
        return subject in self._present

    def attempt(self, subject: str, action: Callable[[], None]) -> bool:
        """Try an action unless it is waiting for its retry, and return whether it went through."""
        known = self._present.get(subject)
        if known and time.monotonic() < known.retry_at:
            return False
        try:
            action()
        except PppluginError as error:
            if known is None or known.message != str(error):
                self._log.say("waiting", str(error))
            self._present[subject] = _Retry(str(error), time.monotonic() + self._pause)
            return False
        return True

    def clear(self, subject: str) -> bool:
        """Forget a subject's error. Returns whether it had one."""
        return self._present.pop(subject, None) is not None

    def keep_only(self, *subjects: Container[str]) -> None:
        """Forget the files that have gone."""
        self._present = {
            subject: retry
            for subject, retry in self._present.items()
            if any(subject in each for each in subjects)
        }
