import math

import pytest

from ppplugin.cam.toolpath import follow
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
    ],
)
def test_time_comes_from_the_moves(lines, seconds):
    assert path(*lines).seconds == pytest.approx(seconds)
    assert not path(*lines).doubt


@pytest.mark.parametrize(
    "line",
    [
        "(Pocket (left) holes)",
        "(G91 ; Ø6)",
        "g01 x1 y2 f3",
        "G1X1Y2F3",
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
        ("G38.2 Z-5 F1", False),
        ("G53 Z0", False),
        ("G55", False),
        ("M8", False),
        ("G2 X10 Y0 R5 F1", False),
        ("G2 X10 Y0 I2 J0 F1", False),
        ("G81 X1 Y1 F1", False),
        ("G81 X1 Y1 Z-5 R-1 F1", False),
        ("G98\nG81 X1 Y1 Z-5 R1 L3 F1", False),
    ],
)
def test_what_cannot_be_followed_is_in_doubt(line, lasts):
    assert path(line).doubt
    assert bool(path(line).lasting) is lasts


@pytest.mark.parametrize(
    "gcode",
    [
        "G0 X5 Y5\nG0 Z5\nG1 Z-1 F1\nG0 Z5",
        "G0 X5 Y5 Z-1\nG1 X9 F1\nG0 Z5",
        "G0 Z5\nG1 Z-1 F1\nG0 Z5",
        "G0 Z5\nG0 X5 Y5\nG1 Z-1 F1",
    ],
)
def test_a_path_must_start_and_end_above_the_stock(gcode):
    assert follow(gcode, STOCK).doubt
