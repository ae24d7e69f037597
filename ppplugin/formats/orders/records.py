"""Turns the orders in an XML or JSON export into the rows of a sheet."""

from collections.abc import Iterator, Sequence

from ppplugin.formats.base import OrderList
from ppplugin.formats.headers.vocabularies import ORDERS
from ppplugin.formats.orders.tables import read_sheets
from ppplugin.formats.records.outline import Kind, Outline, field_labels, outline_of
from ppplugin.formats.records.sheet import Fields, Line, fields_in, record_sheet
from ppplugin.formats.records.tree import tree_of
from ppplugin.formats.systems import recognised
from ppplugin.formats.table.assigned import Assigned, read_assignments
from ppplugin.formats.table.grid import Log
from ppplugin.io.document import Document
from ppplugin.questions import as_flag, question
from ppplugin.settings import ReadSettings


def read_records(
    format: str, document: Document, settings: ReadSettings, flags: Sequence[str]
) -> OrderList:
    """Return an order for each of the outermost records that have a part and a quantity."""
    log, assigned = Log(document.name), read_assignments(flags, ORDERS)
    tree = tree_of(format, document, log)
    outline = outline_of(tree, {})
    kinds = _order_kinds(outline, assigned, settings, log)
    lines = [line for kind in kinds for line in _lines(kind, outline, assigned)]
    titles = list(dict.fromkeys(title for line in lines for title in line.fields))
    return read_sheets([record_sheet(tree, outline, titles, lines, {})], settings, flags, log)


def _order_kinds(
    outline: Outline, assigned: Sequence[Assigned], settings: ReadSettings, log: Log
) -> list[Kind]:
    """Return the records that are orders. They may stand in several places, under one name."""
    kinds = outline.record_kinds()
    fitting = [each for each in kinds if _is_order(each, assigned, settings)]
    if not fitting:
        flags = as_flag("--orders-column", "part=FIELD", "quantity=FIELD", open=True)
        asked = question("no list of orders was found", (flags, ""))
        raise log.error("", asked.followed_by(f". It has {_shown(kinds[-3:])}"))
    # An order's components have a part and a quantity too.
    outermost = [each for each in fitting if set(each.ancestors()).isdisjoint(fitting)]
    if len({each.name for each in outermost}) > 1:
        problem = "several lists could hold the orders; export only one"
        raise log.error("", f"{problem}. It has {_shown(outermost)}")
    return outermost


def _shown(kinds: Sequence[Kind]) -> str:
    lists = (f"{each.path} with {', '.join(_own(each).values())}" for each in kinds)
    return "; ".join(lists) or "no records"


def _is_order(kind: Kind, assigned: Sequence[Assigned], settings: ReadSettings) -> bool:
    """Return whether the records have a quantity, and they or those around them have a part."""
    own = list(_own(kind).values())
    roles = {_role(each, assigned) for each in own}
    around = {_role(each, assigned) for each in _around(kind, assigned).values()}
    is_exported = recognised(own, "orders", settings.system) is not None
    return is_exported or ("quantity" in roles and "part" in roles | around)


def _role(title: str, assigned: Sequence[Assigned]) -> str | None:
    """Return a field's role. One that a flag gives to another field is not found by words."""
    flagged = {each.source.lstrip("@").casefold(): each.role for each in assigned}
    named = ORDERS.role(title)
    return flagged.get(title.casefold()) or (None if named in flagged.values() else named)


def _own(record: Kind) -> dict[Kind, str]:
    """Return a header for each field of a record, other than those in lists within it."""

    def fields(holder: Kind) -> Iterator[Kind]:
        for each in holder.children.values():
            if not each.repeated:
                yield from [each] * each.filled
                yield from fields(each)

    return {each: ".".join(field_labels(record, each)) for each in fields(record)}


def _around(record: Kind, assigned: Sequence[Assigned]) -> dict[Kind, str]:
    """Return a header for the fields of outer records that name the order or the part."""
    titles: dict[Kind, str] = {}
    own = set(_own(record).values())
    for outer in record.ancestors():
        for field in (each for each in outer.children.values() if each.filled):
            for title in _titles_within(outer, field):
                if _role(title, assigned) in ("order", "part", "revision") and title not in own:
                    titles.setdefault(field, title)
    return titles


def _titles_within(outer: Kind, field: Kind) -> list[str]:
    """Return `Order.id`, and then `id`. A bare id of the whole file is not an order's."""
    named = [f"{outer.name}.{field.label}"] if outer.name else []
    return [*named, field.label] if outer.parent else named


def _lines(kind: Kind, outline: Outline, assigned: Sequence[Assigned]) -> Iterator[Line]:
    headers = {field: [title] for field, title in _own(kind).items()}
    around, inherited = _around(kind, assigned), dict[object, Fields]()
    for record in kind.nodes:
        own = fields_in(record, headers, outline.kinds)
        fields = dict(own)
        for outer in record.ancestors():
            if outer not in inherited:
                named = ((around.get(outline.kinds.get(e, kind)), e) for e in outer.children)
                inherited[outer] = {title: [node] for title, node in named if title and node.value}
            fields = inherited[outer] | fields
        yield Line(record, None, fields, own)
