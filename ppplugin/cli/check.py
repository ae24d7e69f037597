"""`ppplugin check`."""

from typing import Annotated

import typer

from ppplugin.cli.flags import Flags, read_network, with_flags
from ppplugin.cli.report import changeover_line, headline, lot_lines, show, warn
from ppplugin.errors import UsageError
from ppplugin.io import files
from ppplugin.model.breakdown import value_by_kind
from ppplugin.model.phrases import change_counts, number
from ppplugin.model.warnings import states_changeovers
from ppplugin.pipeline.reading import notes_of, routing_from
from ppplugin.settings import READING


@with_flags(READING)
def command(
    flags: Flags,
    source: Annotated[
        str, typer.Argument(metavar="NETWORK", help="The network; - for standard input.")
    ],
    route: Annotated[str, typer.Argument(metavar="ROUTING", help="The routing to verify.")],
) -> None:
    """Verify a routing against its network: name each broken rule, or give its value."""
    if files.is_stream(source) and files.is_stream(route):
        raise UsageError("only one of NETWORK and ROUTING can be standard input; name a file")
    request = flags.request(source)
    network, reading = read_network(request), request.reading
    warn(network.label, notes_of([network]))
    document = files.load(route, reading.encoding)
    is_lot_given = reading.given_lot_size(network) is not None
    routing = routing_from(document, network, reading, own_lot=not is_lot_given)
    warn(document.name, routing.notes)
    if not states_changeovers(network) and any(change_counts(routing).values()):
        cure = "give them in the part's file or with --shop"
        warn(network.label, [f"no changeovers are known, so they count as 0; {cure}"])
    by_kind = ", ".join(f"{kind} {number(value)}" for kind, value in value_by_kind(routing).items())
    lines = ["status: legal", *lot_lines(routing), f"by kind: {by_kind}", changeover_line(routing)]
    show("\n  ".join([headline(routing), *lines]))
