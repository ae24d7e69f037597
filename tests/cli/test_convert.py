"""`convert` and the Python functions, as the README shows them."""

import dataclasses
import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import ppplugin
from tests.support import ROOT, SAMPLES, run


def test_the_summary_gives_value_status_and_changeovers(tmp_path):
    done = run("convert", SAMPLES / "bracket.xml", tmp_path / "out.xml")
    assert (done.returncode, done.stdout) == (0, b"")
    assert done.stderr.replace("\r\n", "\n") in (ROOT / "README.md").read_text(encoding="utf-8")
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


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_examples_run(page, tmp_path):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL
    )
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(blocks)], cwd=tmp_path, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"optimal" in done.stdout


@pytest.mark.parametrize("page", ["README.md", "docs/command-line.md", "docs/developers/milp.md"])
def test_the_shell_examples_run(page, tmp_path):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    text = "".join(re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S))
    commands = re.findall(r"^ppplugin (.*)", text, re.MULTILINE)
    assert commands
    for command in commands:
        assert run(*shlex.split(command, comments=True), cwd=tmp_path).returncode == 0, command


def test_every_link_in_the_docs_leads_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *SAMPLES.glob("*.md")]:
        for target, anchor in re.findall(
            r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")
        ):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8").lower(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
                assert anchor in anchors, f"{page.name}: {target}#{anchor}"
