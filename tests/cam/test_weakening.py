"""Cuts that leave a part on bridges, and the choice among equally good orders."""

import math
import random
from itertools import combinations, pairwise, permutations

import pytest
from shapely import LineString
from shapely.ops import substring

import ppplugin
from ppplugin.cam.job import Stock
from tests.cam.jobs import STOP, drill, held, job, mill, operation, order, ring, solved, zigzag
from tests.support import CASES

HOLE = drill("hole", 2, (100, 50))
# So large that no outline nearly parts it.
SHEET = Stock(0, -10, (-900, -900, 900, 900))
FACE = mill("face", 3, *zigzag(0, 0, 200, 100), depth=1)


def sides(bridge, depth=10):
    """The four sides of an outline, with a bridge of this width in each corner."""
    short = (bridge + 6) / math.sqrt(2)
    trails = [[(50 + short, y), (150 - short, y)] for y in (15, 85)]
    trails += [[(x, 15 + short), (x, 85 - short)] for x in (50, 150)]
    return [mill(f"side {n}", 1, *each, depth=depth) for n, each in enumerate(trails)]


def in_one(*cuts):
    return [operation("cut", 1, [each.gcode for each in cuts])]


def circle(degrees):
    angles = map(math.radians, degrees)
    return [(round(100 + 30 * math.cos(a), 3), round(50 + 30 * math.sin(a), 3)) for a in angles]


def star_points():
    """Each point of a star, with a bridge in the hollow between it and the next."""
    for middle in range(0, 360, 45):
        spots = ((math.radians(middle + a), r) for a, r in ((-12, 24), (0, 44), (12, 24)))
        points = [
            (round(100 + r * math.cos(a), 3), round(50 + r * math.sin(a), 3)) for a, r in spots
        ]
        yield mill("", 1, *points, depth=10)


WEAKENING = {
    **{f"bridges of {width}": in_one(*sides(width)) for width in (3, 10, 25)},
    "an operation for each side": sides(8),
    "thin part": in_one(*sides(5, depth=3)),
    "sides of two depths": [*sides(5, depth=4)[:2], *sides(5)[2:]],
    "three sides": [mill("cut", 1, *ring(50, 15, 150, 85)[:4], depth=10)],
    "two thirds of a circle": [mill("cut", 1, *circle(range(0, 250, 10)), depth=10)],
    "perforated": [drill("cut", 1, *circle(range(0, 360, 20)), depth=11)],
    "a corner": [mill("cut", 1, (70, 92), (70, 20), (192, 20), depth=10)],
    "ripped": [mill("cut", 1, (150, 6), (150, 94), depth=10)],
    "ripped to 20 from each edge": [mill("cut", 1, (20, 23), (20, 77), depth=10)],
    "ripped aslant": [mill("cut", 1, (120, 8), (180, 92), depth=10)],
    "ripped from both edges": [
        mill("a", 1, (150, -5), (150, 40), depth=10),
        mill("b", 1, (150, 105), (150, 60), depth=10),
    ],
}


@pytest.mark.parametrize("faced", [False, True], ids=["", "faced"])
@pytest.mark.parametrize("name", WEAKENING)
def test_work_on_a_part_stays_before_the_cut_that_leaves_it_on_bridges(name, faced):
    first = [FACE] if faced else []
    # The hole would go last, since the cut's tool comes before and behind it.
    operations = [*first, drill("start", 1, (5, 5)), HOLE, *WEAKENING[name]]
    found = order(*operations)
    assert found.index("hole") < found.index(operations[-1].id)
    assert ("hole", operations[-1].id) in held(*operations).pairs()


@pytest.mark.parametrize(("x", "y"), [(1, 1), (1, -1), (-1, 1), (-1, -1)])
@pytest.mark.parametrize(
    ("points", "hole"),
    [
        ([(50, 42), (50, 10), (92, 10)], (90, 40)),
        ([(60, 42), (92, 10)], (92, 42)),
        ([(-30, 30), (30, 30)], (0, 44)),
    ],
    ids=["round a corner", "across a corner", "along an edge"],
)
def test_work_between_a_cut_and_the_edge_of_the_stock_stays_before_it(points, hole, x, y):
    hole, *points = ((100 + x * a, 50 + y * b) for a, b in (hole, *points))
    operations = drill("start", 1, (100, 50)), drill("hole", 2, hole), mill("cut", 1, *points)
    assert order(*operations)[-1] == "cut"


@pytest.mark.parametrize("seed", range(30))
def test_an_outline_of_any_shape_with_bridges_anywhere_holds_the_work_within(seed):
    chance = random.Random(seed)
    corners, roughness = chance.choice([3, 4, 5, 8, 24]), chance.choice([0, 0.5])
    angles = (seed + math.tau * n / corners for n in range(corners))
    radii = ((a, 44 * (1 - roughness * chance.random())) for a in angles)
    points = [(round(100 + r * math.cos(a), 3), round(50 + r * math.sin(a), 3)) for a, r in radii]
    twice_round, bridges = LineString([*points, *points, points[0]]), chance.randint(1, 5)
    pitch, gap = twice_round.length / 2 / bridges, 6 + chance.choice([2.5, 4, 7])
    starts = (pitch * (n + seed / 31) for n in range(bridges))
    trails = (substring(twice_round, each, each + pitch - gap).coords for each in starts)
    cuts = [mill("", 1, *((round(x, 3), round(y, 3)) for x, y in e), depth=10) for e in trails]
    found = held(drill("hole", 2, (100, 50), diameter=2), *in_one(*cuts), stock=SHEET)
    assert ("hole", "cut") in found.pairs()


