"""Shop data that is kept once and laid under every part."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from ppplugin.model.network import (
    MACHINE_TIMES,
    UNITS_PER_HOUR,
    Changeover,
    Machine,
    Network,
    Rates,
    TimeUnit,
    Tool,
    freeze,
)
from ppplugin.model.source import Source

Resource = TypeVar("Resource", Machine, Tool)


@dataclass(frozen=True)
class Shop:
    """Machines, tools and changeovers. `time_unit` is the unit of all its times."""

    machines: Sequence[Machine] = ()
    tools: Sequence[Tool] = ()
    changeover: Changeover = field(default_factory=Changeover)
    time_unit: TimeUnit = "min"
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
    ours, theirs = UNITS_PER_HOUR[network.time_unit], UNITS_PER_HOUR[shop.time_unit]
    machines = _merge_resources(
        network.machines, [_in_unit(each, ours, theirs) for each in shop.machines]
    )
    known = {machine.id for machine in machines}
    changeover = Changeover(
        _merge_rates(network.changeover.time, shop.changeover.time, ours, theirs, known),
        _merge_rates(network.changeover.cost, shop.changeover.cost, 1, 1, known),
    )
    tools = _merge_resources(network.tools, shop.tools)
    if tools and not network.tools:
        listed = {tool.id for tool in tools}
        tools += [Tool(each) for each in tools_used(network) if each not in listed and each.strip()]
    return replace(network, machines=machines, tools=tools, changeover=changeover)


def machines_used(network: Network) -> list[str]:
    """The machines that the options name, in order of first use."""
    return list(dict.fromkeys(o.machine for each in network.operations for o in each.options))


def tools_used(network: Network) -> list[str]:
    """The tools that the options name, in order of first use."""
    options = (option for each in network.operations for option in each.options)
    return list(dict.fromkeys(tool for option in options for tool in option.tools))


def _in_unit(machine: Machine, ours: int, theirs: int) -> Machine:
    if ours == theirs:
        return machine
    times: dict[str, Any] = {name: getattr(machine, name) for name in MACHINE_TIMES}
    return replace(machine, **{name: t and t * ours / theirs for name, t in times.items()})


def _merge_resources(own: Sequence[Resource], shop: Sequence[Resource]) -> list[Resource]:
    unused: dict[str, Resource] = {resource.id: resource for resource in shop}
    merged: list[Resource] = []
    for resource in own:
        values = {each.name: getattr(resource, each.name) for each in fields(resource)}
        stated = {name: value for name, value in values.items() if value is not None}
        merged.append(replace(unused.pop(resource.id, resource), **stated))
    merged.extend(unused.values())
    return merged


def _merge_rates(own: Rates, shop: Rates, ours: int, theirs: int, known: set[str]) -> Rates:
    def scaled(value: float) -> float:
        return value if ours == theirs else value * ours / theirs

    def pick(stated: float | None, fallback: float | None) -> float | None:
        return scaled(fallback) if stated is None and fallback is not None else stated

    transfer: dict[str, dict[str, float]] = {}
    # A part's own flat rate covers every pair, so it wins over the shop's table too.
    if own.machine is None:
        for origin, row in shop.transfer.items():
            for destination, value in row.items():
                if not known or known >= {origin, destination}:
                    transfer.setdefault(origin, {})[destination] = scaled(value)
    for origin, row in own.transfer.items():
        transfer.setdefault(origin, {}).update(row)
    return Rates(
        pick(own.machine, shop.machine),
        pick(own.tool, shop.tool),
        pick(own.setup, shop.setup),
        transfer,
    )
