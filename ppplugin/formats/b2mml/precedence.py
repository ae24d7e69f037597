"""What orders a definition's segments: dependencies, material, or else their numbers."""

from collections.abc import Sequence
from itertools import pairwise

from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.dependencies import Reference, orderings
from ppplugin.formats.b2mml.elements import children, first_text
from ppplugin.formats.b2mml.materials import material_flow
from ppplugin.formats.b2mml.numbering import by_numbers, is_routing, numbered_order
from ppplugin.formats.b2mml.order import Order, read_order
from ppplugin.formats.b2mml.segments import Ordering, Segment, some
from ppplugin.formats.no_guessing import order_binds, order_note
from ppplugin.questions import Question, as_flag, question


def read_precedence(
    segments: Sequence[Segment], references: Sequence[Reference], direction: str, context: Context
) -> tuple[Order, list[Segment]]:
    """Read the order that binds, and list the operations and markers as the document has them."""
    stated = list(orderings(references, direction))
    # A routing was planned already, and its steps are tied to one another.
    pairs = stated if is_routing(segments) else [*stated, *material_flow(segments, context)]
    order = read_order(segments, pairs, context)
    line = [each for each in segments if each.is_leaf]
    if len(line) < 2:
        return order, line
    asked, states_order = context.settings.order, any(each.outside() for each in references)
    _note_direction(segments, stated, direction, context)
    if not order_binds(states_order, asked):
        if asked is None:
            _note_unbound(line, pairs, references, context)
        return order, line
    numbered, has_numbers = numbered_order(segments, context)
    line = numbered if states_order else order.nearest_to(numbered)
    if asked is None and not is_routing(segments):
        _note_kept(segments, line, line == numbered, has_numbers, context)
    chain = [(first, second, second.element) for first, second in pairwise(line)]
    return read_order(segments, [*chain, *pairs], context), line


def _note_kept(
    segments: Sequence[Segment],
    line: Sequence[Segment],
    is_unchanged: bool,
    has_numbers: bool,
    context: Context,
) -> None:
    operations = [each for each in line if each.role == "operation"]
    if len(operations) < 2:
        return
    first = operations[0].element
    for workflow in (w for s in segments for w in children(s.element, "WorkflowSpecification")):
        doubt = "a WorkflowSpecification is not read, and may state another order"
        answers = (
            (as_flag("--order", "listed"), "to keep the numbered order"),
            (as_flag("--order", "free"), "if none binds"),
        )
        context.fault(workflow, question(doubt, *answers))
    how = (
        "add dependencies"
        if line[0].takes_dependencies
        else "export a definition with dependencies"
    )
    context.note(first, order_note(has_numbers, how))
    if not is_unchanged:
        context.note(first, "material is produced before it is consumed, which changes that order")
    starts = [(text, s) for s in operations if (text := first_text(s.element, "EarliestStartTime"))]
    for (above, earlier), (start, later) in pairwise(starts):
        if start < above:
            problem = f"segment {later.id!r} follows {earlier.id!r}, but has the earlier start time"
            context.note(later.element, f"{problem}; dates are not read, so check the order")


def _note_direction(
    segments: Sequence[Segment], stated: Sequence[Ordering], direction: str, context: Context
) -> None:
    if not stated or any("RoutingDependency" in each.stated for each in segments):
        return
    for what, ordered in (("listed order", segments), ("ids", by_numbers(segments))):
        rank = {segment: index for index, segment in enumerate(ordered)}
        if all(rank[first] > rank[second] for first, second, _ in stated):
            other = "successor" if direction == "predecessor" else "predecessor"
            problem = f"read as naming the {direction}, every dependency runs against the {what}"
            answer = as_flag("--dependency", other), "if that is wrong"
            text = f"{problem}; if that is wrong, pass {answer[0]}"
            context.note(stated[0][2], Question(text, problem, [answer]))
            return


def _note_unbound(
    line: Sequence[Segment],
    pairs: Sequence[Ordering],
    references: Sequence[Reference],
    context: Context,
) -> None:
    bound = {each for first, second, _ in pairs for each in (first, second)}
    for each in references:
        if each.kind == "PossibleParallel":
            bound.update((each.holder.owner, *each.outside()))
    operations = [each for each in line if each.role == "operation"]
    free = [each for each in operations if bound.isdisjoint((each, *each.ancestors()))]
    if free and len(operations) > 1:
        message = question(
            f"no dependency or material binds {some(free)}, so any place in the route is legal",
            (as_flag("--order", "listed"), "to keep the numbered order"),
            (as_flag("--order", "free"), "if that is meant"),
        )
        context.note(free[0].element, message)
