"""Seeded random jobs, old order against new, before the height map."""

import random
from functools import cache

import numpy as np
import pytest

from ppplugin.cam.job import Stock
from tests.cam import height_map
from tests.cam.jobs import drill, job, mill, operation, ring, solved, zigzag

LENGTH, WIDTH = 150, 60
STOCK = Stock(0, -10, (0, 0, LENGTH, WIDTH))
DIAMETERS = {1: 6, 2: 4, 3: 3, 4: 5}
SEEDS = range(32)


def feature(chance, x, y, through):
    """Some operations round a point: each as its maker, its points and its depth."""
    size = chance.choice([5, 7])
    box = x - size, y - size, x + size, y + size
    depth = chance.choice([1, 3, 7, through])
    return chance.choice(
        [
            [(drill, [(x, y)], 1), (drill, [(x, y)], through)],
            [(drill, [(x, y)], depth)],
            [(mill, zigzag(*box), depth), (mill, ring(*box), depth)],
            [(mill, zigzag(*box), depth), (dive, [(x, y)], depth)],
            [(mill, ring(*box), through), (dive, [(x, y)], through)],
            [(mill, ring(*box), depth)],
            [(mill, [(x - 9, y), (x + 9, y + size)], depth)],
        ]
    )


def dive(name, tool, point, depth, **keywords):
    """A rapid down into what an earlier operation has cleared."""
    body = ["G0 X{} Y{}".format(*point), f"G0 Z{0.5 - depth}", f"G1 Z{-depth} F5"]
    return operation(name, tool, body, **keywords)


def bridged(name, tool, *trails, depth, **keywords):
    """One operation that lifts the tool over each bridge, as for tall tags."""
    gcode = (mill(name, tool, *each, depth=depth).gcode for each in trails)
    return operation(name, tool, gcode, **keywords)


def cut_out(chance, left, through):
    outline, gap = ring(left + 7, 8, left + 43, 52), chance.choice([9, 11, 13])
    right = left + 43
    sides = [
        [(left + 7, 30 + gap / 2), *outline[3:1:-1], (right, 30 + gap / 2)],
        [(left + 7, 30 - gap / 2), *outline[:2], (right, 30 - gap / 2)],
    ]
    return chance.choice(
        [
            [(mill, outline, through)],
            [(mill, outline, through)],
            [(mill, outline[:3], through), (mill, outline[2:], through)],
            [(mill, outline, through - 1), (mill, outline, through)],
            [(mill, [*outline[:4], (left + 7, 16)], through), (drill, [(left + 7, 12)], through)],
            [(mill, [(left + 47, -4), (left + 47, 64)], through)],
            [(mill, [*outline[:4], (left + 7, 8 + gap)], through)],
            [(bridged, sides, through)],
            [(mill, each, through) for each in sides],
            [(mill, [(left + 47, gap - 3), (left + 47, 63 - gap)], through)],
        ]
    )


@cache
def drawn(seed):
    """Jobs on one blank, and its real underside. Three in four are nests of three parts."""
    chance = random.Random(seed)
    xs, ys = height_map.grid(LENGTH, WIDTH)
    underside, through, others = np.full(xs.shape, -10.0), 10, []
    blank = chance.choice(["as stated", "as stated", "thinner", "milled from below"])
    if blank != "as stated":
        through = 4
    if blank == "thinner":
        underside[:] = -4
    steps = []
    for left in chance.sample([0, 50, 100], 3):
        for y in chance.sample([20, 40], chance.randint(1, 2)):
            steps += feature(chance, left + chance.choice([20, 25, 30]), y, through)
        steps += cut_out(chance, left, through) if seed % 4 else []
        if blank == "milled from below":
            # Three sides of the outline go right through, and the fourth is left 4 thick.
            outline = ring(left + 7, 8, left + 43, 52)
            for points, depth in ((outline[1:], 10), (outline[:2], 6)):
                others.append(mill(f"below {len(others)}", 1, *points, depth=depth))
                feeds, _ = height_map.reached(others[-1].gcode, 3, xs, ys)
                underside = np.maximum(underside, np.where(feeds < 0, -10 - feeds, -10))
            steps.append((mill, outline[:2], through))
    for _ in range(chance.randint(0, 2)):
        spot = chance.randint(15, 135), chance.randint(15, 45)
        place = chance.randrange(len(steps))
        steps[place:place] = feature(chance, *spot, through)
    operations = []
    for index, (make, points, depth) in enumerate(steps):
        tool = chance.choice([1, 1, 2] if make in (mill, bridged) else [3, 3, 4])
        operations.append(make(f"o{index}", tool, *points, depth=depth, diameter=DIAMETERS[tool]))
    jobs = [job(*others, stock=STOCK, name="below")] if others else []
    return [*jobs, job(*operations, stock=STOCK)], underside


def judged(seed, new_order):
    jobs, underside = drawn(seed)
    xs, ys = height_map.grid(LENGTH, WIDTH)
    tools = {
        each.id: height_map.reached(each.gcode, each.cutter.diameter / 2, xs, ys)
        for each in jobs[-1].operations
    }
    orders = list(tools), [name for name in new_order if name in tools]
    clamp = (xs < 2) & (ys < 2)
    return height_map.faults(*(height_map.machine(e, tools, underside, clamp) for e in orders))


@cache
def routing(seed):
    return solved(*drawn(seed)[0])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_new_order_does_no_harm_that_the_old_did_not(seed):
    assert not judged(seed, [step.operation for step in routing(seed).steps])


def test_most_of_those_jobs_are_reordered():
    saved = [routing(s).baseline.changes.tool > routing(s).changes.tool for s in SEEDS]
    assert sum(saved) > 0.7 * len(saved)


def test_the_judge_sees_each_kind_of_fault():
    found = set()
    for seed in SEEDS[:8]:
        found |= judged(seed, [each.id for each in reversed(drawn(seed)[0][-1].operations)])
    assert found == {"shape", "rapids_through", "cuts_on_loose", "cuts_on_weak"}


@pytest.mark.parametrize(
    ("rules", "fault"),
    [
        (["precedence.freeing_cuts", "precedence.weak_pieces"], "cuts_on_loose"),
        (["precedence.weak_pieces"], "cuts_on_weak"),
        (["sweep.Sweep.enters"], None),
        (["plan.may_share_blank", "precedence.weak_pieces"], "cuts_on_loose"),
    ],
)
def test_the_judge_notices_a_rule_that_is_missing(monkeypatch, rules, fault):
    for rule in rules:
        monkeypatch.setattr(f"ppplugin.cam.{rule}", lambda *_: [])
    orders = ((seed, solved(*drawn(seed)[0]).steps) for seed in SEEDS)
    found = (judged(seed, [step.operation for step in steps]) for seed, steps in orders)
    assert any(fault in each if fault else each for each in found)
