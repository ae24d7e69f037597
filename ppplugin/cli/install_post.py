"""`ppplugin install-post`."""

from pathlib import Path
from typing import Annotated

import typer

from ppplugin.cli.prepare import announce_compile
from ppplugin.cli.report import say


def command(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[FOLDER]", help="FreeCAD's macro folder, if you have moved it."),
    ] = None,
) -> None:
    """Install the post-processor that reorders FreeCAD jobs."""
    from ppplugin.engines.preparing import compile_steps
    from ppplugin.formats.freecad.install import install_post

    for file in install_post(folder):
        say(f"Installed {file}")
    say("In the job's Output tab, choose the processor ppplugin, and name your usual post in")
    say("its arguments: --post linuxcnc")
    announce_compile()
    list(compile_steps())
