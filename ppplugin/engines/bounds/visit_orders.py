"""Lists the orders of machine visits in which the operations that every route has can be done.

Doing at each visit all that can be done there never hurts, so one set of done operations stands
for each start of an itinerary. Sets that are known to fail are remembered.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ppplugin.engines.compiled.jit import entry, inline
from ppplugin.engines.compiled.tables import Ints, Tables, Words, bit_rows, hash_row, ints, meet
from ppplugin.engines.problem import Problem

# The cells of `Walk.tally`.
DEPTH, FOUND = range(2)


class Walk(NamedTuple):
    """A depth-first search that can be paused. DEPTH falls below 0 when it is over.

    `left[d]` holds the operations that are still to do after d visits. A row of `memory` is such a
    set, followed by one more than the most visits that are known to be too few for it.
    `may_repeat` lets a machine follow itself, as it can if the part visits a free one in between.
    """

    first_operation: Ints
    operations: Ints
    only: Words
    left: Words
    machine: Ints
    fruitful: Ints
    memory: Words
    tally: Ints
    may_repeat: bool


def new_walk(problem: Problem, group: Sequence[int], most_stops: int, memory_rows: int) -> Walk:
    """Start a walk over visits to the machines in the group.

    Visits to all other machines are free: they are not counted. What those machines can do is
    done before the first visit and after each one, but never in the middle of one.
    """
    size, certain = len(problem.operations), problem.certain
    free = 0
    for machine in set(range(len(problem.machines))).difference(group):
        free |= problem.on_machine[machine]
    between_visits = _in_order(problem, free & certain)
    lists = [_in_order(problem, problem.on_machine[m] & certain) + between_visits for m in group]
    left = certain
    for operation in between_visits:
        if not problem.before[operation] & left:
            left ^= 1 << operation
    only = bit_rows([problem.only_on_machine[machine] & certain for machine in group], size)
    return Walk(
        first_operation=ints(accumulate([0, *map(len, lists)])),
        operations=ints(operation for each in lists for operation in each),
        only=only,
        left=bit_rows([left] + [0] * most_stops, size),
        machine=np.zeros(most_stops + 1, np.int64),
        fruitful=np.zeros(most_stops + 1, np.int64),
        memory=np.zeros((memory_rows, only.shape[1] + 1), np.uint64),
        tally=np.zeros(2, np.int64),
        may_repeat=bool(between_visits),
    )


def _in_order(problem: Problem, operations: int) -> list[int]:
    """List a set of operations so that each comes after its predecessors."""
    return [each for each in problem.order if operations >> each & 1]


def restart(walk: Walk) -> None:
    """Begin again, for another number of stops. The memory stays true."""
    walk.tally[:] = 0
    walk.machine[0], walk.fruitful[0] = -1, 0


@entry
def walk_on(tables: Tables, walk: Walk, prefix: Ints, found: Ints, budget: int) -> int:
    """Add itineraries with this prefix to `found`, until it is full, or walk or budget is over."""
    stops, machines, words = found.shape[1], len(walk.only), walk.only.shape[1]
    depth, work = walk.tally[DEPTH], 0
    while depth >= 0 and work < budget and walk.tally[FOUND] < len(found):
        machine = walk.machine[depth] = walk.machine[depth] + 1
        if machine == machines:
            if not walk.fruitful[depth] and machines > 1 and depth >= len(prefix):
                _remember(walk, depth, stops - depth)
            elif depth:
                walk.fruitful[depth - 1] |= walk.fruitful[depth]
            depth -= 1
        elif (
            machine == prefix[depth]
            if depth < len(prefix)
            else not depth or walk.may_repeat or machine != walk.machine[depth - 1]
        ):
            work += 60 + (
                machines + walk.first_operation[machine + 1] - walk.first_operation[machine]
            ) * (1 + words)
            needed = _visit(tables, walk, depth, machine)
            if needed > stops - depth - 1:
                continue
            if depth + 1 == stops:
                for stop in range(stops):
                    found[walk.tally[FOUND], stop] = walk.machine[stop]
                walk.tally[FOUND] += 1
                walk.fruitful[depth] = 1
            elif _recall(walk, depth + 1) <= stops - depth - 1:
                depth += 1
                walk.machine[depth], walk.fruitful[depth] = -1, 0
    walk.tally[DEPTH] = depth
    return work


@inline
def _visit(tables: Tables, walk: Walk, depth: int, machine: int) -> int:
    """Do all that the machine and then the free ones can do. Return how many visits must follow."""
    left = walk.left[depth + 1]
    for word in range(len(left)):
        left[word] = walk.left[depth, word]
    for index in range(walk.first_operation[machine], walk.first_operation[machine + 1]):
        operation = np.uint64(walk.operations[index])
        place, bit = operation >> np.uint64(6), np.uint64(1) << (operation & np.uint64(63))
        if left[place] & bit and not meet(tables.before[operation], left):
            left[place] ^= bit
    needed = 0
    for other in range(len(walk.only)):
        needed += meet(walk.only[other], left)
    return max(needed, int(meet(left, left)))


@inline
def _remember(walk: Walk, depth: int, too_few: int) -> None:
    left = walk.left[depth]
    row = walk.memory[hash_row(left, len(walk.memory))]
    for word in range(len(left)):
        row[word] = left[word]
    row[len(left)] = too_few + 1


@inline
def _recall(walk: Walk, depth: int) -> int:
    left = walk.left[depth]
    row = walk.memory[hash_row(left, len(walk.memory))]
    for word in range(len(left)):
        if row[word] != left[word]:
            return 0
    return int(np.int64(row[len(left)]))
