"""Follows a toolpath: where the tool goes, how long it takes, and what cannot be followed."""

import math
from dataclasses import dataclass, field
from typing import TypeAlias

from ppplugin.cam.gcode import Command, commands
from ppplugin.cam.job import Stock

Point: TypeAlias = tuple[float, float]
Trail: TypeAlias = list[Point]

DEFAULT_RAPID = 5000 / 60
DEFAULT_FEED = 600 / 60
ARC_TOLERANCE = 0.05
"""How far an arc's end may lie off its circle, and how far its chords from the arc."""

_ARC_POINTS = 2_000_000
_CYCLES = {"G73", "G74", "G81", "G82", "G83", "G84", "G85", "G86", "G89"}
_TAPPING = {"G74", "G84"}
_FEED_OUT = {"G85", "G89", *_TAPPING}
_HARMLESS = {"G17", "G21", "G40", "G80", "G90", "G94"}
_STOPS = {"M0", "M1"}
# Not followed, but they change nothing in how a later toolpath cuts the stock.
_PASSING = {"G10", "G28", "G30", "G38", "G53", "G92", "M7", "M8", "M9"}
_PASSING |= {f"G{offset}" for offset in range(54, 60)}
_WORDS = {"G0": set("XYZF"), "G1": set("XYZF"), "G2": set("XYZFIJK"), "G3": set("XYZFIJK")}
_WORDS |= {code: set("XYZFRQPS" if code in _TAPPING else "XYZFRQP") for code in _CYCLES}
_WORDS |= {"G4": set("PF")} | {code: set("F") for code in (*_HARMLESS, *_STOPS, "G98", "G99")}
_ROTARY = set("ABC")


@dataclass
class Toolpath:
    """What a toolpath does, seen from above.

    `cuts` are the feed moves and cycles, and `heights` has for each of their moves the height
    that it clears from end to end. `rapids` are the rapids at or below the top of the stock.
    `doubt` is the first reason why these may not be the whole truth. `lasting` says why later
    toolpaths cannot be trusted either.
    """

    cuts: list[Trail] = field(default_factory=list)
    heights: list[float] = field(default_factory=list)
    rapids: list[Trail] = field(default_factory=list)
    lowest: float = math.inf
    mills: bool = False
    stops: bool = False
    states_feed: bool = False
    borrows_feed: bool = False
    seconds: float = 0.0
    doubt: str = ""
    lasting: str = ""


def follow(gcode: str, stock: Stock | None, rapid: float | None = None) -> Toolpath:
    """Run through a toolpath. Without the stock, only its time means anything."""
    tool = _Tool(stock or Stock(-math.inf, -math.inf), rapid or DEFAULT_RAPID)
    for command in commands(gcode):
        tool.obey(command)
    return tool.finish()


