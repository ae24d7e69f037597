"""The charts of `lots` and `tradeoff`, as coordinates for the template."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ppplugin.model.fixed_route import FixedRoute
from ppplugin.model.network import Network
from ppplugin.model.phrases import number
from ppplugin.model.routing import Routing
from ppplugin.model.studies import Lots, Study, Tradeoff
from ppplugin.model.weighting import Weighting
from ppplugin.sheet.layout import PAGE_WIDTH
from ppplugin.sheet.lettering import text_width

Spot: TypeAlias = tuple[float, float]

_FONT = 10
_TOP, _BOTTOM, _RIGHT = 24, 290, PAGE_WIDTH - 12
_RADIUS = 8.5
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
        """An axis with these shares of free room beyond the values."""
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

    def ticks(self, level: bool) -> list[tuple[str, float]]:
        """Round values, as many as have room. Along a `level` axis their texts need their width."""
        choices: Iterable[list[float]]
        if self.logarithmic:
            powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            steps = (((1, 2, 5), 1), ((1,), 1), ((1,), 2), ((1,), 4))
            choices = ([d * 10.0**p for p in powers[::n] for d in digits] for digits, n in steps)
        else:
            decade = 10.0 ** math.floor(math.log10((self.high - self.low) / 10))
            pitches = (decade * each for each in (1, 2, 5, 10, 20, 50))
            choices = (
                [n * p for n in range(math.floor(self.low / p), math.ceil(self.high / p) + 1)]
                for p in pitches
            )
        for values in choices:
            shown = (each for each in values if max(self.low, 0) <= each <= self.high)
            ticks = [(_tick_text(each), self(each)) for each in shown]
            room = max(text_width(text, _FONT) for text, _ in ticks or [("", 0)]) + 24
            gaps = [abs(b[1] - a[1]) for a, b in pairwise(ticks)]
            if min(gaps, default=math.inf) >= (room if level else 24):
                half = (room - 24) / 2 if level else -math.inf
                return [each for each in ticks if half <= each[1] <= PAGE_WIDTH - half]
        return []


def _tick_text(value: float) -> str:
    return f"{value:.12g}" if value < 1e12 else f"{value:.6g}"


def chart(study: Study) -> Chart:
    """The picture of a study."""
    return _lots_chart(study) if isinstance(study, Lots) else _tradeoff_chart(study)


def _frame(x: _Axis, y: _Axis, x_title: str, y_title: str) -> tuple[Chart, _Axis, _Axis]:
    y = replace(y, start=_BOTTOM, end=_TOP)
    y_ticks = y.ticks(level=False)
    left = max((text_width(text, _FONT) for text, _ in y_ticks), default=0) + 10
    x = replace(x, start=left, end=_RIGHT)
    return Chart(x_title, y_title, left, x.ticks(level=True), y_ticks), x, y


def _title(measure: str, network: Network) -> str:
    return f"Time for a piece, {network.time_unit}" if measure == "time" else "Cost of a piece"


def _lots_chart(lots: Lots) -> Chart:
    """A piece's value against the lot size, with a marker where each range begins."""
    ranges, network = lots.ranges, lots.routings[0].network
    smallest, largest = ranges[0].first, ranges[-1].last
    ratio = largest / smallest
    sizes = {round(smallest * ratio ** (n / _CURVE_POINTS)) for n in range(_CURVE_POINTS + 1)}
    best = [
        _curve(e.routing, {e.first, e.last, *(n for n in sizes if e.first < n < e.last)})
        for e in ranges
    ]
    values = [value for curve in best for _, value in curve]
    wide = 0 < min(values) < max(values) / 8
    x = _Axis.around([smallest, largest], 0.03, 0.03, log=True)
    y = _Axis.around([*values, *([] if wide else [0.0])], 0.06 if wide else 0, 0.14, log=wide)
    title = _title(network.objective, network)
    drawn, x, y = _frame(x, y, "Pieces in the lot (logarithmic scale)", title)
    drawn.y_title += " (logarithmic scale)" if wide else ""
    if lots.every_size:
        edges = [x(each.first) for each in ranges] + [x(largest)]
        drawn.bands = list(zip(edges[1::2], edges[2::2], strict=False))
        for each in ranges if 1 < len(ranges) <= _MOST_CURVES else ():
            curve = _curve(each.routing, sizes | {each.first, each.last})
            drawn.curves.append(("other", [(x(n), y(v)) for n, v in curve if v >= y.low]))
        for each, curve, onward in zip(ranges, best, [*best[1:], []], strict=True):
            spots = [(x(size), y(value)) for size, value in (*curve, *onward[:1])]
            drawn.curves.append(("best" if each.proven else "best unproven", spots))
    for each in ranges:
        value = each.routing.result.value
        title = f"route {each.route}, {each.first} to {each.last} pieces: {number(value)}"
        at = x(each.first), y(value)
        drawn.markers.append(Marker(str(each.route), at, None, each.proven, title))
    return _labelled(drawn)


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
