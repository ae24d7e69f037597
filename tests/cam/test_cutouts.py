from dataclasses import replace

import pytest

from ppplugin.cam.job import Kind, Stock
from ppplugin.cam.plan import make_plan
from ppplugin.cam.rules import Rules
from tests.cam.jobs import STOP, drill, held, job, mill, operation, order, ring, solved, zigzag

OUTLINE = ring(10, 10, 190, 90)
FACE = mill("face", 2, *zigzag(0, 0, 200, 100), depth=1)
TABS = operation(
    "cut",
    1,
    [
        *("G0 X10 Y10", "G1 Z-10 F5", "G1 X90", "G1 Z-3", "G1 X120", "G1 Z-10"),
        *("G1 X190", "G1 Y90", "G1 X10", "G1 Y10"),
    ],
)
SLUG = mill("cut", 1, *ring(40, 40, 50, 50), depth=10)
OVER_SLUG = mill("", 1, *zigzag(36, 36, 54, 56), depth=9.5).gcode
HALF_SLUG = mill("", 1, *ring(40, 40, 50, 50)[:3], depth=10).gcode
PENTAGON = [(60, 20), (140, 20), (160, 60), (100, 90), (40, 60), (60, 20)]


@pytest.mark.parametrize(
    "operations",
    [
        [mill("cut", 1, *OUTLINE, depth=10)],
        [mill("cut", 1, *OUTLINE, depth=9.5)],
        [TABS],
        [mill("cut", 1, *ring(-3, -3, 203, 103), depth=10)],
        [mill("cut", 1, (100, -5), (100, 105), depth=10)],
        [SLUG],
        [mill("half", 2, *OUTLINE[:3], depth=10), mill("cut", 1, *OUTLINE[2:], depth=10)],
        [mill("rough", 2, *OUTLINE, depth=9), mill("cut", 1, *OUTLINE, depth=10)],
        [mill("thin", 2, *zigzag(0, 0, 200, 100), depth=7), mill("cut", 1, *OUTLINE, depth=10)],
        [drill("cut", 1, *((100, y) for y in range(0, 105, 7)), depth=11)],
        [mill("cut", 1, *OUTLINE, depth=2)],
        [FACE, mill("half", 2, *OUTLINE[:3], depth=3), mill("cut", 1, *OUTLINE[2:], depth=4)],
        [FACE, TABS],
        [replace(TABS, id="tabs"), mill("cut", 1, (95, 10), (115, 10), depth=10)],
        [replace(SLUG, gcode=f"{FACE.gcode}\n{SLUG.gcode}")],
        [replace(SLUG, cutter=replace(SLUG.cutter, diameter=12, tip=2))],
        [replace(SLUG, gcode=f"{OVER_SLUG}\n{SLUG.gcode}")],
        [
            operation("half", 2, [OVER_SLUG, HALF_SLUG]),
            mill("cut", 1, *ring(40, 40, 50, 50)[2:], depth=10),
        ],
        [mill(name, 1, *PENTAGON[at : at + 2]) for at, name in enumerate([*"abcd", "cut"])],
    ],
    ids=[
        *("through", "skin", "tabs", "no rim", "sawn across", "slug", "two halves"),
        *("second pass", "after thinning", "perforated", "thin part", "thin halves"),
        *("tabs after facing", "taking a tab", "under its own facing", "under a wide shank"),
        *("under its own pocket", "under the first half's pocket", "five sides"),
    ],
)
def test_a_cut_may_free_something(operations):
    assert "cut" in held(*operations).frees


def test_deep_cuts_that_free_nothing_are_not_held():
    operations = [
        FACE,
        drill("hole", 1, (20, 20), depth=12),
        mill("slot", 2, (40, 20), (80, 20), depth=10),
        mill("rough", 2, *zigzag(100, 40, 140, 80), depth=7),
        mill("finish", 3, *ring(100, 40, 140, 80), depth=7),
    ]
    assert not held(*operations).frees
    assert "slot" in held(*operations, stock=Stock(0, -10)).frees


@pytest.mark.parametrize("limit", ["_MOST_POINTS", "_MOST_MOVES"])
def test_a_path_that_is_too_intricate_to_judge_may_free_anything(monkeypatch, limit):
    monkeypatch.setattr(f"ppplugin.cam.kerf.{limit}", 10)
    found = held(mill("a", 1, *zigzag(20, 20, 80, 80), depth=8), drill("b", 2, (150, 50))).frees
    assert "intricate" in found["a"].why
    assert found["a"].later == ("b",)
    shallow = held(mill("a", 1, *zigzag(20, 20, 80, 80), depth=4), drill("b", 2, (150, 50))).frees
    assert shallow["a"].later == ()


def test_the_cut_out_stays_last_though_its_tool_came_first():
    operations = [drill("a", 1, (50, 50)), drill("b", 2, (80, 50)), drill("c", 3, (110, 50))]
    face = mill("face", 1, (50, 50), (110, 50))
    assert order(face, *operations, mill("cut", 1, *OUTLINE, depth=10))[-1] == "cut"


