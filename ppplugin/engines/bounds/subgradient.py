"""Searches for good multipliers. Any multipliers give a true bound; good ones give a high one."""

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.bounds.dual import evaluate
from ppplugin.engines.bounds.resources import (
    ASSIGNMENTS,
    COUPLINGS,
    HOLDER,
    NAMED,
    NUMBER,
    RULES,
    SITES,
    RelaxationData,
    Subproblem,
)
from ppplugin.engines.bounds.subproblem import lay_out
from ppplugin.engines.compiled.jit import entry, inline
from ppplugin.engines.compiled.tables import Floats, Ints, Links, Tables

_ROUNDING = 1e-13


@entry
def bound_itineraries(
    tables: Tables,
    links: Links,
    data: RelaxationData,
    sub: Subproblem,
    itineraries: Ints,
    visits: Ints,
    start: Floats,
    target: float,
    scale: float,
    rounds: int,
    bounds: Floats,
) -> int:
    """Bound the routes of each itinerary, stopping at `target`, and return the work done.

    `start` holds first multipliers for the couplings, then a carry for each machine; if it is
    empty `sub` goes on as it stands. `visits` is for ANY_MACHINE: the least visits to each machine,
    then in all. `scale` is the value of a good route. `sub` is left with the last itinerary at its
    best multipliers.
    """
    work = 0
    for index in range(len(itineraries)):
        if len(start):
            lay_out(tables, data, sub, itineraries[index])
            _set_multipliers(data, sub, start)
        couplings = sub.tally[COUPLINGS]
        moves = _moves(tables, data, sub)
        bound, done = _ascend(tables, links, data, sub, visits, target - moves, scale, rounds)
        magnitude = tables.tool_change[-1] + tables.setup_change[-1] + abs(moves)
        for multiplier in sub.multiplier[: couplings + sub.tally[SITES] + sub.tally[RULES]]:
            magnitude += multiplier
        sub.tolerance[0] = _ROUNDING * (magnitude + scale)
        bounds[index] = bound + moves - sub.tolerance[0]
        work += (done + 3) * (
            2 * sub.tally[ASSIGNMENTS] + 3 * couplings + 6 * sub.tally[RULES] + 200
        )
    return work


@inline
def _set_multipliers(data: RelaxationData, sub: Subproblem, start: Floats) -> None:
    """Start the multipliers from `start`, and those of the order rules from 0.

    The couplings of a named stop's machine get 0 too, since that stop is paid for in any case.
    """
    couplings = sub.tally[COUPLINGS]
    for coupling in range(couplings):
        resource = sub.resource[sub.coupling[coupling, HOLDER]]
        free = data.kind[resource[NUMBER]] == 0 and resource[HOLDER] < sub.tally[NAMED]
        sub.multiplier[coupling] = 0.0 if free else start[sub.coupling[coupling, NUMBER]]
    for site in range(sub.tally[SITES]):
        sub.multiplier[couplings + site] = start[len(data.resource_of) + sub.site_machine[site]]
    for rule in range(sub.tally[RULES]):
        sub.multiplier[couplings + sub.tally[SITES] + rule] = 0.0


@inline
def _moves(tables: Tables, data: RelaxationData, sub: Subproblem) -> float:
    """Add up the transfers between named stops, less what the first step is overcharged.

    Every visit pays a whole arrival, and an unnamed one also the cheapest transfer into it. The
    first pays neither, so the most that this can be is given back.
    """
    total = 0.0
    if not sub.tally[NAMED]:
        for machine in range(len(data.entry)):
            total = min(total, -data.entry[machine] - tables.waived[machine])
        return total
    for stop in range(1, sub.tally[NAMED]):
        total += tables.transfer[sub.site_machine[stop - 1], sub.site_machine[stop]]
    return float(total - tables.waived[sub.site_machine[0]])


@inline
def _ascend(
    tables: Tables,
    links: Links,
    data: RelaxationData,
    sub: Subproblem,
    visits: Ints,
    target: float,
    scale: float,
    rounds: int,
) -> tuple[float, int]:
    """Follow a running average of subgradients, with Polyak's step toward the target."""
    multiplier, direction = sub.multiplier, sub.direction
    couplings, sites = sub.tally[COUPLINGS], sub.tally[SITES]
    size = couplings + sites + sub.tally[RULES]
    aim = target + tuning.OVERSHOOT * scale
    best, step_size, stalled = -np.inf, tuning.FIRST_STEP_SIZE, 0
    for done in range(rounds + 1):
        final = done == rounds or best >= target
        if final and done:
            for index in range(size):
                multiplier[index] = sub.best_multiplier[index]
        value = evaluate(tables, links, data, sub, visits)
        if final or value == np.inf:
            return value, done + 1
        stalled += 1
        if value > best:
            best, stalled = value, 0
            for index in range(size):
                sub.best_multiplier[index] = multiplier[index]
        elif stalled >= 1 + rounds // 50:
            step_size, stalled = step_size * tuning.STEP_SIZE_DECAY, 0
        fresh = max(tuning.LEAST_FRESH_WEIGHT, 1.0 / (done + 1))
        length = 0.0
        for index in range(size):
            direction[index] = fresh * sub.subgradient[index] + (1.0 - fresh) * direction[index]
            length += direction[index] ** 2 * ((direction[index] > 0) | (multiplier[index] > 0))
        step = step_size * (aim - best) / max(length, 1.0)
        for index in range(size):
            multiplier[index] = max(multiplier[index] + step * direction[index], 0.0)
        for site in range(sites):
            multiplier[couplings + site] = min(
                multiplier[couplings + site], data.carry[sub.site_machine[site]]
            )
    return best, rounds
