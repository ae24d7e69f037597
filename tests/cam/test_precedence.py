import math
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ppplugin.cam.job import Kind
from ppplugin.cam.precedence import Wait
from tests.cam.jobs import (
    STOP,
    alternating,
    drill,
    held,
    job,
    mill,
    operation,
    order,
    ring,
    solved,
    special,
    zigzag,
)


def test_spot_drill_and_tap_keep_their_order_though_another_would_save_a_change():
    operations = [
        drill("tap other", 3, (100, 50)),
        drill("spot", 1, (20, 20)),
        drill("drill", 2, (20, 20)),
        drill("tap", 3, (20, 20)),
        drill("spot other", 1, (150, 50)),
    ]
    assert order(*operations) == ["spot", "spot other", "drill", "tap other", "tap"]


@pytest.mark.parametrize(("apart", "touch"), [(7.9, True), (8.0, True), (8.3, False)])
def test_areas_are_widened_by_the_radius_and_the_margin(apart, touch):
    assert bool(held(drill("a", 1, (20, 20)), drill("b", 2, (20 + apart, 20))).overlaps) is touch


def test_a_bounding_box_does_not_hold_what_lies_inside_it():
    holes = drill("corners", 1, (20, 20), (180, 80))
    assert not held(
        holes, mill("edge", 3, *ring(0, 0, 200, 100)), drill("mid", 2, (100, 50))
    ).overlaps


@pytest.mark.parametrize(("code", "touched"), [("G2", "back"), ("G3", "front")])
def test_an_arc_sweeps_its_own_side_and_not_its_chord(code, touched):
    arc = operation("arc", 1, ["G0 X70 Y50", "G1 Z-1 F5", f"{code} X130 Y50 I30 J0"])
    holes = [drill(name, 2, (100, y)) for name, y in (("front", 20), ("chord", 50), ("back", 80))]
    assert held(arc, *holes).overlaps == (("arc", touched),)


@pytest.mark.parametrize("hole", [(100, 50), (80, 80)], ids=["straight", "dogleg"])
@pytest.mark.parametrize(("height", "touch"), [(-1, True), (0, True), (1, False)])
def test_a_rapid_counts_below_the_top_of_the_stock(hole, height, touch):
    body = ["G0 X20 Y20", "G1 Z-2 F5", f"G0 Z{height}", "G0 X180 Y80", "G1 Z-2"]
    assert bool(held(drill("hole", 2, hole), operation("hop", 1, body)).overlaps) is touch


@pytest.mark.parametrize(("mode", "touch"), [("G99", True), ("G98", False)])
def test_a_cycle_travels_at_its_retract_height(mode, touch):
    body = [mode, "G81 X20 Y50 Z-4 R-1 F5", "G81 X180 Y50 Z-4 R-1 F5"]
    assert bool(held(drill("mid", 2, (100, 50)), operation("row", 1, body)).overlaps) is touch


def rest(*points, features=("Plate.Face9",)):
    return replace(mill("rest", 2, *points, depth=3), rest=True, features=frozenset(features))


def test_rest_machining_waits_for_the_cuts_that_cleared_its_region():
    operations = [
        mill("face", 4, *zigzag(0, 0, 200, 100), depth=1),
        drill("elsewhere", 3, (150, 50)),
        mill("near", 1, *zigzag(20, 20, 40, 40), depth=3),
        mill("far", 1, *zigzag(44, 20, 70, 40), depth=3),
        replace(drill("same face", 1, (100, 80)), features=frozenset(["Plate.Face9"])),
    ]
    corner = (20, 20), (22, 20)
    assert held(*operations, rest(*corner)).rests["rest"].earlier == ("near", "far", "same face")
    assert len(held(*operations, rest(*corner, features=())).rests["rest"].earlier) == 5


def test_rest_machining_follows_only_cuts_as_deep_as_its_first_step():
    face = frozenset(["Plate.Face9"])
    operations = [
        replace(mill("shallow", 1, (100, 50), (110, 50), depth=1), features=face),
        mill("beside it", 1, (110, 50), (120, 50), depth=3),
        mill("near", 1, (20, 20), (30, 20), depth=2),
    ]
    skims_the_top = ["G0 X18 Y20", "G1 Z0 F5", "G1 X20", "G1 Z-2", "G1 X22", "G1 Z-3", "G1 X20"]
    stepped = replace(rest((20, 20)), gcode=operation("", 2, skims_the_top).gcode)
    wait = held(*operations, stepped).rests["rest"]
    assert wait == Wait("it machines what the operations before it leave", ("shallow", "near"))
    in_the_air = replace(stepped, gcode=mill("", 2, (20, 20), (22, 20), depth=-1).gcode)
    assert held(*operations, in_the_air).rests["rest"].earlier == ("shallow", "beside it", "near")


def test_other_work_moves_across_rest_machining():
    first, second = (mill(f"rough {x}", 1, *zigzag(x, 20, x + 20, 40), depth=3) for x in (20, 120))
    assert order(first, rest((20, 20), (22, 20)), second) == ["rough 20", "rough 120", "rest"]


def test_each_side_of_a_stop_is_reordered_and_the_stop_changes_no_tool():
    routing = solved(job(*alternating("a", 20), STOP, *alternating("b", 60)))
    assert "".join(step.operation[0] for step in routing.steps) == "aaaasbbbb"
    assert (routing.baseline.changes.tool, routing.changes.tool) == (7, 2)


