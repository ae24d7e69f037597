"""Checks that a network is well formed, and reports every fault at once."""

from collections.abc import Iterator
from itertools import islice

from ppplugin.errors import Fault, InvalidInputError
from ppplugin.model.field_checks import Finding, field_findings, limit_findings, shop_findings
from ppplugin.model.graph_checks import graph_findings
from ppplugin.model.network import Network
from ppplugin.model.shop import Shop
from ppplugin.model.source import Source, json_path

# A file that is wrong throughout needs an end.
MOST_FAULTS = 200


def structure_faults(network: Network) -> list[Fault]:
    """List what is wrong with the network, each fault with its place in the source."""
    return _placed(_findings(network), network.source)


def shop_faults(shop: Shop) -> list[Fault]:
    """List what is wrong with the shop, each fault with its place in the source."""
    return _placed(shop_findings(shop), shop.source)


def check_shop(shop: Shop) -> None:
    """Raise `InvalidInputError` unless the shop is well formed."""
    if faults := shop_faults(shop):
        raise InvalidInputError(shop.label, faults)


def check_network(network: Network) -> None:
    """Raise `InvalidInputError` unless the network is well formed."""
    if faults := structure_faults(network):
        raise InvalidInputError(network.label, faults)


def check_timed(network: Network, purpose: str) -> None:
    """Raise `InvalidInputError` if an option has no time, as it may where cost is minimised."""
    untimed = [
        (("operations", index, "options", number), operation.id, option.machine)
        for index, operation in enumerate(network.operations)
        for number, option in enumerate(operation.options)
        if option.time is None
    ]
    if untimed:
        path, operation, machine = untimed[0]
        more = f" (nor have {len(untimed) - 1} more options)" if untimed[1:] else ""
        problem = f"operation {operation!r} has no time on machine {machine!r}{more}"
        finding = (path, f"{problem}; {purpose}, give every option a time")
        raise InvalidInputError(network.label, _placed(iter([finding]), network.source))


def _placed(findings: Iterator[Finding], source: Source | None) -> list[Fault]:
    place = source.place if source else json_path
    return [Fault(text, place(path)) for path, text in islice(findings, MOST_FAULTS)]


def _findings(network: Network) -> Iterator[Finding]:
    if too_large := list(limit_findings(network)):
        yield from too_large
        return
    yield from field_findings(network)
    yield from graph_findings(network)
