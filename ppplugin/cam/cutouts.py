"""Which cuts may free the part, or a slug, from the stock."""

from collections.abc import Iterator, Sequence

import shapely

from ppplugin.cam.gcode import LARGEST_NUMBER
from ppplugin.cam.job import Stock
from ppplugin.cam.sweep import Sweep, short_lines
from ppplugin.cam.toolpath import Trail

WEB = 1.0
"""A cut is widened by this much to see what it frees: a thinner web is not trusted to hold."""

_CHIP_AREA = 1.0
_SIMPLIFIED_BY = 0.1
_MOST_POINTS = 30_000


def freeing_cuts(sweeps: Sequence[Sweep], stock: Stock) -> Iterator[tuple[int, str]]:
    """The cuts that may free something, alone or with the cuts before them, and why.

    Cuts count from half the thickness down, with all their moves: that takes in holding tabs, a
    skin left to snap, and a cut that meets one from the other side. Cuts near the floor are tried
    again on what is really left there, since a deep pocket would hide a cut-out inside it.
    """
    middle, bottom = _Layer(stock), _Layer(stock)
    found: list[Sweep] = []
    for index, sweep in enumerate(sweeps):
        path, why = sweep.path, ""
        if path.lowest > (stock.top + stock.floor) / 2 or not path.cuts:
            continue
        kerf, through = _kerf(path.cuts, sweep.radius), _kerf(path.through, sweep.radius)
        near_floor = path.lowest <= stock.floor + WEB
        if kerf is None or through is None:
            why = "it cuts deep, on a path too intricate to tell whether it frees the part"
        elif middle.is_split_by(kerf) or (near_floor and bottom.is_split_by(kerf)):
            why = "it may cut the part or a slug loose"
        elif any(sweep.touches(earlier, WEB) for earlier in found):
            why = "it cuts deep beside a cut that may free the part"
        elif stock.outline is None and path.mills:
            why = "it cuts deep into stock of unknown outline, and may free the part"
        if why:
            found.append(sweep)
            yield index, why
        if kerf is not None and through is not None:
            middle.remove(kerf)
            bottom.remove(through)


def _kerf(trails: Sequence[Trail], radius: float) -> shapely.Geometry | None:
    """What the tool removes along the trails, widened by `WEB`; None if that is too much work."""
    lines = shapely.simplify(short_lines(trails), _SIMPLIFIED_BY)
    if shapely.count_coordinates(lines) > _MOST_POINTS:
        return None
    return shapely.union_all(shapely.buffer(lines, radius + WEB))


class _Layer:
    """The stock at one height, as the separate openings that have been cut into it."""

    def __init__(self, stock: Stock) -> None:
        # The real blank may be larger than the job's, so each cut is tried on an endless one too.
        far = 10 * LARGEST_NUMBER
        outlines = [(-far, -far, far, far), *filter(None, [stock.outline])]
        self._blanks = [shapely.box(*each) for each in outlines]
        self._openings: list[shapely.Geometry] = []

    def is_split_by(self, kerf: shapely.Geometry) -> bool:
        opened = shapely.union_all([self._openings[each] for each in self._met_by(kerf)])
        pieces = [piece for blank in self._blanks for piece in _without(blank, opened)]
        return any(len(_without(piece, kerf)) > 1 for piece in pieces)

    def remove(self, kerf: shapely.Geometry) -> None:
        met = [self._openings.pop(each) for each in reversed(self._met_by(kerf))]
        self._openings += list(shapely.get_parts(shapely.union_all([kerf, *met])))

    def _met_by(self, kerf: shapely.Geometry) -> list[int]:
        shapely.prepare(kerf)
        return [int(each) for each in shapely.intersects(kerf, self._openings).nonzero()[0]]


def _without(piece: shapely.Geometry, kerf: shapely.Geometry) -> list[shapely.Geometry]:
    parts = shapely.get_parts(shapely.difference(piece, kerf))
    return [part for part in parts if part.area > _CHIP_AREA]
