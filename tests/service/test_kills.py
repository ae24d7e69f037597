"""Whenever the watcher dies, a restart finishes the work and nothing is lost or doubled."""

import contextlib
import io
import itertools
import os
import random
import signal
import sys
import threading
import time

import psutil
import pytest

import ppplugin
from ppplugin.service.job_settings import JobSettingsSource
from ppplugin.service.log import Log
from ppplugin.service.watch import Watcher
from tests.service.helpers import BROKEN, InlinePool, contents, is_gone, part, trap, until, value
from tests.support import run


class Killed(BaseException):
    pass


@contextlib.contextmanager
def dying_before_call(number):
    """From this call that changes the disk onward, none takes effect: not even a clean-up."""
    calls = itertools.count()

    def guard(real):
        def call(*arguments, **keywords):
            if next(calls) >= number:
                raise Killed
            return real(*arguments, **keywords)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in ("rename", "replace", "link", "unlink", "mkdir", "fsync"):
            patch.setattr(os, name, guard(getattr(os, name)))
        yield


def watch_once(inbox, outbox, stop_at=None):
    watcher = Watcher(
        inbox, outbox, JobSettingsSource({}, ["json", "xml"]), Log(io.StringIO()), 0.002
    )
    pool = InlinePool(lambda task: task.name == stop_at and not task.trial and watcher.stop())
    return watcher.run(pool, once=True)


@pytest.mark.parametrize("stop_at", [None, "good.json"])
def test_a_kill_between_any_two_system_calls(tmp_path, stop_at):
    def prepare(name):
        inbox = tmp_path / name / "in"
        (inbox / "done").mkdir(parents=True)
        (inbox / "done/good.json").write_bytes(part(9))
        (inbox / "good.json").write_bytes(part(1))
        (inbox / "bad.json").write_bytes(BROKEN)
        return inbox, tmp_path / name / "out"

    watch_once(*prepare("undisturbed"))
    expected = contents(tmp_path / "undisturbed")
    assert expected["in/done/good (2).json"] == part(1)
    for number in itertools.count():
        folders = prepare(str(number))
        try:
            with dying_before_call(number):
                watch_once(*folders, stop_at)
            break
        except Killed:
            watch_once(*folders)
        assert contents(tmp_path / str(number)) == expected, f"killed before call {number}"
    assert number > 8


def test_two_hundred_files_and_many_kills(inbox, outbox, start, tmp_path):
    chance = random.Random(6)
    inputs = {f"p{n}.json": BROKEN + b" " * n if n % 10 == 3 else part(n) for n in range(200)}
    slow = [name for n, name in enumerate(inputs) if n % 12 == 3]

    def write_slowly(name):
        with (inbox / name).open("wb", buffering=0) as file:
            for offset in range(0, len(inputs[name]), 40):
                file.write(inputs[name][offset : offset + 40])
                time.sleep(0.15)

    def finished():
        return len([*inbox.glob("done/*.json"), *inbox.glob("failed/*.json")])

    writers, workers = [], []
    names = iter(inputs)
    for _ in range(5):
        watcher = start("watch", inbox, outbox, "--settle", 0.2, "--jobs", 2)
        for name in itertools.islice(names, 40):
            if name in slow:
                writers.append(threading.Thread(target=write_slowly, args=(name,)))
                writers[-1].start()
            else:
                (inbox / name).write_bytes(inputs[name])
        goal = finished() + chance.randint(1, 30)
        until(lambda goal=goal: finished() >= goal)
        workers += psutil.Process(watcher.pid).children(recursive=True)
        watcher.kill()
        watcher.wait()
        assert all(value(each) > 0 for each in outbox.glob("p*.json"))
    for writer in writers:
        writer.join()
    run("watch", inbox, outbox, "--settle", 0.2, "--once")

    good = {name: data for name, data in inputs.items() if not data.startswith(BROKEN)}
    bad = {name: data for name, data in inputs.items() if name not in good}
    assert contents(inbox / "done") == good
    failed = contents(inbox / "failed")
    assert {name: failed.pop(name) for name in bad} == bad
    assert set(failed) == {f"{name}.error.txt" for name in bad}
    assert not [*inbox.glob("*.json"), *inbox.glob(".ppplugin/working/*")]
    outputs = contents(outbox)
    assert len(outputs) == len(good) == 180
    for name in good:
        ppplugin.convert(inbox / "done" / name, tmp_path / "direct.json")
        assert outputs[f"{name}.routing.json"] == (tmp_path / "direct.json").read_bytes()
        assert value(tmp_path / "direct.json") == int(name[1:-5]) + 2
    until(lambda: all(is_gone(each.pid) for each in workers), 30)


def test_workers_and_their_solvers_die_with_the_watcher(inbox, outbox, start, traps, tmp_path):
    (inbox / "a.json").write_bytes(trap("hang", tmp_path / "pids"))
    watcher = start("watch", inbox, outbox, "--settle", 0.05, "--jobs", 1)
    until((tmp_path / "pids").exists)
    watcher.kill()
    until(lambda: all(is_gone(int(pid)) for pid in (tmp_path / "pids").read_text().split()), 30)
    assert not contents(inbox / "failed")


def test_a_crash_a_hang_and_a_fault_fail_only_their_own_file(inbox, outbox, traps, tmp_path):
    (inbox / "crash").write_bytes(trap("crash"))
    (inbox / "hang").write_bytes(trap("hang", tmp_path / "pids"))
    (inbox / "raise").write_bytes(trap("raise"))
    (inbox / "unlucky").write_bytes(trap("crash-once", tmp_path / "crashed"))
    (inbox / "innocent").write_bytes(part(1))
    done = run("watch", inbox, outbox, "--once", "--settle", 0.05, "--timeout", 5, "--jobs", 2)
    assert done.returncode == 4
    assert set(contents(inbox / "done")) == {"innocent", "unlucky"}
    errors = {name: text.decode() for name, text in contents(inbox / "failed").items()}
    assert (
        "crashed its worker 3 times (the worker crashed with exit code 70)"
        in errors["crash.error.txt"]
    )
    assert "no result after 5 s" in errors["hang.error.txt"]
    assert "ZeroDivisionError" in errors["raise.error.txt"]
    until(lambda: all(is_gone(int(pid)) for pid in (tmp_path / "pids").read_text().split()), 30)


@pytest.mark.skipif(sys.platform == "win32", reason="a test cannot send these signals there")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT"])
def test_a_signal_stops_it_cleanly_in_mid_solve(inbox, outbox, start, traps, tmp_path, name):
    data = trap("gate", tmp_path / "gate")
    (inbox / ".ppplugin/working").mkdir(parents=True)
    (inbox / ".ppplugin/working/a.json").write_bytes(data)
    watcher = start("watch", inbox, outbox, "--jobs", 1, start_new_session=True)
    until(lambda: list(tmp_path.glob("reached-*")))
    os.killpg(watcher.pid, getattr(signal, name))
    assert watcher.wait(60) == 0
    assert watcher.log.read_text().splitlines()[1].endswith("1 file left for the next start")
    assert (inbox / "a.json").read_bytes() == data
    assert not contents(inbox / "failed")
