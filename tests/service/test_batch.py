import csv
import json
import sys

import pytest

import ppplugin
from ppplugin.service.batch import Batch
from ppplugin.service.catalogue import find_inputs
from ppplugin.service.job_settings import JobSettingsSource
from ppplugin.service.pool import share_cores
from ppplugin.service.task import Task
from tests.service.helpers import (
    BROKEN,
    InlinePool,
    contents,
    part,
    run_task,
    shop,
    trap,
    until,
    value,
)
from tests.support import benchmark, check_independently, reference, run, shared


def summary(out):
    with (out / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def solved(inbox, out, resume=True, to=(), **keywords):
    """Runs a batch in this process, and returns the names that were solved and not kept."""
    names = []
    batch = Batch(
        find_inputs([str(inbox)], out).inputs, out, JobSettingsSource(keywords, to).current()
    )
    batch.run(InlinePool(lambda task: names.append(task.name)), resume, lambda rows: None)
    return names


def fill(folder, *names):
    for number, name in enumerate(names, 1):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(part(number))


def test_the_summary_has_each_parts_value_status_or_error(inbox, outbox):
    fill(inbox, "a.json", "sub/a.json")
    (inbox / "bad.json").write_bytes(BROKEN)
    (inbox / "=x.json").write_bytes(part(7, name="=1+1"))
    (inbox / "notes.md").write_text("about these parts")
    done = run("batch", inbox, "--out", outbox, "--exclude-machine", "fast")
    assert (done.returncode, done.stdout) == (3, b"")
    assert "error: bad.json: line 1" in done.stderr
    assert "left out 1 file" in done.stderr
    assert "4 files: 3 optimal, 1 failed" in done.stderr
    rows = summary(outbox)
    assert [(row["file"], row["part"], row["status"], row["value"]) for row in rows] == [
        ('="=x.json"', '="=1+1"', "optimal", "12"),
        ("a.json", "P1", "optimal", "6"),
        ("bad.json", "", "failed", ""),
        ("sub/a.json", "P2", "optimal", "7"),
    ]
    assert rows[2]["error"].startswith("bad.json: line 1")
    assert value(outbox / rows[3]["outputs"]) == 7


def test_the_kim_parts_reach_their_optima(outbox):
    assert run("batch", shared("benchmarks/kim") / "kim-*.json", "--out", outbox).returncode == 0
    rows = summary(outbox)
    assert len(rows) == 18
    for row in rows:
        name = row["file"].removesuffix(".json")
        assert (row["status"], float(row["value"])) == ("optimal", reference(name))
    assert check_independently(benchmark(name), outbox / row["outputs"]) == reference(name)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["x"], ["a.json", "deep/b.json"]),
        (["x/*.json"], ["a.json"]),
        (["x/**/*.json"], ["a.json", "deep/b.json"]),
        (["[xy]/a.json"], ["x/a.json", "y/a.json"]),
        (["x/a.json", "y/a.json"], ["x/a.json", "y/a.json"]),
        (["x", "x/a.json", "./x/../x/a.json"], ["a.json", "deep/b.json"]),
        (["rev [2]/*.json"], ["c [1].json"]),
        (["rev [2]/c [1].json"], ["c [1].json"]),
        (["x/a.json", "x/~$a.json"], ["a.json"]),
        (["x/d*"], ["deep/b.json"]),
    ],
)
def test_files_folders_and_patterns(inbox, outbox, monkeypatch, arguments, expected):
    fill(inbox, "x/a.json", "x/deep/b.json", "x/~$a.json", "x/.git/c.json", "y/a.json")
    fill(inbox, "rev [2]/c [1].json")
    monkeypatch.chdir(inbox)
    assert list(find_inputs(arguments, outbox).inputs) == expected


@pytest.mark.parametrize("argument", ["missing.json", "*.nothing", "."])
def test_an_argument_that_finds_nothing_is_an_error(inbox, outbox, argument):
    with pytest.raises(ppplugin.UnavailableError, match="check the name"):
        find_inputs([str(inbox / argument)], outbox)


def test_its_own_outputs_are_no_inputs_and_no_input_is_replaced(inbox):
    fill(inbox, "a.json", "summary.csv")
    with pytest.raises(ppplugin.UsageError, match="could replace this input"):
        solved(inbox, inbox)
    (inbox / "summary.csv").unlink()
    assert solved(inbox, inbox) == solved(inbox, inbox, resume=False) == ["a.json"]


def test_resume_keeps_only_what_still_holds(inbox, outbox, tmp_path):
    fill(inbox, "a.json", "b.json")
    both = ["a.json", "b.json"]
    (tmp_path / "shop.json").write_bytes(shop(1))
    settings = {"shop": tmp_path / "shop.json"}
    assert solved(inbox, outbox, **settings) == both
    first = contents(outbox)
    assert solved(inbox, outbox, **settings, threads=1) == []
    assert contents(outbox) == first
    assert solved(inbox, outbox, resume=False, **settings) == both

    (inbox / "a.json").write_bytes(part(5))
    assert solved(inbox, outbox, **settings) == ["a.json"]
    (outbox / "a.json.routing.json").write_text("edited")
    (outbox / "b.json.routing.json").unlink()
    assert solved(inbox, outbox, **settings) == both
    (tmp_path / "shop.json").write_bytes(shop(2))
    assert solved(inbox, outbox, **settings) == both
    assert value(outbox / "a.json.routing.json") == 9
    assert solved(inbox, outbox, **settings, seed=1) == both
    assert solved(inbox, outbox, **settings, seed=1, to=["xml"]) == both
    assert len(list(outbox.glob("a.json.routing.*"))) == 2


