"""Exports that used to be misread, with their right results. All the files here are made up."""

import pytest

import ppplugin
from ppplugin import InvalidInputError, UsageError
from tests.support import CASES, run, shared

TABLES = CASES / "tables"
SHOP = TABLES / "shop.json"


def solved(path, **keywords):
    return ppplugin.solve(ppplugin.read(path, **keywords))


@pytest.mark.parametrize(
    ("name", "keywords", "value", "machines"),
    [
        ("repeated-with-seq.csv", {"shop": SHOP}, 64, "LATHE WASHER GRINDER WASHER"),
        ("sequence-only.csv", {"shop": SHOP}, 87, "LATHE OVEN LATHE QC"),
        ("after-empty.csv", {"shop": SHOP}, 87, "LATHE OVEN LATHE QC"),
        ("blocked-by.csv", {"shop": SHOP}, 93.5, "SAW OVEN SAW"),
        ("two-revisions.csv", {"shop": SHOP, "part": "P1@A"}, 28, "LATHE GRINDER"),
        ("two-revisions.csv", {"shop": SHOP, "part": "P1@B"}, 27, "LATHE GRINDER"),
        ("part-column-unknown.csv", {"shop": SHOP, "part": "SHAFT"}, 26, "SAW LATHE"),
        ("part-column-unknown.csv", {"shop": SHOP, "part": "PLATE"}, 21, "LASER BRAKE"),
        ("erpnext-export.csv", {"part": "R-PIN", "lot_size": 100}, 9.2, "SAW QC OVEN QC"),
        ("erpnext-export.csv", {"part": "R-CAP", "lot_size": 100}, 4, "SAW PRESS"),
        ("setup-column-is-minutes.csv", {}, 29, "SAW MANUAL MANUAL"),
        ("setup-column-is-minutes.csv", {"lot_size": 100}, 7.15, "SAW CNC CNC"),
        ("machine-column-is-minutes.csv", {}, 64.5, "SAW LATHE MILL"),
        ("unit-column.csv", {"shop": SHOP}, 35.7, "SAW MANUAL OVEN"),
        ("setup-and-lot.csv", {}, 10, "SAW MANUAL"),
        ("capacity.csv", {}, 75 / 4, "WC2"),
        ("machine-setup.xlsx", {"lot_size": 8}, (7 + 24 + 5 + 6 + 72) / 8, "SAW MANUAL"),
        ("machine-setup.xlsx", {"lot_size": 9}, (7 + 27 + 5 + 50 + 36) / 9, "SAW VMC"),
        ("machine-list.csv", {"shop": SHOP}, 7, "VMC1 VMC1"),
        ("chinese-headers.csv", {"shop": SHOP}, 22, "车床 铣床"),
        ("sql-report.rpt", {"shop": SHOP}, 2, "SAW"),
    ],
)
def test_the_right_route(name, keywords, value, machines):
    routing = solved(TABLES / name, **keywords)
    assert routing.result.value == pytest.approx(value)
    assert [step.machine for step in routing.steps] == machines.split()


def test_work_that_is_done_twice_is_asked_about_and_the_printed_flag_settles_it():
    with pytest.raises(InvalidInputError, match=r"no alternatives.*--column sequence=@row"):
        ppplugin.read(TABLES / "repeated-operation.csv")
    routing = solved(TABLES / "repeated-operation.csv", columns=["sequence=@row"])
    assert [step.operation for step in routing.steps] == ["Turn", "Wash", "Grind", "Wash (2)"]


def test_queue_time_is_said_not_to_count():
    assert "not counted: 'Queue Time (h)'" in solved(TABLES / "setup-and-lot.csv").notes[0]


def test_two_revisions_get_a_file_each(tmp_path):
    with pytest.raises(UsageError, match="pick one of P1@A, P1@B"):
        ppplugin.read(TABLES / "two-revisions.csv", part="P1")
    assert run("convert", TABLES / "two-revisions.csv", tmp_path).returncode == 0
    assert sorted(each.name for each in tmp_path.iterdir()) == ["P1-2.json", "P1.json"]


@pytest.mark.parametrize("header", ["Sequence ID", "Zorp"])
def test_a_baseline_whose_numbers_contradict_its_rows_is_refused(tmp_path, header):
    text = (TABLES / "baseline-sequence-id.csv").read_text().replace("Sequence ID", header)
    (tmp_path / "in-use.csv").write_text(text)
    with pytest.raises(InvalidInputError, match="step 2 stands below step 3"):
        ppplugin.check(ppplugin.read(TABLES / "baseline-network.csv"), tmp_path / "in-use.csv")


@pytest.mark.parametrize(
    ("name", "parts", "part", "lot_size", "value", "machines"),
    [
        ("job-shop", 10, "0", 1, 483, "M01 M06 M09 M00 M06 M09 M07 M06 M02 M04"),
        ("odoo-german", 8, "1", 1, 60, "Schweissen Schweissen Qualitätsprüfung"),
        ("alternative-machines", 6, "P-A", 1, 43, "M02 M04 M05 M06"),
        ("alternative-machines", 6, "P-A", 100, 11.36, "M01 M03 M05 M06"),
        ("hours-per-batch", 4, "TAMPER-A", 10, 20, "CUT MACHINE WELD PAINT ASSEMBLY TEST"),
    ],
)
def test_public_tables(name, parts, part, lot_size, value, machines):
    path = shared(f"interop/tables/{name}.csv")
    routing = solved(path, part=part, lot_size=lot_size)
    assert len(ppplugin.read_all(path)) == parts
    assert routing.result.value == pytest.approx(value)
    assert [step.machine for step in routing.steps] == machines.split()
