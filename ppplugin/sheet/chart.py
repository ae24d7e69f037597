"""The charts of `lots` and `tradeoff`, as coordinates for the template."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ppplugin.model.fixed_route import FixedRoute
from ppplugin.model.network import Network
from ppplugin.model.phrases import number
from ppplugin.model.routing import Routing
from ppplugin.model.studies import LotRange, Lots, Study, Tradeoff
from ppplugin.model.weighting import Weighting
from ppplugin.sheet.layout import PAGE_WIDTH
from ppplugin.sheet.lettering import text_width

Spot: TypeAlias = tuple[float, float]

_FONT = 10
_TOP, _BOTTOM, _RIGHT = 24, 290, PAGE_WIDTH - 12
_RADIUS = 8.5
_TICK_GAP = 24
_CURVE_POINTS = 80
_MOST_CURVES = 12


class Marker(NamedTuple):
    """A route's point. Its number stands at `label`, if there is room for it."""

    text: str
    at: Spot
    label: Spot | None
    proven: bool
    title: str


@dataclass
class Chart:
    """The plot lies between `left`, `right`, `top` and `bottom`. A curve's key is its style."""

    x_title: str
    y_title: str
    left: float
    x_ticks: Sequence[tuple[str, float]]
    y_ticks: Sequence[tuple[str, float]]
    right: float = _RIGHT
    top: float = _TOP
    bottom: float = _BOTTOM
    radius: float = _RADIUS
    bands: list[tuple[float, float]] = field(default_factory=list)
    curves: list[tuple[str, list[Spot]]] = field(default_factory=list)
    markers: list[Marker] = field(default_factory=list)


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    logarithmic: bool
    start: float = 0.0
    end: float = 1.0

    @classmethod
    def around(cls, values: Sequence[float], below: float, above: float, log: bool) -> "_Axis":
        """Make an axis with these shares of free room below and above the values."""
        low, high = min(values), max(values)
        if log:
            ratio = max(high / low, 2)
            return cls(low / ratio**below, low * ratio ** (1 + above), True)
        span = high - low if high - low > 1e-9 * high else high or 1.0
        return cls(low - below * span, high + above * span, False)

    def __call__(self, value: float) -> float:
        scale = math.log if self.logarithmic else float
        part = (scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low))
        return self.start + part * (self.end - self.start)

    def ticks(self, horizontal: bool) -> list[tuple[str, float]]:
        """Return the text and the place of as many round values as have room."""
        for values in self._round_values():
            ticks = [(_tick_text(e), self(e)) for e in values if max(self.low, 0) <= e <= self.high]
            width = max((text_width(text, _FONT) for text, _ in ticks), default=0)
            pitch = min((abs(b[1] - a[1]) for a, b in pairwise(ticks)), default=math.inf)
            if not horizontal and pitch >= _TICK_GAP:
                return ticks
            if horizontal and pitch >= width + _TICK_GAP:
                return _within_page(ticks, width)
        return []

    def _round_values(self) -> Iterator[list[float]]:
        """Yield series of round values that span the axis, from fine to coarse."""
        if self.logarithmic:
            powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            for digits, step in (((1, 2, 5), 1), ((1,), 1), ((1,), 2), ((1,), 4)):
                yield [digit * 10.0**power for power in powers[::step] for digit in digits]
        else:
            decade = 10.0 ** math.floor(math.log10((self.high - self.low) / 10))
            for pitch in (decade * each for each in (1, 2, 5, 10, 20, 50)):
                first, last = math.floor(self.low / pitch), math.ceil(self.high / pitch)
                yield [count * pitch for count in range(first, last + 1)]


def _within_page(ticks: Sequence[tuple[str, float]], width: float) -> list[tuple[str, float]]:
    """Leave out the ticks whose text of this width would stick out of the page."""
    return [(text, at) for text, at in ticks if width / 2 <= at <= PAGE_WIDTH - width / 2]


def _tick_text(value: float) -> str:
    return f"{value:.12g}" if value < 1e12 else f"{value:.6g}"


def chart(study: Study) -> Chart:
    """Lay out the picture of a study."""
    return _lots_chart(study) if isinstance(study, Lots) else _tradeoff_chart(study)


def _frame(x: _Axis, y: _Axis, x_title: str, y_title: str) -> tuple[Chart, _Axis, _Axis]:
    y = replace(y, start=_BOTTOM, end=_TOP)
    y_ticks = y.ticks(horizontal=False)
    left = max((text_width(text, _FONT) for text, _ in y_ticks), default=0) + 10
    x = replace(x, start=left, end=_RIGHT)
    return Chart(x_title, y_title, left, x.ticks(horizontal=True), y_ticks), x, y


def _title(measure: str, network: Network) -> str:
    return f"Time for a piece, {network.time_unit}" if measure == "time" else "Cost of a piece"


