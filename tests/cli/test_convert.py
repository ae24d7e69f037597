"""`convert` and the Python functions."""

import dataclasses
import json
import shutil

import pytest

import ppplugin
from tests.support import SAMPLES, run


def test_the_summary_gives_value_status_and_changeovers(tmp_path):
    done = run("convert", SAMPLES / "bracket.xml", tmp_path / "out.xml")
    assert (done.returncode, done.stdout) == (0, b"")
    assert done.stderr.splitlines() == [
        "BR-200: time 46.5 min in 13 steps",
        "  status: proven optimal (exact engine)",
        "  changeovers: 2 machine changes, 1 setup change, 8 tool changes, together 21.5 min",
    ]
    assert run("check", SAMPLES / "bracket.xml", tmp_path / "out.xml").returncode == 0


def test_standard_input_and_output_give_the_same_bytes_as_files(tmp_path):
    ppplugin.convert(SAMPLES / "shaft.json", tmp_path / "out.json")
    done = run("convert", "-", "-", "--quiet", stdin=(SAMPLES / "shaft.xml").read_bytes())
    assert (done.stdout, done.stderr) == ((tmp_path / "out.json").read_bytes(), "")


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("in.json out.json --engine fast", 2, "--engine"),
        ("in.json out.json --time-limit 0", 2, "seconds above 0"),
        ("in.json out.json --exclude-machine nothing", 2, "there is no machine 'nothing'"),
        ("in.json in.json", 2, "also an input"),
        ("in.json out.doc", 2, "names no format"),
        ("broken.json out.json", 3, "broken.json"),
        ("in.json out.json --exclude-machine A", 4, "'saw' runs only on the excluded 'A'"),
        ("missing.json out.json", 5, "missing.json"),
        ("in.json nowhere/out.json", 5, "folder does not exist"),
    ],
)
def test_a_failure_has_its_exit_code_and_leaves_the_earlier_output(
    arguments, code, words, tmp_path
):
    saw = ppplugin.Operation("saw", [ppplugin.Option("A", time=1)])
    ppplugin.write(ppplugin.Network(ppplugin.Part("p"), [saw]), tmp_path / "in.json")
    (tmp_path / "broken.json").write_text('{"format": ')
    (tmp_path / "out.json").write_text("earlier")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = run("convert", *arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (code, b"")
    assert words in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    "arguments",
    [
        "convert {} own.lp --to json",
        "import {} own.lp --to json",
        "model {} own.lp",
        "inspect {} --svg own.lp",
    ],
)
def test_no_command_writes_over_its_settings_file(arguments, tmp_path):
    (tmp_path / "own.lp").write_text("seed = 1")
    words = [each.format(SAMPLES / "bracket.json") for each in arguments.split()]
    done = run(*words, "--config", "own.lp", cwd=tmp_path)
    assert done.returncode == 2 and "also an input" in done.stderr
    assert (tmp_path / "own.lp").read_text() == "seed = 1"


def test_the_objective_can_be_replaced(tmp_path):
    done = run("convert", SAMPLES / "cover.json", "-", "--objective", "time")
    fastest = json.loads(done.stdout)["result"]
    cheapest = ppplugin.solve(ppplugin.read(SAMPLES / "cover.json"))
    assert (fastest["objective"], cheapest.result.objective) == ("time", "cost")
    assert fastest["value"] <= cheapest.time.total


def test_the_library_is_silent_repeatable_and_frozen(capfd):
    network = ppplugin.read(SAMPLES / "shaft.xml")
    first, *others = (ppplugin.solve(network) for _ in range(5))
    assert all(each == first for each in others)
    assert hash(network) == hash(ppplugin.read(SAMPLES / "shaft.json"))
    with pytest.raises(dataclasses.FrozenInstanceError):
        network.objective = "cost"
    assert capfd.readouterr() == ("", "")


def test_a_steered_route_says_so_in_its_document(tmp_path):
    network = ppplugin.read(SAMPLES / "bracket.json")
    needed = network.operations[0].id
    routing = ppplugin.solve(network, require=[needed])
    for name in ("out.json", "out.xml", "out.html", "out.csv"):
        ppplugin.write(routing, tmp_path / name)
        assert f"{needed} required" in (tmp_path / name).read_text(encoding="utf-8")
    assert run("validate", tmp_path / "out.json", tmp_path / "out.xml").returncode == 0


@pytest.mark.parametrize(("target", "is_source"), [("b.csv", True), ("b.json", False)])
def test_to_source_in_the_settings_holds_for_the_inputs_extension(target, is_source, tmp_path):
    shutil.copy(SAMPLES / "drive-shaft.csv", tmp_path / "a.csv")
    flags = ["--to", "source"] if is_source else []
    assert run("convert", "a.csv", f"expected-{target}", *flags, cwd=tmp_path).returncode == 0
    (tmp_path / "ppplugin.toml").write_text('to = "source"')
    assert run("convert", "a.csv", target, cwd=tmp_path).returncode == 0
    written = (tmp_path / target).read_bytes()
    assert written == (tmp_path / f"expected-{target}").read_bytes()
    assert (b"rough,Rough turn,CNC,60,3,,saw" if is_source else b'"ppplugin-routing"') in written
