"""From the files, folders and patterns that the user names to the inputs of a batch."""

import glob
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from ppplugin.errors import UnavailableError, UsageError
from ppplugin.formats import registry
from ppplugin.io import files
from ppplugin.service import names, summary

_WILDCARD = re.compile(r"[*?\[]")


@dataclass(frozen=True)
class Catalogue:
    """The inputs by the name that their outputs take, and the files that were left out."""

    inputs: dict[str, Path]
    passed_over: list[Path]


def find_inputs(
    arguments: Sequence[str], out: Path, ours: Iterable[Path] = (), any_extension: bool = False
) -> Catalogue:
    """Expand the arguments. `ours` are the shop file and its like, which are no inputs."""
    extensions = _input_extensions()
    seen = {each.resolve() for each in ours}
    out = out.resolve()
    found, passed_over = [], []
    for argument in arguments:
        in_folder = os.path.isdir(argument) and not any_extension
        for name, path in _expand(argument):
            if (real := path.resolve()) in seen or _is_output(real, out):
                continue
            if in_folder and not name.casefold().endswith(extensions):
                passed_over.append(path)
            else:
                seen.add(real)
                found.append((name, path))
    if not found:
        raise UnavailableError(f"{', '.join(arguments)}: no input was found; check the names")
    return Catalogue(
        _told_apart(found), [each for each in passed_over if each.resolve() not in seen]
    )


def _input_extensions() -> tuple[str, ...]:
    readable = (each for each in registry.all_formats() if each.read)
    return tuple(extension.casefold() for each in readable for extension in each.extensions)


def _expand(argument: str) -> list[tuple[str, Path]]:
    """List an argument's files, each with its path from the named folder or the pattern's start."""
    path = Path(argument)
    if os.path.isdir(path):
        return _named_from(path, _walk(path))
    if os.path.isfile(path):
        # A shell that expands *.xlsx names Excel's lock files too.
        return [] if path.name.startswith("~$") else [(path.name, path)]
    return _matching(argument)


def _matching(argument: str) -> list[tuple[str, Path]]:
    """Find the files that a pattern matches, and those in the folders that it matches."""
    path = Path(argument)
    root = next((each for each in path.parents if _is_literal(each)), Path())
    pattern = os.path.join(glob.escape(str(root)), path.relative_to(root))
    matches = [Path(each) for each in glob.glob(pattern, recursive=True)]
    found = {each for each in matches if _is_input(each)}
    found |= {each for match in matches if "**" not in argument for each in _walk(match)}
    if not found:
        problem = "nothing matches" if _WILDCARD.search(argument) else "there is no such file"
        raise UnavailableError(f"{argument}: {problem}; check the name")
    return _named_from(root, found)


def _is_literal(folder: Path) -> bool:
    return not _WILDCARD.search(str(folder)) or os.path.isdir(folder)


def _named_from(root: Path, paths: Iterable[Path]) -> list[tuple[str, Path]]:
    named = ((each.relative_to(root).as_posix(), each) for each in paths)
    return sorted((name.replace("../", ""), path) for name, path in named)


def _walk(folder: Path) -> Iterator[Path]:
    """Yield the inputs in and below a folder. A folder that cannot be listed is an error."""
    if not os.path.isdir(folder):
        return
    with files.reporting(folder, "cannot be read"):
        entries = list(folder.iterdir())
    for each in entries:
        if _is_input(each):
            yield each
        elif not (each.name.startswith(".") or each.is_symlink() or names.is_hidden(each.lstat())):
            yield from _walk(each)


def _is_input(path: Path) -> bool:
    return os.path.isfile(path) and not (
        names.is_ignored(path.name) or names.is_hidden(path.stat())
    )


def _is_output(path: Path, out: Path) -> bool:
    """Return whether an earlier batch into the same folder wrote this file."""
    if not path.is_relative_to(out):
        return False
    marked = f"{names.ROUTING_MARK}." in path.name or path.parent.name.endswith(names.PARTS_MARK)
    if not (marked or path == out / summary.FILE_NAME):
        return False
    if not (out / names.STATE_FOLDER).is_dir():
        raise UsageError(f"{path}: an output could replace this input; choose another --out")
    return True


def _told_apart(found: Sequence[tuple[str, Path]]) -> dict[str, Path]:
    """Give inputs of the same name their folders in front, and failing that a number."""
    alike = defaultdict(list)
    for name, path in found:
        alike[name.casefold()].append(Path(os.path.abspath(path)).parts)
    inputs: dict[str, Path] = {}
    used: set[str] = set()
    for name, path in found:
        if len(group := alike[name.casefold()]) > 1:
            shared = len(
                list(takewhile(lambda level: len(set(level)) == 1, zip(*group, strict=False)))
            )
            name = "/".join(Path(os.path.abspath(path)).parts[max(shared, 1) :])
        number = 1
        while names.numbered(name, number).casefold() in used:
            number += 1
        name = names.numbered(name, number)
        used.add(name.casefold())
        inputs[name] = path
    return dict(sorted(inputs.items()))
