"""Jobs built in FreeCAD 1 that once got a harmful order or none, and their relatives."""

import pytest

import ppplugin
from ppplugin.formats.freecad import objects
from tests.formats.freecad.documents import (
    added,
    case,
    edited,
    listed,
    members,
    pack,
    saved_by,
    setting,
    touched,
)
from tests.support import run


@pytest.fixture
def solve(tmp_path):
    def solve(name, *edits, **keywords):
        source = edited(tmp_path, *edits, source=case(name))
        return ppplugin.convert(source, tmp_path / "out.FCStd", **keywords)

    return solve


def labels(routing):
    return [step.name for step in routing.steps]


def stays(routing):
    return labels(routing) == labels(routing.baseline)


def test_two_bits_with_one_number_do_not_become_neighbours(solve):
    routing = solve("same-number")
    assert stays(routing)
    assert [step.tool for step in routing.steps] == ["T1", "T2", "T1.2"]
    assert "T1 is the number of Flat 6 and Ball 6" in routing.notes[0]


@pytest.mark.parametrize("key", ["Length", "Flutes", "ShankDiameter", "ShapeID"])
def test_any_difference_makes_another_bit(solve, key):
    assert stays(solve("two-speeds", setting("End6_finish", key, "2")))


@pytest.mark.parametrize("part", [None, "SideB"])
def test_the_drill_stays_before_an_outline_that_meets_one_from_the_other_side(solve, part):
    assert labels(solve("two-sided", part=part))[-1] == "Cut free, 4.5 deep"


def test_a_job_that_is_not_reordered_still_counts(tmp_path):
    deep = members(case("two-sided"))["PocketShape.nc"].replace(b"Z-2.", b"Z-4.")
    source = edited(tmp_path, source=case("two-sided"), files={"PocketShape.nc": deep})
    (held,) = ppplugin.read(source, part="SideB").source.plan.jobs
    assert "another job" in held.frees["PocketShape"].why


def test_a_toolpath_that_is_out_of_date_is_held(solve):
    routing = solve("stale")
    assert stays(routing)
    assert "held in place: Cut; recompute" in routing.notes[0]


@pytest.mark.parametrize("name", ["T1_End6", "End6", "SetupSheet", "Plate001", "Stock"])
def test_a_change_to_what_it_is_computed_from_makes_it_out_of_date(solve, name):
    routing = solve("nest", touched(name))
    assert stays(routing)
    assert "Cut out 1" in routing.notes[0]


@pytest.mark.parametrize("name", ["Job", "Operations", "TC__5mm_Endmill"])
def test_other_changes_do_not(solve, name):
    assert solve("nest", touched(name)).changes.tool == 1


def test_a_tapered_bit_is_taken_at_its_widest(solve):
    order = labels(solve("taper"))
    assert order.index("Drill001") < order.index("Groove 2")


NARROW = [setting("Taper", key, "1") for key in ("ShankDiameter", "TaperDiameter")]
STRAIGHT = [*NARROW, setting("Taper", "TaperAngle", "0")]


def size(key, value):
    return added("Taper", key, f'<Float value="{value}"/>', "App::PropertyLength")


@pytest.mark.parametrize(
    ("edits", "width"),
    [
        (STRAIGHT, 1),
        (NARROW, 9.967),
        ([*STRAIGHT, setting("Taper", "ShankDiameter", "12")], 12),
        ([*STRAIGHT, size("CapDiameter", 8)], 8),
        ([*STRAIGHT, size("TipDiameter", 1), size("CuttingRadius", 3)], 7),
        ([*STRAIGHT, size("TipDiameter", 1), size("CuttingEdgeAngle", 90)], 61),
    ],
)
def test_each_stated_size_can_set_the_width(solve, edits, width):
    groove = solve("taper", *edits).network.source.plan.jobs[0].job.operations[0]
    assert groove.cutter.diameter == pytest.approx(width, abs=0.001)


def test_no_more_is_lost_where_freecad_drops_the_last_tool(solve, tmp_path):
    routing = solve("last-off-1.0")
    assert listed(tmp_path / "out.FCStd")[-3:] == ["Pocket B", "Hole 2", "Hole off"]
    assert "leaves Hole 2 out of the program" in routing.notes[0]


@pytest.mark.parametrize("edit", [saved_by("1.1R"), setting("Job", "OrderOutputBy", "0")])
def test_where_it_drops_nothing_the_last_tool_is_free(solve, edit):
    assert solve("last-off-1.0", edit).changes.tool == 1


def test_a_file_for_each_fixture_keeps_its_first_and_last_tool(solve):
    edits = setting("Job", "SplitOutput", "true"), ("Job", 'List count="1"', 'List count="2"')
    pinned = solve("nest", *edits).network.source.plan.jobs[0].barriers
    assert set(pinned) == {"Drilling", "Profile002"}


@pytest.mark.parametrize(
    ("name", "before"), [("headless-stock", 3), ("nest", 5), ("two-speeds", 3)]
)
def test_one_tool_change_is_enough(solve, name, before):
    routing = solve(name)
    assert (routing.baseline.changes.tool, routing.changes.tool) == (before, 1)


@pytest.mark.parametrize(
    ("version", "changes"),
    [("0.20R", 1), ("0.21R33668", 3), ("1.0R", 3), ("1.1R41497 (Git)", 3), ("1.2R", 1), ("", 3)],
)
def test_two_speeds_move_only_in_a_version_that_sets_the_spindle_again(solve, version, changes):
    assert solve("two-speeds", saved_by(version)).changes.tool == changes


def test_stock_with_the_corners_of_a_box_and_a_curved_face_is_no_box(tmp_path):
    shape = members(case("nest"))["Stock.Shape.brp"].replace(b"Surfaces 6\n1", b"Surfaces 6\n2")
    source = edited(tmp_path, source=case("nest"), files={"Stock.Shape.brp": shape})
    assert ppplugin.read(source).source.plan.jobs[0].job.stock.outline is None


def test_a_job_with_no_saving_names_the_rule_that_costs_most():
    report = run("convert", case("stale"), "-", "--to", "cam-report").stdout.decode()
    assert "would save 1 more tool change:\n    Cut: its toolpath is out of date" in report


@pytest.mark.parametrize(
    ("filler", "times", "what"),
    [(b"<a/>", objects.MOST_ELEMENTS, "elements"), (b' a=""', objects.MOST_ATTRIBUTES, "attrib")],
)
def test_a_document_of_too_many_elements_is_refused_unparsed(tmp_path, filler, times, what):
    source = pack(tmp_path / "big.FCStd", {"Document.xml": b"<Document " + filler * (times + 1)})
    with pytest.raises(ppplugin.InvalidInputError, match=rf"Document\.xml.*{what}.*past the limit"):
        ppplugin.read(source)
