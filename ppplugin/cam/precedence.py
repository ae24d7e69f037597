"""Which operations of a CAM job must keep their order. When in doubt, they do."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, groupby

from ppplugin.cam.cutouts import freeing_cuts
from ppplugin.cam.job import CamOperation, Job, Kind
from ppplugin.cam.sweep import Sweep
from ppplugin.cam.toolpath import Toolpath, follow
from ppplugin.model.network import Pair

DEFAULT_MARGIN = 1.0


@dataclass(frozen=True)
class Precedence:
    """What holds a job's order, by the ids of its operations.

    Nothing moves across an operation in `barriers`, which gives the reason for each. `overlaps`
    are the pairs, with no barrier between them, whose swept areas may touch.
    """

    job: Job
    barriers: Mapping[str, str]
    overlaps: tuple[Pair, ...]
    seconds: Mapping[str, float]
    without_feed: tuple[str, ...]

    def stretches(self) -> list[list[str]]:
        """The job in order, cut up so that each barrier stands alone."""
        return _stretches(self.job, self.barriers)


def derive(job: Job, margin: float = DEFAULT_MARGIN, fixed: Collection[str] = ()) -> Precedence:
    """Work out what holds the job's order. `fixed` names the user's own barriers."""
    ids = [operation.id for operation in job.operations]
    paths = [
        follow(o.gcode, job.stock, o.cutter.rapid if o.cutter else None) for o in job.operations
    ]
    sweeps = [
        Sweep(path, operation.cutter.diameter / 2 if operation.cutter else 0.0)
        for operation, path in zip(job.operations, paths, strict=True)
    ]
    barriers: dict[str, str] = {}
    for index, why in _barriers(job, paths, sweeps, fixed):
        barriers.setdefault(ids[index], why)
    swept = dict(zip(ids, sweeps, strict=True))
    overlaps = tuple(
        (first, second)
        for stretch in _stretches(job, barriers)
        for first, second in combinations(stretch, 2)
        if swept[first].touches(swept[second], margin)
    )
    seconds = {name: sweep.path.seconds for name, sweep in swept.items()}
    without_feed = tuple(name for name, sweep in swept.items() if sweep.path.borrows_feed)
    return Precedence(job, barriers, overlaps, seconds, without_feed)


def _stretches(job: Job, barriers: Collection[str]) -> list[list[str]]:
    ids = (operation.id for operation in job.operations)
    return [list(run) for _, run in groupby(ids, lambda each: each if each in barriers else None)]


def _barriers(
    job: Job, paths: Sequence[Toolpath], sweeps: Sequence[Sweep], fixed: Collection[str]
) -> Iterator[tuple[int, str]]:
    """Every reason for a barrier, by position in the job, the most telling first."""
    operations = job.operations
    feeds = any(path.states_feed for path in paths)
    doubts = [_doubt(*each, feeds) for each in zip(operations, paths, strict=True)]
    for index, (operation, path) in enumerate(zip(operations, paths, strict=True)):
        if operation.kind is not Kind.CUT:
            yield index, operation.why
        elif doubts[index]:
            yield index, doubts[index]
        elif path.stops:
            yield index, "it stops the program"
        elif operation.id in fixed:
            yield index, "your rules fix it"
        elif job.stock is None:
            yield index, "the size of the stock is not known"
    if job.stock:
        yield from freeing_cuts(sweeps, job.stock)
    yield from _shared_numbers(operations)
    yield from _after_lasting_change(operations, paths)
    for index in filter(doubts.__getitem__, range(len(doubts))):
        yield from _neighbours(operations, index)


def _doubt(operation: CamOperation, path: Toolpath, job_has_feeds: bool) -> str:
    """Why the operation may depend on the state of the machine, or leave it in an unusual one."""
    if operation.kind is Kind.OPAQUE:
        return operation.why
    if path.doubt:
        return path.doubt
    if path.borrows_feed and job_has_feeds:
        return "it has no feed rate of its own"
    if operation.kind is Kind.CUT and not path.cuts:
        return "it has no toolpath; recompute the job"
    if path.cuts and not (operation.cutter and operation.cutter.diameter > 0):
        return "the size of its tool is not known"
    return ""


def _neighbours(operations: Sequence[CamOperation], index: int) -> Iterator[tuple[int, str]]:
    """An operation in doubt keeps the same tool, feed and position on either side of it."""
    for side, way in (
        (range(index - 1, -1, -1), "before"),
        (range(index + 1, len(operations)), "after"),
    ):
        for other in side:
            yield other, f"it stays right {way} {operations[index].name}, which is in doubt"
            if operations[other].cutter:
                break


def _shared_numbers(operations: Sequence[CamOperation]) -> Iterator[tuple[int, str]]:
    """FreeCAD 0.21 and 1.0 set the spindle only when the tool number changes.

    So two uses of one number with different settings must never become neighbours.
    """
    settings: dict[int, set[tuple[str, float]]] = {}
    for cutter in filter(None, (operation.cutter for operation in operations)):
        settings.setdefault(cutter.number, set()).add((cutter.spindle, cutter.diameter))
    for index, operation in enumerate(operations):
        if operation.cutter and len(settings[operation.cutter.number]) > 1:
            number = operation.cutter.number
            yield index, f"the job uses T{number} with more than one spindle setting or diameter"


def _after_lasting_change(
    operations: Sequence[CamOperation], paths: Sequence[Toolpath]
) -> Iterator[tuple[int, str]]:
    for index, path in enumerate(paths):
        if path.lasting:
            why = f"it follows {operations[index].name}, which {path.lasting}"
            yield from ((later, why) for later in range(index + 1, len(paths)))
            return
