"""Checks on a network's sizes, numbers, ids and references to machines and tools."""

import re
from collections.abc import Iterable, Iterator
from numbers import Real
from typing import TypeAlias

from ppplugin import limits
from ppplugin.model.graph import node_ids
from ppplugin.model.hints import KnownIds
from ppplugin.model.network import UNITS_PER_HOUR, Machine, Network, Option
from ppplugin.model.shop import Shop, group_members
from ppplugin.model.source import FieldPath

Finding: TypeAlias = tuple[FieldPath, str]

# What XML and workbooks cannot hold, so what could be read but never written.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def limit_findings(network: Network) -> Iterator[Finding]:
    """Yield a finding for each stated limit that the network is past."""
    options = [option for operation in network.operations for option in operation.options]
    modes = sum(each.way_count for each in options)
    members = sum(len(each) if isinstance(each, tuple) else 1 for each in network.same_setup)
    for key, what, count, limit in (
        ("operations", "operations", len(network.operations), limits.OPERATIONS),
        ("operations", "nodes", len(node_ids(network)), limits.NODES),
        ("arcs", "arcs and order rules", len(network.arcs) + len(network.order_rules), limits.ARCS),
        ("sameSetup", "entries in groups", members, limits.ARCS),
        ("operations", "machines", len({each.machine for each in options}), limits.MACHINES),
        ("operations", "combinations of operation, machine, tool and setup", modes, limits.MODES),
    ):
        if count > limit:
            yield (key,), f"{count:,} {what} are past the limit of {limit:,}; split the part"


def field_findings(network: Network) -> Iterator[Finding]:
    """Everything that can be judged without following an arc."""
    if network.objective not in ("time", "cost"):
        yield ("objective",), f"the objective is 'time' or 'cost', not {network.objective!r}"
    if not network.operations:
        yield ("operations",), "the network has no operations; add at least one"
    yield from _pieces(("lotSize",), network.lot_size)
    yield from _id(("part", "id"), network.part.id)
    yield from _texts(("part",), network.part, "name", "revision")
    yield from _unique(_node_places(network), "an operation, OR node, join or junction")
    for index, node in enumerate(network.or_nodes):
        yield from _texts(("orNodes", index), node, "name")
    yield from shop_findings(network)
    yield from _operations(network)


def shop_findings(holder: Network | Shop) -> Iterator[Finding]:
    """Yield the faults in the fields that a network and a shop have in common."""
    if holder.time_unit not in UNITS_PER_HOUR:
        yield ("timeUnit",), f"the time unit is 's', 'min' or 'h', not {holder.time_unit!r}"
    yield from _resources(holder)
    yield from _rates(holder)


def _node_places(network: Network) -> Iterator[tuple[FieldPath, str]]:
    for index, operation in enumerate(network.operations):
        yield ("operations", index, "id"), operation.id
    for index, node in enumerate(network.or_nodes):
        yield ("orNodes", index, "id"), node.id
        yield ("orNodes", index, "join"), node.join
    for index, junction in enumerate(network.junctions):
        yield ("junctions", index), junction


def _resources(holder: Network | Shop) -> Iterator[Finding]:
    for kind, listed in (("machine", holder.machines), ("tool", holder.tools)):
        key = f"{kind}s"
        ids = [((key, index, "id"), listed[index].id) for index in range(len(listed))]
        yield from _unique(ids, f"a {kind}")
        for index in range(len(listed)):
            yield from _texts((key, index), listed[index], "name", "description")
            yield from _number((key, index, "cost"), listed[index].cost)
    known = KnownIds(machine.id for machine in holder.machines)
    for index, machine in enumerate(holder.machines):
        yield from _machine(("machines", index), machine, known)


def _machine(path: FieldPath, machine: Machine, known: KnownIds) -> Iterator[Finding]:
    yield from _stated_numbers(
        path,
        hourlyRate=machine.hourly_rate,
        setupTime=machine.setup_time,
        loadTime=machine.load_time,
        toolChangeTime=machine.tool_change_time,
        stepSetupTime=machine.step_setup_time,
        hours=machine.hours,
    )
    if machine.efficiency is not None:
        yield from _number((*path, "efficiency"), machine.efficiency, *limits.EFFICIENCY)
    if machine.capacity is not None:
        yield from _pieces((*path, "capacity"), machine.capacity)
    for index, group in enumerate(machine.groups or ()):
        yield from _id((*path, "groups", index), group)
    user = f"the list of alternatives of {machine.id!r}"
    for index, other in enumerate(machine.alternatives or ()):
        yield from _listed((*path, "alternatives", index), user, "machine", other, known)


