"""Finds the part of each order, and splits the orders into lots."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ppplugin import limits
from ppplugin.engines.load.demand import OrderedLots
from ppplugin.errors import Fault, InvalidInputError, UsageError
from ppplugin.formats import registry
from ppplugin.formats.base import OrderList, Orders
from ppplugin.formats.ids import loose
from ppplugin.formats.table.grid import Log
from ppplugin.io.document import Document
from ppplugin.model.hints import KnownIds
from ppplugin.model.load_plan import Order
from ppplugin.model.lot_sizes import lot_size
from ppplugin.model.network import Network
from ppplugin.model.part_codes import bill_reference, part_code, part_spellings
from ppplugin.model.phrases import some_names
from ppplugin.pipeline.reading import other_names, part_names
from ppplugin.settings import ReadSettings


def orders_from(document: Document, settings: ReadSettings, flags: Sequence[str]) -> OrderList:
    """Return the orders in a document, whatever its format."""
    document = document.in_encoding(settings.encoding)
    found = registry.for_input(document)
    if found.read_orders is None:
        known = registry.names_of("read_orders")
        raise document.error(f"a list of orders is one of {known}, and this is {found.name}")
    orders = found.read_orders(document, settings, flags)
    return orders if isinstance(orders, OrderList) else checked_orders(orders)


class Parts:
    """Finds parts by what an order calls them."""

    def __init__(self, networks: Sequence[Network]) -> None:
        self._networks = networks
        self._known = KnownIds(part_code(each.part.id) for each in networks)
        # By id, by code or key, and by any of these in a loose spelling.
        self._by_name: tuple[dict[str, list[int]], ...] = ({}, {}, {})
        for index, each in enumerate(networks):
            own, others = part_spellings(each.part.id, each.part.revision), other_names(each)
            spellings = (own, others, map(loose, (*own, *others)))
            for found, names in zip(self._by_name, spellings, strict=True):
                for name in dict.fromkeys(names):
                    found.setdefault(name, []).append(index)

    def find(self, order: Order, place: str, log: Log) -> int | None:
        """Return the index of an order's part, or log why there is none."""
        named = self._named(order)
        revision = bill_reference(order.part) if order.revision is None else order.revision
        fitting = named if revision is None else self._of_revision(named, revision, place, log)
        if len(fitting) == 1:
            return fitting[0]
        if not named:
            problem = f"there is no routing for the part {order.part!r}"
            cure = "correct it, or add its routing"
            log.fault(place, f"{problem}{self._known.hint(order.part)}; {cure}")
        elif not fitting:
            problem = f"the part {order.part!r} has no routing of the revision {revision!r}"
            log.fault(place, f"{problem}; there is {self._described(named)}")
        else:
            cure = "give the order's revision, or keep only one routing"
            log.fault(place, f"{order.part!r} may be {self._described(fitting)}; {cure}")
        return None

    def _named(self, order: Order) -> list[int]:
        """Return the parts that have the order's name, in the closest spelling that any has."""
        by_id, by_code, by_loose = self._by_name
        code = part_code(order.part)
        with_reference = by_id.get(f"{order.revision}: {order.part}")
        # Bills of one product may differ in their ids, so the code has to find them all.
        exact = by_code.get(code) if code != order.part else by_id.get(code)
        exact = with_reference or exact or by_id.get(order.part) or by_code.get(code)
        return exact or by_loose.get(loose(code), [])

    def _of_revision(self, named: list[int], revision: str, place: str, log: Log) -> list[int]:
        """Return the parts of this revision, or else those that state none."""
        fitting, unstated = [], []
        for index in named:
            network = self._networks[index]
            own = network.part.revision or bill_reference(network.part.id)
            keys = network.source.part_keys if network.source else ()
            is_named = network.part.id.startswith(f"{revision}: ")
            if is_named or loose(revision) in map(loose, filter(None, (own, *keys))):
                fitting.append(index)
            elif own is None:
                unstated.append(index)
        if revision and unstated and not fitting:
            problem = f"the order is for the revision {revision!r}, and the routing states none"
            log.note(place, f"{problem}; check that it is the right one", "revision")
        return fitting or unstated

    def _described(self, indices: Sequence[int]) -> str:
        networks = [self._networks[each] for each in indices]
        pairs = zip(part_names(networks), networks, strict=True)
        return some_names([f"{name} in {network.label}" for name, network in pairs])


def ordered_lots(
    orders: Orders, parts: Parts, usual_size: int | None, log: Log
) -> Iterator[OrderedLots]:
    """Yield the lots of each order. `usual_size` is for those that state no lot size."""
    for order, place in orders:
        if (part := parts.find(order, place, log)) is not None:
            for size, count in replace(order, lot_size=order.lot_size or usual_size).lots().items():
                yield OrderedLots(order.id or place, part, size, count)


def check_size(ordered: Sequence[OrderedLots], networks: Sequence[Network], label: str) -> None:
    """Refuse an order book that is past a limit."""
    kinds = {(each.part, each.size) for each in ordered}
    ways = {
        part: sum(o.way_count for each in networks[part].operations for o in each.options)
        for part in {part for part, _ in kinds}
    }
    modes = sum(ways[part] for part, _ in kinds)
    for what, count, limit in (
        ("lots", sum(each.lots for each in ordered), limits.LOTS),
        ("different pairs of part and lot size", len(kinds), limits.KINDS_OF_LOT),
        ("options, counted for each part and lot size,", modes, limits.MODES_OF_KINDS),
    ):
        if count > limit:
            problem = f"{count:,} {what} are past the limit of {limit:,}; plan a shorter period"
            raise InvalidInputError(label, [Fault(problem)])


def checked_orders(orders: Sequence[tuple[object, str]]) -> OrderList:
    """Return the orders of a script or of an added format, each with its place, once checked."""
    if not 0 < len(orders) <= limits.ORDERS:
        raise UsageError(f"orders holds from 1 to {limits.ORDERS:,} orders, not {len(orders):,}")
    return OrderList((_checked(order, place), place) for order, place in orders)


def _checked(order: object, place: str) -> Order:
    if not isinstance(order, Order):
        raise UsageError(f"each of orders is a ppplugin.Order, not {order!r:.60}")
    return Order(
        str(order.part),
        lot_size(order.quantity, f"the quantity of {place}"),
        None if order.id is None else str(order.id),
        order.lot_size and lot_size(order.lot_size, f"the lot size of {place}"),
        None if order.revision is None else str(order.revision),
    )
