"""What a format is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ppplugin.formats.document import Document
from ppplugin.model.network import Network
from ppplugin.model.routing import Assignment, Routing
from ppplugin.model.shop import Shop
from ppplugin.settings import ReadSettings


class StatedRoute(list[tuple[Assignment, str]]):
    """The steps of a routing file with their places, and what else the file says of them."""

    notes: tuple[str, ...] = ()
    lot_size: int | None = None


@dataclass(frozen=True, kw_only=True)
class Format:
    """A file format, and whichever of these jobs it can do.

    `detect` says from the content whether a document is in this format. `read` returns one network
    for each part; the caller lays the shop under them and checks their structure. `read_route`
    returns each step with its place in the file; `read_route_through` does so with the network at
    hand, and is preferred. `extensions[0]` names the files that we make.
    """

    name: str
    description: str
    extensions: tuple[str, ...] = ()
    detect: Callable[[Document], bool] | None = None
    read: Callable[[Document, ReadSettings], Sequence[Network]] | None = None
    read_shop: Callable[[Document, ReadSettings], Shop] | None = None
    read_route: Callable[[Document, ReadSettings], Sequence[tuple[Assignment, str]]] | None = None
    read_route_through: Callable[[Document, ReadSettings, Network], StatedRoute] | None = None
    write: Callable[[Routing], bytes] | None = None
    write_network: Callable[[Network], bytes] | None = None
