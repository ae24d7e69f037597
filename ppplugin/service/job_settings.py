"""What is done with every file of a run. It holds contents, so a worker needs no disk of ours."""

import contextlib
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import ppplugin
from ppplugin.errors import PppluginError, UsageError
from ppplugin.formats import registry
from ppplugin.formats.builtin import SOURCE
from ppplugin.io import files
from ppplugin.io.document import Document
from ppplugin.pipeline.request import load_settings
from ppplugin.settings import ReadSettings, SolveSettings

SAME_FORMAT = "same"


@dataclass(frozen=True)
class JobSettings:
    """The settings, and the names of the output formats."""

    reading: ReadSettings
    solving: SolveSettings
    formats: tuple[str, ...] = (SAME_FORMAT,)

    @cached_property
    def fingerprint(self) -> bytes:
        """Changes with anything that can change a route, and not with where a file lies."""
        side_files = self.reading.side_files
        stated = {**vars(self.reading), **self.reading.options}
        values = {
            k: v for k, v in stated.items() if k not in (*side_files, "options", "side_files")
        }
        contents = {key: [each.data for each in own.values()] for key, own in side_files.items()}
        parts = (ppplugin.__version__, values, replace(self.solving, threads=None), contents)
        return hashlib.sha256(ascii(parts).encode()).digest()


class JobSettingsSource:
    """Loads the keywords of `convert`, and again whenever one of their files changes."""

    def __init__(self, keywords: Mapping[str, Any], formats: Sequence[str] = ()) -> None:
        self._keywords = keywords
        names = dict.fromkeys(map(_output_format, formats or [SAME_FORMAT]))
        self._last = JobSettings(*load_settings(keywords), tuple(names))
        reading = self._last.reading
        self.paths = [
            Path(each.name) for own in reading.side_files.values() for each in own.values()
        ]
        if reading.format is not None and registry.by_name(reading.format).read is None:
            raise UsageError(f"a network cannot be read from the format {reading.format}")
        Document("", b"", reading.encoding).text()

    def current(self) -> JobSettings:
        """Return the settings for the files as they are now.

        Raises while one is missing or broken.
        """
        held = (each for own in self._last.reading.side_files.values() for each in own.values())
        with contextlib.suppress(PppluginError):
            if all(files.load(each.name).data == each.data for each in held):
                return self._last
        self._last = JobSettings(*load_settings(self._keywords), self._last.formats)
        return self._last


def _output_format(name: str) -> str:
    if name.casefold() == SAME_FORMAT:
        return SAME_FORMAT
    found = registry.by_name(name)
    if found is not SOURCE:
        found.writer(None)
    return found.name
