"""The watcher's rules, with the solving done in this process."""

import contextlib
import errno
import os
import sys
import time

import pytest

import ppplugin
from ppplugin import limits
from ppplugin.service.arrivals import Arrivals
from ppplugin.service.log import Log
from tests.service.helpers import (
    BROKEN,
    InlinePool,
    contents,
    drain,
    drop,
    part,
    running,
    shop,
    until,
    value,
    watcher,
)
from tests.support import SAMPLES


def test_good_and_bad_files_are_kept_apart(inbox, outbox):
    (inbox / "good.json").write_bytes(part(1))
    (inbox / "bad.json").write_bytes(BROKEN)
    (inbox / "empty.json").touch()
    assert drain(inbox, outbox) == 3
    assert contents(inbox / "done") == {"good.json": part(1)}
    assert (inbox / "failed/bad.json").read_bytes() == BROKEN
    assert (inbox / "failed/bad.json.error.txt").read_text().startswith("bad.json: line 1")
    assert "is empty" in (inbox / "failed/empty.json.error.txt").read_text()
    assert list(contents(outbox)) == ["good.json.routing.json"]
    assert drain(inbox, outbox) == 0


def test_the_output_is_that_of_convert(inbox, outbox, tmp_path):
    (inbox / "a.json").write_bytes(part(1))
    drain(inbox, outbox, to=["json", "xml"])
    for extension in ("json", "xml"):
        direct = tmp_path / f"direct.{extension}"
        ppplugin.convert(inbox / "done/a.json", direct)
        assert (outbox / f"a.json.routing.{extension}").read_bytes() == direct.read_bytes()


def test_lock_hidden_and_temporary_files_stay(inbox, outbox):
    ignored = ["~$x.xlsx", "x.tmp", "x.json.PART", ".x.json", ".~lock.x.ods#", "Thumbs.db"]
    for name in [*ignored, "x.json.error.txt", "ppplugin.toml"]:
        (inbox / name).write_bytes(part(1))
    (inbox / "shop.json").write_bytes(shop(1))
    before = contents(inbox)
    assert drain(inbox, outbox, shop=inbox / "shop.json") == 0
    assert before.items() <= contents(inbox).items()
    assert not contents(outbox)


def test_a_name_that_comes_again_is_converted_again_and_all_are_kept(inbox, outbox):
    for number in range(1, 7):
        (inbox / "a.json").write_bytes(part(number))
        drain(inbox, outbox)
        assert value(outbox / "a.json.routing.json") == number + 2
    later = {f"a ({number}).json": part(number) for number in range(2, 7)}
    assert contents(inbox / "done") == {"a.json": part(1), **later}


def test_a_name_that_fails_again_keeps_both_errors(inbox, outbox):
    for data in (BROKEN, b""):
        (inbox / "a.json").write_bytes(data)
        drain(inbox, outbox)
    assert "line 1" in (inbox / "failed/a.json.error.txt").read_text()
    assert "is empty" in (inbox / "failed/a (2).json.error.txt").read_text()


def test_inputs_of_one_stem_have_their_own_results(inbox, outbox):
    (inbox / "a.json").write_bytes(part(2))
    ppplugin.write(ppplugin.read(inbox / "a.json"), inbox / "a.xml")
    (inbox / "a.json").write_bytes(part(1))
    drain(inbox, outbox, to=["same", "json"])
    assert value(outbox / "a.json.routing.json") == 3
    assert value(outbox / "a.xml.routing.json") == 4
    assert (outbox / "a.xml.routing.xml").read_bytes().startswith(b"<?xml")


def test_a_file_of_several_parts_gets_a_folder(inbox, outbox):
    source = SAMPLES / "two-brackets.ipps"
    (inbox / "two.ipps").write_bytes(source.read_bytes())
    assert drain(inbox, outbox) == 0
    expected = sorted(ppplugin.solve(each).result.value for each in ppplugin.read_all(source))
    assert sorted(map(value, (outbox / "two.ipps.parts").iterdir())) == expected


