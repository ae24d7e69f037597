"""Dynamic programming over the open work and the last machine, tool and setup, in plain Python.

It needs no import and no compile, which is what makes the usual part fast. Values are found
backwards from the end, so the route can be read off forwards, taking at each tie the operation
and option that the input lists first.

A state is the open work and, shifted above it, the open operations that groups *hold* in the
present clamping. While any are held, the next step keeps the clamping, or they are all ruled out.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import TypeAlias

from ppplugin.engines import tuning
from ppplugin.engines.dp.frontier import Frontier
from ppplugin.engines.incumbent import slack
from ppplugin.engines.problem import Mode, Problem

ProgrammeFor: TypeAlias = Callable[[Problem], "Programme"]


class Programme:
    """The states of one problem, and their values. Work that a deadline stops can be resumed."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._frontier = Frontier(problem)
        self._work = (1 << self._frontier.size) - 1
        self._moves: dict[int, list[tuple[int, int]]] = {}
        self._released: dict[int, int] = {}
        """For a state with held operations, the state without them, if they can be ruled out."""
        self._to_go: dict[tuple[int, int], list[float]] = {}
        """By the state after an operation: the best value of each of its modes and all the rest."""
        self.start = self._frontier.start
        self._unexplored = [self.start]
        self._steps = self._evaluated = 0
        self.is_too_large = False

    def explore(self, until: float) -> bool:
        """List every state that can arise. This is the cheap part, so it can refuse early."""
        problem, frontier, stack = self._problem, self._frontier, self._unexplored
        machines = [len({mode.machine for mode in modes}) for modes in problem.modes]
        while stack and not self.is_too_large and time.monotonic() < until:
            state = stack.pop()
            if state in self._moves:
                continue
            work, held = state & self._work, state >> frontier.size
            moves = self._moves[state] = []
            self._steps += 10 + len(problem.choices) // 4
            if held and (released := frontier.without(work, held)) is not None:
                stack.append(self._released.setdefault(state, released))
            unordered = reached = 0
            for operation, left in frontier.moves(work):
                stack.append(left | ((held | problem.mates[operation]) & left) << frontier.size)
                moves.append((operation, stack[-1]))
                unordered += left | 1 << operation == work
                self._steps += 4 + len(problem.modes[operation])
                reached += machines[operation]
                effort = self._steps + (1 + frontier.size // 1000) * frontier.effort
                # So many unordered operations alone make this many sets.
                if max(effort, unordered * 2 ** (unordered + 1)) > tuning.MOST_PLAIN_STEPS:
                    self.is_too_large = True
                    break
            self._steps += min(reached, len(problem.machines)) ** 2 // 8
        return not stack and not self.is_too_large

    def evaluate(self, until: float) -> bool:
        """Find the values, from the end backwards."""
        problem = self._problem
        arrivals: dict[int, set[int]] = {state: set() for state in self._moves}
        for each in self._moves.values():
            for operation, left in each:
                arrivals[left].add(operation)
        for state in sorted(self._moves, key=self._work.__and__)[self._evaluated :]:
            if time.monotonic() >= until:
                return False
            self._evaluated += 1
            rests = self._rests(state)
            after = rests.after if state <= self._work else self._while_held(state, rests)
            for operation in arrivals[state]:
                self._to_go[state, operation] = [
                    mode.value + after(mode) for mode in problem.modes[operation]
                ]
        return True

    def may_end(self, state: int) -> bool:
        """Return whether a route that has come to this state is whole."""
        return self._frontier.may_end(state & self._work)

    def _rests(self, state: int) -> "_Rests":
        return _Rests(self._problem, self._onward(state), self.may_end(state))

    def _while_held(self, state: int, rests: "_Rests") -> Callable[[Mode], float]:
        if state not in self._released:
            return rests.in_clamping
        released = self._rests(self._released[state])
        return lambda last: min(rests.in_clamping(last), released.after(last))

    def _onward(self, state: int) -> list[tuple[Mode, float]]:
        return [
            pair
            for operation, left in self._moves[state]
            for pair in zip(
                self._problem.modes[operation], self._to_go[left, operation], strict=True
            )
        ]

    def next_steps(self, state: int, last: Mode | None) -> Iterator[tuple[float, Mode, int]]:
        """Yield each possible next step: the best value from there, its mode and its state."""
        following = dict(self._moves[state])
        for mode, value in self._onward(state):
            if last is None or state <= self._work or mode.clamping == last.clamping:
                yield value + self._problem.changeover(last, mode), mode, following[mode.operation]
        if state in self._released:
            yield from self.next_steps(self._released[state], last)

    def best_route(self) -> list[Mode] | None:
        """Walk forwards, keeping every tied mode of a step until the whole order is known."""
        ties: dict[tuple[Mode | None, int], list[Mode]] = {(None, self.start): []}
        while True:
            tied: list[tuple[Mode, int, list[Mode]]] = []
            for (last, state), route in ties.items():
                if self.may_end(state):
                    return route
                steps = list(self.next_steps(state, last))
                least = min((value for value, _, _ in steps), default=math.inf)
                if least == math.inf:
                    return None
                tied += [(m, s, route) for v, m, s in steps if v <= least + slack(least) / 10]
            operation = min(mode.operation for mode, _, _ in tied)
            ties = {}
            for mode, state, route in tied:
                if mode.operation == operation and len(ties) < 64:
                    ties.setdefault((mode, state), [*route, mode])


class _Rests:
    """The best way on from one set of open work, for any last step, without trying all pairs."""

    def __init__(self, problem: Problem, onward: list[tuple[Mode, float]], may_end: bool) -> None:
        self._problem = problem
        self._may_end = may_end
        self._same: dict[tuple[int, int, int], float] = {}
        self._same_tool: dict[tuple[int, int], float] = {}
        self._same_setup: dict[tuple[int, int], float] = {}
        self._machine: dict[int, float] = {}
        self._anywhere: dict[int, float] = {}
        for (_, machine, tool, setup, _), value in sorted(onward, key=lambda pair: -pair[1]):
            self._same[machine, tool, setup] = value
            self._same_tool[machine, tool] = value
            self._same_setup[machine, setup] = value
            self._machine[machine] = value

    def in_clamping(self, last: Mode) -> float:
        if self._may_end:
            return 0.0
        _, machine, tool, setup, _ = last
        return min(
            self._same.get((machine, tool, setup), math.inf),
            self._same_setup.get((machine, setup), math.inf) + self._problem.tool_change[machine],
        )

    def after(self, last: Mode) -> float:
        if self._may_end:
            return 0.0
        problem = self._problem
        _, machine, tool, setup, _ = last
        if machine not in self._anywhere:
            row, arrival = problem.transfer[machine], problem.arrival
            self._anywhere[machine] = min(
                [row[to] + value + arrival[to] for to, value in self._machine.items()],
                default=math.inf,
            )
        return min(
            self._anywhere[machine],
            self._same.get((machine, tool, setup), math.inf),
            self._same_tool.get((machine, tool), math.inf) + problem.setup_change[machine],
            self._same_setup.get((machine, setup), math.inf) + problem.tool_change[machine],
        )
