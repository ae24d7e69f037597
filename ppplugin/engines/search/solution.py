"""A route that is being changed, with the scratch space and the random numbers for it."""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.tables import (
    OPERATION,
    STATE,
    Flags,
    Floats,
    Ints,
    Links,
    Tables,
    Words,
    change,
    ints,
)
from ppplugin.model.graph import bits

# The cells of `Solution.tally`.
LENGTH, PENDING, WORK = range(3)
# What becomes of a step that is leaving.
QUEUED, DROPPED = 1, 2


class Solution(NamedTuple):
    """`route[1 : LENGTH + 1]` are the steps; `pending[:PENDING]` wait to be put in.

    `leaving` marks operations (and, above them, choices) to take out; `touched` marks the
    operations whose neighbours have changed. WORK counts effort in units that follow the time
    spent but do not depend on the clock.

    Operation j is in the groups `groups[groups[j] : groups[j + 1]]`. `last_of` is the place of each
    group's last step, and `held[p]` says that a group has steps on both sides of the gap after p.
    """

    route: Ints
    spare: Ints
    pending: Ints
    tally: Ints
    leaving: Flags
    touched: Flags
    mask: Words
    random: Words
    label: Floats
    origin: Ints
    best_of: Ints
    groups: Ints
    last_of: Ints
    held: Flags


def new_solution(tables: Tables, links: Links, groups: Sequence[int] = ()) -> Solution:
    """Scratch space for one thread."""
    items = tables.size + len(links.parent) + 2
    own: list[list[int]] = [[] for _ in range(tables.size + 1)]
    for number, group in enumerate(groups):
        for operation in bits(group):
            own[operation].append(number)
    return Solution(
        route=np.zeros(tables.size + 2, np.int64),
        spare=np.zeros(tables.size + 2, np.int64),
        pending=np.zeros(items, np.int64),
        tally=np.zeros(16, np.int64),
        leaving=np.zeros(items, np.uint8),
        touched=np.zeros(items, np.uint8),
        mask=np.zeros(tables.before.shape[1], np.uint64),
        random=np.zeros(16, np.uint64),
        label=np.zeros(len(tables.value)),
        origin=np.zeros(len(tables.value), np.int64),
        best_of=np.full((STATE + 1, len(tables.value) + 1), -1, np.int64),
        groups=ints(chain(accumulate([tables.size + 2, *map(len, own)]), *own)),
        last_of=np.zeros(len(groups), np.int64),
        held=np.zeros(tables.size + 2, np.uint8),
    )


@inline
def uniform(solution: Solution) -> float:
    """Draw a random number in [0, 1), by SplitMix64."""
    solution.random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = solution.random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def below(solution: Solution, limit: int) -> int:
    """Draw a random whole number in [0, limit)."""
    return int(uniform(solution) * limit)


@inline
def operation_at(tables: Tables, solution: Solution, place: int) -> int:
    """Return the operation of a step."""
    operation: int = tables.mode[np.uint32(solution.route[np.uint32(place)]), OPERATION]
    return operation


@inline
def copy_route(source: Ints, target: Ints, length: int) -> None:
    """Copy the steps and both depots."""
    for place in range(length + 2):
        target[np.uint32(place)] = source[np.uint32(place)]


@inner
def route_value(tables: Tables, solution: Solution) -> float:
    """Return the value of the steps, plus a constant for leaving and reaching the depot."""
    total = 0.0
    last = solution.route[0]
    for place in range(1, solution.tally[LENGTH] + 2):
        mode = solution.route[np.uint32(place)]
        total += tables.value[np.uint32(mode)] + change(tables, last, mode)
        last = mode
    return total


@inner
def swap_neighbours(tables: Tables, solution: Solution, start: int, middle: int, end: int) -> None:
    """Let the stretches [start, middle) and [middle, end) change places."""
    for place in range(start, middle):
        solution.spare[place] = solution.route[place]
    for place in range(middle, end):
        solution.route[place - middle + start] = solution.route[place]
    for place in range(start, middle):
        solution.route[place + end - middle] = solution.spare[place]
    for boundary in (start, start + end - middle, end):
        solution.touched[operation_at(tables, solution, boundary - 1)] = 1
        solution.touched[operation_at(tables, solution, boundary)] = 1


@inner
def take_out(tables: Tables, solution: Solution) -> None:
    """Remove the steps that are marked as leaving."""
    length = 0
    gap = False
    for place in range(1, solution.tally[LENGTH] + 2):
        operation = operation_at(tables, solution, place)
        if solution.leaving[operation]:
            if solution.leaving[operation] == QUEUED:
                queue(solution, operation)
            solution.leaving[operation] = 0
            solution.touched[operation_at(tables, solution, length)] = 1
            gap = True
        else:
            length += 1
            solution.route[length] = solution.route[place]
            solution.touched[operation] |= gap
            gap = False
    solution.tally[LENGTH] = length - 1


@inline
def queue(solution: Solution, item: int) -> None:
    """Let an operation or a choice wait to be put in."""
    solution.pending[solution.tally[PENDING]] = item
    solution.tally[PENDING] += 1