@pytest.mark.parametrize(
    ("points", "depth", "behind"),
    [
        (ring(20, 20, 80, 80), 10, ("left",)),
        ([(100, -5), (100, 105)], 5, ("left", "right")),
        ([(100, -5), (100, 105)], 4, ()),
        ([(90, -5), (90, 105), *ring(100, 80, 110, 90)], 10, ("left",)),
    ],
    ids=["outline", "parting cut", "shallow parting cut", "outline beside a parting cut"],
)
def test_later_work_stays_behind_only_on_what_may_be_freed(points, depth, behind):
    later = drill("left", 2, (50, 50)), drill("right", 2, (150, 50))
    assert held(mill("cut", 1, *points, depth=depth), *later).frees["cut"].later == behind


def test_a_slug_under_a_pocket_counts_beside_one_in_the_open():
    other = mill("", 1, *ring(120, 30, 160, 70)).gcode
    cut = operation("cut", 1, [OVER_SLUG, SLUG.gcode, other])
    later = drill("under", 2, (45, 45), diameter=1), drill("open", 2, (140, 50))
    assert held(cut, *later).frees["cut"].later == ("under", "open")


def test_what_a_cut_parts_at_any_of_its_depths_counts():
    # The shallow pass takes all of the strip that the deep one parts from the stock.
    deep = mill("", 1, (12, -5), (12, 105), depth=10)
    wide = mill("", 1, *zigzag(0, -8, 12, 108), depth=1)
    assert "cut" in held(operation("cut", 1, [wide.gcode, deep.gcode])).frees


@pytest.mark.parametrize(
    ("outline", "second", "finishes"),
    [
        (10, mill("second", 2, (20, 40), (20, 50), depth=5), True),
        (5, drill("second", 2, (20, 40), depth=5), True),
        (3, mill("second", 2, (20, 40), (20, 50), depth=3), True),
        (3, mill("second", 2, (20, 40), (20, 50), depth=2), False),
        (3, drill("second", 2, (20, 40), depth=4), False),
        (10, mill("second", 2, (20, 40), (20, 50), depth=4), False),
        (10, mill("second", 2, (150, 40), (150, 50), depth=10), False),
    ],
    ids=["deep", "a deep hole", "as deep", "shallower", "a hole", "above the middle", "far off"],
)
def test_a_cut_beside_a_freeing_one_may_take_its_tabs(outline, second, finishes):
    frees = held(mill("cut", 1, *ring(20, 20, 80, 80), depth=outline), second).frees
    assert ("second" in frees) is finishes


@pytest.mark.parametrize(("x", "behind"), [(79.5, ("near",)), (80.5, ())])
def test_later_work_within_the_margin_of_what_may_be_freed_stays_behind(x, behind):
    # The piece ends at 76, the drill's radius is 3, and the margin is 1.
    cut, near = mill("cut", 1, *ring(20, 20, 80, 80), depth=10), drill("near", 2, (x, 50))
    assert held(cut, near).frees["cut"].later == behind


@pytest.mark.parametrize("edge", [10, -2], ids=["with a rim", "without"])
def test_a_nest_takes_one_tool_change(edge):
    operations = []
    for left in (10, 75, 140):
        outline = ring(left, edge, left + 45, 100 - edge)
        operations += [
            drill(f"hole {left}", 2, (left + 20, 50)),
            mill(f"{left}", 1, *outline, depth=10),
        ]
    assert solved(job(*operations)).changes.tool == 1


THREE_SIDES = mill("three sides", 1, *OUTLINE[1:], depth=8)
FOURTH = mill("fourth", 1, (60, 50), (90, 50), depth=3)


@pytest.mark.parametrize(
    ("other", "frees"),
    [
        (job(THREE_SIDES), True),
        (job(THREE_SIDES, stock=None), True),
        (job(mill("a web short", 1, *OUTLINE[1:], depth=6)), True),
        (job(mill("shallow", 1, *OUTLINE[1:], depth=5.9)), False),
        (job(drill("holes", 1, (20, 20), depth=12)), False),
        (job(THREE_SIDES, stock=Stock(0, -10, (0, 0, 40, 30))), False),
    ],
    ids=[
        "same blank",
        "any blank",
        "but for a web",
        "too shallow",
        "only drilled",
        "another blank",
    ],
)
def test_an_open_cut_may_meet_one_of_another_job(other, frees):
    (plan,) = make_plan([job(FOURTH)], Rules(), [replace(other, id="other")]).jobs
    assert bool(plan.frees) is frees


def test_it_may_meet_one_made_before_a_stop_or_one_that_is_out_of_date():
    stale = replace(FACE, stale=True, kind=Kind.OPAQUE, why="it is out of date")
    assert "fourth" not in held(THREE_SIDES, FOURTH).frees
    assert "fourth" in held(THREE_SIDES, STOP, FOURTH).frees
    assert "fourth" in held(stale, FOURTH).frees
    assert "fourth" not in held(FACE, STOP, FOURTH).frees


@pytest.mark.parametrize(
    "before",
    [[], [drill("hole", 1, (20, 20))], [mill("air", 1, (20, 20), (40, 20), depth=-1)]],
    ids=["nothing", "a hole", "above the stock"],
)
def test_where_nothing_was_milled_no_cut_can_be_met(before):
    through = mill("through", 1, (60, 50), (90, 50), depth=10)
    assert not held(*before, STOP, through).frees
    other = job(*before, name="other")
    assert not make_plan([job(STOP, through)], Rules(), [other]).jobs[0].frees
