"""Quantities: the hours of equipment, the pieces of a work order, and what a `Duration` covers.

In a definition a `Duration` is one cycle. In a schedule it is the time for all the pieces of the
work order, set-up included. `pieces` is that number, and None outside schedules.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ppplugin import limits
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.conventions import Value, amount
from ppplugin.formats.b2mml.elements import Element, children, first_text
from ppplugin.formats.b2mml.materials import materials
from ppplugin.formats.b2mml.segments import Equipment, Segment
from ppplugin.formats.quantities import unit_named
from ppplugin.model.network import Option

# With the UN/CEFACT codes for "one", "piece" and "number of articles".
_COUNTS = (
    *("", "1", "ea", "each", "pc", "pcs", "pce", "piece", "pieces", "part", "parts", "unit"),
    *("units", "count", "st", "stk", "stück", "件", "c62", "h87", "nar"),
)


def duration_of(option: Option, pieces: int | None) -> float | None:
    """Return the time that a `Duration` states for this option and this many pieces."""
    if pieces is None or option.time is None:
        return option.time
    return (option.setup_time or 0.0) + option.time * math.ceil(pieces / option.capacity)


def cycle_time(duration: float, option: Option, pieces: int | None) -> float:
    """Return the time of one cycle, from a `Duration` for this many pieces.

    The `Duration` is taken to include the set-up, unless the set-up is longer.
    """
    if pieces is None:
        return duration
    running = duration - (option.setup_time or 0.0)
    return (duration if running < 0 else running) / math.ceil(pieces / option.capacity)


def with_hours(equipment: Equipment, context: Context) -> Equipment:
    """Add to the equipment the times among its quantities.

    One with the key `Setup` is the set-up.
    """
    stated, hours = dict(equipment.stated), []
    for value in _quantities(equipment.element):
        if unit_named(value.unit) or re.match(r"PT?\d", value.text):
            is_setup = "setup" in value.key.casefold().replace("-", "").replace(" ", "")
            if is_setup:
                stated.setdefault("SetupTime", [value])
            else:
                hours.append(value)
        elif not _is_count(value):
            problem = f"a Quantity of equipment in {value.unit[:30]!r} is not read"
            context.note(equipment.element, f"{problem}; if it is a time, give it in s, min or h")
    return replace(equipment, stated=stated, hours=hours)


def ordered_quantity(segments: Sequence[Segment], context: Context, is_needed: bool) -> int | None:
    """Return how many pieces a work order produces: the most that its outermost segments state."""
    values = _produced_outermost(segments)
    counts = [(count, value) for value in values if (count := _count(value, context))]
    if not counts:
        if values and is_needed:
            problem = f"{values[-1].text[:30]} {values[-1].unit[:30]}".strip()
            problem = f"the quantity {problem} is no number of pieces"
            context.note(segments[0].element, f"{problem}; give that as the parameter LotSize")
        return None
    count, most = max(counts, key=lambda each: each[0])
    if most.element is not None and any(other != count for other, _ in counts):
        problem = f"the quantities produced differ, and the largest, {count}, is taken for the lot"
        context.note(most.element, f"{problem}; state the lot on a segment around the others")
    return count


def _produced_outermost(segments: Sequence[Segment]) -> list[Value]:
    """Return the quantities produced at the outermost level that states any, outside choices."""
    always = (each for each in segments if not each.scope)
    found = [(len(list(s.ancestors())), value) for s in always for value in _produced(s)]
    top = min((depth for depth, _ in found), default=0)
    return [value for depth, value in found if depth == top]


def note_base_quantity(segments: Sequence[Segment], context: Context) -> None:
    """Warn if a definition produces many pieces, since its times may be meant for all of them."""
    if any(
        each.is_routed or each.stated.keys() & {"LotSize", "PiecesPerCycle"} for each in segments
    ):
        return
    for segment in segments:
        if any(_is_count(each) and _number(each) > 1 for each in _produced(segment)):
            problem = "several pieces are produced here, but a Duration counts for one piece"
            context.note(segment.element, f"{problem}; if it is for more, state PiecesPerCycle")


def _produced(segment: Segment) -> Iterator[Value]:
    for use, element in materials(segment):
        if use in ("produced", "materialproduced"):
            yield from _quantities(element)


def _quantities(holder: Element) -> Iterator[Value]:
    for each in children(holder, "Quantity"):
        text, unit, key = (first_text(each, n) for n in ("QuantityString", "UnitOfMeasure", "Key"))
        # Exporters fill an empty field with 0.
        if text.strip("0.,"):
            yield Value(text, unit, key, each)


def _is_count(value: Value) -> bool:
    return value.unit.casefold().removesuffix(".") in _COUNTS


def _number(value: Value) -> float:
    try:
        return float(value.text)
    except ValueError:
        return 0.0


def _count(value: Value, context: Context) -> int | None:
    number = amount("Quantity", value, context) if _is_count(value) else None
    return int(number) if number and number.is_integer() and number <= limits.LOT_SIZE else None
