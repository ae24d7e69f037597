"""A definition's segments, and which of them are operations, groups and markers."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, TypeAlias

from ppplugin import limits
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.conventions import (
    SAME_SETUP,
    Stated,
    Value,
    amount,
    read_stated,
    single,
)
from ppplugin.formats.b2mml.elements import (
    Element,
    allowed_in,
    children,
    content,
    first_text,
    name_of,
    texts,
)
from ppplugin.formats.b2mml.versions import SEGMENTS
from ppplugin.formats.branching import Scope, unused

DEPTH = 100
_NAMES_SHOWN = 5
# A schedule's segment needs no ID. These may stand in for it.
_LABELS = ("ProductSegmentID", "OperationsSegmentID", "ProcessSegmentID")


@dataclass(eq=False)
class Equipment:
    """An equipment specification that may offer machines.

    `hours` are its quantities of time. `partners` are ids in it that are needed with the first.
    """

    element: Element
    ids: list[str]
    classes: list[str]
    stated: Stated
    role: str = ""
    use: str = ""
    hours: Sequence[Value] = ()
    inside: Sequence["Equipment"] = ()
    partners: Sequence[str] = ()

    @property
    def names(self) -> list[str]:
        """Its ids, or else its classes."""
        return self.ids or self.classes


@dataclass(eq=False)
class Segment:
    """A segment. An `inner` one lies in an operation. `id` is unique among all others.

    `equipment` offers its alternative machines, and `besides` is what it needs with any of them.
    """

    element: Element
    parent: "Segment | None"
    own_id: str
    stated: Stated
    equipment: list[Equipment] = field(default_factory=list)
    besides: list[Element] = field(default_factory=list)
    members: list["Segment"] = field(default_factory=list)
    role: Literal["operation", "group", "marker", "inner"] = "marker"
    id: str = ""
    scope: Scope = ()
    duration: float | None = None

    def ancestors(self) -> Iterator["Segment"]:
        """Yield the segments around this one, nearest first."""
        segment = self.parent
        while segment is not None:
            yield segment
            segment = segment.parent

    @property
    def owner(self) -> "Segment":
        """The operation that an inner segment lies in; any other segment itself."""
        return self.parent.owner if self.parent and self.role == "inner" else self

    @property
    def is_leaf(self) -> bool:
        """Whether it is an operation or a marker."""
        return self.role in ("operation", "marker")

    @property
    def is_routed(self) -> bool:
        """Whether it was written as a step of a route."""
        return "RoutingSequence" in self.stated

    @property
    def takes_dependencies(self) -> bool:
        """Schedules and work masters have no element for them."""
        return "SegmentDependency" in allowed_in(self.element)


# An earlier and a later segment, and the element that says so.
Ordering: TypeAlias = tuple[Segment, Segment, Element]


def some(segments: Collection[Segment]) -> str:
    """Name the first few segments, for a message."""
    names = ", ".join(repr(each.id or each.own_id) for each in islice(segments, _NAMES_SHOWN))
    more = len(segments) - _NAMES_SHOWN
    return f"segment{'s' * (len(segments) > 1)} {names}" + (f" and {more} more" if more > 0 else "")


def segments_in(holder: Element) -> list[Element]:
    """List the segments that lie directly in a definition or a segment."""
    names = [each for each in allowed_in(holder) if each in SEGMENTS]
    return children(holder, *names) if names else []


def collect(definition: Element, context: Context) -> list[Segment]:
    """List every segment in the document's order, beginning with the definition if it is one."""
    segments: list[Segment] = []

    def visit(elements: Sequence[Element], parent: Segment | None, depth: int) -> None:
        taken = {first_text(each, "ID") for each in elements}
        for element in elements:
            if depth > DEPTH:
                context.past_limit(element, "levels of nested segments", DEPTH)
            if len(segments) >= limits.NODES:
                context.past_limit(element, "segments", limits.NODES)
            own_id = _own_id(element, len(segments) + 1, taken, context)
            segment = Segment(element, parent, own_id, read_stated(element, context))
            segments.append(segment)
            if parent is not None:
                parent.members.append(segment)
            if element is definition:
                segment.role = "group"
            visit(segments_in(element), segment, depth + 1)

    visit([definition] if name_of(definition) in SEGMENTS else segments_in(definition), None, 1)
    return segments


def _own_id(element: Element, number: int, taken: set[str], context: Context) -> str:
    ids = texts(element, "ID")
    if not ids and name_of(element).startswith("SegmentRequirement"):
        label = next(filter(None, (first_text(element, each) for each in _LABELS)), "segment")
        return unused(f"{label} ({number})" if label in taken else label, taken)
    if len(ids) != 1:
        context.fault(element, "a segment has exactly one <ID>; give it one")
    return ids[0] if ids else ""


