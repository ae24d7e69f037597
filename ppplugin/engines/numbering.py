"""From a network to its `Problem`."""

import math
from graphlib import TopologicalSorter

from ppplugin.engines.clampings import common_clampings, firm_units
from ppplugin.engines.problem import ROOT, Choice, Link, Mode, Problem, nearest_among
from ppplugin.model import graph
from ppplugin.model.graph import predecessor_masks
from ppplugin.model.network import Network
from ppplugin.model.restrict import Allowed
from ppplugin.model.value import Valuation


def compile_problem(network: Network, allowed: Allowed) -> Problem:
    """Number what the restrictions leave of a well-formed network, less what groups rule out."""
    problem = _numbered(network, allowed, {})
    clampings: dict[str, set[tuple[str, str | None]]] = {}
    for unit in firm_units(problem) if problem.groups else ():
        if common := common_clampings(problem, unit):
            named = {(problem.machines[a], problem.setups[b]) for a, b in common}
            clampings |= {problem.operations[each]: named for each in graph.bits(unit)}
    return _numbered(network, allowed, clampings) if clampings else problem


def _numbered(
    network: Network, allowed: Allowed, clampings: dict[str, set[tuple[str, str | None]]]
) -> Problem:
    kept = [i for i, each in enumerate(network.operations) if each.id in allowed.root.controls]
    names = [network.operations[index].id for index in kept]
    machines: dict[str, int] = {}
    tools: dict[str | None, int] = {}
    setups: dict[str | None, int] = {}
    valuation = Valuation(network)
    modes = []
    for operation, name in enumerate(names):
        values: dict[tuple[int, int, int], float] = {}
        for option in allowed.options[name]:
            for tool, setup in option.ways():
                if name in clampings and (option.machine, setup) not in clampings[name]:
                    continue
                key = (
                    machines.setdefault(option.machine, len(machines)),
                    tools.setdefault(tool, len(tools)),
                    setups.setdefault(setup, len(setups)),
                )
                values[key] = min(valuation.value(option, tool), values.get(key, math.inf))
        modes.append([Mode(operation, *key, value) for key, value in values.items()])
    number = {name: index for index, name in enumerate(names)}
    links, choices = _number_links(allowed.root, number)
    groups = (sum(1 << number[e] for e in set(g) if e in number) for g in network.same_setup)
    rates = [valuation.change_rates(machine) for machine in machines]
    at_start = [valuation.change_rates(machine, first_step=True) for machine in machines]
    return Problem(
        operations=names,
        machines=list(machines),
        tools=list(tools),
        setups=list(setups),
        modes=modes,
        before=_chained(_keep_bits(predecessor_masks(network), kept), links[ROOT].operations),
        links=links,
        choices=choices,
        transfer=[[valuation.move(a, b) for b in machines] for a in machines],
        tool_change=[each.tool for each in rates],
        setup_change=[each.setup for each in rates],
        first_step=[each.tool + each.setup for each in at_start],
        lot_size=network.lot_size,
        groups=[each for each in dict.fromkeys(groups) if each.bit_count() > 1],
    )


def _number_links(root: graph.Link, index: dict[str, int]) -> tuple[list[Link], list[Choice]]:
    links = [Link("", -1, [], [])]
    choices: list[Choice] = []

    def fill(number: int, link: graph.Link) -> None:
        links[number].operations.extend(index[name] for name in link.operations)
        for name, alternatives in link.choices.items():
            if len(alternatives) == 1 or not any(each.controls for each in alternatives):
                fill(number, alternatives[0])
                continue
            choice, first = len(choices), len(links)
            links[number].choices.append(choice)
            choices.append(Choice(name, number, list(range(first, first + len(alternatives)))))
            links.extend(Link(each.head, choice, [], []) for each in alternatives)
            for offset, each in enumerate(alternatives):
                fill(first + offset, each)

    fill(ROOT, root)
    return links, choices


def _keep_bits(masks: list[int], kept: list[int]) -> list[int]:
    """The kept rows and columns of a bit matrix."""
    size = len(masks)
    if len(kept) == size:
        return masks
    runs: list[list[int]] = []
    for new, old in enumerate(kept):
        if runs and runs[-1][0] + runs[-1][2] == old:
            runs[-1][2] += 1
        else:
            runs.append([old, new, 1])
    return [
        sum((masks[row] >> old & (1 << length) - 1) << new for old, new, length in runs)
        for row in kept
    ]


def _chained(before: list[int], certain: list[int]) -> list[int]:
    """Add what follows from going through an operation that is on every route."""
    nearest = nearest_among(before, sum(1 << each for each in certain))
    closed = list(before)
    for operation in TopologicalSorter(dict(enumerate(nearest))).static_order():
        for earlier in nearest[operation]:
            closed[operation] |= closed[earlier]
    return closed
