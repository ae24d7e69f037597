"""What the page makes of dropped files, and of the planner's answers."""

import json
import mimetypes
from urllib.parse import unquote

import pytest

import ppplugin
from benchmarks.generate import generate
from ppplugin.web.decisions import Decision
from ppplugin.web.state import State
from tests.formats.test_questions import FILES, faults
from tests.formats.writeback.test_references import STEPS
from tests.support import CASES, SAMPLES
from tests.web.support import Page

ASKING = [each for each in FILES if any("pass --" in f.message for f in faults(each))]
UNKNOWN = ("plan.csv", b"Vg,Wk,Zt\n10,SAW,1\n20,MILL,2\n")
ROLES = ("column=machine=Wk", "column=time=Zt")


@pytest.fixture
def page():
    return Page()


def answers(page, address="/"):
    """Return the fields of each button that answers a question or a warning."""
    forms = page.view(address).xpath("//form[@class='offer']")
    return [[unquote(each) for each in form.xpath("input[@name='set']/@value")] for form in forms]


def selected(page, label):
    menu = page.view().xpath("//select[@aria-label=$label]", label=label)[0]
    return (menu.xpath("option[@selected]") or menu.xpath("option"))[0].text


@pytest.mark.parametrize("path", ASKING, ids=lambda each: each.name)
def test_every_question_has_answers_and_each_settles_it(page, path):
    page.drop(path, kind="routings")
    asked, view = page.faults()[0], page.view()
    forms = view.xpath("(//div[@class='remark fault'])[1]/form")
    assert asked.startswith("Question") and "--" not in asked and forms
    for form in forms:
        if buttons := form.xpath("input[@name='set']/@value"):
            page.decide(*buttons)
            assert asked not in page.faults()
            page.client.post("/decide", data={"unset": buttons})
        else:
            assert form.xpath(".//select/option[2] | .//input[@name='end']")


def test_a_doubt_stands_at_its_columns(page):
    page.drop(("a.csv", b"op,machine,run time,cycle time\n10,SAW,1,2\n"))
    assert page.texts("//th[@class='fault']") == ["C run time", "D cycle time"]
    assert answers(page) == [["column=time=run time"], ["column=time=cycle time"]]


def test_a_warning_has_its_answer_too(page):
    page.drop(("a.csv", b"op,machine,setup,time,after\n10,SAW,2.5,1,\n20,MILL,7.5,1,10\n"))
    assert page.texts("//th[@class='warning']") == ["C setup"]
    assert (selected(page, "Role of setup"), selected(page, "Unit of setup")) == (
        "setup time",
        "min",
    )
    page.decide(*answers(page)[0])
    assert selected(page, "Role of setup") == "setups (fixtures)" and not answers(page)


def test_a_question_of_the_write_back_is_answered_among_the_downloads(page):
    data = json.dumps({"operations": STEPS, "gauges": [{"appliesTo": 20}]}).encode()
    page.drop(("a.json", data), CASES / "shop.json")
    follow, _ = answers(page, "/downloads")
    assert page.client.get("/download/own").status_code == 409
    page.decide(*follow)
    page.view("/downloads")
    assert json.loads(page.client.get("/download/own").data)["gauges"] == [{"appliesTo": 30}]


def test_an_open_answer_is_typed(page):
    page.drop(("a.csv", b"op,machine,time,batch size\n10,SAW,1,5\n20,MILL,1,8\n"))
    start = page.view().xpath("//input[@name='start']/@value")
    assert page.client.post("/decide", data={"start": start, "end": " 12 "}).status_code == 204
    assert page.decisions == ["lot-size=12"] and not page.faults()


