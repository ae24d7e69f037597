"""`ppplugin template`."""

from typing import Annotated

import typer

from ppplugin.cli.report import say


def command(
    target: Annotated[
        str | None,
        typer.Argument(metavar="[OUT]", help="A new .xlsx or .csv file; part.xlsx if not given."),
    ] = None,
    shop: Annotated[
        bool, typer.Option("--shop-only", help="Write a shop file: no operations.")
    ] = False,
) -> None:
    """Write a filled, explained operation table to start from."""
    from ppplugin.formats.spreadsheet.template import write_template

    target = target or ("shop.xlsx" if shop else "part.xlsx")
    write_template(target, with_operations=not shop)
    use = f"pass it with --shop {target}" if shop else f"run `ppplugin solve {target}`"
    say(f"{target}: a made-up example; type over it, and then {use}")
