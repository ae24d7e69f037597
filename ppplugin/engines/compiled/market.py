"""The resource-opening relaxation as arrays. docs/engines.md explains it.

A *resource* is a machine, or a tool, setup or state on one machine; a route pays for each that it
opens. A *claim* is one operation's use of one resource, and carries a price. An *offer* is a mode
at one stop of an itinerary. The last stop may have every machine, and stand for all further visits.
"""

from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np

from ppplugin.engines.compiled.tables import (
    MACHINE,
    OPERATION,
    SETUP,
    STATE,
    TOOL,
    Flags,
    Floats,
    Ints,
    Links,
    Tables,
    bit_rows,
    ints,
)
from ppplugin.engines.problem import ROOT, Problem
from ppplugin.model.graph import bits

KINDS = 4
"""A resource's kind is its column in `Tables.mode`, less one."""

# The cells of `Stall.tally`. NAMED counts the stops that name their machine.
STOPS, NAMED, OFFERS, CLAIMS, RESOURCES, SITES, RULES = range(7)
# The columns of `Stall.offer`; the offer's claims follow, one of each kind.
MODE, STOP, FIRST_CLAIM = range(3)
# The columns of `Stall.claim` and `Stall.resource`. NUMBER is the one in the market; a claim's
# HOLDER is its resource, and a resource's is its site.
NUMBER, HOLDER, CLAIMANT = range(3)
# The columns of `Stall.rule`: if EARLIER is done after the stop BORDER, so is LATER.
EARLIER, LATER, BORDER = range(3)

_MOST_PAIRS = 16


class Market(NamedTuple):
    """What is the same for every itinerary.

    `carry[m]` is the most that machine m can save by keeping its tool over a change of setup.
    `pairs` lists some direct precedences of each operation, with the operations
    as in `order`.
    """

    claim_of: Ints
    resource_of: Ints
    kind: Ints
    machine: Ints
    cost: Floats
    carry: Floats
    entry: Floats
    certain: Flags
    order: Ints
    pairs: Ints


class Stall(NamedTuple):
    """The relaxation of one itinerary, and the scratch space to price it.

    A *site* is a machine at a stop. `price` holds the claims' prices, then
    each site's carry, then the prices of the rules that keep precedence between stops.
    `doubt[0]` is more than rounding can have added to a sum of these prices.
    """

    tally: Ints
    site_machine: Ints
    window: Ints
    first_offer: Ints
    offer: Ints
    own_value: Floats
    claim: Ints
    resource: Ints
    rule: Ints
    claim_slot: Ints
    resource_slot: Ints
    price: Floats
    best_price: Floats
    slope: Floats
    heading: Floats
    surplus: Floats
    opened: Floats
    cheapest: Ints
    surcharge: Floats
    worth: Floats
    pick: Ints
    link_worth: Floats
    link_taken: Flags
    doubt: Floats


def machine_moves(problem: Problem) -> Flags:
    """Whether any route can go straight from one machine to another."""
    size, machines = len(problem.operations), len(problem.machines)
    feeders = [0] * machines
    for operation, modes in enumerate(problem.modes):
        for machine in {mode.machine for mode in modes}:
            feeders[machine] |= problem.may_precede[operation]
    rows, hosts = bit_rows(feeders, size), bit_rows(problem.on_machine, size)
    possible = np.array([(rows & host).any(axis=1) for host in hosts], dtype=np.uint8)
    np.fill_diagonal(possible, 0)
    return possible


def build_market(problem: Problem, tables: Tables, moves: Flags) -> Market:
    """The resources, and what each costs at the least."""
    modes, machines = tables.mode[:-1], len(problem.machines)
    columns = modes[:, MACHINE : STATE + 1]
    starts = ints(accumulate([0, *(columns.max(axis=0) + 1)]))
    resources = columns + starts[:-1]
    claims, claim_of = np.unique(
        modes[:, [OPERATION]] * starts[-1] + resources, return_inverse=True
    )
    kind = np.repeat(np.arange(KINDS, dtype=np.int64), np.diff(starts))
    machine = np.zeros(starts[-1], np.int64)
    machine[resources] = modes[:, [MACHINE]]
    # A machine with only one tool, or one setup, pays for it with each visit and never otherwise.
    tool_change, setup_change = tables.tool_change[:-1], tables.setup_change[:-1]
    rates = {
        column: np.where(
            np.bincount(machine[kind == column - 1], minlength=machines) > 1, rate, 0.0
        )
        for column, rate in ((TOOL, tool_change), (SETUP, setup_change))
    }
    visit = tool_change - rates[TOOL] + setup_change - rates[SETUP]
    by_kind = np.array([visit, rates[TOOL], rates[SETUP], np.zeros(machines)])
    entry = np.where(moves, tables.transfer[:-1, :-1], np.inf).min(axis=0)
    certain = np.zeros(tables.size, np.uint8)
    certain[problem.links[ROOT].operations] = 1
    return Market(
        claim_of=claim_of.astype(np.int64).reshape(-1, KINDS),
        resource_of=claims % starts[-1],
        kind=kind,
        machine=machine,
        cost=by_kind[kind, machine],
        carry=np.minimum(rates[TOOL], rates[SETUP]),
        entry=np.where(np.isfinite(entry), entry, 0.0),
        certain=certain,
        order=ints(problem.order),
        pairs=ints(
            (i, j) for j in problem.order for i in islice(bits(problem.direct[j]), _MOST_PAIRS)
        ).reshape(-1, 2),
    )


def new_stall(tables: Tables, links: Links, market: Market, stops: int) -> Stall:
    """Room for any itinerary of up to this many stops."""
    returns = stops // 2 + 1
    claims, resources = returns * len(market.resource_of), returns * len(market.kind)
    sites = stops + len(market.entry)
    rules = (stops - 1) * len(market.pairs)
    prices = claims + sites + rules
    return Stall(
        tally=np.zeros(16, np.int64),
        site_machine=np.zeros(sites, np.int64),
        window=np.zeros((tables.size, 2), np.int64),
        first_offer=np.zeros(tables.size + 1, np.int64),
        offer=np.zeros((returns * tables.depot, FIRST_CLAIM + KINDS), np.int64),
        own_value=np.zeros(returns * tables.depot),
        claim=np.zeros((claims, 3), np.int64),
        resource=np.zeros((resources, 2), np.int64),
        rule=np.zeros((rules, 3), np.int64),
        claim_slot=np.zeros(len(market.resource_of), np.int64),
        resource_slot=np.zeros((stops, len(market.kind)), np.int64),
        price=np.zeros(prices),
        best_price=np.zeros(prices),
        slope=np.zeros(prices),
        heading=np.zeros(prices),
        surplus=np.zeros(resources),
        opened=np.zeros(resources),
        cheapest=np.zeros((sites, KINDS), np.int64),
        surcharge=np.zeros((tables.size, stops)),
        worth=np.zeros(tables.size),
        pick=np.zeros(tables.size, np.int64),
        link_worth=np.zeros(len(links.choice)),
        doubt=np.zeros(1),
        link_taken=np.zeros(len(links.choice), np.uint8),
    )
