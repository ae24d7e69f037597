"""The parameters and properties in which ppplugin finds what B2MML has no element for."""

import difflib
import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ppplugin import limits
from ppplugin.formats.b2mml import quantities
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.elements import (
    Element,
    add,
    allowed_in,
    children,
    first_text,
    name_of,
    remove,
)
from ppplugin.formats.b2mml.versions import PARAMETER_WRAPPER, PARAMETERS, PROPERTIES, SEGMENTS
from ppplugin.formats.quantities import QuantityError
from ppplugin.questions import with_prefix

FOR_LOT = ("SetupTime", "SetupCost", "PiecesPerCycle")
MACHINE_TIMES = ("MachineSetupTime", "MachineLoadTime", "MachineToolChangeTime")
FOR_STAND_IN = ("MachineEfficiency", "MachineStepSetupTime")
FOR_MACHINE = ("MachineCost", "MachineHourlyRate", *MACHINE_TIMES, *FOR_STAND_IN)
FOR_STEP = ("ProcessingTime", "ProcessingCost", "ToolID", "SetupID", *FOR_LOT)
FOR_SHOP = (*FOR_MACHINE, "ToolCost", "TransferTime", "TransferCost")
FOR_CHOICE = ("Choice", "Branch")
FOR_PART = (
    *("RoutingObjective", "RoutingTimeUnit", "RoutingDependency", "LotSize"),
    *(f"{kind}Change{what}" for what in ("Time", "Cost") for kind in ("Machine", "Tool", "Setup")),
)
RESULTS = ("RoutingSequence", "RoutingValue", "RoutingBound", "RoutingStatus", "RoutingWarning")
ROLE = "EquipmentRole"
SAME_SETUP = "SameSetup"

_HOLDS = (*PARAMETERS, *PROPERTIES)
_ON_EQUIPMENT = (*FOR_STEP, *FOR_SHOP, ROLE)
_NAMES = {e.lower(): e for e in (*_ON_EQUIPMENT, *FOR_CHOICE, SAME_SETUP, *FOR_PART, *RESULTS)}
# Names that may mean a convention, or something else: `Setup` is often a setup time.
_NEAR = {
    **dict.fromkeys(("time", "cycletime", "runtime", "duration"), "ProcessingTime"),
    **dict.fromkeys(("tool", "tools"), "ToolID"),
    **dict.fromkeys(("setup", "setups"), "SetupID"),
    **dict.fromkeys(("batchsize", "lotquantity"), "LotSize"),
    "cost": "ProcessingCost",
    "hourlyrate": "MachineHourlyRate",
}


@dataclass(frozen=True)
class Value:
    """The content of a `Value` element, or of a `Duration`."""

    text: str
    unit: str = ""
    key: str = ""
    element: Element | None = field(default=None, compare=False)


Stated = dict[str, list[Value]]


def entries(holder: Element) -> list[tuple[str, Element]]:
    """List the conventions among a segment's parameters or a specification's properties."""
    named = ((_fold(first_text(each, "ID")), each) for each in _entries(holder))
    return [(_NAMES[name], each) for name, each in named if name in _NAMES]


def values_named(holder: Element, name: str) -> list[Value]:
    """List the values that the holder gives for one convention."""
    return [value for found, entry in entries(holder) if found == name for value in _values(entry)]


def read_stated(holder: Element, context: Context) -> Stated:
    """Read the values of each convention that the holder states, and warn of similar names."""
    stated: Stated = {}
    for entry in _entries(holder):
        written = first_text(entry, "ID")
        name, values = _NAMES.get(_fold(written)), _values(entry)
        if name is None:
            if near := _near(_fold(written)):
                context.note(entry, f"{written!r} is not read; if it means {near}, name it so")
        elif name not in _ON_EQUIPMENT and name_of(holder) not in SEGMENTS:
            context.fault(entry, f"{name} is no property of equipment; make it a segment parameter")
        elif values:
            stated.setdefault(name, []).extend(values)
        elif children(entry, "Quantity") or any(map(_bare, children(entry, "Value"))):
            context.fault(entry, f"{name} has no <Value> with a <ValueString>; write it so")
    return {name: list(dict.fromkeys(values)) for name, values in stated.items()}


