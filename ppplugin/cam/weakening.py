"""Which material a cut leaves hanging on bridges, without setting it loose.

A piece is weakened once more of its edge is cut than is left standing, whatever the width of the
single bridges. As for a freeing cut, any depth counts.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ppplugin.cam.job import Stock
from ppplugin.cam.kerf import CHIP_AREA, SAME_HEIGHT, WEB, Kerf

# A cut is tried alone, and with this many of the earlier cuts that lie next to it.
_GROUP_SIZES = (0, 1, 2, 3, 5, 8, 15)
_MOST_LEVELS = 3
# The last cut counts if its edge of a piece is at least this part of what it leaves standing.
_LEAST_PART = 0.25
# The squared perimeter over the area, above which a cut is a line: about 4 times as long as wide.
_SLENDER = 24
# In mm: how far cuts may be out of line and still part the stock together, and what is touching.
_OUT_OF_LINE, _TOUCHING = 10.0, 0.01
_WIDENINGS = (1.0, 2.5, 6.0, 15.0)  # In mm, on each side.
_COARSENESS = 0.3  # In mm. Rounder outlines only take longer.

_Box = tuple[float, float, float, float]


class WeakPiece(NamedTuple):
    """`share` is how much of its edge is cut. One `at_edge` reaches the edge of the stock."""

    area: BaseGeometry
    share: float
    at_edge: bool


class _Cut(NamedTuple):
    """A kerf in coarse outlines: the least that it takes at its lowest, and the most."""

    lowest: float
    least: BaseGeometry
    widest: BaseGeometry

    @classmethod
    def of(cls, kerf: Kerf) -> "_Cut":
        least, widest = kerf.least(0.0), kerf.widest
        coarse = widest.simplify(_COARSENESS)
        return cls(kerf.lowest, coarse if least is widest else least.simplify(_COARSENESS), coarse)


def weak_pieces(kerfs: Sequence[Kerf], stock: Stock) -> Iterator[list[WeakPiece]]:
    """Yield, for each cut in turn, the pieces that it weakens with those before it."""
    blank = shapely.box(*stock.outline) if stock.outline else None
    cuts = [_Cut.of(each) for each in kerfs]
    stretches: list[_Box] = []
    for index, kerf in enumerate(kerfs):
        pieces: list[WeakPiece] = []
        for rim, opened in _groups(cuts[index], cuts[:index]):
            pieces += _nearly_enclosed(rim, opened, blank)
            if rim.length**2 > _SLENDER * rim.area:
                pieces += _behind_narrow_gaps(rim, opened)
        if blank:
            own = _parting_stretches(kerf, blank, stock.floor)
            pieces += _nearly_parted(own, stretches, blank)
            stretches += own
        yield pieces


def _groups(last: _Cut, earlier: Sequence[_Cut]) -> Iterator[tuple[BaseGeometry, BaseGeometry]]:
    """Yield the cut with a thin rim, and what it opens with more and more of its neighbours."""
    tried: set[tuple[int, ...]] = set()
    for cut, others in _levels(last, earlier):
        nearest, rim = _nearest_first(cut, others), cut.buffer(_TOUCHING, join_style="mitre")
        for group in (nearest[:size] for size in _GROUP_SIZES):
            if (key := tuple(map(id, (cut, *group)))) not in tried and not cut.is_empty:
                tried.add(key)
                yield rim, shapely.union_all([cut, *group])


def _levels(
    last: _Cut, earlier: Sequence[_Cut]
) -> Iterator[tuple[BaseGeometry, list[BaseGeometry]]]:
    """Yield the cut with what is open already: at its own depth, and then at shallower ones.

    A wide or shallow cut can add to an outline, but it can also hide one.
    """
    yield last.least, [each.least for each in earlier if each.lowest <= last.lowest + SAME_HEIGHT]
    covering = shapely.covered_by(last.widest, [each.widest for each in earlier])
    beside = [each for each, covers in zip(earlier, covering, strict=True) if not covers]
    higher = sorted({each.lowest for each in beside if each.lowest > last.lowest})
    for level in dict.fromkeys((last.lowest, *higher[: _MOST_LEVELS - 1], *higher[-1:])):
        yield last.widest, [each.widest for each in beside if each.lowest <= level + SAME_HEIGHT]


def _nearest_first(cut: BaseGeometry, others: Sequence[BaseGeometry]) -> list[BaseGeometry]:
    """Return the other cuts in the order in which a group grows, always across its least gap."""
    boxes = shapely.envelope(others)
    gaps = np.nan_to_num(shapely.distance(cut.envelope, boxes), nan=np.inf)
    is_left = np.ones(len(others), bool)
    group: list[BaseGeometry] = []
    while is_left.any() and len(group) < _GROUP_SIZES[-1]:
        nearest = int(np.where(is_left, gaps, np.inf).argmin())
        # A longer bridge than this leaves the last cut too small a part in any piece.
        if gaps[nearest] > cut.length / _LEAST_PART or not is_left[nearest]:
            break
        group.append(others[nearest])
        is_left[nearest] = False
        gaps = np.fmin(gaps, shapely.distance(boxes[nearest], boxes))
    return group


def _nearly_enclosed(
    rim: BaseGeometry, opened: BaseGeometry, blank: BaseGeometry | None
) -> Iterator[WeakPiece]:
    """Yield the pieces in the convex hull of the cuts that the last one, with this rim, weakens.

    The hull's own edge stands for the bridges. It is also drawn out to each edge and corner of the
    stock, which holds nothing.
    """
    # The hull is shrunk below, and must still reach the edge of the stock then.
    outline = blank.buffer(3 * _COARSENESS, join_style="mitre").bounds if blank else None
    for points in _points_on_edges(opened.bounds, outline):
        hull = shapely.convex_hull(shapely.GeometryCollection([opened, shapely.MultiPoint(points)]))
        # Else slivers along the cuts' outer sides would join the pieces, and count as bridges.
        hull = hull.buffer(-2 * _COARSENESS, join_style="mitre")
        within = hull.intersection(blank) if blank and points else hull
        for piece in shapely.get_parts(within.difference(opened)):
            if piece.area > CHIP_AREA and rim.intersects(piece.exterior):
                standing, free = _uncut_lengths(piece, hull, blank if points else None)
                share = 1 - standing / max(piece.convex_hull.length - free, _TOUCHING)
                if share > 0.5 and piece.exterior.intersection(rim).length > _LEAST_PART * standing:
                    yield WeakPiece(shapely.Polygon(piece.exterior), share, bool(points))


def _behind_narrow_gaps(rim: BaseGeometry, opened: BaseGeometry) -> Iterator[WeakPiece]:
    """Yield the pieces that wider cuts would enclose. The hull misses bridges in a concave edge."""
    beside = opened.buffer(_COARSENESS, 2)
    for widening in _WIDENINGS:
        widened = shapely.get_parts(opened.buffer(widening, 4))
        for core in (shapely.Polygon(ring) for each in widened for ring in each.interiors):
            edge = core.buffer(widening, 4).exterior
            share = edge.intersection(beside).length / edge.length
            if share > 0.5 and rim.dwithin(edge, _COARSENESS):
                piece = core.buffer(widening, join_style="mitre", mitre_limit=2)
                yield WeakPiece(piece, share, at_edge=False)


def _uncut_lengths(
    piece: shapely.Polygon, hull: BaseGeometry, blank: BaseGeometry | None
) -> tuple[float, float]:
    """Return how much of a piece's edge is bridges, and how much is the edge of the stock."""
    inland = piece.exterior.intersection(_shrunk(blank)) if blank else piece.exterior
    return inland.difference(_shrunk(hull)).length, piece.exterior.length - inland.length


