"""Reads the result again, and compares its steps, their order and their value with the route."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

from ppplugin.errors import InvalidInputError
from ppplugin.formats.base import FaultyPart
from ppplugin.formats.headers.vocabularies import OPERATIONS
from ppplugin.formats.ids import Names, loose
from ppplugin.formats.no_guessing import step_numbers
from ppplugin.formats.table.assigned import IGNORE
from ppplugin.formats.table.columns import IDS, Record
from ppplugin.formats.table.grid import column_letters
from ppplugin.formats.table.parts import Origin
from ppplugin.formats.writeback.edits import cannot_hold
from ppplugin.formats.writeback.steps import RoutedPart, StepRow
from ppplugin.io.document import Document
from ppplugin.model.graph import predecessor_masks
from ppplugin.model.network import Network, Operation
from ppplugin.model.phrases import amount
from ppplugin.model.routing import Assignment, Routing, Split, Step
from ppplugin.model.shop import Shop, merged_resources, with_machine_ids, with_shop
from ppplugin.model.stand_ins import with_stand_ins
from ppplugin.model.structure import check_network
from ppplugin.model.verify import IllegalRouteError, verify
from ppplugin.settings import ReadSettings

Reader: TypeAlias = Callable[[Document, ReadSettings], Sequence[Network | FaultyPart]]


class _Difference(Exception):
    """The result does not hold the route. The message says how it differs."""


def check(read: Reader, result: Document, parts: Sequence[RoutedPart]) -> None:
    """Raise `InvalidInputError` unless the result holds exactly these routes."""
    origin = parts[0].origin
    # The row that settled the decimal mark may be gone, and a machine's name may be new to it.
    shop = origin.settings.shop or _shop_outside(parts[0])
    settings = replace(origin.settings, part=None, shop=shop, decimal=origin.numbers.mark)
    if why := _difference(read, result, parts, settings):
        # With fewer rows to go by, the reader may be in doubt about a column that was plain before.
        with_roles = replace(settings, columns=[*settings.columns, *_role_flags(parts[0])])
        if _difference(read, result, parts, with_roles):
            raise cannot_hold(result.name, "", f"when it is read back, {why}")


def _difference(
    read: Reader, result: Document, parts: Sequence[RoutedPart], settings: ReadSettings
) -> str | None:
    try:
        found = read(result, settings)
        if len(found) != len(parts):
            return f"it holds {len(found)} parts, not {len(parts)}"
        for network, part in zip(found, parts, strict=True):
            if isinstance(network, FaultyPart):
                raise network.error
            _compare(network, part)
    except InvalidInputError as error:
        return str(error.faults[0])
    except (_Difference, IllegalRouteError) as error:
        return str(error)
    return None


def _compare(network: Network, part: RoutedPart) -> None:
    routing = part.routing
    operations = _in_listed_order(network)
    if len(operations) != len(routing.steps):
        raise _Difference(f"part {routing.part.id!r} does not have its {len(routing.steps)} steps")
    steps = dict(zip((each.id for each in operations), routing.steps, strict=True))
    assert network.source is not None and isinstance(network.source.details, Origin)
    entries = network.source.details.draft.operations
    for operation, row in zip(operations, part.steps, strict=True):
        _compare_step(operation, entries[operation.id].rows[0], row, part)
    route = [Assignment(name, each.machine, each.tool, each.setup) for name, each in steps.items()]
    _compare_value(verify(_valued_alike(network, part, steps), route), routing)
    _compare_order(network, routing.network, steps)


def _in_listed_order(network: Network) -> list[Operation]:
    """Return the operations as the rows list them, or as a known system sorts them."""
    operations, source = {each.id: each for each in network.operations}, network.source
    order = source.listed_order if source and source.system else operations
    return [operations[each] for each in order]


def _compare_step(operation: Operation, record: Record, row: StepRow, part: RoutedPart) -> None:
    """Check that a step has one way left, and its own id and name. Only its number may change."""
    if sum(each.way_count for each in operation.options) != 1:
        raise _Difference(f"operation {row.entry.id!r} still has alternatives")
    columns, own = part.columns, record.table.columns
    found = {loose(record.raw(column)) for role in IDS for column in own.get(role, ())}
    for column in {*columns["operation"], *columns.get("name", ())} - {*columns["machine"]}:
        names = {loose(each.raw(column)) for each in row.entry.rows} - {""}
        is_fixed = names and not step_numbers(list(names))
        if is_fixed and names.isdisjoint(found):
            raise _Difference(f"{operation.id!r} stands in the place of {row.entry.id!r}")


def _compare_value(again: Routing, routing: Routing) -> None:
    for new, old in zip(again.steps, routing.steps, strict=True):
        pairs = [(new.cost, old.cost), (new.time or Split(), old.time or Split())]
        if not all(math.isclose(a.total, b.total, rel_tol=1e-9, abs_tol=1e-8) for a, b in pairs):
            now, was = (amount(each.result.value, routing.network) for each in (again, routing))
            problem = f"operation {old.operation!r} has another time or cost"
            raise _Difference(f"{problem}, and the route comes to {now} in place of {was}")


def _compare_order(network: Network, original: Network, steps: dict[str, Step]) -> None:
    """Check that the result keeps every pair of steps in order that the input did."""
    was = {each.id: at for at, each in enumerate(original.operations)}
    old_masks, masks = predecessor_masks(original), predecessor_masks(network)
    places = [was[steps[each.id].operation] for each in network.operations]
    for later, mask in zip(places, masks, strict=True):
        for at, earlier in enumerate(places):
            if old_masks[later] >> earlier & 1 and not mask >> at & 1:
                first, second = (original.operations[each].id for each in (earlier, later))
                raise _Difference(f"it no longer says that {first!r} comes before {second!r}")


def _valued_alike(network: Network, part: RoutedPart, steps: dict[str, Step]) -> Network:
    """Return the result's network with all that the route had from outside the operations' rows."""
    original = part.routing.network
    machines = Names(each.machine for each in steps.values())
    spelled = {each.id: machines.find(each.id) or each.id for each in network.machines}
    operations = [_spelled_alike(each, steps[each.id]) for each in network.operations]
    network = replace(with_machine_ids(network, spelled), operations=operations, part=original.part)
    has_own_lot = original.lot_size == part.source.lot_size
    network = replace(
        with_shop(network, _shop_outside(part)),
        tools=original.tools,
        changeover=original.changeover,
        objective=original.objective,
        lot_size=network.lot_size if has_own_lot else original.lot_size,
    )
    check_network(network)
    return with_stand_ins(network)


def _spelled_alike(operation: Operation, step: Step) -> Operation:
    """Return the operation in the route's spellings, since a name's first row may be gone."""

    def alike(name: str, chosen: str | None) -> str:
        return Names([chosen or name]).find(name) or name

    (option,) = operation.options
    tools = [alike(each, step.tool) for each in option.tools]
    setups = [alike(each, step.setup) for each in option.setups]
    option = replace(
        option, machine=alike(option.machine, step.machine), tools=tools, setups=setups
    )
    return replace(operation, options=[option], fixed_machines=True)


def _shop_outside(part: RoutedPart) -> Shop:
    """Return the route's machines with their own figures, less the rates that rows must give."""
    network = part.routing.network
    options = (option for each in network.operations for option in each.options)
    before_stand_ins = {e.machine: e.basis.machine for e in options if e.basis}
    machines = [
        replace(each, hourly_rate=None) if each.id in part.rate_rows else each
        for each in merged_resources(list(before_stand_ins.values()), network.machines)
    ]
    return Shop(machines, time_unit=network.time_unit)


def _role_flags(part: RoutedPart) -> list[str]:
    """Return a `--column` for each column that has none, with the role that it had."""
    table = part.origin.table
    roles = {column: role for role, own in table.columns.items() for column in own}
    return [
        f"{role if role in OPERATIONS.assignable else IGNORE}="
        + (table.title(column) if table.sheet.only_data else f"@{column_letters(column)}")
        for column in table.header.cells.keys() - table.described.keys()
        if (role := roles.get(column)) not in table.given
    ]
