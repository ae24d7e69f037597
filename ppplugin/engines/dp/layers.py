"""Values the states of the plain DP with numpy, by the same recurrence as `plain._Rests`."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ppplugin.engines.dp.frontier import Frontier
from ppplugin.engines.problem import Problem

_Indices = NDArray[np.intp]


class _Layer(NamedTuple):
    """The states with equally much open work, which no move leads between.

    Each entry of `row`, `mode` and `onward` is one move in one mode: its state within the layer,
    the mode's number, and the cell of the values that it leads to.
    """

    states: slice
    row: _Indices
    mode: _Indices
    onward: _Indices
    held: _Indices
    released: _Indices
    ends: _Indices


def _numbered(keys: Iterable[Hashable]) -> _Indices:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(each, len(numbers)) for each in keys], np.intp)


class Layers:
    """The states of one programme, laid out so that they can be valued again with other figures.

    The table of values has a row for each state. It has a column for each way (a machine, tool and
    setup) in which the last step may have been done.
    """

    def __init__(
        self,
        problem: Problem,
        frontier: Frontier,
        moves: Mapping[int, Sequence[tuple[int, int]]],
        released: Mapping[int, int],
    ) -> None:
        modes = [mode for each in problem.modes for mode in each]
        ways = list(dict.fromkeys(mode[1:4] for mode in modes))
        self._way = _numbered(mode[1:4] for mode in modes)
        self._machine = np.array([machine for machine, _, _ in ways], np.intp)
        self._tool = _numbered((machine, tool) for machine, tool, _ in ways)
        self._clamping = _numbered((machine, setup) for machine, _, setup in ways)
        self._mode_counts = np.array([len(each) for each in problem.modes], np.intp)
        self._first_mode = np.concatenate([[0], np.cumsum(self._mode_counts)])

        work = (1 << frontier.size) - 1
        states = sorted(moves, key=lambda state: (state & work).bit_count())
        self._number = {state: index for index, state in enumerate(states)}
        groups = groupby(states, lambda state: (state & work).bit_count())
        self._layers = [self._layer(list(own), frontier, moves, released) for _, own in groups]

    def _layer(
        self,
        states: Sequence[int],
        frontier: Frontier,
        moves: Mapping[int, Sequence[tuple[int, int]]],
        released: Mapping[int, int],
    ) -> _Layer:
        """Lay out the moves from these states, once for each mode of their operations."""
        work, number = (1 << frontier.size) - 1, self._number
        arcs = [
            (n, op, number[left]) for n, state in enumerate(states) for op, left in moves[state]
        ]
        row, operation, left = np.array(arcs, np.intp).reshape(-1, 3).T
        many = self._mode_counts[operation]
        offsets = self._first_mode[operation] - (np.cumsum(many) - many)
        mode = np.arange(many.sum()) + offsets.repeat(many)
        held = [n for n, state in enumerate(states) if state > work]
        return _Layer(
            slice(number[states[0]], number[states[-1]] + 1),
            row.repeat(many),
            mode,
            left.repeat(many) * len(self._machine) + self._way[mode],
            np.array(held, np.intp),
            # The last row of the values stays infinite.
            np.array([number.get(released.get(states[n], -1), -1) for n in held], np.intp),
            np.flatnonzero([frontier.may_end(state & work) for state in states]),
        )

    def to_go(self, problem: Problem) -> Callable[[int, int], list[float]]:
        """Value every state, and return a function that looks the values up.

        It takes a state and the operation that led to it. For each mode of that operation, it gives
        the mode's value plus that of the best way to finish.
        """
        own = np.array([mode.value for each in problem.modes for mode in each])
        machine, tool, clamping = self._machine, self._tool, self._clamping
        tool_change = np.array(problem.tool_change)[machine]
        setup_change = np.array(problem.setup_change)[machine]
        move = np.array(problem.transfer) + np.array(problem.arrival)
        values = np.full((len(self._number) + 1, len(machine)), np.inf)

        def least(layer: _Layer, onward: NDArray[np.float64], key: _Indices) -> NDArray[np.float64]:
            """Return for each state and key the best value among the next steps with that key."""
            width = int(key.max()) + 1
            table = np.full((layer.states.stop - layer.states.start) * width, np.inf)
            np.minimum.at(table, layer.row * width + key[self._way][layer.mode], onward)
            return table.reshape(-1, width)

        for layer in self._layers:
            onward = own[layer.mode] + values.ravel()[layer.onward]
            same = least(layer, onward, np.arange(len(machine)))
            clamped = np.minimum(same, least(layer, onward, clamping)[:, clamping] + tool_change)
            best = np.minimum(clamped, least(layer, onward, tool)[:, tool] + setup_change)
            anywhere = (least(layer, onward, machine)[:, None, :] + move).min(axis=2)
            np.minimum(best, anywhere[:, machine], out=best)
            best[layer.held] = np.minimum(clamped[layer.held], values[layer.released])
            best[layer.ends] = 0.0
            values[layer.states] = best

        def look_up(state: int, operation: int) -> list[float]:
            modes = slice(*self._first_mode[operation : operation + 2])
            return list(map(float, own[modes] + values[self._number[state], self._way[modes]]))

        return look_up
