"""Each way of finding a weakened piece on its own, since in a whole job they overlap."""

from dataclasses import replace

import pytest
from shapely import LineString, Polygon, box

from ppplugin.cam import weakening
from ppplugin.cam.kerf import kerfs_of
from ppplugin.cam.sweep import sweeps_of
from tests.cam.jobs import STOCK, job, mill, operation, ring, zigzag

BLANK = box(*STOCK.outline)


def kerfs(*operations):
    return list(kerfs_of(operations, sweeps_of(job(*operations)), STOCK).values())


def last_weakens(*operations):
    return list(weakening.weak_pieces(kerfs(*operations), STOCK))[-1]


def slot(*points):
    """A cut 2 mm wide, with square corners."""
    return LineString(points).buffer(1, cap_style="square", join_style="mitre")


def enclosed(cut, blank=None, others=()):
    opened = cut.union(Polygon(*others))
    return list(weakening._nearly_enclosed(cut.buffer(0.01), opened, blank))


def test_the_share_of_a_piece_is_how_much_of_its_edge_is_cut():
    (piece,) = enclosed(slot((20, 20), (20, 60), (80, 60), (80, 20)))
    assert piece.area.bounds == pytest.approx((21, 19.6, 79, 59))
    assert piece.share == pytest.approx(1 - 58 / (2 * 58 + 2 * 39.4), abs=0.001)
    assert piece.at_edge is False


def test_a_piece_that_the_last_cut_hardly_touches_is_not_its_doing():
    three_sides = slot((20, 20), (20, 60), (80, 60), (80, 20))
    assert not enclosed(slot((80, 20), (80, 22)), others=[three_sides])
    assert enclosed(slot((80, 20), (80, 40)), others=[three_sides])


def test_a_chip_is_no_piece():
    assert not enclosed(slot(*ring(20, 20, 22.9, 22.9)))


def test_the_edge_of_the_stock_holds_nothing():
    across_a_corner = slot((150, 95), (150, 60), (195, 60))
    piece = max(enclosed(across_a_corner, BLANK), key=lambda each: each.area.area)
    assert piece.area.bounds == pytest.approx((150, 60, 200, 100), abs=1.1)
    # Two bridges of 4 mm stand beside cuts of 35 and 45.
    assert piece.at_edge is True and piece.share == pytest.approx(80 / 88, abs=0.02)


def test_a_piece_at_the_edge_ends_there_and_one_within_may_not():
    out_and_back = slot((170, 130), (170, 60), (190, 60), (190, 130))
    pieces = {(each.at_edge, round(each.area.bounds[3])) for each in enclosed(out_and_back, BLANK)}
    assert pieces == {(False, 130), (True, 100)}
    # Without the edge, only the 18 mm across its far end stand.
    assert enclosed(out_and_back, BLANK)[0].share == pytest.approx(1 - 18 / 174.8, abs=0.001)


def test_a_short_cut_near_an_edge_weakens_the_strip_between():
    (piece,) = enclosed(slot((100, 4), (110, 4)), BLANK)
    assert piece.area.bounds == pytest.approx((99.6, 0, 110.4, 3))


@pytest.mark.parametrize(
    ("cuts", "xs", "ys"),
    [
        ((85, 45, 95, 55), [], []),
        ((20, 40, 30, 50), [], []),
        ((19, 40, 29, 50), [0], []),
        ((171, 40, 181, 50), [200], []),
        ((90, 19, 100, 29), [], [0]),
        ((90, 20, 100, 30), [], []),
        ((90, 71, 100, 81), [], [100]),
        ((171, 71, 181, 81), [200], [100]),
    ],
)
@pytest.mark.parametrize("shift", [0, -500])
def test_cuts_are_drawn_out_to_the_edges_that_are_nearer_than_they_are_long(cuts, xs, ys, shift):
    cuts, outline = (tuple(value + shift for value in each) for each in (cuts, STOCK.outline))
    none, *found = weakening._points_on_edges(cuts, outline)
    points = [(x - shift, y - shift) for each in found for x, y in each]
    assert none == [] and len(found) == len(xs) + len(ys) + len(xs) * len(ys)
    assert {x for x, _ in points} & {0, 200} == set(xs)
    assert {y for _, y in points} & {0, 100} == set(ys)


@pytest.mark.parametrize(("gap", "found"), [(4, 3), (10, 2), (28, 1), (32, 0)])
def test_a_wider_cut_would_close_a_narrow_gap(gap, found):
    cut = slot((51 + gap / 2, 10), (90, 10), (90, 90), (10, 90), (10, 10), (49 - gap / 2, 10))
    pieces = list(weakening._behind_narrow_gaps(cut.buffer(0.01), cut))
    assert len(pieces) == found
    for piece in pieces:
        assert piece.area.contains(box(11.5, 11.5, 88.5, 88.5)) and piece.area.within(
            BLANK.buffer(30)
        )
        assert piece.at_edge is False and 0.5 < piece.share < 1 - gap / 400


@pytest.mark.parametrize(("length", "weakens"), [(40, True), (10, False)])
def test_only_a_line_is_widened_and_no_patch(length, weakens, monkeypatch):
    monkeypatch.setattr(weakening, "_nearly_enclosed", lambda *_: [])
    three_sides = mill("first", 1, (80, 30), (70, 30), (70, 70), (130, 70), (130, 30), (120, 30))
    last = mill("last", 1, (100 - length / 2, 28), (100 + length / 2, 28))
    assert bool(last_weakens(three_sides, last)) is weakens


