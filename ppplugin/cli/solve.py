"""`ppplugin solve`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ppplugin.cli.flags import READING, SOLVING, STEERING, Flags, with_flags
from ppplugin.cli.report import show, standing, terminal_width, warn
from ppplugin.cli.single import Quiet, Source, read_network, read_routing, solve_with_progress
from ppplugin.sheet.terminal import steps_table, tools_table, totals_table


@with_flags(READING, SOLVING, STEERING)
def command(
    flags: Flags,
    source: Source,
    baseline: Annotated[
        Path | None, typer.Option(metavar="ROUTING", help="The routing in use, to compare with.")
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Find the best route through a network, and print it as a table."""
    reading, solving = flags.settings()
    network = read_network(source, reading)
    compared = None if baseline is None else read_routing(baseline, network, reading)
    routing, _ = solve_with_progress(network, solving, quiet)
    routing = replace(routing, baseline=compared or routing.baseline)
    warn(network.label, routing.notes)
    width = terminal_width()
    tables = (steps_table(routing, width), tools_table(routing, width), totals_table(routing))
    show(*tables, "\n".join(standing(routing)))
