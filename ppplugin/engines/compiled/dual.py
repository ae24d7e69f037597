"""The Lagrangian relaxation at given prices: what each operation picks, and what is opened."""

import numpy as np

from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.market import (
    BORDER,
    CLAIMS,
    EARLIER,
    FIRST_CLAIM,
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
    Market,
    Stall,
)
from ppplugin.engines.compiled.tables import Ints, Links, Tables

_CARRY_PACE = 0.2


@inner
def evaluate(tables: Tables, links: Links, market: Market, stall: Stall, visits: Ints) -> float:
    """The bound at the present prices, and its slope."""
    total = _charge_rules(tables, stall)
    _pick_offers(tables, stall)
    total += _pick_links(tables, links, stall)
    _open_resources(market, stall)
    total += _fill_stops(stall)
    if stall.tally[NAMED] < stall.tally[STOPS]:
        total += _open_machines(market, stall, visits)
    if total == np.inf:
        return total
    claims, slope = stall.tally[CLAIMS], stall.slope
    for site in range(stall.tally[SITES]):
        slope[claims + site] = 0.0
    for resource in range(stall.tally[RESOURCES]):
        opened = stall.opened[resource]
        if opened:
            total += stall.surplus[resource]
            sign = _carry_sign(market.kind[stall.resource[resource, NUMBER]])
            slope[claims + stall.resource[resource, HOLDER]] += _CARRY_PACE * sign * opened
            stall.opened[resource] = 1.0
    for claim in range(claims):
        slope[claim] = -stall.opened[np.uint32(stall.claim[claim, HOLDER])]
    for operation in range(tables.size):
        if stall.link_taken[links.of_operation[operation]]:
            for kind in range(KINDS):
                slope[stall.offer[stall.pick[operation], FIRST_CLAIM + kind]] += 1.0
        else:
            stall.pick[operation] = -1
    for rule in range(stall.tally[RULES]):
        earlier, later = stall.pick[stall.rule[rule, EARLIER]], stall.pick[stall.rule[rule, LATER]]
        late = earlier >= 0 and stall.offer[earlier, STOP] > stall.rule[rule, BORDER]
        early = later >= 0 and stall.offer[later, STOP] <= stall.rule[rule, BORDER]
        slope[claims + stall.tally[SITES] + rule] = late + early - 1.0
    return float(total)


@inline
def _carry_sign(kind: int) -> float:
    """The carry is added to visits and states, and taken off tools and setups."""
    return 1.0 if kind == 0 or kind == KINDS - 1 else -1.0


@inline
def _charge_rules(tables: Tables, stall: Stall) -> float:
    """Lay each rule's price on the two things that must not both happen."""
    stops, total = stall.tally[STOPS], 0.0
    for operation in range(tables.size):
        for stop in range(stops):
            stall.surcharge[operation, stop] = 0.0
    for rule in range(stall.tally[RULES]):
        price = stall.price[stall.tally[CLAIMS] + stall.tally[SITES] + rule]
        if price:
            total -= price
            for stop in range(stops):
                side = LATER if stop <= stall.rule[rule, BORDER] else EARLIER
                stall.surcharge[stall.rule[rule, side], stop] += price
    return total


@inline
def _offer_worth(stall: Stall, operation: int, offer: int) -> float:
    """An offer's value with all its prices."""
    at = np.uint32(offer)
    total: float = stall.own_value[at]
    total += stall.surcharge[np.uint32(operation), np.uint32(stall.offer[at, STOP])]
    for kind in range(KINDS):
        total += stall.price[np.uint32(stall.offer[at, FIRST_CLAIM + kind])]
    return float(total)


@inline
def _pick_offers(tables: Tables, stall: Stall) -> None:
    for operation in range(tables.size):
        best, pick = np.inf, -1
        for offer in range(stall.first_offer[operation], stall.first_offer[operation + 1]):
            worth = _offer_worth(stall, operation, offer)
            pick = offer if worth < best else pick
            best = min(worth, best)
        stall.worth[operation], stall.pick[operation] = best, pick


@inline
def _pick_links(tables: Tables, links: Links, stall: Stall) -> float:
    worth = stall.link_worth
    for link in range(len(worth)):
        worth[link] = 0.0
        stall.link_taken[link] = link == 0
    for operation in range(tables.size):
        worth[links.of_operation[operation]] += stall.worth[operation]
    for choice in range(len(links.parent) - 1, -1, -1):
        best = links.span[choice, 0]
        for link in range(best + 1, links.span[choice, 1]):
            best = link if worth[link] < worth[best] else best
        worth[links.parent[choice]] += worth[best]
        stall.link_taken[best] = 1
    for link in range(1, len(worth)):
        stall.link_taken[link] &= stall.link_taken[links.parent[links.choice[link]]]
    total: float = worth[0]
    return total


@inline
def _open_resources(market: Market, stall: Stall) -> None:
    """Open each resource whose claims pay more than it costs. The surplus is the rest."""
    claims, surplus = stall.tally[CLAIMS], stall.surplus
    for slot in range(stall.tally[RESOURCES]):
        resource, site = stall.resource[slot, NUMBER], stall.resource[slot, HOLDER]
        kind = market.kind[resource]
        surplus[slot] = market.cost[resource] + _carry_sign(kind) * stall.price[claims + site]
        if kind == 0 and site >= stall.tally[NAMED]:
            surplus[slot] += market.entry[stall.site_machine[site]]
    for claim in range(claims):
        surplus[np.uint32(stall.claim[claim, HOLDER])] -= stall.price[claim]
    for site in range(stall.tally[SITES]):
        for kind in range(KINDS):
            stall.cheapest[site, kind] = -1
    for slot in range(stall.tally[RESOURCES]):
        stall.opened[slot] = surplus[slot] < 0
        site, kind = stall.resource[slot, HOLDER], market.kind[stall.resource[slot, NUMBER]]
        if stall.cheapest[site, kind] < 0 or surplus[slot] < surplus[stall.cheapest[site, kind]]:
            stall.cheapest[site, kind] = slot


@inline
def _fill_stops(stall: Stall) -> float:
    """A stop has at least one step, so one resource of each kind."""
    for site in range(stall.tally[NAMED]):
        for kind in range(KINDS):
            if stall.cheapest[site, kind] < 0:
                return np.inf
            stall.opened[stall.cheapest[site, kind]] = 1.0
    return 0.0


@inline
def _open_machines(market: Market, stall: Stall, visits: Ints) -> float:
    """Make up the visits that precedence forces, and return what the return visits cost."""
    machines, named, total = len(market.entry), stall.tally[NAMED], 0.0
    missing = visits[machines]
    again, again_slot = np.inf, 0
    for machine in range(machines):
        slot = stall.cheapest[named + machine, 0]
        cost = (
            market.cost[machine]
            + market.entry[machine]
            + stall.price[stall.tally[CLAIMS] + named + machine]
        )
        stall.opened[slot] = max(stall.opened[slot], visits[machine])
        total += cost * max(visits[machine] - 1, 0)
        missing -= int(stall.opened[slot])
        if cost < again:
            again, again_slot = cost, slot
    while missing > 0:
        new = -1
        for machine in range(machines):
            slot = stall.cheapest[named + machine, 0]
            if not stall.opened[slot] and (new < 0 or stall.surplus[slot] < stall.surplus[new]):
                new = slot
        if new < 0 or (stall.opened[again_slot] and stall.surplus[new] > again):
            stall.opened[again_slot] += missing
            return float(total + again * missing)
        stall.opened[new] = 1.0
        missing -= 1
    return total
