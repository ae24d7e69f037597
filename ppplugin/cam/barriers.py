"""The operations of a CAM job that nothing may move across."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from ppplugin.cam.job import CamOperation, Job, Kind
from ppplugin.cam.toolpath import Toolpath


@dataclass(frozen=True)
class Barrier:
    """Why the operation at `index` stays. One `cause` may make several barriers."""

    index: int
    why: str
    cause: str


def barriers(job: Job, paths: Sequence[Toolpath], fixed: Collection[str]) -> Iterator[Barrier]:
    """Yield each reason for a barrier, the most telling first.

    `fixed` names the user's own barriers.
    """
    operations = job.operations
    feeds = any(path.states_feed for path in paths)
    doubts = [_doubt(*each, feeds) for each in zip(operations, paths, strict=True)]
    for index, (operation, path) in enumerate(zip(operations, paths, strict=True)):
        stop = "it stops the program" if path.stops else ""
        if why := operation.why or doubts[index] or stop:
            yield Barrier(index, why, f"{operation.name}: {why}")
        yield from _held_from_outside(job, index, fixed)
    yield from _shared_numbers(job)
    yield from _after_lasting_change(operations, paths)
    yield from _beside_doubts(operations, doubts)


def _held_from_outside(job: Job, index: int, fixed: Collection[str]) -> Iterator[Barrier]:
    """Yield the reasons that lie not in the operation, but in the rules, the post or the stock."""
    operation = job.operations[index]
    if operation.id in fixed:
        yield Barrier(index, "your rules fix it", f"{operation.name}: your rules fix it")
    if why := job.pinned.get(operation.id, ""):
        yield Barrier(index, why, why)
    if job.stock is None:
        why = "the size of the stock is not known"
        yield Barrier(index, why, why)


def _beside_doubts(operations: Sequence[CamOperation], doubts: Sequence[str]) -> Iterator[Barrier]:
    """Hold the neighbours of each operation whose path is in doubt."""
    for index, doubt in enumerate(doubts):
        if doubt:
            cause = f"{operations[index].name}: {operations[index].why or doubt}"
            yield from _neighbours(operations, index, cause)


def _doubt(operation: CamOperation, path: Toolpath, job_has_feeds: bool) -> str:
    """Say why an operation may depend on the machine's state, or leave it in an unusual one."""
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


def _neighbours(operations: Sequence[CamOperation], index: int, cause: str) -> Iterator[Barrier]:
    """Hold the neighbours of a doubtful operation, so that it keeps its tool, feed and position."""
    for side, way in (
        (range(index - 1, -1, -1), "before"),
        (range(index + 1, len(operations)), "after"),
    ):
        for other in side:
            why = f"it stays right {way} {operations[index].name}, which is in doubt"
            yield Barrier(other, why, cause)
            if operations[other].cutter:
                break


def _shared_numbers(job: Job) -> Iterator[Barrier]:
    """Hold the operations whose tool number stands for several bits or spindle settings.

    A post changes tools only when the number changes, and may set the spindle only then. So two
    such uses of one number must never become neighbours.
    """
    for number, cutters in job.cutters_by_number().items():
        if len({cutter.identity for cutter in cutters}) > 1:
            why = f"the job uses T{number} for more than one bit"
        elif len({cutter.spindle for cutter in cutters}) > 1 and not job.sets_spindle_again:
            why = f"the job uses T{number} with more than one spindle setting"
        else:
            continue
        for index, operation in enumerate(job.operations):
            if operation.cutter and operation.cutter.number == number:
                yield Barrier(index, why, why)


def _after_lasting_change(
    operations: Sequence[CamOperation], paths: Sequence[Toolpath]
) -> Iterator[Barrier]:
    for index, path in enumerate(paths):
        if path.lasting:
            why = f"it follows {operations[index].name}, which {path.lasting}"
            cause = f"{operations[index].name}: it {path.lasting}"
            yield from (Barrier(later, why, cause) for later in range(index + 1, len(paths)))
            return
