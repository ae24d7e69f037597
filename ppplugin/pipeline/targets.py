"""Where a command's or a script's documents go: one file, or a folder with a file for each part."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ppplugin.errors import UnavailableError, UsageError
from ppplugin.formats import registry
from ppplugin.formats.base import Format
from ppplugin.formats.builtin import SOURCE
from ppplugin.io import files
from ppplugin.io.files import PathLike
from ppplugin.model.network import Network
from ppplugin.model.routing import Routing
from ppplugin.pipeline.conversion import Outputs
from ppplugin.pipeline.part_names import part_file_stems
from ppplugin.pipeline.reading import only_network


@dataclass
class Target:
    """`also` are further files for the same part. No output may replace one of the `inputs`.

    `together` is set where the routings of several parts go into the one file `path`.
    """

    path: PathLike
    inputs: Sequence[PathLike | None]
    format: str | None = None
    also: Sequence[PathLike] = ()
    folder: Path | None = None
    together: Callable[[Sequence[Routing]], bytes] | None = None

    def outputs(self, networks: Sequence[Network], of_routing: bool = True) -> list[Outputs]:
        """Name each part's files. A routing prefers its input's format where the extension fits."""
        own = networks[0] if of_routing else None
        if names_folder(os.fspath(self.path), len(networks) > 1):
            format = registry.for_output(files.STREAM, self.format, own)
            names, checked = self._names_in_folder(networks, format)
        else:
            format = registry.for_output(os.fspath(self.path), self.format, own)
            self._share_one_file(networks, format)
            names = checked = [os.fspath(self.path)]
        if self.also and networks[1:]:
            problem = f"--also and --baseline are for one part, and it holds {len(networks)}"
            raise UsageError(f"{networks[0].label}: {problem}; pick one with --part ID")
        files.check_targets([*checked, *self.also], self.inputs)
        if self.together:
            return [{} for _ in networks]
        further = {os.fspath(each): registry.for_output(each, None, own) for each in self.also}
        return [{name: format, **further} for name in names]

    def _names_in_folder(
        self, networks: Sequence[Network], format: Format
    ) -> tuple[list[str], list[str]]:
        """Return each part's file, and what to check: those files, or a folder that is not made."""
        self.folder = Path(self.path)
        stems = part_file_stems(each.part.id for each in networks)
        names = [str(self.folder / f"{stem}{format.extension}") for stem in stems]
        refuse_file_as_folder(self.folder)
        return names, names if self.folder.is_dir() else [str(self.folder)]

    def _share_one_file(self, networks: Sequence[Network], format: Format) -> None:
        """Let several parts go back into the user's own file. Any other file takes only one."""
        if len(networks) > 1 and format.name == SOURCE.name and format.write_back:
            self.together = format.write_back
        else:
            only_network(networks)

    def publish(self, documents: Mapping[str, bytes]) -> None:
        """Write the documents, all of them or none."""
        if self.folder is not None:
            with files.reporting(self.folder, "cannot be made"):
                self.folder.mkdir(exist_ok=True)
        files.save_all(documents)

    def save_networks(self, networks: Sequence[Network]) -> None:
        """Write the networks themselves."""
        outputs = zip(networks, self.outputs(networks, of_routing=False), strict=True)
        self.publish({n: _network_bytes(each, f) for each, own in outputs for n, f in own.items()})


def names_folder(path: str, has_several: bool) -> bool:
    """Return whether an output is a folder. For several files, a new name with no extension is."""
    is_new_name = has_several and not (Path(path).suffix or os.path.lexists(path))
    is_folder = is_new_name or path.endswith(("/", os.sep)) or os.path.isdir(path)
    return is_folder and not files.is_stream(path)


def refuse_file_as_folder(folder: Path) -> None:
    """Raise if the name of an output folder is taken by something that is no folder."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise UnavailableError(f"{folder}: this is a file; name a folder")


def _network_bytes(network: Network, format: Format) -> bytes:
    if format.write_network is None:
        known = registry.names_of("write_network")
        raise UsageError(f"a network cannot be written as {format.name}; use one of {known}")
    return format.write_network(network)
