"""From an input file to its MILP, as an LP or an MPS file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ppplugin.engines.milp.engine import export_model
from ppplugin.errors import UsageError
from ppplugin.formats import files
from ppplugin.formats.files import PathLike
from ppplugin.formats.reading import networks_from, only_network
from ppplugin.settings import ReadSettings, SolveSettings
from ppplugin.solving import problem_for


def write_model(
    source: PathLike,
    target: Path,
    reading: ReadSettings,
    solving: SolveSettings,
    protected: Sequence[PathLike | None] = (),
) -> None:
    """Write the model, with the restrictions applied, in the form that the extension names."""
    suffix = target.suffix.casefold()
    if suffix not in (".lp", ".mps"):
        raise UsageError(f"{target}: a model is written as .lp or .mps; use one of these")
    files.check_targets([target], [source, *protected])
    network = only_network(networks_from(files.load(source, reading.encoding), reading))
    problem = problem_for(network, replace(solving, engine="milp", solver="cbc"))
    if not problem.operations:
        raise UsageError(f"{network.label}: no operation is left to model; lift a restriction")
    files.save(target, export_model(problem, suffix))
