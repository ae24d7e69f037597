"""`ppplugin explain`."""

import json
from typing import Annotated

import typer

from ppplugin.cli.flags import READING, SOLVING, STEERING, Flags, with_flags
from ppplugin.cli.report import progress_line, say, show, standing, terminal_width, warn
from ppplugin.cli.single import Quiet, Source, read_network, solve_with_progress
from ppplugin.explaining import Alternative, Explanation, alternatives
from ppplugin.sheet.explanation import explanation_tables, explanation_tree


@with_flags(READING, SOLVING, STEERING)
def command(
    flags: Flags,
    source: Source,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not tables.")] = False,
    quiet: Quiet = False,
) -> None:
    """Say what each other link, and the loss of each machine, would cost."""
    reading, solving = flags.settings()
    routing, interrupted = solve_with_progress(read_network(source, reading), solving, quiet)
    warn(routing.network.label, routing.notes)
    found: list[Alternative] = []
    try:
        with progress_line(quiet) as progress:
            for each in () if interrupted else alternatives(routing, solving, progress):
                found.append(each)
    except KeyboardInterrupt:
        interrupted = True
    if interrupted:
        say("Interrupted: the alternatives that were not yet solved are left out.")
    explanation = Explanation(routing, tuple(found))
    if as_json:
        show(json.dumps(explanation_tree(explanation, complete=not interrupted), indent=2))
    else:
        show("\n".join(standing(routing)), *explanation_tables(explanation, terminal_width()))
