"""The rows that keep a group of operations in one clamping."""

from collections.abc import Mapping
from typing import Any

from mip import xsum

from ppplugin.engines.milp.names import Names
from ppplugin.engines.problem import Mode, Problem
from ppplugin.model.graph import bits


def keep_groups(
    model: Any, problem: Problem, names: Names, y: Mapping[Mode, Any], Q: Mapping[Any, Any]
) -> None:
    """Give each group one clamping, which also holds for every step between two of its members."""
    for number, group in enumerate(problem.groups, 1):
        rows = _GroupRows(model, problem, names, y, list(bits(group)), f"g{number}")
        rows.clamp_members()
        for other in bits((1 << len(problem.operations)) - 1 & ~group):
            rows.clamp_if_between(other, Q)


class _GroupRows:
    """Adds the rows of one group. Its variable `z[c]` says that the group has the clamping c."""

    def __init__(
        self,
        model: Any,
        problem: Problem,
        names: Names,
        y: Mapping[Mode, Any],
        members: list[int],
        label: str,
    ) -> None:
        self._model, self._modes, self._names, self._y = model, problem.modes, names, y
        self._members, self._label = members, [label]
        clampings = sorted({mode.clamping for j in members for mode in problem.modes[j]})
        self._places = {c: [label, names.machine[c[0]], names.setup[c[1]]] for c in clampings}
        self._z = {
            c: model.add_var(names.of("clamping", then=place), ub=1)
            for c, place in self._places.items()
        }

    def clamp_members(self) -> None:
        """Choose one clamping, and allow the members no other."""
        names = self._names
        self._model += xsum(self._z.values()) == 1, names.of("one_clamping", then=self._label)
        for j in self._members:
            for c in sorted({mode.clamping for mode in self._modes[j]}):
                row = self._having(j, c) <= self._z[c]
                self._model += row, names.of("member", j, then=self._places[c])

    def clamp_if_between(self, i: int, Q: Mapping[Any, Any]) -> None:
        """Give another operation that clamping if it comes after one member and before another."""
        after = [(j, i) for j in self._members if (j, i) in Q]
        before = [(i, j) for j in self._members if (i, j) in Q]
        if after and before:
            sides = [self._any_of("begun", i, after, Q), self._any_of("unfinished", i, before, Q)]
            for c, place in self._places.items():
                row = xsum(sides) + self._z[c] - self._having(i, c) <= 2
                self._model += row, self._names.of("between", i, then=place)

    def _any_of(self, side: str, i: int, pairs: list[tuple[int, int]], Q: Mapping[Any, Any]) -> Any:
        """Add a variable that is 1 if any of these pairs is in that order."""
        variable = self._model.add_var(self._names.of(side, i, then=self._label), ub=1)
        for pair in pairs:
            name = self._names.of(f"is_{side}", *pair, then=self._label)
            self._model += variable >= Q[pair], name
        return variable

    def _having(self, operation: int, clamping: tuple[int, int]) -> Any:
        return xsum(self._y[mode] for mode in self._modes[operation] if mode.clamping == clamping)