def _shrunk(convex: BaseGeometry) -> BaseGeometry:
    return convex.buffer(-_TOUCHING, join_style="mitre")


def _points_on_edges(cuts: _Box, outline: _Box | None) -> Iterator[list[tuple[float, float]]]:
    """Yield no points; and then those that draw the cuts out to each edge or corner nearby."""
    left, front, right, back = cuts
    reach = right - left + back - front
    xs = [x for x in (outline or ())[0::2] if min(abs(x - left), abs(x - right)) < reach]
    ys = [y for y in (outline or ())[1::2] if min(abs(y - front), abs(y - back)) < reach]
    yield []
    yield from ([(x, front), (x, back)] for x in xs)
    yield from ([(left, y), (right, y)] for y in ys)
    yield from ([(x, front), (x, back), (left, y), (right, y), (x, y)] for x, y in product(xs, ys))


def _nearly_parted(
    own: Sequence[_Box], others: Sequence[_Box], blank: BaseGeometry
) -> Iterator[WeakPiece]:
    """Yield the whole stock if the cut, with those in line with it, runs over half way across.

    Either side may be the one that is clamped.
    """
    for stretch, (along, across) in product(own, ((0, 1), (1, 0))):
        (low, high), (start, end) = stretch[across::2], blank.bounds[across::2]
        own_in_line, in_line = (_in_line(stretch, each, across) for each in (own, others))
        width = blank.bounds[along + 2] - blank.bounds[along]
        before, now = _covered(in_line, along), _covered([*own_in_line, *in_line], along)
        has_two_sides = low > start + WEB and high < end - WEB
        if has_two_sides and now > width / 2 and now - before > _LEAST_PART * (width - now):
            yield WeakPiece(blank, now / width, at_edge=True)
            return


def _in_line(stretch: _Box, boxes: Sequence[_Box], across: int) -> list[_Box]:
    """Return the boxes that lie about where the stretch does, on the axis across it."""
    low, high = stretch[across] - _OUT_OF_LINE, stretch[across + 2] + _OUT_OF_LINE
    return [each for each in boxes if each[across] < high and each[across + 2] > low]


def _parting_stretches(kerf: Kerf, blank: BaseGeometry, floor: float) -> list[_Box]:
    """Return a box round each connected stretch of a cut that goes through, or is a line.

    A wide or closed one that leaves a floor is a pocket or its wall, and parts nothing.
    """
    deepest = shapely.get_parts(kerf.least(0.0).intersection(blank))
    through = list(deepest) if kerf.lowest <= floor + WEB else []
    stretches = (*deepest, *shapely.get_parts(kerf.widest.intersection(blank)))
    filled = (shapely.Polygon(each.exterior) for each in stretches if each.area > 0)
    lines = [each for each in filled if each.length**2 > _SLENDER * each.area]
    return [each.bounds for each in (*through, *lines) if each.area > 0]


def _covered(boxes: Sequence[_Box], axis: int) -> float:
    """Return the length that the boxes cover along an axis: 0 for X, and 1 for Y."""
    length, reached = 0.0, -float("inf")
    for start, end in sorted(each[axis::2] for each in boxes):
        length += max(end - max(start, reached), 0.0)
        reached = max(reached, end)
    return length
