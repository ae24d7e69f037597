"""Finds the line of a JSON path, when a fault needs it."""

import json
import re
from bisect import bisect
from dataclasses import dataclass, field
from functools import cached_property

from ppplugin.model.source import FieldPath, Source, json_path

_SPACE = re.compile(r"[\s,:]*")
_read_value = json.JSONDecoder().raw_decode


@dataclass(frozen=True)
class JsonSource(Source):
    """A source that names places as `line 12, $.operations[3].id`. `text` is well-formed JSON."""

    text: str = field(default="", repr=False)

    def place(self, path: FieldPath) -> str:
        """Name a place by its path, and by the line of as much of that path as the text holds."""
        offset = self._skip(0)
        for key in path:
            if key not in (children := self._children(offset)):
                break
            offset = children[key]
        return f"line {bisect(self._line_starts, offset)}, {json_path(path)}"

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    @cached_property
    def _seen(self) -> dict[int, dict[str | int, int]]:
        return {}

    def _children(self, start: int) -> dict[str | int, int]:
        """Find where each value starts in the object or list at this offset."""
        if start not in self._seen:
            children = self._seen[start] = {}
            offset = self._skip(start + 1)
            while self.text[start] in "[{" and self.text[offset] not in "]}":
                key = len(children)
                if self.text[start] == "{":
                    key, end = _read_value(self.text, offset)
                    offset = self._skip(end)
                children[key] = offset
                offset = self._skip(_read_value(self.text, offset)[1])
        return self._seen[start]

    def _skip(self, offset: int) -> int:
        found = _SPACE.match(self.text, offset)
        return found.end() if found else offset
