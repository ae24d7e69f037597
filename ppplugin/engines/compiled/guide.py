"""Turns a priced stall into what the compiled dynamic programme prunes with."""

from typing import NamedTuple

import numpy as np

from ppplugin.engines.compiled.market import (
    CLAIMANT,
    CLAIMS,
    FIRST_CLAIM,
    HOLDER,
    MODE,
    OFFERS,
    RESOURCES,
    RULES,
    SITES,
    STOP,
    Stall,
)
from ppplugin.engines.compiled.tables import OPERATION, Floats, Ints, Links, Tables, Words


class Guide(NamedTuple):
    """A priced relaxation, in the form that bounds the rest of a route.

    `offer` holds mode, stop and the resource of each kind; `own_price` the operation's claims on
    those together. By stop: `worth` is each operation's best offer from there on, with its prices;
    `arrival` the changeover into it; `fixed` all that does not depend on the open work. `cheapest`
    lists the offers that no later one undercuts. Resource r has the claims from `first_claim[r]`
    on. `eager` says that skipping a step never makes a route dearer.
    """

    first_offer: Ints
    offer: Ints
    own_price: Floats
    surcharge: Floats
    worth: Floats
    arrival: Floats
    first_cheapest: Ints
    cheapest: Ints
    fixed: Floats
    first_claim: Ints
    claimant: Ints
    price: Floats
    eager: bool
    ceiling: Floats


class Scratch(NamedTuple):
    """What is worked out once for each set.

    A row of `labels` is (label, mode, stop). By stop, `lowest` bounds the value and surcharges of
    arriving there, and `rest` the worth of the open work. A resource's `credit` and `free_offer`
    are valid while its two `stamp`s hold the set's number.
    """

    left: Words
    ones: Floats
    ready: Ints
    labels: Ints
    lowest: Floats
    rest: Floats
    credit: Floats
    free_offer: Ints
    stamp: Ints


def offer_bounds(tables: Tables, links: Links, stall: Stall, bound: float) -> Floats:
    """For each offer, a bound on the routes that use it, given the stall's own bound."""
    operations = tables.mode[stall.offer[: stall.tally[OFFERS], MODE], OPERATION]
    detour = _detours(links, stall)[links.of_operation[operations]]
    best = np.nan_to_num(stall.worth, posinf=0.0)[operations]
    bounds: Floats = bound + detour + _worth(stall, operations) - best
    return bounds


def _worth(stall: Stall, operations: Ints) -> Floats:
    offers = stall.offer[: len(operations)]
    worth: Floats = (
        stall.own_value[: len(operations)] + stall.surcharge[operations, offers[:, STOP]]
    )
    worth += stall.price[offers[:, FIRST_CLAIM:]].sum(axis=1)
    return worth


def build_guide(
    tables: Tables, stall: Stall, itinerary: Ints, ceiling: float, eager: bool
) -> Guide:
    """The guide for routes of less than `ceiling`. Offers of infinite value are left out."""
    count, stops = stall.tally, len(itinerary)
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
    later = itinerary[1:]
    moves = tables.transfer[itinerary[:-1], later]
    claims = stall.claim[: count[CLAIMS]]
    priced = np.flatnonzero(stall.price[: count[CLAIMS]])
    priced = priced[np.argsort(claims[priced, HOLDER], kind="stable")]
    offers[:, FIRST_CLAIM:] = claims[offers[:, FIRST_CLAIM:], HOLDER]
    return Guide(
        first_offer=np.searchsorted(operations, np.arange(tables.size + 1)),
        offer=offers,
        own_price=own_price[useful],
        surcharge=surcharge,
        worth=from_each_stop(worth),
        arrival=np.concatenate(
            [[0.0], moves + tables.tool_change[later] + tables.setup_change[later], [0.0]]
        ),
        first_cheapest=np.searchsorted(operations[cheapest], np.arange(tables.size + 1)),
        cheapest=cheapest,
        fixed=_fixed(stall, moves),
        first_claim=np.searchsorted(claims[priced, HOLDER], np.arange(count[RESOURCES] + 1)),
        claimant=claims[priced, CLAIMANT],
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
    count, stops = stall.tally, len(moves) + 1
    resources = slice(count[RESOURCES])
    surplus = stall.surplus[resources]
    stop = np.minimum(stall.resource[resources, HOLDER], stops - 1)
    whole_stop = np.bincount(stop, surplus * stall.opened[resources], stops)
    arrival = whole_stop[1:] + moves
    later = np.append(np.cumsum(arrival[::-1])[::-1], 0.0)
    first_rule = count[CLAIMS] + count[SITES]
    rules = stall.price[first_rule : first_rule + count[RULES]].sum()
    fixed: Floats = (
        np.bincount(stop, np.minimum(surplus, 0.0), stops) + later - rules - stall.doubt[0]
    )
    return fixed
