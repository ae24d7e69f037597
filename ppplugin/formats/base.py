"""What a format is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ppplugin.errors import InvalidInputError, UsageError
from ppplugin.io.document import Document
from ppplugin.model.load_plan import Order
from ppplugin.model.network import Network, Part
from ppplugin.model.routing import Assignment, Routing
from ppplugin.model.shop import Shop
from ppplugin.settings import ReadSettings, Setting


class StatedRoute(list[tuple[Assignment, str]]):
    """The steps of a routing file with their places, and what else the file says of them."""

    notes: tuple[str, ...] = ()
    lot_size: int | None = None
    part: str | None = None


# Orders, each with its place in its file.
Orders: TypeAlias = Sequence[tuple[Order, str]]


class OrderList(list[tuple[Order, str]]):
    """The orders of a file with their places, and the warnings."""

    notes: tuple[str, ...] = ()


class HandedBack(bytes):
    """A user's own file with the route in it, and what the user should know of that."""

    warnings: tuple[str, ...] = ()
    renumbered: tuple[str, ...] = ()


@dataclass(frozen=True)
class FaultyPart:
    """What a reader returns in the place of a part that is not valid, so that others can go on."""

    part: Part
    error: InvalidInputError


@dataclass(frozen=True, kw_only=True)
class Format:
    """A file format, and whichever of these jobs it can do.

    `detect` says from the content whether a document is in this format. `read` returns one network
    (or `FaultyPart`) for each part; the caller lays the shop under them and checks their structure.
    `read_route` returns each step with its place in the file; `read_route_through` does so with the
    network at hand. `write_back` returns the file that the routings' networks were read from,
    holding only these routes; `--to source` takes `write` where there is none. `options` are the
    format's own settings. `refuses` says, before a network is solved, why its routing cannot be
    written. `describe` checks a document that is no network, and returns what it is, and the
    warnings. `read_orders` is given the values of `--orders-column`.
    """

    name: str
    description: str
    extensions: tuple[str, ...] = ()
    detect: Callable[[Document], bool] | None = None
    read: Callable[[Document, ReadSettings], Sequence[Network | FaultyPart]] | None = None
    read_shop: Callable[[Document, ReadSettings], Shop] | None = None
    read_route: Callable[[Document, ReadSettings], Sequence[tuple[Assignment, str]]] | None = None
    read_route_through: Callable[[Document, ReadSettings, Network], StatedRoute] | None = None
    write: Callable[[Routing], bytes] | None = None
    write_back: Callable[[Sequence[Routing]], bytes] | None = None
    write_network: Callable[[Network], bytes] | None = None
    options: tuple[Setting, ...] = ()
    refuses: Callable[[Network], str | None] | None = None
    read_orders: Callable[[Document, ReadSettings, Sequence[str]], Orders] | None = None
    describe: Callable[[Document, ReadSettings], tuple[str, tuple[str, ...]] | None] | None = None

    @property
    def extension(self) -> str:
        """The extension of the files that we make."""
        return self.extensions[0] if self.extensions else f".{self.name}"

    def writer(self, network: Network | None, target: object = None) -> Callable[[Routing], bytes]:
        """Return the function that writes this network's routing, or raise `UsageError`."""
        problem = self.refuses(network) if self.refuses and network else None
        if self.write and not problem:
            return self.write
        problem = problem or f"a routing cannot be written as {self.name}; see `ppplugin formats`"
        raise UsageError(problem if target is None else f"{target}: {problem}")
