"""The route along its time or cost, with a lane for each machine.

A long route is drawn in several strips at one scale, each with only the lanes that it uses.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from ppplugin.model.breakdown import split_of, step_breakdown
from ppplugin.model.network import Objective
from ppplugin.model.phrases import number
from ppplugin.model.routing import Routing, Step
from ppplugin.sheet.layout import PAGE_WIDTH
from ppplugin.sheet.lettering import text_width, wrap

LANE_HEIGHT = 22
_USUAL_STEPS = 17
_MOST_LANES = 10
_LABEL_ROOM = 150
_CALLOUT_HEIGHT = 26
_FONT = 10
_RIGHT = PAGE_WIDTH - 2


class Bar(NamedTuple):
    """A stretch of one kind. `y` is the middle of its lane."""

    kind: str
    x: float
    y: float
    width: float
    title: str


class Label(NamedTuple):
    """A step's number: on its bar at `x`, or if that is too short, above the lanes at `callout`."""

    text: str
    x: float
    y: float
    callout: float | None = None


@dataclass
class Strip:
    """Some consecutive steps. The lanes fill `left` to the page's edge, and `top` to `bottom`."""

    left: float
    top: float = 2
    bottom: float = 0
    lanes: list[tuple[list[str], float]] = field(default_factory=list)
    ticks: list[tuple[str, float]] = field(default_factory=list)
    moves: list[tuple[float, float, float]] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


class _Span(NamedTuple):
    """A step, with what it takes by kind and in all."""

    step: Step
    by_kind: dict[str, float]
    total: float


_Run = Sequence[_Span]


def strips(routing: Routing, measure: Objective) -> list[Strip]:
    """Lay out the timeline of a route, along its time or its cost."""
    if not routing.steps:
        return []
    runs = _runs([_span(step, measure, routing.lot_size) for step in routing.steps])
    names = {
        step.machine: wrap(step.machine, _LABEL_ROOM, _FONT, 2, True) for step in routing.steps
    }
    widths = [text_width(line, _FONT, True) for lines in names.values() for line in lines]
    left = max(widths, default=0) + 10
    spans = [sum(each.total for each in run) for run in runs]
    longest = max(spans) or 1.0
    drawn, start = [], 0.0
    for run, span in zip(runs, spans, strict=True):
        strip = Strip(left, ticks=list(_ticks(start, longest, left)))
        _fill(strip, run, (_RIGHT - left) / longest, names)
        drawn.append(strip)
        start += span
    return drawn


def _span(step: Step, measure: Objective, lot_size: int) -> _Span:
    return _Span(step, step_breakdown(step, measure, lot_size), split_of(step, measure).total)


def _runs(steps: _Run) -> list[_Run]:
    """Cut the steps into runs of about equal span, with few enough steps and machines to label."""
    most_steps = int(PAGE_WIDTH / _pitch(str(steps[-1].step.sequence)))

    def up_to(span: float, length: int) -> list[_Run]:
        runs: list[list[_Span]] = []
        left, machines = 0.0, set[str]()
        for each in steps:
            left -= each.total
            machines.add(each.step.machine)
            if not runs or left < 0 or len(runs[-1]) == length or len(machines) > _MOST_LANES:
                runs.append([])
                left, machines = span - each.total, {each.step.machine}
            runs[-1].append(each)
        return list(runs)

    wanted = len(up_to(math.inf, min(_USUAL_STEPS, most_steps)))
    totals = [each.total for each in steps]
    span = max(*totals, sum(totals) / wanted) * 1.001
    while len(runs := up_to(span, most_steps)) > wanted:
        span *= 1.05
    return runs


def _pitch(label: str) -> float:
    return text_width(label, _FONT, True) + 3


def _fill(strip: Strip, run: _Run, scale: float, names: dict[str, list[str]]) -> None:
    """Draw steps into a strip, with a lane for each machine. A number with no room stands above."""
    cramped = {
        step.sequence
        for step, by_kind, _ in run
        if by_kind["run"] * scale < _pitch(str(step.sequence))
    }
    strip.top += _CALLOUT_HEIGHT if cramped else 0
    machines = dict.fromkeys(each.step.machine for each in run)
    lanes = {name: strip.top + LANE_HEIGHT * (at + 0.5) for at, name in enumerate(machines)}
    strip.lanes = [(names[name], y) for name, y in lanes.items()]
    strip.bottom = strip.top + LANE_HEIGHT * len(lanes)
    x, y = strip.left, lanes[run[0].step.machine]
    callouts: list[Label] = []
    for step, by_kind, _ in run:
        if y != lanes[step.machine]:
            strip.moves.append((x, y, lanes[step.machine]))
            y = lanes[step.machine]
        x = _add_bars(strip, step, by_kind, x, y, scale)
        label = Label(str(step.sequence), x - by_kind["run"] * scale / 2, y)
        (callouts if step.sequence in cramped else strip.labels).append(label)
    strip.labels += _spread(callouts)


def _add_bars(
    strip: Strip, step: Step, by_kind: dict[str, float], x: float, y: float, scale: float
) -> float:
    """Draw a step's changeovers and its run, from x onwards. Return where they end."""
    for kind in ("transfer", "preparation", "setup", "tool change", "run"):
        if by_kind[kind] or kind == "run":
            title = f"{step.sequence} {step.operation}: {kind} {number(by_kind[kind])}"
            strip.bars.append(Bar(kind, x, y, max(by_kind[kind] * scale, 1.5), title))
            x += by_kind[kind] * scale
    return x


def _spread(labels: Sequence[Label]) -> list[Label]:
    """Give each label a place of its own in one row, near its bar."""
    pitch = max((_pitch(label.text) for label in labels), default=0)
    wanted = [label.x for label in labels]
    rightwards = accumulate(wanted, lambda before, x: max(x, before + pitch))
    leftwards = list(accumulate(reversed(wanted), lambda after, x: min(x, after - pitch)))[::-1]
    places = [
        max((left + right) / 2, pitch * (index + 0.5))
        for index, (left, right) in enumerate(zip(leftwards, rightwards, strict=True))
    ]
    last = len(labels) - 1
    return [
        label._replace(callout=min(place, PAGE_WIDTH - pitch * (last - index + 0.5)))
        for index, (label, place) in enumerate(zip(labels, places, strict=True))
    ]


def _ticks(start: float, span: float, left: float) -> Iterator[tuple[str, float]]:
    """Round values along the axis, as many as have room."""
    room = text_width(number(round(start + span)) + ".00", _FONT) + 16
    least = max(span * max(room, 60) / (_RIGHT - left), 1e-4)
    decade = 10.0 ** math.floor(math.log10(least))
    pitch = next(decade * each for each in (1, 2, 5, 10) if decade * each >= least)
    for index in range(math.ceil(start / pitch), math.floor((start + span) / pitch) + 1):
        text, x = number(index * pitch), left + (index * pitch - start) / span * (_RIGHT - left)
        half = text_width(text, _FONT) / 2
        if half <= x <= PAGE_WIDTH - half:
            yield text, x
