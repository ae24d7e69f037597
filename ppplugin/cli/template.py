"""`ppplugin template`."""

from typing import Annotated

import typer

from ppplugin.cli.report import say


def command(
    target: Annotated[str, typer.Argument(metavar="OUT", help="A new .xlsx file.")],
    shop: Annotated[
        bool, typer.Option("--shop-only", help="Write a shop file: no operations.")
    ] = False,
) -> None:
    """Write a filled, explained operation table to start from."""
    from ppplugin.formats.spreadsheet.template import write_template

    write_template(target, with_operations=not shop)
    say(f"{target}: a made-up example to fill in; its sheet Help explains each column")
