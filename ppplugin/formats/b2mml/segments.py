"""A definition's segments, and which of them are operations, groups and markers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from ppplugin import limits
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.conventions import Stated, Value, amount, read_stated, single
from ppplugin.formats.b2mml.elements import Element, children, content, first_text, texts
from ppplugin.formats.b2mml.versions import SEGMENTS
from ppplugin.formats.branching import Scope

DEPTH = 100
_AUXILIARY = ("tool", "tooling", "fixture", "gauge", "auxiliary")


@dataclass(eq=False)
class Equipment:
    """An equipment specification that offers machines."""

    element: Element
    ids: list[str]
    classes: list[str]
    stated: Stated


@dataclass(eq=False)
class Segment:
    """A segment. An `inner` one lies in an operation. `id` is unique among all others."""

    element: Element
    parent: "Segment | None"
    own_id: str
    stated: Stated
    equipment: list[Equipment]
    members: list["Segment"] = field(default_factory=list)
    role: Literal["operation", "group", "marker", "inner"] = "marker"
    id: str = ""
    scope: Scope = ()
    duration: float | None = None

    def ancestors(self) -> Iterator["Segment"]:
        """The segments around this one, nearest first."""
        segment = self.parent
        while segment is not None:
            yield segment
            segment = segment.parent

    @property
    def owner(self) -> "Segment":
        """The operation that an inner segment lies in; any other segment itself."""
        return self.parent.owner if self.parent and self.role == "inner" else self


def collect(definition: Element, context: Context) -> list[Segment]:
    """Every segment, in the order of the document."""
    segments: list[Segment] = []

    def visit(holder: Element, parent: Segment | None, depth: int) -> None:
        for element in children(holder, *SEGMENTS):
            if depth > DEPTH:
                context.past_limit(element, "levels of nested segments", DEPTH)
            if len(segments) >= limits.NODES:
                context.past_limit(element, "segments", limits.NODES)
            own_id, stated = first_text(element, "ID"), read_stated(element, context)
            if len(texts(element, "ID")) != 1:
                context.fault(element, "a segment has exactly one <ID>; give it one")
            segments.append(Segment(element, parent, own_id, stated, _equipment(element, context)))
            if parent is not None:
                parent.members.append(segments[-1])
            visit(element, segments[-1], depth + 1)

    visit(definition, None, 1)
    return segments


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


def _equipment(segment: Element, context: Context) -> list[Equipment]:
    found = []
    for element in children(segment, "EquipmentSpecification"):
        ids, classes = texts(element, "EquipmentID"), texts(element, "EquipmentClassID")
        if first_text(element, "EquipmentUse").casefold() in _AUXILIARY:
            continue
        if ids or classes:
            found.append(Equipment(element, ids, classes, read_stated(element, context)))
        else:
            context.note(element, "equipment without EquipmentID or EquipmentClassID is no machine")
    return found


def _assign_roles(segments: Sequence[Segment]) -> None:
    divided: set[Segment | None] = set()
    holds_work: set[Segment | None] = set()
    for segment in reversed(segments):
        works = segment.duration or segment.stated.keys() & {"ProcessingTime", "ProcessingCost"}
        if segment in divided:
            segment.role = "group"
        elif segment.equipment or (works and segment not in holds_work):
            segment.role = "operation"
        elif segment.members:
            segment.role = "group"
        if segment in divided or segment.equipment or segment.stated.keys() & {"Choice", "Branch"}:
            divided.add(segment.parent)
        if works or segment in holds_work:
            holds_work.add(segment.parent)
    for segment in segments:
        if segment.parent and segment.parent.role != "group":
            segment.role = "inner"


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
