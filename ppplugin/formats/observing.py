"""Lets a caller see what the readers made of a file, even where they go on to refuse it.

The readers report each stage as they pass it. Outside an `observing` block, that does nothing.
"""

import contextlib
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ppplugin.errors import Fault

if TYPE_CHECKING:
    from ppplugin.formats.records.outline import Outline
    from ppplugin.formats.table.columns import Table
    from ppplugin.formats.table.grid import Sheet


@dataclass
class Observed:
    """How far the reading of one file came.

    `outline` is that of an XML or JSON export. `tables` holds, by the name of its sheet, each table
    whose header was found. `warnings` gives the place and the message behind a warning's text.
    """

    outline: "Outline | None" = None
    sheets: Sequence["Sheet"] = ()
    tables: dict[str | None, "Table"] = field(default_factory=dict)
    warnings: dict[str, Fault] = field(default_factory=dict)
    only_header: bool = False

    def add_table(self, table: "Table") -> None:
        """Keep a table, in place of an earlier state of it."""
        self.tables[table.sheet.name] = table
        if self.only_header:
            raise _HeaderFound


class _HeaderFound(Exception):
    """Ends a reading of which only the first header was wanted."""


_current: ContextVar[Observed | None] = ContextVar("observed", default=None)


def observed() -> Observed:
    """Return where a reader reports to."""
    return _current.get() or Observed()


@contextlib.contextmanager
def observing(only_header: bool = False) -> Iterator[Observed]:
    """Collect what the readers report within the block, on this thread.

    With `only_header`, the block ends as soon as the header of a table is found.
    """
    token = _current.set(seen := Observed(only_header=only_header))
    try:
        with contextlib.suppress(_HeaderFound):
            yield seen
    finally:
        _current.reset(token)
