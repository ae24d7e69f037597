"""An operations definition for a routing that came from another format."""

from lxml import etree

from ppplugin.errors import UsageError
from ppplugin.formats.b2mml.elements import Element, add
from ppplugin.formats.b2mml.options import Offer
from ppplugin.formats.b2mml.order import Order
from ppplugin.formats.b2mml.reader import Definition
from ppplugin.formats.b2mml.segments import Equipment, Segment
from ppplugin.formats.b2mml.versions import LATEST
from ppplugin.model.routing import Routing


def new_definition(routing: Routing, direction: str) -> Definition:
    """Make a definition with a segment for each step. The writer fills in all but the names."""
    _check_ids(routing)
    network, part = routing.network, routing.part
    root = etree.Element(f"{{{LATEST}}}OperationsDefinition", nsmap={None: LATEST})  # type: ignore[dict-item]
    _describe(root, part.id, part.name)
    if part.revision:
        add(root, "Version", text=part.revision)
    add(root, "OperationsType", text="Production")
    operations = {each.id: each for each in network.operations}
    machine_names = {each.id: each.name for each in network.machines}
    offers: dict[Segment, list[Offer]] = {}
    for step in routing.steps:
        operation, element = operations[step.operation], add(root, "OperationsSegment")
        _describe(element, operation.id, operation.name, operation.description)
        equipment = Equipment(add(element, "EquipmentSpecification"), [step.machine], [], {})
        _describe(
            equipment.element, f"{operation.id} on {step.machine}", machine_names.get(step.machine)
        )
        segment = Segment(
            element, None, operation.id, {}, [equipment], role="operation", id=operation.id
        )
        offers[segment] = [Offer(each.as_stated, equipment, ()) for each in operation.options]
    ids = [each.id for each in offers]
    order = Order(dict.fromkeys(ids, ()), {}, {each: [] for each in ids}, ids)
    groups = {str(number): each for number, each in enumerate(network.same_setup, 1)}
    segments = list(offers)
    return Definition(
        root, network, segments, offers, (), order, {}, direction, {}, segments, groups
    )


def _describe(element: Element, identifier: str, *descriptions: str | None) -> None:
    add(element, "ID", text=identifier)
    for text in filter(None, descriptions):
        add(element, "Description", text=text)


def _check_ids(routing: Routing) -> None:
    for kind in ("operation", "machine", "tool", "setup"):
        seen: dict[str, str] = {}
        for name in filter(None, (getattr(step, kind) for step in routing.steps)):
            if (first := seen.setdefault(name.strip(), name)) != name:
                raise UsageError(
                    f"{routing.network.label}: the {kind}s {first!r} and {name!r} differ only in"
                    " the space around them, which B2MML does not keep; rename one"
                )
