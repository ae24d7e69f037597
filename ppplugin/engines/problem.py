"""The integer-indexed form of a network, which every engine works on."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from ppplugin.model.graph import bits
from ppplugin.model.routing import Assignment

ROOT = 0
"""The link that stands for the whole network, and is always taken."""


class Mode(NamedTuple):
    """One way to do an operation, with its value."""

    operation: int
    machine: int
    tool: int
    setup: int
    value: float

    @property
    def clamping(self) -> tuple[int, int]:
        """The machine and setup."""
        return self.machine, self.setup


Route: TypeAlias = Sequence[Mode]


class NumberedLink(NamedTuple):
    """A link: the choice that it belongs to, its own operations, and the choices inside it."""

    name: str
    choice: int
    operations: list[int]
    choices: list[int]


class Choice(NamedTuple):
    """An OR node with two links or more, and the link that it lies in."""

    name: str
    parent: int
    links: list[int]


@dataclass(frozen=True)
class Problem:
    """Operations are numbered in the input's order, links and choices outer ones first.

    `before[j]` has a bit for each operation that precedes j whenever both are on the route. Values
    are totals for the lot, which keeps whole numbers whole. `tool_change`, `setup_change` and
    `first_step` are by machine; the last is the changeover of a route that starts there. Each of
    `groups` has a bit for each operation that must share one clamping.
    """

    operations: list[str]
    machines: list[str]
    tools: list[str | None]
    setups: list[str | None]
    modes: list[list[Mode]]
    before: list[int]
    links: list[NumberedLink]
    choices: list[Choice]
    transfer: list[list[float]]
    tool_change: list[float]
    setup_change: list[float]
    first_step: list[float]
    lot_size: int = 1
    groups: Sequence[int] = ()

    @cached_property
    def mates(self) -> list[int]:
        """For each operation, a bit for each one that is in a group with it, itself included."""
        masks = [0] * len(self.operations)
        for group in self.groups:
            for operation in bits(group):
                masks[operation] |= group
        return masks

    @cached_property
    def arrival(self) -> list[float]:
        """For each machine, the tool and setup change that go with a move to it."""
        return [a + b for a, b in zip(self.tool_change, self.setup_change, strict=True)]

    @cached_property
    def waived(self) -> list[float]:
        """For each machine, the part of `arrival` that a route does not pay if it starts there."""
        return [a - b for a, b in zip(self.arrival, self.first_step, strict=True)]

    @cached_property
    def link_of(self) -> list[int]:
        """The innermost link of each operation."""
        found = [ROOT] * len(self.operations)
        for index, link in enumerate(self.links):
            for operation in link.operations:
                found[operation] = index
        return found

    @cached_property
    def controlled(self) -> list[int]:
        """For each link, a bit for each operation in it at any depth."""
        masks = [sum(1 << each for each in link.operations) for link in self.links]
        for index in range(len(self.links) - 1, ROOT, -1):
            masks[self.choices[self.links[index].choice].parent] |= masks[index]
        return masks

    @cached_property
    def rivals(self) -> list[int]:
        """For each operation, a bit for each one that is never on a route with it."""
        masks = [0] * len(self.links)
        for choice in self.choices:
            every = sum(self.controlled[link] for link in choice.links)
            for link in choice.links:
                masks[link] = masks[choice.parent] | every ^ self.controlled[link]
        return [masks[link] for link in self.link_of]

    @cached_property
    def granularity(self) -> float:
        """A number of which every route's value is a multiple, or 0 if there is no handy one."""
        values = {mode.value for modes in self.modes for mode in modes}
        values.update(self.tool_change, self.setup_change, self.first_step, *self.transfer)
        scale = 360_000
        scaled = [value * scale for value in values]
        if any(abs(each - round(each)) > 1e-14 * each for each in scaled):
            return 0.0
        return math.gcd(*map(round, scaled)) / scale

    @cached_property
    def certain(self) -> int:
        """A bit for each operation that is on every route."""
        return sum(1 << each for each in self.links[ROOT].operations)

    @cached_property
    def direct(self) -> list[int]:
        """`before`, without those that have an operation of every route in between."""
        masks = list(self.before)
        for operation, nearest in enumerate(nearest_among(self.before, self.certain)):
            for each in nearest:
                masks[operation] &= ~self.before[each]
        return masks

    @cached_property
    def order(self) -> list[int]:
        """All operations in a legal order, as close to the input's as it allows."""
        return self.ordered(range(len(self.operations)))

    @cached_property
    def after(self) -> list[int]:
        """`before`, the other way round."""
        size = len(self.operations)
        table = "".join(f"{mask:0{size}b}" for mask in reversed(self.before))
        return [int(table[size - 1 - column :: size], 2) for column in range(size)]

    @cached_property
    def may_precede(self) -> list[int]:
        """For each operation, a bit for each one that can come right before it."""
        every = (1 << len(self.operations)) - 1
        return [
            every & ~(self.after[j] | self.before[j] ^ self.direct[j] | self.rivals[j] | 1 << j)
            for j in range(len(self.operations))
        ]

    @cached_property
    def on_machine(self) -> list[int]:
        """For each machine, a bit for each operation that it can do."""
        masks = [0] * len(self.machines)
        for operation, modes in enumerate(self.modes):
            for machine in {mode.machine for mode in modes}:
                masks[machine] |= 1 << operation
        return masks

    @cached_property
    def only_on_machine(self) -> list[int]:
        """For each machine, a bit for each operation that no other can do."""
        seen = shared = 0
        for mask in self.on_machine:
            shared |= seen & mask
            seen |= mask
        return [mask & ~shared for mask in self.on_machine]

    def ordered(self, wished: Sequence[int]) -> list[int]:
        """Put a route's operations into the legal order that is closest to the wished one."""
        left = sum(1 << each for each in wished)
        untried = list(range(len(wished)))
        waiting: dict[int, list[int]] = {}
        order = []
        tries = [0] * len(wished)
        while untried:
            place = heappop(untried)
            tries[place] += 1
            if blockers := self.before[wished[place]] & left:
                waiting.setdefault(_an_end(blockers, tries[place]), []).append(place)
            else:
                order.append(wished[place])
                left ^= 1 << wished[place]
                for other in waiting.pop(wished[place], ()):
                    heappush(untried, other)
        return order

    @cached_property
    def least(self) -> list[float]:
        """The value of each operation's cheapest mode."""
        return [min(mode.value for mode in modes) for modes in self.modes]

    @cached_property
    def least_in_link(self) -> list[float]:
        """For each link, the least that its steps are worth without any changeover."""
        return self._least_sums(self.least)

    @cached_property
    def fewest_steps(self) -> list[float]:
        """For each link, the fewest operations that it can be done with."""
        return self._least_sums([1.0] * len(self.operations))

    def _least_sums(self, weights: Sequence[float]) -> list[float]:
        sums = [math.fsum(weights[each] for each in link.operations) for link in self.links]
        for choice in reversed(self.choices):
            sums[choice.parent] += min(sums[link] for link in choice.links)
        return sums

    def links_taken(self, weight: Callable[[int], float]) -> list[int]:
        """List the root, and the link of least weight at each choice that is reached."""
        taken = [ROOT]
        for link in taken:
            taken += [min(self.choices[c].links, key=weight) for c in self.links[link].choices]
        return taken

    def selection(self, weight: Callable[[int], float]) -> list[int]:
        """List the operations of the links that `links_taken` gives, in the input's order."""
        return sorted(j for link in self.links_taken(weight) for j in self.links[link].operations)

    def least_in_choice(self, choice: int) -> float:
        """Return `least_in_link` for the cheapest link of a choice."""
        return min(self.least_in_link[link] for link in self.choices[choice].links)

    def chain(self, link: int) -> Iterator[int]:
        """Yield the link and each link around it, inner ones first, without the root."""
        while link != ROOT:
            yield link
            link = self.choices[self.links[link].choice].parent

    def changeover(self, last: Mode | None, following: Mode) -> float:
        """Return the value of going from one step to the next. `last` is None at the start."""
        machine = following.machine
        if last is None:
            return self.first_step[machine]
        tool, setup = self.tool_change[machine], self.setup_change[machine]
        if last.machine != machine:
            return self.transfer[last.machine][machine] + tool + setup
        return tool * (last.tool != following.tool) + setup * (last.setup != following.setup)

    def value(self, route: Route) -> float:
        """Add up the steps and changeovers of a whole route."""
        changes = map(self.changeover, [None, *route], route)
        return math.fsum([*(mode.value for mode in route), *changes])

    def route(self, steps: Sequence[Assignment]) -> Route | None:
        """Number a legal route for this problem. Returns None if it may break a restriction."""
        if self.choices or len(steps) != len(self.operations):
            return None
        route = self.modes_of(steps)
        return route if len(route) == len(steps) else None

    def modes_of(self, steps: Sequence[Assignment]) -> Route:
        """Return the mode of each step, and leave out the steps that the restrictions rule out."""
        modes = [mode for each in self.modes for mode in each]
        known = dict(zip(self.assignments(modes), modes, strict=True))
        keys = (Assignment(s.operation, s.machine, s.tool, s.setup) for s in steps)
        return [known[key] for key in keys if key in known]

    def assignments(self, route: Route) -> list[Assignment]:
        """Translate a route into the network's own ids."""
        return [
            Assignment(
                self.operations[mode.operation],
                self.machines[mode.machine],
                self.tools[mode.tool],
                self.setups[mode.setup],
            )
            for mode in route
        ]


def nearest_among(before: list[int], among: int) -> list[list[int]]:
    """List for each operation its predecessors in `among` that no other one of them follows."""
    found = []
    for mask in before:
        left, covered = mask & among, 0
        nearest: list[int] = []
        while left:
            nearest.append(_an_end(left, len(nearest)))
            covered |= before[nearest[-1]]
            left &= ~(covered | 1 << nearest[-1])
        found.append([each for each in nearest if not covered >> each & 1])
    return found


def _an_end(mask: int, turn: int) -> int:
    """Return the highest set bit on even turns, and the lowest on odd ones.

    Taking both in turn is quick whichever way round the input lists a chain of operations.
    """
    return (mask & -mask if turn % 2 else mask).bit_length() - 1
