"""Writes into each segment of a route how it is done, and what it is charged."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ppplugin.formats.b2mml import conventions
from ppplugin.formats.b2mml.conventions import (
    ROLE,
    SAME_SETUP,
    Value,
    entries,
    put,
    remove_entry,
    values_named,
)
from ppplugin.formats.b2mml.elements import (
    Element,
    add,
    allowed_in,
    children,
    first_text,
    name_of,
    remove,
    set_child,
)
from ppplugin.formats.b2mml.equipment import needs_role
from ppplugin.formats.b2mml.lots import cycle_time, duration_of
from ppplugin.formats.b2mml.options import Offer
from ppplugin.formats.b2mml.quantities import duration_text, number_text, stated_by
from ppplugin.formats.b2mml.reader import Definition
from ppplugin.formats.b2mml.segments import Equipment, Segment
from ppplugin.formats.b2mml.sequence import Stretch
from ppplugin.formats.b2mml.versions import EQUIPMENT, REQUESTS
from ppplugin.model.network import Machine, Option
from ppplugin.model.phrases import printable
from ppplugin.model.routing import Routing, Step
from ppplugin.model.value import Valuation
from ppplugin.model.verify import charged_option


class StepWriter:
    """Fills in the segments of one routing."""

    def __init__(self, definition: Definition, routing: Routing) -> None:
        self._definition, self._routing = definition, routing
        network = routing.network
        self._unit, self._changeover = network.time_unit, network.changeover
        self._machines = {each.id: each for each in network.machines}
        self._tool_costs: dict[str | None, float | None] = {t.id: t.cost for t in network.tools}
        is_schedule = name_of(definition.element) in REQUESTS
        self._pieces = (definition.quantity or routing.lot_size) if is_schedule else None
        self._written: set[Element] = set()
        segments = {each.id: each for each in definition.offers}
        operations, valuation = {each.id: each for each in network.operations}, Valuation(network)
        self.chosen: dict[Segment, Offer] = {}
        for step in routing.steps:
            option = charged_option(operations[step.operation], step, valuation)
            segment = segments[step.operation]
            self.chosen[segment] = _offer_of(option, definition.offers[segment])
            if option.basis and option.basis.machine != Machine(step.machine):
                self._machines[step.machine] = option.basis.machine

    def write_steps(self) -> None:
        """State each step's choices, and remove the conventions that spoke of the network."""
        steps, labels = self._routing.steps, self._same_setup_labels()
        for segment in self._definition.segments:
            _keep_besides(segment)
        for (segment, offer), step, following in zip(
            self.chosen.items(), steps, [*steps[1:], None], strict=False
        ):
            self._put(segment.element, "RoutingSequence", step.sequence)
            if own := labels.get(segment.id):
                self._written.add(put(segment.element, SAME_SETUP, own, "string"))
            equipment = _keep_equipment(segment, offer)
            if offer.equipment and (offer.equipment.role or _is_in_doubt(segment, equipment)):
                for element in _with_outer(equipment):
                    self._put(element, ROLE, "machine")
            self._write_choices(segment, equipment, offer, step)
            self._write_charges(equipment, step, following)
            self._sweep(equipment)
        if steps:
            self._write_part(next(iter(self.chosen)).element)
        for segment in self._definition.segments:
            self._sweep(segment.element, conventions.FOR_STEP if segment.role == "inner" else ())
            for each in segment.equipment:
                for element in _with_outer(each.element):
                    self._sweep(element)

    def write_groups(self, stretches: Sequence[Stretch]) -> None:
        """Bring each group's duration and machines into line with the steps in it."""
        timed = {group for group, _, _ in stretches if group.duration is not None}
        offered = {offer.equipment for own in self._definition.offers.values() for offer in own}
        for group, element, members in stretches:
            offers = [self.chosen[each] for each in members if each in self.chosen]
            self._write_duration(element, self._duration(offers) if group in timed else None)
            if element is group.element:
                _remove_unused_machines(group, offers, offered)

    def _duration(self, offers: Sequence[Offer]) -> float | None:
        """Return the time of these steps together, or None if there are none."""
        times = [duration_of(each.option, self._pieces) or 0.0 for each in offers]
        return math.fsum(times) if times else None

    def _same_setup_labels(self) -> dict[str, list[Value]]:
        """Return for each step the labels of the groups that it shares with another step."""
        on_route = {each.id for each in self.chosen}
        labels: dict[str, list[Value]] = {}
        for label, group in self._definition.same_setup.items():
            members = on_route.intersection(group)
            if len(members) > 1:
                for each in members:
                    labels.setdefault(each, []).append(Value(label))
        return labels

    def _write_choices(
        self, segment: Segment, equipment: Element, offer: Offer, step: Step
    ) -> None:
        time = offer.option.time
        duration = self._write_duration(segment.element, duration_of(offer.option, self._pieces))
        is_exact = duration is not None and cycle_time(duration, offer.option, self._pieces) == time
        on_equipment = dict(entries(equipment))
        is_stated = "ProcessingTime" in segment.stated or "ProcessingTime" in on_equipment
        values = (
            None if is_exact and not is_stated else time,
            offer.option.cost,
            step.tool,
            step.setup,
            offer.option.setup_time,
            offer.option.setup_cost,
            offer.option.capacity if offer.option.capacity > 1 else None,
        )
        for name, value in zip(conventions.FOR_STEP, values, strict=True):
            stays = name in segment.stated and name not in on_equipment
            self._put(segment.element if stays else equipment, name, value)

    def _write_duration(self, segment: Element, time: float | None) -> float | None:
        """Set a segment's `Duration`, unless it states this time already.

        Return what it then states.
        """
        if "Duration" not in allowed_in(segment) and not children(segment, "Duration"):
            return None
        text = None if time is None else first_text(segment, "Duration")
        stated = stated_by(text or "", self._unit)
        if time is not None and (stated is None or not math.isclose(stated, time, rel_tol=1e-14)):
            text = duration_text(time, self._unit)
        set_child(segment, "Duration", text)
        return stated_by(text or "", self._unit)

    def _write_charges(self, equipment: Element, step: Step, following: Step | None) -> None:
        machine = self._machines.get(step.machine, Machine(step.machine))
        self._put(equipment, "MachineHourlyRate", machine.hourly_rate)
        self._put(equipment, "MachineCost", machine.cost)
        times = (machine.setup_time, machine.load_time, machine.tool_change_time)
        for name, time in zip(conventions.MACHINE_TIMES, times, strict=True):
            self._put(equipment, name, time)
        self._put(equipment, "MachineEfficiency", machine.efficiency)
        self._put(equipment, "MachineStepSetupTime", machine.step_setup_time)
        self._put(equipment, "ToolCost", self._tool_costs.get(step.tool), step.tool or "")
        if following and following.machine != step.machine:
            for what, rates in (("Time", self._changeover.time), ("Cost", self._changeover.cost)):
                move = rates.transfer.get(step.machine, {}).get(following.machine)
                self._put(equipment, f"Transfer{what}", move, following.machine)

    def _write_part(self, segment: Element) -> None:
        result = self._routing.result
        unit = self._unit if result.objective == "time" else ""
        self._put(segment, "RoutingObjective", result.objective)
        self._put(segment, "RoutingValue", result.value, unit=unit)
        self._put(segment, "RoutingBound", result.bound, unit=unit)
        self._put(segment, "RoutingStatus", result.status)
        lot_size, notes = self._routing.lot_size, self._routing.notes
        self._put(segment, "RoutingWarning", printable(" | ".join(notes)) or None)
        self._put(
            segment, "LotSize", None if lot_size == (self._definition.quantity or 1) else lot_size
        )
        self._put(segment, "RoutingTimeUnit", self._unit)
        if "SegmentDependency" in allowed_in(segment):
            self._put(segment, "RoutingDependency", self._definition.direction)
        for what, rates in (("Time", self._changeover.time), ("Cost", self._changeover.cost)):
            self._put(segment, f"MachineChange{what}", rates.machine)
            self._put(segment, f"ToolChange{what}", rates.tool)
            self._put(segment, f"SetupChange{what}", rates.setup)

    def _put(
        self, holder: Element, name: str, value: str | float | None, key: str = "", unit: str = ""
    ) -> None:
        if isinstance(value, str):
            self._written.add(put(holder, name, [Value(value)], "string"))
        elif value is not None:
            unit = self._unit if name.endswith("Time") else unit
            # The user's own duration stays as it is written.
            own = values_named(holder, name) if name.endswith("Time") else ()
            same = (v for v in own if v.key == key and stated_by(v.text, self._unit) == value)
            new = next(same, Value(number_text(value), unit, key))
            self._written.add(put(holder, name, [new], "double"))

    def _sweep(self, holder: Element, spared: Sequence[str] = ()) -> None:
        for name, entry in entries(holder):
            if entry not in self._written and name not in spared:
                remove_entry(entry)