def test_a_part_that_fails_is_named_and_the_files_other_parts_are_written(inbox, outbox):
    table = "Part,Operation,Machine,Time\nA,cut,saw,1\nB,cut,mill,2\n"
    (inbox / "two.csv").write_text(table)
    assert drain(inbox, outbox, to=["json"], exclude_machines=["saw"]) == 4
    error = (inbox / "failed/two.csv.error.txt").read_text()
    assert error.startswith("two.csv: part A: no route exists")
    assert list(contents(outbox)) == ["two.csv.parts/B.json"]


def test_a_failure_warns_of_the_older_routing(inbox, outbox):
    for data in (part(1), BROKEN):
        (inbox / "a.json").write_bytes(data)
        drain(inbox, outbox)
    assert "an earlier file of this name" in (inbox / "failed/a.json.error.txt").read_text()
    assert value(outbox / "a.json.routing.json") == 3


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse these names")
@pytest.mark.parametrize("name", ["é" * 125 + ".json", "\udcff\x1b[2J\n.json", "done", "-"])
def test_awkward_names(inbox, outbox, name):
    for data in (part(1), part(2), BROKEN):
        target = inbox / name
        if not target.is_dir():
            target.write_bytes(data)
            assert drain(inbox, outbox) == (3 if data == BROKEN else 0)
            assert data in contents(inbox / ("failed" if data == BROKEN else "done")).values()
    assert len(contents(outbox)) == 1


def test_a_file_replaced_during_its_solve_is_not_lost(inbox, outbox):
    def replace_input(task):
        if not task.trial and task.data == part(1):
            (inbox / "a.json").write_bytes(part(2))

    (inbox / "a.json").write_bytes(part(1))
    assert drain(inbox, outbox, InlinePool(replace_input)) == 0
    assert contents(inbox / "done") == {"a.json": part(1), "a (2).json": part(2)}
    assert value(outbox / "a.json.routing.json") == 4


def test_a_file_that_changes_after_it_was_taken_is_solved_again(inbox, outbox):
    def write_on(task):
        if not task.trial and task.data == part(1):
            (inbox / ".ppplugin/working/a.json").write_bytes(part(2))

    (inbox / "a.json").write_bytes(part(1))
    drain(inbox, outbox, InlinePool(write_on))
    assert value(outbox / "a.json.routing.json") == 4


def test_half_a_file_gets_longer_than_the_settling_time(inbox, outbox):
    with running(inbox, outbox, settle=0.5) as watching:
        (inbox / "a.json").write_bytes(part(1)[:50])
        time.sleep(0.9)
        with (inbox / "a.json").open("ab") as file:
            file.write(part(1)[50:])
        until(lambda: watching.events("done"))
    assert contents(inbox / "done") == {"a.json": part(1)}
    assert not contents(inbox / "failed")


def test_a_file_that_is_written_over_at_the_same_size_settles_anew(inbox):
    (inbox / "a.json").write_bytes(part(1))
    arrivals = Arrivals(inbox, ours=())
    first = arrivals.look_at("a.json")
    assert arrivals.look_at("a.json") is first
    (inbox / "a.json").write_bytes(part(2))
    os.utime(inbox / "a.json", (time.time() + 10,) * 2)
    assert arrivals.look_at("a.json") is not first


@pytest.mark.skipif(sys.platform not in ("linux", "win32"), reason="the system does not tell")
def test_a_file_that_is_open_for_writing_waits_however_long(inbox, outbox):
    with running(inbox, outbox) as watching:
        with (inbox / "a.json").open("wb", buffering=0) as file:
            file.write(part(1)[:50])
            until(lambda: watching.events("waiting"))
            file.write(part(1)[50:])
        until(lambda: watching.events("done"))
    assert value(outbox / "a.json.routing.json") == 3


@pytest.mark.skipif(sys.platform not in ("linux", "win32"), reason="the system does not tell")
def test_a_writer_that_comes_as_the_file_is_taken_is_waited_for(inbox, outbox):
    (inbox / "a.json").write_bytes(part(1))
    with contextlib.ExitStack() as writers:

        def open_it(task):
            if not task.trial:
                writers.enter_context((inbox / ".ppplugin/working/a.json").open("ab"))

        assert drain(inbox, outbox, InlinePool(after=open_it)) == 5
    assert not contents(outbox)


