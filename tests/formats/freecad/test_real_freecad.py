"""Both paths, in the real FreeCAD 0.20 and 1.0 and through LinuxCNC's real interpreter."""

import json
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import ppplugin
from tests.formats.freecad.documents import (
    PLATE,
    WASTEFUL,
    assert_safe,
    case,
    edited,
    members,
    pack,
    program,
)
from tests.support import ROOT, run, shared

# .ci/install-cam provides both. Name another in the variable to try a later version.
FREECADS = {"0.20": "freecadcmd", "1": os.environ.get("PPPLUGIN_FREECAD_1", "freecadcmd-1.0")}
CASES = ("same-number", "two-speeds", "last-off-1.0", "nest", "stale")
USUAL = "--no-header --no-show-editor --precision 4 --preamble 'G17 G54 G90 (a  --post b)'"
LAYOUTS = {
    "one fixture": {},
    "two fixtures": {"Fixtures": ["G54", "G55"]},
    "a file a fixture": {"Fixtures": ["G54", "G55"], "SplitOutput": True},
    "by tool": {"Fixtures": ["G54", "G55"], "OrderOutputBy": "Tool"},
    "by operation": {"OrderOutputBy": "Operation"},
}
SPLIT_BY_TOOL = {"OrderOutputBy": "Tool", "SplitOutput": True}
NO_USUAL_POST = ("", "--post", "--post ppplugin", "--post unusual")


def environment(folder, **more):
    """FreeCAD and ppplugin with a home of their own."""
    homes = ("HOME", "APPDATA", "XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME")
    return os.environ | dict.fromkeys(homes, str(folder)) | {"LC_ALL": "C.UTF-8"} | more


