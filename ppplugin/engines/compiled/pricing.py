"""Lower bounds by Lagrangian relaxation. Any prices give a true bound; good ones give a high one."""

import numpy as np

from ppplugin.engines.compiled.jit import entry, inline, inner
from ppplugin.engines.compiled.market import (
    CLAIMS,
    FIRST_CLAIM,
    KINDS,
    MODE,
    NAMED,
    OFFERS,
    RESOURCES,
    RULES,
    SITES,
    STOP,
    STOPS,
    Market,
    Stall,
)
from ppplugin.engines.compiled.stall import lay_out
from ppplugin.engines.compiled.tables import Floats, Ints, Links, Tables

_FIRST_PACE = 0.15
_CARRY_PACE = 0.2
_OVERSHOOT = 0.003


@entry
def price_itineraries(
    tables: Tables,
    links: Links,
    market: Market,
    stall: Stall,
    itineraries: Ints,
    visits: Ints,
    start: Floats,
    target: float,
    scale: float,
    rounds: int,
    bounds: Floats,
) -> int:
    """Bound the routes of each itinerary, stopping at `target`, and return the work done.

    `start` holds first prices for the market's claims, then a carry for each machine; if it is
    empty the stall goes on as it stands. `visits` is for ANY_MACHINE: the least visits to each
    machine, then in all. `scale` is the value of a good route. The stall is left with the last
    itinerary at its best prices.
    """
    work = 0
    for index in range(len(itineraries)):
        if len(start):
            lay_out(tables, market, stall, itineraries[index])
            _set_prices(market, stall, start)
        claims = stall.count[CLAIMS]
        moves = _moves(tables, market, stall)
        bound, done = _climb(tables, links, market, stall, visits, target - moves, scale, rounds)
        bounds[index] = bound + moves
        work += (done + 3) * (2 * stall.count[OFFERS] + 3 * claims + 6 * stall.count[RULES] + 200)
    return work


@inline
def _set_prices(market: Market, stall: Stall, start: Floats) -> None:
    """A named stop is paid for in any case, so the claims on its machine are free."""
    claims = stall.count[CLAIMS]
    for claim in range(claims):
        resource = stall.resource[stall.claim[claim, 1]]
        free = market.kind[resource[0]] == 0 and resource[1] < stall.count[NAMED]
        stall.price[claim] = 0.0 if free else start[stall.claim[claim, 0]]
    for site in range(stall.count[SITES]):
        stall.price[claims + site] = start[len(market.resource_of) + stall.site_machine[site]]
    for rule in range(stall.count[RULES]):
        stall.price[claims + stall.count[SITES] + rule] = 0.0


@inline
def _moves(tables: Tables, market: Market, stall: Stall) -> float:
    """The transfers between named stops, less what the relaxation charges for the first step."""
    total = 0.0
    for machine in range(0 if stall.count[NAMED] else len(market.entry)):
        total = min(total, -market.entry[machine])
    for stop in range(1, stall.count[NAMED]):
        total += tables.transfer[stall.site_machine[stop - 1], stall.site_machine[stop]]
    return total - tables.tool_change - tables.setup_change


@inline
def _climb(
    tables: Tables,
    links: Links,
    market: Market,
    stall: Stall,
    visits: Ints,
    target: float,
    scale: float,
    rounds: int,
) -> tuple[float, int]:
    """Follow a running average of subgradients, with Polyak's step toward the target."""
    price, heading = stall.price, stall.heading
    claims, sites = stall.count[CLAIMS], stall.count[SITES]
    size = claims + sites + stall.count[RULES]
    aim = target + _OVERSHOOT * scale
    best, pace, stalled = -np.inf, _FIRST_PACE, 0
    for done in range(rounds + 1):
        final = done == rounds or best >= target
        if final and done:
            for index in range(size):
                price[index] = stall.best_price[index]
        value = _evaluate(tables, links, market, stall, visits)
        if final or value == np.inf:
            return value, done + 1
        stalled += 1
        if value > best:
            best, stalled = value, 0
            for index in range(size):
                stall.best_price[index] = price[index]
        elif stalled >= 1 + rounds // 50:
            pace, stalled = pace * 0.7, 0
        fresh = max(0.1, 1.0 / (done + 1))
        length = 0.0
        for index in range(size):
            heading[index] = fresh * stall.slope[index] + (1.0 - fresh) * heading[index]
            length += heading[index] ** 2 * ((heading[index] > 0) | (price[index] > 0))
        step = pace * (aim - best) / max(length, 1.0)
        for index in range(size):
            price[index] = max(price[index] + step * heading[index], 0.0)
        for site in range(sites):
            price[claims + site] = min(price[claims + site], market.carry[stall.site_machine[site]])
    return best, rounds


