"""Which cuts may free a part, or a slug, from the stock.

What lies under a cut is never known: the blank may be thinner than the job says, or have been
machined from below. So a cut that encloses or parts material counts at any depth. That also takes
in holding tabs and a skin left to snap.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import shapely
from shapely.geometry.base import BaseGeometry

from ppplugin.cam.gcode import LARGEST_NUMBER
from ppplugin.cam.job import CamOperation, Job, Stock
from ppplugin.cam.kerf import CHIP_AREA, SAME_HEIGHT, WEB, Kerf
from ppplugin.cam.sweep import Sweep

_FAR = 10 * LARGEST_NUMBER
_EVERYWHERE = shapely.box(-_FAR, -_FAR, _FAR, _FAR)


@dataclass(frozen=True)
class FreeingCut:
    """The operation at `index` may set the material in `area` loose."""

    index: int
    why: str
    area: BaseGeometry


def freeing_cuts(
    operations: Sequence[CamOperation],
    sweeps: Sequence[Sweep],
    kerfs: Mapping[int, Kerf],
    stock: Stock,
    unseen: float,
) -> list[FreeingCut]:
    """Find the cuts that may free something, alone or with the cuts before them.

    `unseen` is how deep the blank may have been milled in places that are not known.
    """
    found: list[FreeingCut] = []
    blank, milled = _Blank(stock), 0.0
    for index, (operation, sweep) in enumerate(zip(operations, sweeps, strict=True)):
        if index in kerfs:
            beside = [e.area for e in found if _may_finish(sweep, sweeps[e.index], stock)]
            why, areas = blank.cut(kerfs[index])
            if why := why or _why_with_others(sweep, bool(beside), stock, unseen):
                found.append(FreeingCut(index, why, shapely.union_all([*areas, *beside])))
        milled = max(milled, _milled_depth(operation, sweep, stock))
        if _hides_earlier_cuts(operation, sweep):
            unseen = max(unseen, milled)
    return found


def _why_with_others(cut: Sweep, finishes_another: bool, stock: Stock, unseen: float) -> str:
    """Say why a cut that encloses nothing may still free the part, if it may."""
    if finishes_another:
        return "it cuts deep beside a cut that may free the part"
    if cut.path.mills and unseen and cut.path.lowest - unseen <= stock.floor + WEB:
        return "it may free the part by meeting a cut of another job or clamping"
    return ""


def _hides_earlier_cuts(operation: CamOperation, sweep: Sweep) -> bool:
    """Say whether it is unknown after this operation where the blank has been milled.

    Its own path may be in doubt, and at a stop the operator may turn the blank over.
    """
    path = sweep.path
    return bool(operation.stale or path.stops or (path.doubt and path.cuts))


def milled_depth(job: Job, sweeps: Sequence[Sweep]) -> float:
    """Return how far the job may mill below the top of its stock."""
    pairs = zip(job.operations, sweeps, strict=True)
    return max((_milled_depth(*each, job.stock) for each in pairs), default=0.0)


def may_share_blank(job: Job, other: Job) -> bool:
    """Return whether two jobs may machine the same blank.

    They are taken to be on different blanks only if both their models and their sizes differ.
    """
    sizes = [each.stock and each.stock.sizes for each in (job, other)]
    if job.models & other.models or not sizes[0] or not sizes[1]:
        return True
    return all(max(pair) <= 2 * min(pair) for pair in zip(sizes[0][1:], sizes[1][1:], strict=True))


def _milled_depth(operation: CamOperation, sweep: Sweep, stock: Stock | None) -> float:
    if operation.stale or (sweep.path.mills and stock is None):
        return math.inf
    return max(stock.top - sweep.path.lowest, 0.0) if stock and sweep.path.mills else 0.0


def _may_finish(cut: Sweep, earlier: Sweep, stock: Stock) -> bool:
    """Say whether a cut is deep and near enough to take the tabs or skin left by an earlier one."""
    own, other = cut.path.lowest, earlier.path.lowest
    is_deep = max(own, other) <= stock.middle or (cut.path.mills and own <= other + SAME_HEIGHT)
    return is_deep and cut.touches(earlier, WEB)


def _loose(
    islands: Sequence[BaseGeometry], splits: Sequence[Sequence[BaseGeometry]]
) -> list[BaseGeometry]:
    """Return the areas that may come loose, with their holes filled in."""
    # An outline leaves the rest of the sheet clamped. After a parting cut, either side may be.
    clamped = 1 if islands else 0
    offcuts = [each for pieces in splits for each in pieces[clamped:]]
    return [shapely.Polygon(shapely.get_exterior_ring(each)) for each in (*islands, *offcuts)]


class _Blank:
    """The stock, and the kerfs that have been cut into it."""

    def __init__(self, stock: Stock) -> None:
        self._stock = stock
        self._outline = shapely.box(*stock.outline) if stock.outline else None
        self._kerfs: list[Kerf] = []
        self._areas: list[BaseGeometry] = []
        self._meets: list[list[int]] = []

    def cut(self, kerf: Kerf) -> tuple[str, list[BaseGeometry]]:
        """Add a kerf. Returns why it may free something, if it may, and the pieces."""
        shapely.prepare(kerf.widest)
        met = [int(each) for each in shapely.intersects(kerf.widest, self._areas).nonzero()[0]]
        verdict = self._judge(kerf, met)
        for each in met:
            self._meets[each].append(len(self._kerfs))
        self._kerfs.append(kerf)
        self._areas.append(kerf.widest)
        self._meets.append(met)
        return verdict

    def _judge(self, kerf: Kerf, met: Sequence[int]) -> tuple[str, list[BaseGeometry]]:
        """Say why a kerf may free something, with the kerfs that it meets, and what it frees."""
        deep = kerf.lowest <= self._stock.middle
        if kerf.intricate:
            why = "its path is too intricate to tell whether it frees the part"
            return why, [_EVERYWHERE if deep else kerf.widest]
        islands, splits = self._pieces(kerf, met)
        if islands or splits:
            return "it may cut the part or a slug loose", _loose(islands, splits if deep else [])
        if deep and kerf.mills and self._outline is None:
            why = "it cuts deep into stock of unknown outline, and may free the part"
            return why, [_EVERYWHERE]
        return "", []

    def _pieces(
        self, kerf: Kerf, met: Sequence[int]
    ) -> tuple[list[BaseGeometry], list[list[BaseGeometry]]]:
        """Find the islands that a kerf encloses, and the pieces into which it parts the stock."""
        islands: list[BaseGeometry] = []
        splits: list[list[BaseGeometry]] = []
        for opened, cut in self._sections(kerf, met):
            # The real blank may be larger than the job's, so each cut is tried on an endless one.
            for pieces in _splits(_EVERYWHERE, opened, cut):
                islands += [each for each in pieces if each.bounds[0] > -_FAR]
            if self._outline and not self._outline.contains_properly(opened.union(cut)):
                splits += _splits(self._outline, opened, cut)
        return islands, splits

    def _sections(
        self, kerf: Kerf, met: Sequence[int]
    ) -> Iterator[tuple[BaseGeometry, BaseGeometry]]:
        """Yield what is cut away and what the kerf takes, in each view that may show a split.

        A wide or shallow cut can close an outline, but it can also hide one that lies inside it.
        So the kerf is tried at its own depth on the least that the cuts take, and then at the
        depth of each shallower cut on the most.
        """
        opened = next(self._openings(kerf, met, lambda each: each.least(0.0)))
        least = {id(cut): cut for cut in map(kerf.least, (0.0, WEB, math.inf))}
        yield from ((opened, cut) for cut in least.values())
        # Where one cut covers the whole kerf, as facing does, there is nothing to split.
        covered = (
            e.lowest for e in map(self._kerfs.__getitem__, met) if e.widest.covers(kerf.widest)
        )
        for opened in self._openings(kerf, met, lambda e: e.widest, min(covered, default=math.inf)):
            yield opened, kerf.widest

    def _openings(
        self,
        kerf: Kerf,
        met: Sequence[int],
        area: Callable[[Kerf], BaseGeometry],
        ceiling: float = math.inf,
    ) -> Iterator[BaseGeometry]:
        """Yield the area of the earlier kerfs that join this one, at rising heights."""
        waiting = sorted((self._kerfs[each].lowest, each) for each in met)
        seen, height = set(met), kerf.lowest
        joined: list[BaseGeometry] = []
        while height < ceiling:
            while waiting and waiting[0][0] <= height + SAME_HEIGHT:
                _, index = heapq.heappop(waiting)
                joined.append(area(self._kerfs[index]))
                for each in set(self._meets[index]) - seen:
                    seen.add(each)
                    heapq.heappush(waiting, (self._kerfs[each].lowest, each))
            joined = [shapely.union_all(joined)]
            yield joined[0]
            height = waiting[0][0] if waiting else math.inf


def _splits(
    blank: BaseGeometry, opened: BaseGeometry, cut: BaseGeometry
) -> list[list[BaseGeometry]]:
    """List the pieces into which a cut divides each piece of the blank, the largest first."""
    divided = [_without(piece, cut) for piece in _without(blank, opened) if piece.intersects(cut)]
    return [sorted(pieces, key=lambda each: -each.area) for pieces in divided if pieces[1:]]


def _without(piece: BaseGeometry, cut: BaseGeometry) -> list[BaseGeometry]:
    parts = shapely.get_parts(shapely.difference(piece, cut))
    return [part for part in parts if part.area > CHIP_AREA]
