"""The two promises: what a release offered still works, and what it stored still opens.

These tests stay for good. Each archive was made by record.py, and is never made again.
"""

import json
import zipfile
from pathlib import Path

import pytest

import ppplugin
from ppplugin.formats import Format, registry
from tests.release.record import plain, studies, surface
from tests.support import run

# Their rows state no order. That was once read as a free order, which is a wrong result.
ONCE_FREED = {("c9939b7", "shipped/two-shafts.tsv")}
ARCHIVES = [Path(__file__).with_name(f"{commit}.zip") for commit in ("c9939b7", "da9e948")]


@pytest.fixture(params=ARCHIVES, ids=lambda path: path.stem)
def release(request, tmp_path, monkeypatch):
    with zipfile.ZipFile(request.param) as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    return json.loads(Path("record.json").read_text()) | {"commit": request.param.stem}


def as_then(now, then):
    """Today's value, without the fields that were added since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: as_then(now.get(key), each) for key, each in then.items()}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(as_then, now, then))
    return now


def test_every_name_takes_the_arguments_that_it_took(release):
    today = surface()["names"]
    for name, then in release["names"].items():
        now, positional = today[name], then.get("positional", [])
        assert now.get("positional", [])[: len(positional)] == positional, name
        assert set(then.get("named", [])) <= set(now.get("named", [])), name
        assert set(now.get("required", [])) <= set(then.get("required", [])), name
        assert set(then.get("attributes", [])) <= set(now.get("attributes", [])), name


def test_every_command_has_its_flags_and_their_choices(release):
    today = surface()["commands"]
    for name, then in release["commands"].items():
        assert today[name]["arguments"] >= then["arguments"]
        for flag, choices in then["flags"].items():
            assert set(choices) <= set(today[name]["flags"][flag]), (name, flag)


def test_every_key_of_the_settings_file_is_known(release):
    no_keys = {"--config", "--quiet", "-q", "--once", "--resume", "--out"}
    flags = {flag for name in ("batch", "watch") for flag in release["commands"][name]["flags"]}
    assert {flag[2:] for flag in flags - no_keys} <= {e.key for e in registry.all_settings()}
    routing = json.loads(run("convert", "shipped/bracket.json", "-").stdout)
    assert routing["result"]["objective"] == "cost"


def test_networks_shops_and_rules_open_with_the_same_values(release):
    for name, keywords, parts, values in release["networks"]:
        if (release["commit"], name) in ONCE_FREED:
            keywords["order"] = "free"
        networks = ppplugin.read_all(name, **keywords)
        assert as_then(plain(networks), parts) == parts, name
        assert [ppplugin.solve(each).result.value for each in networks] == values, name


def test_routings_open_with_the_same_values(release):
    for name, (source, value) in release["routings"].items():
        assert ppplugin.check(ppplugin.read(source), name).result.value == value, name


@pytest.mark.parametrize("release", ARCHIVES[1:], indirect=True, ids=lambda path: path.stem)
def test_lots_and_tradeoff_write_the_fields_and_values_that_they_wrote(release):
    assert as_then(studies(), release["studies"]) == release["studies"]


def test_a_batch_resumes_in_a_folder_of_the_release(release):
    routing = Path("routings/bracket.json.routing.json")
    before = json.loads(routing.read_text())["result"]["value"]
    assert run("batch", "parts", "--out", "routings", "--resume").returncode == 0
    assert json.loads(routing.read_text())["result"]["value"] == before


def test_a_watcher_finishes_what_the_release_had_taken(release):
    assert run("watch", "inbox", "outbox", "--once").returncode == 0
    assert {each.name for each in Path("inbox/done").iterdir()} == {"bracket.json", "cover.json"}
    assert len([*Path("outbox").glob("*.routing.*")]) == 4


def test_a_format_written_for_the_first_release_reads_routes(monkeypatch, tmp_path):
    def read_route(document, settings):
        lines = document.text().splitlines()[1:]
        return [(ppplugin.Assignment(*line.split()), f"step {line}") for line in lines]

    old = Format(
        name="steps",
        description="",
        detect=lambda document: document.head.startswith("STEPS"),
        read_route=read_route,
    )
    monkeypatch.setattr(registry, "plugins", lambda: {"steps": old})
    (tmp_path / "route").write_text("STEPS\nsaw M1")
    operations = [ppplugin.Operation("saw", [ppplugin.Option("M1", time=2)])]
    network = ppplugin.Network(ppplugin.Part("P"), operations)
    assert ppplugin.check(network, tmp_path / "route").result.value == 2
