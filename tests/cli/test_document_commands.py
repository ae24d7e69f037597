import json
import shutil
import subprocess
import sys

import pytest

import ppplugin
from ppplugin.formats.builtin import BUILTIN
from ppplugin.formats.native.schemas import schema_path
from tests.formats.native.documents import both_forms, cap, read, spelled
from tests.support import SAMPLES, run


def test_validate_says_what_each_file_is(tmp_path):
    ppplugin.convert(SAMPLES / "shaft.json", tmp_path / "routing.xml")
    names = ["bracket.xml", "two-brackets.ipps", "gearbox-cover.xlsx", "shop.json"]
    done = run("validate", *(SAMPLES / name for name in names), tmp_path / "routing.xml")
    assert (done.returncode, done.stdout) == (0, b"")
    words = ["BR-200: 17 operations", "2 parts", "valid xlsx", "shop file", "routing of 12 steps"]
    for line, expected in zip(done.stderr.splitlines(), words, strict=True):
        assert expected in line


def test_validate_goes_on_after_a_faulty_file(tmp_path):
    (tmp_path / "bad.json").write_bytes(spelled(cap(objective="speed")))
    done = run("validate", tmp_path / "bad.json", tmp_path / "absent", SAMPLES / "cover.json")
    assert done.returncode == 3
    for words in ("$.objective", "absent: cannot be read", "PC-045", "2 of 3 files"):
        assert words in done.stderr


def test_validate_holds_a_routing_to_its_whole_schema():
    routing = {"format": "ppplugin-routing", "version": 1, "steps": [], "reslt": {}}
    done = run("validate", "-", stdin=spelled(routing))
    assert done.returncode == 3
    assert "did you mean 'result'" in done.stderr


def test_validate_is_silent_when_quiet():
    done = run("validate", "--quiet", SAMPLES / "shaft.xml", "--shop", SAMPLES / "shop.xml")
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", "")


def test_schema_prints_or_saves_a_schema(tmp_path):
    assert json.loads(run("schema", "network").stdout)["title"] == "ppplugin network"
    assert run("schema", "shop.xsd", tmp_path / "shop.xsd").returncode == 0
    assert (tmp_path / "shop.xsd").read_bytes() == schema_path("shop.xsd").read_bytes()
    done = run("schema", "netwrok")
    assert done.returncode == 2
    assert "did you mean 'network'" in done.stderr


def test_formats_lists_each_format():
    lines = run("formats").stdout.decode().splitlines()
    assert [line.split()[0] for line in lines[1:]] == [each.name for each in BUILTIN]


@both_forms
def test_import_saves_the_part_with_its_shop(form, tmp_path):
    source, shop = SAMPLES / "gearbox-cover.csv", SAMPLES / "workshop.xlsx"
    assert run("import", source, tmp_path / f"part.{form}", "--shop", shop).returncode == 0
    assert ppplugin.read(tmp_path / f"part.{form}") == ppplugin.read(source, shop=shop)


def test_import_works_in_a_pipe():
    done = run("import", "-", "-", "--to", "xml", stdin=spelled(cap()))
    assert done.stdout.startswith(b"<?xml")
    assert read(done.stdout) == read(cap())


def test_import_saves_several_parts_only_into_a_folder(tmp_path):
    source = SAMPLES / "two-brackets.ipps"
    done = run("import", source, tmp_path / "one.json")
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "--part" in done.stderr
    assert run("import", source, tmp_path / "parts", "--to", "xml").returncode == 0
    saved = sorted((tmp_path / "parts").glob("*.xml"))
    assert [ppplugin.read(path) for path in saved] == ppplugin.read_all(source)


@pytest.mark.parametrize("target", ["BR-200.json", ".", "shop.json", "out.csv"])
def test_import_refuses_an_input_or_a_table_as_its_output(target, tmp_path):
    shutil.copyfile(SAMPLES / "bracket.xml", tmp_path / "BR-200.json")
    shutil.copyfile(SAMPLES / "shop.xml", tmp_path / "shop.json")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert run("import", "BR-200.json", target, "--shop", "shop.json", cwd=tmp_path).returncode == 2
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_valid_json_loads_neither_jsonschema_nor_lxml():
    script = "import sys, ppplugin; ppplugin.read(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", script, SAMPLES / "bracket.json"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "ppplugin.formats.native.json_parse" in loaded
    assert not {"jsonschema", "lxml"} & set(loaded)


def test_every_sample_is_listed():
    listed = (SAMPLES / "README.md").read_text(encoding="utf-8")
    names = {path.name for path in SAMPLES.iterdir()} - {"README.md"}
    assert [name for name in names if f"`{name}`" not in listed] == []
