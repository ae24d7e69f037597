import math
from itertools import pairwise

import pytest

from ppplugin.cam import toolpath
from ppplugin.cam.toolpath import ARC_TOLERANCE, DEFAULT_FEED, follow
from tests.cam.jobs import STOCK


def path(*lines):
    return follow("\n".join(["G0 Z5", "G0 X0 Y0", *lines, "G0 Z5"]), STOCK, rapid=100)


@pytest.mark.parametrize(
    ("lines", "seconds"),
    [
        (["G1 Z-1 F2", "G1 X30 Y40 F10"], 3 + 5 + 0.06),
        (["G1 Z-1 F2", "G2 X20 Y0 I10 J0 F10"], 3 + math.pi + 0.06),
        (["G1 Z-1 F2", "G3 X0 Y0 I10 J0 F10"], 3 + math.tau + 0.06),
        (["G98", "G81 X0 Y0 Z-8 R2 F5"], 0.03 + 2 + 0.13),
        (["G98", "G82 X0 Y0 Z-8 R2 F5 P1.5"], 0.03 + 2 + 1.5 + 0.13),
        (["G98", "G83 X0 Y0 Z-8 R2 F5 Q2.5"], 0.03 + 2 + 0.3 + 0.13),
        (["G98", "G84 X0 Y0 Z-8 R2 F1 S300"], 0.03 + 2 + 2 + 0.03),
        (["G4 P2"], 2),
        (["G1 Z-1 F0.5", "G4 P2", "G4"], 12 + 2 + 0.06),
        (["G0 X3 Y4", "G1 X6 Y8 Z5 F10"], 0.05 + 0.5),
        (["G98", "G81 Z-8 R2"], 0.03 + 10 / DEFAULT_FEED + 0.13),
        (["G98", "G83 X0 Y0 Z-8 R2 F5"], 0.03 + 2 + 0.13),
        (["G98", "G83 X0 Y0 Z-8 R2 F5 Q10"], 0.03 + 2 + 0.13),
        (["G98", "G83 X0 Y0 Z-8 R2 F5 Q0.5"], 0.03 + 2 + 1.9 + 0.13),
        (["G98", "G73 X0 Y0 Z-8 R2 F5 Q2.5"], 0.03 + 2 + 0.13),
        (["G98", "G84 X0 Y0 Z-8 R2 S60"], 0.03 + 20 / DEFAULT_FEED + 0.03),
        (["G98", *["G81 X0 Y0 Z-8 R2 F5"] * 2], 2 * (0.03 + 2 + 0.13)),
        (["G99", *["G81 X0 Y0 Z-8 R2 F5"] * 2], 0.03 + 2 * (2 + 0.1) + 0.03),
    ],
)
def test_time_comes_from_the_moves(lines, seconds):
    assert path(*lines).seconds == pytest.approx(seconds)
    assert not path(*lines).doubt


def test_without_the_stock_a_path_has_its_time_and_no_doubt():
    found = follow("G0 Z5\nG0 X0 Y0\nG1 Z-1 F2", None)
    assert (found.seconds, found.doubt) == (3, "")


def test_each_move_has_the_height_that_it_clears_from_end_to_end():
    found = path("(a ramp)", "G1 Z-1 F2", "G1 X9 Z-3", "G1 Z-4", "G0 Z5", "G0 X20", "G1 Z-2")
    assert found.cuts == [[(0, 0), (0, 0), (9, 0), (9, 0)], [(20, 0), (20, 0)]]
    assert (found.heights, found.lowest, found.mills) == ([-1, -1, -4, -2], -4, True)


def test_a_tool_that_only_plunges_does_not_mill():
    assert not path("G1 Z-1 F2", "G1 X0.05").mills


@pytest.mark.parametrize(
    ("lines", "rapids"),
    [
        (["G0 X9 Z0", "G1 Z5"], [(0, 0), (9, 0)]),
        (["G1 Z0", "G0 X9 Z5"], [(0, 0), (9, 0)]),
        (["G0 X9 Z0.1"], []),
    ],
    ids=["down to the top", "up from the top", "above"],
)
def test_a_rapid_counts_if_either_end_is_at_the_stock(lines, rapids):
    assert list(dict.fromkeys(point for each in path(*lines).rapids for point in each)) == rapids


@pytest.mark.parametrize(
    ("end", "bend"), [("X50 Y45", (15, 45)), ("X5 Y0", (5, 35)), ("X-90 Y100", (-50, 100))]
)
def test_a_rapid_may_run_aslant_until_one_axis_has_arrived(end, bend):
    assert path("G0 X10 Y40", "G1 Z-1 F1", f"G0 {end}").rapids[1][:2] == [(10, 40), bend]


