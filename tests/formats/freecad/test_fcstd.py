"""FreeCAD documents, with no FreeCAD."""

import json
import pickle
import random
import re
from dataclasses import replace

import pytest

import ppplugin
from ppplugin.formats.freecad import reader
from tests.formats.freecad.documents import (
    PLATE,
    WASTEFUL,
    added,
    assert_safe,
    edited,
    listed,
    members,
    pack,
    setting,
)
from tests.support import SAMPLES, run, shared


def barriers(path, **keywords):
    plan = ppplugin.read(path, **keywords).source.plan
    return {plan.names[name]: why for job in plan.jobs for name, why in job.barriers.items()}


def test_nothing_changes_but_the_order(tmp_path):
    out, report = tmp_path / "out.FCStd", tmp_path / "report.txt"
    done = run("convert", PLATE, out, "--also", report, "--also", tmp_path / "out.html")
    assert done.returncode == 0
    assert "5 tool changes (10 to 5)" in done.stderr
    assert_safe(listed(out))
    before, after = members(PLATE), members(out)
    assert list(before) == list(after)
    old, new = (each.pop("Document.xml").splitlines() for each in (before, after))
    assert before == after
    assert sorted(old) == sorted(new)
    assert all(b"<Link " in a for a, b in zip(old, new, strict=True) if a != b)
    text = report.read_text()
    assert "Tool changes: 10 before, 5 now, 5 saved" in text
    assert "75 s saved" in text
    assert "Drill left before Tap left" in text
    assert "Cut out: it may cut the part or a slug loose" in text
    assert "Finish right" in (tmp_path / "out.html").read_text(encoding="utf-8")


def test_the_same_input_gives_the_same_bytes_and_a_second_run_changes_nothing(tmp_path):
    first, second, third = (tmp_path / f"{name}.FCStd" for name in "abc")
    ppplugin.convert(PLATE, first)
    ppplugin.write(pickle.loads(pickle.dumps(ppplugin.solve(ppplugin.read(PLATE)))), second)
    ppplugin.convert(first, third)
    assert first.read_bytes() == second.read_bytes() == third.read_bytes()


def test_the_watch_folder_takes_documents(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "out").mkdir()
    edited(tmp_path / "in")
    done = run("watch", tmp_path / "in", tmp_path / "out", "--once", "--settle", "0.1")
    assert done.returncode == 0, done.stderr
    (written,) = (tmp_path / "out").glob("*.FCStd")
    assert listed(written) != WASTEFUL


def test_the_shop_gives_the_time_of_a_tool_change(tmp_path):
    def saving(**keywords):
        routing = ppplugin.solve(ppplugin.read(PLATE, **keywords))
        return routing.baseline.result.value - routing.result.value

    slow = ppplugin.Shop(changeover=ppplugin.Changeover(ppplugin.Rates(tool=2)))
    assert saving(shop=slow) == pytest.approx(5 * 120)
    assert saving(shop=ppplugin.Shop()) == saving() == pytest.approx(5 * 15)


def two_jobs(folder):
    """The right side and the cut-out as a second job."""
    parts = members(PLATE)
    index = parts["Document.xml"].decode()
    job, group = (
        re.search(rf'(?s)<Object name="{name}"(?: Ext[^>]*)?>.*?</Object>', index)[0]
        for name in ("Job", "Operations")
    )
    links = re.findall(r'<Link value="\w+"/>', group)
    first, second = group, group.replace('"Operations"', '"Operations2"')
    for number, link in enumerate(links):
        if number in (2, 3, 4, 7):
            first = first.replace(link, "")
        else:
            second = second.replace(link, "")
    job = job.replace('"Job"', '"Job2"').replace('value="Operations"', 'value="Operations2"')
    index = index.replace(group, first).replace("</ObjectData>", f"{job}{second}</ObjectData>")
    return pack(folder / "two.FCStd", parts | {"Document.xml": index.encode()})


def test_operations_stay_in_their_own_job(tmp_path):
    source, out = two_jobs(tmp_path), tmp_path / "out.FCStd"
    routing = ppplugin.convert(source, out)
    assert [step.setup for step in routing.steps] == ["Job"] * 7 + ["Job2"] * 4
    assert sorted(listed(out)) == sorted(listed(source)) != listed(out) != listed(source)
    ppplugin.convert(source, out, part="Job2")
    assert listed(out) == listed(source)
    with pytest.raises(ppplugin.UsageError, match=r"Job2 \(Job2\)"):
        ppplugin.read(source, part="Job3")


