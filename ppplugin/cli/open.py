"""`ppplugin open`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ppplugin.cli.flags import PLANNING, Flags, with_flags
from ppplugin.cli.report import say, show
from ppplugin.io import files
from ppplugin.service.signals import stopping_on_signal
from ppplugin.settings import ORDERS

_FILES = "Routings, work centres and orders. Each is read again when it is saved."
_PORT = "The port on this computer; a free one if not given."


@with_flags(ORDERS, *PLANNING)
def command(
    flags: Flags,
    sources: Annotated[list[str] | None, typer.Argument(metavar="[FILE]...", help=_FILES)] = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help=_PORT)] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Plan on a page in your browser. Nothing leaves this computer."""
    import webbrowser

    from ppplugin.web.decisions import from_keywords
    from ppplugin.web.inputs import InputFile
    from ppplugin.web.server import PageServer

    keywords = dict(flags.keywords)
    shops, orders = keywords.pop("shop", ()), keywords.pop("orders", None)
    named = [
        *(InputFile.from_disk(Path(each)) for each in files.expanded(sources or ())),
        *(InputFile.from_disk(each, "shop") for each in shops),
        *([InputFile.from_disk(orders, "orders")] if orders else []),
    ]
    server = PageServer(named, list(from_keywords(keywords)), port)

    def open_browser() -> None:
        if not no_browser and not webbrowser.open(server.guard.address_for_once()):
            say("No browser could be started. Open the address above in one.")

    with stopping_on_signal(server.tabs.end):
        if sys.stdout is not None:
            show(server.guard.address)
        say("The page is at this address. Ctrl-C ends it.")
        server.run(open_browser)
