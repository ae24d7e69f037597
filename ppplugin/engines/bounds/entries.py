"""A first bound, in plain Python: every step is entered from a different one, or from the start."""

import math

from ppplugin.engines import tuning
from ppplugin.engines.problem import ROOT, Problem
from ppplugin.model.graph import bits


def entry_bound(problem: Problem) -> float:
    """Bound a route by its cheapest work, plus the moves into the operations that every route has.

    Each pays its second cheapest way in. It can pay less only by coming from its cheapest
    predecessor, and as that has one successor, only the largest such saving is given back.
    """
    machines = [{mode.machine for mode in modes} for modes in problem.modes]
    total = problem.least_in_link[ROOT]
    if sum(map(len, machines)) ** 2 > tuning.MOST_ENTRY_PAIRS:
        return total
    savings: dict[int, float] = {}
    for j in problem.links[ROOT].operations:
        ways = [
            (_least_move(problem, machines[i], machines[j]), i)
            for i in bits(problem.may_precede[j])
        ]
        if not problem.before[j] & problem.certain:
            ways.append((min(problem.first_step[each] for each in machines[j]), -1))
        (least, origin), (second, _) = sorted(ways * (1 if ways[1:] else 2))[:2]
        total += second
        savings[origin] = max(savings.get(origin, 0.0), second - least)
    return total - math.fsum(savings.values()) - 1e-13 * total


def _least_move(problem: Problem, origins: set[int], targets: set[int]) -> float:
    if not origins.isdisjoint(targets):
        return 0.0
    return min(problem.transfer[a][b] + problem.arrival[b] for a in origins for b in targets)
