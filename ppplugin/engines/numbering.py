"""From a network to its `Problem`."""

import math
from collections.abc import Iterable, Sequence
from graphlib import TopologicalSorter
from typing import TypeAlias

from ppplugin.engines.clampings import common_clampings, firm_units
from ppplugin.engines.problem import ROOT, Choice, Mode, NumberedLink, Problem, nearest_among
from ppplugin.model import graph
from ppplugin.model.graph import predecessor_masks
from ppplugin.model.network import Network, Option
from ppplugin.model.restrict import Allowed
from ppplugin.model.value import Valuation

# For an operation's id, the only pairs of machine and setup that its group can use.
_Clampings: TypeAlias = dict[str, set[tuple[str, str | None]]]


def compile_problem(network: Network, allowed: Allowed) -> Problem:
    """Number what the restrictions leave of a well-formed network, less what groups rule out."""
    problem = _numbered(network, allowed, {})
    if problem.groups and (clampings := _forced_clampings(problem)):
        return _numbered(network, allowed, clampings)
    return problem


def _forced_clampings(problem: Problem) -> _Clampings:
    """Find the operations that share a clamping on every route, and the clampings that suit."""
    clampings: _Clampings = {}
    for unit in firm_units(problem):
        if common := common_clampings(problem, unit):
            named = {(problem.machines[a], problem.setups[b]) for a, b in common}
            clampings |= {problem.operations[each]: named for each in graph.bits(unit)}
    return clampings


class _Resources:
    """Numbers the machines, tools and setups in the order in which the options name them."""

    def __init__(self, valuation: Valuation, clampings: _Clampings) -> None:
        self._valuation, self._clampings = valuation, clampings
        self.machines: dict[str, int] = {}
        self.tools: dict[str | None, int] = {}
        self.setups: dict[str | None, int] = {}

    def modes(self, operation: int, name: str, options: Sequence[Option]) -> list[Mode]:
        """List an operation's modes. Of two with the same resources, the lower value counts."""
        values: dict[tuple[int, int, int], float] = {}
        clampings = self._clampings.get(name)
        for option in options:
            for tool, setup in option.ways():
                if clampings and (option.machine, setup) not in clampings:
                    continue
                key = (
                    self.machines.setdefault(option.machine, len(self.machines)),
                    self.tools.setdefault(tool, len(self.tools)),
                    self.setups.setdefault(setup, len(self.setups)),
                )
                values[key] = min(self._valuation.value(option, tool), values.get(key, math.inf))
        return [Mode(operation, *key, value) for key, value in values.items()]


def _numbered(network: Network, allowed: Allowed, clampings: _Clampings) -> Problem:
    kept = [i for i, each in enumerate(network.operations) if each.id in allowed.root.controls]
    number = {network.operations[old].id: new for new, old in enumerate(kept)}
    valuation = Valuation(network)
    resources = _Resources(valuation, clampings)
    modes = [resources.modes(index, name, allowed.options[name]) for name, index in number.items()]
    machines = list(resources.machines)
    links, choices = _number_links(allowed.root, number)
    before = _keep_bits(predecessor_masks(network), kept)
    rates = [valuation.change_rates(machine) for machine in machines]
    at_start = [valuation.change_rates(machine, first_step=True) for machine in machines]
    return Problem(
        operations=list(number),
        machines=machines,
        tools=list(resources.tools),
        setups=list(resources.setups),
        modes=modes,
        # Arcs bind along whole paths already, and order rules only as they are written.
        before=_chained(before, links[ROOT].operations) if network.order_rules else before,
        links=links,
        choices=choices,
        transfer=[[valuation.move(a, b) for b in machines] for a in machines],
        tool_change=[each.tool for each in rates],
        setup_change=[each.setup for each in rates],
        first_step=[each.tool + each.setup for each in at_start],
        lot_size=network.lot_size,
        groups=_number_groups(network.same_setup, number),
    )


def _number_groups(groups: Iterable[Iterable[str]], number: dict[str, int]) -> list[int]:
    """Return each different group that still has several operations, as a set of bits."""
    masks = (sum(1 << number[name] for name in number.keys() & group) for group in groups)
    return [each for each in dict.fromkeys(masks) if each.bit_count() > 1]


def _number_links(
    root: graph.Link, index: dict[str, int]
) -> tuple[list[NumberedLink], list[Choice]]:
    links = [NumberedLink("", -1, [], [])]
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
            links.extend(NumberedLink(each.head, choice, [], []) for each in alternatives)
            for offset, each in enumerate(alternatives):
                fill(first + offset, each)

    fill(ROOT, root)
    return links, choices


def _keep_bits(masks: list[int], kept: list[int]) -> list[int]:
    """Return a bit matrix with only the `kept` rows and columns."""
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