def freecad(version, script, folder, **variables):
    command = [program(FREECADS[version]), script]
    if version == "1":
        command.insert(1, Path(__file__).with_name("find_materials.py"))
        # Whatever starts it may set a home of its own. This one wins, and is the macro folder too.
        (macros := folder / "FreeCAD" / "Macro").mkdir(parents=True, exist_ok=True)
        variables["FREECAD_USER_HOME"] = str(macros)
    done = subprocess.run(
        command, env=environment(folder, **variables), capture_output=True, timeout=600, input=b""
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")


def ask(version, folder, requests):
    asked, answered = folder / "requests.json", folder / "answers.json"
    asked.write_text(json.dumps(requests, default=str))
    script = Path(__file__).with_name("inside_freecad.py")
    freecad(version, script, folder, REQUESTS=str(asked), ANSWERS=str(answered))
    return json.loads(answered.read_text())


def answering(folder, *order):
    """A program to run in place of ppplugin, which answers with this order."""
    file, steps = folder / f"answer-{'-'.join(order)}", [{"operation": each} for each in order]
    file.write_text(f"#!{sys.executable} -I\nprint({json.dumps({'steps': steps})!r})\n")
    file.chmod(0o755)
    return f'--ppplugin "{file}"'


def usual(file, **more):
    return {"file": file, "post": "linuxcnc", "arguments": USUAL, **more}


def ours(file, arguments="", **more):
    arguments = f"--post linuxcnc {USUAL} {arguments}"
    return {"file": file, "post": "ppplugin", "arguments": arguments, **more}


def converted(file, folder):
    ppplugin.convert(file, out := folder / f"new {file.name}")
    return out


def prepared(version, factory):
    """A folder with the sample job, the post, and the requests that every version gets."""
    folder = factory.mktemp("Fräsen 加工")
    job, script = folder / "job.FCStd", ROOT / "integrations/freecad/build_sample_job.py"
    freecad(version, script, folder, PPPLUGIN_SAMPLE=str(job))
    new = converted(job, folder)
    assert run("install-post", env=environment(folder)).returncode == 0
    (folder / "bad rules.toml").write_text('fixed = ["Nothing"]')
    requests = {
        "original": usual(job),
        "report": ours(job, '--report "the report.txt"', to=folder / "out.ngc"),
        "missing": ours(job, "--ppplugin no-such-program"),
        "failing": ours(job, '--rules "bad rules.toml"'),
        "unfit": ours(job, answering(folder, "Drilling", "Drilling")),
        "changed": ours(job, objects={"Profile001": {"Side": "Outside"}}),
    }
    for name, layout in LAYOUTS.items():
        requests[f"file, {name}"] = usual(new, job=layout)
        requests[f"post, {name}"] = ours(job, job=layout)
    return folder, job, requests


@pytest.fixture(scope="module")
def in_0_20(tmp_path_factory):
    folder, job, requests = prepared("0.20", tmp_path_factory)
    requests |= {
        "sample": usual(PLATE),
        "own list": ours(job, own_list=0),
        "part of the job": ours(job, own_list=1),
        "split by tool": ours(job, job=SPLIT_BY_TOOL),
        "split by tool, usual": usual(job, job=SPLIT_BY_TOOL),
    }
    return ask("0.20", folder, requests) | {"folder": folder}


@pytest.fixture(scope="module")
def in_1(tmp_path_factory):
    folder, job, requests = prepared("1", tmp_path_factory)
    for name in CASES:
        file = edited(folder, source=case(name), name=name)
        requests[f"{name}, usual"], requests[f"{name}, post"] = usual(file), ours(file)
        requests[f"{name}, file"] = usual(converted(file, folder))
    requests |= {
        "file, split by tool": usual(folder / "new job.FCStd", job=SPLIT_BY_TOOL),
        "post, split by tool": ours(job, job=SPLIT_BY_TOOL),
        "wrong tool": ours(
            folder / "same-number.FCStd", answering(folder, "PocketShape", "Profile", "Drilling")
        ),
        "more lost": ours(
            folder / "last-off-1.0.FCStd",
            answering(folder, "PocketShape", "PocketShape001", "Drilling", "Drilling001"),
        ),
        "all ticked": ours(job, ticked=0),
        "some ticked": ours(job, ticked=1),
    }
    requests |= {each: ours(job) | {"arguments": each} for each in NO_USUAL_POST}
    return ask("1", folder, requests) | {"folder": folder}


@pytest.fixture(params=["in_0_20", "in_1"])
def answers(request):
    return request.getfixturevalue(request.param)


def operations(answer):
    labels = re.findall(r"\(begin operation: (.*)\)", "".join(answer["gcode"]))
    return [label for label in labels if label in WASTEFUL]


def tool_loads(answer):
    return len(re.findall(r"^M6 ", "".join(answer["gcode"]), re.MULTILINE))


@pytest.mark.parametrize("name", ["file, one fixture", "post, one fixture"])
def test_there_are_fewer_tool_changes_in_a_safe_order(answers, name):
    assert operations(answers["original"]) == WASTEFUL
    assert (tool_loads(answers["original"]), tool_loads(answers[name])) == (11, 6)
    assert_safe(operations(answers[name]))
    assert not answers[name]["warnings"]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_both_paths_give_the_same_gcode(answers, layout):
    assert answers[f"post, {layout}"]["gcode"] == answers[f"file, {layout}"]["gcode"]
    assert "(a  --post b)" in answers[f"post, {layout}"]["gcode"][0]


def test_the_post_writes_its_report_and_leaves_the_document_alone(answers):
    answer, folder = answers["report"], answers["folder"]
    assert "5 saved" in (folder / "the report.txt").read_text()
    assert (answer["labels"], answer["file"]) == (WASTEFUL, str(folder / "job.FCStd"))


@pytest.mark.parametrize(
    ("name", "reason"),
    [("missing", "was not found"), ("failing", "no operation 'Nothing'"), ("unfit", "not fit")],
)
def test_in_trouble_the_post_says_so_and_keeps_the_order(answers, name, reason):
    assert answers[name]["gcode"] == answers["original"]["gcode"]
    assert re.search(f"posting the original order: .*{reason}", answers[name]["warnings"])


def test_an_operation_changed_since_the_last_recompute_keeps_its_place(answers):
    assert operations(answers["changed"])[8:] == WASTEFUL[8:]
    assert "held in place: Finish right; recompute" in answers["changed"]["warnings"]


def test_the_shipped_sample_is_what_the_script_builds(in_0_20):
    assert in_0_20["sample"]["gcode"] == in_0_20["original"]["gcode"]


def test_0_20_has_the_post_write_the_file(in_0_20):
    written = (in_0_20["folder"] / "out.ngc").read_text()
    assert written == in_0_20["file, one fixture"]["gcode"][0]


def test_0_20_posts_split_output_in_the_original_order(in_0_20):
    assert in_0_20["split by tool"]["gcode"] == in_0_20["split by tool, usual"]["gcode"]
    assert "split by tool" in in_0_20["split by tool"]["warnings"]


def test_1_reorders_split_output(in_1):
    assert in_1["post, split by tool"]["gcode"] == in_1["file, split by tool"]["gcode"]
    assert len(in_1["post, split by tool"]["gcode"]) == 6


@pytest.mark.parametrize(
    ("version", "whole", "part", "reason"),
    [
        ("in_0_20", "own list", "part of the job", "not the whole job"),
        ("in_1", "all ticked", "some ticked", "only some operations"),
    ],
)
def test_a_list_is_reordered_only_if_it_is_the_whole_job(request, version, whole, part, reason):
    answers = request.getfixturevalue(version)
    assert operations(answers[whole]) == operations(answers["file, one fixture"])
    assert (tool_loads(answers[whole]), answers[whole]["warnings"]) == (6, "")
    assert operations(answers[part]) == WASTEFUL[1:]
    assert reason in answers[part]["warnings"]


@pytest.mark.parametrize("arguments", NO_USUAL_POST)
def test_the_usual_post_is_never_guessed(in_1, arguments):
    assert "--post" in in_1[arguments]["gcode"]


def work(answer):
    """Each operation in the G-code, with the controller's label and the speed then in force."""
    found, controller, speed = {}, None, None
    for label, body in re.findall(
        r"(?s)\(begin operation: (.*?)\)\n(.*?)\(finish", answer["gcode"][0]
    ):
        if "M6 " in body:
            controller, speed = label, re.search(r"M[34] +S(\d+)", body)[1]
        elif re.search(r"^G(1|8[1-3]) ", body, re.MULTILINE):
            found[label] = controller, speed
    return found


@pytest.mark.parametrize("name", CASES)
def test_the_post_loses_no_operation_and_no_tool_change(in_1, name):
    assert work(in_1[f"{name}, post"]) == work(in_1[f"{name}, usual"]) != {}
    assert "original order" not in in_1[f"{name}, post"]["warnings"]


@pytest.mark.parametrize("name", CASES)
def test_nor_does_the_converted_file(in_1, name):
    assert work(in_1[f"{name}, file"]) == work(in_1[f"{name}, usual"])


def test_a_nest_is_posted_with_one_tool_change(in_1):
    assert [tool_loads(in_1[f"nest, {way}"]) for way in ("usual", "file", "post")] == [6, 2, 2]


def test_the_post_refuses_an_order_in_which_the_wrong_tool_would_cut(in_1):
    assert in_1["wrong tool"]["gcode"] == in_1["same-number, usual"]["gcode"]
    assert "would lose Ball groove, or its tool change" in in_1["wrong tool"]["warnings"]


def test_the_post_refuses_an_order_that_would_lose_more(in_1):
    original = in_1["last-off-1.0, usual"]
    assert work(in_1["more lost"]) == work(original)
    dropped = "Hole 2" not in work(original)  # 1.1 drops nothing.
    assert ("would lose Hole 1" in in_1["more lost"]["warnings"]) is dropped
    assert ("leaves Hole 2 out" in in_1["last-off-1.0, post"]["warnings"]) is dropped


def cutting_moves(gcode, folder):
    """Each feed move as the interpreter makes it: tool, speed, feed, start and motion."""
    (folder / "in.ngc").write_text(gcode)
    (folder / "tool.tbl").write_text("".join(f"T{n} P{n} D5 Z0\n" for n in range(1, 6)))
    command = [program("rs274"), "-t", "tool.tbl", "-g", "in.ngc", "out.canon"]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | {"HOME": str(folder)}, input=b"", capture_output=True
    )
    assert done.returncode == 0, done.stderr
    moves, state, last = Counter(), {}, None
    for name, values in re.findall(r"([A-Z_]+)\((.*)\)", (folder / "out.canon").read_text()):
        if name in ("SELECT_TOOL", "SET_SPINDLE_SPEED", "SET_FEED_RATE"):
            state[name] = values
        elif name in ("STRAIGHT_FEED", "ARC_FEED", "STRAIGHT_TRAVERSE"):
            if name != "STRAIGHT_TRAVERSE":
                moves[*(state[key] for key in sorted(state)), last, name, values] += 1
            last = values
    return moves


