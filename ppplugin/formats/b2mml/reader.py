"""From a B2MML document to networks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import get_args

from ppplugin import limits
from ppplugin.errors import InvalidInputError
from ppplugin.formats.b2mml import envelope
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.conventions import pieces
from ppplugin.formats.b2mml.dependencies import Reference, read_references
from ppplugin.formats.b2mml.elements import Element, first_text, name_of, place_of
from ppplugin.formats.b2mml.equipment import read_equipment
from ppplugin.formats.b2mml.layout import repair_names
from ppplugin.formats.b2mml.links import draw_definition
from ppplugin.formats.b2mml.lots import note_base_quantity, ordered_quantity
from ppplugin.formats.b2mml.numbering import is_routing
from ppplugin.formats.b2mml.options import Offer, read_offers
from ppplugin.formats.b2mml.order import Order
from ppplugin.formats.b2mml.precedence import read_precedence
from ppplugin.formats.b2mml.rates import read_rates, read_word
from ppplugin.formats.b2mml.segments import (
    Segment,
    classify,
    collect,
    same_setup_groups,
    segments_in,
)
from ppplugin.formats.b2mml.versions import REQUESTS
from ppplugin.formats.base import FaultyPart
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
    """One definition's network, and the elements behind each piece of it.

    `line` holds the operations and markers as the document runs through them. `same_setup` holds
    the groups by their labels. `quantity` is what a work order produces, if it says so.
    """

    element: Element
    network: Network
    segments: Sequence[Segment]
    offers: Mapping[Segment, Sequence[Offer]]
    references: Sequence[Reference]
    order: Order
    links: Mapping[Pair, Scope]
    direction: str
    places: Mapping[FieldPath, str]
    line: Sequence[Segment]
    same_setup: Mapping[str, Sequence[str]]
    quantity: int | None = None


def read(document: Document, settings: ReadSettings) -> list[Network | FaultyPart]:
    """Read each definition with segments as a network, or as a part with faults."""
    root, notes = read_xml(document)
    found = envelope.find_definitions(document, root)
    positions = {element: position for position, element in enumerate(found)}
    notes = (*notes, *envelope.other_kinds(root, found))
    picked = envelope.picked(found, settings.part)
    working = set() if picked else set(filter(envelope.holds_work, found))
    wanted = picked or found
    shared = DefinitionSource(
        document.name,
        "b2mml",
        document.data,
        encoding=document.encoding,
        settings=replace(settings, shop=None),
    )
    parts: list[Network | FaultyPart] = []
    empty = []
    for element in wanted:
        if working and element not in working and envelope.has_segments(element):
            problem = f"no segment of {envelope.part_id(element)!r} has equipment or a duration"
            empty.append(f"{place_of(element)}: {problem}, so it is passed over")
            continue
        context = Context(document.name, settings)
        try:
            definition = read_definition(element, context)
        except InvalidInputError as error:
            parts.append(FaultyPart(_part(element), error))
            continue
        if definition is None:
            empty.append(
                f"{place_of(element)}: <{name_of(element)}> has no segments, and is passed over"
            )
            continue
        source = replace(
            shared,
            places=definition.places,
            notes=(*notes, *context.notes),
            route=_own_route(definition),
            position=positions[element],
        )
        parts.append(replace(definition.network, source=source))
    if not parts:
        raise envelope.not_a_routing(document, wanted[0])
    _add_notes_to_first(parts, empty[:20])
    return parts


def _add_notes_to_first(parts: list[Network | FaultyPart], notes: Sequence[str]) -> None:
    """Give the first valid part the warnings that belong to none, so that they are shown once."""
    for index, part in enumerate(parts):
        if isinstance(part, Network) and part.source:
            source = replace(part.source, notes=(*part.source.notes, *notes))
            parts[index] = replace(part, source=source)
            return


def read_definition(element: Element, context: Context) -> Definition | None:
    """Read a definition, or return None if it has no segments."""
    repair_names(element, context)
    context.stop_on_faults()
    if not segments_in(element):
        return None
    segments = collect(element, context)
    unit: TimeUnit | None = read_word("RoutingTimeUnit", get_args(TimeUnit), segments, context)
    context.time_unit = unit or context.settings.time_unit
    read_equipment(segments, context)
    classify(segments, context)
    _check_basics(element, segments, context)
    quantity, lot_size = _lot(element, segments, context)
    offers = read_offers(segments, context)
    network = _unordered_network(element, segments, offers, context)
    same_setup = same_setup_groups(segments, context)
    references = read_references(segments, context)
    direction = _direction(element, segments, context)
    order, line = read_precedence(segments, references, direction, context)
    context.stop_on_faults()
    _note_doubts(element, segments, context)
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
            lot_size=lot_size,
            same_setup=list(same_setup.values()),
        ),
        segments,
        offers,
        references,
        order,
        drawing.links,
        direction,
        places,
        line,
        same_setup,
        quantity,
    )


def _check_basics(element: Element, segments: Sequence[Segment], context: Context) -> None:
    operations = sum(each.role == "operation" for each in segments)
    if operations > limits.OPERATIONS:
        context.past_limit(element, "operations", limits.OPERATIONS)
    if deep := next((each for each in segments if len(each.scope) > limits.OR_DEPTH), None):
        context.past_limit(deep.element, "levels of nested choices", limits.OR_DEPTH)
    if not envelope.part_id(element):
        context.fault(element, "the definition has no <ID>; give it the part's number")
    context.stop_on_faults()
    if not operations:
        what = envelope.described(envelope.message_of(element))
        problem = f"this is {what}, but no segment has equipment or a duration"
        context.fault(element, f"{problem}, so it holds no routing; export both with each segment")
        context.stop_on_faults()


def _lot(element: Element, segments: Sequence[Segment], context: Context) -> tuple[int | None, int]:
    """Read a work order's quantity and the lot size, and note the pieces of a `Duration`."""
    values = [value for each in segments for value in each.stated.get("LotSize", ())]
    lot_size = pieces("LotSize", values, context)
    if name_of(element) not in REQUESTS:
        note_base_quantity(segments, context)
        return None, lot_size
    quantity = ordered_quantity(segments, context, is_needed=not values)
    context.pieces = quantity or lot_size
    if not quantity and not values and (context.settings.lot_size or 1) > 1:
        problem = "the work order states no quantity, so each Duration counts for one piece"
        context.note(element, f"{problem}; if it is for more, give the parameter LotSize")
    return quantity, lot_size if values else context.pieces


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
        _part(element),
        [
            Operation(segment.id, [each.option for each in own], _name(segment.element))
            for segment, own in offers.items()
        ],
        machines=stated.machines,
        tools=stated.tools,
        changeover=stated.changeover,
        objective=objective or "time",
        time_unit=stated.time_unit,
    )


