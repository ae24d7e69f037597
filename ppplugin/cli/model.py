"""`ppplugin model`."""

from pathlib import Path
from typing import Annotated

import typer

from ppplugin.cli.flags import Flags, Source, read_network, with_flags
from ppplugin.engines.milp.engine import export_model
from ppplugin.engines.solving import problem_for
from ppplugin.errors import UsageError
from ppplugin.io import files
from ppplugin.settings import READING, STEERING


@with_flags(READING, STEERING)
def command(
    flags: Flags,
    source: Source,
    target: Annotated[Path, typer.Argument(metavar="OUT", help="A name that ends in .lp or .mps.")],
) -> None:
    """Write a network's MILP for another solver."""
    if (suffix := target.suffix.casefold()) not in (".lp", ".mps"):
        raise UsageError(f"{target}: a model is written as .lp or .mps; use one of these")
    request = flags.request(source)
    files.check_targets([target], flags.inputs(request))
    network = read_network(request)
    problem = problem_for(network, request.solving.for_part(network))
    files.save(target, export_model(network.label, problem, suffix))
