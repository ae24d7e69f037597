"""`ppplugin load`: its inputs, its outputs, and what it refuses."""

import json
import shutil
import signal
import subprocess
import sys
from dataclasses import replace

import jsonschema
import openpyxl
import pytest
from lxml import html

import ppplugin
from ppplugin import (
    InvalidInputError,
    Machine,
    Network,
    Operation,
    Option,
    Order,
    Part,
    UsageError,
    limits,
)
from tests.engines.load_shops import two_lathes
from tests.formats.table.support import rows_of
from tests.support import CASES, SAMPLES, run

ROUTINGS, SHOP, ORDERS = (SAMPLES / f"week-{e}.csv" for e in ("routings", "work-centres", "orders"))
WEEK = (ROUTINGS, "--shop", SHOP, "--orders", ORDERS)


def week(**keywords):
    return ppplugin.load(ROUTINGS, **{"shop": SHOP, "orders": ORDERS, **keywords})


def hours(plan):
    return {each.id: each.hours for each in plan.machines}


def test_every_output_gives_the_same_answers_in_order(tmp_path):
    names = [tmp_path / f"plan.{each}" for each in ("json", "csv", "xlsx", "html")]
    done = run("load", *WEEK, "--hours", "MILL=2", *(f"--also={each}" for each in names))
    assert (done.returncode, done.stderr) == (0, "")
    plan = json.loads(names[0].read_text())
    sheets = openpyxl.load_workbook(names[2])
    texts = [
        done.stdout.decode(),
        names[1].read_text("utf-8-sig"),
        " ".join(str(cell) for sheet in sheets for row in sheet.values for cell in row),
        html.parse(names[3]).find(".//main").text_content(),
    ]
    for text in texts:
        assert "not a schedule" in text and "Due dates in the orders are not used" in text
        marks = ["do not fit", "On best routes", "What changes", "Estimated saving"]
        assert [text.index(each) for each in marks] == sorted(map(text.index, marks))
        assert "7.47 h are missing, on VMC, MILL" in text
    assert plan["result"]["overload"] == pytest.approx(7.47, abs=0.01)
    steps = [row for row in rows_of(texts[1]) if row[7] == "VMC"]
    (vmc,) = [each for each in plan["machines"] if each["id"] == "VMC"]
    assert sum(float(row[10]) for row in steps) == pytest.approx(vmc["load"], abs=0.01)


def test_the_json_fits_its_schemas_and_is_repeatable():
    first, second = (run("load", *WEEK, "--hours", 12, "--out", "-") for _ in range(2))
    assert first.stdout == second.stdout and "do not fit" in first.stderr
    plan = json.loads(first.stdout)
    jsonschema.validate(plan, json.loads(run("schema", "load").stdout))
    of_routing = json.loads(run("schema", "routing").stdout)
    for each in plan["lots"]:
        jsonschema.validate(each["routing"], of_routing)
    assert any("fixedWork" in each for each in plan["machines"])
    assert "an answer of `ppplugin load`" in run("validate", "-", stdin=first.stdout).stderr


def test_a_folder_gets_each_lots_sheet_and_warns_of_older_ones(tmp_path):
    folder = tmp_path / "sheets"
    assert run("load", *WEEK, "--out", folder, "-q").stderr == ""
    assert len(list(folder.iterdir())) == len(week().lots) == 11
    sheet = (folder / "WO-107 HUB-90.html").read_text("utf-8")
    assert "Manual lathe" in sheet and "in the load plan for WO-107 (1 lot of 12)" in sheet
    assert "proven optimal" not in sheet
    again = run("load", *WEEK, "--hours", 100, "--out", folder, "-q")
    assert "2 files that this plan did not write (WO-101 AXLE-20-2.html" in again.stderr
    ppplugin.write(week(), f"{tmp_path}/json/", format="json")
    network = ppplugin.read(ROUTINGS, shop=SHOP, part="HUB-90")
    assert ppplugin.check(network, tmp_path / "json/WO-107 HUB-90.json").lot_size == 12


def test_users_text_stays_text(tmp_path):
    orders = [Order("=P<b>", 60, "../<script>=1")]
    plan = ppplugin.load(two_lathes("=P<b>"), orders=orders, hours={"FAST": 0})
    for name in ("plan.html", "plan.xlsx", "plan.csv", "sheets"):
        ppplugin.write(plan, tmp_path / name)
    assert not html.parse(tmp_path / "plan.html").xpath("//script | //b")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Routes"]
    assert [(cell.value, cell.data_type) for cell in sheet[4]][1] == ("=P<b>", "s")
    assert '"=""=P<b>"""' in (tmp_path / "plan.csv").read_text("utf-8")
    assert len(list((tmp_path / "sheets").iterdir())) == 1


