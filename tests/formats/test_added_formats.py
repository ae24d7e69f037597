"""The package in docs/developers/adding-a-format.md, as a wheel unpacked beside ppplugin."""

import json
import os
import re
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT, SAMPLES, run

BLOCKS = dict(
    re.findall(
        r"```(\w+)\n(.*?)```",
        (ROOT / "docs/developers/adding-a-format.md").read_text(encoding="utf-8"),
        re.DOTALL,
    )
)
FAULTY = """
from ppplugin.formats import Format
def fail(*arguments):
    raise KeyError("oops")
CRASHING = Format(name="crashing", description="", detect=fail, read=fail)
JSON = Format(name="json", description="", detect=lambda document: True, read=fail)
"""
FAULTY_ENTRIES = """[ppplugin.formats]
absent = no_such_module:FORMAT
crashing = faulty:CRASHING
function = faulty:fail
json = faulty:JSON
"""


@pytest.fixture(scope="module")
def added(tmp_path_factory):
    pytest.importorskip("hatchling", reason="hatchling builds the example package")
    folder = tmp_path_factory.mktemp("package")
    (folder / "pyproject.toml").write_text(BLOCKS["toml"])
    (folder / "ppplugin_steps.py").write_text(BLOCKS["python"])
    command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("dist/*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return os.environ | {"PYTHONPATH": str(folder / "site")}


@pytest.fixture
def faulty(tmp_path):
    (tmp_path / "faulty.py").write_text(FAULTY)
    info = tmp_path / "faulty-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: faulty\nVersion: 1\n")
    (info / "entry_points.txt").write_text(FAULTY_ENTRIES)
    return os.environ | {"PYTHONPATH": str(tmp_path)}


def test_an_added_format_is_listed(added):
    assert re.search(rb"steps +\.steps +network +routing", run("formats", env=added).stdout)


def test_an_added_format_is_found_by_content_and_by_extension(added, tmp_path):
    (tmp_path / "in.dat").write_text(BLOCKS["text"])
    arguments = [tmp_path / "in.dat", tmp_path / "out.steps", "--shop", SAMPLES / "shop.json"]
    done = run("convert", *arguments, env=added)
    assert done.returncode == 0, done.stderr
    lines = (tmp_path / "out.steps").read_text().splitlines()
    assert lines == ["STEPS P-7", "face VMC 2", "slot VMC 3", "drill DRILL 1.5"]


def test_an_added_format_honours_the_time_unit(added):
    flags = ["--shop", SAMPLES / "shop.json", "--time-unit", "s"]
    done = run("convert", "-", "-", *flags, stdin=BLOCKS["text"].encode(), env=added)
    routing = json.loads(done.stdout)
    assert routing["timeUnit"] == "s"
    assert routing["result"]["value"] == 6.5 + 7.8 * 60  # The shop's one move takes 7.8 min.


@pytest.mark.parametrize(
    ("line", "words"),
    [("tap DRILL soon", "line 5: write an operation"), ("tap DRILL -1", "line 5: -1.0 is out of")],
)
def test_an_added_format_s_faults_are_placed(added, line, words):
    done = run("validate", "-", stdin=(BLOCKS["text"] + line).encode(), env=added)
    assert done.returncode == 3
    assert words in done.stderr


def test_a_faulty_package_hinders_no_other_format(faulty):
    for flags in ([], ["--from", "json"]):
        assert run("validate", SAMPLES / "bracket.json", *flags, env=faulty).returncode == 0


def test_a_faulty_package_is_named(faulty):
    warnings = run("formats", env=faulty).stderr
    for words in ("no_such_module", "not a ppplugin.formats.Format", "the name 'json' is taken"):
        assert words in warnings
    assert run("validate", SAMPLES / "shaft.xml", "--from", "absent", env=faulty).returncode == 5
    done = run("validate", SAMPLES / "shaft.xml", "--from", "crashing", env=faulty)
    assert "(faulty:CRASHING) failed: KeyError('oops')" in done.stderr