@pytest.mark.parametrize(
    ("kind", "name", "data", "roles"),
    [
        ("shop", "a.csv", b"Kx,Qy\nSAW,8\n", {"Kx": "machine", "Qy": "hours"}),
        (
            "shop",
            "a.json",
            b'[{"Kx": "SAW", "Qy": 8}, {"Kx": "B"}]',
            {"Kx": "machine", "Qy": "hours"},
        ),
        ("orders", "a.csv", b"Kx,Qy\nBUSH-16,8\n", {"Kx": "part", "Qy": "quantity"}),
        (
            "orders",
            "a.xml",
            b"<r><e Kx='BUSH-16' Qy='8'/><e Kx='HUB-90' Qy='1'/></r>",
            {"Kx": "part", "Qy": "quantity"},
        ),
    ],
)
def test_lists_with_unknown_headers_are_settled_by_their_menus(page, kind, name, data, roles):
    page.drop(("parts.csv", b"part,op,machine,time\nBUSH-16,10,SAW,1\nHUB-90,10,SAW,2\n"))
    page.drop((name, data), kind=kind)
    assert page.faults()
    for header, role in roles.items():
        menu = f"//select[@aria-label='Role of {header}']/option[.='{role}']/@value"
        page.decide(*page.view().xpath(menu))
    assert not page.faults() and len(page.decisions) == 2


def test_a_list_whose_only_id_is_given_another_role_asks_for_one(page):
    page.drop(("shop.csv", b"machine,hours\nSAW,8\n"), kind="shop")
    page.decide("shop-column=capacity=machine")
    assert page.faults() == ["Question at row 1. No column names the machines."]


def test_a_header_with_a_line_break_and_one_that_comes_twice_can_be_chosen(page):
    page.drop(("a.csv", b'id,"Wk\n(100%)",Zt,Zt\na,SAW,1,2\n'))
    for column, role in ((1, "machine"), (3, "time"), (2, "leave out")):
        page.decide(
            *page.view().xpath(f"//select[@id='role-0-0-{column}']/option[.='{role}']/@value")
        )
    assert page.texts("//p[@class='value']", "/parts") == ["2 min"]


def test_an_order_for_an_unknown_part_is_marked_at_its_cell(page):
    page.drop(SAMPLES / "week-routings.csv", ("o.csv", b"part,quantity\nHUB-90,1\nHUB-9,2\n"))
    assert page.texts("//tbody//td[@class='fault']") == ["HUB-9"]
    assert "no routing for the part 'HUB-9'" in page.faults("/load")[0]


def test_nothing_is_planned_without_a_list_of_work_centres_that_is_refused(page):
    page.drop(SAMPLES / "week-routings.csv", ("shop.csv", b"machine,efficiency\nSAW,fast\n"))
    assert page.texts("//h1", "/parts") == ["No parts yet"]


def test_a_faulty_part_leaves_the_others_but_not_the_whole_file(page):
    page.drop(("a.csv", b"part,op,machine,time\nP,10,SAW,x\nQ,10,SAW,2\n"))
    assert page.texts("//tbody//a", "/parts") == ["Q", "P"]
    assert "is not a time" in page.faults("/part?part=P")[0]
    assert page.texts("//p[@class='value']", "/part?part=Q") == ["2 min"]
    assert not page.texts("//a[@id='get-own-0']", "/downloads")
    assert page.client.get("/download/own").status_code == 409


@pytest.mark.parametrize(
    ("path", "kind"),
    [
        *((each, "routings") for each in CASES.glob("odoo/[bo][op]*")),
        *((each, "shop") for each in CASES.glob("odoo/workcentres*")),
        *((each, "orders") for each in CASES.glob("odoo/orders*")),
        *(
            (SAMPLES / each, "shop")
            for each in ("workshop.xlsx", "shop.xml", "week-work-centres.csv")
        ),
        *(
            (SAMPLES / e, "routings")
            for e in ("gearbox-cover.xlsx", "cam-plate.FCStd", "cover.xml")
        ),
        (CASES / "reading" / "unknown-time-words.csv", "routings"),
    ],
    ids=lambda each: getattr(each, "name", each),
)
def test_the_kind_of_a_file_is_recognised(page, path, kind):
    page.drop(path)
    assert page.kinds == {path.name: kind}


def test_the_planner_can_correct_the_kind_or_remove_a_file(page):
    page.drop(UNKNOWN, ("b.csv", b"Kx,Qy\nP,8\n"))
    assert page.kinds == {"plan.csv": "routings", "b.csv": "shop"}
    page.client.post("/file", data={"number": 1, "kind": "orders"})
    refused = page.client.post("/file", data={"number": 0, "kind": "orders"})
    assert refused.status_code == 400 and "keep one" in refused.text
    page.client.post("/file", data={"number": 0})
    assert page.kinds == {"b.csv": "orders"}


