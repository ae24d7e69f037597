"""Which operations of a CAM job must keep their order. When in doubt, they do."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, groupby

import shapely

from ppplugin.cam.barriers import Barrier, barriers
from ppplugin.cam.cutouts import FreeingCut, freeing_cuts
from ppplugin.cam.job import CamOperation, Job, Stock
from ppplugin.cam.kerf import SAME_HEIGHT, kerfs_of
from ppplugin.cam.sweep import Sweep, sweeps_of
from ppplugin.cam.weakening import WeakPiece, weak_pieces
from ppplugin.model.network import Pair

DEFAULT_MARGIN = 1.0
# A piece with this much of its edge cut is as good as cut out.
_CUT_OUT_SHARE = 0.8


@dataclass(frozen=True)
class Wait:
    """One operation's place: behind all of `earlier`, and ahead of all of `later`."""

    why: str
    earlier: tuple[str, ...]
    later: tuple[str, ...] = ()

    def pairs(self, operation: str) -> list[Pair]:
        """Return the pairs that hold an operation behind `earlier` and ahead of `later`."""
        return [(e, operation) for e in self.earlier] + [(operation, e) for e in self.later]


@dataclass(frozen=True)
class Precedence:
    """What holds a job's order, by the ids of its operations.

    `touching` are the pairs whose swept areas may touch. `frees` are the cuts that may free
    something, `weakens` those that leave earlier work hanging on bridges, and `rests` the
    operations that machine what others leave. `cut_out_before` gives, for a cut-out, the work on
    its part that the programmer has put behind it.
    """

    job: Job
    causes: tuple[Barrier, ...]
    touching: tuple[Pair, ...]
    frees: Mapping[str, Wait]
    weakens: Mapping[str, Wait]
    rests: Mapping[str, Wait]
    cut_out_before: Mapping[str, tuple[str, ...]]
    seconds: Mapping[str, float]
    without_feed: tuple[str, ...]

    @property
    def barriers(self) -> dict[str, str]:
        """The operations that nothing moves across, each with its most telling reason."""
        return {self.job.operations[each.index].id: each.why for each in reversed(self.causes)}

    @property
    def overlaps(self) -> tuple[Pair, ...]:
        """The pairs that touch, and have no barrier between them."""
        stretch = {each: place for place, run in enumerate(self.stretches()) for each in run}
        return tuple(pair for pair in self.touching if stretch[pair[0]] == stretch[pair[1]])

    def stretches(self) -> list[list[str]]:
        """Cut the job into stretches of operations, in which each barrier stands alone."""
        ids, alone = (operation.id for operation in self.job.operations), self.barriers
        return [list(run) for _, run in groupby(ids, lambda each: each if each in alone else None)]

    def pairs(self) -> list[Pair]:
        """Return the pairs that keep their order because of a rule other than a barrier."""
        waits = (*self.frees.items(), *self.weakens.items(), *self.rests.items())
        return [*self.touching, *(pair for name, wait in waits for pair in wait.pairs(name))]


def derive(
    job: Job, margin: float = DEFAULT_MARGIN, fixed: Collection[str] = (), unseen: float = 0.0
) -> Precedence:
    """Work out what holds the job's order.

    `fixed` names the user's own barriers. `unseen` is how deep other jobs mill the same blank.
    """
    sweeps = sweeps_of(job)
    swept = {operation.id: sweep for operation, sweep in zip(job.operations, sweeps, strict=True)}
    touching = tuple(
        (first, second)
        for first, second in combinations(swept, 2)
        if swept[first].touches(swept[second], margin)
    )
    held = Precedence(
        job=job,
        causes=tuple(barriers(job, [sweep.path for sweep in sweeps], fixed)),
        touching=touching,
        frees={},
        weakens={},
        rests={},
        cut_out_before={},
        seconds={name: sweep.path.seconds for name, sweep in swept.items()},
        without_feed=tuple(name for name, sweep in swept.items() if sweep.path.borrows_feed),
    )
    return _with_stock(held, job.stock, swept, margin, unseen) if job.stock else held