def test_hours_by_flag_replace_the_shops():
    assert hours(week())["MILL"] == 24
    given = hours(week(hours=["knee MILL=7,5", "30 h", "VMC=0"]))
    assert (given["MILL"], given["VMC"], given["SAW"]) == (7.5, 0, 30)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("MIL=3", "no machine 'MIL' .did you mean 'MILL'"),
        ("-4", "takes a number of hours"),
        ("1,000", "takes a number of hours"),
        ("nan", "takes a number of hours"),
        (["3", "4"], "gives every machine both 3 and 4"),
        (["MILL=3", "Knee mill=4"], "two figures"),
    ],
)
def test_hours_that_make_no_sense_are_refused(given, words):
    with pytest.raises(UsageError, match=words):
        week(hours=given)


def test_parts_must_agree_on_hours_and_on_the_objective():
    machines = [[Machine("FAST", hours=each), Machine("SLOW")] for each in (1, 2)]
    parts = [two_lathes(name, machines=own) for name, own in zip("PQ", machines, strict=True)]
    with pytest.raises(InvalidInputError, match="part Q: it gives 'FAST' 2 h, and part P 1 h"):
        ppplugin.load(parts)
    assert hours(ppplugin.load(parts, hours={"FAST": 3})) == {"FAST": 3}
    parts = [two_lathes("P"), two_lathes("Q", objective="cost")]
    with pytest.raises(UsageError, match="pass --objective"):
        ppplugin.load(parts)
    assert ppplugin.load(parts, objective="time").value == 2


def test_the_settings_file_holds_the_flags(tmp_path):
    (tmp_path / "o.csv").write_text("Part,Open\nBUSH-16,100\n")
    top = f"shop = '{SHOP}'\norders = 'o.csv'\norders-column = ['quantity=Open']\n"
    (tmp_path / "ppplugin.toml").write_text(top + "[load]\nhours = { CNC-LATHE = 1 }\n")
    done = run("load", ROUTINGS, cwd=tmp_path)
    assert b"1 lot leaves its best route" in done.stdout
    assert run("convert", ROUTINGS, "out", cwd=tmp_path).returncode == 0
    (tmp_path / "ppplugin.toml").write_text("hours = 'all'\n")
    assert "ppplugin.toml: hours: " in run("load", ROUTINGS, cwd=tmp_path).stderr


def test_an_unknown_part_is_an_error_at_its_row(tmp_path):
    (tmp_path / "o.csv").write_text("Part,Qty\nbush-16,5\nHUB-9,5\n")
    done = run("load", ROUTINGS, "--orders", tmp_path / "o.csv", "--out", tmp_path / "plan.json")
    assert done.returncode == 3 and not (tmp_path / "plan.json").exists()
    assert "o.csv: row 3, column A: there is no routing for the part 'HUB-9' (did" in done.stderr


def test_a_revision_is_never_guessed():
    parts = [replace(two_lathes(), part=Part("P", revision=each)) for each in ("A", "B", None)]

    def revision(order, of=parts):
        return ppplugin.load(of, orders=[order]).lots[0].routing.part.revision

    assert revision(Order("P", 1, revision="b")) == revision(Order("P@B", 1)) == "B"
    assert revision(Order("P", 1, revision="")) is None
    with pytest.raises(InvalidInputError, match="'P' may be P@A in part P, P@B"):
        revision(Order("P", 1))
    with pytest.raises(InvalidInputError, match="no routing of the revision 'C'"):
        revision(Order("P", 1, revision="C"), parts[:2])
    (note,) = ppplugin.load(parts[2], orders=[Order("P", 1, revision="C")], objective="cost").notes[
        :1
    ]
    assert "the routing states none" in note


def test_only_the_ordered_parts_need_be_valid(tmp_path):
    (tmp_path / "a.csv").write_text("Part,Op,Machine,Time\nP,10,A,6\nQ,10,A,soon\n")
    (tmp_path / "b.csv").write_text("Part,Op,Machine,Time\nR,10,A,soon\n")
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    assert ppplugin.load(files[0], orders=[Order("P", 10)]).value == 60
    with pytest.raises(InvalidInputError, match=r"a\.csv: row 3"):
        ppplugin.load(files[0], orders=[Order("Q", 10)])
    with pytest.raises(InvalidInputError, match=r"b\.csv: row 2"):
        ppplugin.load(files, orders=[Order("P", 10)])


def test_without_orders_each_part_is_made_once(tmp_path):
    for name in ("bracket.json", "shaft.xml", "~$shaft.xml"):
        shutil.copy(SAMPLES / name.removeprefix("~$"), tmp_path / name)
    plan = json.loads(run("load", tmp_path / "*.*", "--out", "-").stdout)
    assert [each["routing"]["result"]["value"] for each in plan["lots"]] == [46.5, 57.7]
    with pytest.raises(UsageError, match="is in both"):
        ppplugin.load([SAMPLES / "bracket.json", SAMPLES / "bracket.xml"])


