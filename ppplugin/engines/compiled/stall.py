"""Lays out the relaxation of one itinerary: the offers, claims, resources and rules that it has."""

import numpy as np

from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.market import (
    BORDER,
    CLAIMANT,
    CLAIMS,
    EARLIER,
    FIRST_CLAIM,
    HOLDER,
    KINDS,
    LATER,
    MODE,
    NAMED,
    NUMBER,
    OFFERS,
    RESOURCES,
    RULES,
    SITES,
    STOP,
    STOPS,
    Market,
    Stall,
)
from ppplugin.engines.compiled.tables import MACHINE, NEXT_MACHINE, Ints, Tables

ANY_MACHINE = -1
"""A last stop that stands for all further visits, to whatever machines."""


@inner
def lay_out(tables: Tables, market: Market, stall: Stall, itinerary: Ints) -> None:
    """Fill the stall."""
    count = stall.tally
    count[STOPS] = len(itinerary)
    named = count[NAMED] = len(itinerary) - (itinerary[-1] == ANY_MACHINE)
    count[SITES] = named + (len(market.entry) if named < len(itinerary) else 0)
    for site in range(count[SITES]):
        stall.site_machine[site] = itinerary[site] if site < named else site - named
    count[OFFERS] = count[CLAIMS] = count[RESOURCES] = count[RULES] = 0
    _find_windows(tables, market, stall, itinerary)
    for operation in range(tables.size):
        stall.first_offer[operation] = count[OFFERS]
        for stop in range(stall.window[operation, 0], stall.window[operation, 1] + 1):
            first_claim = count[CLAIMS]
            for mode in range(tables.first_mode[operation], tables.first_mode[operation + 1]):
                machine = tables.mode[mode, MACHINE]
                if itinerary[stop] != machine and itinerary[stop] != ANY_MACHINE:
                    continue
                site = stop if stop < named else named + machine
                offer = count[OFFERS]
                count[OFFERS] += 1
                stall.offer[offer, MODE], stall.offer[offer, STOP] = mode, stop
                stall.own_value[offer] = tables.value[mode]
                for kind in range(KINDS):
                    claim = market.claim_of[mode, kind]
                    slot = stall.claim_slot[claim]
                    if (
                        not first_claim <= slot < count[CLAIMS]
                        or stall.claim[slot, NUMBER] != claim
                    ):
                        slot = stall.claim_slot[claim] = count[CLAIMS]
                        count[CLAIMS] += 1
                        stall.claim[slot, NUMBER], stall.claim[slot, CLAIMANT] = claim, operation
                        stall.claim[slot, HOLDER] = _resource(
                            stall, market.resource_of[claim], stop, site
                        )
                    stall.offer[offer, FIRST_CLAIM + kind] = slot
    stall.first_offer[tables.size] = count[OFFERS]
    for pair in range(len(market.pairs)):
        earlier, later = market.pairs[pair, 0], market.pairs[pair, 1]
        for stop in range(stall.window[later, 0], stall.window[earlier, 1]):
            rule = count[RULES]
            count[RULES] += 1
            stall.rule[rule, EARLIER], stall.rule[rule, LATER], stall.rule[rule, BORDER] = (
                earlier,
                later,
                stop,
            )


@inline
def _resource(stall: Stall, resource: int, stop: int, site: int) -> int:
    """The slot of a resource at a stop."""
    slot: int = stall.resource_slot[stop, resource]
    known = slot < stall.tally[RESOURCES]
    if not (
        known and stall.resource[slot, NUMBER] == resource and stall.resource[slot, HOLDER] == site
    ):
        slot = stall.resource_slot[stop, resource] = stall.tally[RESOURCES]
        stall.tally[RESOURCES] += 1
        stall.resource[slot, NUMBER], stall.resource[slot, HOLDER] = resource, site
    return slot


@inline
def _find_windows(tables: Tables, market: Market, stall: Stall, itinerary: Ints) -> None:
    """The first and last stop at which each operation can be done."""
    window, pairs, stops = stall.window, market.pairs, len(itinerary)
    pair = 0
    for operation in market.order:
        first = 0
        while pair < len(pairs) and pairs[pair, 1] == operation:
            if market.certain[pairs[pair, 0]]:
                first = max(first, window[pairs[pair, 0], 0])
            pair += 1
        while first < stops and not _runs_on(tables, operation, itinerary[first]):
            first += 1
        window[operation, 0], window[operation, 1] = first, stops - 1
    pair = len(pairs) - 1
    for index in range(tables.size - 1, -1, -1):
        operation = market.order[index]
        last = window[operation, 1]
        while last >= 0 and not _runs_on(tables, operation, itinerary[last]):
            last -= 1
        window[operation, 1] = last
        while pair >= 0 and pairs[pair, 1] == operation:
            if market.certain[operation]:
                window[pairs[pair, 0], 1] = min(window[pairs[pair, 0], 1], last)
            pair -= 1


@inline
def _runs_on(tables: Tables, operation: int, machine: int) -> bool:
    mode = tables.first_mode[operation]
    while mode < tables.first_mode[operation + 1]:
        if machine == ANY_MACHINE or tables.mode[np.uint32(mode), MACHINE] == machine:
            return True
        mode = tables.mode[np.uint32(mode), NEXT_MACHINE]
    return False
