"""Readable names that LP and MPS readers accept."""

import re
from collections.abc import Sequence

from ppplugin.engines.problem import Mode, Problem


def _safe(ids: Sequence[str | None]) -> list[str]:
    """Spell the ids in plain letters, and add a number to any that had to be changed."""
    names = []
    for index, text in enumerate(ids):
        spelled = re.sub(r"^\+", "plus", re.sub("^-", "minus", text or ""))
        name = re.sub(r"[^A-Za-z0-9_]", "_", spelled)[:14]
        names.append(name if name == (text or "") else f"{name}#{index}")
    return names


class Names:
    """A name for each operation, machine, tool, setup, choice and link."""

    def __init__(self, problem: Problem) -> None:
        self.operation = _safe(problem.operations)
        self.machine = _safe(problem.machines)
        self.tool = _safe(problem.tools)
        self.setup = _safe(problem.setups)
        self.choice = _safe([choice.name for choice in problem.choices])
        self.link = _safe([link.name for link in problem.links])

    def of(self, family: str, *operations: int, then: Sequence[str] = ()) -> str:
        """Name a variable or a row, such as `Q(face,drill)`."""
        parts = ",".join([*(self.operation[each] for each in operations), *then])
        return f"{family}({parts.rstrip(',')})"

    def mode(self, mode: Mode) -> str:
        """Name a mode's variable, such as `y(face,VMC,T1,top)`."""
        how = (self.machine[mode.machine], self.tool[mode.tool], self.setup[mode.setup])
        return self.of("y", mode.operation, then=how)
