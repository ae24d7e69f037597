"""The area that a tool sweeps, and the material that it takes."""

import math
from dataclasses import replace

import pytest
from shapely import LineString, Point, union_all

from ppplugin.cam.job import Kind
from ppplugin.cam.kerf import kerfs_of
from ppplugin.cam.sweep import short_lines, sweeps_of
from tests.cam.jobs import STOCK, drill, job, mill, operation, special

RAMP = ["G0 X20 Y50", "G1 Z-2 F5", "G1 X40", "G1 Z-3", "G1 X60"]


def sweep(each):
    return sweeps_of(job(each))[0]


def kerfs(*operations):
    return kerfs_of(operations, sweeps_of(job(*operations)), STOCK)


def test_short_lines_cover_a_long_trail():
    trail = [(x, x % 2) for x in range(100)]
    lines = short_lines([trail])
    assert union_all(lines).equals(LineString(trail))
    assert sum(each.length for each in lines) == pytest.approx(LineString(trail).length)


@pytest.mark.parametrize(("apart", "touch"), [(8.1, True), (8.3, False)])
def test_two_long_paths_touch_at_their_far_ends_within_the_margin(apart, touch):
    def row(y, last):
        return sweep(drill("row", 1, *((x, y) for x in range(50, 150)), last))

    near, far = row(0, (190, 30)), row(60, (190 - 0.6 * apart, 30 + 0.8 * apart))
    assert near.touches(far, 1) is far.touches(near, 1) is touch


def test_what_touches_does_so_anywhere_on_the_stock():
    assert sweep(drill("a", 1, (10, 90))).touches(sweep(drill("b", 1, (12, 90))), 1)


def test_a_rapid_runs_at_its_tools_own_speed():
    hop = operation("hop", 1, ["G0 X0 Y0", "G0 X100"])
    assert sweep(replace(hop, cutter=replace(hop.cutter, rapid=20))).path.seconds == 5


def test_g_code_without_a_tool_cuts_a_line():
    custom = special("custom", Kind.OPAQUE, "\n".join(["G0 Z5", *RAMP, "G0 X90", "G0 Z5"]))
    assert sweep(custom).bounds == pytest.approx((19.9, 49.9, 90.1, 50.1))
    assert kerfs(custom)[0].widest.bounds == pytest.approx((18.9, 48.9, 61.1, 51.1))


def test_only_what_reaches_the_stock_has_a_kerf():
    cuts = [mill(f"{depth}", 1, (20, 20), (40, 20), depth=depth) for depth in (-1, 0, 1)]
    assert list(kerfs(*cuts, operation("hop", 1, ["G0 X0 Y0"]))) == [1, 2]


@pytest.mark.parametrize(("rise", "left"), [(0, 40), (0.9, 40), (1, 20), (math.inf, 20)])
def test_the_least_that_a_kerf_takes_is_what_its_tip_cuts_near_its_lowest(rise, left):
    ramp = operation("ramp", 1, RAMP)
    (kerf,) = kerfs(replace(ramp, cutter=replace(ramp.cutter, tip=3))).values()
    # Half the tip, twice the tolerance of an arc, and the web.
    assert kerf.least(rise).bounds == pytest.approx((left - 2.6, 47.4, 62.6, 52.6))
    assert kerf.widest.bounds == pytest.approx((15.9, 45.9, 64.1, 54.1))


def test_a_move_that_is_repeated_counts_at_its_lowest():
    passes = [mill("", 1, (20, 20), (80, 20), depth=depth).gcode for depth in (8, 2)]
    assert kerfs(operation("slot", 1, passes))[0].least(0).contains(Point(50, 20))


def test_moves_that_do_not_follow_each_other_are_not_joined():
    def slot(*points):
        return mill("", 1, *points).gcode

    (kerf,) = kerfs(
        operation("v", 1, [slot((20, 20), (80, 20)), slot((20, 20), (20, 80))])
    ).values()
    assert not kerf.widest.contains(Point(50, 50))


def test_of_a_path_that_is_too_intricate_nothing_is_surely_taken(monkeypatch):
    monkeypatch.setattr("ppplugin.cam.kerf._MOST_POINTS", 4)
    zigzag = ["G0 X20 Y20", "G1 Z-2 F5", *(f"G1 X{x} Y{20 + x % 20}" for x in range(30, 90, 10))]
    (kerf,) = kerfs(operation("cut", 1, [*zigzag, "G1 Z-3", "G1 X90"])).values()
    assert kerf.intricate and kerf.least(0).is_empty
