"""The area that a toolpath sweeps, seen from above."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby

import shapely
from shapely.geometry.base import BaseGeometry

from ppplugin.cam.job import Job
from ppplugin.cam.toolpath import ARC_TOLERANCE, Point, Toolpath, Trail, follow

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

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, front, right and back of the area; NaN if there is none."""
        lines = self._tree.geometries
        left, front, right, back = map(float, shapely.total_bounds(lines if len(lines) else None))
        return left - self.radius, front - self.radius, right + self.radius, back + self.radius

    def _is_near(self, box: Sequence[float], gap: float) -> bool:
        left, front, right, back = self.bounds
        return all(e <= gap for e in (left - box[2], front - box[3], box[0] - right, box[1] - back))

    def enters(self, area: BaseGeometry, margin: float) -> bool:
        """Return whether the tool comes within the margin of the area."""
        return bool(self._tree.query(area, "dwithin", self.radius + margin).size)

    def runs_over(self, area: BaseGeometry) -> bool:
        """Return whether the tool's centre passes over the area, and not just along its edge."""
        return bool(self._tree.query(area, "intersects").size)

    def touches(self, other: "Sweep", margin: float) -> bool:
        """Return whether the two areas meet once each is widened by the margin."""
        if not self._is_near(other.bounds, 2 * margin):
            return False
        reach = self.radius + other.radius + 2 * margin
        few, many = sorted((self._tree, other._tree), key=len)
        return any(
            many.query(few.geometries[start : start + _LINES_A_QUERY], "dwithin", reach).size
            for start in range(0, len(few), _LINES_A_QUERY)
        )


def sweeps_of(job: Job) -> list[Sweep]:
    """Return the sweep of each operation."""
    return [
        Sweep(follow(each.gcode, job.stock, each.cutter.rapid), each.cutter.diameter / 2)
        if each.cutter
        else Sweep(follow(each.gcode, job.stock), 0.0)
        for each in job.operations
    ]


def short_lines(trails: Iterable[Trail]) -> list[shapely.LineString]:
    """Cut the trails into short lines, without repeats.

    Long lines are slow to search and to widen.
    """
    pieces: dict[tuple[Point, ...], None] = {}
    for trail in trails:
        points = [point for point, _ in groupby(trail)]
        if len(points) == 1:
            points.append((points[0][0] + 1e-6, points[0][1]))
        for start in range(0, len(points) - 1, _POINTS_A_LINE):
            pieces[tuple(points[start : start + _POINTS_A_LINE + 1])] = None
    return [shapely.LineString(piece) for piece in pieces]
