"""`ppplugin lots` and `ppplugin tradeoff`, and the files that they write."""

import csv
import json
from dataclasses import replace

import openpyxl
import pytest
from lxml import html

import ppplugin
from ppplugin import Operation, Option, Part
from tests.engines.studies import interrupted, lathes, one_operation
from tests.support import SAMPLES, check_independently, run

SHAFT = SAMPLES / "drive-shaft.csv"
RATES = ("--shop", SAMPLES / "drive-shaft-rates.json")


def rows(text):
    return [line.split() for line in text.decode().splitlines()]


def test_lots_prints_the_ranges_and_the_quotation():
    done = run("lots", SHAFT, "--sizes", "100,10", "--sizes", "1", *RATES)
    assert (done.returncode, done.stderr) == (0, "")
    assert b"Rough turn: on CNC lathe in place of Manual lathe" in done.stdout
    assert ["1", "1", "5", "194.50", "58.50", "proven"] in rows(done.stdout)
    assert ["100", "4", "15.55", "1555.0", "22.29", "2229.25", "proven"] in rows(done.stdout)


def test_tradeoff_prints_what_each_minute_saved_costs():
    done = run("tradeoff", SHAFT, *RATES)
    assert ["1", "18.3", "26.25", "0.4000", "proven"] in rows(done.stdout)
    assert b"Other routes may lie between" in done.stdout


def test_every_routing_in_the_json_passes_the_independent_check(tmp_path):
    network, one = tmp_path / "network.json", tmp_path / "one.json"
    ppplugin.write(ppplugin.read(SHAFT, shop=RATES[1]), network)
    ranges = json.loads(run("lots", network, "-", "--up-to", 60).stdout)["ranges"]
    assert [(e["from"], e["to"]) for e in ranges] == [(1, 5), (6, 7), (8, 10), (11, 60)]
    assert [each["routing"]["lotSize"] for each in ranges] == [1, 6, 8, 11]
    routings = json.loads(run("tradeoff", network, "-").stdout)["routings"]
    assert [each["totals"]["time"]["total"] for each in routings] == [18.3, 21, 26.1, 29.7]
    for routing in (*(each["routing"] for each in ranges), *routings):
        one.write_text(json.dumps(routing))
        assert check_independently(network, one) == pytest.approx(routing["result"]["value"])


def test_one_search_gives_every_format_and_python_the_same_bytes(tmp_path):
    first, *others = [tmp_path / f"lots.{each}" for each in ("json", "csv", "xlsx", "html")]
    also = [word for each in others for word in ("--also", each)]
    done = run("lots", SHAFT, first, *also, "--sizes", 10, "--exclude-machine", "MILL", "-q")
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", "")
    found = ppplugin.lots(SHAFT, sizes=[10], exclude_machines=["MILL"])
    for path in (first, *others):
        ppplugin.write(found, tmp_path / "again", format=path.suffix)
        assert (tmp_path / "again").read_bytes() == path.read_bytes()
    workbook = openpyxl.load_workbook(others[1])
    assert workbook.sheetnames == ["Ranges", "Quotation", "Routes"]
    assert [cell.value for cell in workbook["Quotation"][4]] == [10, 2, 38.5, 385, "proven"]
    assert "machine MILL excluded" in others[2].read_text(encoding="utf-8")


def test_each_format_marks_what_is_not_proven_and_keeps_text_as_text(tmp_path):
    network = lathes(6)
    options = [*network.operations[0].options]
    hostile = Operation("=1+1", options, name="<script>\x7f")
    network = replace(network, part=Part("</style><b>"), operations=[hostile])
    found = interrupted(ppplugin.tradeoff, network, solves=3)
    for name in ("t.json", "t.csv", "t.xlsx", "t.html"):
        ppplugin.write(found, tmp_path / name)
    tree = json.loads((tmp_path / "t.json").read_text(encoding="utf-8"))
    assert not tree["complete"] and not any(each["proven"] for each in tree["points"])
    table = list(csv.reader((tmp_path / "t.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert table[1][4] == "* not proven" and all("=1+1" not in row for row in table)
    cells = [c for s in openpyxl.load_workbook(tmp_path / "t.xlsx") for row in s for c in row]
    assert {"* not proven", "=1+1"} <= {each.value for each in cells if each.data_type == "s"}
    page = html.fromstring((tmp_path / "t.html").read_bytes())
    assert not page.xpath("//script | //b") and "was interrupted" in page.text_content()
    assert len(page.xpath("//td[.='* not proven']")) == len(found.points) == 3


@pytest.mark.parametrize("time", [0, 1e-9, 1e12])
@pytest.mark.parametrize("function", [ppplugin.lots, ppplugin.tradeoff])
def test_a_chart_is_drawn_for_extreme_figures(function, time, tmp_path):
    options = [
        Option("L0", time=time, cost=time / 2),
        Option("L1", time=time / 2, setup_time=time, cost=time),
    ]
    found = function(replace(lathes(2), operations=[Operation("turn", options)]))
    ppplugin.write(found, tmp_path / "page.html")
    points = html.parse(tmp_path / "page.html").xpath("//g[@class='marker']/circle[@class='point']")
    assert len(points) == (2 if time else 1)
    assert all(0 < float(e.get("cx")) < 700 and 0 < float(e.get("cy")) < 330 for e in points)


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["lots", SHAFT, "--sizes", "1,ten"], 2, "--sizes takes whole numbers"),
        (["lots", SHAFT, "--up-to", 0], 2, "--up-to takes whole numbers"),
        (["lots", SHAFT, "out.xml"], 2, "json, csv, tsv, xlsx, html"),
        (["lots", SHAFT, SHAFT], 2, "also an input"),
        (["lots", SAMPLES / "two-shafts.tsv", "--objective", "cost"], 2, "pick one with --part"),
        (["lots", SHAFT, "out.json", "--exclude-machine", "OVEN"], 4, "no route exists"),
        (["tradeoff", SHAFT, "out.json", "--strict"], 3, "no cost is known"),
    ],
)
def test_a_refusal_says_why_and_writes_nothing(arguments, code, words, tmp_path):
    done = run(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (code, b"") and words in done.stderr
    assert not list(tmp_path.iterdir())


def test_with_capacities_the_quotation_stands_alone_and_says_so(tmp_path):
    network = one_operation(Option("A", time=1), Option("OVEN", time=8, capacity=10))
    ppplugin.write(network, tmp_path / "part.json")
    done = run("lots", tmp_path / "part.json", "--sizes", "10,11")
    assert b"Only the sizes shown were solved" in done.stdout and b"From" not in done.stdout
    assert "11 2 1.0 11 proven turn: on A in place of OVEN" in map(" ".join, rows(done.stdout))