def single(name: str, values: Sequence[Value], context: Context) -> Value | None:
    """Return the value of a convention that takes only one. Different values are a fault."""
    for other in values[1:]:
        if other != values[0]:
            complain(
                other, f"{name} is both {values[0].text!r} and {other.text!r}; keep one", context
            )
    return values[0] if values else None


def amount(name: str, value: Value | None, context: Context) -> float | None:
    """Read a value as a number. A time is converted to the network's unit."""
    if value is None:
        return None
    decimal = context.settings.decimal
    try:
        if name.endswith("Time") or name == "Duration":
            return quantities.parse_time(value.text, value.unit, context.time_unit, decimal)
        return quantities.parse_number(value.text, decimal)
    except QuantityError as error:
        complain(value, with_prefix(f"{name}: ", error.args[0]), context)
        return None


def pieces(name: str, values: Sequence[Value], context: Context) -> int:
    """Read the one whole number among the values, or return 1 if there is none."""
    value = single(name, values, context)
    number = amount(name, value, context)
    if value is None or number is None:
        return 1
    if not (number.is_integer() and 1 <= number <= limits.LOT_SIZE):
        complain(value, f"{name} is a whole number of pieces, not {value.text[:30]!r}", context)
        return 1
    return int(number)


def complain(value: Value, message: str, context: Context) -> None:
    """Record a fault at a value that was read from the document."""
    assert value.element is not None
    context.fault(value.element, message)


def put(holder: Element, name: str, values: Sequence[Value], data_type: str) -> Element:
    """Make these the convention's only values here, in the user's own entry if there is one."""
    entry = _entry_for(holder, name)
    present = {each: each.element for each in reversed(_values(entry))}
    kept = {present.get(each) for each in values}
    for old in children(entry, "Value"):
        if old not in kept:
            remove(old)
    for value in values:
        if value not in present:
            _add_value(entry, value, data_type)
    return entry


def _entry_for(holder: Element, name: str) -> Element:
    """Return the parameter or property of this name, which is added if there is none."""
    for found, entry in entries(holder):
        if found == name:
            return entry
    is_wrapped = PARAMETER_WRAPPER in allowed_in(holder)
    entry = add(add(holder, PARAMETER_WRAPPER) if is_wrapped else holder, *_HOLDS)
    add(entry, "ID", text=name)
    return entry


def _add_value(entry: Element, value: Value, data_type: str) -> None:
    new = add(entry, "Value")
    add(new, "ValueString", text=value.text)
    add(new, "DataType", text=data_type)
    add(new, "UnitOfMeasure", text=value.unit or None)
    if value.key:
        add(new, "Key", text=value.key)


def remove_entry(entry: Element) -> None:
    """Take a parameter or property out, with the wrapper that holds only it."""
    parent = entry.getparent()
    remove(entry)
    if parent is not None and name_of(parent) == PARAMETER_WRAPPER and not _entries(parent):
        remove(parent)


def value_of(element: Element) -> Value:
    """Read a `Value`, or an element of the same shape."""
    text, unit, key = (first_text(element, n) for n in ("ValueString", "UnitOfMeasure", "Key"))
    return Value(text, unit, key, element)


def _entries(holder: Element) -> list[Element]:
    holders = (holder, *children(holder, PARAMETER_WRAPPER))
    return [entry for each in holders for entry in children(each, *_HOLDS)]


def _values(entry: Element) -> list[Value]:
    return [value for value in map(value_of, children(entry, "Value")) if value.text]


def _bare(value: Element) -> bool:
    return bool((value.text or "").strip())


def _fold(name: str) -> str:
    return re.sub(r"[\s_-]", "", name[:100]).lower()


@functools.lru_cache(maxsize=1024)
def _near(folded: str) -> str | None:
    close = difflib.get_close_matches(folded, _NAMES, n=1, cutoff=0.9)
    return _NAMES[close[0]] if close else _NEAR.get(folded)
