"""The columns that the user assigns with `--column ROLE=SOURCE`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ppplugin.errors import UsageError, did_you_mean
from ppplugin.formats.quantities import UNITS
from ppplugin.formats.table.grid import Row, column_letters
from ppplugin.formats.table.headers import ROLES, heading
from ppplugin.model.network import TimeUnit

IGNORE = "ignore"
EACH_ROW = "@row"
"""As the source of `sequence`, it makes each row a step of its own."""

_ROLES = {heading(role).key: role for role in (*ROLES, IGNORE)} | {
    "tool": "tools",
    "setup": "setups",
    "runtime": "time",
    "unit": "time unit",
}


class Assigned(NamedTuple):
    """A role, the unit that was given with it, and where it is found."""

    role: str
    unit: TimeUnit | None
    source: str

    def column_in(self, header: Row) -> int | None:
        """The column with this header, or with these letters behind `@`."""
        for same in (str, str.casefold, _letters_and_digits):
            wanted = same(self.source)
            for column, cell in header.cells.items():
                if wanted and same(cell.text) == wanted and (same is str or self.source[0] != "@"):
                    return column
        return next(
            (c for c in header.cells if f"@{column_letters(c)}" == self.source.upper()), None
        )


def read_assignments(texts: Sequence[str]) -> list[Assigned]:
    """What the flags say, or a `UsageError`."""
    found = []
    for text in texts:
        written, _, source = (each.strip() for each in text.partition("="))
        if not written or not source:
            raise UsageError(f'--column takes ROLE=SOURCE, as in "time (h)=run_hrs", not {text!r}')
        said = heading(written)
        if said.key not in _ROLES:
            hint = (
                did_you_mean(written, _ROLES.values())
                or f"; there are {', '.join(ROLES)}, {IGNORE}"
            )
            raise UsageError(f"--column knows no role {written!r}{hint}")
        if said.remark and said.remark not in UNITS:
            raise UsageError(f"in --column {text!r}, the unit is s, min or h, not {said.remark!r}")
        found.append(Assigned(_ROLES[said.key], UNITS.get(said.remark), source))
    return found


def _letters_and_digits(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())
