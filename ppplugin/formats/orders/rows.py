"""Reads an order from each row of a list whose columns have their roles."""

import re
from collections.abc import Iterator

from ppplugin import limits
from ppplugin.formats.systems.steps import without_group_titles
from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.grid import quoted
from ppplugin.formats.table.ids import read_id, read_optional_id
from ppplugin.formats.table.quantities import Quantities
from ppplugin.model.load_plan import Order
from ppplugin.settings import ReadSettings

_ENDED = re.compile(
    r"(?i)done|cancel(l?ed)?|closed|completed?|finished|stopped|erledigt|abgebrochen|storniert"
    r"|abgeschlossen|已?完成|已?取消"
)


def orders_in(table: Table, settings: ReadSettings, earlier: int) -> Iterator[tuple[Order, str]]:
    """Yield each order with the place of its part. `earlier` counts those of other sheets."""
    records = [each for each in table.records() if _is_order(each)]
    if earlier + len(records) > limits.ORDERS:
        problem = f"it is past the limit of {limits.ORDERS:,} orders"
        raise table.log.error("", f"{problem}; plan a shorter period, or add up equal orders")
    numbers, seen = Quantities(table, settings), dict[Order, str]()
    for record in without_group_titles(records, "part") if table.export else records:
        if order := _order(record, numbers):
            if (first := seen.setdefault(order, record.place())) != record.place():
                problem = (
                    f"the order {quoted(order.id or '')} stands in {first} too, and both count"
                )
                table.log.note(record.place(), f"{problem}; delete one if it is a copy", "copy")
            yield order, record.place("part")


def _is_order(record: Record) -> bool:
    """Return whether a row is an order.

    One with no order, part or quantity may continue another list, such as the components.
    """
    if any(map(record.has, ("order", "part", "quantity"))):
        return True
    if record.table.export is None:
        problem = "the row is left out, since it has no part and no quantity"
        record.table.log.note(record.place(), problem, "no order")
    return False


def _order(record: Record, numbers: Quantities) -> Order | None:
    """Return the row's order, or log why there is none. One without an id is named by its place."""
    log, faults = record.table.log, len(record.table.log.faults)
    part, quantity = read_id(record, "part"), numbers.pieces(record, "quantity")
    lot_size = numbers.pieces(record, "lot size")
    if len(log.faults) > faults:
        return None
    if part is None or (quantity is None and numbers.number(record, "quantity") is None):
        role = "quantity" if part else "part"
        log.fault(record.place(role), f"the order has no {role}; fill it in, or delete the row")
        return None
    if quantity is None:
        log.note(record.place("quantity"), "the quantity is 0, so nothing is made", "nothing")
        return None
    if _ENDED.fullmatch(status := record.text("status") or ""):
        problem = f"the order is marked {quoted(status)}, yet it counts"
        log.note(record.place("status"), f"{problem}; export only the open orders", "ended")
    name = read_optional_id(record, "order") or record.place()
    return Order(part, quantity, name, lot_size, _revision(record, part))


def _revision(record: Record, part: str) -> str | None:
    """Return the order's revision. Odoo shows a bill as its product, after a reference if any."""
    revision = read_optional_id(record, "revision")
    if revision and record.table.export and revision.endswith(part):
        return revision.removesuffix(part).removesuffix(": ")
    return revision