def _lots_chart(lots: Lots) -> Chart:
    """Draw a piece's value against the lot size, with a marker where each range begins."""
    ranges = lots.ranges
    smallest, largest = ranges[0].first, ranges[-1].last
    ratio = largest / smallest
    sizes = {round(smallest * ratio ** (n / _CURVE_POINTS)) for n in range(_CURVE_POINTS + 1)}
    best = [
        _curve(e.routing, {e.first, e.last, *(n for n in sizes if e.first < n < e.last)})
        for e in ranges
    ]
    drawn, x, y = _lots_frame(lots, [value for curve in best for _, value in curve])
    if lots.every_size:
        edges = [x(each.first) for each in ranges] + [x(largest)]
        drawn.bands = list(zip(edges[1::2], edges[2::2], strict=False))
        if 1 < len(ranges) <= _MOST_CURVES:
            drawn.curves += _whole_curves(ranges, sizes, x, y)
        drawn.curves += _best_curves(ranges, best, x, y)
    drawn.markers += (_range_marker(each, x, y) for each in ranges)
    return _labelled(drawn)


def _lots_frame(lots: Lots, values: Sequence[float]) -> tuple[Chart, _Axis, _Axis]:
    """Lay out the axes. That of the values is logarithmic too if they lie far apart."""
    network = lots.routings[0].network
    x = _Axis.around([lots.ranges[0].first, lots.ranges[-1].last], 0.03, 0.03, log=True)
    title = _title(network.objective, network)
    if 0 < min(values) < max(values) / 8:
        y = _Axis.around(values, 0.06, 0.14, log=True)
        title += " (logarithmic scale)"
    else:
        y = _Axis.around([*values, 0.0], 0, 0.14, log=False)
    return _frame(x, y, "Pieces in the lot (logarithmic scale)", title)


def _whole_curves(
    ranges: Sequence[LotRange], sizes: set[int], x: _Axis, y: _Axis
) -> Iterator[tuple[str, list[Spot]]]:
    """Draw each range's route over all lot sizes, also where another route is better."""
    for each in ranges:
        curve = _curve(each.routing, sizes | {each.first, each.last})
        yield "other", [(x(size), y(value)) for size, value in curve if value >= y.low]


def _best_curves(
    ranges: Sequence[LotRange], curves: Sequence[Sequence[Spot]], x: _Axis, y: _Axis
) -> Iterator[tuple[str, list[Spot]]]:
    """Draw each route within its own range, and on to the start of the next."""
    for each, curve, onward in zip(ranges, curves, [*curves[1:], []], strict=True):
        spots = [(x(size), y(value)) for size, value in (*curve, *onward[:1])]
        yield "best" if each.proven else "best unproven", spots


def _range_marker(lots: LotRange, x: _Axis, y: _Axis) -> Marker:
    value = lots.routing.result.value
    title = f"route {lots.route}, {lots.first} to {lots.last} pieces: {number(value)}"
    return Marker(str(lots.route), (x(lots.first), y(value)), None, lots.proven, title)


def _curve(routing: Routing, sizes: Iterable[int]) -> list[tuple[int, float]]:
    network = routing.network
    route = FixedRoute.of(routing, Weighting([network], [1.0]))
    return [(size, route.total(replace(network, lot_size=size)) / size) for size in sorted(sizes)]


def _tradeoff_chart(tradeoff: Tradeoff) -> Chart:
    points, network = tradeoff.points, tradeoff.routings[0].network
    x = _Axis.around([each.time for each in points], 0.07, 0.1, log=False)
    y = _Axis.around([each.cost for each in points], 0.1, 0.16, log=False)
    drawn, x, y = _frame(x, y, _title("time", network), _title("cost", network))
    for route, each in enumerate(points, 1):
        title = f"route {route}: {number(each.time)} {network.time_unit}, cost {number(each.cost)}"
        at = x(each.time), y(each.cost)
        drawn.markers.append(Marker(str(route), at, None, each.proven, title))
    if points[1:]:
        drawn.curves.append(("link", [each.at for each in drawn.markers]))
    return _labelled(drawn)


def _labelled(drawn: Chart) -> Chart:
    """Put each number near its point: above the curve if it fits there, and over nothing else."""
    points = [each.at for each in drawn.markers]
    taken: list[Spot] = []

    def is_free(spot: Spot) -> bool:
        x, y = spot
        return (
            drawn.left + _RADIUS <= x <= _RIGHT - _RADIUS
            and _TOP + _RADIUS <= y <= _BOTTOM - _RADIUS
            and all(math.dist(spot, each) > 2 * _RADIUS + 5 for each in taken)
            and all(math.dist(spot, each) > _RADIUS + 6 for each in points)
        )

    ways = [(0.7, -0.7), (0.26, -0.97), (0.97, -0.26), (-0.7, 0.7), (-0.26, 0.97), (-0.97, 0.26)]
    for index, marker in enumerate(drawn.markers):
        x, y = marker.at
        near = ((x + dx * far, y + dy * far) for far in (22, 44, 66, 88) for dx, dy in ways)
        if label := next(filter(is_free, near), None):
            taken.append(label)
            drawn.markers[index] = marker._replace(label=label)
    return drawn