@pytest.mark.parametrize(
    "middle",
    [
        special("middle", Kind.OPAQUE, "G1 X5 F1"),
        operation("middle", 3, ["G0 X5 Y90", "G38.2 Z-5 F1"]),
        operation("middle", 3, ["G0 X5 Y90 A90", "G1 Z-1 F1", "G0 Z5 A0"]),
        operation("middle", 3, ["G0 X5 Y90", "G1 Z-1 F0"]),
        operation("middle", 3, []),
        drill("middle", 3, (5, 90), diameter=0),
    ],
    ids=["custom", "probe", "rotary", "no feed", "empty", "no diameter"],
)
def test_an_operation_in_doubt_keeps_its_place_and_its_neighbours(middle):
    new = order(*alternating("a", 20), middle, *alternating("b", 60))
    assert new == ["a0", "a2", "a1", "a3", "middle", "b0", "b2", "b1", "b3"]


@pytest.mark.parametrize("code", ["G91", "G0 A90", "M3 S100"])
def test_nothing_moves_after_a_change_that_may_last(code):
    new = order(*alternating("a", 20), special("m", Kind.OPAQUE, code), *alternating("b", 60))
    assert new == ["a0", "a2", "a1", "a3", "m", "b0", "b1", "b2", "b3"]


def test_two_speeds_of_one_tool_never_become_neighbours():
    fast, other, slow, _ = alternating("a", 20)
    slow = replace(slow, cutter=replace(slow.cutter, spindle="slow"))
    assert order(fast, other, slow) == ["a0", "a1", "a2"]


def test_nor_does_an_inactive_operation_load_another_speed():
    operations = alternating("a", 20)
    off = replace(operations[0], id="off", cutter=replace(operations[0].cutter, spindle="slow"))
    assert solved(replace(job(*operations), inactive=(off,))).changes.tool == 3


def test_without_the_stock_the_order_stays():
    assert order(*alternating("a", 20), stock=None) == ["a0", "a1", "a2", "a3"]


@pytest.mark.parametrize("engine", ["exact", "milp", "search"])
def test_a_job_with_nothing_to_save_stays_beside_one_that_is_reordered(engine):
    tidy = [drill(f"b{i}", 3 - i // 2, (20 + 30 * i, 50)) for i in range(6)]
    routing = solved(job(*alternating("a", 20)), job(*tidy, name="tidy"), engine=engine)
    assert [step.operation for step in routing.steps[4:]] == [each.id for each in tidy]
    assert routing.baseline.changes.tool - routing.changes.tool == 2


@st.composite
def features(draw):
    """G-code, and points along it that are worked out without the code under test."""
    x, y = draw(st.integers(20, 90)), draw(st.integers(20, 80))
    kind = draw(st.sampled_from(["hole", "line", "rapid", "G2", "G3"]))
    plunge = [f"G0 X{x} Y{y}", f"G1 Z{-draw(st.sampled_from([1, 3, 10]))} F5"]
    shares = [step / 40 for step in range(41)]
    if kind == "hole":
        return ["G98", f"G83 X{x} Y{y} Z-11 R1 Q2 F5", "G80"], [(x, y)]
    if kind in ("line", "rapid"):
        dx, dy = draw(st.integers(-30, 30)), draw(st.integers(-30, 30))
        move = f"{'G1' if kind == 'line' else 'G0'} X{x + dx} Y{y + dy}"
        return [*plunge, move], [(x + dx * share, y + dy * share) for share in shares]
    radius = draw(st.integers(1, 20))
    turn = math.radians(draw(st.integers(5, 360))) * (-1 if kind == "G2" else 1)
    angles = [turn * share for share in shares]
    points = [(x + radius * (math.cos(a) - 1), y + radius * math.sin(a)) for a in angles]
    return [*plunge, "{} X{:.6f} Y{:.6f} I{} J0".format(kind, *points[-1], -radius)], points


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(1, 3), features() | st.none()), min_size=3, max_size=9))
def test_overlapping_operations_keep_their_order_in_random_jobs(drawn):
    operations = [
        operation(f"o{i}", tool, feature[0], diameter=3 * tool)
        if feature
        else special(f"o{i}", Kind.FIXED, "M1")
        for i, (tool, feature) in enumerate(drawn)
    ]
    routing = solved(job(*operations))
    place = {int(step.operation[1:]): index for index, step in enumerate(routing.steps)}
    assert sorted(place) == list(range(len(drawn)))
    for (i, (tool, first)), (j, (other, second)) in combinations(enumerate(drawn), 2):
        reach = 1.5 * (tool + other) + 2
        stop = not (first and second)
        if stop or any(math.dist(p, q) <= reach for p in first[1] for q in second[1]):
            assert place[i] < place[j]
    if routing.changes.tool >= routing.baseline.changes.tool:
        assert list(place) == sorted(place)


def test_a_job_too_large_for_the_plain_engine_gets_the_fewest_tool_changes():
    holes = [(10 + 20 * column, 10 + 16 * row) for row in range(5) for column in range(9)]
    operations = [drill(f"hole {n} tool {t}", t, at) for n, at in enumerate(holes) for t in (1, 2)]
    routing = solved(job(*operations))
    assert (routing.baseline.changes.tool, routing.changes.tool) == (89, 1)
    assert routing.result.status == "optimal"
