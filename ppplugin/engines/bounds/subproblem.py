"""Lays out the relaxation of one itinerary: its assignments, couplings, resources and rules."""

import numpy as np

from ppplugin.engines.bounds.resources import (
    ASSIGNMENTS,
    BORDER,
    COUPLINGS,
    EARLIER,
    FIRST_COUPLING,
    HOLDER,
    KINDS,
    LATER,
    MODE,
    NAMED,
    NUMBER,
    RESOURCES,
    RULES,
    SITES,
    STOP,
    STOPS,
    USER,
    RelaxationData,
    Subproblem,
)
from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.tables import MACHINE, NEXT_MACHINE, Ints, Tables

ANY_MACHINE = -1
"""A last stop that stands for all further visits, to whatever machines."""


@inner
def lay_out(tables: Tables, data: RelaxationData, sub: Subproblem, itinerary: Ints) -> None:
    """Fill `sub` for this itinerary."""
    count = sub.tally
    count[STOPS] = len(itinerary)
    named = count[NAMED] = len(itinerary) - (itinerary[-1] == ANY_MACHINE)
    count[SITES] = named + (len(data.entry) if named < len(itinerary) else 0)
    for site in range(count[SITES]):
        sub.site_machine[site] = itinerary[site] if site < named else site - named
    count[ASSIGNMENTS] = count[COUPLINGS] = count[RESOURCES] = count[RULES] = 0
    _find_windows(tables, data, sub, itinerary)
    for operation in range(tables.size):
        sub.first_assignment[operation] = count[ASSIGNMENTS]
        for stop in range(sub.window[operation, 0], sub.window[operation, 1] + 1):
            first_coupling = count[COUPLINGS]
            for mode in range(tables.first_mode[operation], tables.first_mode[operation + 1]):
                machine = tables.mode[mode, MACHINE]
                if itinerary[stop] != machine and itinerary[stop] != ANY_MACHINE:
                    continue
                site = stop if stop < named else named + machine
                assignment = count[ASSIGNMENTS]
                count[ASSIGNMENTS] += 1
                sub.assignment[assignment, MODE], sub.assignment[assignment, STOP] = mode, stop
                sub.own_value[assignment] = tables.value[mode]
                for kind in range(KINDS):
                    coupling = data.coupling_of[mode, kind]
                    slot = sub.coupling_slot[coupling]
                    if (
                        not first_coupling <= slot < count[COUPLINGS]
                        or sub.coupling[slot, NUMBER] != coupling
                    ):
                        slot = sub.coupling_slot[coupling] = count[COUPLINGS]
                        count[COUPLINGS] += 1
                        sub.coupling[slot, NUMBER], sub.coupling[slot, USER] = coupling, operation
                        sub.coupling[slot, HOLDER] = _resource(
                            sub, data.resource_of[coupling], stop, site
                        )
                    sub.assignment[assignment, FIRST_COUPLING + kind] = slot
    sub.first_assignment[tables.size] = count[ASSIGNMENTS]
    for pair in range(len(data.pairs)):
        earlier, later = data.pairs[pair, 0], data.pairs[pair, 1]
        for stop in range(sub.window[later, 0], sub.window[earlier, 1]):
            rule = count[RULES]
            count[RULES] += 1
            sub.rule[rule, EARLIER], sub.rule[rule, LATER] = earlier, later
            sub.rule[rule, BORDER] = stop


@inline
def _resource(sub: Subproblem, resource: int, stop: int, site: int) -> int:
    """Return the slot of a resource at a stop, and add one if it has none yet."""
    slot: int = sub.resource_slot[stop, resource]
    known = slot < sub.tally[RESOURCES]
    if not (
        known and sub.resource[slot, NUMBER] == resource and sub.resource[slot, HOLDER] == site
    ):
        slot = sub.resource_slot[stop, resource] = sub.tally[RESOURCES]
        sub.tally[RESOURCES] += 1
        sub.resource[slot, NUMBER], sub.resource[slot, HOLDER] = resource, site
    return slot


@inline
def _find_windows(tables: Tables, data: RelaxationData, sub: Subproblem, itinerary: Ints) -> None:
    """Find the first and last stop at which each operation can be done.

    Only an operation that is on every route narrows another's window: the rest may be left out.
    """
    window, pairs, stops = sub.window, data.pairs, len(itinerary)
    pair = 0
    for operation in data.order:
        first = 0
        while pair < len(pairs) and pairs[pair, 1] == operation:
            if data.certain[pairs[pair, 0]]:
                first = max(first, window[pairs[pair, 0], 0])
            pair += 1
        while first < stops and not _runs_on(tables, operation, itinerary[first]):
            first += 1
        window[operation, 0], window[operation, 1] = first, stops - 1
    pair = len(pairs) - 1
    for index in range(tables.size - 1, -1, -1):
        operation = data.order[index]
        last = window[operation, 1]
        while last >= 0 and not _runs_on(tables, operation, itinerary[last]):
            last -= 1
        window[operation, 1] = last
        while pair >= 0 and pairs[pair, 1] == operation:
            if data.certain[operation]:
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
