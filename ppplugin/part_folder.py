"""A folder that takes one output file for each part."""

import os
from collections.abc import Sequence
from pathlib import Path

from ppplugin.errors import UnavailableError
from ppplugin.formats import files
from ppplugin.formats.base import Format
from ppplugin.formats.files import PathLike
from ppplugin.model.network import Network
from ppplugin.part_names import part_file_stems


def is_folder(target: PathLike) -> bool:
    """Whether the target is an existing folder, or a name that ends in a slash."""
    named = os.fspath(target).endswith(("/", os.sep))
    return not files.is_stream(target) and (named or os.path.isdir(target))


def is_bare_name(target: PathLike) -> bool:
    """Whether the target is a new name without an extension: a folder, for several parts."""
    return not (files.is_stream(target) or Path(target).suffix or os.path.lexists(target))


def files_in(
    folder: Path, networks: Sequence[Network], format: Format
) -> list[tuple[PathLike, Format]]:
    """The file for each part, with its format."""
    extension = format.extensions[0] if format.extensions else f".{format.name}"
    stems = part_file_stems(each.part.id for each in networks)
    return [(folder / f"{stem}{extension}", format) for stem in stems]


def check_folder(
    folder: Path,
    targets: Sequence[PathLike],
    also: Sequence[PathLike],
    inputs: Sequence[PathLike | None],
) -> None:
    """Refuse a folder that cannot be made, and files that would replace an input."""
    if os.path.isdir(folder):
        files.check_targets([*targets, *also], inputs)
    elif os.path.lexists(folder):
        raise UnavailableError(f"{folder}: this is a file; name a folder")
    else:
        files.check_targets([folder, *also], inputs)


def make_folder(folder: Path) -> None:
    """Make the folder, unless it is there."""
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        problem = f"the folder cannot be made ({error.strerror})"
        raise UnavailableError(f"{folder}: {problem}; check your access to it") from error
