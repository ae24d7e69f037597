"""The areas that toolpaths sweep, seen from above: which may touch, and which cut pieces off."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import groupby

import shapely

from ppplugin.cam.gcode import LARGEST_NUMBER
from ppplugin.cam.job import Stock
from ppplugin.cam.toolpath import ARC_TOLERANCE, Point, Toolpath, Trail

WEB = 1.0
"""A cut is widened by this much to see what it frees: a thinner web is not trusted to hold."""

_CHIP_AREA = 1.0
_POINTS_A_PIECE = 16


class Sweep:
    """A toolpath together with the radius of its tool."""

    def __init__(self, path: Toolpath, radius: float) -> None:
        self.path = path
        self.radius = radius + 2 * ARC_TOLERANCE

    @cached_property
    def _lines(self) -> shapely.MultiLineString:
        lines = shapely.MultiLineString(_pieces([*self.path.cuts, *self.path.rapids]))
        shapely.prepare(lines)
        return lines

    def touches(self, other: "Sweep", margin: float) -> bool:
        """Whether the two areas meet once each is widened by the margin."""
        reach = self.radius + other.radius + 2 * margin
        return bool(shapely.dwithin(self._lines, other._lines, reach))

    def kerf(self, trails: Iterable[Trail]) -> shapely.Geometry:
        """What the tool removes along these trails, widened by `WEB`."""
        lines = [shapely.LineString(piece) for piece in _pieces(trails)]
        return shapely.union_all(shapely.buffer(lines, self.radius + WEB))


class _Blank:
    """The pieces that are left of the stock at one height."""

    def __init__(self, stock: Stock) -> None:
        # The real blank may be larger than the job's, so each cut is tried on an endless one too.
        far = 10 * LARGEST_NUMBER
        outlines = [(-far, -far, far, far), *filter(None, [stock.outline])]
        self._pieces: list[shapely.Geometry] = [shapely.box(*each) for each in outlines]

    def is_split_by(self, kerf: shapely.Geometry) -> bool:
        return any(len(_without(piece, kerf)) > 1 for piece in self._pieces)

    def remove(self, kerf: shapely.Geometry) -> None:
        self._pieces = [part for piece in self._pieces for part in _without(piece, kerf)]


def freeing_cuts(sweeps: Sequence[Sweep], stock: Stock) -> Iterator[tuple[int, str]]:
    """The cuts that may free the part or a slug, alone or with the cuts before them, and why.

    Cuts count from half the thickness down, with all their moves: that takes in holding tabs, a
    skin left to snap, and a cut that meets one from the other side. Cuts near the floor are tried
    again on what is really left there, since a deep pocket would hide a cut-out inside it.
    """
    middle, bottom = _Blank(stock), _Blank(stock)
    found: list[Sweep] = []
    for index, sweep in enumerate(sweeps):
        path = sweep.path
        if path.lowest > (stock.top + stock.floor) / 2 or not path.cuts:
            continue
        kerf, why = sweep.kerf(path.cuts), ""
        near_floor = path.lowest <= stock.floor + WEB
        if middle.is_split_by(kerf) or (near_floor and bottom.is_split_by(kerf)):
            why = "it may cut the part or a slug loose"
        elif any(sweep.touches(earlier, WEB) for earlier in found):
            why = "it cuts deep beside a cut that may free the part"
        elif stock.outline is None and path.mills:
            why = "it cuts deep into stock of unknown outline, and may free the part"
        middle.remove(kerf)
        bottom.remove(sweep.kerf(path.through))
        if why:
            found.append(sweep)
            yield index, why


def _without(piece: shapely.Geometry, kerf: shapely.Geometry) -> list[shapely.Geometry]:
    parts = shapely.get_parts(shapely.difference(piece, kerf))
    return [part for part in parts if part.area > _CHIP_AREA]


def _pieces(trails: Iterable[Trail]) -> list[tuple[Point, ...]]:
    """The trails as short lines, each only once: a long, tangled line is slow to widen."""
    pieces: dict[tuple[Point, ...], None] = {}
    for trail in trails:
        points = [point for point, _ in groupby(trail)]
        if len(points) == 1:
            points.append((points[0][0] + 1e-6, points[0][1]))
        for start in range(0, len(points) - 1, _POINTS_A_PIECE):
            pieces[tuple(points[start : start + _POINTS_A_PIECE + 1])] = None
    return list(pieces)