def test_an_inactive_operation_keeps_its_place_even_under_a_dress_up(tmp_path):
    edits = setting("Drilling002", "Active", "false"), setting("Profile002", "Active", "false")
    routing = ppplugin.convert(edited(tmp_path, *edits), tmp_path / "out.FCStd")
    labels = listed(tmp_path / "out.FCStd")
    assert (labels.index("Tap left"), labels.index("Cut out"), len(routing.steps)) == (2, 10, 9)
    assert "inactive and not planned: Tap left, Cut out" in routing.notes[0]


def module(name):
    return "PocketShape", r'module="[^"]*"', f'module="{name}"'


@pytest.mark.parametrize(
    ("edit", "why"),
    [
        (module("Path.Op.PocketShape"), None),
        (module("Path.Op.Custom"), "Custom"),
        (module("PathScripts.PathProbe"), "probes"),
        (module("Path.Op.Gui.Stop"), "Stop"),
        (module("Path.Op.Gui.Comment"), "Comment"),
        (module("AddOn.Pocket"), "not known"),
        (("PocketShape", 'Px="[^"]*"', 'Px="40"'), "placement"),
        (("", r'name="PocketShape" id=', 'name="PocketShape" Invalid="1" id='), "not compute"),
        (("PocketShape", 'name="Active"', 'name="Other"'), "may not load its tool"),
        (added("PocketShape", "Workplane", '<PropertyVector valueX="1"/>'), "work plane"),
        (setting("PocketShape", "ToolController", ""), "size of its tool"),
        (setting("ToolBit", "ShapeName", "slittingsaw"), "saw"),
    ],
)
def test_what_an_operation_is_can_make_it_a_barrier(tmp_path, edit, why):
    found = barriers(edited(tmp_path, edit)).get("Rough left")
    assert why in found if why else found is None


def test_rest_machining_waits_for_the_work_on_its_own_face(tmp_path):
    source = edited(tmp_path, added("Profile001", "UseRestMachining", '<Bool value="true"/>'))
    report = run("convert", source, "-", "--to", "cam-report").stdout.decode()
    assert "others leave:\n    Rough right before Finish right\n" in report


def test_a_huge_stored_state_is_no_obstacle(tmp_path):
    state = added("PocketShape", "State", f'<Python value="{"A" * 11_000_000}"/>')
    assert len(ppplugin.read(edited(tmp_path, state)).operations) == len(WASTEFUL)


def test_the_stock_is_read_with_its_placement_and_allowance():
    def stock(name):
        return ppplugin.read(shared(f"interop/freecad/{name}.FCStd")).source.plan.jobs[0].job.stock

    panel, cube = stock("lathe_els_panel"), stock("dressuptest")
    assert (panel.top, panel.floor, panel.outline[:2]) == (0, -2, (0, 0))
    assert (cube.top, cube.floor, cube.outline) == (11, 0, (-1, -1, 11, 11))


@pytest.mark.parametrize(("name", "steps"), [("lathe_els_panel", 14), ("dressuptest", 4)])
def test_real_files_with_nothing_to_save_come_back_byte_for_byte(tmp_path, name, steps):
    source, out = shared(f"interop/freecad/{name}.FCStd"), tmp_path / "out.FCStd"
    assert len(ppplugin.convert(source, out).steps) == steps
    assert out.read_bytes() == source.read_bytes()


def test_the_writer_refuses_a_routing_that_is_not_a_safe_reordering(tmp_path):
    network, out = ppplugin.read(PLATE), tmp_path / "out.FCStd"
    routing = ppplugin.solve(network)
    steps = routing.steps
    for wrong, message in (
        (steps[1:], "drops or adds"),
        ((*steps, steps[0]), "drops or adds"),
        ((*steps, replace(steps[0], operation="New")), "drops or adds New"),
        (steps[::-1], "may not be safe"),
    ):
        with pytest.raises(ppplugin.UsageError, match=message):
            ppplugin.write(replace(routing, steps=wrong), out)
    with pytest.raises(ppplugin.UsageError, match="FreeCAD"):
        ppplugin.write(ppplugin.solve(ppplugin.read(SAMPLES / "bracket.json")), out)
    assert not out.exists()


def test_the_sample_rules_hold(tmp_path):
    out, report = tmp_path / "out.FCStd", tmp_path / "report.txt"
    ppplugin.convert(PLATE, out, rules=SAMPLES / "cam-rules.toml", also=[report])
    labels, text = listed(out), report.read_text()
    assert labels.index("Finish left") < labels.index("Spot right")
    assert "Held by your rules:\n    Finish left before Spot right" in text
    assert "Finish right: your rules fix it" in text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_rule_may_turn_a_pair_that_nothing_holds(tmp_path, encoding):
    rules, out = tmp_path / "rules.toml", tmp_path / "out.FCStd"
    rules.write_text('order = [["Tap right", "Spot left"]]\r\n', encoding=encoding, newline="")
    ppplugin.convert(PLATE, out, rules=rules, also=[tmp_path / "report.txt"])
    assert listed(out).index("Tap right") < listed(out).index("Spot left")
    assert_safe(listed(out))


