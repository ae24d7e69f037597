"""Reading and writing files: bounded reads, atomic writes, and `-` for the standard streams."""

import contextlib
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from ppplugin import limits
from ppplugin.errors import UnavailableError, UsageError
from ppplugin.io.document import Document

PathLike: TypeAlias = str | os.PathLike[str]

STREAM = "-"
TEMPORARY_SUFFIX = ".ppplugin.tmp"


def is_stream(path: PathLike) -> bool:
    """Whether the path stands for standard input or output."""
    return os.fspath(path) == STREAM


def load(path: PathLike, encoding: str | None = None) -> Document:
    """Read a file, or standard input, without ever reading far past the size limit."""
    name = "standard input" if is_stream(path) else os.fspath(path)
    try:
        if is_stream(path):
            data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
        else:
            with open(path, "rb") as file:
                data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        cure = "name a file" if os.path.isdir(path) else "check the name and your access to it"
        raise UnavailableError(f"{name}: cannot be read ({error.strerror}); {cure}") from error
    document = Document(name, data, encoding)
    if len(data) > limits.FILE_BYTES:
        raise document.error(f"it is past the limit of {limits.FILE_BYTES >> 20} MiB; split it")
    return document


def check_targets(targets: Iterable[PathLike], inputs: Iterable[PathLike | None]) -> None:
    """Refuse, before any work is done, outputs that would replace an input or have no folder."""
    sources = [each for each in inputs if each is not None and not is_stream(each)]
    seen: set[str] = set()
    for target in targets:
        key = STREAM if is_stream(target) else os.path.normcase(os.path.realpath(target))
        if key in seen:
            raise UsageError(f"{target}: named twice as an output; give each its own name")
        seen.add(key)
        if is_stream(target):
            continue
        if any(_same_file(target, source) for source in sources):
            raise UsageError(f"{target}: this is also an input; choose another name for the output")
        if os.path.isdir(target):
            raise UnavailableError(f"{target}: this is a folder; name a file")
        if not Path(key).parent.is_dir():
            raise UnavailableError(f"{target}: its folder does not exist; create it first")


def save(path: PathLike, data: bytes) -> None:
    """Write a file whole or not at all."""
    save_all({path: data})


def save_all(outputs: Mapping[Any, bytes]) -> None:
    """Write several files; none replaces an earlier one until all are safely on disk."""
    staged: dict[PathLike, Path] = {}
    try:
        for path, data in outputs.items():
            if not _is_device(path):
                name = f".{os.urandom(6).hex()}{TEMPORARY_SUFFIX}"
                staged[path] = Path(os.path.realpath(path)).with_name(name)
                with reporting(path):
                    _write_through(staged[path], data)
                with contextlib.suppress(OSError):
                    shutil.copymode(path, staged[path])
        for path, temporary in staged.items():
            with reporting(path):
                os.replace(temporary, os.path.realpath(path))
    finally:
        for temporary in staged.values():
            with contextlib.suppress(OSError):
                temporary.unlink()
    for path, data in outputs.items():
        if path not in staged:
            with reporting(path):
                _write_device(path, data)


def _is_device(path: PathLike) -> bool:
    """Standard output, a pipe or the null device: written to, never replaced."""
    if is_stream(path):
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _write_through(path: Path, data: bytes) -> None:
    with open(path, "xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _write_device(path: PathLike, data: bytes) -> None:
    if is_stream(path):
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    else:
        Path(path).write_bytes(data)


@contextlib.contextmanager
def reporting(path: PathLike, problem: str = "cannot be written") -> Iterator[None]:
    """Turn the system's error into ours."""
    try:
        yield
    except OSError as error:
        cure = (
            "check your access, that its folder exists and has room, and that nothing has it open"
        )
        raise UnavailableError(f"{path}: {problem} ({error.strerror}); {cure}") from error


def _same_file(first: PathLike, second: PathLike) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return False