def test_a_part_that_loses_its_route_loses_its_old_routings(inbox, outbox):
    fill(inbox, "a.json")
    solved(inbox, outbox, to=["json", "xml"])
    solved(inbox, outbox, exclude_machines=["mill"])
    assert not list(outbox.glob("a.json*"))
    assert "no route exists" in summary(outbox)[0]["error"]
    assert solved(inbox, outbox, exclude_machines=["mill"]) == ["a.json"]


def test_a_journal_line_that_was_cut_short_costs_one_file(inbox, outbox):
    fill(inbox, "a.json", "b.json")
    solved(inbox, outbox)
    journal = outbox / ".ppplugin/journal.jsonl"
    journal.write_bytes(journal.read_bytes()[:-20])
    assert solved(inbox, outbox) == ["b.json"]


def test_an_output_that_cannot_be_written_fails_its_file_alone(inbox, outbox):
    fill(inbox, "a.json", "b.json")
    (outbox / "a.json.routing.json").mkdir(parents=True)
    solved(inbox, outbox)
    assert [row["status"] for row in summary(outbox)] == ["failed", "optimal"]
    (outbox / "a.json.routing.json").rmdir()
    assert solved(inbox, outbox) == ["a.json"]


@pytest.mark.parametrize("how", ["kill", "terminate"])
def test_resume_after_an_interruption(inbox, outbox, start, traps, tmp_path, how):
    fill(inbox, "a.json", "c.json")
    (inbox / "b.json").write_bytes(trap("gate", tmp_path / "gate"))
    batch = start("batch", inbox, "--out", outbox, "--jobs", 1)
    until(lambda: list(tmp_path.glob("reached-*")) and (outbox / "a.json.routing.json").exists())
    getattr(batch, how)()
    batch.wait(60)
    if how == "terminate" and sys.platform != "win32":
        assert batch.returncode == 130
        assert [row["status"] for row in summary(outbox)] == ["optimal", "pending", "pending"]
    (tmp_path / "gate").touch()
    done = run("batch", inbox, "--out", outbox, "--resume")
    assert "3 files (1 kept from before): 3 optimal" in done.stderr


def test_a_machine_that_is_down_need_not_be_known_to_every_part(inbox, outbox):
    fill(inbox, "a.json")
    (inbox / "b.json").write_bytes(part(1).replace(b"fast", b"other"))
    assert run("batch", inbox, "--out", outbox, "--exclude-machine", "fast").returncode == 0
    assert [row["value"] for row in summary(outbox)] == ["6", "3"]
    mistyped = run("batch", inbox, "--out", outbox, "--exclude-machine", "fsat")
    assert mistyped.returncode == 2
    assert "no part has a machine 'fsat'" in mistyped.stderr


def test_a_schema_travels_with_what_it_includes(tmp_path):
    frame = '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{}</xs:schema>'
    for folder in ("own", "common"):
        (tmp_path / folder).mkdir()
    main, included = tmp_path / "own/main.xsd", tmp_path / "common/root.xsd"
    main.write_text(frame.format('<xs:include schemaLocation="../common/root.xsd"/>'))
    included.write_text(frame.format('<xs:element name="count" type="xs:integer"/>'))
    job_source = JobSettingsSource({"schema": main})
    job = job_source.current()
    included.write_text(frame.format(""))
    assert job_source.current().fingerprint != job.fingerprint
    main.unlink()
    included.unlink()
    (failure,) = run_task(Task("a.xml", b"<count>many</count>", job)).failures
    assert "'many' is not a valid value" in failure.message


@pytest.mark.parametrize("setting", ["shop", "schema", "rules"])
def test_a_broken_companion_file_is_refused_before_any_part(tmp_path, setting):
    (tmp_path / "broken").write_text("<neither/>")
    with pytest.raises(ppplugin.InvalidInputError, match="broken"):
        JobSettingsSource({setting: tmp_path / "broken"}).current()


def test_formats_of_one_extension_get_their_own_files():
    job = JobSettingsSource({}, ["xml", "b2mml", "same", "JSON"]).current()
    outputs = run_task(Task("a.json", part(1), job)).outputs
    assert list(outputs) == [f"a.json.routing.{each}" for each in ("xml", "b2mml.xml", "json")]
    assert json.loads(outputs["a.json.routing.json"])["result"]["value"] == 3


@pytest.mark.parametrize(
    ("jobs", "threads", "files", "expected"),
    [
        (None, None, 99, (8, 1)),
        (None, None, 2, (2, 4)),
        (3, None, 99, (3, 2)),
        (None, 4, 99, (2, 4)),
    ],
)
def test_workers_and_threads_fit_the_cores(jobs, threads, files, expected):
    assert share_cores(8, jobs, threads, files) == expected
