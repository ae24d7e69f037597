"""The orders for which FreeCAD itself is known to post a wrong program."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ppplugin.cam.job import CamOperation, Job
from ppplugin.formats.freecad.objects import Item

_VERSION = re.compile(r"(\d{1,4})\.(\d{1,4})[.\d]*R?(\d*)", re.ASCII)


def as_posted(job: Job, item: Item, saved_by: str, ends_inactive: bool) -> Job:
    """Hold in place the operations that the job's version of FreeCAD would post wrongly."""
    version = _version(saved_by)
    job = replace(job, sets_spindle_again=version <= (0, 20) or version >= (1, 1))
    cutting = [each for each in job.operations if each.cutter]
    pinned: dict[str, str] = {}
    warnings = list(_tool_warnings(job))
    order = item.choice("OrderOutputBy")
    if order == "Tool" and ends_inactive and version < (1, 1) and cutting:
        pinned, warning = _last_tool_is_lost(job, cutting[-1])
        warnings.append(warning)
    elif order == "Fixture" and _has_several_files(item):
        why = (
            "a fixture's file would lose its first tool change if it began and ended with one tool"
        )
        pinned = {each.id: why for each in (*cutting[:1], *cutting[-1:])}
    return replace(job, pinned=pinned, warnings=tuple(warnings))


def _last_tool_is_lost(job: Job, last_cut: CamOperation) -> tuple[dict[str, str], str]:
    """Return the operations to hold in place, each with the reason, and a warning."""
    last = _last_tool_and_one_more(job.operations)
    why = "FreeCAD 1.0 would leave out the last tool's operations, whichever they are"
    lost = [each.name for each in last if _number(each) in (None, _number(last_cut))]
    return {each.id: why for each in last}, (
        f"FreeCAD 1.0 leaves {', '.join(lost)} out of the program, because the output is"
        " ordered by tool and the last operation is inactive; move that one up, or delete it"
    )


def _has_several_files(job: Item) -> bool:
    return job.text("SplitOutput") == "true" and (job.number("Fixtures", "count") or 0) > 1


def _version(saved_by: str) -> tuple[int, int]:
    """Return the version of FreeCAD that saved a document.

    An unknown version counts as 1.0, as do the builds that led up to 1.1. Those have a revision of
    five digits, where a release has a date or none.
    """
    found = _VERSION.match(saved_by)
    if found is None:
        return 1, 0
    version = int(found[1]), int(found[2])
    return (1, 0) if version == (1, 1) and len(found[3]) == 5 else version


def _tool_warnings(job: Job) -> list[str]:
    warnings = []
    for number, cutters in job.cutters_by_number().items():
        if len(bits := {cutter.identity: cutter.name for cutter in cutters}) > 1:
            warnings.append(
                f"T{number} is the number of {' and '.join(bits.values())}, so their operations"
                " keep their places; give each bit a number of its own"
            )
        elif len({cutter.spindle for cutter in cutters}) > 1 and job.sets_spindle_again:
            warnings.append(
                f"T{number} has more than one spindle setting; do not post the new order with"
                " FreeCAD 0.21 or 1.0, which would keep the first"
            )
    return warnings


def _number(operation: CamOperation) -> int | None:
    return operation.cutter.number if operation.cutter else None


def _last_tool_and_one_more(operations: Sequence[CamOperation]) -> Sequence[CamOperation]:
    """Return the last run of one tool, and the operation that keeps others from joining it."""
    numbers = [(i, n) for i, n in enumerate(map(_number, operations)) if n is not None]
    start = max((index for index, number in numbers if number != numbers[-1][1]), default=0)
    return operations[start:]
