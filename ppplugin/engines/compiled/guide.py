"""Turns a priced stall into what the compiled dynamic programme prunes with."""

import numpy as np

from ppplugin.engines.compiled.expand import Guide, Scratch
from ppplugin.engines.compiled.market import (
    CLAIMS,
    FIRST_CLAIM,
    MODE,
    OFFERS,
    RESOURCES,
    RULES,
    SITES,
    STOP,
    Stall,
)
from ppplugin.engines.compiled.tables import OPERATION, Floats, Ints, Links, Tables


def offer_bounds(tables: Tables, links: Links, stall: Stall, bound: float) -> Floats:
    """For each offer, a bound on the routes that use it, given the stall's own bound."""
    operations = tables.mode[stall.offer[: stall.count[OFFERS], MODE], OPERATION]
    detour = _detours(links, stall)[links.of_operation[operations]]
    best = np.nan_to_num(stall.worth, posinf=0.0)[operations]
    bounds: Floats = bound + detour + _worth(stall, operations) - best
    return bounds


def _worth(stall: Stall, operations: Ints) -> Floats:
    offers = stall.offer[: len(operations)]
    worth: Floats = (
        stall.own_value[: len(operations)] + stall.surcharge[operations, offers[:, STOP]]
    )
    return worth + stall.price[offers[:, FIRST_CLAIM:]].sum(axis=1)


def build_guide(
    tables: Tables, stall: Stall, itinerary: Ints, ceiling: float, eager: bool
) -> Guide:
    """The guide for routes of less than `ceiling`. Offers of infinite value are left out."""
    count, stops = stall.count, len(itinerary)
    offers = stall.offer[: count[OFFERS]]
    operations = tables.mode[offers[:, MODE], OPERATION]
    surcharge = np.ascontiguousarray(stall.surcharge[:, :stops].T)
    own_price = stall.price[offers[:, FIRST_CLAIM:]].sum(axis=1)
    values = stall.own_value[: count[OFFERS]]
    worth = _worth(stall, operations)
    useful = np.isfinite(values)
    offers, operations = offers[useful], operations[useful]

    def from_each_stop(per_offer: Floats) -> Floats:
        table = np.full((stops, tables.size), np.inf)
        np.minimum.at(table, (offers[:, STOP], operations), per_offer[useful])
        return np.ascontiguousarray(np.minimum.accumulate(table[::-1])[::-1])

    cheapest = np.flatnonzero(values[useful] <= from_each_stop(values)[offers[:, STOP], operations])
    moves = tables.transfer[itinerary[:-1], itinerary[1:]]
    claims = stall.claim[: count[CLAIMS]]
    priced = np.flatnonzero(stall.price[: count[CLAIMS]])
    priced = priced[np.argsort(claims[priced, 1], kind="stable")]
    offers[:, FIRST_CLAIM:] = claims[offers[:, FIRST_CLAIM:], 1]
    return Guide(
        first_offer=np.searchsorted(operations, np.arange(tables.size + 1)),
        offer=offers,
        own_price=own_price[useful],
        surcharge=surcharge,
        worth=from_each_stop(worth),
        arrival=np.concatenate([[0.0], moves + tables.tool_change + tables.setup_change, [0.0]]),
        first_cheapest=np.searchsorted(operations[cheapest], np.arange(tables.size + 1)),
        cheapest=cheapest,
        fixed=_fixed(stall, moves),
        first_claim=np.searchsorted(claims[priced, 1], np.arange(count[RESOURCES] + 1)),
        claimant=claims[priced, 2],
        price=stall.price[priced],
        eager=eager,
        ceiling=np.array([ceiling]),
    )


def new_scratch(tables: Tables, guide: Guide, words: int) -> Scratch:
    """Scratch space for one search with this guide."""
    return Scratch(
        left=np.zeros(words, np.uint64),
        ones=np.ones(tables.size),
        ready=np.zeros(tables.size, np.int64),
        labels=np.zeros((len(guide.offer) + 1, 3), np.int64),
        lowest=np.zeros(len(guide.arrival)),
        rest=np.zeros(len(guide.fixed)),
        credit=np.zeros(len(guide.first_claim)),
        free_offer=np.zeros(len(guide.first_claim), np.int64),
        stamp=np.full((len(guide.first_claim), 2), -1, np.int64),
    )


def _detours(links: Links, stall: Stall) -> Floats:
    """For each link, how much the bound rises if it is taken."""
    detours = np.zeros(len(links.choice))
    for parent, (first, end, _) in zip(links.parent, links.span, strict=True):
        worth = stall.link_worth[first:end]
        detours[first:end] = detours[parent] + worth - np.nan_to_num(worth.min(), posinf=0.0)
    return detours


def _fixed(stall: Stall, moves: Floats) -> Floats:
    count, stops = stall.count, len(moves) + 1
    resources = slice(count[RESOURCES])
    surplus = stall.surplus[resources]
    stop = np.minimum(stall.resource[resources, 1], stops - 1)
    whole_stop = np.bincount(stop, surplus * stall.opened[resources], stops)
    arrival = whole_stop[1:] + moves
    later = np.append(np.cumsum(arrival[::-1])[::-1], 0.0)
    first_rule = count[CLAIMS] + count[SITES]
    rules = stall.price[first_rule : first_rule + count[RULES]].sum()
    fixed: Floats = np.bincount(stop, np.minimum(surplus, 0.0), stops) + later - rules
    return fixed
