"""`ppplugin formats`."""

import typer

from ppplugin.cli.report import say
from ppplugin.formats import Format, registry
from ppplugin.formats.builtin import SOURCE
from ppplugin.model.phrases import printable


def command() -> None:
    """List the formats, those of other packages included, and what each can hold."""
    rows = [("FORMAT", "EXTENSIONS", "READS", "WRITES", ""), *map(_row, registry.all_formats())]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        typer.echo(printable("  ".join(map(str.ljust, row, widths)).rstrip()))
    for plugin in registry.plugins().values():
        if not isinstance(plugin, Format):
            say(f"warning: {plugin}")


def _row(format: Format) -> tuple[str, ...]:
    route = format.read_route or format.read_route_through
    reads = {"network": format.read, "routing": route, "shop": format.read_shop}
    writes = {
        "routing": format.write or format.write_back or format is SOURCE,
        "network": format.write_network,
    }
    jobs = (" ".join(kind for kind in each if each[kind]) or "-" for each in (reads, writes))
    return (format.name, " ".join(format.extensions) or "-", *jobs, format.description)
