"""From a B2MML document to networks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import get_args

from ppplugin import limits
from ppplugin.formats.b2mml import envelope
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.conventions import pieces
from ppplugin.formats.b2mml.dependencies import Reference, orderings, read_references
from ppplugin.formats.b2mml.elements import Element, children, first_text, place_of
from ppplugin.formats.b2mml.layout import repair_names
from ppplugin.formats.b2mml.links import draw_definition
from ppplugin.formats.b2mml.options import Offer, read_offers
from ppplugin.formats.b2mml.order import Order, read_order
from ppplugin.formats.b2mml.rates import read_rates, read_word
from ppplugin.formats.b2mml.segments import Segment, classify, collect
from ppplugin.formats.b2mml.versions import SEGMENTS
from ppplugin.formats.branching import Drawing, Scope
from ppplugin.io.document import Document
from ppplugin.io.xmltree import read_xml
from ppplugin.model.network import Network, Objective, Operation, Pair, Part, TimeUnit
from ppplugin.model.routing import Assignment
from ppplugin.model.source import FieldPath, Source
from ppplugin.settings import Dependency, ReadSettings


@dataclass(frozen=True)
class DefinitionSource(Source):
    """A source that lets the writer find the definition, and read it the same way again."""

    position: int = 0
    encoding: str | None = None
    settings: ReadSettings = field(default_factory=ReadSettings, repr=False)


@dataclass(frozen=True)
class Definition:
    """One definition's network, and the elements behind each piece of it."""

    element: Element
    network: Network
    segments: Sequence[Segment]
    offers: Mapping[Segment, Sequence[Offer]]
    references: Sequence[Reference]
    order: Order
    links: Mapping[Pair, Scope]
    direction: str
    places: Mapping[FieldPath, str]


def read(document: Document, settings: ReadSettings) -> list[Network]:
    """One network for each definition with segments."""
    root, notes = read_xml(document)
    numbered = list(enumerate(envelope.find_definitions(document, root)))
    # A fault in another part must not keep the wanted one from being read.
    wanted = [each for each in numbered if first_text(each[1], "ID") == settings.part]
    networks, empty = [], []
    for position, element in wanted or numbered:
        context = Context(document.name, settings)
        definition = read_definition(element, context)
        if definition is None:
            empty.append(
                f"{place_of(element)}: this definition has no segments, and is passed over"
            )
            continue
        source = DefinitionSource(
            document.name,
            "b2mml",
            document.data,
            definition.places,
            (*notes, *context.notes),
            _own_route(definition.network),
            position=position,
            encoding=document.encoding,
            settings=replace(settings, shop=None),
        )
        networks.append((definition.network, source))
    if not networks:
        raise envelope.not_a_routing(document, (wanted or numbered)[0][1])
    first, source = networks[0]
    networks[0] = first, replace(source, notes=(*source.notes, *empty[:20]))
    return [replace(network, source=source) for network, source in networks]


def read_definition(element: Element, context: Context) -> Definition | None:
    """The definition, or None if it has no segments."""
    repair_names(element, context)
    context.stop_on_faults()
    if not children(element, *SEGMENTS):
        return None
    segments = collect(element, context)
    unit: TimeUnit | None = read_word("RoutingTimeUnit", get_args(TimeUnit), segments, context)
    context.time_unit = unit or context.settings.time_unit
    classify(segments, context)
    _check_basics(element, segments, context)
    offers = read_offers(segments, context)
    network = _unordered_network(element, segments, offers, context)
    references = read_references(segments, context)
    direction = _direction(element, segments, context)
    pairs = list(orderings(references, direction))
    order = read_order(segments, pairs, context)
    context.stop_on_faults()
    _note_doubts(element, segments, pairs, direction, context)
    drawing = draw_definition(network, order)
    places = _places(element, segments, offers, drawing)
    return Definition(
        element,
        replace(
            network,
            arcs=drawing.arcs,
            or_nodes=list(drawing.or_nodes.values()),
            junctions=drawing.junctions,
            order_rules=drawing.order_rules,
        ),
        segments,
        offers,
        references,
        order,
        drawing.links,
        direction,
        places,
    )


