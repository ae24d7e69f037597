"""How many lots of each kind take each route, and single moves that improve on that."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ppplugin.engines import tuning
from ppplugin.engines.load.kinds import Column, LotKind

HOURS_NOISE = 4e-10
"""Hours that differ by less than this are the same. A document rounds to nine decimals."""


class Allocation:
    """`lots` gives, for each kind, the number of lots on each column. `hours` is by row."""

    def __init__(self, lots: Sequence[Mapping[Column, int]], hours: Sequence[float]) -> None:
        self.lots = [{column: n for column, n in each.items() if n} for each in lots]
        self.hours = hours
        used = [pair for each in self.lots for pair in each.items()]
        self.value = math.fsum(count * column.value for column, count in used)
        terms: list[list[float]] = [[-each] for each in hours]
        for column, count in used:
            for row, taken in column.hours:
                terms[row].append(count * taken)
        self.excess = list(map(math.fsum, terms))
        """For each row, the load less the hours."""
        self.overload = math.fsum(each for each in self.excess if each > HOURS_NOISE)

    def beats(self, other: "Allocation") -> bool:
        """Return whether this has less overload, or as much and less value."""
        if abs(self.overload - other.overload) > HOURS_NOISE:
            return self.overload < other.overload
        return self.value < other.value * (1 - 1e-12)


def rounded(shares: Sequence[Mapping[Column, float]], hours: Sequence[float]) -> Allocation:
    """Return whole numbers of lots. Those that are left over go to the largest fractions."""
    lots = []
    for own in shares:
        whole = {column: max(math.floor(share), 0) for column, share in own.items()}
        left = round(sum(own.values())) - sum(whole.values())
        for column in sorted(own, key=lambda each: whole[each] - own[each])[:left]:
            whole[column] += 1
        lots.append(whole)
    return Allocation(lots, hours)


class _Move(NamedTuple):
    """One lot of a kind goes from one column to another."""

    kind: int
    old: Column
    new: Column


def improved(allocation: Allocation, kinds: Sequence[LotKind]) -> Allocation:
    """Move single lots to other known routes for as long as that helps, the cheapest first.

    A lot also returns to its own best route where that does no harm.
    """
    lots, excess = [dict(each) for each in allocation.lots], list(allocation.excess)

    def price(move: _Move, count: int = 1) -> float | None:
        """Return the extra value for each hour of overload saved; None unless the move helps."""
        relief, extra = _relief(move, count, excess), move.new.value - move.old.value
        if relief > HOURS_NOISE:
            return extra / relief
        margin = 1e-12 * move.old.value
        helps = extra <= margin if move.new is kinds[move.kind].columns[0] else extra < -margin
        return extra if helps and relief >= 0 else None

    for _ in range(tuning.MOST_MOVING_PASSES):
        priced = ((price(move), move) for move in _moves(lots, kinds, excess))
        helpful = sorted(((p, move) for p, move in priced if p is not None), key=lambda e: e[0])
        if not helpful:
            break
        for _, move in helpful:
            own = lots[move.kind]
            # Of very many lots, several move at a time.
            while own[move.old] and price(move, count := 1 + own[move.old] // 100) is not None:
                own[move.old] -= count
                own[move.new] = own.get(move.new, 0) + count
                for row, change in hours_changed(move.old, move.new).items():
                    excess[row] += count * change
    return Allocation(lots, allocation.hours)


def _moves(
    lots: Sequence[Mapping[Column, int]], kinds: Sequence[LotKind], excess: Sequence[float]
) -> Iterator[_Move]:
    """Yield the moves that leave an overloaded machine, or lead to a route that is no dearer."""
    for index, kind in enumerate(kinds):
        for old in (column for column, count in lots[index].items() if count):
            overloads = any(excess[row] > HOURS_NOISE for row, _ in old.hours)
            for new in kind.columns:
                if new is not old and (overloads or new.value <= old.value * (1 + 1e-12)):
                    yield _Move(index, old, new)


def hours_changed(old: Column, new: Column) -> dict[int, float]:
    """Return by how much the load of each row grows when a lot changes its route."""
    changes = dict(new.hours)
    for row, hours in old.hours:
        changes[row] = changes.get(row, 0.0) - hours
    return {row: change for row, change in changes.items() if abs(change) > 1e-12}


def _relief(move: _Move, count: int, excess: Sequence[float]) -> float:
    """Return the hours of overload that this many such moves save."""
    relief = 0.0
    for row, change in hours_changed(move.old, move.new).items():
        before, after = excess[row], excess[row] + count * change
        relief += (before > HOURS_NOISE) * before - (after > HOURS_NOISE) * after
    return relief
