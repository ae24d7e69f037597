"""How large a network is, and how much choice it leaves."""

import math
from dataclasses import dataclass

from ppplugin.model.graph import Link, link_tree
from ppplugin.model.network import Network


@dataclass(frozen=True)
class Statistics:
    """`selections` counts the ways to choose links. `sole_machines` lists what only each can do."""

    always: int
    links: int
    depth: int
    selections: int
    ways: int
    tools: int
    machines: dict[str, int]
    sole_machines: dict[str, list[str]]


def statistics_of(network: Network) -> Statistics:
    """Count a well-formed network. `machines` gives the number of operations that each can do."""
    root = link_tree(network)
    machines, sole = _by_machine(network)
    options = [option for operation in network.operations for option in operation.options]
    return Statistics(
        always=len(root.operations),
        links=sum(1 for _ in root.walk()) - 1,
        depth=_depth(root),
        selections=_selections(root),
        ways=sum(1 for option in options for _ in option.ways()),
        tools=len({tool for option in options for tool in option.tools}),
        machines=machines,
        sole_machines=sole,
    )


def _by_machine(network: Network) -> tuple[dict[str, int], dict[str, list[str]]]:
    """Count the operations that each machine can do, and list those that only it can."""
    machines = dict.fromkeys((machine.id for machine in network.machines), 0)
    sole: dict[str, list[str]] = {}
    for operation in network.operations:
        able = list(dict.fromkeys(option.machine for option in operation.options))
        for machine in able:
            machines[machine] = machines.get(machine, 0) + 1
        if len(able) == 1:
            sole.setdefault(able[0], []).append(operation.id)
    return machines, sole


def _depth(link: Link) -> int:
    return max((1 + _depth(each) for links in link.choices.values() for each in links), default=0)


def _selections(link: Link) -> int:
    return math.prod(sum(map(_selections, links)) for links in link.choices.values())
