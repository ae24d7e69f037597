"""`ppplugin explain`."""

import json
from typing import Annotated

import typer

from ppplugin.cli.flags import PLANNING, Flags, Quiet, Source, with_flags
from ppplugin.cli.report import (
    progress_line,
    run_with_progress,
    say,
    show,
    standing,
    terminal_width,
)
from ppplugin.engines.explaining import alternatives
from ppplugin.model.explanation import Alternative, Explanation
from ppplugin.pipeline.conversion import plan_one
from ppplugin.sheet.explanation import explanation_tables, explanation_tree


@with_flags(*PLANNING)
def command(
    flags: Flags,
    source: Source,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not tables.")] = False,
    quiet: Quiet = False,
) -> None:
    """Say what each other link, and the loss of each machine, would cost."""
    conversion = plan_one(flags.request(source))
    routing, _, interrupted = run_with_progress(conversion, quiet)
    found: list[Alternative] = []
    if not interrupted:
        try:
            with progress_line(quiet) as progress:
                for each in alternatives(routing, conversion.solving, progress):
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
