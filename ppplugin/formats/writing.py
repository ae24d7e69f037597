"""From a routing or a network to bytes, whatever the format."""

from collections.abc import Callable

from ppplugin.errors import UsageError
from ppplugin.formats import registry
from ppplugin.formats.base import Format
from ppplugin.formats.files import PathLike
from ppplugin.model.network import Network
from ppplugin.model.routing import Routing


def output_format(target: PathLike, name: str | None, network: Network | None) -> Format:
    """The format in which this network's routing goes to the target."""
    source = network.source.format if network and network.source else None
    return registry.for_output(target, name, source)


def routing_writer(format: Format, target: PathLike | None = None) -> Callable[[Routing], bytes]:
    """The format's writer, or an error that names the target if there is one."""
    if format.write is None:
        problem = f"a routing cannot be written as {format.name}; see `ppplugin formats`"
        raise UsageError(problem if target is None else f"{target}: {problem}")
    return format.write


def routing_bytes(routing: Routing, format: Format) -> bytes:
    """The routing as a document."""
    return routing_writer(format)(routing)


def network_bytes(network: Network, format: Format) -> bytes:
    """The network as a document."""
    if format.write_network is None:
        raise UsageError(f"a network cannot be written as {format.name}; use .json or .xml")
    return format.write_network(network)