@inner
def _evaluate(tables: Tables, links: Links, market: Market, stall: Stall, visits: Ints) -> float:
    """The bound at the present prices, and its slope."""
    total = _charge_rules(tables, stall)
    _pick_offers(tables, stall)
    total += _pick_links(tables, links, stall)
    _open_resources(market, stall)
    total += _fill_stops(stall)
    if stall.count[NAMED] < stall.count[STOPS]:
        total += _open_machines(market, stall, visits)
    if total == np.inf:
        return total
    claims, slope = stall.count[CLAIMS], stall.slope
    for site in range(stall.count[SITES]):
        slope[claims + site] = 0.0
    for resource in range(stall.count[RESOURCES]):
        opened = stall.opened[resource]
        if opened:
            total += stall.surplus[resource]
            sign = _carry_sign(market.kind[stall.resource[resource, 0]])
            slope[claims + stall.resource[resource, 1]] += _CARRY_PACE * sign * opened
            stall.opened[resource] = 1.0
    for claim in range(claims):
        slope[claim] = -stall.opened[np.uint32(stall.claim[claim, 1])]
    for operation in range(tables.size):
        if stall.link_taken[links.of_operation[operation]]:
            for kind in range(KINDS):
                slope[stall.offer[stall.pick[operation], FIRST_CLAIM + kind]] += 1.0
        else:
            stall.pick[operation] = -1
    for rule in range(stall.count[RULES]):
        earlier, later = stall.pick[stall.rule[rule, 0]], stall.pick[stall.rule[rule, 1]]
        late = earlier >= 0 and stall.offer[earlier, STOP] > stall.rule[rule, 2]
        early = later >= 0 and stall.offer[later, STOP] <= stall.rule[rule, 2]
        slope[claims + stall.count[SITES] + rule] = late + early - 1.0
    return total


@inline
def _carry_sign(kind: int) -> float:
    """The carry is added to visits and states, and taken off tools and setups."""
    return 1.0 if kind == 0 or kind == KINDS - 1 else -1.0


@inline
def _charge_rules(tables: Tables, stall: Stall) -> float:
    """A rule forbids doing one operation after its stop and the next one at or before it."""
    stops, total = stall.count[STOPS], 0.0
    for operation in range(tables.size):
        for stop in range(stops):
            stall.surcharge[operation, stop] = 0.0
    for rule in range(stall.count[RULES]):
        price = stall.price[stall.count[CLAIMS] + stall.count[SITES] + rule]
        if price:
            total -= price
            for stop in range(stops):
                stall.surcharge[
                    stall.rule[rule, 1 if stop <= stall.rule[rule, 2] else 0], stop
                ] += price
    return total


@inline
def _offer_worth(stall: Stall, operation: int, offer: int) -> float:
    """An offer's value with all its prices."""
    at = np.uint32(offer)
    total: float = stall.own_value[at]
    total += stall.surcharge[np.uint32(operation), np.uint32(stall.offer[at, STOP])]
    for kind in range(KINDS):
        total += stall.price[np.uint32(stall.offer[at, FIRST_CLAIM + kind])]
    return total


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
    """Open each resource whose claims pay more than it costs. The surplus is what is left to pay."""
    claims, surplus = stall.count[CLAIMS], stall.surplus
    for slot in range(stall.count[RESOURCES]):
        resource, site = stall.resource[slot, 0], stall.resource[slot, 1]
        kind = market.kind[resource]
        surplus[slot] = market.cost[resource] + _carry_sign(kind) * stall.price[claims + site]
        if kind == 0 and site >= stall.count[NAMED]:
            surplus[slot] += market.entry[stall.site_machine[site]]
    for claim in range(claims):
        surplus[np.uint32(stall.claim[claim, 1])] -= stall.price[claim]
    for site in range(stall.count[SITES]):
        for kind in range(KINDS):
            stall.cheapest[site, kind] = -1
    for slot in range(stall.count[RESOURCES]):
        stall.opened[slot] = surplus[slot] < 0
        site, kind = stall.resource[slot, 1], market.kind[stall.resource[slot, 0]]
        if stall.cheapest[site, kind] < 0 or surplus[slot] < surplus[stall.cheapest[site, kind]]:
            stall.cheapest[site, kind] = slot


@inline
def _fill_stops(stall: Stall) -> float:
    """A stop has at least one step, so one resource of each kind."""
    for site in range(stall.count[NAMED]):
        for kind in range(KINDS):
            if stall.cheapest[site, kind] < 0:
                return np.inf
            stall.opened[stall.cheapest[site, kind]] = 1.0
    return 0.0


@inline
def _open_machines(market: Market, stall: Stall, visits: Ints) -> float:
    """Make up the visits that precedence forces, and return what the return visits cost."""
    machines, named, total = len(market.entry), stall.count[NAMED], 0.0
    missing = visits[machines]
    again, again_slot = np.inf, 0
    for machine in range(machines):
        slot = stall.cheapest[named + machine, 0]
        cost = (
            market.cost[machine]
            + market.entry[machine]
            + stall.price[stall.count[CLAIMS] + named + machine]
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
