"""The parameters and properties in which ppplugin finds what B2MML has no element for."""

import difflib
import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ppplugin import limits
from ppplugin.formats.b2mml import quantities
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.elements import Element, add, children, first_text, name_of, remove
from ppplugin.formats.b2mml.versions import PARAMETERS, SEGMENTS
from ppplugin.formats.quantities import QuantityError

FOR_LOT = ("SetupTime", "SetupCost", "PiecesPerCycle")
MACHINE_TIMES = ("MachineSetupTime", "MachineLoadTime", "MachineToolChangeTime")
FOR_MACHINE = ("MachineCost", "MachineHourlyRate", *MACHINE_TIMES)
FOR_STEP = ("ProcessingTime", "ProcessingCost", "ToolID", "SetupID", *FOR_LOT)
FOR_SHOP = (*FOR_MACHINE, "ToolCost", "TransferTime", "TransferCost")
FOR_CHOICE = ("Choice", "Branch")
FOR_PART = (
    *("RoutingObjective", "RoutingTimeUnit", "RoutingDependency", "LotSize"),
    *(f"{kind}Change{what}" for what in ("Time", "Cost") for kind in ("Machine", "Tool", "Setup")),
)
RESULTS = ("RoutingSequence", "RoutingValue", "RoutingBound", "RoutingStatus", "RoutingWarning")

_HOLDS = (*PARAMETERS, "EquipmentSpecificationProperty")
_NAMES = {each.lower(): each for each in (*FOR_STEP, *FOR_SHOP, *FOR_CHOICE, *FOR_PART, *RESULTS)}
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
    """The conventions among a segment's parameters or a specification's properties."""
    named = ((_fold(first_text(each, "ID")), each) for each in children(holder, *_HOLDS))
    return [(_NAMES[name], each) for name, each in named if name in _NAMES]


def read_stated(holder: Element, context: Context) -> Stated:
    """The values of each convention that the holder states. Warns of names that come close."""
    stated: Stated = {}
    for entry in children(holder, *_HOLDS):
        written = first_text(entry, "ID")
        name, values = _NAMES.get(_fold(written)), _values(entry)
        if name is None:
            if near := _near(_fold(written)):
                context.note(entry, f"{written!r} is not read; if it means {near}, name it so")
        elif name not in (*FOR_STEP, *FOR_SHOP) and name_of(holder) not in SEGMENTS:
            context.fault(entry, f"{name} is no property of equipment; make it a segment parameter")
        elif values:
            stated.setdefault(name, []).extend(values)
        elif children(entry, "Quantity") or any(map(_bare, children(entry, "Value"))):
            context.fault(entry, f"{name} has no <Value> with a <ValueString>; write it so")
    return {name: list(dict.fromkeys(values)) for name, values in stated.items()}


def single(name: str, values: Sequence[Value], context: Context) -> Value | None:
    """The one value of a convention that takes only one."""
    for other in values[1:]:
        if other != values[0]:
            complain(
                other, f"{name} is both {values[0].text!r} and {other.text!r}; keep one", context
            )
    return values[0] if values else None


def amount(name: str, value: Value | None, context: Context) -> float | None:
    """The value as a number; in the network's unit, if the name is that of a time."""
    if value is None:
        return None
    decimal = context.settings.decimal
    try:
        if name.endswith("Time") or name == "Duration":
            return quantities.parse_time(value.text, value.unit, context.time_unit, decimal)
        return quantities.parse_number(value.text, decimal)
    except QuantityError as error:
        complain(value, f"{name}: {error}", context)
        return None


def pieces(name: str, values: Sequence[Value], context: Context) -> int:
    """The one whole number among the values; 1 if there is none."""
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


def put(holder: Element, name: str, value: Value, data_type: str) -> Element:
    """Make this the convention's only value here, in the user's own entry if there is one."""
    entry = next((each for found, each in entries(holder) if found == name), None)
    if entry is None:
        entry = add(holder, *_HOLDS)
        add(entry, "ID", text=name)
    kept = next((each.element for each in _values(entry) if each == value), None)
    for old in children(entry, "Value"):
        if old is not kept:
            remove(old)
    if kept is None:
        new = add(entry, "Value")
        add(new, "ValueString", text=value.text)
        add(new, "DataType", text=data_type)
        add(new, "UnitOfMeasure", text=value.unit or None)
        if value.key:
            add(new, "Key", text=value.key)
    return entry


def value_of(element: Element) -> Value:
    """What a `Value`, or an element of the same shape, holds."""
    text, unit, key = (first_text(element, n) for n in ("ValueString", "UnitOfMeasure", "Key"))
    return Value(text, unit, key, element)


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
