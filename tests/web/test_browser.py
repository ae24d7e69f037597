"""The whole way from a dropped file to a download, in a real browser."""

import contextlib
import json
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

import ppplugin
from benchmarks.generate import generate
from tests.support import CASES, CHROMIUM, SAMPLES, run
from tests.web.support import served

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the PATH")

PATIENCE_MS = 120_000
UNKNOWN = """Kz;Vg;Wk;Zt;Rz
W-1;10;SAEGE;90;5
W-1;20;DREH1;720;15
W-1;20;DREH2;240;60
W-2;10;SAEGE;60;5
W-2;20;FRAES;360;20
"""
DROP = """([selector, files]) => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of files) {
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    }
    const event = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
    document.querySelector(selector).dispatchEvent(event);
}"""


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture
def open_page(browser, tmp_path):
    """Starts the program in the test's folder. No page may log an error or ask another server."""
    complaints = []
    with contextlib.ExitStack() as stack:

        def start(*arguments):
            program = stack.enter_context(served(*arguments, cwd=tmp_path))
            page = stack.enter_context(browser.new_page(viewport={"width": 1280, "height": 720}))
            page.set_default_timeout(PATIENCE_MS)
            page.on("pageerror", complaints.append)
            page.on("dialog", complaints.append)
            page.on("console", lambda e: "Content Security" in e.text and complaints.append(e))
            page.on("request", lambda e: e.url.startswith(program.address) or complaints.append(e))
            # Playwright takes a moment to start catching these, which a key press would outrun.
            page.on("filechooser", lambda _: None)
            page.goto(program.address)
            page.program = program
            return page

        yield start
    assert not complaints


def settle(page):
    page.wait_for_load_state()
    expect(page.locator("body.busy, .spinner")).to_have_count(0)


def drop(page, *paths, on="main"):
    page.evaluate(DROP, [on, [[each.name, list(each.read_bytes())] for each in paths]])
    settle(page)


def choose(page, menu, label):
    page.get_by_label(menu).select_option(label=label)
    settle(page)


def click(page, name, role="link"):
    page.get_by_role(role, name=name).first.click()
    settle(page)


def type_in(page, label, text):
    page.get_by_label(label).first.fill(text)
    page.keyboard.press("Enter")
    settle(page)


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def assert_accessible(page):
    assert not [(e["id"], e["nodes"][0]["html"]) for e in Axe().run(page).response["violations"]]
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280


def assert_downloads_equal_convert(page, folder, source, part=None):
    """Start on a part's view. The folder holds the inputs, and gets the settings file."""
    sheet, workbook = (download(page, f"Download the {e}", folder) for e in ("sheet", "workbook"))
    click(page, "Downloads")
    assert_accessible(page)
    own = download(page, "with its routes", folder)
    assert download(page, "Download ppplugin.toml", folder).name == "ppplugin.toml"
    for each, flags in ((sheet, ["--to=html"]), (workbook, ["--to=xlsx"]), (own, ["--to=source"])):
        flags += [f"--part={part}"] if part and each is not own else []
        done = run("convert", source, "-", *flags, cwd=folder)
        assert done.stdout == each.read_bytes(), done.stderr
    return sheet, own


def test_odoos_two_exports(open_page, tmp_path):
    names = ("boms.compatible.en.csv", "workcentres.compatible.en.csv")
    bills, centres = (tmp_path / each for each in names)
    for each in names:
        shutil.copy(CASES / "odoo" / each, tmp_path)
    page = open_page()
    assert_accessible(page)
    drop(page, centres, bills)
    expect(page.locator("h1")).to_have_text("3 parts read")
    assert_accessible(page)
    click(page, "See the routes")
    type_in(page, "Lot size for every part", "50")
    expect(page.locator(".parts .gain")).to_have_text(["457.5 min", "157.5 min"])
    assert_accessible(page)
    click(page, "SH-100")
    expect(page.locator("#changed")).to_contain_text("on CNC Lathe in place of Manual Lathe")
    page.get_by_role("checkbox", name="VMC 2").check()
    settle(page)
    expect(page.locator(".verdict")).to_contain_text("machine VMC 2 excluded")
    assert_accessible(page)
    assert_downloads_equal_convert(page, tmp_path, bills.name, "SH-100")
    assert bills.read_bytes() == (CASES / "odoo" / bills.name).read_bytes()


