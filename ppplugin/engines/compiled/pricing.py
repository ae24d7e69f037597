"""Searches for good prices. Any prices give a true bound; good ones give a high one."""

import numpy as np

from ppplugin.engines.compiled.dual import evaluate
from ppplugin.engines.compiled.jit import entry, inline
from ppplugin.engines.compiled.market import (
    CLAIMS,
    HOLDER,
    NAMED,
    NUMBER,
    OFFERS,
    RULES,
    SITES,
    Market,
    Stall,
)
from ppplugin.engines.compiled.stall import lay_out
from ppplugin.engines.compiled.tables import Floats, Ints, Links, Tables

_FIRST_PACE = 0.15
_OVERSHOOT = 0.003
_ROUNDING = 1e-13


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
        claims = stall.tally[CLAIMS]
        moves = _moves(tables, market, stall)
        bound, done = _climb(tables, links, market, stall, visits, target - moves, scale, rounds)
        magnitude = tables.tool_change[-1] + tables.setup_change[-1] + abs(moves)
        for price in stall.price[: claims + stall.tally[SITES] + stall.tally[RULES]]:
            magnitude += price
        stall.doubt[0] = _ROUNDING * (magnitude + scale)
        bounds[index] = bound + moves - stall.doubt[0]
        work += (done + 3) * (2 * stall.tally[OFFERS] + 3 * claims + 6 * stall.tally[RULES] + 200)
    return work


@inline
def _set_prices(market: Market, stall: Stall, start: Floats) -> None:
    """A named stop is paid for in any case, so the claims on its machine are free."""
    claims = stall.tally[CLAIMS]
    for claim in range(claims):
        resource = stall.resource[stall.claim[claim, HOLDER]]
        free = market.kind[resource[NUMBER]] == 0 and resource[HOLDER] < stall.tally[NAMED]
        stall.price[claim] = 0.0 if free else start[stall.claim[claim, NUMBER]]
    for site in range(stall.tally[SITES]):
        stall.price[claims + site] = start[len(market.resource_of) + stall.site_machine[site]]
    for rule in range(stall.tally[RULES]):
        stall.price[claims + stall.tally[SITES] + rule] = 0.0


@inline
def _moves(tables: Tables, market: Market, stall: Stall) -> float:
    """The transfers between named stops, less what the relaxation charges for the first step."""
    total = 0.0
    if not stall.tally[NAMED]:
        for machine in range(len(market.entry)):
            total = min(total, -market.entry[machine] - tables.waived[machine])
        return total
    for stop in range(1, stall.tally[NAMED]):
        total += tables.transfer[stall.site_machine[stop - 1], stall.site_machine[stop]]
    return float(total - tables.waived[stall.site_machine[0]])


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
    claims, sites = stall.tally[CLAIMS], stall.tally[SITES]
    size = claims + sites + stall.tally[RULES]
    aim = target + _OVERSHOOT * scale
    best, pace, stalled = -np.inf, _FIRST_PACE, 0
    for done in range(rounds + 1):
        final = done == rounds or best >= target
        if final and done:
            for index in range(size):
                price[index] = stall.best_price[index]
        value = evaluate(tables, links, market, stall, visits)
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
