"""Shop data that is kept once and laid under every part."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from ppplugin.model.network import (
    MACHINE_TIMES,
    MANUAL,
    UNITS_PER_HOUR,
    Basis,
    Changeover,
    Machine,
    Network,
    Option,
    Rates,
    TimeUnit,
    Tool,
    freeze,
)
from ppplugin.model.part_codes import part_code
from ppplugin.model.source import Source

Resource = TypeVar("Resource", Machine, Tool)
Holder = TypeVar("Holder", Network, "Shop")


@dataclass(frozen=True)
class Shop:
    """Machines, tools and changeovers. `time_unit` is the unit of all its times.

    `for_parts` holds, by a part's code, the figures that machines have for that part alone.
    """

    machines: Sequence[Machine] = ()
    tools: Sequence[Tool] = ()
    changeover: Changeover = field(default_factory=Changeover)
    time_unit: TimeUnit = "min"
    for_parts: Mapping[str, Sequence[Machine]] = field(
        default_factory=dict, hash=False, kw_only=True
    )
    source: Source | None = field(default=None, compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        freeze(self, "machines", "tools")

    @property
    def label(self) -> str:
        """How messages name this shop."""
        return self.source.name if self.source else "the shop"


def with_shop(network: Network, shop: Shop) -> Network:
    """Fill in what the network leaves unstated, in the network's time unit.

    A shop's list of machines is taken to be complete, so a machine that neither lists stays a
    fault. Its list of tools is not: it often holds only those that have a price.
    """
    shop = _in_unit(_for_part(shop, network.part.id), network.time_unit)
    network = _with_shop_ids(network, shop)
    machines = merged_resources(network.machines, shop.machines)
    if shop.machines and MANUAL in machines_used(network):
        machines = merged_resources(machines, [Machine(MANUAL)])
    known = {machine.id for machine in machines}
    changeover = Changeover(
        _under_part(network.changeover.time, shop.changeover.time, known),
        _under_part(network.changeover.cost, shop.changeover.cost, known),
    )
    tools = merged_resources(network.tools, shop.tools)
    if tools and not network.tools:
        listed = {tool.id for tool in tools}
        tools += [Tool(each) for each in tools_used(network) if each not in listed and each.strip()]
    return replace(network, machines=machines, tools=tools, changeover=changeover)


def joined_shops(earlier: Shop, later: Shop) -> Shop:
    """Return two shop files as one. Where both state a value, the later one wins."""
    later = _in_unit(later, earlier.time_unit)
    old, new = earlier.changeover, later.changeover
    return replace(
        earlier,
        machines=merged_resources(later.machines, earlier.machines),
        tools=merged_resources(later.tools, earlier.tools),
        changeover=Changeover(_merge_rates(new.time, old.time), _merge_rates(new.cost, old.cost)),
        for_parts={**earlier.for_parts, **later.for_parts},
    )


def group_members(machines: Iterable[Machine]) -> dict[str, list[str]]:
    """Return the ids of the machines in each group."""
    members: dict[str, list[str]] = {}
    for machine in machines:
        for group in machine.groups or ():
            members.setdefault(group, []).append(machine.id)
    return members


def machine_aliases(machines: Sequence[Machine]) -> dict[str, str]:
    """Return the id for each name or code that only one machine has, and that is no id or group."""
    owners: dict[str, set[str]] = {}
    for machine in machines:
        for alias in filter(None, (machine.name, *(machine.codes or ()))):
            owners.setdefault(alias, set()).add(machine.id)
    taken = {*(machine.id for machine in machines), *group_members(machines)}
    return {
        alias: min(ids) for alias, ids in owners.items() if len(ids) == 1 and alias not in taken
    }


def with_machine_ids(holder: Holder, ids: Mapping[str, str]) -> Holder:
    """Return a shop or a network whose lists of machines and transfers use these ids."""

    def new(name: str) -> str:
        return ids.get(name, name)

    def rates(old: Rates) -> Rates:
        rows = old.transfer.items()
        return replace(old, transfer={new(a): {new(b): v for b, v in r.items()} for a, r in rows})

    machines = [
        replace(m, id=new(m.id), alternatives=m.alternatives and list(map(new, m.alternatives)))
        for m in holder.machines
    ]
    changeover = Changeover(rates(holder.changeover.time), rates(holder.changeover.cost))
    return replace(holder, machines=machines, changeover=changeover)


def machines_used(network: Network) -> list[str]:
    """List the machines that the options name, in order of first use."""
    return list(dict.fromkeys(o.machine for each in network.operations for o in each.options))


def tools_used(network: Network) -> list[str]:
    """List the tools that the options name, in order of first use."""
    options = (option for each in network.operations for option in each.options)
    return list(dict.fromkeys(tool for option in options for tool in option.tools))


def _with_shop_ids(network: Network, shop: Shop) -> Network:
    """Return the network with the shop's id wherever it calls a machine by its name or code."""
    own = {machine.id for machine in network.machines}
    # A part that lists both the id and the name means two machines.
    ids = {a: id for a, id in machine_aliases(shop.machines).items() if not {a, id} <= own}
    if not ids.keys() & {*own, *machines_used(network)}:
        return network

    def option(old: Option) -> Option:
        if old.machine not in ids:
            return old
        name = ids[old.machine]
        return replace(old, machine=name, basis=Basis(old.as_stated, Machine(name)))

    operations = [replace(e, options=list(map(option, e.options))) for e in network.operations]
    source = network.source
    if source:
        route = tuple(replace(s, machine=ids.get(s.machine, s.machine)) for s in source.route)
        source = replace(source, route=route)
    return replace(with_machine_ids(network, ids), operations=operations, source=source)


