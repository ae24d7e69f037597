"""The Lagrangian relaxation at given multipliers: what each operation picks, and what is opened."""

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.bounds.resources import (
    BORDER,
    COUPLINGS,
    EARLIER,
    FIRST_COUPLING,
    HOLDER,
    KINDS,
    LATER,
    NAMED,
    NUMBER,
    RESOURCES,
    RULES,
    SITES,
    STOP,
    STOPS,
    RelaxationData,
    Subproblem,
)
from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.tables import Ints, Links, Tables


@inner
def evaluate(
    tables: Tables, links: Links, data: RelaxationData, sub: Subproblem, visits: Ints
) -> float:
    """Return the bound at the present multipliers, and store its subgradient.

    Valid at any multipliers of 0 or more: a route opens what it uses and breaks no rule, so each
    term that they add is at most 0, and the minimum is taken over more than the routes.
    """
    total = _charge_rules(tables, sub)
    _pick_assignments(tables, sub)
    total += _pick_links(tables, links, sub)
    _open_resources(data, sub)
    total += _fill_stops(sub)
    if sub.tally[NAMED] < sub.tally[STOPS]:
        total += _open_machines(data, sub, visits)
    if total == np.inf:
        return total
    couplings, subgradient = sub.tally[COUPLINGS], sub.subgradient
    for site in range(sub.tally[SITES]):
        subgradient[couplings + site] = 0.0
    for resource in range(sub.tally[RESOURCES]):
        opened = sub.opened[resource]
        if opened:
            total += sub.reduced_cost[resource]
            sign = _carry_sign(data.kind[sub.resource[resource, NUMBER]])
            subgradient[couplings + sub.resource[resource, HOLDER]] += (
                tuning.CARRY_STEP_SIZE * sign * opened
            )
            sub.opened[resource] = 1.0
    for coupling in range(couplings):
        subgradient[coupling] = -sub.opened[np.uint32(sub.coupling[coupling, HOLDER])]
    for operation in range(tables.size):
        if sub.link_taken[links.of_operation[operation]]:
            for kind in range(KINDS):
                subgradient[sub.assignment[sub.pick[operation], FIRST_COUPLING + kind]] += 1.0
        else:
            sub.pick[operation] = -1
    for rule in range(sub.tally[RULES]):
        earlier, later = sub.pick[sub.rule[rule, EARLIER]], sub.pick[sub.rule[rule, LATER]]
        late = earlier >= 0 and sub.assignment[earlier, STOP] > sub.rule[rule, BORDER]
        early = later >= 0 and sub.assignment[later, STOP] <= sub.rule[rule, BORDER]
        subgradient[couplings + sub.tally[SITES] + rule] = late + early - 1.0
    return float(total)


@inline
def _carry_sign(kind: int) -> float:
    """Return 1 for visits and states, which pay the carry, and -1 for tools and setups.

    Each state of a visit after its first needs a change, so the changes number at least states - 1,
    and at least tools - 1 and setups - 1 of each kind. The carry mixes the two counts.
    """
    return 1.0 if kind == 0 or kind == KINDS - 1 else -1.0


@inline
def _charge_rules(tables: Tables, sub: Subproblem) -> float:
    """Lay each rule's multiplier on the two things that must not both happen."""
    stops, total = sub.tally[STOPS], 0.0
    for operation in range(tables.size):
        for stop in range(stops):
            sub.penalty[operation, stop] = 0.0
    for rule in range(sub.tally[RULES]):
        multiplier = sub.multiplier[sub.tally[COUPLINGS] + sub.tally[SITES] + rule]
        if multiplier:
            total -= multiplier
            for stop in range(stops):
                side = LATER if stop <= sub.rule[rule, BORDER] else EARLIER
                sub.penalty[sub.rule[rule, side], stop] += multiplier
    return total


@inline
def _assignment_worth(sub: Subproblem, operation: int, assignment: int) -> float:
    """Return an assignment's value plus all its multipliers."""
    at = np.uint32(assignment)
    total: float = sub.own_value[at]
    total += sub.penalty[np.uint32(operation), np.uint32(sub.assignment[at, STOP])]
    for kind in range(KINDS):
        total += sub.multiplier[np.uint32(sub.assignment[at, FIRST_COUPLING + kind])]
    return float(total)


