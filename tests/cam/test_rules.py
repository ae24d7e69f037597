"""The user's own rules, and the network that is made of a job and its rules."""

from dataclasses import replace

import pytest

from ppplugin import Changeover, InvalidInputError, Machine, Option, Part, Rates, Shop, Tool
from ppplugin.cam import plan
from ppplugin.cam.job import Cutter, Stock
from ppplugin.cam.plan import cam_network, make_plan
from ppplugin.cam.rules import Rules, parse_rules
from ppplugin.model.routing import Assignment
from ppplugin.model.source import Source
from tests.cam.jobs import STOP, alternating, drill, job, mill, operation, ring

HOLES = [replace(each, name=f"Hole {each.id}") for each in alternating("", 20)]
OFF = drill("off", 1, (5, 5))
PLATE = replace(job(*HOLES), inactive=(OFF,))


def rules(**table):
    return parse_rules("rules.toml", table, [PLATE])


def network(*jobs, shop=None):
    source = Source("jobs.FCStd", "fcstd", b"data")
    return cam_network(Part("part"), make_plan(jobs, Rules()), shop, source)


def test_rules_name_operations_by_label_or_internal_name_and_skip_inactive_ones():
    found = rules(
        order=[["Hole 3", "off", "0", "Hole 1"], ["0", "1"]], fixed=["2", "off"], margin=7
    )
    assert found == Rules("rules.toml", (("3", "0"), ("0", "1")), frozenset("2"), 7.0)
    assert rules() == Rules("rules.toml")
    assert [rules(margin=each).margin for each in (1, 10_000)] == [1, 10_000]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"margn": 3}, "margn: unknown key (did you mean 'margin'?); use order, fixed, margin"),
        ({"margin": 0.9}, "margin: give a number of mm from 1 to 10000"),
        ({"margin": True}, "margin: give a number of mm"),
        ({"order": 1}, "order: give lists of two or more names"),
        ({"order": [["0"]]}, "order: give lists of two or more names"),
        ({"order": ["01"]}, "order: give lists of two or more names"),
        ({"order": [["0", 1]]}, "order: give names in quotes and brackets"),
        ({"order": [["0", "x"]]}, "order: the document has no operation 'x'; use its label"),
        ({"fixed": "0"}, "fixed: give names in quotes and brackets"),
        ({"fixed": ["hole 0"]}, "fixed: the document has no operation 'hole 0' (did you mean"),
    ],
)
def test_a_bad_rule_is_refused_with_its_key(table, words):
    with pytest.raises(InvalidInputError) as refused:
        rules(**table)
    assert "rules.toml" in str(refused.value) and words in str(refused.value)


def test_a_label_that_two_operations_have_is_refused():
    twins = job(*(replace(each, name="Hole") for each in HOLES[:2]))
    with pytest.raises(InvalidInputError, match="fixed: 2 operations are labelled 'Hole'"):
        parse_rules("rules.toml", {"fixed": ["Hole"]}, [twins])


@pytest.mark.parametrize(
    ("own", "arcs"),
    [
        (Rules(), set()),
        (Rules(order=(("off", "0"), ("0", "off"), ("3", "0"))), {"30"}),
        (Rules(fixed=frozenset("1")), {"01", "12", "13"}),
        (Rules(margin=100), {"01", "12", "23"}),
    ],
    ids=["none", "order", "fixed", "margin"],
)
def test_rules_become_arcs_and_none_is_implied_by_others(own, arcs):
    assert {first + second for first, second in make_plan([PLATE], own).arcs} == arcs


@pytest.mark.parametrize(
    "own",
    [
        Rules("rules.toml", (("3", "0"),), margin=100),
        Rules("rules.toml", (("0", "1"), ("1", "3"), ("3", "0"))),
    ],
    ids=["the job", "an earlier rule"],
)
def test_a_rule_cannot_turn_what_is_held(own):
    with pytest.raises(InvalidInputError, match=r"rules\.toml.*order: 'Hole 3' cannot come before"):
        make_plan([PLATE], own)


def test_an_operation_waits_for_each_of_several_that_it_touches():
    slots = [mill(name, 1, (90, y), (110, y)) for name, y in (("a", 45), ("b", 55))]
    pairs = make_plan([job(*slots, mill("c", 2, (100, 44), (100, 56), depth=1))], Rules()).arcs
    assert set(pairs) == {("a", "c"), ("b", "c")}


def test_no_arc_is_kept_that_either_of_two_chains_implies():
    pairs = ["ab", "cd", "be", "de", "ae", "ce"]
    assert sorted(map("".join, plan._reduced("abcde", pairs))) == ["ab", "be", "cd", "de"]