def _check_basics(element: Element, segments: Sequence[Segment], context: Context) -> None:
    operations = sum(each.role == "operation" for each in segments)
    if operations > limits.OPERATIONS:
        context.past_limit(element, "operations", limits.OPERATIONS)
    if deep := next((each for each in segments if len(each.scope) > limits.OR_DEPTH), None):
        context.past_limit(deep.element, "levels of nested choices", limits.OR_DEPTH)
    if not first_text(element, "ID"):
        context.fault(element, "the definition has no <ID>; give it the part's number")
    context.stop_on_faults()
    if not operations:
        cure = "give each an EquipmentSpecification and a Duration"
        context.fault(element, f"no segment has equipment or a duration; {cure}")


def _unordered_network(
    element: Element,
    segments: Sequence[Segment],
    offers: Mapping[Segment, Sequence[Offer]],
    context: Context,
) -> Network:
    stated = read_rates(segments, offers, context)
    objective: Objective | None = read_word(
        "RoutingObjective", get_args(Objective), segments, context
    )
    return Network(
        Part(first_text(element, "ID"), _name(element), first_text(element, "Version") or None),
        [
            Operation(segment.id, [each.option for each in own], _name(segment.element))
            for segment, own in offers.items()
        ],
        machines=stated.machines,
        tools=stated.tools,
        changeover=stated.changeover,
        objective=objective or "time",
        time_unit=stated.time_unit,
        lot_size=pieces(
            "LotSize", [v for s in segments for v in s.stated.get("LotSize", ())], context
        ),
    )


def _name(element: Element) -> str | None:
    return " ".join(first_text(element, "Description").split()) or None


def _direction(element: Element, segments: Sequence[Segment], context: Context) -> str:
    stated: str | None = read_word("RoutingDependency", get_args(Dependency), segments, context)
    if stated == "predecessor" != context.settings.dependency:
        context.note(element, "RoutingDependency is 'predecessor', which wins over --dependency")
    return stated or context.settings.dependency


def _note_doubts(
    element: Element,
    segments: Sequence[Segment],
    pairs: Sequence[tuple[Segment, Segment, Element]],
    direction: str,
    context: Context,
) -> None:
    listed = {segment: index for index, segment in enumerate(segments)}
    if not pairs and sum(each.role == "operation" for each in segments) > 1:
        cure = "add AfterEnd dependencies where the order matters"
        context.note(element, f"no dependency orders the segments, so any order is legal; {cure}")
    elif pairs and all(listed[first] > listed[second] for first, second, _ in pairs):
        other = "successor" if direction == "predecessor" else "predecessor"
        problem = f"read as naming the {direction}, every dependency runs against the listed order"
        context.note(pairs[0][2], f"{problem}; if that is wrong, pass --dependency {other}")
    for segment in segments:
        if segment.role == "marker" and "Choice" not in segment.stated:
            problem = f"segment {segment.id!r} has neither equipment nor a duration"
            context.note(segment.element, f"{problem}, so it is no step of the route")


def _places(
    element: Element,
    segments: Sequence[Segment],
    offers: Mapping[Segment, Sequence[Offer]],
    drawing: Drawing,
) -> dict[FieldPath, str]:
    found: dict[FieldPath, Element | None] = {(): element}
    for index, (segment, own) in enumerate(offers.items()):
        found["operations", index] = segment.element
        for number, offer in enumerate(own):
            if offer.equipment:
                found["operations", index, "options", number] = offer.equipment.element
    opening = {each.scope[-1][0]: each.element for each in reversed(segments) if each.scope}
    found |= {("orNodes", i): opening[choice] for i, choice in enumerate(drawing.or_nodes)}
    return {path: place_of(each) for path, each in found.items() if each is not None}


def _own_route(network: Network) -> tuple[Assignment, ...]:
    """The listed order, if the document leaves nothing else to choose."""
    options = [each.options[0] for each in network.operations if len(each.options) == 1]
    settled = all(len(each.tools) < 2 and len(each.setups) < 2 for each in options)
    if network.or_nodes or len(options) < len(network.operations) or not settled:
        return ()
    return tuple(
        Assignment(operation.id, option.machine, *next(iter(option.ways())))
        for operation, option in zip(network.operations, options, strict=True)
    )
