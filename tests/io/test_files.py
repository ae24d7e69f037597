"""An output is written whole or not at all, and never over an input."""

import errno
import os
import shutil
import stat

import pytest

import ppplugin
from ppplugin import UnavailableError, UsageError, limits
from ppplugin.io import files
from ppplugin.io.windows import long_form
from tests.support import SAMPLES, run

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and modes")


@pytest.fixture
def earlier(tmp_path):
    path = tmp_path / "out.json"
    path.write_bytes(b"earlier")
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_saving_replaces_the_file_and_leaves_nothing_else(earlier):
    files.save(earlier, b"new")
    assert contents(earlier.parent) == {"out.json": b"new"}


@pytest.mark.parametrize("call", ["fsync", "replace"])
@pytest.mark.parametrize(
    ("error", "reported"),
    [
        (OSError(errno.ENOSPC, "No space left"), UnavailableError),
        (PermissionError(errno.EACCES, "In use"), UnavailableError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_an_earlier_output_survives_a_failed_write(earlier, monkeypatch, call, error, reported):
    def fail(*arguments):
        raise error

    monkeypatch.setattr(os, call, fail)
    with pytest.raises(reported):
        files.save(earlier, b"new")
    assert contents(earlier.parent) == {"out.json": b"earlier"}


def test_the_new_file_is_whole_before_it_takes_the_name(earlier, monkeypatch):
    seen, replace = [], os.replace

    def watch(temporary, target):
        seen.append((temporary.read_bytes(), earlier.read_bytes(), temporary.parent))
        replace(temporary, target)

    monkeypatch.setattr(os, "replace", watch)
    files.save(earlier, b"new")
    assert seen == [(b"new", b"earlier", long_form(earlier.parent.resolve()))]


def test_no_output_is_replaced_unless_all_can_be_written(earlier):
    with pytest.raises(UnavailableError, match="absent"):
        files.save_all({earlier: b"new", earlier.parent / "absent" / "more.json": b"new"})
    assert contents(earlier.parent) == {"out.json": b"earlier"}


@pytest.mark.parametrize(
    ("source", "flags", "code"),
    [("shop.json", [], 3), ("bracket.json", ["--exclude-machine", "SAW"], 4), ("absent", [], 5)],
)
def test_an_earlier_output_survives_a_failed_conversion(earlier, source, flags, code):
    assert run("convert", SAMPLES / source, earlier, *flags).returncode == code
    assert contents(earlier.parent) == {"out.json": b"earlier"}


@pytest.mark.parametrize(
    "alias",
    [None, pytest.param(os.symlink, marks=posix_only), pytest.param(os.link, marks=posix_only)],
)
def test_an_input_is_never_overwritten(tmp_path, alias):
    source = shutil.copyfile(SAMPLES / "bracket.json", tmp_path / "in.json")
    target = tmp_path / ".." / tmp_path.name / "in.json"
    if alias:
        alias(source, target := tmp_path / "alias.json")
    with pytest.raises(UsageError, match="also an input"):
        ppplugin.convert(source, target)
    with pytest.raises(UsageError, match="also an input"):
        ppplugin.write(ppplugin.solve(ppplugin.read(source)), target)
    assert source.read_bytes() == (SAMPLES / "bracket.json").read_bytes()


@posix_only
def test_a_link_and_the_permissions_are_kept(earlier):
    earlier.chmod(0o640)
    link = earlier.with_name("link.json")
    link.symlink_to(earlier)
    files.save(link, b"new")
    assert link.is_symlink()
    assert (earlier.read_bytes(), stat.S_IMODE(earlier.stat().st_mode)) == (b"new", 0o640)


@pytest.mark.skipif(os.name != "posix" or os.geteuid(), reason="only root can give a file away")
@pytest.mark.parametrize("may_give_away", [True, False])
def test_the_owner_and_the_group_are_kept_where_that_is_allowed(
    earlier, may_give_away, monkeypatch
):
    def chown_as_user(path, owner, group):
        if owner != -1:
            raise PermissionError
        chown(path, owner, group)

    (chown := os.chown)(earlier, 1234, 5678)
    monkeypatch.setattr(os, "chown", chown if may_give_away else chown_as_user)
    files.save(earlier, b"new")
    status = earlier.stat()
    assert (status.st_uid, status.st_gid) == (1234 if may_give_away else 0, 5678)


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        files.save(pipe, b"new")
        assert reader.read() == b"new"
    assert pipe.is_fifo()


def test_a_file_past_the_limit_is_refused(earlier):
    os.truncate(earlier, limits.FILE_BYTES + 1)
    with pytest.raises(ppplugin.InvalidInputError, match="past the limit"):
        ppplugin.read(earlier)
