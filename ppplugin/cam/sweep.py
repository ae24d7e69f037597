"""The area that a toolpath sweeps, seen from above."""

from collections.abc import Iterable
from functools import cached_property
from itertools import groupby

import shapely

from ppplugin.cam.toolpath import ARC_TOLERANCE, Point, Toolpath, Trail

_POINTS_A_LINE = 16
_LINES_A_QUERY = 32


class Sweep:
    """A toolpath together with the radius of its tool."""

    def __init__(self, path: Toolpath, radius: float) -> None:
        self.path = path
        self.radius = radius + 2 * ARC_TOLERANCE

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(short_lines([*self.path.cuts, *self.path.rapids]))

    def touches(self, other: "Sweep", margin: float) -> bool:
        """Whether the two areas meet once each is widened by the margin."""
        reach = self.radius + other.radius + 2 * margin
        few, many = sorted((self._tree, other._tree), key=len)
        return any(
            many.query(few.geometries[start : start + _LINES_A_QUERY], "dwithin", reach).size
            for start in range(0, len(few), _LINES_A_QUERY)
        )


def short_lines(trails: Iterable[Trail]) -> list[shapely.LineString]:
    """The trails in pieces, each only once: a long, tangled line is slow to search and to widen."""
    pieces: dict[tuple[Point, ...], None] = {}
    for trail in trails:
        points = [point for point, _ in groupby(trail)]
        if len(points) == 1:
            points.append((points[0][0] + 1e-6, points[0][1]))
        for start in range(0, len(points) - 1, _POINTS_A_LINE):
            pieces[tuple(points[start : start + _POINTS_A_LINE + 1])] = None
    return [shapely.LineString(piece) for piece in pieces]
