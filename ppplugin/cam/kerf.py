"""The material that a toolpath removes, seen from above."""

import math
from collections.abc import Sequence
from itertools import pairwise

import shapely
from shapely.geometry.base import BaseGeometry

from ppplugin.cam.job import CamOperation, Stock
from ppplugin.cam.sweep import Sweep, short_lines
from ppplugin.cam.toolpath import ARC_TOLERANCE, Point, Trail

WEB = 1.0
"""A kerf is widened by this much: a thinner web is not trusted to hold."""

SAME_HEIGHT = 0.01

CHIP_AREA = 1.0
"""A piece of at most this many square millimetres is no piece."""

_SIMPLIFIED_BY = 0.1
_MOST_POINTS = 30_000
_MOST_MOVES = 500_000


class Kerf:
    """`widest` is all that the tool may take; for an `intricate` path, a box round it.

    Heights below the stock's floor count as the floor.
    """

    def __init__(self, sweep: Sweep, tip: float | None, floor: float) -> None:
        path = sweep.path
        self.lowest, self.mills = max(path.lowest, floor), path.mills
        self._narrow = (
            sweep.radius if tip is None else min(tip / 2 + 2 * ARC_TOLERANCE, sweep.radius)
        )
        self._moves: dict[tuple[Point, Point], float] = {}
        self._areas: dict[tuple[int, float], BaseGeometry | None] = {}
        moves = (move for trail in path.cuts for move in pairwise(trail))
        for move, height in zip(moves, path.heights, strict=True):
            self._moves[move] = min(height, self._moves.get(move, math.inf))
            if len(self._moves) > _MOST_MOVES:
                self._moves = {}
                break
        area = self._area(math.inf, sweep.radius) if self._moves else None
        self.intricate = area is None
        self.widest = shapely.box(*sweep.bounds).buffer(WEB) if area is None else area

    def least(self, rise: float) -> BaseGeometry:
        """Return the area that the tool's narrowest part cuts within `rise` of its lowest point."""
        height = self.lowest + rise + SAME_HEIGHT
        area = None if self.intricate else self._area(height, self._narrow)
        return shapely.Polygon() if area is None else area

    def _area(self, height: float, radius: float) -> BaseGeometry | None:
        """Return the area of the moves up to this height, or None if there are too many points."""
        moves = [move for move, at in self._moves.items() if at <= height]
        key = len(moves), radius
        if key not in self._areas:
            trails: list[Trail] = []
            for start, end in moves:
                if not trails or trails[-1][-1] != start:
                    trails.append([start])
                trails[-1].append(end)
            lines = shapely.simplify(short_lines(trails), _SIMPLIFIED_BY)
            self._areas[key] = None
            if shapely.count_coordinates(lines) <= _MOST_POINTS:
                self._areas[key] = shapely.union_all(shapely.buffer(lines, radius + WEB))
        return self._areas[key]


def kerfs_of(
    operations: Sequence[CamOperation], sweeps: Sequence[Sweep], stock: Stock
) -> dict[int, Kerf]:
    """Return the kerf of each operation that cuts the stock, by the operation's position."""
    return {
        index: Kerf(sweep, operation.cutter.tip if operation.cutter else None, stock.floor)
        for index, (operation, sweep) in enumerate(zip(operations, sweeps, strict=True))
        if sweep.path.cuts and sweep.path.lowest <= stock.top
    }
