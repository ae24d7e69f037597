"""`ppplugin solve`."""

from ppplugin.cli.flags import PLANNING, Baseline, Flags, Quiet, Source, with_flags
from ppplugin.cli.report import run_with_progress, show, standing, terminal_width
from ppplugin.pipeline.conversion import plan_one
from ppplugin.sheet.terminal import steps_table, tools_table, totals_table


@with_flags(*PLANNING)
def command(flags: Flags, source: Source, baseline: Baseline = None, quiet: Quiet = False) -> None:
    """Find the best route through a network, and print it as a table."""
    routing = run_with_progress(plan_one(flags.request(source, baseline)), quiet).routing
    width = terminal_width()
    tables = (steps_table(routing, width), tools_table(routing, width), totals_table(routing))
    show(*tables, "\n".join(standing(routing)))