def _operations(network: Network) -> Iterator[Finding]:
    machines = KnownIds([*(m.id for m in network.machines), *group_members(network.machines)])
    tools = KnownIds(tool.id for tool in network.tools)

    def check(path: FieldPath, user: str, option: Option) -> Iterator[Finding]:
        yield from _listed((*path, "machine"), user, "machine", option.machine, machines)
        for index, tool in enumerate(option.tools):
            yield from _listed((*path, "tools", index), user, "tool", tool, tools)
        for index, setup in enumerate(option.setups):
            yield from _id((*path, "setups", index), setup)
        yield from _stated_numbers(
            path,
            time=option.time,
            cost=option.cost,
            setupTime=option.setup_time,
            setupCost=option.setup_cost,
        )
        yield from _pieces((*path, "capacity"), option.capacity)
        if option.time is None and network.objective == "time":
            cure = "add one, or use the cost objective"
            yield path, f"{user} has no time on machine {option.machine!r}; {cure}"

    for index, operation in enumerate(network.operations):
        user = f"operation {operation.id!r}"
        yield from _texts(("operations", index), operation, "name", "description")
        if not operation.options:
            yield ("operations", index), f"{user} has no options; give it at least one machine"
        for number, option in enumerate(operation.options):
            yield from check(("operations", index, "options", number), user, option)


def _rates(holder: Network | Shop) -> Iterator[Finding]:
    machines = KnownIds(machine.id for machine in holder.machines)
    for objective, rates in (("time", holder.changeover.time), ("cost", holder.changeover.cost)):
        path = ("changeover", objective)
        for kind in ("machine", "tool", "setup"):
            yield from _number((*path, kind), getattr(rates, kind))
        seen: set[str] = set()
        for origin, row in rates.transfer.items():
            row_path = (*path, "transfer", origin)
            for machine in (origin, *row):
                if machine not in seen:
                    seen.add(machine)
                    place = row_path if machine == origin else (*row_path, machine)
                    yield from _listed(place, "the transfer table", "machine", machine, machines)
            for destination, value in row.items():
                if type(value) not in (int, float) or not 0 <= value <= limits.NUMBER:
                    yield from _number((*row_path, destination), value)


def _listed(path: FieldPath, user: str, kind: str, name: str, known: KnownIds) -> Iterator[Finding]:
    if faults := list(_id(path, name)):
        yield from faults
    elif known.ids and name not in known.ids:
        problem = f"{user} names the unknown {kind} {name!r}{known.hint(name)}"
        yield path, f"{problem}; correct it, or add it to the {kind}s of the part or the shop file"


def _unique(places: Iterable[tuple[FieldPath, str]], what: str) -> Iterator[Finding]:
    seen: set[str] = set()
    for path, name in places:
        yield from _id(path, name)
        if name in seen:
            yield path, f"the id {name!r} already names {what}; give each its own"
        seen.add(name)


def _id(path: FieldPath, name: object) -> Iterator[Finding]:
    if not isinstance(name, str) or not name.strip():
        yield path, f"{name!r} will not do as an id; give text that is not blank"
    else:
        yield from _text(path, name)


def _texts(path: FieldPath, model: object, *names: str) -> Iterator[Finding]:
    for name in names:
        if (text := getattr(model, name)) is not None:
            yield from _text((*path, name), text)


def _text(path: FieldPath, text: object) -> Iterator[Finding]:
    if not isinstance(text, str):
        yield path, f"{text!r} is not text; put it in quotes"
    elif found := _UNWRITABLE.search(text):
        yield path, f"{text[:60]!r} holds the character U+{ord(found[0]):04X}; remove it"


def _stated_numbers(path: FieldPath, **fields: object) -> Iterator[Finding]:
    """Check each of these fields that is stated. The keywords are their names in a document."""
    for key, value in fields.items():
        if value is not None:
            yield from _number((*path, key), value)


def _number(
    path: FieldPath, value: object, least: float = 0, most: float = limits.NUMBER
) -> Iterator[Finding]:
    if value is None and "transfer" not in path[2:3]:
        return
    if isinstance(value, bool) or not isinstance(value, (float, int, Real)):
        yield path, f"{value!r} is not a number"
    elif value < least or not value <= most:
        yield path, f"{value!r:.30} is out of range; give a number from {least:g} to {most:g}"


def _pieces(path: FieldPath, value: object) -> Iterator[Finding]:
    if isinstance(value, bool) or not isinstance(value, int) or not 1 <= value <= limits.LOT_SIZE:
        cure = f"give a whole number from 1 to {limits.LOT_SIZE:,}"
        yield path, f"{value!r:.30} is no number of pieces; {cure}"
