"""The Windows branches, against stand-ins that follow Microsoft's documentation.

MoveFileEx and DeleteFile refuse a file that is open without FILE_SHARE_DELETE. A read-only file
can be neither deleted nor replaced. A plain rename never replaces. `_locking` gives EACCES for
bytes that are locked already.
"""

import errno
import os
import stat
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from ppplugin import UnavailableError
from ppplugin.io import child, files, interpreter, mounts, staging
from ppplugin.service import arrivals, folders, inbox, names
from tests.service.helpers import contents, deliveries, drain, is_gone, part, running, until

fcntl = pytest.importorskip("fcntl", reason="Windows needs no stand-ins")


class WindowsSys:
    platform = "win32"

    def __getattr__(self, name):
        return getattr(sys, name)


@pytest.fixture(autouse=True)
def open_files(monkeypatch):
    """Makes this Windows. The paths in the returned set count as open in another program."""
    held, replace, unlink = set(), os.replace, os.unlink

    def refuse_if(condition):
        if condition:
            raise PermissionError(errno.EACCES, "Access is denied")

    def is_pinned(path):
        return path in held or (os.path.exists(path) and not os.stat(path).st_mode & stat.S_IWRITE)

    def windows_rename(source, target):
        refuse_if(source in held)
        if source != target and os.path.lexists(target):
            raise FileExistsError(errno.EEXIST, "Cannot create a file when it already exists")
        replace(source, target)

    def windows_replace(source, target):
        refuse_if(source in held or is_pinned(target))
        replace(source, target)

    def windows_unlink(path, **keywords):
        refuse_if(is_pinned(path))
        unlink(path, **keywords)

    def locking(handle, mode, length):
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            refuse_if(True)

    for module in (child, interpreter, mounts, staging, arrivals, folders, inbox):
        monkeypatch.setattr(module, "sys", WindowsSys())
    monkeypatch.setattr(os, "rename", windows_rename)
    monkeypatch.setattr(os, "replace", windows_replace)
    monkeypatch.setattr(os, "unlink", windows_unlink)
    monkeypatch.setattr(subprocess, "CREATE_NO_WINDOW", 0x08000000, raising=False)
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
    return held


def test_a_read_only_output_is_named_and_leaves_no_hidden_file(tmp_path):
    (target := tmp_path / "a.json").write_bytes(b"earlier")
    target.chmod(0o444)
    with pytest.raises(UnavailableError, match="read-only"):
        files.save(target, b"new")
    assert contents(tmp_path) == {"a.json": b"earlier"}


def test_no_output_appears_while_one_is_open(inbox, outbox, open_files):
    outbox.mkdir()
    before = {"a.json.routing.json": b"earlier", "a.json.routing.xml": b"earlier"}
    for name, data in before.items():
        (outbox / name).write_bytes(data)
    (inbox / "a.json").write_bytes(part(1))
    open_files.add(outbox / "a.json.routing.xml")
    assert drain(inbox, outbox, to=["json", "xml"]) == 5
    assert contents(outbox) == before
    assert (inbox / "a.json").read_bytes() == part(1)
    open_files.clear()
    with deliveries(outbox) as delivered:
        assert drain(inbox, outbox, to=["json", "xml"]) == 0
    assert [name for name, _ in delivered] == list(before)


def test_an_input_that_is_open_waits(inbox, outbox, open_files):
    (inbox / "a.json").write_bytes(part(1))
    open_files.add(inbox / "a.json")
    assert drain(inbox, outbox) == 5
    assert not contents(outbox)


def test_a_file_given_back_replaces_no_newer_one(tmp_path):
    box = inbox.Inbox(tmp_path)
    box.working.mkdir(parents=True)
    (box.working / "a").write_bytes(b"older")
    (tmp_path / "a").write_bytes(b"newer")
    box.give_back("a")
    assert contents(tmp_path) == {"a": b"newer", ".ppplugin/working/a": b"older"}


def test_a_second_watcher_refuses_to_start(inbox, outbox, monkeypatch):
    monkeypatch.setattr(folders, "_LOCK_TRIES", 1)
    with running(inbox, outbox), pytest.raises(UnavailableError, match="another"):
        drain(inbox, outbox)


def test_the_hidden_attribute_counts():
    assert names.is_hidden(SimpleNamespace(st_file_attributes=0x22))
    assert not names.is_hidden(SimpleNamespace(st_file_attributes=0x20))


def test_a_child_has_no_window_and_its_own_children_end_with_it(monkeypatch):
    popen, asked = subprocess.Popen, {}

    def start(command, **keywords):
        asked.update(keywords)
        return popen(["sh", "-c", "sleep 60 & wait"])

    monkeypatch.setattr(subprocess, "Popen", start)
    with child.Child() as process:
        (solver,) = until(psutil.Process(process._process.pid).children)
    assert (asked["creationflags"], asked["pass_fds"]) == (0x08000000, ())
    until(lambda: is_gone(solver.pid), 30)


def test_the_python_beside_a_host_is_found(tmp_path, monkeypatch):
    (tmp_path / "python.exe").symlink_to(sys.executable)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "FreeCAD.exe"))
    monkeypatch.setattr(interpreter, "_runs_ppplugin", lambda *_: True)
    assert interpreter.python_command()[0][0] == str(tmp_path / "python.exe")
