"""The resource-opening relaxation as arrays. docs/developers/engines.md explains it.

A *resource* is a machine, or a tool, setup or state on one machine; a route pays for each that it
opens. A *coupling* is the constraint that an operation uses a resource only if it is open, and has
a multiplier. An *assignment* is a mode at one stop of an itinerary. The last stop may have every
machine, and stand for all further visits.
"""

from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np

from ppplugin.engines import tuning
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

# The cells of `Subproblem.tally`. NAMED counts the stops that name their machine.
STOPS, NAMED, ASSIGNMENTS, COUPLINGS, RESOURCES, SITES, RULES = range(7)
# The columns of `Subproblem.assignment`; the assignment's couplings follow, one of each kind.
MODE, STOP, FIRST_COUPLING = range(3)
# The columns of `Subproblem.coupling` and `Subproblem.resource`. NUMBER is the one in the data;
# a coupling's HOLDER is its resource, and a resource's is its site.
NUMBER, HOLDER, USER = range(3)
# The columns of `Subproblem.rule`: if EARLIER is done after the stop BORDER, so is LATER.
EARLIER, LATER, BORDER = range(3)


class RelaxationData(NamedTuple):
    """What is the same for every itinerary.

    `carry[m]` is the most that machine m can save by keeping its tool over a change of setup.
    `pairs` lists some direct precedences of each operation, with the operations
    as in `order`.
    """

    coupling_of: Ints
    resource_of: Ints
    kind: Ints
    machine: Ints
    cost: Floats
    carry: Floats
    entry: Floats
    certain: Flags
    order: Ints
    pairs: Ints


class Subproblem(NamedTuple):
    """The relaxation of one itinerary, and the scratch space to solve it.

    A *site* is a machine at a stop. `multiplier` holds the couplings' multipliers, then
    each site's carry, then the multipliers of the rules that keep precedence between stops.
    `tolerance[0]` is more than rounding can have added to a sum of these multipliers.
    """

    tally: Ints
    site_machine: Ints
    window: Ints
    first_assignment: Ints
    assignment: Ints
    own_value: Floats
    coupling: Ints
    resource: Ints
    rule: Ints
    coupling_slot: Ints
    resource_slot: Ints
    multiplier: Floats
    best_multiplier: Floats
    subgradient: Floats
    direction: Floats
    reduced_cost: Floats
    opened: Floats
    cheapest: Ints
    penalty: Floats
    worth: Floats
    pick: Ints
    link_worth: Floats
    link_taken: Flags
    tolerance: Floats


def machine_moves(problem: Problem) -> Flags:
    """Mark each pair of machines between which some route can move directly."""
    size, machines = len(problem.operations), len(problem.machines)
    feeders = [0] * machines
    for operation, modes in enumerate(problem.modes):
        for machine in {mode.machine for mode in modes}:
            feeders[machine] |= problem.may_precede[operation]
    rows, hosts = bit_rows(feeders, size), bit_rows(problem.on_machine, size)
    possible = np.array([(rows & host).any(axis=1) for host in hosts], dtype=np.uint8)
    np.fill_diagonal(possible, 0)
    return possible


def build_data(problem: Problem, tables: Tables, moves: Flags) -> RelaxationData:
    """Number the resources, and work out the least that each costs."""
    modes, machines = tables.mode[:-1], len(problem.machines)
    columns = modes[:, MACHINE : STATE + 1]
    starts = ints(accumulate([0, *(columns.max(axis=0) + 1)]))
    resources = columns + starts[:-1]
    couplings, coupling_of = np.unique(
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
    return RelaxationData(
        coupling_of=coupling_of.astype(np.int64).reshape(-1, KINDS),
        resource_of=couplings % starts[-1],
        kind=kind,
        machine=machine,
        cost=by_kind[kind, machine],
        carry=np.minimum(rates[TOOL], rates[SETUP]),
        entry=np.where(np.isfinite(entry), entry, 0.0),
        certain=certain,
        order=ints(problem.order),
        pairs=ints(
            (i, j)
            for j in problem.order
            for i in islice(bits(problem.direct[j]), tuning.MOST_RULES_PER_OPERATION)
        ).reshape(-1, 2),
    )


def new_subproblem(tables: Tables, links: Links, data: RelaxationData, stops: int) -> Subproblem:
    """Room for any itinerary of up to this many stops."""
    returns = stops // 2 + 1
    couplings, resources = returns * len(data.resource_of), returns * len(data.kind)
    sites = stops + len(data.entry)
    rules = (stops - 1) * len(data.pairs)
    multipliers = couplings + sites + rules
    return Subproblem(
        tally=np.zeros(16, np.int64),
        site_machine=np.zeros(sites, np.int64),
        window=np.zeros((tables.size, 2), np.int64),
        first_assignment=np.zeros(tables.size + 1, np.int64),
        assignment=np.zeros((returns * tables.depot, FIRST_COUPLING + KINDS), np.int64),
        own_value=np.zeros(returns * tables.depot),
        coupling=np.zeros((couplings, 3), np.int64),
        resource=np.zeros((resources, 2), np.int64),
        rule=np.zeros((rules, 3), np.int64),
        coupling_slot=np.zeros(len(data.resource_of), np.int64),
        resource_slot=np.zeros((stops, len(data.kind)), np.int64),
        multiplier=np.zeros(multipliers),
        best_multiplier=np.zeros(multipliers),
        subgradient=np.zeros(multipliers),
        direction=np.zeros(multipliers),
        reduced_cost=np.zeros(resources),
        opened=np.zeros(resources),
        cheapest=np.zeros((sites, KINDS), np.int64),
        penalty=np.zeros((tables.size, stops)),
        worth=np.zeros(tables.size),
        pick=np.zeros(tables.size, np.int64),
        link_worth=np.zeros(len(links.choice)),
        tolerance=np.zeros(1),
        link_taken=np.zeros(len(links.choice), np.uint8),
    )
