"""Ruin and recreate, with annealing."""

import math
from typing import NamedTuple

import numpy as np

from ppplugin.engines.compiled.draft import (
    LENGTH,
    PENDING,
    WORK,
    Draft,
    below,
    copy_route,
    route_value,
    uniform,
)
from ppplugin.engines.compiled.jit import entry, inline
from ppplugin.engines.compiled.polish import choose_modes, exchange_stretches
from ppplugin.engines.compiled.recreate import recreate
from ppplugin.engines.compiled.ruin import ruin
from ppplugin.engines.compiled.tables import Ints, Links, Tables


class Heat(NamedTuple):
    """How one stretch of annealing goes.

    A draft that is more than `hope` past acceptance is given up before it is polished. `kinds` are
    the ways to ruin, each as often as it is listed.
    """

    hot: float
    cold: float
    hope: float
    kinds: Ints


@entry
def anneal(
    tables: Tables,
    links: Links,
    draft: Draft,
    current: Ints,
    length: int,
    best: Ints,
    heat: Heat,
    budget: int,
) -> tuple[int, float, int, int]:
    """Walk on from `current`, and keep the best route met in `best`.

    Returns the length of the one, the value and length of the other, and the work done.
    """
    copy_route(current, draft.route, length)
    copy_route(current, best, length)
    draft.tally[LENGTH] = best_length = length
    draft.tally[WORK] = 0
    value = best_value = route_value(tables, draft)
    tiny = 1e-12 * value
    while draft.tally[WORK] < budget:
        temperature = heat.hot * (heat.cold / heat.hot) ** (draft.tally[WORK] / budget)
        threshold = value - temperature * math.log(1.0 - uniform(draft))
        copy_route(current, draft.route, length)
        draft.tally[LENGTH] = length
        found = _neighbour(tables, links, draft, heat, value, threshold, tiny)
        if found < threshold:
            value, length = found, draft.tally[LENGTH]
            copy_route(draft.route, current, length)
            if value < best_value - tiny:
                best_value, best_length = value, length
                copy_route(current, best, length)
    return length, best_value - tables.depot_value, best_length, draft.tally[WORK]


@inline
def _neighbour(
    tables: Tables,
    links: Links,
    draft: Draft,
    heat: Heat,
    value: float,
    threshold: float,
    tiny: float,
) -> float:
    """Change the draft into another legal route and return its value, or give up with infinity."""
    draft.tally[PENDING] = 0
    for index in range(len(draft.touched)):
        draft.touched[index] = 0
    ruin(tables, links, draft, heat.kinds[below(draft, len(heat.kinds))])
    allowance = threshold + heat.hope - route_value(tables, draft)
    if not recreate(tables, links, draft, allowance, 100 * tiny):
        return np.inf
    if route_value(tables, draft) == value:
        return value
    flexible = tables.depot > tables.size
    if not flexible or uniform(draft) < 0.5:
        exchange_stretches(tables, draft, tiny)
    if flexible and uniform(draft) < 0.7:
        choose_modes(tables, draft)
    return route_value(tables, draft)
