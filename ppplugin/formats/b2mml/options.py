"""The ways to do each operation: its machines, with their tools, setups, times and costs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ppplugin import limits
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.conventions import Stated, Value, amount, pieces, single
from ppplugin.formats.b2mml.lots import cycle_time, duration_of
from ppplugin.formats.b2mml.segments import Equipment, Segment
from ppplugin.model.network import MANUAL, ONE_PIECE, UNITS_PER_HOUR, Option


@dataclass(frozen=True)
class Offer:
    """An option, the specification behind it, and what is stated for it, nearest first."""

    option: Option
    equipment: Equipment | None
    stated: Sequence[Stated]


def read_offers(segments: Sequence[Segment], context: Context) -> dict[Segment, list[Offer]]:
    """Read the options of each operation."""
    members: dict[str, dict[str, None]] = {}
    for equipment in (each for segment in segments for each in segment.equipment):
        if len(equipment.classes) == 1:
            members.setdefault(equipment.classes[0], {}).update(dict.fromkeys(equipment.ids))
    offers: dict[Segment, list[Offer]] = {}
    count = 0
    for segment in (each for each in segments if each.role == "operation"):
        offers[segment], time = [], _time(segment, context)
        for machines, behind in _machines(segment, members, context):
            offer = _offer(segment, behind, time, context)
            option = offer.option
            count += len(machines) * option.way_count
            if count > limits.MODES:
                what = "combinations of segment, machine, tool and setup"
                context.past_limit(segment.element, what, limits.MODES)
            offers[segment] += [replace(offer, option=replace(option, machine=m)) for m in machines]
    _note_uncounted(segments, offers, context)
    return offers


def _machines(
    segment: Segment, members: Mapping[str, Mapping[str, None]], context: Context
) -> Iterator[tuple[list[str], Equipment | None]]:
    offered = next((s.equipment for s in (segment, *segment.ancestors()) if s.equipment), [])
    for equipment in offered:
        of_class = (each for name in equipment.classes for each in members.get(name) or [name])
        yield equipment.ids or list(dict.fromkeys(of_class)), equipment
    if not offered:
        problem = f"segment {segment.id!r} names no equipment"
        context.note(segment.element, f"{problem}, so it is planned on the machine {MANUAL!r}")
        yield [MANUAL], None


def _offer(
    segment: Segment, behind: Equipment | None, time: float | None, context: Context
) -> Offer:
    """Read what holds on every machine of one specification. The machine is left blank."""
    on_machine = [behind.stated] if behind else []
    groups = [each.stated for each in segment.ancestors()]
    # The time and the cost on a group's machine are those of the whole group.
    if segment.equipment:
        own = stated = [*on_machine, segment.stated]
    else:
        own, stated = [segment.stated], [segment.stated, *on_machine]
    stated = [each for each in (*stated, *groups) if each]
    option = _stated_option(own, stated, context)
    if option.time is None:
        hours = single("Quantity", behind.hours, context) if behind and segment.equipment else None
        duration = amount("Duration", hours, context) if hours else time
        option = _with_duration(option, duration, segment, context)
    return Offer(option, behind, stated)


def _stated_option(own: Sequence[Stated], stated: Sequence[Stated], context: Context) -> Option:
    """Build an option from the step's own figures, and the nearest tools and setups."""
    tools, setups = (
        list(dict.fromkeys(v.text for v in _nearest(name, stated)))
        for name in ("ToolID", "SetupID")
    )
    time, cost, setup_time, setup_cost = (
        _amount(name, own, context)
        for name in ("ProcessingTime", "ProcessingCost", "SetupTime", "SetupCost")
    )
    per_cycle = _nearest("PiecesPerCycle", own)
    capacity = pieces("PiecesPerCycle", per_cycle, context) if per_cycle else ONE_PIECE
    return Option("", tools, setups, time, cost, setup_time, setup_cost, capacity)


def _with_duration(
    option: Option, duration: float | None, segment: Segment, context: Context
) -> Option:
    """Give an option that states no time the one that follows from a duration."""
    if duration is None:
        return option
    timed = replace(option, time=cycle_time(duration, option, context.pieces))
    if context.pieces and (option.setup_time or 0.0) > duration:
        problem = f"the SetupTime of segment {segment.id!r} is longer than its Duration"
        context.note(segment.element, f"{problem}, so it is counted on top")
    return timed


def _nearest(name: str, stated: Sequence[Stated]) -> Sequence[Value]:
    return next((each[name] for each in stated if name in each), ())


def _amount(name: str, stated: Sequence[Stated], context: Context) -> float | None:
    return amount(name, single(name, _nearest(name, stated), context), context)


def _time(segment: Segment, context: Context) -> float | None:
    """Return a segment's own time, or else the sum of those inside it, as in a `Duration`."""
    if (own := _amount("ProcessingTime", [segment.stated], context)) is not None:
        return own * (context.pieces or 1)
    if segment.duration is not None:
        return segment.duration
    times = [time for each in segment.members if (time := _time(each, context)) is not None]
    return math.fsum(times) if times else None


def _note_uncounted(
    segments: Sequence[Segment], offers: Mapping[Segment, Sequence[Offer]], context: Context
) -> None:
    # Exporters round each duration to the second.
    second = UNITS_PER_HOUR[context.time_unit or "min"] / 3600
    longest = dict.fromkeys(segments, 0.0)
    for segment in reversed(segments):
        if segment in offers:
            longest[segment] = max(
                duration_of(each.option, context.pieces) or 0.0 for each in offers[segment]
            )
        elif segment.role == "group":
            longest[segment] = math.fsum(longest[each] for each in segment.members)
            if (segment.duration or 0.0) > longest[segment] + second * len(segment.members):
                problem = f"the group {segment.id!r} lasts longer than the segments in it"
                context.note(segment.element, f"{problem}; only their times count")
