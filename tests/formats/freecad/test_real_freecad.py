"""Both paths, in the real FreeCAD and through LinuxCNC's real interpreter."""

import json
import os
import re
import subprocess
from collections import Counter
from pathlib import Path

import pytest

import ppplugin
from tests.formats.freecad.documents import PLATE, WASTEFUL, assert_safe, members, pack, program
from tests.support import ROOT, run, shared

USUAL = "--no-header --no-show-editor --precision 4 --preamble 'G17 G54 G90 (a  --post b)'"
LAYOUTS = {
    "one fixture": {},
    "two fixtures": {"Fixtures": ["G54", "G55"]},
    "a file a fixture": {"Fixtures": ["G54", "G55"], "SplitOutput": True},
    "by tool": {"Fixtures": ["G54", "G55"], "OrderOutputBy": "Tool"},
    "by operation": {"OrderOutputBy": "Operation"},
}


def environment(folder, **more):
    """FreeCAD and ppplugin with a home of their own."""
    homes = ("HOME", "APPDATA", "XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME")
    return os.environ | dict.fromkeys(homes, str(folder)) | {"LC_ALL": "C.UTF-8"} | more


def freecad(script, folder, **variables):
    command = [program("freecadcmd"), script]
    done = subprocess.run(
        command, env=environment(folder, **variables), capture_output=True, timeout=600, input=b""
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")


def ask(folder, requests):
    asked, answered = folder / "requests.json", folder / "answers.json"
    asked.write_text(json.dumps(requests, default=str))
    script = Path(__file__).with_name("inside_freecad.py")
    freecad(script, folder, REQUESTS=str(asked), ANSWERS=str(answered))
    return json.loads(answered.read_text())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("Fräsen 加工")


@pytest.fixture(scope="module")
def answers(folder):
    """One run of FreeCAD builds the job, and a second posts it in every way."""
    job, converted = folder / "job.FCStd", folder / "converted.FCStd"
    freecad(ROOT / "integrations/freecad/build_sample_job.py", folder, PPPLUGIN_SAMPLE=str(job))
    assert run("convert", job, converted).returncode == 0
    assert run("install-post", env=environment(folder)).returncode == 0
    (folder / "bad rules.toml").write_text('fixed = ["Nothing"]')

    def usual(file, **more):
        return {"file": file, "post": "linuxcnc", "arguments": USUAL, **more}

    def ours(arguments="", **more):
        arguments = f"--post linuxcnc {USUAL} {arguments}"
        return {"file": job, "post": "ppplugin", "arguments": arguments, **more}

    by_tool = {"OrderOutputBy": "Tool", "SplitOutput": True}
    requests = {
        "original": usual(job),
        "sample": usual(PLATE),
        "to a file": ours('--report "the report.txt"', to=folder / "out.ngc"),
        "missing": ours("--ppplugin no-such-program"),
        "failing": ours('--rules "bad rules.toml"'),
        "own list": ours(own_list=0),
        "part of the job": ours(own_list=1),
        "split by tool": ours(job=by_tool),
        "split by tool, usual": usual(job, job=by_tool),
    }
    for name, layout in LAYOUTS.items():
        requests[f"file, {name}"] = usual(converted, job=layout)
        requests[f"post, {name}"] = ours(job=layout)
    return ask(folder, requests)


def operations(answer):
    labels = re.findall(r"\(begin operation: (.*)\)", "".join(answer["gcode"]))
    return [label for label in labels if label in WASTEFUL]


def tool_loads(answer):
    return len(re.findall(r"^M6 ", "".join(answer["gcode"]), re.MULTILINE))


@pytest.mark.parametrize("name", ["file, one fixture", "post, one fixture", "own list"])
def test_there_are_fewer_tool_changes_in_a_safe_order(answers, name):
    assert operations(answers["original"]) == WASTEFUL
    assert (tool_loads(answers["original"]), tool_loads(answers[name])) == (11, 6)
    assert_safe(operations(answers[name]))
    assert not answers[name]["warnings"]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_both_paths_give_the_same_gcode(answers, layout):
    assert answers[f"post, {layout}"]["gcode"] == answers[f"file, {layout}"]["gcode"]
    assert "(a  --post b)" in answers[f"post, {layout}"]["gcode"][0]


def test_the_shipped_sample_is_what_the_script_builds(answers):
    assert answers["sample"]["gcode"] == answers["original"]["gcode"]


def test_the_post_writes_its_files_and_leaves_the_document_alone(answers, folder):
    answer = answers["to a file"]
    assert (folder / "out.ngc").read_text() == answers["file, one fixture"]["gcode"][0]
    assert "5 saved" in (folder / "the report.txt").read_text()
    assert (answer["labels"], answer["file"]) == (WASTEFUL, str(folder / "job.FCStd"))


@pytest.mark.parametrize(
    ("name", "usual", "reason"),
    [
        ("missing", "original", "was not found"),
        ("failing", "original", "no operation 'Nothing'"),
        ("split by tool", "split by tool, usual", "split by tool"),
    ],
)
def test_in_trouble_the_post_says_so_and_keeps_the_order(answers, name, usual, reason):
    assert answers[name]["gcode"] == answers[usual]["gcode"]
    assert re.search(f"posting the original order: .*{reason}", answers[name]["warnings"])


def test_a_part_of_the_job_is_posted_as_it_is(answers):
    assert operations(answers["part of the job"]) == WASTEFUL[1:]
    assert "not the whole job" in answers["part of the job"]["warnings"]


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


@pytest.mark.parametrize("name", ["lathe_els_panel", "dressuptest"])
def test_real_files_reopen_with_their_toolpaths(tmp_path, name):
    program("freecadcmd")
    source, out = shared(f"interop/freecad/{name}.FCStd"), tmp_path / "out.FCStd"
    ppplugin.convert(source, out)
    seen = ask(tmp_path, {"before": {"file": source}, "after": {"file": out}})
    assert seen["after"]["paths"] == seen["before"]["paths"]
    assert seen["after"]["paths"]["Profile"].count("G1") >= 5


def test_a_real_file_that_is_reordered_reopens_with_its_toolpaths_and_shapes(tmp_path):
    program("freecadcmd")
    parts = members(shared("interop/freecad/lathe_els_panel.FCStd"))
    tidy = rb'(<Link value="Profile001"/>)(\s*)(<Link value="Adaptive"/>)'
    parts["Document.xml"] = re.sub(tidy, rb"\3\2\1", parts["Document.xml"])
    source, out = pack(tmp_path / "wasteful.FCStd", parts), tmp_path / "out.FCStd"
    routing = ppplugin.convert(source, out)
    assert routing.changes.tool == routing.baseline.changes.tool - 1
    seen = ask(tmp_path, {"before": {"file": source}, "after": {"file": out}})
    assert seen["after"]["labels"] == [step.name for step in routing.steps]
    assert seen["after"]["paths"] == seen["before"]["paths"]
    assert seen["after"]["faces"] == seen["before"]["faces"]
    assert len(seen["after"]["paths"]["Adaptive001"]) > 100_000
