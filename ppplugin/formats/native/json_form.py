"""The JSON form of the native documents."""

from ppplugin.formats.document import Document
from ppplugin.formats.native.documents import network_in, route_in, shop_in
from ppplugin.formats.native.json_layout import json_bytes
from ppplugin.formats.native.json_parse import parse
from ppplugin.formats.native.trees import network_tree, routing_tree
from ppplugin.model.network import Network
from ppplugin.model.routing import Assignment, Routing
from ppplugin.model.shop import Shop
from ppplugin.settings import ReadSettings


def read(document: Document, settings: ReadSettings) -> list[Network]:
    """The network in the document."""
    return [network_in(parse(document), settings)]


def read_shop(document: Document, settings: ReadSettings) -> Shop:
    """The shop in the document."""
    return shop_in(parse(document))


def read_route(document: Document, settings: ReadSettings) -> list[tuple[Assignment, str]]:
    """The steps of the routing in the document."""
    return route_in(parse(document))


def write(routing: Routing) -> bytes:
    """The routing as a document."""
    return json_bytes(routing_tree(routing))


def write_network(network: Network) -> bytes:
    """The network as a document."""
    return json_bytes(network_tree(network))