@inline
def _pick_assignments(tables: Tables, sub: Subproblem) -> None:
    for operation in range(tables.size):
        best, pick = np.inf, -1
        for assignment in range(
            sub.first_assignment[operation], sub.first_assignment[operation + 1]
        ):
            worth = _assignment_worth(sub, operation, assignment)
            pick = assignment if worth < best else pick
            best = min(worth, best)
        sub.worth[operation], sub.pick[operation] = best, pick


@inline
def _pick_links(tables: Tables, links: Links, sub: Subproblem) -> float:
    worth = sub.link_worth
    for link in range(len(worth)):
        worth[link] = 0.0
        sub.link_taken[link] = link == 0
    for operation in range(tables.size):
        worth[links.of_operation[operation]] += sub.worth[operation]
    for choice in range(len(links.parent) - 1, -1, -1):
        best = links.span[choice, 0]
        for link in range(best + 1, links.span[choice, 1]):
            best = link if worth[link] < worth[best] else best
        worth[links.parent[choice]] += worth[best]
        sub.link_taken[best] = 1
    for link in range(1, len(worth)):
        sub.link_taken[link] &= sub.link_taken[links.parent[links.choice[link]]]
    total: float = worth[0]
    return total


@inline
def _open_resources(data: RelaxationData, sub: Subproblem) -> None:
    """Open each resource whose couplings pay more than it costs. The rest is its reduced cost."""
    couplings, reduced_cost = sub.tally[COUPLINGS], sub.reduced_cost
    for slot in range(sub.tally[RESOURCES]):
        resource, site = sub.resource[slot, NUMBER], sub.resource[slot, HOLDER]
        kind = data.kind[resource]
        reduced_cost[slot] = (
            data.cost[resource] + _carry_sign(kind) * sub.multiplier[couplings + site]
        )
        if kind == 0 and site >= sub.tally[NAMED]:
            reduced_cost[slot] += data.entry[sub.site_machine[site]]
    for coupling in range(couplings):
        reduced_cost[np.uint32(sub.coupling[coupling, HOLDER])] -= sub.multiplier[coupling]
    for site in range(sub.tally[SITES]):
        for kind in range(KINDS):
            sub.cheapest[site, kind] = -1
    for slot in range(sub.tally[RESOURCES]):
        sub.opened[slot] = reduced_cost[slot] < 0
        site, kind = sub.resource[slot, HOLDER], data.kind[sub.resource[slot, NUMBER]]
        if (
            sub.cheapest[site, kind] < 0
            or reduced_cost[slot] < reduced_cost[sub.cheapest[site, kind]]
        ):
            sub.cheapest[site, kind] = slot


@inline
def _fill_stops(sub: Subproblem) -> float:
    """Open the cheapest resource of each kind at each named stop, which has at least one step.

    Returns infinity if a stop has no resource of some kind, and else 0.
    """
    for site in range(sub.tally[NAMED]):
        for kind in range(KINDS):
            if sub.cheapest[site, kind] < 0:
                return np.inf
            sub.opened[sub.cheapest[site, kind]] = 1.0
    return 0.0


@inline
def _open_machines(data: RelaxationData, sub: Subproblem, visits: Ints) -> float:
    """Make up the visits that precedence forces, and return what the return visits cost."""
    machines, named, total = len(data.entry), sub.tally[NAMED], 0.0
    missing = visits[machines]
    again, again_slot = np.inf, 0
    for machine in range(machines):
        slot = sub.cheapest[named + machine, 0]
        cost = (
            data.cost[machine]
            + data.entry[machine]
            + sub.multiplier[sub.tally[COUPLINGS] + named + machine]
        )
        sub.opened[slot] = max(sub.opened[slot], visits[machine])
        total += cost * max(visits[machine] - 1, 0)
        missing -= int(sub.opened[slot])
        if cost < again:
            again, again_slot = cost, slot
    while missing > 0:
        new = -1
        for machine in range(machines):
            slot = sub.cheapest[named + machine, 0]
            if not sub.opened[slot] and (new < 0 or sub.reduced_cost[slot] < sub.reduced_cost[new]):
                new = slot
        if new < 0 or (sub.opened[again_slot] and sub.reduced_cost[new] > again):
            sub.opened[again_slot] += missing
            return float(total + again * missing)
        sub.opened[new] = 1.0
        missing -= 1
    return total
