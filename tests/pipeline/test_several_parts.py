import json
import os
import re
import time
from pathlib import PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import ppplugin
from ppplugin.cli.app import build_app
from ppplugin.engines import solving
from ppplugin.errors import PppluginError, UsageError
from ppplugin.io.staging import NewFile
from ppplugin.pipeline.conversion import plan
from ppplugin.pipeline.part_names import part_file_stems
from ppplugin.pipeline.request import load_request
from ppplugin.pipeline.targets import Target
from tests.support import SAMPLES, run

TWO = SAMPLES / "two-brackets.ipps"
SHAFTS = SAMPLES / "shafts.b2mml.xml"


def planned(source, target, to_format=None, also=(), baseline=None):
    request = load_request(source, {}, baseline)
    return plan(request, Target(target, request.file_names, to_format, also).outputs)


def names(folder):
    return sorted(each.name for each in folder.iterdir())


@pytest.mark.parametrize(
    ("ids", "stems"),
    [
        (["P-1.2", "轴"], ["P-1.2", "轴"]),
        (
            ["../x", "C:\\y", "a\nb", "-r", "end. ", ".."],
            ["_._x", "C__y", "a_b", "_r", "end", "part"],
        ),
        (["NUL", "com1.a", "console"], ["_NUL", "_com1.a", "console"]),
        (["a", "A", "a-2", "a"], ["a", "A-3", "a-2", "a-4"]),
        (["a/b", "a_b"], ["a_b-2", "a_b"]),
        (["\u00e9", "e\u0301"], ["\u00e9", "e\u0301-2"]),
    ],
)
def test_file_names(ids, stems):
    assert part_file_stems(ids) == stems


@given(st.lists(st.text() | st.text("aA./ -2") | st.just("é" * 300)))
def test_any_ids_get_distinct_names_inside_the_folder(ids):
    stems = part_file_stems(ids)
    assert len({each.upper() for each in stems}) == len(ids)
    for stem in stems:
        assert PureWindowsPath(stem).name == stem == stem.strip(" .") != ""
        assert len(stem.encode()) < 120


@pytest.mark.parametrize("name", ["new", "new.d/", "existing.d"])
def test_every_part_goes_into_a_folder(tmp_path, name):
    (tmp_path / "existing.d").mkdir()
    done = run("convert", SHAFTS, f"{tmp_path}/{name}", "--to", "csv")
    assert (done.returncode, done.stdout) == (0, b"")
    assert names(tmp_path / name) == ["SH-10.csv", "SH-20_A.csv"]
    assert "2 of 2 parts written" in done.stderr


def test_a_part_without_a_route_does_not_lose_the_others(tmp_path):
    done = run("convert", SHAFTS, tmp_path, "--exclude-machine", "GRIND", "--json-errors")
    assert done.returncode == 4
    assert "error: part SH-10" in done.stderr
    assert json.loads(done.stderr.splitlines()[-1])["message"].startswith("1 of 2 parts written")
    assert names(tmp_path) == ["SH-20_A.json"]


def test_many_parts_are_told_in_order_and_a_file_that_fails_loses_no_other(tmp_path, monkeypatch):
    write = NewFile.write

    def slow_or_full(file):
        if file.path.endswith("P070.json"):
            raise ppplugin.UnavailableError("the disk is full")
        time.sleep(0.05 * file.path.endswith("0.json"))
        write(file)

    monkeypatch.setattr(NewFile, "write", slow_or_full)
    parts = [f"P{number:03}" for number in range(100)]
    table = tmp_path / "plant.csv"
    table.write_text("part,id,machine,time\n" + "".join(f"{each},a,A,1\n" for each in parts))
    arguments = ["convert", str(table), str(tmp_path / "out")]
    done = CliRunner().invoke(build_app(arguments), arguments)
    assert re.findall(r"P\d+(?=: )", done.stderr) == parts
    assert "error: part P070: the disk is full" in done.stderr
    assert str(done.exception).startswith("99 of 100 parts written")
    assert names(tmp_path / "out") == [f"{each}.json" for each in parts if each != "P070"]


def test_a_restriction_that_no_part_knows_is_refused(tmp_path):
    done = run("convert", SHAFTS, tmp_path / "out", "--exclude-machine", "GRND")
    assert done.returncode == 2
    assert "did you mean 'GRIND'" in done.stderr
    assert names(tmp_path) == []


def test_ctrl_c_keeps_what_is_solved_and_stops(tmp_path, monkeypatch):
    solve = solving.solve_network

    def interrupted(*arguments):
        raise ppplugin.Interrupted(solve(*arguments))

    monkeypatch.setattr(solving, "solve_network", interrupted)
    arguments = ["convert", str(TWO), str(tmp_path)]
    assert CliRunner().invoke(build_app(arguments), arguments).exit_code == 130
    assert names(tmp_path) == ["1.json"]


@pytest.mark.parametrize(
    ("source", "target", "keywords", "words"),
    [
        (TWO, "one.json", {}, "holds 2 parts"),
        (TWO, "out", {"also": ["sheet.html"]}, "are for one part"),
        (TWO, "out", {"to_format": "ipps"}, "cannot be written as ipps"),
        (TWO, "missing/out", {}, "folder does not exist"),
        (TWO, "file/", {}, "this is a file"),
        (SAMPLES / "bracket.json", "out.ipps", {}, "cannot be written as ipps"),
        (SAMPLES / "bracket.json", "out.FCStd", {}, "only from a FreeCAD document"),
        (SAMPLES / "bracket.json", "out.json", {"also": ["x.ipps"]}, "cannot be written as ipps"),
    ],
)
def test_what_cannot_be_written_is_refused_before_solving(
    tmp_path, monkeypatch, source, target, keywords, words
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    with pytest.raises(PppluginError, match=words):
        planned(source, target, **keywords)
    assert names(tmp_path) == ["file"]


def test_a_part_never_replaces_the_input(tmp_path):
    source = tmp_path / "SH-10.xml"
    source.write_bytes(SHAFTS.read_bytes())
    with pytest.raises(UsageError, match="also an input"):
        planned(source, tmp_path, to_format="b2mml")


def test_a_script_names_the_part(tmp_path):
    with pytest.raises(UsageError, match="holds 2 parts"):
        ppplugin.convert(TWO, tmp_path)
    routing = ppplugin.convert(TWO, f"{tmp_path / 'out'}{os.sep}", part="2")
    saved = json.loads((tmp_path / "out" / "2.json").read_bytes())
    assert saved["result"]["value"] == routing.result.value == 25
