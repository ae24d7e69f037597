"""Each call to the file system fails in turn: nothing is lost, half written or delivered twice."""

import builtins
import contextlib
import errno
import io
import itertools
import os
import random
from types import SimpleNamespace

import pytest

import ppplugin
from ppplugin import UnavailableError
from ppplugin.service import arrivals, retries, watch
from tests.service.helpers import BROKEN, contents, deliveries, drain, part

BY_PATH = "stat lstat open rename replace link unlink mkdir chmod listdir scandir"
ERRORS = (errno.EIO, errno.ENOSPC, errno.EACCES, errno.EBUSY, errno.ESTALE)
FORMATS = ["json", "xml"]


class FaultyFile:
    """A file whose reads, writes and close can fail. A write that fails leaves its first half."""

    def __init__(self, file, call):
        self._file, self._call = file, call

    def __getattr__(self, name):
        return getattr(self._file, name)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._file.close()
        self._call("close")

    def read(self, *size):
        self._call("read")
        return self._file.read(*size)

    def write(self, data):
        self._file.write(data[: len(data) // 2])
        self._call("write")
        self._file.write(data[len(data) // 2 :])


@contextlib.contextmanager
def failing(folder, first, many=1):
    """`many` calls within the folder fail, from number `first`. Yields the names of those."""
    calls, chance, failed = itertools.count(), random.Random(first), []

    def call(name):
        if first <= next(calls) < first + many:
            failed.append(name)
            raise OSError(code := chance.choice(ERRORS), os.strerror(code))

    def guard(name, real, wrap=lambda result: result):
        def guarded(path, *arguments, **keywords):
            if name != "fsync" and f"{folder}{os.sep}" not in str(path):
                return real(path, *arguments, **keywords)
            call(name)
            return wrap(real(path, *arguments, **keywords))

        return guarded

    with pytest.MonkeyPatch.context() as patch:
        for name in [*BY_PATH.split(), "fsync"]:
            patch.setattr(os, name, guard(name, getattr(os, name)))
        opener = guard("open", open, lambda file: FaultyFile(file, call))
        patch.setattr(builtins, "open", opener)
        patch.setattr(io, "open", opener)
        yield failed


def visible(found):
    return {name: data for name, data in found.items() if not name.startswith(".")}


@pytest.mark.parametrize("earlier", [(), ("a.xml",), ("a.json", "a.xml", "a.csv")])
@pytest.mark.parametrize("many", [1, 3])
def test_a_conversion_writes_all_its_outputs_or_none(tmp_path, earlier, many):
    before = {"in.json": part(1), **dict.fromkeys(earlier, b"earlier")}

    def prepare(name):
        (folder := tmp_path / name).mkdir()
        for file, data in before.items():
            (folder / file).write_bytes(data)
        return folder

    def convert(at):
        ppplugin.convert(at / "in.json", at / "a.json", also=[at / "a.xml", at / "a.csv"])

    convert(prepare("undisturbed"))
    after, tried = contents(tmp_path / "undisturbed"), set()
    for number in itertools.count():
        folder, message = prepare(str(number)), ""
        with failing(folder, number, many) as failed:
            try:
                convert(folder)
            except UnavailableError as error:
                message = str(error)
        if not failed:
            break
        tried.update(failed)
        found = contents(folder)
        if "without the other outputs" in message:
            assert many > 1
            assert list(found.values()).count(b"earlier") >= len(earlier), (number, failed)
            assert all(data in (b"earlier", after[name]) for name, data in visible(found).items())
        else:
            assert visible(found) == (before if message else after), (number, failed)
            assert found == visible(found) or "unlink" in failed, (number, failed)
    assert tried >= {"stat", "open", "read", "write", "fsync", "close", "replace"}


@pytest.fixture
def counted_time(monkeypatch):
    """Time passes only while the watcher sleeps, so every run makes the same calls."""
    slept = []
    clock = SimpleNamespace(sleep=slept.append, monotonic=lambda: sum(slept))
    for module in (watch, arrivals, retries):
        monkeypatch.setattr(module, "time", clock)


@pytest.mark.usefixtures("counted_time")
@pytest.mark.parametrize(("many", "restart"), [(1, False), (1, True), (4, False)])
def test_a_watcher_delivers_each_output_once(tmp_path, many, restart):
    def prepare(name):
        inbox, outbox = tmp_path / name / "in", tmp_path / name / "out"
        (inbox / ".ppplugin/working").mkdir(parents=True)
        (inbox / ".ppplugin/working/bad.json").write_bytes(BROKEN)
        (inbox / "good.json").write_bytes(part(1))
        outbox.mkdir()
        (outbox / "good.json.routing.xml").write_bytes(b"earlier")
        return inbox, outbox

    def state(folder):
        found = contents(folder).items()
        return {name: data for name, data in found if "/.ppplugin/" not in name or "/work" in name}

    drain(*prepare("undisturbed"), to=FORMATS, settle=1)
    expected, tried = state(tmp_path / "undisturbed"), set()
    for number in itertools.count():
        inbox, outbox = prepare(str(number))
        with deliveries(outbox) as delivered:
            with failing(inbox.parent, number, many) as failed:
                stop_if = (lambda: failed) if restart else None
                with contextlib.suppress(UnavailableError):
                    drain(inbox, outbox, to=FORMATS, settle=1, stop_if=stop_if)
            drain(inbox, outbox, to=FORMATS, settle=1)
        if not failed:
            break
        tried.update(failed)
        assert state(inbox.parent) == expected, (number, failed)
        assert sorted(delivered) == [(n, expected[f"out/{n}"]) for n in sorted(os.listdir(outbox))]
    assert tried >= {"scandir", "read", "write", "fsync", "rename", "replace", "mkdir", "unlink"}
