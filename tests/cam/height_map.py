"""A judge of orders: machines a grid of heights. It imports nothing from ppplugin."""

import math
from dataclasses import dataclass, field

import numpy as np

CELL = 0.5
# Bridges of up to twice this width do not hold a piece still.
REACH = 5.0


@dataclass
class Outcome:
    """The faults are by operation, as the numbers of the cells concerned."""

    heights: np.ndarray
    loose: np.ndarray
    rapids_through: dict = field(default_factory=dict)
    cuts_on_loose: dict = field(default_factory=dict)
    cuts_on_weak: dict = field(default_factory=dict)


def grid(length, width):
    """X and Y of the middle of each cell."""
    return np.meshgrid(*(np.arange(CELL / 2, size, CELL) for size in (length, width)))


def moves(gcode):
    """Each straight move, as whether it is a rapid, its start and its end."""
    at = {"X": math.nan, "Y": math.nan, "Z": 50.0}
    for code, *words in map(str.split, gcode.splitlines()):
        given = {word[0]: float(word[1:]) for word in words}
        x, y, z = (given.get(axis, at[axis]) for axis in "XYZ")
        if code == "G81":
            legs = [(True, at["Z"]), (True, given["R"]), (False, z), (True, at["Z"])]
        else:
            assert code in ("G0", "G1", "G80", "G98"), code
            legs = [(code == "G0", z)] if code in ("G0", "G1") else []
        for rapid, height in legs:
            start, at = tuple(at.values()), {"X": x, "Y": y, "Z": height}
            if not math.isnan(sum(start)):
                yield rapid, start, (x, y, height)


def reached(gcode, radius, xs, ys):
    """The lowest that the tool comes over each cell: in feed moves, and in rapids beyond those."""
    lowest = {rapid: np.full(xs.shape, np.inf) for rapid in (False, True)}
    for rapid, (x, y, z), (x2, y2, z2) in moves(gcode):
        dx, dy = x2 - x, y2 - y
        assert z == z2 or dx == dy == 0, "ramps are not simulated"
        if z2 <= z and z2 < 0:
            along = np.clip(((xs - x) * dx + (ys - y) * dy) / (dx * dx + dy * dy or 1), 0, 1)
            under = np.hypot(xs - x - along * dx, ys - y - along * dy) <= radius
            under &= z2 < lowest[False]
            lowest[rapid][under] = np.minimum(lowest[rapid][under], z2)
    return lowest[False], lowest[True]


def held_by(clamp, solid):
    """The cells that material joins to the clamp: spread along rows and columns by turns."""
    runs = []
    for layout, back in ((solid, np.asarray), (solid.T, np.transpose)):
        gaps = ~np.pad(layout, ((0, 0), (1, 0)))
        runs.append(back(gaps.cumsum().reshape(gaps.shape)[:, 1:]))
    held, count = clamp & solid, -1
    while held.sum() != count:
        count = held.sum()
        for run in runs:
            held = np.isin(run, run[held], kind="table") & solid
    return held


def hanging(clamp, solid):
    """The cells that would come loose if every opening grew by the reach, round its corners."""
    grown = ~solid
    for step in range(round(REACH / CELL)):
        around = np.pad(grown, 1)
        across = around[1:-1, :-2] | around[1:-1, 1:-1] | around[1:-1, 2:]
        grown = across | around[:-2, 1:-1] | around[2:, 1:-1]
        if step % 2:
            grown |= around[:-2, :-2] | around[:-2, 2:] | around[2:, :-2] | around[2:, 2:]
    return ~grown & ~held_by(clamp, ~grown)


def machine(order, tools, underside, clamp):
    """Run the operations on a blank whose top is at 0. `tools` has what each one reaches.

    A piece that comes loose drops out of the way, and can no longer be cut to size.
    """
    outcome = Outcome(np.zeros(underside.shape), np.zeros(underside.shape, bool))
    heights = outcome.heights
    for name in order:
        feeds, rapids = tools[name]
        outcome.cuts_on_loose[name] = set(np.flatnonzero(outcome.loose & (feeds < heights)))
        weak = hanging(clamp, heights > underside)
        outcome.cuts_on_weak[name] = set(np.flatnonzero(weak & (feeds < heights)))
        struck = ~outcome.loose & (heights > underside) & (rapids < heights)
        outcome.rapids_through[name] = set(np.flatnonzero(struck))
        heights[:] = np.where(outcome.loose, heights, np.clip(feeds, underside, heights))
        solid = heights > underside
        outcome.loose |= solid & ~held_by(clamp, solid)
    return outcome


def faults(old, new):
    """In what the new order is worse than the old.

    Where the old order itself cuts on a loose piece, it has no shape to compare with.
    """
    differing = set(np.flatnonzero(old.heights != new.heights))
    found = {"shape"} if differing.difference(*old.cuts_on_loose.values()) else set()
    for fault in ("rapids_through", "cuts_on_loose"):
        if any(cells - getattr(old, fault)[name] for name, cells in getattr(new, fault).items()):
            found.add(fault)
    if any(cells and not old.cuts_on_weak[name] for name, cells in new.cuts_on_weak.items()):
        found.add("cuts_on_weak")
    return found
