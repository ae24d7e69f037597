"""`ppplugin validate`."""

from typing import Annotated

import typer

from ppplugin.cli.flags import Flags, Quiet, with_flags
from ppplugin.cli.report import say, warn
from ppplugin.errors import PppluginError
from ppplugin.io import files
from ppplugin.pipeline.request import load_settings
from ppplugin.pipeline.validating import validate
from ppplugin.settings import READING


@with_flags(READING)
def command(
    flags: Flags,
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="Networks in any format; shop files and routings in JSON or XML.",
        ),
    ],
    quiet: Quiet = False,
) -> None:
    """Check files and report every fault, without solving or writing anything."""
    sources = files.expanded(sources)
    reading, _ = load_settings(flags.keywords)
    failures: list[PppluginError] = []
    for source in sources:
        try:
            document = files.load(source, reading.encoding)
            verdict, notes = validate(document, reading)
        except PppluginError as error:
            if len(sources) == 1:
                raise
            failures.append(error)
            say(f"error: {error}")
        else:
            warn(document.name, notes)
            if not quiet:
                say(f"{document.name}: {verdict}")
    if failures:
        summary = PppluginError(f"{len(failures)} of {len(sources)} files did not pass")
        summary.exit_code = failures[0].exit_code
        raise summary
