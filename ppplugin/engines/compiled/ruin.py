"""The ways to break a route open. Each leaves legal steps and a queue of what has to go back in."""

import numpy as np

from ppplugin.engines.compiled.blocks import block, collect, is_seam, mark, move_block, random_seam
from ppplugin.engines.compiled.draft import (
    DROPPED,
    LENGTH,
    QUEUED,
    WORK,
    Draft,
    below,
    operation_at,
    take_out,
    uniform,
)
from ppplugin.engines.compiled.jit import inner
from ppplugin.engines.compiled.recreate import insert, make_room, window
from ppplugin.engines.compiled.reopen import reopen_choices
from ppplugin.engines.compiled.tables import (
    MACHINE,
    OPERATION,
    SETUP,
    STATE,
    Links,
    Tables,
    has_bit,
)

# Take out a few stretches, runs or setups, a visit, or a block with the steps that hold it.
STRETCHES, RUNS, SETUPS, VISIT, RELATIVES = range(5)
# Force one mode, within its window, anywhere or as a new visit, and let others follow it.
GATHER, JUMP, NEW_VISIT = range(5, 8)
# Move a block as a whole.
MOVE_RUN, MOVE_SETUP, MOVE_VISIT = range(8, 11)
EVERY_KIND = range(11)


@inner
def ruin(tables: Tables, links: Links, draft: Draft, kind: int) -> None:
    """Break the route open in the given way."""
    length = draft.tally[LENGTH]
    draft.tally[WORK] += 100 + 8 * length
    seed = -1
    if kind == STRETCHES:
        for _ in range(1 + below(draft, 3)):
            start = 1 + below(draft, length)
            mark(tables, draft, start, min(start + 1 + below(draft, 5), length + 1))
    elif kind <= VISIT:
        column = STATE if kind == RUNS else SETUP if kind == SETUPS else MACHINE
        for _ in range(1 + below(draft, 4 - kind)):
            start, end = block(tables, draft, column)
            mark(tables, draft, start, end)
    elif GATHER <= kind <= NEW_VISIT:
        seed = _mark_takers(tables, draft, kind == NEW_VISIT)
    elif kind == RELATIVES:
        _mark_relatives(tables, draft)
    else:
        move_block(
            tables, draft, STATE if kind == MOVE_RUN else SETUP if kind == MOVE_SETUP else MACHINE
        )
    if len(links.parent):
        reopen_choices(tables, links, draft, seed)
    if seed >= 0:
        operation = tables.mode[seed, OPERATION]
        draft.leaving[operation] = DROPPED
        take_out(tables, draft)
        _plant(tables, draft, seed, kind != GATHER, kind == NEW_VISIT)
    else:
        take_out(tables, draft)


@inner
def _mark_takers(tables: Tables, draft: Draft, whole_machine: bool) -> int:
    """Pick a mode, and mark operations that could share it."""
    length = draft.tally[LENGTH]
    operation = operation_at(tables, draft, 1 + below(draft, length))
    first = tables.first_mode[operation]
    seed: int = first + below(draft, tables.first_mode[operation + 1] - first)
    column = MACHINE if whole_machine else STATE if uniform(draft) < 0.5 else SETUP
    wanted = 2 + below(draft, 12)
    place = below(draft, length)
    for _ in range(length):
        place = place + 1 if place < length else 1
        other = operation_at(tables, draft, place)
        draft.tally[WORK] += tables.first_mode[other + 1] - tables.first_mode[other]
        for mode in range(tables.first_mode[other], tables.first_mode[other + 1]):
            if tables.mode[np.uint32(mode), column] == tables.mode[seed, column]:
                draft.leaving[other] = QUEUED
                wanted -= 1
                break
        if not wanted:
            break
    return seed


@inner
def _plant(tables: Tables, draft: Draft, mode: int, anywhere: bool, new_visit: bool) -> None:
    """Put a mode in at a random seam of its machine, or between visits."""
    operation = tables.mode[mode, OPERATION]
    first, last = window(tables, draft, operation)
    if anywhere or first > last:
        first, last = 0, draft.tally[LENGTH]
    seams = 0
    if not new_visit:
        for place in range(first, last + 1):
            left, right = draft.route[place], draft.route[place + 1]
            beside = tables.mode[left, MACHINE] == tables.mode[mode, MACHINE]
            beside |= tables.mode[right, MACHINE] == tables.mode[mode, MACHINE]
            if beside and (
                is_seam(tables, draft, place + 1, SETUP)
                or tables.mode[left, SETUP] == tables.mode[mode, SETUP]
            ):
                draft.spare[seams] = place
                seams += 1
    if seams:
        place = draft.spare[below(draft, seams)]
    else:
        place = random_seam(tables, draft, MACHINE, first + 1, last + 1) - 1
    insert(tables, draft, mode, make_room(tables, draft, operation, place))


@inner
def _mark_relatives(tables: Tables, draft: Draft) -> None:
    """Mark a block, and the nearest steps that hold it in its place."""
    column = STATE if uniform(draft) < 0.5 else SETUP
    start, end = block(tables, draft, column)
    mark(tables, draft, start, end)
    way = 1 if uniform(draft) < 0.5 else -1
    collect(tables, draft, start, end, way > 0)
    wanted = 1 + below(draft, 8)
    place = end if way > 0 else start - 1
    while wanted and 1 <= place <= draft.tally[LENGTH]:
        if has_bit(draft.mask, operation_at(tables, draft, place)):
            mark(tables, draft, place, place + 1)
            wanted -= 1
        place += way