@pytest.mark.parametrize("radius", [0.5, 8, 60])
@pytest.mark.parametrize(("code", "turn"), [("G2", -1.25), ("G3", 0.75)])
def test_an_arc_is_followed_in_equal_chords_that_stay_close_to_it(code, turn, radius):
    def on_circle(angle):
        return 30 + radius * math.cos(angle), 70 + radius * math.sin(angle)

    (x, y), end = on_circle(1), on_circle(1 + turn * math.pi)
    arc = "{} X{:.9f} Y{:.9f} Z5 I{:.9f} J{:.9f} K0 F1".format(code, *end, 30 - x, 70 - y)
    found = path(f"G0 X{x:.9f} Y{y:.9f}", arc)
    (trail,), chords = found.cuts, len(found.heights)
    for at, point in zip(range(chords + 1), trail, strict=True):
        assert point == pytest.approx(on_circle(1 + turn * math.pi * at / chords))
    middles = [((a + c) / 2, (b + d) / 2) for (a, b), (c, d) in pairwise(trail)]
    assert all(0.5 < (radius - math.dist(e, (30, 70))) / ARC_TOLERANCE <= 1 for e in middles)
    assert not found.doubt


@pytest.mark.parametrize("arc", ["G2 X20 I10 F1", "G2 Y20 J10 F1"])
def test_an_arc_may_leave_out_an_offset_of_zero(arc):
    assert path(arc).seconds == pytest.approx(10 * math.pi)


@pytest.mark.parametrize("arc", ["G2 X6 Y8 I1 F1", "G2 X6 Y8 I0 J0 F1"])
def test_an_arc_that_is_none_counts_as_a_line(arc):
    assert path("G0 X3 Y4", arc).seconds == pytest.approx(0.05 + 5)


def test_an_arc_without_a_radius_is_in_doubt():
    assert path("G2 I0 J0 F1").doubt


def test_arcs_of_too_many_points_in_all_are_in_doubt(monkeypatch):
    circle = "G2 I10 F1"
    monkeypatch.setattr(toolpath, "_ARC_POINTS", 2 * len(path(circle).heights))
    assert not path(circle, circle).doubt
    assert "cannot be followed" in path(circle, circle, circle).doubt


def test_a_path_says_whether_it_stops_and_whose_feed_it_runs_at():
    def told(*lines):
        found = path(*lines)
        return found.stops, found.states_feed, found.borrows_feed

    assert told("G17", "G1 X1 F0.5") == (False, True, False)
    assert told("G1 X1", "G1 X2 F3") == (False, True, True)
    assert told("M1", "G1 X1") == (True, False, True)


@pytest.mark.parametrize(
    "line",
    [
        "(Pocket (left) holes)",
        "(G91 ; Ø6)",
        "g01 x1 y2 f3",
        "G1X1Y2F3",
        "G1 X1000000 F3",
        "G1 X1 F3 ; note:'G91'",
        "G81 X0 Y0 Z-8 R-1 F5 ; RetractMode:'G98'",
    ],
)
def test_ordinary_lines_are_understood(line):
    assert not path(line).doubt


@pytest.mark.parametrize(
    ("line", "lasts"),
    [
        ("G91", True),
        ("G20", True),
        ("G18", True),
        ("G41 D1", True),
        ("G68 X0 Y0 R45", True),
        ("M3 S500", True),
        ("M6 T2", True),
        ("X10 Y10", True),
        ("G90 G1 X5", True),
        ("G1 X#1", True),
        ("G1 X1e9", False),
        ("G1 X99999999", True),
        ("(a) G91 (b)", True),
        ("G0 A90", True),
        ("G0 A90\nG0 A0", False),
        ("G0 A90\nG0 B0", True),
        ("G38.2 Z-5 F1", False),
        ("G53 Z0", False),
        ("G55", False),
        ("M8", False),
        ("G2 X10 Y0 R5 F1", False),
        ("G2 X10 Y0 I2 J0 F1", False),
        ("G81 X1 Y1 F1", False),
        ("G81 X1 Y1 Z-5 R-1 F1", False),
        ("G81 X1 Y1 Z-5 R0 F1", False),
        ("G98\nG81 X1 Y1 Z-5 R1 L3 F1", False),
    ],
)
def test_what_cannot_be_followed_is_in_doubt(line, lasts):
    assert path(line).doubt
    assert bool(path(line).lasting) is lasts
    assert (path(line).doubt == "it probes") is line.startswith("G38")


@pytest.mark.parametrize(
    "gcode",
    [
        "G0 X5 Y5\nG0 Z5\nG1 Z-1 F1\nG0 Z5",
        "G0 X5 Y5 Z-1\nG1 X9 F1\nG0 Z5",
        "G0 Z5\nG1 Z-1 F1\nG0 Z5",
        "G0 Z5\nG0 X5 Y5\nG1 Z-1 F1",
        "G0 Z5\nG0 X5 Y5\nG1 Z0 F1",
        "G0 Z5\nG1 X5 Y5 Z0 F1\nG0 Z5",
    ],
)
def test_a_path_must_start_and_end_above_the_stock(gcode):
    assert follow(gcode, STOCK).doubt
