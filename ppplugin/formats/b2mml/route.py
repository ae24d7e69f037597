"""Reads a B2MML document as one route, for `check` and `--baseline`."""

from dataclasses import replace

from ppplugin.formats.b2mml import envelope
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.elements import place_of
from ppplugin.formats.b2mml.numbering import check_sequence, is_routing
from ppplugin.formats.b2mml.reader import Definition, read_definition
from ppplugin.formats.b2mml.segments import Segment
from ppplugin.formats.base import StatedRoute
from ppplugin.io.document import Document
from ppplugin.io.xmltree import read_xml
from ppplugin.model.network import Network, Operation
from ppplugin.model.routing import Assignment
from ppplugin.settings import ReadSettings


def read_route_through(document: Document, settings: ReadSettings, network: Network) -> StatedRoute:
    """Read the steps of the network's part, or of the only part. Nothing may be left to choose."""
    root, notes = read_xml(document)
    context = Context(document.name, replace(settings, order=None))
    found = list(filter(envelope.has_segments, envelope.find_definitions(document, root)))
    own = envelope.picked(found, f"{network.part.id}@{network.part.revision}")
    own = own or envelope.picked(found, network.part.id) or found
    if len(own) > 1:
        problem = f"it holds {len(found)} parts, and not exactly one is {network.part.id!r}"
        raise document.error(f"{problem}; give a file with that part's routing")
    definition = read_definition(own[0], context) if own else None
    if definition is None:
        raise envelope.not_a_routing(document, root)
    operations = {each.id: each for each in network.operations}
    route = StatedRoute(
        (_step(each, definition, operations.get(each.id), context), place_of(each.element))
        for each in _steps(definition, context)
    )
    context.stop_on_faults()
    route.notes, route.part = tuple(notes), definition.network.part.id
    lot_size = definition.network.lot_size
    route.lot_size = lot_size if lot_size > 1 or is_routing(definition.segments) else None
    return route


def _steps(definition: Definition, context: Context) -> list[Segment]:
    """List the operations in order. In a routing, the list, numbers and dependencies must agree."""
    listed = [each for each in definition.line if each.role == "operation"]
    ordered = definition.order.nearest_to(listed)
    if is_routing(definition.segments):
        check_sequence(definition.segments, context)
        if moved := next((a for a, b in zip(listed, ordered, strict=True) if a is not b), None):
            problem = f"segment {moved.id!r} stands above one that it depends on"
            context.fault(moved.element, f"{problem}, so the order is unclear; mend either")
    return ordered


def _step(
    segment: Segment, definition: Definition, known: Operation | None, context: Context
) -> Assignment:
    """Read a segment of a routing as one step, on one machine with one tool and setup."""
    options = [each.option for each in definition.offers[segment]]
    ways = list(dict.fromkeys((each.machine, *way) for each in options for way in each.ways()))
    if len(ways) > 1 or (segment.scope and definition.network.or_nodes):
        what = "several machines, tools or setups" if len(ways) > 1 else "a Choice"
        problem = f"segment {segment.id!r} has {what}, so this is a network and no routing"
        context.fault(segment.element, f"{problem}; leave only what is chosen")
    machine, tool, setup = ways[0]
    step = Assignment(segment.id, machine, tool, setup)
    return _completed(step, known) if known else step


def _completed(step: Assignment, operation: Operation) -> Assignment:
    """Fill in the tool and setup that a step leaves out, if the operation allows only one way."""
    fitting = {
        (tool, setup)
        for option in operation.options
        if option.machine == step.machine
        for tool, setup in option.ways()
        if step.tool in (None, tool) and step.setup in (None, setup)
    }
    return Assignment(step.operation, step.machine, *fitting.pop()) if len(fitting) == 1 else step