def _for_part(shop: Shop, part: str) -> Shop:
    """Return the shop with the figures that its machines have for this part."""
    if not shop.for_parts:
        return shop
    own = shop.for_parts.get(part_code(part), ())
    return replace(shop, machines=merged_resources(own, shop.machines), for_parts={})


def _in_unit(shop: Shop, unit: TimeUnit) -> Shop:
    """Return the shop with all its times in another unit."""
    if shop.time_unit == unit:
        return shop

    def scaled(time: Any) -> Any:
        return time and time * UNITS_PER_HOUR[unit] / UNITS_PER_HOUR[shop.time_unit]

    def machine(old: Machine) -> Machine:
        names = (*MACHINE_TIMES, "step_setup_time")
        return replace(old, **{name: scaled(getattr(old, name)) for name in names})

    old = shop.changeover.time
    transfer = {a: {b: scaled(time) for b, time in row.items()} for a, row in old.transfer.items()}
    rates = Rates(scaled(old.machine), scaled(old.tool), scaled(old.setup), transfer)
    return replace(
        shop,
        machines=list(map(machine, shop.machines)),
        changeover=replace(shop.changeover, time=rates),
        time_unit=unit,
        for_parts={part: list(map(machine, own)) for part, own in shop.for_parts.items()},
    )


def merged_resources(own: Sequence[Resource], shop: Sequence[Resource]) -> list[Resource]:
    """Return the machines or tools of both lists. What the own list states of one wins."""
    unused: dict[str, Resource] = {resource.id: resource for resource in shop}
    merged: list[Resource] = []
    for resource in own:
        values = {each.name: getattr(resource, each.name) for each in fields(resource)}
        stated = {name: value for name, value in values.items() if value is not None}
        merged.append(replace(unused.pop(resource.id, resource), **stated))
    merged.extend(unused.values())
    return merged


def _under_part(own: Rates, shop: Rates, known: set[str]) -> Rates:
    """Fill in a part's rates from the shop's, without the transfers of unknown machines."""
    transfer: dict[str, dict[str, float]] = {}
    # A part's own flat rate covers every pair, so it wins over the shop's table too.
    if own.machine is None:
        for origin, row in shop.transfer.items():
            for destination, value in row.items():
                if not known or known >= {origin, destination}:
                    transfer.setdefault(origin, {})[destination] = value
    return _merge_rates(own, replace(shop, transfer=transfer))


def _merge_rates(own: Rates, other: Rates) -> Rates:
    transfer = {origin: dict(row) for origin, row in other.transfer.items()}
    for origin, row in own.transfer.items():
        transfer.setdefault(origin, {}).update(row)
    return Rates(
        other.machine if own.machine is None else own.machine,
        other.tool if own.tool is None else own.tool,
        other.setup if own.setup is None else own.setup,
        transfer,
    )
