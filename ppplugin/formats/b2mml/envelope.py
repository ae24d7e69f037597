"""Finds the definitions in a document, or says what else it is."""

import re
from collections.abc import Iterator, Sequence

from ppplugin.errors import InvalidInputError
from ppplugin.formats.b2mml.elements import Element, first_text, name_of, namespace_of, place_of
from ppplugin.formats.b2mml.versions import (
    DEFINITIONS,
    KINDS,
    REQUESTS,
    SEGMENTS,
    VERSIONS,
    element_order,
)
from ppplugin.io.document import Document
from ppplugin.model.phrases import some_names

_VERB = re.compile(
    r"(Get|Show|Process|Acknowledge|Change|Respond|Cancel|Sync)(?!Segment(?!\w*Segment))(?=[A-Z])"
)
_FAMILY = re.compile(r"https?://www\.(wbf|mesa)\.org/xml/B(2M|atch)ML", re.IGNORECASE)
_WANTED = "export a definition, schedule or work master with the part's segments in it"
_SEGMENTS = {each.casefold() for each in SEGMENTS}


def find_definitions(document: Document, root: Element) -> list[Element]:
    """Return the elements that hold the parts: those of the first kind that has any work."""
    kinds = _by_kind(root)
    if not kinds:
        raise not_a_routing(document, root)
    ours = max(kinds, key=lambda own: (any(map(holds_work, own)), any(map(has_segments, own))))
    for definition in ours:
        _check_version(document, definition)
        if name_of(top := message_of(definition)).startswith(("Get", "Cancel")):
            raise not_a_routing(document, top)
    return ours


def other_kinds(root: Element, ours: Sequence[Element]) -> Iterator[str]:
    """Yield a warning for each kind of definition that is not read."""
    for own in _by_kind(root):
        if own[0] is not ours[0]:
            names = some_names([repr(part_id(each)) for each in own])
            problem = f"only <{name_of(ours[0])}> is read, and <{name_of(own[0])}> is left out"
            cure = "export that kind in a file of its own"
            cure = cure if any(map(holds_work, own)) else "it holds no work"
            yield f"{place_of(own[0])}: {problem} ({names}); {cure}"


def holds_work(definition: Element) -> bool:
    """Return whether any of its segments has equipment, a time or a cost."""
    segments = (each for each in definition if name_of(each).casefold() in _SEGMENTS)
    within = (each for segment in segments for each in segment.iter("{*}*"))
    return any(map(_states_work, within))


def has_segments(definition: Element) -> bool:
    """Return whether any child of a definition is named like a segment."""
    return any(name_of(each).casefold() in _SEGMENTS for each in definition)


def part_id(definition: Element) -> str:
    """Return the definition's ID. A request without one takes that of its schedule."""
    own, schedule = first_text(definition, "ID"), definition.getparent()
    if own or schedule is None or name_of(definition) not in REQUESTS:
        return own
    return first_text(schedule, "ID")


def picked(definitions: Sequence[Element], part: str | None) -> list[Element]:
    """Select the definitions that `ID` or `ID@VERSION` names."""
    named = ((each, part_id(each)) for each in definitions)
    return [e for e, name in named if part in (name, f"{name}@{first_text(e, 'Version')}")]


def message_of(definition: Element) -> Element:
    """Return the outermost B2MML element around the definition, or the definition itself."""
    top = definition
    for ancestor in definition.iterancestors():
        if namespace_of(ancestor) != namespace_of(definition):
            break
        top = ancestor
    return top


def not_a_routing(document: Document, root: Element) -> InvalidInputError:
    """Make the error for a document that holds no routing, which says what it is instead."""
    top = next((each for each in root.iter("{*}*") if _FAMILY.match(namespace_of(each))), None)
    if top is None:
        problem = f"<{name_of(root)}> holds no element in a B2MML namespace"
        return document.error(f"{problem}; {_WANTED}", place_of(root))
    problem = f"this is {described(top)}, which holds no routing"
    return document.error(f"{problem}; {_WANTED}", place_of(top))


def described(top: Element) -> str:
    """Describe what kind of message an element is, in words and by its name."""
    name = name_of(top)
    verb = _VERB.match(name)
    noun = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[verb.end() if verb else 0 :]).lower()
    if verb and verb[1] in ("Get", "Cancel"):
        noun += f" {verb[1].lower()} request"
    elif name in DEFINITIONS and not has_segments(top):
        noun += " without segments"
    family = "BatchML" if "batchml" in namespace_of(top).lower() else "B2MML"
    return f"a {family} {noun} (<{name}>)"


def _by_kind(root: Element) -> list[list[Element]]:
    """Return the definitions of each kind, at any depth of envelopes, the preferred kind first."""
    found = list(filter(_is_outermost, root.iter(*(f"{{*}}{name}" for name in DEFINITIONS))))
    found = [each for each in found if _FAMILY.match(namespace_of(each))] or found
    return [own for kind in KINDS if (own := [each for each in found if name_of(each) in kind])]


def _states_work(element: Element) -> bool:
    name, text = name_of(element).casefold(), (element.text or "").strip().casefold()
    is_figure = text.startswith("processing") or (name == "duration" and bool(text or len(element)))
    return is_figure or name.startswith("equipment")


def _is_outermost(definition: Element) -> bool:
    return next(definition.iterancestors(*(f"{{*}}{name}" for name in DEFINITIONS)), None) is None


def _check_version(document: Document, definition: Element) -> None:
    name, namespace = name_of(definition), namespace_of(definition)
    fitting = ", ".join(each for each in VERSIONS if name in element_order(each))
    if not namespace:
        example = next(each for each in reversed(VERSIONS) if name in element_order(each))
        problem = f'<{name}> has no namespace; add that of its version, such as xmlns="{example}"'
    elif namespace not in VERSIONS:
        problem = f"the namespace {namespace} is of no known version; <{name}> is read in {fitting}"
    elif name not in element_order(namespace):
        problem = f"B2MML {VERSIONS[namespace]} has no <{name}>; it belongs to {fitting}"
    else:
        return
    raise document.error(problem, place_of(definition))