def test_unknown_headers_are_settled_by_the_menus_alone(open_page, tmp_path, inbox, outbox):
    (table := tmp_path / "plan.csv").write_text(UNKNOWN)
    page = open_page()
    page.locator("#drop-routings").set_input_files(table)
    expect(page.locator(".remark.fault")).to_contain_text("no column 'machine' and no 'time'")
    assert_accessible(page)
    choose(page, "Role of Wk", "machine")
    choose(page, "Role of Zt", "time")
    expect(page.locator("th.fault")).to_contain_text("Kz")
    assert_accessible(page)
    for header, role in (("Kz", "part"), ("Vg", "operation"), ("Rz", "setup time")):
        choose(page, f"Role of {header}", role)
    choose(page, "Unit of Zt", "s")
    choose(page, "Unit of Rz", "min")
    click(page, "See the routes")
    click(page, "W-1")
    expect(page.locator(".verdict .value")).to_have_text("2010 s")
    type_in(page, "Lot size of this part", "50")
    expect(page.locator(".verdict .value")).to_have_text("408 s")
    page.get_by_label("Pin a step").select_option(label="20 on DREH1")
    click(page, "Pin", "button")
    expect(page.locator(".verdict .value")).to_have_text("834 s")
    sheet, own = assert_downloads_equal_convert(page, tmp_path, table.name, "W-1")
    assert "DREH2" not in own.read_text() and "W-2;20;FRAES" in own.read_text()
    shutil.copy(table, inbox)
    run("watch", inbox, outbox, "--once", "--settle=0.1", "--to=html", cwd=tmp_path)
    assert next(outbox.rglob("*W-1*.html")).read_bytes() == sheet.read_bytes()


def test_an_xml_export_whose_records_are_picked(open_page, tmp_path):
    steps = "".join(f'<Z a="{n}0"><Wk>M{n}</Wk><Zt>{n}.5</Zt></Z>' for n in range(1, 4))
    people = "<U><N>A</N><L>3</L></U>" * 5
    (export := tmp_path / "plan.xml").write_text(f"<Db><Us>{people}</Us><Zs>{steps}</Zs></Db>")
    page = open_page()
    drop(page, export)
    assert_accessible(page)
    choose(page, "The operations are the records at", "/Db/Zs/Z (3): a, Wk, Zt")
    for header, role in (("Wk", "machine"), ("Zt", "time"), ("a", "operation")):
        choose(page, f"Role of {header}", role)
    click(page, "Keep the listed order", "button")
    click(page, "See the routes")
    expect(page.locator(".verdict .value")).to_have_text("7.5 min")
    assert_downloads_equal_convert(page, tmp_path, export.name)


def test_a_known_xml_export_with_its_chart_and_its_reasons(open_page, tmp_path):
    page = open_page()
    click(page, "An XML export", "button")
    click(page, "See the routes")
    click(page, "Lot sizes")
    expect(page.locator("svg.chart")).to_be_visible()
    assert_accessible(page)
    click(page, "Why this route")
    expect(page.locator(".sheet")).to_contain_text("in place of")
    assert_accessible(page)
    assert_downloads_equal_convert(page, tmp_path, SAMPLES / "capp-export.xml")


def test_a_faulty_file_is_mended_and_dropped_again(open_page, tmp_path):
    sound = "id,machine,Zt\n" + "".join(f"op{n},M{n},{n}\n" for n in range(1, 21))
    (table := tmp_path / "shaft.csv").write_text(sound.replace("M17,17", "M17,l7"))
    page = open_page()
    drop(page, table, on=".zone")
    choose(page, "Role of Zt", "time")
    expect(page.locator("tbody td.fault")).to_have_text("l7")
    expect(page.locator(".remark.fault")).to_contain_text("row 18, column C")
    assert_accessible(page)
    click(page, "Routes")
    expect(page.locator("h1")).to_have_text("No parts yet")
    assert_accessible(page)
    table.write_text(sound)
    page.evaluate(DROP, ["main", [[table.name, list(table.read_bytes())]]])
    page.get_by_role("link", name="See the routes").click()
    expect(page.locator(".verdict .value")).to_have_text("210 min")
    assert_downloads_equal_convert(page, tmp_path, table.name)


def test_a_named_file_is_read_again_when_it_is_saved(open_page, tmp_path):
    (table := tmp_path / "part.csv").write_text("id,machine,time\na,SAW,2\n")
    page = open_page(table.name)
    click(page, "See the routes")
    expect(page.locator(".verdict .value")).to_have_text("2 min")
    # Excel removes the file too, and then gives its name to another.
    table.unlink()
    expect(page.locator(".trouble")).to_contain_text("as it was last read")
    table.write_text("id,machine,time\na,SAW,3\n")
    expect(page.locator(".verdict .value")).to_have_text("3 min")
    expect(page.locator(".trouble")).to_have_count(0)


def test_a_long_solve_is_stopped_and_keeps_its_route(open_page, tmp_path):
    ppplugin.write(network := generate(150, "grid"), tmp_path / "large.json")
    page = open_page("large.json", "--time-limit=3600")
    page.get_by_role("link", name="Routes", exact=True).click()
    expect(page.locator(".waiting")).to_contain_text("best")
    assert_accessible(page)
    page.get_by_role("link", name="Files").click()
    expect(page.locator("h1")).to_have_text("1 part read")
    click(page, "Stop", "button")
    click(page, "See the routes")
    expect(page.locator(".remark")).to_contain_text("Stopped")
    expect(page.locator(".status")).not_to_contain_text("proven optimal")
    assert_accessible(page)
    click(page, "Downloads")
    routing = download(page, "with its routes", tmp_path)
    stated = json.loads(routing.read_text())["result"]
    assert stated["status"] == "feasible"
    assert ppplugin.check(network, routing).result.value == stated["value"]
    page.get_by_role("button", name="Solve to the end").click()
    page.get_by_role("button", name="Close ppplugin").click()
    expect(page.get_by_role("alert")).to_contain_text("ppplugin has ended")
    assert page.program.wait(60) == 0


