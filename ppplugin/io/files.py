"""Reading and writing files: bounded reads, atomic writes, and `-` for the standard streams."""

import contextlib
import errno
import glob
import os
import re
import stat
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from ppplugin import limits
from ppplugin.errors import UnavailableError, UsageError
from ppplugin.io.document import Document
from ppplugin.io.staging import PathLike as PathLike
from ppplugin.io.staging import reporting as reporting
from ppplugin.io.staging import staged, status_of
from ppplugin.io.windows import long_form

STREAM = "-"


def is_stream(path: PathLike) -> bool:
    """Return whether the path stands for standard input or output."""
    return os.fspath(path) == STREAM


def is_null(path: PathLike) -> bool:
    """Return whether the path names the null device: `/dev/null`, or `NUL` on Windows."""
    return os.path.normcase(os.path.abspath(path)) == os.path.normcase(os.path.abspath(os.devnull))


def load(path: PathLike, encoding: str | None = None) -> Document:
    """Read a file, or standard input, without ever reading far past the size limit."""
    name = "standard input" if is_stream(path) else os.fspath(path)
    try:
        if is_stream(path):
            data = _bytes_of(sys.stdin, name).read(limits.FILE_BYTES + 1)
        else:
            with open(long_form(Path(path)), "rb") as file:
                data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        cure = "name a file" if os.path.isdir(path) else "check the name and your access to it"
        raise UnavailableError(f"{name}: cannot be read ({error.strerror}); {cure}") from error
    document = Document(name, data, encoding)
    if len(data) > limits.FILE_BYTES:
        raise document.error(f"it is past the limit of {limits.FILE_BYTES >> 20} MiB; split it")
    return document


def expanded(names: Sequence[str]) -> list[str]:
    """Replace each pattern by the files that fit it, as a Windows shell does not.

    A name that exists is never a pattern. The lock files of Office, `~$...`, fit no pattern, and
    are left out from among several names too, since another shell may have put them there.
    """
    found: list[str] = []
    for name in names:
        is_pattern = not os.path.lexists(name) and re.search(r"[*?[]|^~", name)
        found += (_fitting(name) if is_pattern else []) or [name]
    return _without_lock_files(found) or found


def _fitting(pattern: str) -> list[str]:
    """Return the files that fit. Brackets are first taken as they stand, as in `lot [1]/*.csv`."""
    whole = os.path.expanduser(pattern)
    found = glob.glob(whole.replace("[", "[[]"), recursive=True) or glob.glob(whole, recursive=True)
    return _without_lock_files(sorted(found))


def _without_lock_files(names: Iterable[str]) -> list[str]:
    return [each for each in names if not Path(each).name.startswith("~$")]


def check_targets(targets: Iterable[PathLike], inputs: Iterable[PathLike | None]) -> None:
    """Refuse, before any work is done, outputs that would replace an input or have no folder."""
    sources = [each for each in inputs if each is not None and not is_stream(each)]
    seen: set[str] = set()
    for target in targets:
        key = STREAM if is_stream(target) else os.path.normcase(os.path.realpath(target))
        if key in seen:
            raise UsageError(f"{target}: named twice as an output; give each its own name")
        seen.add(key)
        if not (is_stream(target) or is_null(target)):
            _check_file(target, Path(key).parent, sources)


def _check_file(target: PathLike, folder: Path, inputs: Iterable[PathLike]) -> None:
    if any(_same_file(target, each) for each in inputs):
        raise UsageError(f"{target}: this is also an input; choose another name for the output")
    if os.path.isdir(target):
        raise UnavailableError(f"{target}: this is a folder; name a file")
    if not folder.is_dir():
        raise UnavailableError(f"{target}: its folder does not exist; create it first")


def save(path: PathLike, data: bytes) -> None:
    """Write a file whole or not at all."""
    save_all({path: data})


def save_all(outputs: Mapping[Any, bytes]) -> None:
    """Write all the files or none: if one fails, those before it get their old contents back."""
    devices = {path: data for path, data in outputs.items() if _is_device(path)}
    regular = {path: data for path, data in outputs.items() if path not in devices}
    with staged(regular) as new_files, contextlib.ExitStack() as undo:
        if len(outputs) > 1:
            for each in new_files:
                each.keep_earlier()
                undo.callback(each.take_back)
        for each in new_files:
            each.put_in_place()
        # These come last, since nothing can be taken back from them.
        for path, data in devices.items():
            with reporting(path):
                _write_device(path, data)
        undo.pop_all()


def _is_device(path: PathLike) -> bool:
    """Standard output, a pipe or the null device: written to, never replaced."""
    if is_stream(path):
        return True
    status = status_of(path)
    return status is not None and stat.S_IFMT(status.st_mode) not in (stat.S_IFREG, stat.S_IFDIR)


def _write_device(path: PathLike, data: bytes) -> None:
    if is_stream(path):
        stream = _bytes_of(sys.stdout, "standard output")
        try:
            stream.write(data)
            stream.flush()
        except OSError as error:
            if is_closed_pipe(error):
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise
    else:
        Path(path).write_bytes(data)


def is_closed_pipe(error: BaseException) -> bool:
    """Return whether a stream's reader has gone. Windows calls that an invalid argument."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.filename is None:
        return error.errno in (errno.EINVAL, errno.EPIPE)
    return isinstance(error, BrokenPipeError)


def _bytes_of(stream: object, name: str) -> BinaryIO:
    """Return a standard stream's buffer. It has none under `pythonw`, nor in some host programs."""
    buffer: BinaryIO | None = getattr(stream, "buffer", None)
    if buffer is None:
        raise UnavailableError(f"this program was started without a {name}; name a file")
    return buffer


def _same_file(first: PathLike, second: PathLike) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return False
