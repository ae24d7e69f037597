"""Segment dependencies: whom they name, and whether they can be honoured."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ppplugin import limits
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.conventions import value_of
from ppplugin.formats.b2mml.elements import Element, children, content, name_of, texts
from ppplugin.formats.b2mml.segments import Ordering, Segment
from ppplugin.formats.b2mml.versions import FACTORS, REFERENCES
from ppplugin.formats.ids import Names
from ppplugin.model.hints import KnownIds

# With a lag of 0, these two mean `AfterEnd` and `AfterStart`.
_LAGGED = ("NoEarlierAfterEnd", "NoEarlierAfterStart")
_ORDERING = ("AfterEnd", "AfterStart", *_LAGGED)
_KINDS = {each.lower(): each for each in (*_ORDERING, "NotInParallel", "PossibleParallel")}
# The members of a group may interleave with other work, which these kinds speak of.
_NOT_FOR_GROUPS = ("AfterStart", "NoEarlierAfterStart", "NotInParallel")
_DEPENDENT = ("DependentOperationsSegmentID", "DependentProcessSegmentID")


@dataclass(frozen=True)
class Reference:
    """An element by which the `holder` names other segments. `kind` is empty if there is none."""

    element: Element
    holder: Segment
    targets: Sequence[Segment]
    by_id: bool
    kind: str = ""

    def outside(self) -> list[Segment]:
        """List the operations, groups and markers that it names, other than the holder's own."""
        return [each.owner for each in self.targets if each.owner is not self.holder.owner]


def read_references(segments: Sequence[Segment], context: Context) -> list[Reference]:
    """Read every reference from one segment to another."""
    index = _Index(segments, context)
    references: list[Reference] = []
    for segment in segments:
        for dependency in children(segment.element, "SegmentDependency"):
            references += _dependency(dependency, segment, index, context)
    linked = {frozenset((each.holder, target)) for each in references for target in each.targets}
    for segment in segments:
        for element in filter(content, children(segment.element, *_DEPENDENT)):
            references.append(reference := index.resolve(element, segment, ""))
            if any(frozenset((segment, each)) not in linked for each in reference.targets):
                problem = f"{name_of(element)} does not say how {content(element)!r} depends"
                context.fault(element, f"{problem}; add a SegmentDependency between the two")
    return references


def orderings(references: Sequence[Reference], direction: str) -> Iterator[Ordering]:
    """Yield each pair of an earlier and a later segment, with the element that says so."""
    for each in references:
        if each.kind in _ORDERING:
            for named in each.outside():
                own = each.holder.owner
                first, second = (named, own) if direction == "predecessor" else (own, named)
                yield first, second, each.element


def _dependency(
    element: Element, holder: Segment, index: "_Index", context: Context
) -> list[Reference]:
    """Read one `SegmentDependency`, and report a fault if no route could honour it."""
    written = " and ".join(texts(element, "Dependency"))
    kind = _KINDS.get(re.sub(r"[\s_-]", "", written).lower(), "")
    named = filter(content, children(element, *REFERENCES))
    references = [index.resolve(each, holder, kind) for each in named]
    others = [segment for each in references for segment in each.outside()]
    subject = f"a dependency of segment {holder.own_id!r}"
    if not references:
        context.fault(element, f"{subject} names no segment; add its SegmentID or ProductSegmentID")
    elif not others:
        pass  # Within one operation: it is kept, and the route cannot break it.
    elif problem := _fault_of_kind(kind, written, (holder, *others)):
        context.fault(element, f"{subject} {problem}")
    elif kind != "PossibleParallel":
        for place, problem in _faults_of_lags(element, kind):
            context.fault(place, f"{subject} {problem}")
    return references


def _fault_of_kind(kind: str, written: str, segments: Sequence[Segment]) -> str | None:
    """Say why a dependency of this kind cannot be honoured between these segments, if so."""
    if not kind:
        problem = f"is of the kind {written[:40]!r}" if written else "states no kind"
        cure = "make it AfterEnd if one segment must come before the other, or remove it"
        return f"{problem}, which cannot be honoured; {cure}"
    if kind in _NOT_FOR_GROUPS and any(each.role == "group" for each in segments):
        return f"is {kind}, which cannot be honoured for a group; use AfterEnd"
    return None


def _faults_of_lags(dependency: Element, kind: str) -> Iterator[tuple[Element, str]]:
    """Yield each time lag that is not plainly 0, since a route has no waits."""
    lags = {each: value_of(each).text or content(each) for each in children(dependency, *FACTORS)}
    if kind in _LAGGED and not any(lags.values()):
        problem = f"is {kind} without its time lag, which cannot be honoured"
        yield dependency, f"{problem}; make it AfterEnd if there is no wait"
    for factor, lag in lags.items():
        if re.search("[1-9]", lag) or (lag and kind in _LAGGED and "0" not in lag):
            problem = f"has the time lag {lag[:30]!r}, which cannot be honoured"
            yield factor, f"{problem}; remove it, or make the wait a segment"


class _Index:
    """Finds the segments that an id names."""

    def __init__(self, segments: Sequence[Segment], context: Context) -> None:
        self._context = context
        self._named = 0
        self._by_parent = {(each.parent, each.own_id): each for each in segments}
        self._outer: dict[str, list[Segment]] = {}
        self._inner: dict[str, list[Segment]] = {}
        self._by_process: dict[str, list[Segment]] = {}
        for each in segments:
            table = self._inner if each.role == "inner" else self._outer
            for name in {each.own_id, each.id or each.own_id}:
                table.setdefault(name, []).append(each)
            for name in texts(each.element, "ProcessSegmentID"):
                self._by_process.setdefault(name, []).append(each)
        self._known = KnownIds(self._outer)
        self._ids, self._processes = Names([*self._outer, *self._inner]), Names(self._by_process)

    def resolve(self, element: Element, holder: Segment, kind: str) -> Reference:
        """Find the segments that this element names."""
        targets = []
        if name_of(element) == "ProcessSegmentID":
            own = {holder, *holder.ancestors()}
            # An id that a segment has exactly is not taken for a process that is only like it.
            name = content(element)
            process = name if name in self._ids.exact else self._processes.find(name)
            sharing = self._by_process.get(process or name, ())
            targets = [s for s in sharing if s not in own and holder not in s.ancestors()]
        self._named += len(targets) or 1
        if self._named > limits.ARCS:
            self._context.past_limit(element, "dependencies", limits.ARCS)
        return Reference(
            element, holder, targets or self._by_id(element, holder), not targets, kind
        )

    def _by_id(self, element: Element, holder: Segment) -> list[Segment]:
        name = self._ids.find(content(element)) or content(element)
        for around in (*holder.ancestors(), None):
            if (near := self._by_parent.get((around, name))) and near is not holder:
                return [near]
        found = self._outer.get(name) or self._inner.get(name, [])
        subject = f"a dependency of segment {holder.own_id!r} names"
        if not found:
            hint = self._known.hint(name) or "; correct it, or remove the dependency"
            problem = f"{subject} {name!r}, which is no segment of this definition{hint}"
        elif holder in found:
            problem = f"{subject} that segment itself; name only the other one"
        elif len(found) > 1:
            lines = " and ".join(str(each.element.sourceline) for each in found[:2])
            problem = f"{subject} {name!r}, as in lines {lines}; give each its own ID"
        else:
            return found
        self._context.fault(element, problem)
        return []