def test_what_was_settled_for_one_file_is_not_applied_to_another(page):
    page.drop(UNKNOWN)
    page.decide(*ROLES, "order=free", "objective=time")
    page.drop(UNKNOWN)
    assert page.decisions == [*ROLES, "order=free", "objective=time"]
    page.drop(SAMPLES / "drive-shaft.csv")
    assert page.decisions == ["objective=time"] and list(page.kinds) == ["drive-shaft.csv"]


def test_a_dropped_settings_file_settles_all_but_the_files_that_it_names(page):
    page.drop(UNKNOWN, ("shop.csv", b"machine,hours\nSAW,8\nMILL,8\n"))
    page.decide(*ROLES, "lot-size=5", "hours=SAW=7.5", "pin-of=plan:1=SAW")
    settings, again = page.client.get("/download/ppplugin.toml").data, Page()
    assert b"shop.csv" in settings
    again.drop(("ppplugin.toml", settings), UNKNOWN)
    assert sorted(again.decisions) == sorted(page.decisions) and not again.faults()
    assert list(again.kinds) == ["plan.csv"]
    refused = again.drop(("ppplugin.toml", b"lot-size = "))
    assert refused.status_code == 400 and "not valid TOML" in refused.text


def test_several_files_of_routings_are_planned_and_handed_back(page):
    page.drop(SAMPLES / "bracket.xml", SAMPLES / "two-brackets.ipps", SAMPLES / "shafts.b2mml.xml")
    page.drop(SAMPLES / "bracket.xml")
    assert len(page.texts("//tbody//a", "/parts")) == 5
    assert len(page.texts("//a[starts-with(@id, 'get-own')]", "/downloads")) == 2


@pytest.mark.parametrize(
    ("steps", "left"),
    [
        (["column=time=A", "column=time (s)=B"], ["column=time (s)=B"]),
        (["column=time=A", "column=cost=A"], ["column=cost=A"]),
        (["column=ignore=A", "column=ignore=B"], ["column=ignore=A", "column=ignore=B"]),
        (["hours==40", "hours=A=8", "hours=A=9"], ["hours==40", "hours=A=9"]),
        (["hours=A=8", "lot-size=3", "hours=A=", "lot-size="], []),
        (
            ["exclude-machine=A"] * 2 + ["exclude-machine=B"],
            ["exclude-machine=A", "exclude-machine=B"],
        ),
    ],
)
def test_a_decision_replaces_those_that_it_contradicts(steps, left):
    assert list(map(str, State().decided(map(Decision.from_page, steps)).decisions)) == left


@pytest.mark.parametrize(
    "text", ["lot-size=0", "lot-size=x", "lot-size-of=P=1.5", "column=colour=A", "system=x", "x=1"]
)
def test_a_decision_that_makes_no_sense_is_refused_and_changes_nothing(page, text):
    assert page.decide("order=free", text).status_code == 400 and not page.decisions


def test_a_change_to_one_part_solves_no_other_again(page):
    page.drop(SAMPLES / "week-routings.csv", SAMPLES / "week-work-centres.csv")
    page.view("/parts")
    workspace = page.workspace
    parts = workspace.reading(workspace.state).result.parts
    page.decide("lot-size-of=HUB-90=50", "hours=SAW=3")
    outdated = [e.name for e in parts if workspace.route_so_far(workspace.state, e) is None]
    assert outdated == ["HUB-90"]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["tools", "grid"])
def test_the_page_finds_the_very_route_that_convert_does(page, kind, seed, tmp_path):
    """It values the same dynamic programme in another way, which must break ties alike."""
    ppplugin.write(generate(16, kind, seed), part := tmp_path / "part.json")
    ppplugin.convert(part, tmp_path / "routing.json", lot_size=7)
    page.drop(part)
    page.decide("lot-size=7")
    page.view("/downloads")
    assert page.client.get("/download/own").data == (tmp_path / "routing.json").read_bytes()


def test_the_script_is_served_as_one_whatever_the_computer_calls_it():
    mimetypes.add_type("text/plain", ".js")
    with Page().client.get("/static/page.js") as answer:
        assert answer.mimetype == "text/javascript"
