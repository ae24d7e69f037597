"""Checks that a network is well formed, and reports every fault at once."""

from collections.abc import Iterator
from itertools import islice

from ppplugin.errors import Fault, InvalidInputError
from ppplugin.model.field_checks import Finding, field_findings, limit_findings
from ppplugin.model.graph_checks import graph_findings
from ppplugin.model.network import Network
from ppplugin.model.source import json_path

# Each "did you mean" scans all ids, so a file that is wrong throughout needs an end.
_MOST_FAULTS = 200


def structure_faults(network: Network) -> list[Fault]:
    """What is wrong with the network, each fault placed in its source."""
    place = network.source.place if network.source else json_path
    return [Fault(text, place(path)) for path, text in islice(_findings(network), _MOST_FAULTS)]


def check_network(network: Network) -> None:
    """Raise `InvalidInputError` unless the network is well formed."""
    if faults := structure_faults(network):
        raise InvalidInputError(network.label, faults)


def _findings(network: Network) -> Iterator[Finding]:
    if too_large := list(limit_findings(network)):
        yield from too_large
        return
    yield from field_findings(network)
    yield from graph_findings(network)