def test_a_job_is_one_setup_of_one_machine():
    spot = replace(HOLES[0], cutter=Cutter(1, 6, "Spot drill"))
    found = network(job(STOP, spot, replace(STOP, id="pause"), HOLES[1], name="Top"))
    assert found.tools == (Tool("T1", "Spot drill"), Tool("T2"))
    assert [(each.id, each.name, *each.options) for each in found.operations] == [
        ("stop", "stop", Option("CNC", ["T1", "T2"], ["Top"], 0)),
        ("0", "Hole 0", Option("CNC", ["T1"], ["Top"], 1.3)),
        ("pause", "stop", Option("CNC", ["T1"], ["Top"], 0)),
        ("1", "Hole 1", Option("CNC", ["T2"], ["Top"], 1.3)),
    ]
    steps = zip(("stop", "0", "pause", "1"), ("T1", "T1", "T1", "T2"), strict=True)
    assert found.source.route == tuple(Assignment(name, "CNC", tool, "Top") for name, tool in steps)
    assert (found.part, found.machines, found.time_unit) == (Part("part"), (Machine("CNC"),), "s")
    assert all(each.fixed_machines for each in found.operations)
    source = found.source
    assert (source.name, source.format, source.data) == ("jobs.FCStd", "fcstd", b"data")
    assert (source.place(()), source.plan.arcs) == ("the job's operations", found.arcs)


def test_a_job_of_only_a_stop_has_no_tool():
    assert network(job(STOP)).source.route == (Assignment("stop", "CNC", None, "job"),)


def test_tool_numbers_belong_to_a_job_and_to_a_bit():
    bits = [drill(f"bit {size}", 1, (20 * size, 50), diameter=size) for size in (3, 4, 5)]
    found = network(job(*bits, name="Top"), job(HOLES[0], name="Bottom"))
    assert [each.id for each in found.tools] == ["Top/T1", "Top/T1.2", "Top/T1.3", "Bottom/T1"]
    assert ("bit 5", "0") in found.arcs


@pytest.mark.parametrize(
    ("shop", "seconds"),
    [(None, 15), (Shop(), 15), (Shop(changeover=Changeover(Rates(tool=4))), None)],
)
def test_a_tool_change_has_a_usual_time_unless_the_shop_knows_it(shop, seconds):
    assert network(PLATE, shop=shop).changeover == Changeover(Rates(tool=seconds))


CUT_OUT = mill("Cut out", 1, *ring(10, 10, 190, 90), depth=10)
NO_FEED = operation("Slot", 1, ["G0 X5 Y5", "G1 Z-1"])


@pytest.mark.parametrize(
    ("faulty", "words"),
    [
        (job(*HOLES, stock=None), "the size of the stock is not known, so the order stays"),
        (job(replace(HOLES[0], stale=True)), "held in place: Hole 0; recompute the document"),
        (replace(job(*HOLES), warnings=("a doubt",)), "a doubt"),
        (job(CUT_OUT, HOLES[1]), "Cut out may cut a part loose, or leave it on bridges, before H"),
        (job(NO_FEED), "no feed rate is set for Slot; the times assume 600 mm/min"),
        (PLATE, "inactive and not planned: off; check its place"),
    ],
)
def test_a_warning_names_its_job(faulty, words):
    (note,) = network(faulty).source.notes
    assert note.startswith("job: ") and words in note


@pytest.mark.parametrize(
    ("stock", "models", "frees"),
    [
        (Stock(0, -10, (0, 0, 400, 200)), (), True),
        (Stock(0, -10, (0, 0, 401, 200)), (), False),
        (Stock(0, -10, (0, 0, 200, 49)), (), False),
        (Stock(0, -30, (0, 0, 200, 100)), (), True),
        (Stock(0, -10, (0, 0, 401, 200)), ("Plate",), True),
        (Stock(0, -10), (), True),
    ],
    ids=["twice the size", "longer", "narrower", "thicker", "the same model", "round"],
)
def test_jobs_may_share_a_blank_unless_their_models_and_their_sizes_differ(stock, models, frees):
    slot = replace(job(mill("slot", 1, (60, 50), (90, 50), depth=3)), models=frozenset(["Plate"]))
    other = job(mill("deep", 1, (10, 10), (30, 10), depth=8), stock=stock, name="other")
    held, _ = make_plan([slot, replace(other, models=frozenset(models))], Rules()).jobs
    assert bool(held.frees) is frees