def _offer_of(option: Option, offers: Sequence[Offer]) -> Offer:
    """Return the offer behind an option, on the option's machine and with its standard times."""
    offer = next(each for each in offers if each.option == option.as_stated)
    moved = replace(offer.option, machine=option.machine, capacity=option.capacity)
    return replace(offer, option=moved)


def _keep_equipment(segment: Segment, offer: Offer) -> Element:
    """Leave one machine. Returns what holds its properties: for manual work, the segment."""
    if offer.equipment is None:
        return segment.element
    kept = _with_outer(offer.equipment.element)
    for other in segment.equipment:
        for each in _with_outer(other.element):
            if each not in kept:
                remove(each)
    own = offer.equipment in segment.equipment
    element = offer.equipment.element if own else add(segment.element, *EQUIPMENT)
    machine, classes = offer.option.machine, offer.equipment.classes
    is_class = not offer.equipment.ids and machine in classes
    set_child(element, "EquipmentClassID" if is_class else "EquipmentID", machine)
    _name(element, f"{segment.id} on {machine}")
    return element


def _keep_besides(segment: Segment) -> None:
    """Say of the equipment that is needed besides that it is no machine."""
    for equipment in segment.equipment:
        for partner in equipment.partners:
            set_child(equipment.element, "EquipmentID", equipment.ids[0])
            segment.besides.append(element := add(segment.element, *EQUIPMENT))
            add(element, "EquipmentID", text=partner)
            _name(element, f"{segment.id} with {partner}")
    for element in filter(needs_role, segment.besides):
        put(element, ROLE, [Value("auxiliary")], "string")


def _is_in_doubt(segment: Segment, machine: Element) -> bool:
    """Return whether a reader could take other equipment for the machine."""
    roles = any(needs_role(each) or values_named(each, ROLE) for each in segment.besides)
    return roles or machine.getparent() is not segment.element


def _name(equipment: Element, default: str) -> None:
    if "ID" in allowed_in(equipment):
        set_child(equipment, "ID", first_text(equipment, "ID") or default)


def _with_outer(equipment: Element) -> list[Element]:
    """List an equipment specification, and those that it lies in."""
    return [equipment, *equipment.iterancestors(*(f"{{*}}{name}" for name in EQUIPMENT))]


def _remove_unused_machines(
    group: Segment, chosen: Sequence[Offer], offered: set[Equipment | None]
) -> None:
    """Remove a group's machines that its steps did not choose. Without steps it keeps none."""
    used = {each.equipment for each in chosen}
    for each in group.equipment:
        if not chosen or (each in offered and each not in used):
            remove(each.element)
