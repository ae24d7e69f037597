"""Finds the definitions in a document, or says what else it is."""

import re

from ppplugin.errors import InvalidInputError
from ppplugin.formats.b2mml.elements import Element, name_of, namespace_of, place_of
from ppplugin.formats.b2mml.versions import DEFINITIONS, VERSIONS, element_order
from ppplugin.io.document import Document

_VERB = re.compile(
    r"(Get|Show|Process|Acknowledge|Change|Respond|Cancel|Sync)(?!Segment(?!\w*Segment))(?=[A-Z])"
)
_FAMILY = re.compile(r"https?://www\.(wbf|mesa)\.org/xml/B(2M|atch)ML", re.IGNORECASE)
_WANTED = "export the part's OperationsDefinition or ProductDefinition, with its segments"


def find_definitions(document: Document, root: Element) -> list[Element]:
    """Every definition in the document, at any depth of envelopes."""
    found = [
        each for each in root.iter(*(f"{{*}}{name}" for name in DEFINITIONS)) if _is_outermost(each)
    ]
    ours = [each for each in found if _FAMILY.match(namespace_of(each))] or found
    if not ours:
        raise not_a_routing(document, root)
    for definition in ours:
        _check_version(document, definition)
        if name_of(top := message_of(definition)).startswith(("Get", "Cancel")):
            raise not_a_routing(document, top)
    return ours


def message_of(definition: Element) -> Element:
    """The outermost B2MML element around the definition, or the definition itself."""
    top = definition
    for ancestor in definition.iterancestors():
        if namespace_of(ancestor) != namespace_of(definition):
            break
        top = ancestor
    return top


def not_a_routing(document: Document, root: Element) -> InvalidInputError:
    """The error that says what the document is."""
    top = next((each for each in root.iter("{*}*") if _FAMILY.match(namespace_of(each))), None)
    if top is None:
        problem = f"<{name_of(root)}> holds no element in a B2MML namespace"
        return document.error(f"{problem}; {_WANTED}", place_of(root))
    name = name_of(top)
    verb = _VERB.match(name)
    noun = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[verb.end() if verb else 0 :]).lower()
    if verb and verb[1] in ("Get", "Cancel"):
        what = f"{noun} {verb[1].lower()} request"
    else:
        what = f"{noun} without segments" if "definition" in noun else noun
    family = "BatchML" if "batchml" in namespace_of(top).lower() else "B2MML"
    problem = f"this is a {family} {what} (<{name}>), which holds no routing"
    return document.error(f"{problem}; {_WANTED}", place_of(top))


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
