"""Locked outputs and unmounted shares."""

import contextlib
import errno
import os
import subprocess
import sys

import pytest

from ppplugin.io import mounts
from ppplugin.io.windows import long_form
from tests.service.helpers import contents, deliveries, drain, drop, part, running, until, value
from tests.support import ROOT, SAMPLES

FORMATS = ["json", "xml"]
OUTPUTS = ["a.json.routing.json", "a.json.routing.xml"]


@contextlib.contextmanager
def locked(path):
    """As a Windows share behaves under Linux: the lock shows only when the file is replaced."""
    replace = os.replace

    def refusing(source, target):
        if target == long_form(path):
            raise OSError(errno.EBUSY, os.strerror(errno.EBUSY))
        replace(source, target)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "replace", refusing)
        yield


@pytest.mark.parametrize("earlier", [OUTPUTS[1:], OUTPUTS])
def test_a_locked_output_repeats_no_other_even_across_runs(inbox, outbox, earlier):
    outbox.mkdir()
    for name in earlier:
        (outbox / name).write_bytes(b"earlier")
    (inbox / "a.json").write_bytes(part(1))
    with deliveries(outbox) as delivered:
        with locked(outbox / OUTPUTS[1]):
            assert [drain(inbox, outbox, to=FORMATS) for _ in range(2)] == [5, 5]
        assert len(delivered) == len(earlier) - 1
        assert drain(inbox, outbox, to=FORMATS) == 0
        assert sorted(name for name, _ in delivered) == OUTPUTS
        (inbox / "a.json").write_bytes(part(1))
        assert drain(inbox, outbox, to=FORMATS) == 0
    assert len(delivered) == 4


@pytest.fixture
def mounted(monkeypatch):
    """The system's table of mounts, for the test to fill."""
    table = {ROOT}
    monkeypatch.setattr(mounts, "listed_mounts", lambda: set(table))
    return table


def test_an_unmounted_outbox_is_awaited_by_this_run_and_the_next(inbox, tmp_path, mounted):
    mounted.add(share := tmp_path / "share")
    with running(inbox, share / "out") as watching:
        mounted.remove(share)
        drop(inbox / "a.json", part(1))
        assert "is not mounted" in until(lambda: watching.events("waiting"))[0]["message"]
    (share / "out").rmdir()
    assert drain(inbox, share / "out") == 5
    assert not os.listdir(share)
    mounted.add(share)
    assert drain(inbox, share / "out") == 0
    assert value(share / "out" / OUTPUTS[0]) == 3


def test_a_mount_that_is_gone_for_good_can_be_forgotten(inbox, outbox, mounted):
    mounted.add(outbox)
    with running(inbox, outbox) as watching:
        mounted.remove(outbox)
        drop(inbox / "a.json", part(1))
        os.unlink(until(lambda: watching.events("waiting"))[0]["message"].split("delete ")[1])
        until(lambda: watching.events("done"))


@pytest.mark.skipif(sys.platform == "win32", reason="an open lock file pins the folder")
def test_nothing_is_made_under_an_unmounted_inbox(inbox, outbox, tmp_path, mounted):
    mounted.add(inbox)
    with running(inbox, outbox) as watching:
        mounted.remove(inbox)
        inbox.rename(tmp_path / "away")
        inbox.mkdir()
        until(lambda: watching.events("waiting"))
        assert not os.listdir(inbox)


@pytest.fixture
def with_mounts(tmp_path):
    """Runs a shell script whose mounts only it can see. It returns what the script prints."""
    if subprocess.run("unshare -m true", shell=True, capture_output=True).returncode:
        pytest.skip("this user cannot mount")

    def run(script):
        (tmp_path / "part.json").write_bytes((SAMPLES / "bracket.json").read_bytes())
        start = 'pp() { "$0" -m ppplugin "$@" >&2; echo $?; }\n'
        command = ["unshare", "-m", "sh", "-c", start + script, sys.executable]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        return done.stdout.split(), done.stderr

    return run


def test_a_real_share_and_a_real_lock(with_mounts, inbox, tmp_path):
    codes, said = with_mounts("""
        mkdir share 'my out'; cp part.json in/a.json; : > share/a.json.routing.xml; : > held
        watch() { pp watch in 'my out' --once --settle 0.02 --jobs 1 --to json --to xml; }
        mount --bind share 'my out'; mount --bind held 'my out/a.json.routing.xml'
        watch
        printf earlier > share/b.json; pp convert part.json share/b.json --also 'my out'/a*.xml
        umount 'my out/a.json.routing.xml' 'my out'
        watch""")
    assert codes == ["5", "5", "5"]
    assert "my out is not mounted" in said
    assert contents(tmp_path / "share") == {OUTPUTS[1]: b"", "b.json": b"earlier"}
    assert not contents(tmp_path / "my out")
    assert (inbox / "a.json").exists()


def test_a_full_temporary_folder_gives_no_half_model(with_mounts, tmp_path):
    codes, said = with_mounts("""
        mkdir small; mount -t tmpfs -o size=4k none small; export TMPDIR=$PWD/small
        pp model part.json out.lp; pp model part.json out.mps""")
    assert codes == ["5", "5"]
    assert said.count("could not be written whole") == 2
    assert not list(tmp_path.glob("out.*"))
