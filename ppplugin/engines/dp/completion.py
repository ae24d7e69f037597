"""Turns a solved subproblem into what the compiled dynamic programme prunes with."""

from typing import NamedTuple

import numpy as np

from ppplugin.engines.bounds.resources import (
    ASSIGNMENTS,
    COUPLINGS,
    FIRST_COUPLING,
    HOLDER,
    MODE,
    RESOURCES,
    RULES,
    SITES,
    STOP,
    USER,
    Subproblem,
)
from ppplugin.engines.compiled.tables import OPERATION, Floats, Ints, Links, Tables, Words


class CompletionBound(NamedTuple):
    """A relaxation at fixed multipliers, in the form that bounds the rest of a route.

    Any multipliers are valid for the open work alone, once the resources that the last step holds
    are credited and the penalties that the steps so far have met are added.

    `assignment` holds mode, stop and the resource of each kind; `own_multiplier` the sum of the
    operation's multipliers on those. By stop: `worth` is each operation's best assignment from
    there on; `arrival` the changeover into it; `fixed` all that does not depend on the open work.
    `cheapest` lists the assignments that no later one undercuts. Resource r has the couplings from
    `first_coupling[r]` on. `eager` says that skipping a step never makes a route dearer.
    """

    first_assignment: Ints
    assignment: Ints
    own_multiplier: Floats
    penalty: Floats
    worth: Floats
    arrival: Floats
    first_cheapest: Ints
    cheapest: Ints
    fixed: Floats
    first_coupling: Ints
    user: Ints
    multiplier: Floats
    eager: bool
    cutoff: Floats


class Scratch(NamedTuple):
    """What is worked out once for each set.

    A row of `labels` is (label, mode, stop). By stop, `lowest` bounds the value and penalties of
    arriving there, and `rest` the worth of the open work. A resource's `credit` and
    `free_assignment` are valid while its two `stamp`s hold the set's number.
    """

    left: Words
    ones: Floats
    ready: Ints
    labels: Ints
    lowest: Floats
    rest: Floats
    credit: Floats
    free_assignment: Ints
    stamp: Ints


def assignment_bounds(tables: Tables, links: Links, sub: Subproblem, bound: float) -> Floats:
    """Bound, for each assignment, the routes that use it. This is reduced-cost fixing.

    Operations are independent in the subproblem, so forcing one adds just its own difference and
    that of the links around it.
    """
    operations = tables.mode[sub.assignment[: sub.tally[ASSIGNMENTS], MODE], OPERATION]
    detour = _detours(links, sub)[links.of_operation[operations]]
    best = np.nan_to_num(sub.worth, posinf=0.0)[operations]
    bounds: Floats = bound + detour + _worth(sub, operations) - best
    return bounds


def _worth(sub: Subproblem, operations: Ints) -> Floats:
    assignments = sub.assignment[: len(operations)]
    worth: Floats = sub.own_value[: len(operations)] + sub.penalty[operations, assignments[:, STOP]]
    worth += sub.multiplier[assignments[:, FIRST_COUPLING:]].sum(axis=1)
    return worth


def build_completion(
    tables: Tables, sub: Subproblem, itinerary: Ints, cutoff: float, eager: bool
) -> CompletionBound:
    """Build the bound on the rest of a route, for routes below `cutoff`.

    Barred assignments, whose value is infinite, are left out.
    """
    count, stops = sub.tally, len(itinerary)
    assignments = sub.assignment[: count[ASSIGNMENTS]]
    operations = tables.mode[assignments[:, MODE], OPERATION]
    penalty = np.ascontiguousarray(sub.penalty[:, :stops].T)
    own_multiplier = sub.multiplier[assignments[:, FIRST_COUPLING:]].sum(axis=1)
    values = sub.own_value[: count[ASSIGNMENTS]]
    worth = _worth(sub, operations)
    useful = np.isfinite(values)
    assignments, operations = assignments[useful], operations[useful]

    def from_each_stop(per_assignment: Floats) -> Floats:
        table = np.full((stops, tables.size), np.inf)
        np.minimum.at(table, (assignments[:, STOP], operations), per_assignment[useful])
        return np.ascontiguousarray(np.minimum.accumulate(table[::-1])[::-1])

    cheapest = np.flatnonzero(
        values[useful] <= from_each_stop(values)[assignments[:, STOP], operations]
    )
    later = itinerary[1:]
    moves = tables.transfer[itinerary[:-1], later]
    couplings = sub.coupling[: count[COUPLINGS]]
    priced = np.flatnonzero(sub.multiplier[: count[COUPLINGS]])
    priced = priced[np.argsort(couplings[priced, HOLDER], kind="stable")]
    assignments[:, FIRST_COUPLING:] = couplings[assignments[:, FIRST_COUPLING:], HOLDER]
    return CompletionBound(
        first_assignment=np.searchsorted(operations, np.arange(tables.size + 1)),
        assignment=assignments,
        own_multiplier=own_multiplier[useful],
        penalty=penalty,
        worth=from_each_stop(worth),
        arrival=np.concatenate(
            [[0.0], moves + tables.tool_change[later] + tables.setup_change[later], [0.0]]
        ),
        first_cheapest=np.searchsorted(operations[cheapest], np.arange(tables.size + 1)),
        cheapest=cheapest,
        fixed=_fixed(sub, moves),
        first_coupling=np.searchsorted(couplings[priced, HOLDER], np.arange(count[RESOURCES] + 1)),
        user=couplings[priced, USER],
        multiplier=sub.multiplier[priced],
        eager=eager,
        cutoff=np.array([cutoff]),
    )


def new_scratch(tables: Tables, completion: CompletionBound, words: int) -> Scratch:
    """Scratch space for one search with this bound."""
    return Scratch(
        left=np.zeros(words, np.uint64),
        ones=np.ones(tables.size),
        ready=np.zeros(tables.size, np.int64),
        labels=np.zeros((len(completion.assignment) + 1, 3), np.int64),
        lowest=np.zeros(len(completion.arrival)),
        rest=np.zeros(len(completion.fixed)),
        credit=np.zeros(len(completion.first_coupling)),
        free_assignment=np.zeros(len(completion.first_coupling), np.int64),
        stamp=np.full((len(completion.first_coupling), 2), -1, np.int64),
    )


def _detours(links: Links, sub: Subproblem) -> Floats:
    """Return how much the bound rises for each link if that link is taken."""
    detours = np.zeros(len(links.choice))
    for parent, (first, end, _) in zip(links.parent, links.span, strict=True):
        worth = sub.link_worth[first:end]
        detours[first:end] = detours[parent] + worth - np.nan_to_num(worth.min(), posinf=0.0)
    return detours


def _fixed(sub: Subproblem, moves: Floats) -> Floats:
    count, stops = sub.tally, len(moves) + 1
    resources = slice(count[RESOURCES])
    reduced_cost = sub.reduced_cost[resources]
    stop = np.minimum(sub.resource[resources, HOLDER], stops - 1)
    whole_stop = np.bincount(stop, reduced_cost * sub.opened[resources], stops)
    arrival = whole_stop[1:] + moves
    later = np.append(np.cumsum(arrival[::-1])[::-1], 0.0)
    first_rule = count[COUPLINGS] + count[SITES]
    rules = sub.multiplier[first_rule : first_rule + count[RULES]].sum()
    fixed: Floats = (
        np.bincount(stop, np.minimum(reduced_cost, 0.0), stops) + later - rules - sub.tolerance[0]
    )
    return fixed
