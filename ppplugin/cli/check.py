"""`ppplugin check`."""

from typing import Annotated

import typer

from ppplugin.cli.flags import READING, Flags, with_flags
from ppplugin.cli.report import changeover_line, headline, lot_lines, show, warn
from ppplugin.cli.single import read_network, read_routing
from ppplugin.errors import UsageError
from ppplugin.formats import files
from ppplugin.model.doubts import states_changeovers
from ppplugin.model.phrases import change_counts, kinds, number


@with_flags(READING)
def command(
    flags: Flags,
    source: Annotated[
        str, typer.Argument(metavar="NETWORK", help="The network; - for standard input.")
    ],
    route: Annotated[
        str, typer.Argument(metavar="ROUTING", help="The routing, as JSON, XML, CSV or XLSX.")
    ],
) -> None:
    """Verify a routing against its network: name each broken rule, or give its value."""
    if files.is_stream(source) and files.is_stream(route):
        raise UsageError("only one of NETWORK and ROUTING can be standard input; name a file")
    reading, _ = flags.settings()
    network = read_network(source, reading)
    warn(network.label, network.source.notes if network.source else ())
    routing = read_routing(route, network, reading, own_lot=reading.lot_size is None)
    if not states_changeovers(network) and any(change_counts(routing).values()):
        cure = "give them in the part's file or with --shop"
        warn(network.label, [f"no changeovers are known, so they count as 0; {cure}"])
    by_kind = ", ".join(f"{kind} {number(value)}" for kind, value in kinds(routing.totals).items())
    lines = ["status: legal", *lot_lines(routing), f"by kind: {by_kind}", changeover_line(routing)]
    show("\n  ".join([headline(routing), *lines]))