def test_the_reading_and_steering_flags_apply():
    down = week(exclude_machines=["CNC-LATHE"])
    assert {step.machine for each in down.routings for step in each.steps} >= {"LATHE"}
    assert [each.load for each in down.machines if each.id == "CNC-LATHE"] == [0]
    assert "machine CNC-LATHE excluded" in down.remarks[-1]
    assert {each.order for each in week(part="HUB-90").lots} == {"WO-103", "WO-107"}
    sizes = {(each.order, each.routing.lot_size) for each in week(lot_size=150, hours=999).lots}
    assert sizes >= {("WO-101", 40), ("WO-102", 150), ("WO-102", 50)}
    done = run("load", *WEEK, "--exclude-machine", "SAW")
    assert done.returncode == 4 and "part AXLE-20" in done.stderr and "part CLAMP-4" in done.stderr


def test_a_part_without_times_is_refused():
    with pytest.raises(InvalidInputError, match="to count the machines' hours, give every option"):
        ppplugin.load(SAMPLES / "two-shafts.tsv")


@pytest.mark.parametrize(
    ("limit", "words"),
    [("LOTS", "12 lots"), ("KINDS_OF_LOT", "9 different pairs"), ("MODES_OF_KINDS", "options")],
)
def test_an_order_book_past_a_limit_is_refused(limit, words, monkeypatch):
    monkeypatch.setattr(limits, limit, 8)
    with pytest.raises(InvalidInputError, match=f"week-orders.csv: .*{words}.* limit of 8"):
        week()


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        (["--out", ORDERS], 2, "also an input"),
        (["--out", "plan.pdf"], 2, "write one of json"),
        (["--to", "json"], 2, "--to is the format of --out"),
        (["--out", "sheets/", "--to", "source"], 2, "cannot be written as source"),
        (["--out", "no/such/sheets/"], 5, "its folder does not exist"),
        (["--part", "HUB"], 2, "no routing for the part 'HUB'"),
        (["--order", "listed", "--hours", "X=1"], 2, "no machine 'X'"),
    ],
)
def test_what_cannot_work_is_refused_and_nothing_written(flags, code, words, tmp_path):
    done = run("load", *WEEK, *flags, cwd=tmp_path)
    assert done.returncode == code and words in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("orders", [[], ["P"], [Order("P", 0)], [Order("P", 1, lot_size=2.5)], 5])
def test_a_scripts_orders_are_checked(orders):
    with pytest.raises(UsageError):
        ppplugin.load(two_lathes(), orders=orders)


@pytest.mark.parametrize("orders", ["orders.plain.en.csv", "orders-grouped.plain.en.xlsx"])
def test_odoos_three_exports_need_no_flag(orders):
    odoo = CASES / "odoo"
    shop = odoo / "workcentres.compatible.en.csv"
    plan = ppplugin.load(odoo / "boms.compatible.en.csv", shop=shop, orders=odoo / orders)
    made = {each.order[-2:]: each.routing.lot_totals.total for each in plan.lots}
    assert made == {"55": 1209.5, "56": 231.5, "57": 62}
    assert not [each for each in plan.notes if orders in each]


def test_an_odoo_order_takes_its_own_bill():
    names = ["[SH-100] Drive shaft", "V2: [SH-100] Drive shaft", "[BR-200] x", "[BU-300] x"]
    orders = CASES / "odoo/orders-two-bills.compatible.en.csv"
    plan = ppplugin.load(map(two_lathes, names), orders=orders)
    assert [names.index(each.part.id) for each in plan.routings] == [0, 2, 3, 1]
    with pytest.raises(InvalidInputError, match=r"row 2, column D: .* may be \[SH-100\] Drive"):
        ppplugin.load(map(two_lathes, names), orders=CASES / "odoo/orders.plain.en.csv")


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_writes_the_best_plan_so_far(tmp_path):
    script = (
        "import time; from ppplugin.cli import main; from ppplugin.engines.load import closing;"
        " closing.Closing.run = lambda *_: (print(flush=True), time.sleep(600)); main()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, "load", *WEEK, "--out", tmp_path / "plan.json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert b"Interrupted: this is the best plan so far" in process.communicate(timeout=60)[1]
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert not plan["complete"] and plan["result"]["status"] == "feasible"
    assert sum(each["count"] for each in plan["lots"]) == 12


def test_a_machine_that_two_files_spell_differently_earns_a_warning():
    other = Network(Part("Q"), [Operation("turn", [Option("Fast", time=1)])])
    assert (
        "'FAST' and 'Fast' count as two machines" in ppplugin.load([two_lathes(), other]).notes[0]
    )
    with pytest.raises(InvalidInputError, match="refused under --strict"):
        ppplugin.load([two_lathes(), other], strict=True)
