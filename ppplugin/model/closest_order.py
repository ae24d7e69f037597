"""Of the orders on one machine with equally few changeovers, finds the closest to a given one.

Two orders are as far apart as the number of pairs of steps that they have the other way round.
Steps are numbered in the given order, and a set of them is a bit mask. A *way* is a tool and a
setup, and a *run* is a stretch of steps in one way.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple, TypeAlias

from ppplugin.model.graph import bits, predecessor_masks
from ppplugin.model.network import Network
from ppplugin.model.routing import Assignment

_Way: TypeAlias = tuple[str | None, str | None]

# Past these, the order is close, but perhaps not the closest.
_MOST_ENDINGS, _WORK = 64, 400_000


class _Start(NamedTuple):
    """The beginning of an order. Its last `step`, in this `way`, follows the `shorter` one."""

    swapped: int
    done: int
    runs_left: int
    step: int = -1
    way: _Way | None = None
    shorter: "_Start | None" = None


def swapped_pairs(steps: Sequence[Assignment], given: Sequence[Assignment]) -> int:
    """Return how many pairs of steps stand the other way round than in the given order."""
    rank = {step.operation: index for index, step in enumerate(given)}
    swapped = done = 0
    for index in (rank[each.operation] for each in steps):
        swapped, done = swapped + (done >> index).bit_count(), done | 1 << index
    return swapped


class ClosestOrder:
    """A beam search that takes a step only if the rest still fits into the runs that are left."""

    def __init__(self, network: Network, given: Sequence[Assignment]) -> None:
        self._given = given
        rank = {step.operation: index for index, step in enumerate(given)}
        ranks = [rank[each.id] for each in network.operations]
        self._before, self._after = [0] * len(given), [0] * len(given)
        self._steps_in: dict[_Way, int] = {}
        masks = predecessor_masks(network)
        for index, operation, mask in zip(ranks, network.operations, masks, strict=True):
            for earlier in (ranks[each] for each in bits(mask)):
                self._before[index] |= 1 << earlier
                self._after[earlier] |= 1 << index
            for way in (way for option in operation.options for way in option.ways()):
                self._steps_in[way] = self._steps_in.get(way, 0) | 1 << index
        self._all = (1 << len(given)) - 1

    def as_good_as(self, best: Sequence[Assignment]) -> list[Assignment]:
        """Return the closest order that has no more runs than this one."""
        endings = self._endings(best)
        width = max(_WORK // len(best) ** 2, 1)
        starts = [_Start(0, 0, len(endings) - 1)]
        for _ in best:
            longer = (e for start in starts for e in islice(self._longer(start, endings), width))
            closest: dict[object, _Start] = {}
            for each in sorted(longer, key=lambda each: each.swapped):
                closest.setdefault((each.done, each.way, each.runs_left), each)
            starts = list(closest.values())[:width]
        return list(self._steps_back(starts[0]))[::-1]

    def _endings(self, best: Sequence[Assignment]) -> list[list[int]]:
        """List for each number of runs the largest sets of steps that can end an order.

        The best order's own endings are always among them, so that some order is found.
        """
        own = [way for way, _ in groupby((step.tool, step.setup) for step in reversed(best))]
        endings, of_best = [[0]], 0
        for way in own:
            of_best = self._with_run_before(of_best, way)
            found = {self._with_run_before(e, each) for e in endings[-1] for each in self._steps_in}
            largest = sorted(found, key=lambda each: (-each.bit_count(), each))
            endings.append([of_best, *largest[:_MOST_ENDINGS]])
        return endings

    def _with_run_before(self, ending: int, way: _Way) -> int:
        """Return an ending, with all the steps that one run in this way can put before it."""
        for step in reversed(list(bits(self._steps_in[way] & ~ending))):
            if not self._after[step] & ~ending:
                ending |= 1 << step
        return ending

    def _longer(self, start: _Start, endings: Sequence[Sequence[int]]) -> Iterator[_Start]:
        """Yield the start with each step that may follow it, the earliest first."""
        left = self._all & ~start.done
        runs_left = {way: start.runs_left - (way != start.way) for way in self._steps_in}
        fitting = {
            way: runs
            for way, runs in runs_left.items()
            if runs >= 0 and self._fits(self._left_after_run(left, way), endings[runs])
        }
        for step in (each for each in bits(left) if not self._before[each] & left):
            swapped = start.swapped + (left & (1 << step) - 1).bit_count()
            for way in (each for each in fitting if self._steps_in[each] >> step & 1):
                yield _Start(swapped, start.done | 1 << step, fitting[way], step, way, start)

    def _left_after_run(self, left: int, way: _Way) -> int:
        """Return the steps that are left once a run in this way has done all that it can."""
        for step in bits(self._steps_in[way] & left):
            if not self._before[step] & left:
                left &= ~(1 << step)
        return left

    @staticmethod
    def _fits(left: int, endings: Sequence[int]) -> bool:
        return any(not left & ~each for each in endings)

    def _steps_back(self, start: _Start) -> Iterator[Assignment]:
        """Yield the steps of a start, from the last to the first."""
        while start.shorter and start.way:
            given = self._given[start.step]
            yield Assignment(given.operation, given.machine, *start.way)
            start = start.shorter
