"""From one input file to its output files: what `convert` does, in the shell and in Python."""

from collections.abc import Sequence
from dataclasses import replace

from ppplugin.engines.race import ProgressCallback
from ppplugin.formats import files
from ppplugin.formats.files import PathLike
from ppplugin.formats.reading import networks_from, only_network, routing_from
from ppplugin.formats.writing import output_format, routing_bytes
from ppplugin.model.routing import Routing
from ppplugin.settings import ReadSettings, SolveSettings
from ppplugin.solving import Interrupted, solve_network


def convert_file(
    source: PathLike,
    target: PathLike,
    reading: ReadSettings,
    solving: SolveSettings,
    *,
    to_format: str | None = None,
    also: Sequence[PathLike] = (),
    baseline: PathLike | None = None,
    protected: Sequence[PathLike | None] = (),
    progress: ProgressCallback | None = None,
) -> list[Routing]:
    """Read, solve and write. After Ctrl-C the best route is written and `Interrupted` raised."""
    files.check_targets([target, *also], [source, baseline, *protected])
    network = only_network(networks_from(files.load(source, reading.encoding), reading))
    formats = {target: output_format(target, to_format, network)}
    formats |= {each: output_format(each, None, network) for each in also}
    compared = None
    if baseline is not None:
        compared = routing_from(files.load(baseline, reading.encoding), network, reading)

    def write(routing: Routing) -> Routing:
        routing = replace(routing, baseline=compared or routing.baseline)
        files.save_all({path: routing_bytes(routing, each) for path, each in formats.items()})
        return routing

    try:
        routing = solve_network(network, solving, progress)
    except Interrupted as interrupt:
        raise Interrupted(write(interrupt.routing)) from None
    return [write(routing)]
