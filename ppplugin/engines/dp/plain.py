"""Dynamic programming over the open work and the last machine, tool and setup, in plain Python.

It needs no import and no compile, which is what makes the usual part fast. Values are found
backwards from the end, so the route can be read off forwards, taking at each tie the operation
and option that the input lists first.
"""

import math

from ppplugin.engines import tuning
from ppplugin.engines.dp.frontier import Frontier
from ppplugin.engines.incumbent import Incumbent, slack
from ppplugin.engines.problem import Mode, Problem

_Moves = dict[int, list[tuple[int, int]]]


def solve_small(problem: Problem, incumbent: Incumbent) -> bool:
    """Prove the optimum, unless that takes too many steps for plain Python, or too long."""
    frontier = Frontier(problem)
    moves = _explore(problem, frontier, incumbent)
    if moves is None:
        return False
    arrivals: dict[int, set[int]] = {work: set() for work in moves}
    for each in moves.values():
        for operation, left in each:
            arrivals[left].add(operation)
    # to_go[work, operation][k]: the best value of doing it in its k-th mode, and all the rest.
    to_go: dict[tuple[int, int], list[float]] = {}
    for work in sorted(moves):
        if incumbent.remaining <= 0:
            return False
        onward = _onward(problem, moves[work], to_go)
        rests = _Rests(problem, onward, frontier.may_end(work))
        for operation in arrivals[work]:
            to_go[work, operation] = [m.value + rests.after(m) for m in problem.modes[operation]]
    route = _read_route(problem, frontier, moves, to_go)
    incumbent.submit(route)
    incumbent.prove("exact")
    return True


def _explore(problem: Problem, frontier: Frontier, incumbent: Incumbent) -> _Moves | None:
    """Every set of open work that can arise. This is the cheap part, so it can refuse early."""
    moves: _Moves = {}
    stack = [frontier.start]
    steps, weight = 0, 1 + frontier.size // 1000
    while stack:
        work = stack.pop()
        if work in moves:
            continue
        moves[work] = []
        steps += 10 + len(problem.choices) // 4
        for operation, left in frontier.moves(work):
            moves[work].append((operation, left))
            stack.append(left)
            steps += 4 + len(problem.modes[operation])
            if (
                steps + weight * frontier.effort > tuning.MOST_PLAIN_STEPS
                or incumbent.remaining <= 0
            ):
                return None
        # So many unordered operations alone make this many sets.
        unordered = sum(left | 1 << operation == work for operation, left in moves[work])
        if unordered * 2**unordered > tuning.MOST_PLAIN_STEPS / 2:
            return None
    return moves


def _onward(
    problem: Problem, moves: list[tuple[int, int]], to_go: dict[tuple[int, int], list[float]]
) -> list[tuple[Mode, float]]:
    return [
        pair
        for operation, left in moves
        for pair in zip(problem.modes[operation], to_go[left, operation], strict=True)
    ]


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


def _read_route(
    problem: Problem, frontier: Frontier, moves: _Moves, to_go: dict[tuple[int, int], list[float]]
) -> list[Mode]:
    """Walk forwards, keeping every tied mode of a step until the whole order is known."""
    work = frontier.start
    ties: dict[Mode | None, list[Mode]] = {None: []}
    while not frontier.may_end(work):
        onward = _onward(problem, moves[work], to_go)
        tied: list[tuple[Mode, list[Mode]]] = []
        for last, route in ties.items():
            values = [v + problem.changeover(last, m) for m, v in onward]
            enough = min(values) + slack(min(values)) / 10
            tied += [(m, route) for (m, _), v in zip(onward, values, strict=True) if v <= enough]
        operation = min(mode.operation for mode, _ in tied)
        ties = {}
        for mode, route in tied:
            if mode.operation == operation and mode not in ties and len(ties) < 64:
                ties[mode] = [*route, mode]
        work = dict(moves[work])[operation]
    return next(iter(ties.values()))
