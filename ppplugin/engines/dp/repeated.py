"""The plain dynamic programme for a series of solves that differ only in their values.

The states and moves are listed once. Each solve then finds the values with numpy, for all states
with equally much open work at a time, and the plain programme reads the route off them.
"""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import TYPE_CHECKING

from ppplugin.engines.dp.plain import Programme
from ppplugin.engines.problem import Problem

if TYPE_CHECKING:
    from ppplugin.engines.dp.layers import Layers

# Below this, loading numpy takes longer than it saves. Above that, the arrays take too much memory.
_FEWEST_STEPS, _MOST_CELLS = 3_000, 8_000_000
# The states that a series keeps. Each takes about a kilobyte.
_MOST_STATES = 200_000


class Series:
    """Gives each problem of a series its programme. Pass it as `programme_for`."""

    def __init__(self) -> None:
        self._firsts: dict[Hashable, _Repeated] = {}
        self._newest: _Repeated | None = None
        self._states = 0

    def __call__(self, problem: Problem) -> Programme:
        shape = _shape(problem)
        if first := self._firsts.get(shape):
            return _Repeated(problem, first)
        # The newest programme has listed its states by now.
        self._states += self._newest.state_count if self._newest else 0
        if self._states > _MOST_STATES:
            self._firsts.popitem()
        self._firsts[shape] = self._newest = _Repeated(problem, None)
        return self._newest


def _shape(problem: Problem) -> Hashable:
    """Return a key that two problems share if they differ only in their values."""
    ways = tuple(mode[:4] for modes in problem.modes for mode in modes)
    links = tuple((each.choice, *each.operations) for each in problem.links)
    parents = tuple(each.parent for each in problem.choices)
    return ways, tuple(problem.before), links, parents, tuple(problem.groups)


class _Repeated(Programme):
    def __init__(self, problem: Problem, first: "_Repeated | None") -> None:
        super().__init__(problem)
        self._first = first or self

    @property
    def state_count(self) -> int:
        return len(self._moves)

    def explore(self, until: float) -> bool:
        first = self._first
        is_small = Programme.explore(first, until)
        self._moves, self._released = first._moves, first._released
        self.is_too_large = first.is_too_large
        if self.is_too_large:
            self._moves.clear()
        return is_small

    def evaluate(self, until: float) -> bool:
        if (layers := self._first._layers) is None:
            return super().evaluate(until)
        self._to_go = _OnDemand(layers.to_go(self._problem))
        return True

    @cached_property
    def _layers(self) -> "Layers | None":
        modes = self._problem.modes
        steps = sum(len(modes[each]) for moves in self._moves.values() for each, _ in moves)
        width = max(len({m[1:4] for own in modes for m in own}), len(self._problem.machines) ** 2)
        if steps < _FEWEST_STEPS or len(self._moves) * width > _MOST_CELLS:
            return None
        from ppplugin.engines.dp.layers import Layers

        return Layers(self._problem, self._frontier, self._moves, self._released)


class _OnDemand(dict[tuple[int, int], list[float]]):
    def __init__(self, look_up: Callable[[int, int], list[float]]) -> None:
        self._look_up = look_up

    def __missing__(self, key: tuple[int, int]) -> list[float]:
        return self.setdefault(key, self._look_up(*key))
