"""What only Windows does. CI runs these in Windows' Python under Wine."""

import contextlib
import ctypes
import json
import os
import re
import socket
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

import psutil
import pytest

from ppplugin import UnavailableError
from ppplugin.io import child, files, interpreter, windows
from ppplugin.service import folders, inbox
from ppplugin.service.batch import Batch
from ppplugin.service.job_settings import JobSettingsSource
from tests.service.helpers import (
    InlinePool,
    contents,
    deliveries,
    drain,
    is_gone,
    part,
    running,
    until,
)
from tests.support import SAMPLES, run

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="this is not Windows")

SHARE_READ, SHARE_WRITE, SHARE_DELETE = 1, 2, 4
HIDDEN = 2


@contextlib.contextmanager
def writing(path, sharing):
    """Write a new file as another program would, which lets others do this much with it."""
    import _winapi
    import msvcrt

    create_always = 2
    handle = _winapi.CreateFile(str(path), _winapi.GENERIC_WRITE, sharing, 0, create_always, 0, 0)
    with open(msvcrt.open_osfhandle(handle, os.O_WRONLY), "wb", buffering=0) as file:
        yield file


@pytest.mark.parametrize("sharing", [SHARE_READ, SHARE_READ | SHARE_WRITE | SHARE_DELETE])
def test_half_a_table_is_not_planned_whatever_its_writer_allows(inbox, outbox, sharing):
    lines = (SAMPLES / "drive-shaft.csv").read_bytes().splitlines(keepends=True)
    with running(inbox, outbox, to=["json"]) as watching:
        with writing(inbox / "a.csv", sharing) as file:
            file.write(b"".join(lines[:-3]))
            until(lambda: watching.events("waiting") or watching.events("done"))
            file.write(b"".join(lines[-3:]))
        until(lambda: watching.events("done"))
    assert json.loads((outbox / "a.csv.routing.json").read_bytes())["result"]["value"] == 18.3


def test_a_reader_is_no_writer(tmp_path):
    (path := tmp_path / "零件.csv").write_bytes(b"a")
    with path.open("rb"):
        assert not windows.has_writer(path)
    with path.open("ab"):
        assert windows.has_writer(path)


def test_a_read_only_output_is_named_and_leaves_no_hidden_file(tmp_path):
    (target := tmp_path / "a.json").write_bytes(b"earlier")
    target.chmod(0o444)
    with pytest.raises(UnavailableError, match="read-only"):
        files.save(target, b"new")
    assert contents(tmp_path) == {"a.json": b"earlier"}


def test_no_output_appears_while_one_is_open(inbox, outbox):
    outbox.mkdir()
    before = {"a.json.routing.json": b"earlier", "a.json.routing.xml": b"earlier"}
    for name, data in before.items():
        (outbox / name).write_bytes(data)
    (inbox / "a.json").write_bytes(part(1))
    with (outbox / "a.json.routing.xml").open("rb"):
        assert drain(inbox, outbox, to=["json", "xml"]) == 5
    assert contents(outbox) == before
    assert (inbox / "a.json").read_bytes() == part(1)
    with deliveries(outbox) as delivered:
        assert drain(inbox, outbox, to=["json", "xml"]) == 0
    assert [name for name, _ in delivered] == list(before)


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


def test_a_hidden_file_is_left_alone(inbox, outbox):
    (inbox / "a.json").write_bytes(part(1))
    assert ctypes.windll.kernel32.SetFileAttributesW(str(inbox / "a.json"), HIDDEN)
    assert drain(inbox, outbox) == 0 and (inbox / "a.json").exists()


@pytest.fixture
def short_paths_only(monkeypatch):
    """Refuses a plain path past 260 characters, as Windows does by default and Wine does not."""

    def guard(real):
        def call(*arguments, **keywords):
            for each in (str(e) for e in arguments if isinstance(e, str | Path)):
                assert len(each) < 260 or each.startswith("\\\\?\\"), each
            return real(*arguments, **keywords)

        return call

    for name in ("stat", "lstat", "open", "rename", "replace", "link", "unlink", "mkdir"):
        monkeypatch.setattr(os, name, guard(getattr(os, name)))
    for name in ("builtins.open", "io.open"):
        monkeypatch.setattr(name, guard(open))