class _Tool:
    """The state of the machine. A coordinate is NaN until the toolpath states it."""

    def __init__(self, stock: Stock, rapid: float) -> None:
        self.path = Toolpath()
        self.top, self.rapid = stock.top, rapid
        self.x = self.y = self.z = math.nan
        self.feed = 0.0
        self.retract = ""
        self.angles: dict[str, float] = {}
        self.arc_points = 0

    def obey(self, command: Command) -> None:
        code, words = command.code, command.words
        if code not in _WORDS or not words.keys() <= _WORDS[code]:
            self._unknown(command)
        if code == "G0":
            self._rapid(*self._target(words))
        elif code == "G1":
            x, y, z = self._target(words)
            self._cut([(x, y)], z, math.hypot(x - self.x, y - self.y), words)
        elif code in ("G2", "G3"):
            self._arc(command)
        elif code in _CYCLES:
            self._cycle(command)
        elif code == "G4":
            self.path.seconds += abs(words.get("P", 0.0))
        elif code in ("G98", "G99"):
            self.retract = code
        elif code in _STOPS:
            self.path.stops = True

    def finish(self) -> Toolpath:
        if self.z <= self.top:
            self._doubt("it does not end above the stock")
        if any(self.angles.values()):
            self.path.lasting = self.path.lasting or "leaves a rotary axis turned"
        return self.path

    def _doubt(self, why: str) -> None:
        self.path.doubt = self.path.doubt or why

    def _unknown(self, command: Command) -> None:
        family, words = command.code.partition(".")[0], command.words
        turned = {axis: words[axis] for axis in words.keys() & _ROTARY}
        self.angles |= turned
        if turned:
            self._doubt("it moves a rotary axis")
        elif family == "G38":
            self._doubt("it probes")
        else:
            self._doubt(f"its line {command.line[:40]!r} is not understood")
        known = command.code in _WORDS or family in _PASSING
        if not known or words.keys() & set("GMST"):
            why = f"holds {command.line[:40]!r}, whose effect may last"
            self.path.lasting = self.path.lasting or why

    def _target(self, words: dict[str, float]) -> tuple[float, float, float]:
        return words.get("X", self.x), words.get("Y", self.y), words.get("Z", self.z)

    def _rapid(self, x: float, y: float, z: float) -> None:
        # From where the last operation ended, only a move to a height above the stock is safe.
        if not z > self.top or self.z <= self.top:
            self._trace(self.path.rapids, [(x, y)], z)
            self._trace(self.path.rapids, [_dogleg((self.x, self.y), (x, y)), (x, y)], z)
        self._travel(math.dist((self.x, self.y, self.z), (x, y, z)), self.rapid)
        self.x, self.y, self.z = x, y, z

    def _cut(self, points: Trail, z: float, across: float, words: dict[str, float]) -> None:
        self._trace(self.path.cuts, points, z)
        if not math.isnan(self.x + self.y + self.z):
            self.path.heights += [max(z, self.z) if across else z] * len(points)
        self._travel(math.hypot(across, z - self.z), self._feed(words))
        self.path.mills |= across > ARC_TOLERANCE
        self.path.lowest = min(self.path.lowest, z)
        (self.x, self.y), self.z = points[-1], z

    def _trace(self, trails: list[Trail], points: Trail, z: float) -> None:
        start = (self.x, self.y)
        if math.isnan(self.x + self.y + self.z):
            if not (z > self.top and self.z > self.top):
                self._doubt("it starts from wherever the last operation ended")
        elif trails and trails[-1][-1] == start:
            trails[-1] += points
        else:
            trails.append([start, *points])

    def _feed(self, words: dict[str, float]) -> float:
        if words.get("F", 0.0) > 0:
            self.feed = words["F"]
            self.path.states_feed = True
        self.path.borrows_feed |= not self.feed
        return self.feed or DEFAULT_FEED

    def _travel(self, distance: float, speed: float) -> None:
        if not math.isnan(distance):
            self.path.seconds += distance / max(speed, 1e-3)

    def _arc(self, command: Command) -> None:
        words = command.words
        x, y, z = self._target(words)
        centre = (self.x + words.get("I", 0.0), self.y + words.get("J", 0.0))
        radius = math.dist(centre, (self.x, self.y))
        if radius > 0 and abs(math.dist(centre, (x, y)) - radius) <= ARC_TOLERANCE:
            start, turn = _turn((self.x, self.y), (x, y), centre, command.code == "G2")
            step = 2 * math.acos(max(1 - ARC_TOLERANCE / radius, 0.0))
            chords = math.ceil(abs(turn) / step)
            self.arc_points += chords
            if self.arc_points <= _ARC_POINTS:
                angles = (start + turn * each / chords for each in range(1, chords + 1))
                on_arc = [
                    (centre[0] + radius * math.cos(a), centre[1] + radius * math.sin(a))
                    for a in angles
                ]
                self._cut([*on_arc[:-1], (x, y)], z, radius * abs(turn), words)
                return
        self._doubt(f"its arc {command.line[:40]!r} cannot be followed")
        self._cut([(x, y)], z, math.hypot(x - self.x, y - self.y), words)

    def _cycle(self, command: Command) -> None:
        words, initial = command.words, self.z
        if not {"R", "Z"} <= words.keys():
            self._doubt(f"its cycle {command.line[:40]!r} states no depth or no retract height")
            return
        x, y, bottom = self._target(words)
        plane = words["R"]
        if not self.retract and plane <= self.top:
            self._doubt("its cycle retracts as the last operation set it to")
        self._rapid(x, y, initial)
        self._rapid(x, y, plane)
        # With a spindle speed, a tapping cycle's F is the pitch.
        feed = {"F": words.get("F", 0.0) * words["S"] / 60} if "S" in words else words
        self._cut([(x, y)], bottom, 0.0, feed)
        depth = abs(plane - bottom)
        if command.code in _FEED_OUT:
            self._cut([(x, y)], plane, 0.0, {})
        if command.code == "G83" and words.get("Q", 0.0) >= 1e-3:
            self._travel(depth * max(math.ceil(depth / words["Q"]) - 1, 0), self.rapid)
        self.path.seconds += abs(words.get("P", 0.0))
        self._rapid(x, y, max(plane, initial) if self.retract == "G98" else plane)


def _turn(start: Point, end: Point, centre: Point, clockwise: bool) -> tuple[float, float]:
    """Return an arc's first angle, and the signed angle through which it turns.

    If its ends are so close that a post may round them to one point, it counts as a full circle.
    """
    first, last = (math.atan2(y - centre[1], x - centre[0]) for x, y in (start, end))
    sign = -1 if clockwise else 1
    turn = (sign * (last - first)) % math.tau
    return first, sign * (math.tau if math.dist(start, end) < 1e-3 else turn)


def _dogleg(start: Point, end: Point) -> Point:
    """Return the point at which a rapid bends, on a control that drives each axis at full speed."""
    across, along = end[0] - start[0], end[1] - start[1]
    both = min(abs(across), abs(along))
    return start[0] + math.copysign(both, across), start[1] + math.copysign(both, along)
