"""From a routing to B2MML: the user's own document if there is one, or else a new one."""

import math
from dataclasses import replace

from lxml import etree

from ppplugin.errors import InvalidInputError, PppluginError
from ppplugin.formats.b2mml import envelope, sequence
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.elements import Element, name_of, remove
from ppplugin.formats.b2mml.layout import arrange
from ppplugin.formats.b2mml.new_document import new_definition
from ppplugin.formats.b2mml.reader import Definition, DefinitionSource, read, read_definition
from ppplugin.formats.b2mml.steps import StepWriter
from ppplugin.formats.b2mml.versions import SEGMENTS
from ppplugin.io.document import Document
from ppplugin.io.xmltree import parse_xml
from ppplugin.model.network import Network
from ppplugin.model.routing import Assignment, Routing
from ppplugin.model.verify import IllegalRouteError, verify
from ppplugin.settings import ReadSettings

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
_REPORT = "nothing was written; please report this, with the input"


def write(routing: Routing) -> bytes:
    """The routing as B2MML. It is read back before it is returned."""
    definition = _own_definition(routing.network)
    if definition is None or not _fits(definition.network, routing.network):
        source = routing.network.source
        asked = source.dependency if source else "predecessor"
        definition = new_definition(routing, definition.direction if definition else asked)
    writer = StepWriter(definition, routing)
    taken = {(), *(definition.links.get((each.or_node, each.link)) for each in routing.links)}
    markers = {s: None for s in definition.segments if s.role == "marker" and s.scope in taken}
    line = sequence.line_up(definition, list(writer.chosen), markers)
    writer.write_steps()
    writer.write_groups(sequence.reorder(definition, line))
    sequence.tie(definition, line)
    data = _bytes(definition.element)
    if routing.steps:
        _check_reads_back(data, routing)
    return data


def _own_definition(network: Network) -> Definition | None:
    """The definition that the network was read from, alone in its envelope."""
    source = network.source
    if not isinstance(source, DefinitionSource):
        return None
    document = Document(source.name, source.data, source.encoding)
    elements = envelope.find_definitions(document, parse_xml(document))
    own = elements.pop(source.position)
    for other in elements:
        if any(name_of(each) in SEGMENTS for each in other):
            remove(other)
    return read_definition(own, Context(source.name, source.settings))


def _fits(written: Network, network: Network) -> bool:
    """Whether the two differ at most in what a shop file or a setting changes."""
    changeable = ("machines", "tools", "changeover", "objective", "lot_size")
    return replace(written, **{name: getattr(network, name) for name in changeable}) == network


def _bytes(definition: Element) -> bytes:
    top, tree = envelope.message_of(definition), definition.getroottree()
    margin = (tree.getroot().text or "").rpartition("\n")[2]
    arrange(top, margin if margin.isspace() else "  ")
    root = tree.getroot()
    nodes = [*reversed(list(root.itersiblings(preceding=True))), root, *root.itersiblings()]
    lines = [etree.tostring(each, encoding="unicode", with_tail=False) for each in nodes]
    return "\n".join([_DECLARATION, *lines, ""]).encode()


def _check_reads_back(data: bytes, routing: Routing) -> None:
    """The document alone must give the same route, as its listed order, and the same value."""
    label = routing.network.label
    try:
        (network,) = read(Document("the output", data), ReadSettings())
        again = verify(network, network.source.route if network.source else ())
    except (InvalidInputError, IllegalRouteError) as error:
        raise PppluginError(
            f"{label}: the B2MML would not read back ({error}); {_REPORT}"
        ) from error
    same_steps = [_bare(each) for each in again.steps] == [_bare(each) for each in routing.steps]
    if not same_steps or not math.isclose(again.result.value, routing.result.value, abs_tol=1e-6):
        raise PppluginError(f"{label}: the B2MML would read back as another route; {_REPORT}")


def _bare(step: Assignment) -> list[str]:
    return [(each or "").strip() for each in (step.operation, step.machine, step.tool, step.setup)]