def test_long_names_under_a_deep_folder_are_converted(tmp_path, short_paths_only):
    deep, name = tmp_path / ("share" * 12), f"{'n' * 195}.json"
    whole = windows.long_form(deep)
    (whole / "in").mkdir(parents=True)
    (whole / "in" / name).write_bytes(part(1))
    assert drain(deep / "in", deep / "watched") == 0
    job = JobSettingsSource({}).current()
    batch = Batch({name: deep / "in" / "done" / name}, deep / "batched", job)
    batch.run(InlinePool(), False, lambda rows: None)
    files.save(deep / name, b"converted")
    assert batch.exit_code == 0 and (whole / name).read_bytes() == b"converted"
    assert all((whole / each / f"{name}.routing.json").exists() for each in ("watched", "batched"))


@pytest.mark.parametrize("path", ["C:\\a\\b", "\\\\server\\share\\b"])
def test_a_long_form_is_shown_as_the_user_wrote_it(path):
    form = windows.long_form(Path(path))
    assert str(form).startswith("\\\\?\\") and windows.long_form(form) == form
    assert windows.without_long_forms(f"in {form}: a fault") == f"in {path}: a fault"


@pytest.mark.parametrize(
    "line",
    ['convert a.json "my out\\"', 'batch a.json --out "my out\\" -q', 'watch "my out\\" other'],
)
def test_a_folder_whose_backslash_ate_its_quotation_mark_is_named(line, tmp_path):
    (tmp_path / "a.json").write_bytes(part(1))
    (tmp_path / "my out").mkdir()
    command = f'"{sys.executable}" -m ppplugin {line}'
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and 'write "my out/"' in done.stderr


def test_an_inch_mark_in_an_id_is_not_taken_for_that(tmp_path):
    done = run("solve", SAMPLES / "bracket.json", "--exclude-machine", 'Saw 12"')
    assert done.returncode == 2 and "quotation" not in done.stderr


def starts_a_solver():
    yield subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"]).pid


def test_a_childs_own_children_end_with_it():
    with child.Child().start(starts_a_solver) as process:
        solver = next(process.receive(120))
        assert not is_gone(solver)
    until(lambda: is_gone(solver), 30)


def test_a_python_is_found_within_a_host(tmp_path, monkeypatch):
    python = sys.executable
    monkeypatch.setattr(sys, "executable", str(tmp_path / "FreeCAD.exe"))
    assert Path(interpreter.python_command()[0][0]) == Path(python)


def test_the_page_starts_from_its_icon_without_a_console():
    icon = Path(sys.prefix, "Scripts", "ppplugin-open.exe")
    header = icon.read_bytes()
    subsystem = header[int.from_bytes(header[0x3C:0x40], "little") + 0x5C]
    assert subsystem == 2, "Windows gives any other kind of program a console"
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    started = psutil.Popen([icon, "--no-browser", f"--port={port}"], close_fds=True)

    def is_guarded():
        try:
            urlopen(f"http://127.0.0.1:{port}/", timeout=60)
        except OSError as error:
            return getattr(error, "code", None) == 403

    try:
        until(is_guarded)
    finally:
        for each in (*started.children(recursive=True), started):
            with contextlib.suppress(psutil.NoSuchProcess):
                each.kill()


@pytest.mark.skipif(not windows.lacks_runtime(), reason="the Visual C++ runtime is installed")
@pytest.mark.parametrize("limit", [[], ["--time-limit", "10"]])
def test_without_the_runtime_its_cure_is_named(limit):
    refused = run("prepare")
    assert refused.returncode == 5 and "Visual C++ Redistributable" in refused.stderr
    done = run("convert", SAMPLES / "shaft.json", "-", "--engine", "search", *limit)
    assert "Visual C++ Redistributable" in json.loads(done.stdout)["warnings"][0]
    assert not re.search("Compiling|install ppplugin", done.stderr)