@pytest.mark.parametrize("path", ["file", "post"])
def test_rs274_makes_the_same_cuts_with_each_tool(answers, tmp_path, path):
    before = cutting_moves(answers["original"]["gcode"][0], tmp_path)
    assert len({move[0] for move in before}) == 5
    assert cutting_moves(answers[f"{path}, one fixture"]["gcode"][0], tmp_path) == before


@pytest.mark.parametrize("version", FREECADS)
@pytest.mark.parametrize("name", ["lathe_els_panel", "dressuptest"])
def test_real_files_reopen_with_their_toolpaths(tmp_path, name, version):
    program(FREECADS[version])
    source, out = shared(f"interop/freecad/{name}.FCStd"), tmp_path / "out.FCStd"
    ppplugin.convert(source, out)
    seen = ask(version, tmp_path, {"before": {"file": source}, "after": {"file": out}})
    assert seen["after"]["paths"] == seen["before"]["paths"]
    assert seen["after"]["paths"]["Profile"].count("G1") >= 5


@pytest.mark.parametrize("version", FREECADS)
def test_a_reordered_real_file_reopens_with_its_toolpaths_and_shapes(tmp_path, version):
    program(FREECADS[version])
    parts = members(shared("interop/freecad/lathe_els_panel.FCStd"))
    tidy = rb'(<Link value="Profile001"/>)(\s*)(<Link value="Adaptive"/>)'
    parts["Document.xml"] = re.sub(tidy, rb"\3\2\1", parts["Document.xml"])
    source, out = pack(tmp_path / "wasteful.FCStd", parts), tmp_path / "out.FCStd"
    routing = ppplugin.convert(source, out)
    assert routing.changes.tool == routing.baseline.changes.tool - 1
    seen = ask(version, tmp_path, {"before": {"file": source}, "after": {"file": out}})
    assert seen["after"]["labels"] == [step.name for step in routing.steps]
    assert seen["after"]["paths"] == seen["before"]["paths"]
    assert seen["after"]["faces"] == seen["before"]["faces"]
    assert len(seen["after"]["paths"]["Adaptive001"]) > 100_000