def test_freecads_backups_are_left_alone(inbox, outbox):
    backups = {"plate.FCStd1": b"old", "plate.fcstd12": b"older", "plate.20260101.FCBak": b"new"}
    for name, data in backups.items():
        (inbox / name).write_bytes(data)
    assert drain(inbox, outbox) == 0
    assert {each.name: each.read_bytes() for each in inbox.glob("plate*")} == backups


def test_a_huge_file_fails_alone(inbox, outbox):
    with (inbox / "huge.json").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    (inbox / "small.json").write_bytes(part(1))
    assert drain(inbox, outbox) == 3
    assert "huge.json: it is past the limit" in (inbox / "failed/huge.json.error.txt").read_text()
    assert value(outbox / "small.json.routing.json") == 3


def test_an_output_that_cannot_be_replaced_is_retried_and_holds_up_no_other(inbox, outbox):
    (outbox / "a.json.routing.json").mkdir(parents=True)
    with running(inbox, outbox) as watching:
        drop(inbox / "a.json", part(1))
        until(lambda: watching.events("waiting"))
        drop(inbox / "b.json", part(2))
        until(lambda: watching.events("done"))
        (outbox / "a.json.routing.json").rmdir()
        until(lambda: len(watching.events("done")) == 2)
    assert len(watching.events("waiting")) == 1
    assert value(outbox / "a.json.routing.json") == 3
    assert not contents(inbox / "failed")


def test_a_full_disk_is_not_the_parts_failure(inbox, outbox, monkeypatch):
    def full(handle):
        raise OSError(errno.ENOSPC, "No space left on device")

    (inbox / "a.json").write_bytes(part(1))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        watching = watcher(inbox, outbox)
        assert watching.run(InlinePool(), once=True) == 5
    assert "No space left" in watching.events("waiting")[0]["message"]
    assert (inbox / "a.json").read_bytes() == part(1)
    assert not contents(outbox)
    assert drain(inbox, outbox) == 0


@pytest.mark.skipif(sys.platform == "win32", reason="an open lock file pins the folder")
@pytest.mark.parametrize("lost", ["in", "out"])
def test_a_folder_that_vanishes_is_awaited(inbox, outbox, tmp_path, lost):
    with running(inbox, outbox) as watching:
        drop(inbox / "old.json", part(1))
        until(lambda: watching.events("done"))
        (tmp_path / lost).rename(tmp_path / "away")
        drop((tmp_path / "away" if lost == "in" else inbox) / "new.json", part(2))
        until(lambda: watching.events("waiting"))
        assert not (tmp_path / lost).exists()
        (tmp_path / "away").rename(tmp_path / lost)
        until(lambda: len(watching.events("done")) == 2)
    assert [each["file"] for each in watching.events("done")] == ["old.json", "new.json"]
    assert value(outbox / "new.json.routing.json") == 4


def test_a_changed_shop_file_is_picked_up_and_a_broken_one_fails_no_part(inbox, outbox, tmp_path):
    (tmp_path / "shop.json").write_bytes(shop(1))
    with running(inbox, outbox, shop=tmp_path / "shop.json") as watching:
        drop(inbox / "a.json", part(1))
        until(lambda: watching.events("done"))
        drop(tmp_path / "shop.json", shop(2)[:30])
        drop(inbox / "b.json", part(1))
        until(lambda: watching.events("waiting"))
        drop(tmp_path / "shop.json", shop(2))
        until(lambda: len(watching.events("done")) == 2)
    assert [value(outbox / f"{name}.json.routing.json") for name in "ab"] == [4, 5]


def test_a_second_watcher_refuses_to_start(inbox, outbox):
    with running(inbox, outbox), pytest.raises(ppplugin.UnavailableError, match="another"):
        drain(inbox, outbox)


@pytest.mark.parametrize("folder", [".", "done", "failed"])
def test_outputs_may_not_go_among_the_inputs(inbox, folder):
    with pytest.raises(ppplugin.UsageError, match="a folder of their own"):
        drain(inbox, inbox / folder)


def test_a_plain_log_line_is_one_line_without_control_codes(tmp_path):
    log = Log(tmp_path / "watch.log")
    log.say("failed", "a\x1b[2J\nb \udcff 100%s")
    log.close()
    (line,) = (tmp_path / "watch.log").read_text().splitlines()
    assert line.endswith(r"failed  a\x1b[2J b \udcff 100%s")
