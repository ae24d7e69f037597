"""`ppplugin validate`."""

from typing import Annotated

import typer

from ppplugin.cli.flags import READING, Flags, with_flags
from ppplugin.cli.report import say, warn
from ppplugin.errors import PppluginError
from ppplugin.formats import files
from ppplugin.formats.validating import validate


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
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Say only what is wrong.")] = False,
) -> None:
    """Check files and report every fault, without solving or writing anything."""
    reading, _ = flags.settings()
    failures: list[PppluginError] = []
    for source in sources:
        try:
            document = files.load(source, reading.encoding)
            verdict = validate(document, reading)
        except PppluginError as error:
            if len(sources) == 1:
                raise
            failures.append(error)
            say(f"error: {error}")
        else:
            warn(document.name, verdict.notes)
            if not quiet:
                say(f"{document.name}: {verdict.summary}")
    if failures:
        summary = PppluginError(f"{len(failures)} of {len(sources)} files did not pass")
        summary.exit_code = failures[0].exit_code
        raise summary
