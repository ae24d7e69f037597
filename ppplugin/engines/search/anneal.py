"""Ruin and recreate, with annealing."""

import math
from typing import NamedTuple

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.compiled.jit import entry, inline
from ppplugin.engines.compiled.tables import Ints, Links, Tables
from ppplugin.engines.search.groups import find_held
from ppplugin.engines.search.local_search import choose_modes, exchange_stretches
from ppplugin.engines.search.recreate import recreate
from ppplugin.engines.search.ruin import ruin
from ppplugin.engines.search.solution import (
    LENGTH,
    PENDING,
    WORK,
    Solution,
    below,
    copy_route,
    route_value,
    uniform,
)


class Cooling(NamedTuple):
    """How one stretch of annealing goes.

    A solution that is more than `margin` past acceptance is given up before local search.
    `kinds` are the ways to ruin, each as often as it is listed.
    """

    hot: float
    cold: float
    margin: float
    kinds: Ints


@entry
def anneal(
    tables: Tables,
    links: Links,
    solution: Solution,
    current: Ints,
    length: int,
    best: Ints,
    cooling: Cooling,
    budget: int,
) -> tuple[int, float, int, int]:
    """Walk on from `current`, and keep the best route met in `best`.

    Returns the length of the one, the value and length of the other, and the work done.
    """
    copy_route(current, solution.route, length)
    copy_route(current, best, length)
    solution.tally[LENGTH] = best_length = length
    solution.tally[WORK] = 0
    value = best_value = route_value(tables, solution)
    tiny = 1e-12 * value
    while solution.tally[WORK] < budget:
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** (solution.tally[WORK] / budget)
        threshold = value - temperature * math.log(1.0 - uniform(solution))
        copy_route(current, solution.route, length)
        solution.tally[LENGTH] = length
        found = _neighbour(tables, links, solution, cooling, value, threshold, tiny)
        if found < threshold:
            value, length = found, solution.tally[LENGTH]
            copy_route(solution.route, current, length)
            if value < best_value - tiny:
                best_value, best_length = value, length
                copy_route(current, best, length)
    return length, best_value - tables.depot_value, best_length, solution.tally[WORK]


@inline
def _neighbour(
    tables: Tables,
    links: Links,
    solution: Solution,
    cooling: Cooling,
    value: float,
    threshold: float,
    tiny: float,
) -> float:
    """Change to another legal route and return its value, or give up with infinity."""
    solution.tally[PENDING] = 0
    for index in range(len(solution.touched)):
        solution.touched[index] = 0
    ruin(tables, links, solution, cooling.kinds[below(solution, len(cooling.kinds))])
    allowance = threshold + cooling.margin - route_value(tables, solution)
    if not recreate(tables, links, solution, allowance, 100 * tiny):
        return np.inf
    if len(solution.last_of) and not find_held(tables, solution):
        return np.inf
    if route_value(tables, solution) == value:
        return value
    flexible = tables.depot > tables.size
    if not flexible or uniform(solution) < tuning.EXCHANGE_CHANCE:
        exchange_stretches(tables, solution, tiny)
    if flexible and uniform(solution) < tuning.MODES_CHANCE:
        choose_modes(tables, solution)
    return route_value(tables, solution)