def _part(element: Element) -> Part:
    return Part(envelope.part_id(element), _name(element), first_text(element, "Version") or None)


def _name(element: Element) -> str | None:
    return " ".join(first_text(element, "Description").split()) or None


def _direction(element: Element, segments: Sequence[Segment], context: Context) -> str:
    stated: str | None = read_word("RoutingDependency", get_args(Dependency), segments, context)
    if stated == "predecessor" != context.settings.dependency:
        context.note(element, "RoutingDependency is 'predecessor', which wins over --dependency")
    return stated or context.settings.dependency


def _note_doubts(element: Element, segments: Sequence[Segment], context: Context) -> None:
    top = [each for each in segments if each.parent is None]
    is_library = name_of(element) == "ProcessSegmentInformation" and len(top) > 1
    if is_library and all(each.role == "group" for each in top) and not is_routing(segments):
        problem = "these process segments are read as stages of one part"
        context.note(element, f"{problem}; if each is a part, export it in a file of its own")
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


def _own_route(definition: Definition) -> tuple[Assignment, ...]:
    """Return the document's own order as a route, if it leaves nothing else to choose."""
    steps = []
    for segment in (each for each in definition.line if each.role == "operation"):
        option, *others = (each.option for each in definition.offers[segment])
        if others or len(option.tools) > 1 or len(option.setups) > 1 or definition.network.or_nodes:
            return ()
        steps.append(Assignment(segment.id, option.machine, *next(iter(option.ways()))))
    return tuple(steps)
