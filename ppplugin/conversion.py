"""From one input file to its output files: what `convert` does, in the shell and in Python."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ppplugin.engines.race import ProgressCallback
from ppplugin.errors import UsageError
from ppplugin.formats import files, registry
from ppplugin.formats.base import Format
from ppplugin.formats.files import PathLike
from ppplugin.formats.reading import networks_from, only_network, routing_from
from ppplugin.formats.writing import output_format, routing_bytes, routing_writer
from ppplugin.model.graph import node_ids
from ppplugin.model.network import Network
from ppplugin.model.routing import Routing
from ppplugin.part_folder import check_folder, files_in, is_bare_name, is_folder, make_folder
from ppplugin.settings import ReadSettings, SolveSettings
from ppplugin.solving import Interrupted, solve_network

_FROM_FREECAD = ("fcstd", "cam-report")


@dataclass(frozen=True)
class Conversion:
    """One part, read and checked, with the files that its routing goes to."""

    network: Network
    outputs: Mapping[PathLike, Format]
    baseline: Routing | None = None
    folder: Path | None = None
    reading_seconds: float = 0.0
    """What reading it took, which counts against the time limit."""

    def run(self, solving: SolveSettings, progress: ProgressCallback | None = None) -> Routing:
        """Solve and write. After Ctrl-C the best route is written and `Interrupted` raised."""
        try:
            routing = solve_network(
                self.network, solving, progress, time.monotonic() - self.reading_seconds
            )
        except Interrupted as interrupt:
            raise Interrupted(self._write(interrupt.routing)) from None
        return self._write(routing)

    def _write(self, routing: Routing) -> Routing:
        if self.baseline is not None:
            notes = (f"in the baseline: {note}" for note in self.baseline.notes)
            routing = replace(routing, baseline=self.baseline, notes=(*routing.notes, *notes))
        documents = {path: routing_bytes(routing, each) for path, each in self.outputs.items()}
        if self.folder is not None:
            make_folder(self.folder)
        files.save_all(documents)
        return routing


def plan_conversions(
    source: PathLike,
    target: PathLike,
    reading: ReadSettings,
    *,
    to_format: str | None = None,
    also: Sequence[PathLike] = (),
    baseline: PathLike | None = None,
    protected: Sequence[PathLike | None] = (),
    several: bool = True,
) -> list[Conversion]:
    """Read the input, and refuse whatever can be refused before solving. Writes nothing.

    A file of several parts is taken only if `several` is set and the target is a folder.
    """
    inputs = [source, baseline, reading.schema, reading.rules, *protected]
    files.check_targets(also if is_folder(target) else [target, *also], inputs)
    document = files.load(source, reading.encoding)
    began = time.monotonic()
    networks = networks_from(document, reading)
    seconds = (time.monotonic() - began) / len(networks)
    into_folder = is_folder(target) or (len(networks) > 1 and is_bare_name(target))
    if not (several and into_folder):
        only_network(networks)
    if len(networks) > 1 and (also or baseline is not None):
        raise UsageError(
            f"{networks[0].label}: --also and --baseline are for one part, and it holds"
            f" {len(networks)}; pick one with --part ID"
        )
    folder = Path(target) if into_folder else None
    if folder is None:
        outputs = [(target, output_format(target, to_format, networks[0]))]
    else:
        outputs = files_in(folder, networks, registry.by_name(to_format or "json"))
        check_folder(folder, [path for path, _ in outputs], also, inputs)
    further = [(path, output_format(path, None, networks[0])) for path in also]
    for path, format in (*outputs, *further):
        _check_writable(path, format, networks[0])
    compared = None
    if baseline is not None:
        compared = routing_from(files.load(baseline, reading.encoding), networks[0], reading)
    return [
        Conversion(network, dict([output, *further]), compared, folder, seconds)
        for network, output in zip(networks, outputs, strict=True)
    ]


def share_settings(
    conversions: Sequence[Conversion], solving: SolveSettings
) -> list[SolveSettings]:
    """The settings for each part of a file: a restriction binds the parts that have its id."""
    known = [_ids(each.network) for each in conversions]
    named = {
        *solving.exclude_machines,
        *solving.require,
        *solving.forbid,
        *solving.pin,
        *solving.take,
    }
    found = {name for own in known for name in named & own}
    return [_without(solving, found - own) for own in known]


def _check_writable(target: PathLike, format: Format, network: Network) -> None:
    routing_writer(format, target)
    if format.name in _FROM_FREECAD and not (network.source and network.source.format == "fcstd"):
        raise UsageError(
            f"{target}: {format.name} is written only from a FreeCAD document, and"
            f" {network.label} is none; choose another format, such as .html or .csv"
        )


def _ids(network: Network) -> set[str]:
    used = (option.machine for each in network.operations for option in each.options)
    return {*node_ids(network), *used, *(machine.id for machine in network.machines)}


def _without(solving: SolveSettings, foreign: set[str]) -> SolveSettings:
    """The settings without the restrictions that speak only of the file's other parts."""
    return replace(
        solving,
        exclude_machines=[each for each in solving.exclude_machines if each not in foreign],
        require=[each for each in solving.require if each not in foreign],
        forbid=[each for each in solving.forbid if each not in foreign],
        pin={key: value for key, value in solving.pin.items() if key not in foreign},
        take={key: value for key, value in solving.take.items() if key not in foreign},
    )
