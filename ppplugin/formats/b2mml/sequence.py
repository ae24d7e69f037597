"""Puts a definition's segments into the order of a route, and ties them together."""

import copy
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ppplugin.formats.b2mml.dependencies import Reference, orderings
from ppplugin.formats.b2mml.elements import (
    Element,
    add,
    children,
    content,
    first_text,
    name_of,
    remove,
    rewrite,
    set_child,
    with_comments,
)
from ppplugin.formats.b2mml.reader import Definition
from ppplugin.formats.b2mml.segments import Segment
from ppplugin.formats.b2mml.versions import REFERENCES, SEGMENTS
from ppplugin.formats.branching import unused

_NAMED_BY = ("ProcessSegmentID", "OperationsDefinitionID", "OperationsSegmentID")


class Stretch(NamedTuple):
    """Members of a group that follow one another, and the element that holds them."""

    group: Segment
    element: Element
    members: list[Segment]


def line_up(
    definition: Definition, steps: Sequence[Segment], markers: Collection[Segment]
) -> list[Segment]:
    """List the steps, with each marker as near its listed place as the dependencies allow."""
    order = definition.order
    position = {each.id: index for index, each in enumerate(steps)}
    wanted = _listed_slots(definition.segments, position, markers)
    # Slot n lies just before step n.
    latest = dict.fromkeys(order.first_to_last, len(steps)) | position
    for node in reversed(order.first_to_last):
        for tail in order.leading[node]:
            latest[tail] = min(latest[tail], latest[node])
    slot: dict[str, int] = {}
    for node in order.first_to_last:
        earliest = max((slot[each] + (each in position) for each in order.leading[node]), default=0)
        slot[node] = position.get(node, max(earliest, min(wanted.get(node, 0), latest[node])))
    rank = {node: index for index, node in enumerate(order.first_to_last)}
    return sorted([*steps, *markers], key=lambda s: (slot[s.id], s.id in position, rank[s.id]))


def _listed_slots(
    segments: Sequence[Segment], position: Mapping[str, int], markers: Collection[Segment]
) -> dict[str, int]:
    """Return for each marker the slot behind the steps that are listed before it in its group."""
    steps = [each for each in segments if each.id in position]
    slots: dict[Segment | None, int] = {}
    for step in sorted(steps, key=lambda each: -position[each.id]):
        slots |= dict.fromkeys((*step.ancestors(), None), position[step.id])
    wanted: dict[str, int] = {}
    for segment in segments:
        around = (*segment.ancestors(), None)
        if segment.id in position:
            slots |= {each: max(slots[each], position[segment.id] + 1) for each in around}
        elif segment in markers:
            wanted[segment.id] = next((slots[each] for each in around if each in slots), 0)
    return wanted


def reorder(definition: Definition, line: Sequence[Segment]) -> list[Stretch]:
    """Leave only these segments, in this order. Returns the stretches that the groups fall into."""
    outer = [each for each in definition.segments if each.role != "inner"]
    nodes = {each: with_comments(each.element) for each in outer}
    _keep_only(line, outer)
    taken = {each.id for each in outer}

    def append(segment: Segment, within: Sequence[Stretch]) -> Element:
        """Move a segment to the end of the innermost stretch. A group's second time is a copy."""
        parent = within[-1].element if within else definition.element
        if segment not in nodes:
            return _continuation(segment, parent, taken)
        moved = nodes.pop(segment)
        if segment.element is not definition.element:
            parent.extend(moved)
        return segment.element

    stretches: list[Stretch] = []
    current: list[Stretch] = []
    for segment in line:
        groups = list(segment.ancestors())[::-1]
        current = [
            each for each, group in zip(current, groups, strict=False) if each.group is group
        ]
        for group in groups[len(current) :]:
            current.append(Stretch(group, append(group, current), []))
            stretches.append(current[-1])
        append(segment, current)
        for stretch in current:
            stretch.members.append(segment)
    return stretches


def _keep_only(line: Sequence[Segment], segments: Sequence[Segment]) -> None:
    """Remove the segments that are neither in the line nor around it, and write the others' ids."""
    kept = _with_groups(line)
    for segment in segments:
        if segment in kept:
            set_child(segment.element, "ID", segment.id)
        else:
            remove(segment.element)


def _continuation(group: Segment, parent: Element, taken: set[str]) -> Element:
    element = add(parent, *SEGMENTS)
    add(element, "ID", text=unused(group.id, taken))
    # A segment of an operations schedule must name what it stands for.
    required = _NAMED_BY if name_of(element).startswith("SegmentRequirement") else ()
    element.extend(map(copy.deepcopy, children(group.element, "Description", *required)))
    return element


def tie(definition: Definition, line: Sequence[Segment]) -> None:
    """Drop the references to segments that are gone, and tie each segment to the one before."""
    left = _mend_references(definition, line)
    direct = [each for each in left if each.kind == "AfterEnd" and each.holder.role != "inner"]
    tied = {(first, second) for first, second, _ in orderings(direct, definition.direction)}
    for first, second in pairwise(line):
        if (first, second) not in tied and first.takes_dependencies:
            _add_dependency(first, second, definition.direction)


def _mend_references(definition: Definition, line: Sequence[Segment]) -> list[Reference]:
    """Return the references of the segments that stay, made to name only such segments."""
    kept = _with_groups(line)
    left = [each for each in definition.references if each.holder.owner in kept]
    for reference in left:
        _mend(reference, [each for each in reference.targets if each.owner in kept])
    return left


def _add_dependency(first: Segment, second: Segment, direction: str) -> None:
    holder, named = (second, first) if direction == "predecessor" else (first, second)
    dependency = add(holder.element, "SegmentDependency")
    add(dependency, "ID", text=f"{first.id} before {second.id}")
    add(dependency, "Dependency", text="AfterEnd")
    own_name = f"{name_of(holder.element).removesuffix('Child')}ID"
    add(dependency, own_name, "SegmentID", text=named.id)


def _with_groups(line: Sequence[Segment]) -> set[Segment]:
    """Return the segments, and all the groups around them."""
    return {each for segment in line for each in (segment, *segment.ancestors())}


def _mend(reference: Reference, targets: Sequence[Segment]) -> None:
    element, parent = reference.element, reference.element.getparent()
    assert parent is not None
    if not targets:
        remove(element)
    elif reference.by_id and targets[0].id:
        rewrite(element, targets[0].id)
    if parent is reference.holder.element:
        return
    if not any(map(content, children(parent, *REFERENCES))):
        remove(parent)
    elif reference.kind:
        set_child(parent, "Dependency", reference.kind)
        set_child(parent, "ID", first_text(parent, "ID") or f"{reference.holder.own_id} dependency")