@pytest.mark.parametrize(
    ("own", "others", "share"),
    [
        ([(0, 40, 120, 44)], [], 0.6),
        ([(90, 0, 94, 60)], [], 0.6),
        ([(90, 0, 94, 5)], [(90, 5, 94, 60)], None),
        ([(0, 40, 100, 44)], [], None),
        ([(0, 40, 60, 44)], [(50, 50, 120, 54)], 0.6),
        ([(0, 40, 60, 44)], [(50, 54, 120, 58)], None),
        ([(0, 40, 60, 44)], [(50, 26, 120, 30)], None),
        ([(0, 40, 60, 44)], [(50, 27, 120, 31)], 0.6),
        ([(0, 40, 21, 44)], [(21, 40, 120, 44), (30, 40, 50, 44)], 0.6),
        ([(0, 40, 20, 44)], [(20, 40, 120, 44)], None),
        ([(0, 1, 120, 5)], [], None),
        ([(0, 1.5, 120, 5)], [], 0.6),
        ([(0, 95, 120, 99)], [], None),
        ([(0, 95, 120, 98.5)], [], 0.6),
    ],
)
def test_cuts_in_line_that_run_over_half_way_across_nearly_part_the_stock(own, others, share):
    pieces = list(weakening._nearly_parted(own, others, BLANK))
    assert pieces == ([(BLANK, share, True)] if share else [])


def test_every_earlier_cut_counts_towards_parting_the_stock():
    *earlier, last = (mill(f"{x}", 1, (x, 50), (x + 28, 50), depth=10) for x in (10, 80, 150))
    assert BLANK in [each.area for each in last_weakens(*earlier, last)]
    assert BLANK not in [each.area for each in last_weakens(earlier[1], last)]


STEPPED = operation("cut", 1, ["G0 X20 Y50", "G1 Z-9.5 F5", "G1 X30", "G1 Z-10", "G1 X31"])
GROOVE_FROM_POCKET = operation(
    "cut",
    1,
    [mill("", 1, *zigzag(20, 20, 60, 60)).gcode, mill("", 1, (60, 40), (150, 40), depth=5).gcode],
)


@pytest.mark.parametrize(
    ("cut", "ends"),
    [
        (mill("cut", 1, *zigzag(20, 20, 60, 60), depth=9), {(16, 64)}),
        (mill("cut", 1, *zigzag(20, 20, 60, 60), depth=8.9), set()),
        (mill("cut", 1, *ring(20, 20, 60, 60)), set()),
        (mill("cut", 1, (-20, 50), (60, 50)), {(0, 64)}),
        (mill("cut", 1, (-20, 50), (-10, 50), depth=10), set()),
        (STEPPED, {(26, 35)}),
        (GROOVE_FROM_POCKET, {(56, 154), (16, 154)}),
        (replace(STEPPED, gcode=STEPPED.gcode.replace("X20", "X90")), {(26, 35), (26, 94)}),
    ],
    ids=[
        *("a pocket that goes through", "a pocket with a floor", "a wall", "a groove"),
        *("beside the stock", "only the deepest", "a deep groove", "a shallower line"),
    ],
)
def test_a_stretch_parts_the_stock_if_it_goes_through_or_is_a_line(cut, ends):
    boxes = weakening._parting_stretches(*kerfs(cut), BLANK, STOCK.floor)
    assert {(round(each[0]), round(each[2])) for each in boxes} == ends


def test_a_cut_has_an_outline_at_its_deepest_and_one_at_its_widest():
    cut = weakening._Cut.of(*kerfs(STEPPED))
    assert (round(cut.least.bounds[0]), round(cut.widest.bounds[0]), cut.lowest) == (26, 16, -10)


def test_a_cut_is_tried_with_those_as_deep_and_then_with_shallower_ones():
    def cut(lowest):
        return weakening._Cut(lowest, box(lowest, 0, 1, 1), box(lowest, 0, 2, 2))

    last = weakening._Cut(-8, box(5, 5, 6, 6), box(5, 5, 7, 7))
    facing = weakening._Cut(-0.5, box(-0.5, 0, 9, 9), box(-0.5, 0, 9, 9))
    levels = weakening._levels(last, [*map(cut, (-9, -8, -6, -5, -4, -3, -2)), facing])
    assert [(own.area, [each.bounds[0] for each in others]) for own, others in levels] == [
        (1, [-9, -8]),
        (4, [-9, -8]),
        (4, [-9, -8, -6]),
        (4, [-9, -8, -6, -5]),
        (4, [-9, -8, -6, -5, -4, -3, -2]),
    ]


def test_a_group_grows_across_its_least_gap_until_that_is_too_long():
    def nearest(*lefts):
        others = [box(each, 0, each + 1, 1) for each in lefts]
        found = weakening._nearest_first(box(0, 0, 1, 1), [Polygon(), *others])
        return [each.bounds[0] for each in found]

    # The cut's edge is 4 mm long, so a bridge may have 16.
    assert nearest(60, -8, 11, 5, 28) == [5, 11, -8, 28]
    assert nearest(*range(2, 40, 2)) == [*range(2, 32, 2)]


def test_each_group_is_tried_once():
    cuts = [weakening._Cut(-10, *[box(x, 0, x + 1, 1)] * 2) for x in (0, 2, 4)]
    assert [opened.area for _, opened in weakening._groups(cuts[0], cuts[1:])] == [1, 2, 3]