def _with_stock(
    held: Precedence, stock: Stock, swept: Mapping[str, Sweep], margin: float, unseen: float
) -> Precedence:
    """Add the rules that need the stock: cuts that free or weaken a part, and rest machining."""
    job, ids, sweeps = held.job, list(swept), list(swept.values())
    kerfs = kerfs_of(job.operations, sweeps, stock)
    cuts = freeing_cuts(job.operations, sweeps, kerfs, stock, unseen)
    frees = {ids[cut.index]: _around(cut, swept, margin) for cut in cuts}
    pieces = weak_pieces(list(kerfs.values()), stock)
    weakened = {ids[index]: own for index, own in zip(kerfs, pieces, strict=False) if own}
    return replace(
        held,
        frees=frees,
        weakens={n: wait for n, wait in _weakens(weakened, swept, held.touching) if n not in frees},
        rests=dict(_rests(job, stock, swept, held.touching)),
        cut_out_before=dict(_cut_out_before(weakened, swept, held.touching, stock)),
    )


def _around(cut: FreeingCut, swept: Mapping[str, Sweep], margin: float) -> Wait:
    """Hold all earlier work ahead of a freeing cut, and later work on the freed area behind it."""
    ids = list(swept)
    later = (each for each in ids[cut.index + 1 :] if swept[each].enters(cut.area, margin))
    return Wait(cut.why, tuple(ids[: cut.index]), tuple(later))


def _weakens(
    weakened: Mapping[str, Sequence[WeakPiece]],
    swept: Mapping[str, Sweep],
    touching: Sequence[Pair],
) -> Iterator[tuple[str, Wait]]:
    """Earlier work on a piece stays ahead of the cut that weakens it."""
    ids, held = list(swept), set(touching)
    for name, pieces in weakened.items():
        earlier = [each for each in ids[: ids.index(name)] if (each, name) not in held]
        if work := _work_on(pieces, earlier, swept):
            yield name, Wait("it leaves the part hanging on bridges", work)


def _cut_out_before(
    weakened: Mapping[str, Sequence[WeakPiece]],
    swept: Mapping[str, Sweep],
    touching: Sequence[Pair],
    stock: Stock,
) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield each deep cut-out with the later work on its part. Work along the cut is usual."""
    ids, along = list(swept), set(touching)
    for name, pieces in weakened.items():
        if swept[name].path.mills and swept[name].path.lowest <= stock.middle:
            parts = [each for each in pieces if each.share > _CUT_OUT_SHARE and not each.at_edge]
            later = [each for each in ids[ids.index(name) + 1 :] if (name, each) not in along]
            if work := _work_on(parts, later, swept):
                yield name, work


def _work_on(
    pieces: Sequence[WeakPiece], operations: Sequence[str], swept: Mapping[str, Sweep]
) -> tuple[str, ...]:
    """Return those of the operations that work on one of the pieces."""
    area = shapely.union_all([each.area for each in pieces])
    return tuple(each for each in operations if pieces and swept[each].runs_over(area))


def _rests(
    job: Job, stock: Stock, swept: Mapping[str, Sweep], touching: Sequence[Pair]
) -> Iterator[tuple[str, Wait]]:
    """Rest machining takes its region, less what earlier cuts have cleared at each step's depth.

    The region is not stored. It lies within the operation's own path and the cuts that join it,
    or else another operation has cleared one of the same features completely.
    """
    meets: dict[str, list[str]] = {name: [] for name in swept}
    for first, second in touching:
        meets[first].append(second)
        meets[second].append(first)
    for index, rest in enumerate(job.operations):
        if not rest.rest:
            continue
        earlier = job.operations[:index]
        deep = _as_deep_as_first_step(earlier, swept[rest.id], swept, stock)
        shared = {e.id for e in earlier if not rest.features or e.features & rest.features}
        if found := shared | _joined({rest.id, *deep & shared}, deep, meets):
            why = "it machines what the operations before it leave"
            yield rest.id, Wait(why, tuple(e.id for e in earlier if e.id in found))


def _as_deep_as_first_step(
    operations: Sequence[CamOperation], rest: Sweep, swept: Mapping[str, Sweep], stock: Stock
) -> set[str]:
    """Return the operations that cut down to the first level of the rest machining, or lower."""
    first_step = max((z for z in rest.path.heights if z < stock.top), default=stock.top)
    return {e.id for e in operations if swept[e.id].path.lowest <= first_step + SAME_HEIGHT}


def _joined(start: set[str], among: set[str], meets: Mapping[str, list[str]]) -> set[str]:
    """Return those among the operations that touch the start, directly or through each other."""
    found, waiting = set[str](), list(start)
    while waiting:
        joined = among.intersection(meets[waiting.pop()]) - found
        found |= joined
        waiting += joined
    return found
