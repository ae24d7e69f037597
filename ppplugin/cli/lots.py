"""`ppplugin lots`."""

from functools import partial
from typing import Annotated

import typer

from ppplugin.cli.flags import PLANNING, Flags, Quiet, Source, with_flags
from ppplugin.cli.study import Also, Out, To, run_study
from ppplugin.engines.lots import USUAL_UP_TO, find_lots
from ppplugin.model.lot_sizes import lot_size, lot_sizes

_UP_TO = f"The largest lot; if not given, {USUAL_UP_TO} or the largest size that is named."
_SIZES = "Lot sizes to quote time and cost for, such as 1,10,100."


@with_flags(*PLANNING)
def command(
    flags: Flags,
    source: Source,
    out: Out = None,
    up_to: Annotated[int | None, typer.Option(metavar="N", help=_UP_TO)] = None,
    sizes: Annotated[list[str] | None, typer.Option(metavar="N,N,...", help=_SIZES)] = None,
    to: To = None,
    also: Also = None,
    quiet: Quiet = False,
) -> None:
    """Say which route is best for how many pieces, and what a piece then takes."""
    largest = None if up_to is None else lot_size(up_to, "--up-to")
    find = partial(find_lots, up_to=largest, sizes=lot_sizes(sizes, "--sizes"))
    run_study(find, flags, source, out, to, also or (), quiet)
