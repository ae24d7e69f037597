"""The order of the segments by their numbers, or else as they are listed."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.conventions import amount, single
from ppplugin.formats.b2mml.segments import Segment
from ppplugin.formats.no_guessing import counts_steps, step_numbers
from ppplugin.questions import as_flag, question


def by_numbers(segments: Sequence[Segment]) -> list[Segment]:
    """List all but the inner segments.

    Those of one group are sorted if all their ids are numbers.
    """
    return list(_walk([each for each in segments if each.parent is None], None))


def numbered_order(segments: Sequence[Segment], context: Context) -> tuple[list[Segment], bool]:
    """Return the operations and markers in their binding order, and whether numbers gave it."""
    leaves = [each for each in segments if each.is_leaf]
    if is_routing(segments):
        check_sequence(segments, context)
        return leaves, True
    walked = _walk([each for each in segments if each.parent is None], context)
    ordered = [each for each in walked if each.is_leaf]
    return ordered, ordered != leaves or step_numbers([e.own_id for e in leaves]) is not None


def is_routing(segments: Sequence[Segment]) -> bool:
    """Return whether the document is a routing: every operation has its place in a route."""
    return all(each.is_routed for each in segments if each.role == "operation")


def check_sequence(segments: Sequence[Segment], context: Context) -> None:
    """Someone may have moved the segments, or changed their numbers: neither can be preferred."""
    name = "RoutingSequence"
    numbered = [
        (amount(name, single(name, each.stated[name], context), context) or 0.0, each)
        for each in segments
        if each.is_routed
    ]
    for (above, _), (number, segment) in pairwise(numbered):
        if number < above:
            problem = f"{name} {number:g} stands below {above:g}, so the order is unclear"
            context.fault(segment.element, f"{problem}; sort the segments, or renumber them")


def _walk(members: Sequence[Segment], context: Context | None) -> Iterator[Segment]:
    numbers = step_numbers([each.own_id for each in members])
    if numbers and numbers != sorted(numbers) and _count_steps(numbers, members, context):
        members = [members[at] for at in sorted(range(len(members)), key=numbers.__getitem__)]
    for each in members:
        yield each
        if each.role == "group":
            yield from _walk(each.members, context)


def _count_steps(
    numbers: Sequence[float], members: Sequence[Segment], context: Context | None
) -> bool:
    """Return whether ids that are listed out of order are step numbers, and not catalogue codes."""
    if context is None or counts_steps(numbers) or not any(each % 5 for each in numbers):
        return True
    if context.settings.order is None:
        doubt = "the segments are not listed in the order of their IDs, which may be mere codes"
        answer = (
            as_flag("--order", "listed"),
            "if the list gives the order, or else sort the segments",
        )
        context.fault(members[0].element, question(doubt, answer))
    return False
