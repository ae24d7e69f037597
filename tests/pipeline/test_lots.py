"""Lot sizes, set-up times and warnings, from the documents to every output."""

import json
from dataclasses import replace

import pytest
from openpyxl import load_workbook

import ppplugin
from ppplugin import InvalidInputError, Machine, Shop, UsageError
from tests.engines.networks import random_network, with_lots
from tests.formats.table.support import rows_of
from tests.support import SAMPLES, check_independently, run

SHAFT = SAMPLES / "drive-shaft.csv"
TEMPERED = {
    "format": "ppplugin-network",
    "version": 1,
    "part": {"id": "T"},
    "lotSize": 20,
    "machines": [
        {"id": "VMC", "hourlyRate": 90, "setupTime": 30, "loadTime": 1, "toolChangeTime": 0.1},
        {"id": "OVEN", "hourlyRate": 30},
    ],
    "changeover": {"time": {"machine": 10}},
    "operations": [
        {"id": "face", "options": [{"machine": "VMC", "tools": ["T1"], "time": 2}]},
        {
            "id": "drill",
            "options": [{"machine": "VMC", "tools": ["T2"], "time": 1, "setupTime": 4}],
        },
        {"id": "temper", "options": [{"machine": "OVEN", "time": 60, "capacity": 15}]},
    ],
    "arcs": [["face", "drill"], ["drill", "temper"]],
}


@pytest.fixture
def tempered(tmp_path):
    (tmp_path / "part.json").write_text(json.dumps(TEMPERED))
    return tmp_path / "part.json"


def test_the_figures_are_for_a_piece_and_the_lot_has_its_own(tempered):
    routing = ppplugin.solve(ppplugin.read(tempered))
    assert (routing.result.value, routing.cost.total) == (12.4, 11.85)
    assert (routing.lot_time.total, routing.lot_cost.total) == (248, 237)
    assert [step.setup_time for step in routing.steps] == [30, 4, 0]


@pytest.mark.parametrize("lot_size", [None, 1, 7])
@pytest.mark.parametrize("objective", ["time", "cost"])
def test_the_independent_checker_agrees(tempered, lot_size, objective):
    out = tempered.with_name("routing.json")
    routing = ppplugin.convert(tempered, out, lot_size=lot_size, objective=objective)
    assert check_independently(tempered, out) == pytest.approx(routing.result.value)


@pytest.mark.parametrize("seed", range(12))
def test_random_lots_keep_their_value_in_every_document(tmp_path, seed):
    network = with_lots(random_network(seed), seed)
    routing = ppplugin.solve(network)
    for name in ("part.json", "part.xml"):
        ppplugin.write(network, tmp_path / name)
        assert ppplugin.solve(ppplugin.read(tmp_path / name)) == routing
    if routing.steps:
        ppplugin.write(routing, tmp_path / "routing.b2mml")
        again = ppplugin.solve(ppplugin.read(tmp_path / "routing.b2mml"))
        assert again.result.value == pytest.approx(routing.result.value)


def test_a_shop_gives_a_machine_its_own_times_in_the_unit_of_the_part():
    shop = Shop(
        [Machine(name, setup_time=0.5) for name in ("VMC", "MILL", "DRILL", "BENCH")], time_unit="h"
    )
    assert ppplugin.read(SAMPLES / "gearbox-cover.csv", shop=shop).machines[0].setup_time == 30


def test_the_best_route_of_the_sample_changes_with_the_lot():
    few, many = (ppplugin.solve(ppplugin.read(SHAFT, lot_size=n)) for n in (5, 50))
    assert [few.steps[at].machine for at in (1, 4)] == ["MANUAL", "GRINDER"]
    assert ({s.machine for s in many.steps}, few.notes) == ({"SAW", "CNC", "OVEN", "BENCH"}, ())


@pytest.mark.parametrize("extension", ["json", "xml", "csv", "xlsx"])
def test_check_takes_the_lot_of_the_routing_and_a_baseline_that_of_the_solve(tmp_path, extension):
    few = ppplugin.convert(SHAFT, tmp_path / f"few.{extension}", lot_size=5)
    assert ppplugin.check(ppplugin.read(SHAFT), tmp_path / f"few.{extension}").steps == few.steps
    many = ppplugin.convert(SHAFT, tmp_path / "many.json", baseline=tmp_path / f"few.{extension}")
    assert many.baseline.lot_size == 50
    assert many.result.value < many.baseline.result.value < few.result.value


def test_explain_gives_a_piece_its_share():
    explanation = ppplugin.explain(ppplugin.read(SHAFT))
    (without,) = (each for each in explanation.alternatives if each.machine == "CNC")
    assert without.extra == pytest.approx((6 + 3 + 4.5) - (45 + 15 + 45) / 50)


def test_the_spreadsheet_and_the_sheet_show_set_up_run_and_both_totals(tempered):
    table, page = tempered.with_name("out.csv"), tempered.with_name("out.html")
    ppplugin.convert(tempered, table, also=[page])
    header, *rows = rows_of(table.read_text("utf-8-sig"))
    total = dict(zip(header, rows[4], strict=True))
    names = ("cutting", "step total", "set-up per lot", "run per piece", "lot total")
    assert [total[f"{name} (min)"] for name in names] == ["9", "12.4", "34", "9", "248"]
    assert "248 min for the lot of 20, of which 34 min is preparation" in page.read_text()
    assert "utting" not in page.read_text()


@pytest.mark.parametrize("change", [{"lotSize": 0}, {"lotSize": 2.5}, {"lotSize": "20"}])
def test_a_lot_is_a_whole_number(tempered, change):
    tempered.write_text(json.dumps(TEMPERED | change))
    with pytest.raises(InvalidInputError, match=r"\$\.lotSize"):
        ppplugin.read(tempered)
    with pytest.raises(UsageError, match="whole number"):
        ppplugin.read(SHAFT, lot_size=change["lotSize"])
    with pytest.raises(InvalidInputError, match="no number of pieces"):
        ppplugin.solve(replace(ppplugin.read(SHAFT), lot_size=change["lotSize"]))


def test_warnings_travel_with_the_routing_unless_strict_refuses(tmp_path):
    (tmp_path / "in.csv").write_text("op,machine,time,<b>zorp\na,M,1,x\n")
    outputs = [tmp_path / f"out.{each}" for each in ("xml", "csv", "html", "b2mml", "xlsx")]
    ppplugin.convert(tmp_path / "in.csv", tmp_path / "out.json", also=outputs)
    warning = "row 1: columns left out: '<b>zorp'"
    assert json.loads((tmp_path / "out.json").read_text())["warnings"] == [warning]
    assert all("columns left out" in each.read_text() for each in outputs[:-1])
    assert "<b>zorp" not in outputs[2].read_text()
    assert any(warning in row for row in load_workbook(outputs[-1]).active.values)
    assert run("validate", outputs[0], tmp_path / "out.json").returncode == 0
    done = run("convert", tmp_path / "in.csv", tmp_path / "strict.json", "--strict")
    assert (done.returncode, warning in done.stderr) == (3, True)
    assert not (tmp_path / "strict.json").exists()
