"""`ppplugin inspect`."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

import typer

from ppplugin.cli.flags import PLANNING, Flags, Quiet, with_flags
from ppplugin.cli.report import run_with_progress, say, show, standing, terminal_width, warn
from ppplugin.errors import ShopAsInputError, UsageError
from ppplugin.io import files
from ppplugin.model import matrices
from ppplugin.model.graph import link_tree
from ppplugin.model.network import Network
from ppplugin.model.phrases import count, number, printable, shop_words
from ppplugin.model.routing import Routing
from ppplugin.model.shop import Shop
from ppplugin.model.source import Source
from ppplugin.model.statistics import Statistics, statistics_of
from ppplugin.pipeline.conversion import plan_one
from ppplugin.pipeline.reading import notes_of
from ppplugin.pipeline.request import load_settings
from ppplugin.pipeline.shops import shop_from
from ppplugin.sheet.machines import machines_table
from ppplugin.sheet.terminal import matrix_table, text_table


@with_flags(*PLANNING)
def command(
    flags: Flags,
    source: Annotated[
        str | None, typer.Argument(metavar="[IN]", help="The network, or a list of work centres.")
    ] = None,
    svg: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw the network; - for standard output.")
    ] = None,
    with_matrices: Annotated[
        bool, typer.Option("--matrices", help="Solve, and print the matrices w, S, Q and V.")
    ] = False,
    quiet: Quiet = False,
) -> None:
    """Show how a network and a shop were read, draw the network, or print its matrices."""
    if source is None:
        _show_shop(load_settings(flags.keywords)[0].shop)
        return
    only_picture = svg is not None and files.is_stream(svg)
    if only_picture and with_matrices:
        raise UsageError("--svg - and --matrices both need standard output; name a file for --svg")
    request = flags.request(source)
    if svg is not None:
        files.check_targets([svg], flags.inputs(request))
    try:
        conversion = plan_one(request)
    except ShopAsInputError:
        _show_shop(shop_from(request.document, request.reading))
        return
    network = conversion.network
    sections = list(_summary(network))
    if request.reading.shop is not None:
        sections += _shop_summary(request.reading.shop)
    if with_matrices:
        sections += _matrices(run_with_progress(conversion, quiet).routing)
    else:
        warn(network.label, notes_of([network]))
    if svg is not None:
        from ppplugin.sheet.page import network_svg

        files.save(svg, network_svg(network).encode())
    if not only_picture:
        show(*sections)


def _show_shop(shop: Shop | None) -> None:
    if shop is None:
        raise UsageError("name a file to inspect, or a shop file with --shop")
    if shop.source:
        for note in shop.source.notes:
            say(f"warning: {note}")
    show(*_shop_summary(shop))


def _shop_summary(shop: Shop) -> Iterator[str]:
    yield printable(f"{shop.label}: {shop_words(shop)}")
    yield from _columns(shop.source)
    yield machines_table(shop, terminal_width())


def _columns(source: Source | None) -> Iterator[str]:
    if source and source.system:
        yield f"Read as an export of {source.system}; --system none reads it as any other table."
    if source and source.columns:
        yield text_table(["Column", "Read as"], source.columns, width=terminal_width())


def _summary(network: Network) -> Iterator[str]:
    """Yield the part's figures, how its columns were read, and tables of its links and machines."""
    part, counts, width = network.part, statistics_of(network), terminal_width()
    title = [part.id, part.name, part.revision and f"revision {part.revision}"]
    lines = [f"  {name}: {fact}" for name, fact in _facts(network, counts).items()]
    yield "\n".join([printable(", ".join(filter(None, title))), *lines])
    yield from _columns(network.source)
    if links := _link_rows(network):
        yield text_table(["OR node", "Link", "Operations"], links, width=width)
    machines = [
        (machine, str(able), ", ".join(counts.sole_machines.get(machine, ())))
        for machine, able in counts.machines.items()
    ]
    yield text_table(["Machine", "Can do", "The only machine for"], machines, [1], width)


def _facts(network: Network, counts: Statistics) -> dict[str, str]:
    rates = network.changeover.rates(network.objective)
    stated = {"machine": rates.machine, "tool": rates.tool, "setup": rates.setup}
    changeovers = [f"{kind} {number(rate)}" for kind, rate in stated.items() if rate is not None]
    if pairs := sum(map(len, rates.transfer.values())):
        changeovers.append(count(pairs, "listed transfer"))
    many = counts.selections
    return {
        "objective": "cost" if network.objective == "cost" else f"time in {network.time_unit}",
        "lot size": str(network.lot_size),
        "operations": f"{len(network.operations)}, of which {counts.always} are outside any link",
        "ways to do them": f"{counts.ways} (machine, tool and setup)",
        "OR nodes": f"{len(network.or_nodes)}, with {count(counts.links, 'link')},"
        f" {count(counts.depth, 'level')} deep",
        "choices of links": str(many) if many < 10**9 else f"about {Decimal(many):.1e}",
        "arcs": str(len(network.arcs)),
        "order rules": str(len(network.order_rules)),
        "machines": str(len(counts.machines)),
        "tools in use": str(counts.tools),
        "changeovers": ", ".join(changeovers) or "none given",
    }


def _link_rows(network: Network) -> list[tuple[str, str, str]]:
    position = {operation.id: index for index, operation in enumerate(network.operations)}
    return [
        (name, each.head, ", ".join(sorted(each.controls, key=position.__getitem__)) or "none")
        for link in link_tree(network).walk()
        for name, own in link.choices.items()
        for each in own
    ]


def _matrices(routing: Routing) -> Iterator[str]:
    def titled(title: str, matrix: matrices.Matrix) -> str:
        return f"{title}\n{matrix_table(matrix) if matrix.columns else 'none'}"

    network = routing.network
    yield titled("w: 1 where the link controls the operation", matrices.link_control(network))
    yield titled("S: 1 where the row must come before the column", matrices.precedence(network))
    yield "\n".join(standing(routing))
    yield titled("Q: 1 where the row comes before the column", matrices.order(routing))
    yield titled("V: 1 where the row comes right before the column", matrices.adjacency(routing))
