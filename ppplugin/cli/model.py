"""`ppplugin model`."""

from pathlib import Path
from typing import Annotated

import typer

from ppplugin.cli.flags import READING, STEERING, Flags, with_flags
from ppplugin.model_export import write_model


@with_flags(READING, STEERING)
def command(
    flags: Flags,
    source: Annotated[str, typer.Argument(metavar="IN", help="The network; - for standard input.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="A name that ends in .lp or .mps.")],
) -> None:
    """Write a network's MILP for another solver."""
    write_model(source, target, *flags.settings(), protected=flags.files())