def classify(segments: Sequence[Segment], context: Context) -> None:
    """Fill in each segment's duration, role, id and scope. The time unit must be settled."""
    for segment in segments:
        written = [
            Value(content(each), element=each) for each in children(segment.element, "Duration")
        ]
        value = single("Duration", [each for each in written if each.text], context)
        segment.duration = amount("Duration", value, context)
    _assign_roles(segments)
    _assign_ids([each for each in segments if each.role != "inner"], context)
    for segment in segments:
        segment.scope = _scope(segment, context)
    _check_choices(segments, context)


def same_setup_groups(segments: Sequence[Segment], context: Context) -> dict[str, list[str]]:
    """Group the operations by their `SameSetup` labels. A label on a group holds for all in it."""
    labels: dict[Segment, dict[str, None]] = {}
    for each in segments:
        own = dict.fromkeys(value.text for value in each.stated.get(SAME_SETUP, ()))
        labels.setdefault(each.owner, {}).update(own)
    members = _labelled_operations(segments, labels, context)
    groups = {label: [each.id for each in own] for label, own in members.items() if len(own) > 1}
    for segment, own in labels.items():
        for label in own:
            if label not in groups:
                problem = f"fewer than two operations have the {SAME_SETUP} label {label!r}"
                context.note(segment.element, f"{problem}, so it binds nothing; check its spelling")
    return groups


def _labelled_operations(
    segments: Sequence[Segment], labels: Mapping[Segment, Iterable[str]], context: Context
) -> dict[str, dict[Segment, None]]:
    """List the operations that have each label, themselves or through a group around them."""
    members: dict[str, dict[Segment, None]] = {}
    count = 0
    for segment in (each for each in segments if each.role == "operation"):
        for label in (label for each in (segment, *segment.ancestors()) for label in labels[each]):
            members.setdefault(label, {})[segment] = None
            if (count := count + 1) > limits.ARCS:
                context.past_limit(segment.element, f"members of {SAME_SETUP} groups", limits.ARCS)
    return members


def _assign_roles(segments: Sequence[Segment]) -> None:
    """Make each segment a group, an operation or a part of one. The others stay markers."""
    divided = _holders(e for e in segments if e.equipment or e.stated.keys() & {"Choice", "Branch"})
    holds_work = _holders(filter(_states_work, segments))
    for segment in segments:
        if segment.parent and segment.parent.role != "group":
            segment.role = "inner"
        elif segment in divided or segment.role == "group":
            segment.role = "group"
        elif segment.equipment or (_states_work(segment) and segment not in holds_work):
            segment.role = "operation"
        elif segment.members:
            segment.role = "group"


def _states_work(segment: Segment) -> bool:
    return bool(segment.duration or segment.stated.keys() & {"ProcessingTime", "ProcessingCost"})


def _holders(segments: Iterable[Segment]) -> set[Segment]:
    """Return the segments that have any of these inside them, at any depth."""
    return {outer for segment in segments for outer in segment.ancestors()}


def _assign_ids(segments: Sequence[Segment], context: Context) -> None:
    uses = Counter(each.own_id for each in segments)
    seen: dict[str, Segment] = {}
    for segment in segments:
        segment.id = segment.own_id
        if uses[segment.own_id] > 1 and segment.parent:
            segment.id = f"{segment.parent.id}/{segment.own_id}"
        if (first := seen.setdefault(segment.id, segment)) is not segment and segment.own_id:
            problem = (
                f"the ID {segment.id!r} names the segment in line {first.element.sourceline} too"
            )
            context.fault(segment.element, f"{problem}; give each its own")


def _scope(segment: Segment, context: Context) -> Scope:
    outer = segment.parent.scope if segment.parent else ()
    choice, branch = (single(n, segment.stated.get(n, ()), context) for n in ("Choice", "Branch"))
    if choice is None or branch is None:
        if choice or branch:
            problem = f"segment {segment.id!r} has only one of Choice and Branch; give it both"
            context.fault(segment.element, problem)
        return outer
    around = dict(outer).get(choice.text)
    if around is None:
        return (*outer, (choice.text, branch.text))
    if around != branch.text:
        problem = f"segment {segment.id!r} lies in the branch {around!r} of {choice.text!r}"
        context.fault(segment.element, f"{problem}, so not in {branch.text!r}; move it out")
    return outer


def _check_choices(segments: Sequence[Segment], context: Context) -> None:
    first: dict[str, Segment] = {}
    branches: dict[str, set[str]] = {}
    for segment in segments:
        if segment.scope:
            choice, branch = segment.scope[-1]
            branches.setdefault(choice, set()).add(branch)
            if first.setdefault(choice, segment).scope[:-1] != segment.scope[:-1]:
                problem = f"the choice {choice!r} lies in different branches of other choices"
                context.fault(segment.element, f"{problem}; give each its own name")
    for choice, segment in first.items():
        if len(branches[choice]) == 1:
            cure = "add another, or a segment without work to make it optional"
            context.fault(segment.element, f"the choice {choice!r} has only one branch; {cure}")