def test_a_wide_margin_holds_everything(tmp_path):
    (tmp_path / "rules.toml").write_text("margin = 100")
    ppplugin.convert(PLATE, tmp_path / "out.FCStd", rules=tmp_path / "rules.toml")
    assert listed(tmp_path / "out.FCStd") == WASTEFUL


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('order = [["Tap left", "Spot left"]]', "cannot come before"),
        ('order = [["Cut out", "Tap right"]]', "cannot come before"),
        ('order = [["Tap left", "Tap left"]]', "cannot come before"),
        ('order = ["Tap left", "Spot right"]', "lists of two or more"),
        ('fixed = ["Tap lft"]', "did you mean 'Tap left'"),
        ('fixed = "Tap left"', "quotes and brackets"),
        ("", "empty"),
        ("margin = 0", "from 1"),
        ("margin = nan", "from 1"),
        ("margn = 3", "did you mean 'margin'"),
        ("Tap left before Spot right", "not valid TOML"),
    ],
)
def test_a_bad_rule_is_refused(tmp_path, text, message):
    (tmp_path / "rules.toml").write_text(text)
    with pytest.raises(ppplugin.InvalidInputError, match=rf"rules\.toml.*{message}"):
        ppplugin.read(PLATE, rules=tmp_path / "rules.toml")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("Job", 'class="ObjectJob"', 'class="Other"'), "no CAM job"),
        (("Operations", "<LinkList.*?</LinkList>", "<LinkList/>"), "no operation is active"),
        (("Operations", '"Drilling001"', '"Gone"'), "Gone.*missing"),
        (("Operations", '"Drilling001"', '"Drilling"'), "listed twice"),
        (("Operations", "<Link ", '<Link value="x"/>' * 500 + "<Link "), "limit of 500"),
        (("Drilling", r"Drilling\.nc", "gone.nc"), "gone.nc.*missing"),
        (setting("Dogbone", "Base", "Dogbone"), "dress-ups have no end"),
        (("", "</Document>", ""), "Document.xml"),
    ],
)
def test_a_bad_document_is_refused(tmp_path, edit, message):
    with pytest.raises(ppplugin.InvalidInputError, match=message):
        ppplugin.read(edited(tmp_path, edit))


def test_toolpaths_past_the_limit_are_refused(monkeypatch):
    monkeypatch.setattr(reader, "MOST_TOOLPATH_BYTES", 1000)
    with pytest.raises(ppplugin.InvalidInputError, match="toolpaths are past the limit"):
        ppplugin.read(PLATE)


def test_labels_stay_text(tmp_path):
    source = edited(tmp_path, setting("Drilling", "Label", "钻 &lt;b&gt;&#10;Ø5&#155;"))
    steps = json.loads(run("convert", source, "-").stdout)["steps"]
    assert "钻 <b>\nØ5\x9b" in [step["name"] for step in steps]
    assert "钻 <b> Ø5\\x9b" in run("convert", source, "-", "--to", "cam-report").stdout.decode()


def damage(data, chance):
    """Replace a few numbers, names or bytes."""
    junk = [
        b"",
        b"nan",
        b"-1",
        b"0",
        b"1e999",
        b"999999",
        b"Job",
        b"Stock",
        b"\xff",
        b"G2",
        b"0.0001",
    ]
    places = list(re.finditer(rb'(?<=value=")[^"]*|-?\d+\.\d+|G\d+', data))
    for place in sorted(chance.sample(places, len(places) // 25 + 1), key=lambda m: -m.start()):
        new = chance.choice([each for each in junk if each.isascii() or b"<?xml" not in data[:9]])
        data = data[: place.start()] + new + data[place.end() :]
    return data


@pytest.mark.parametrize("seed", range(40))
def test_a_damaged_document_is_refused_or_loses_nothing(tmp_path, seed):
    chance, parts = random.Random(seed), members(PLATE)
    names = [name for name in parts if name.endswith((".nc", ".brp")) and b"." in parts[name]]
    for name in chance.sample(names, 12) if seed % 2 else ["Document.xml"]:
        parts[name] = damage(parts[name], chance)
    source, out = pack(tmp_path / "in.FCStd", parts), tmp_path / "out.FCStd"
    if seed % 10 == 0:
        source.write_bytes(source.read_bytes()[: chance.randrange(source.stat().st_size)])
    try:
        ppplugin.convert(source, out, also=[tmp_path / "report.txt"])
    except ppplugin.InvalidInputError:
        assert not out.exists()
    else:
        old, new = (b"\n".join(members(each).values()).split() for each in (source, out))
        assert sorted(old) == sorted(new)
