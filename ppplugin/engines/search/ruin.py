"""The ways to break a route open. Each leaves legal steps and a queue of what has to go back in."""

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.compiled.jit import inner
from ppplugin.engines.compiled.tables import (
    MACHINE,
    OPERATION,
    SETUP,
    STATE,
    Links,
    Tables,
    has_bit,
)
from ppplugin.engines.search.blocks import (
    block,
    collect,
    is_boundary,
    mark,
    move_block,
    random_boundary,
)
from ppplugin.engines.search.groups import mark_mates
from ppplugin.engines.search.recreate import insert, make_room, window
from ppplugin.engines.search.reopen import reopen_choices
from ppplugin.engines.search.solution import (
    DROPPED,
    LENGTH,
    QUEUED,
    WORK,
    Solution,
    below,
    operation_at,
    take_out,
    uniform,
)

# Take out a few stretches, runs or setups, a visit, or a block with the steps that hold it.
STRETCHES, RUNS, SETUPS, VISIT, RELATIVES = range(5)
# Force one mode, within its window, anywhere or as a new visit, and let others follow it.
GATHER, JUMP, NEW_VISIT = range(5, 8)
# Move a block as a whole.
MOVE_RUN, MOVE_SETUP, MOVE_VISIT = range(8, 11)
EVERY_KIND = range(11)


@inner
def ruin(tables: Tables, links: Links, solution: Solution, kind: int) -> None:
    """Break the route open in the given way."""
    length = solution.tally[LENGTH]
    solution.tally[WORK] += 100 + 8 * length
    seed = -1
    if kind == STRETCHES:
        for _ in range(1 + below(solution, tuning.MOST_STRETCHES)):
            start = 1 + below(solution, length)
            end = start + 1 + below(solution, tuning.LONGEST_STRETCH)
            mark(tables, solution, start, min(end, length + 1))
    elif kind <= VISIT:
        column = STATE if kind == RUNS else SETUP if kind == SETUPS else MACHINE
        for _ in range(1 + below(solution, 4 - kind)):
            start, end = block(tables, solution, column)
            mark(tables, solution, start, end)
    elif GATHER <= kind <= NEW_VISIT:
        seed = _mark_sharers(tables, solution, kind == NEW_VISIT)
    elif kind == RELATIVES:
        _mark_relatives(tables, solution)
    else:
        column = STATE if kind == MOVE_RUN else SETUP if kind == MOVE_SETUP else MACHINE
        move_block(tables, solution, column)
    if len(solution.last_of) and (seed >= 0 or uniform(solution) < tuning.WHOLE_GROUP_CHANCE):
        if seed >= 0:
            solution.leaving[tables.mode[seed, OPERATION]] = QUEUED
        mark_mates(tables, solution)
    if len(links.parent):
        reopen_choices(tables, links, solution, seed)
    if seed >= 0:
        operation = tables.mode[seed, OPERATION]
        solution.leaving[operation] = DROPPED
        take_out(tables, solution)
        _force_mode(tables, solution, seed, kind != GATHER, kind == NEW_VISIT)
    else:
        take_out(tables, solution)


@inner
def _mark_sharers(tables: Tables, solution: Solution, whole_machine: bool) -> int:
    """Pick a mode, and mark operations that could share it."""
    length = solution.tally[LENGTH]
    operation = operation_at(tables, solution, 1 + below(solution, length))
    first = tables.first_mode[operation]
    seed: int = first + below(solution, tables.first_mode[operation + 1] - first)
    column = MACHINE if whole_machine else STATE if uniform(solution) < 0.5 else SETUP
    wanted = 2 + below(solution, tuning.MOST_SHARERS)
    place = below(solution, length)
    for _ in range(length):
        place = place + 1 if place < length else 1
        other = operation_at(tables, solution, place)
        solution.tally[WORK] += tables.first_mode[other + 1] - tables.first_mode[other]
        for mode in range(tables.first_mode[other], tables.first_mode[other + 1]):
            if tables.mode[np.uint32(mode), column] == tables.mode[seed, column]:
                solution.leaving[other] = QUEUED
                wanted -= 1
                break
        if not wanted:
            break
    return seed


@inner
def _force_mode(
    tables: Tables, solution: Solution, mode: int, anywhere: bool, new_visit: bool
) -> None:
    """Put a mode in at a random boundary of its machine, or between visits."""
    operation = tables.mode[mode, OPERATION]
    first, last = window(tables, solution, operation)
    if anywhere or first > last:
        first, last = 0, solution.tally[LENGTH]
    boundaries = 0
    if not new_visit:
        for place in range(first, last + 1):
            left, right = solution.route[place], solution.route[place + 1]
            beside = tables.mode[left, MACHINE] == tables.mode[mode, MACHINE]
            beside |= tables.mode[right, MACHINE] == tables.mode[mode, MACHINE]
            if beside and (
                is_boundary(tables, solution, place + 1, SETUP)
                or tables.mode[left, SETUP] == tables.mode[mode, SETUP]
            ):
                solution.spare[boundaries] = place
                boundaries += 1
    if boundaries:
        place = solution.spare[below(solution, boundaries)]
    else:
        place = random_boundary(tables, solution, MACHINE, first + 1, last + 1) - 1
    insert(tables, solution, mode, make_room(tables, solution, operation, place))


@inner
def _mark_relatives(tables: Tables, solution: Solution) -> None:
    """Mark a block, and the nearest steps that hold it in its place."""
    column = STATE if uniform(solution) < 0.5 else SETUP
    start, end = block(tables, solution, column)
    mark(tables, solution, start, end)
    way = 1 if uniform(solution) < 0.5 else -1
    collect(tables, solution, start, end, way > 0)
    wanted = 1 + below(solution, tuning.MOST_RELATIVES)
    place = end if way > 0 else start - 1
    while wanted and 1 <= place <= solution.tally[LENGTH]:
        if has_bit(solution.mask, operation_at(tables, solution, place)):
            mark(tables, solution, place, place + 1)
            wanted -= 1
        place += way
