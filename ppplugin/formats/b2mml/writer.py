"""From a routing to B2MML: the user's own document if there is one, or else a new one."""

import math
from collections.abc import Sequence
from dataclasses import replace

from lxml import etree

from ppplugin.errors import InvalidInputError, PppluginError, UsageError
from ppplugin.formats.b2mml import envelope, sequence
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.elements import Element, remove
from ppplugin.formats.b2mml.layout import arrange
from ppplugin.formats.b2mml.new_document import new_definition
from ppplugin.formats.b2mml.one_part import definition_alone
from ppplugin.formats.b2mml.reader import Definition, DefinitionSource, read, read_definition
from ppplugin.formats.b2mml.steps import StepWriter
from ppplugin.formats.base import FaultyPart
from ppplugin.io.document import Document
from ppplugin.io.xmltree import parse_xml
from ppplugin.model.network import Network
from ppplugin.model.routing import Assignment, Routing
from ppplugin.model.stand_ins import with_stand_ins
from ppplugin.model.verify import IllegalRouteError, verify
from ppplugin.settings import ReadSettings

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
_REPORT = "nothing was written; please report this, with the input"


def write(routing: Routing) -> bytes:
    """Write a routing as B2MML, and read it back as a check."""
    source, definition = routing.network.source, None
    if isinstance(source, DefinitionSource):
        own = definition_alone(source.name, source.data, source.encoding, source.position)
        definition = read_definition(own, Context(source.name, source.settings))
    if definition is None or not _fits(definition.network, routing.network):
        asked = source.dependency if source else "predecessor"
        definition = new_definition(routing, definition.direction if definition else asked)
    _leave_route(definition, routing)
    return _checked(_bytes([definition.element]), [routing])


def write_back(routings: Sequence[Routing]) -> bytes:
    """Write the routes of several parts into the one document that they were read from."""
    first = routings[0].network.source
    if len(routings) == 1 or not isinstance(first, DefinitionSource):
        (routing,) = routings
        return write(routing)
    document = Document(first.name, first.data, first.encoding)
    elements = envelope.find_definitions(document, parse_xml(document))
    routed = {}
    for routing in routings:
        source, definition = routing.network.source, None
        if isinstance(source, DefinitionSource) and source.data == first.data:
            element = elements[source.position]
            definition = read_definition(element, Context(source.name, source.settings))
        if definition is None or not _fits(definition.network, routing.network):
            problem = f"part {routing.part.id!r} is not as it was read from {first.name}"
            raise UsageError(f"{problem}; write it to a file of its own")
        _leave_route(definition, routing)
        routed[definition.element] = routing
    for each in elements:
        if each not in routed and envelope.has_segments(each):
            remove(each)
    return _checked(_bytes(list(routed)), [routed[each] for each in elements if each in routed])


def _leave_route(definition: Definition, routing: Routing) -> None:
    writer = StepWriter(definition, routing)
    taken = {(), *(definition.links.get((each.or_node, each.link)) for each in routing.links)}
    markers = {s: None for s in definition.segments if s.role == "marker" and s.scope in taken}
    line = sequence.line_up(definition, list(writer.chosen), markers)
    writer.write_steps()
    writer.write_groups(sequence.reorder(definition, line))
    sequence.tie(definition, line)


def _fits(written: Network, network: Network) -> bool:
    """Return whether two networks differ at most in what a shop file or a setting changes."""
    changeable = ("machines", "tools", "changeover", "objective", "lot_size", "operations")
    if replace(written, **{name: getattr(network, name) for name in changeable}) != network:
        return False
    return len(written.operations) == len(network.operations) and all(
        (old.id, old.name, old.description) == (new.id, new.name, new.description)
        and all(option.as_stated in old.options for option in new.options)
        for old, new in zip(written.operations, network.operations, strict=True)
    )


def _bytes(definitions: Sequence[Element]) -> bytes:
    tree = definitions[0].getroottree()
    margin = (tree.getroot().text or "").rpartition("\n")[2]
    for top in dict.fromkeys(map(envelope.message_of, definitions)):
        arrange(top, margin if margin.isspace() else "  ")
    root = tree.getroot()
    nodes = [*reversed(list(root.itersiblings(preceding=True))), root, *root.itersiblings()]
    lines = [etree.tostring(each, encoding="unicode", with_tail=False) for each in nodes]
    return "\n".join([_DECLARATION, *lines, ""]).encode()


def _checked(data: bytes, routings: Sequence[Routing]) -> bytes:
    """Return the document, after checking that it alone gives the same routes and values."""
    planned = [each for each in routings if each.steps]
    if planned:
        parts = read(Document("the output", data), ReadSettings())
        # A route without steps leaves nothing that reads as a part.
        idle = {each.part for each in routings if not each.steps}
        for network, routing in zip((p for p in parts if p.part not in idle), planned, strict=True):
            _check_same(network, routing)
    return data


def _check_same(network: Network | FaultyPart, routing: Routing) -> None:
    label = routing.network.label
    try:
        if isinstance(network, FaultyPart):
            raise network.error
        again = verify(with_stand_ins(network), network.source.route if network.source else ())
    except (InvalidInputError, IllegalRouteError) as error:
        raise PppluginError(
            f"{label}: the B2MML would not read back ({error}); {_REPORT}"
        ) from error
    same_steps = [_bare(each) for each in again.steps] == [_bare(each) for each in routing.steps]
    if not same_steps or not math.isclose(again.result.value, routing.result.value, abs_tol=1e-6):
        raise PppluginError(f"{label}: the B2MML would read back as another route; {_REPORT}")


def _bare(step: Assignment) -> list[str]:
    return [(each or "").strip() for each in (step.operation, step.machine, step.tool, step.setup)]
