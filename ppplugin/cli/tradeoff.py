"""`ppplugin tradeoff`."""

from ppplugin.cli.flags import PLANNING, Flags, Quiet, Source, with_flags
from ppplugin.cli.study import Also, Out, To, run_study
from ppplugin.engines.tradeoff import find_tradeoff


@with_flags(*PLANNING)
def command(
    flags: Flags,
    source: Source,
    out: Out = None,
    to: To = None,
    also: Also = None,
    quiet: Quiet = False,
) -> None:
    """List the routes from the fastest to the cheapest, and what each minute saved costs."""
    run_study(find_tradeoff, flags, source, out, to, also or (), quiet)
