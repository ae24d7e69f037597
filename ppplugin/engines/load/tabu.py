"""A tabu search that moves single lots between known routes.

An hour of overload costs a penalty on its machine. The penalties rise while there is too much
overload and fall while there is not, so the search keeps crossing the border of what fits.
"""

import random
from collections.abc import Callable, Sequence

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.load.allocation import HOURS_NOISE, Allocation
from ppplugin.engines.load.kinds import Column

_STEPS_BETWEEN_CALLS = 50


class TabuSearch:
    """Searches from an allocation whose columns are among `columns`, which is by kind.

    A few lots of each kind and route are *movable*. A move takes one of them to one column of its
    kind, and has a line in each of the arrays.
    """

    def __init__(
        self, start: Allocation, columns: Sequence[Sequence[Column]], penalties: Sequence[float]
    ) -> None:
        self._start = start
        self._movable = _movable_lots(start, columns)
        self._targets = [each for kind, _ in self._movable for each in columns[kind]]
        sizes = [len(columns[kind]) for kind, _ in self._movable]
        self._lot = np.repeat(np.arange(len(sizes)), sizes)
        self._first = np.cumsum([0, *sizes])
        pairs = enumerate(self._movable)
        self._taken = [self._first[lot] + columns[kind].index(own) for lot, (kind, own) in pairs]
        self._rows = sorted({row for each in self._targets for row, _ in each.hours})
        # What each move adds to the value, and to the load of each row.
        self._extra = np.array([each.value for each in self._targets])
        self._load = _hours_matrix(self._targets, self._rows)
        for move in self._taken:
            self._take(move)
        self._penalties = np.array(penalties)[self._rows]
        self._best = list(self._taken)

    def _take(self, move: int) -> None:
        """Put a lot on a column, so that its other moves count from there."""
        lot = self._lot[move]
        own = slice(self._first[lot], self._first[lot + 1])
        self._extra[own] -= self._extra[move].copy()
        self._load[own] -= self._load[move].copy()
        self._taken[lot] = move

    def run(self, work: float, seed: int, may_go_on: Callable[[], bool]) -> None:
        """Make as many moves as the work allows. It is counted in cells of the arrays."""
        if not self._load.size:
            return
        chance, usual = random.Random(seed), self._penalties.copy()
        excess = np.array(self._start.excess)[self._rows]
        least_overload, least_value, value = float(np.maximum(excess, 0).sum()), 0.0, 0.0
        free_from = np.zeros(len(self._movable))
        longest_ban = min(tuning.LONGEST_BAN, len(self._movable) // 2)
        steps = min(
            work / (self._load.size + tuning.STEP_WORK), tuning.STEPS_PER_MOVE * len(self._lot)
        )
        for step in range(int(steps)):
            if not step % _STEPS_BETWEEN_CALLS and not may_go_on():
                return
            move = self._best_move(excess, free_from > step)
            value, excess = value + self._extra[move], excess + self._load[move]
            self._take(move)
            free_from[self._lot[move]] = step + 1 + chance.randint(0, longest_ban)
            overload = float(np.maximum(excess, 0).sum())
            is_within = overload <= least_overload + HOURS_NOISE
            if overload < least_overload - HOURS_NOISE or (is_within and value < least_value):
                least_overload, least_value, self._best = overload, value, list(self._taken)
            rise = 1 + tuning.PENALTY_STEP * chance.random()
            self._penalties *= 1 / rise if is_within else np.where(excess > 0, rise, 1 / rise**0.1)
            np.clip(self._penalties, usual / 100, usual * 1000, out=self._penalties)

    def _best_move(self, excess: np.ndarray, is_banned: np.ndarray) -> int:
        """Return the move with the least value and penalty, of those that are allowed."""
        after = self._load + excess
        scores = self._extra + np.einsum(
            "ij,j->i", np.maximum(after, 0, out=after), self._penalties
        )
        scores[is_banned[self._lot]] = np.inf
        scores[self._taken] = np.inf
        return int(scores.argmin())

    def best(self) -> Allocation:
        """Return the best allocation so far."""
        lots = [dict(each) for each in self._start.lots]
        for (kind, old), move in zip(self._movable, self._best, strict=True):
            lots[kind][old] -= 1
            lots[kind][self._targets[move]] = lots[kind].get(self._targets[move], 0) + 1
        return Allocation(lots, self._start.hours)


def _movable_lots(
    start: Allocation, columns: Sequence[Sequence[Column]]
) -> list[tuple[int, Column]]:
    """Return the kind and the column of each lot that may move."""
    return [
        (kind, column)
        for kind, lots in enumerate(start.lots)
        if len(columns[kind]) > 1
        for column, count in lots.items()
        for _ in range(min(count, tuning.MOVABLE_LOTS))
    ]


def _hours_matrix(columns: Sequence[Column], rows: Sequence[int]) -> np.ndarray:
    """Return the hours of each column on each of these machines."""
    matrix, place = np.zeros((len(columns), len(rows))), {row: at for at, row in enumerate(rows)}
    for move, column in enumerate(columns):
        for row, hours in column.hours:
            matrix[move, place[row]] = hours
    return matrix