def test_the_load_plan_follows_the_hours(open_page, tmp_path):
    page = open_page()
    click(page, "A week of orders", "button")
    click(page, "Load plan")
    expect(page.locator("h1")).to_have_text("The orders fit.")
    assert_accessible(page)
    type_in(page, "SAW Band saw", "many")
    expect(page.get_by_role("alert")).to_contain_text("a number of hours")
    type_in(page, "SAW Band saw", "10,1")
    expect(page.locator("h1")).to_have_text("The orders do not fit: 2 h are missing, on SAW.")
    assert_accessible(page)
    plans = [download(page, f"Download the {each}", tmp_path) for each in ("plan", "workbook")]
    click(page, "Downloads")
    download(page, "Download ppplugin.toml", tmp_path)
    run("load", SAMPLES / "week-routings.csv", "--out=a.html", "--also=a.xlsx", cwd=tmp_path)
    for each in plans:
        assert each.read_bytes() == (tmp_path / f"a{each.suffix}").read_bytes()


def tab_to(page, selector):
    for _ in range(80):
        page.keyboard.press("Tab")
        if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"the Tab key does not reach {selector}")


def test_the_keyboard_alone_leads_from_a_file_to_its_sheet(open_page, tmp_path):
    (table := tmp_path / "plan.csv").write_text("id,machine,Zt\na,SAW,2\na,MILL,3\n")
    page = open_page()
    tab_to(page, "#drop-routings")
    with page.expect_file_chooser() as asked:
        page.keyboard.press("Space")
    asked.value.set_files(table)
    expect(page.locator(".remark.fault")).to_be_visible()
    tab_to(page, "#role-0-0-2")
    # On the way down, the menu passes `machine`, which must not be taken from its column.
    while not page.input_value("#role-0-0-2").startswith("column%3Dtime%3D"):
        page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator(".settled li span")).to_have_text(["Read 'Zt' as time"])
    expect(page.locator("#role-0-0-2")).to_be_focused()
    tab_to(page, "#onward")
    page.keyboard.press("Enter")
    expect(page.locator(".verdict .value")).to_have_text("2 min")
    tab_to(page, "#out-1")
    page.keyboard.press("Space")
    expect(page.locator(".verdict .value")).to_have_text("3 min")
    expect(page.locator("#out-1")).to_be_focused()
    tab_to(page, "#out-2")
    page.keyboard.press("Space")
    expect(page.locator(".remark.fault")).to_contain_text("No route exists")
    assert_accessible(page)
    page.keyboard.press("Space")
    settle(page)
    tab_to(page, "#get-sheet")
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    assert started.value.suggested_filename == "plan.routing.html"


def test_a_thousand_parts_are_listed_by_saving_and_can_be_found(open_page, tmp_path):
    rows = "".join(f"P-{n},10,OLD,{2 * n}\n" for n in range(1, 1001))
    (tmp_path / "plant.csv").write_text(f"part,operation,machine,time\n{rows}")
    (tmp_path / "shop.csv").write_text("machine,alternatives,efficiency\nOLD,NEW,100\nNEW,,200\n")
    page = open_page("plant.csv", "shop.csv")
    page.get_by_role("link", name="See the routes").click()
    expect(page.locator(".heading")).to_contain_text("1000 of 1000 parts improve")
    expect(page.locator(".parts a")).to_have_text([f"P-{n}" for n in range(1000, 900, -1)])
    assert_accessible(page)
    click(page, "Next")
    expect(page.locator(".parts a").first).to_have_text("P-900")
    type_in(page, "Part to find", "p-777")
    expect(page.locator(".parts a")).to_have_text(["P-777"])


def test_text_from_a_file_stays_text(open_page, tmp_path):
    text = "<img src=x onerror=alert(1)>'\"{{7*7}}%41&amp"
    cell = '"{}"'.format(text.replace('"', '""'))
    rows = f"{cell},{cell},{cell},1,x\n{cell},{cell},B,2,x\nP,a,B,1,x\n"
    page = open_page()
    files = [["<b>.csv", list(f"part,operation,machine,time,{cell}\n{rows}".encode())]]
    page.evaluate(DROP, ["main", files])
    expect(page.locator("h2").first).to_have_text("<b>.csv")
    choose(page, f"Role of {text}", "description")
    click(page, "See the routes")
    click(page, text)
    page.locator("#out-1").check()
    expect(page.locator(".verdict")).to_contain_text(f"machine {text} excluded")
    for view in ("Lot sizes", "Why this route", "Downloads"):
        click(page, view)
        assert text.partition('"')[0] in page.locator("main").inner_text()
        assert not page.locator("img, b").count()