@pytest.mark.parametrize("first", range(0, 15, 3))
def test_an_oval_with_six_wide_bridges_holds_the_work_within(first):
    corners = [math.radians(first + 15 * n) for n in range(49)]
    oval = LineString([(100 + 48 * math.cos(a), 50 + 120 * math.sin(a)) for a in corners])
    pitch = oval.length / 12
    starts = (pitch * (n + first / 15) for n in range(6))
    trails = (substring(oval, each, each + pitch - 41).coords for each in starts)
    cuts = [mill("", 1, *((round(x, 3), round(y, 3)) for x, y in e), depth=10) for e in trails]
    assert held(HOLE, *in_one(*cuts), stock=SHEET).weakens


def test_bridges_in_the_hollows_of_an_outline_hold_the_work_within():
    assert held(HOLE, *in_one(*star_points()), stock=SHEET).weakens


def test_a_shallow_outline_on_round_stock_weakens_too():
    weakens = held(HOLE, *in_one(*sides(5, depth=3)), stock=Stock(0, -10)).weakens
    assert weakens["cut"].why == "it leaves the part hanging on bridges"


@pytest.mark.parametrize(
    "cut",
    [
        mill("cut", 1, (20, 20), (60, 20), depth=10),
        mill("cut", 1, *zigzag(120, 10, 180, 90), depth=7),
        mill("cut", 1, *ring(10, 30, 40, 60)[:4], depth=10),
        drill("cut", 1, *circle(range(0, 360, 60)), depth=11),
    ],
    ids=["slot", "wide pocket", "another part", "bolt circle"],
)
def test_other_cuts_hold_nothing(cut):
    assert not held(HOLE, cut).pairs()


@pytest.mark.parametrize(
    ("name", "steps", "changes"),
    [
        ("one-bridge", ["Drill", "Pocket", "Groove", "Cut out"], 2),
        ("tall-tags", ["Drill", "Pocket", "Groove", "Cut out"], 2),
        ("rip-short", ["Pocket C", "Groove", "Rip"], 1),
    ],
)
def test_jobs_that_were_built_in_freecad(name, steps, changes, tmp_path):
    routing = ppplugin.convert(CASES / "freecad" / f"{name}.FCStd", tmp_path / "report.txt")
    assert ([each.name for each in routing.steps], routing.changes.tool) == (steps, changes)
    assert not routing.notes
    assert "leaves the part on bridges:" in (tmp_path / "report.txt").read_text()


def test_a_job_that_cuts_its_part_out_first_earns_a_warning():
    (note,) = ppplugin.solve(CASES / "freecad" / "outline-first.FCStd").notes
    assert "Cut out may cut a part loose, or leave it on bridges, before Drill, Pocket" in note
    assert held(*in_one(*sides(3, depth=5)), HOLE).cut_out_before == {"cut": ("hole",)}


def test_work_along_a_cut_out_or_beside_it_earns_none():
    outline = ring(50, 15, 150, 85)
    later = mill("chamfer", 2, *outline, depth=1), drill("beside", 3, (20, 50))
    assert not held(mill("cut", 1, *outline, depth=10), *later).cut_out_before
    assert not held(mill("engraved", 1, *outline, depth=1), HOLE).cut_out_before
    assert not held(*WEAKENING["three sides"], HOLE).cut_out_before
    assert not held(*WEAKENING["ripped"], HOLE).cut_out_before


@pytest.mark.parametrize("seed", range(25))
def test_of_equally_good_orders_the_closest_to_the_programmers_is_taken(seed):
    chance = random.Random(seed)
    spots = [chance.choice([20, 60, 100, 140, 180]) for _ in range(7)]
    tools = [chance.randint(1, 3) for _ in spots]
    operations = [drill(str(n), tools[n], (spots[n], 50)) for n in range(7)]

    def worth(steps):
        changes = sum(tools[a] != tools[b] for a, b in pairwise(steps))
        return changes, sum(a > b for a, b in combinations(steps, 2))

    def is_legal(steps):
        return not any(a > b and spots[a] == spots[b] for a, b in combinations(steps, 2))

    best = min(map(worth, filter(is_legal, permutations(range(7)))))
    assert worth([int(each) for each in order(*operations)]) == best


def test_the_closest_order_is_found_on_each_side_of_a_stop():
    def holes(prefix, y):
        return [drill(f"{prefix}{n}", t, (20 + 40 * n, y)) for n, t in enumerate((1, 2, 2, 2, 1))]

    routing = solved(job(*holes("a", 20), STOP, *holes("b", 80)))
    steps = " ".join(each.operation for each in routing.steps)
    assert steps in ("a0 a4 a1 a2 a3 stop b1 b2 b3 b0 b4", "a1 a2 a3 a0 a4 stop b0 b4 b1 b2 b3")
