"""The ways to break a route open. Each leaves legal steps and a queue of what has to go back in."""

import numpy as np

from ppplugin.engines.compiled.draft import (
    LENGTH,
    WORK,
    Draft,
    below,
    operation_at,
    queue,
    swap_neighbours,
    take_out,
    uniform,
)
from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.recreate import insert, make_room, window
from ppplugin.engines.compiled.tables import (
    MACHINE,
    OPERATION,
    SETUP,
    STATE,
    Links,
    Tables,
    has_bit,
)

(
    STRETCHES,
    RUNS,
    SETUPS,
    VISIT,
    GATHER,
    MOVE_RUN,
    MOVE_SETUP,
    MOVE_VISIT,
    RELATIVES,
    JUMP,
    NEW_VISIT,
) = range(11)


@inner
def ruin(tables: Tables, links: Links, draft: Draft, kind: int) -> None:
    """Break the route open in the given way."""
    length = draft.count[LENGTH]
    draft.count[WORK] += 100 + 8 * length
    seed = -1
    if kind == STRETCHES:
        for _ in range(1 + below(draft, 3)):
            start = 1 + below(draft, length)
            _mark(tables, draft, start, min(start + 1 + below(draft, 5), length + 1))
    elif kind <= VISIT:
        column = STATE if kind == RUNS else SETUP if kind == SETUPS else MACHINE
        for _ in range(1 + below(draft, 4 - kind)):
            start, end = _block(tables, draft, column)
            _mark(tables, draft, start, end)
    elif kind == GATHER or kind == JUMP or kind == NEW_VISIT:
        seed = _mark_takers(tables, draft, kind == NEW_VISIT)
    elif kind == RELATIVES:
        _mark_relatives(tables, draft)
    else:
        _move_block(
            tables, draft, STATE if kind == MOVE_RUN else SETUP if kind == MOVE_SETUP else MACHINE
        )
    if len(links.parent):
        _reopen_choices(tables, links, draft, seed)
    if seed >= 0:
        operation = tables.mode[seed, OPERATION]
        draft.leaving[operation] = 2
        take_out(tables, draft)
        _plant(tables, draft, seed, kind != GATHER, kind == NEW_VISIT)
    else:
        take_out(tables, draft)


@inline
def _mark(tables: Tables, draft: Draft, start: int, end: int) -> None:
    for place in range(start, end):
        draft.leaving[operation_at(tables, draft, place)] = 1


@inline
def _is_seam(tables: Tables, draft: Draft, place: int, column: int) -> bool:
    """Whether the step differs from the one before it in this column."""
    return bool(
        tables.mode[draft.route[place - 1], column] != tables.mode[draft.route[place], column]
    )


@inner
def _random_seam(tables: Tables, draft: Draft, column: int, first: int, last: int) -> int:
    """A random step from `first` to `last` that starts a block; `first` if there is none."""
    seams = 0
    draft.spare[0] = first
    for place in range(first, last + 1):
        draft.spare[seams] = place
        seams += _is_seam(tables, draft, place, column)
    seam: int = draft.spare[below(draft, seams)]
    return seam


@inner
def _block(tables: Tables, draft: Draft, column: int) -> tuple[int, int]:
    """The start and end of a random run, setup or visit."""
    start = _random_seam(tables, draft, column, np.int64(1), draft.count[LENGTH])
    end = start + 1
    while not _is_seam(tables, draft, end, column):
        end += 1
    return start, end


@inner
def _mark_takers(tables: Tables, draft: Draft, whole_machine: bool) -> int:
    """Pick a mode, and mark operations that could share it."""
    length = draft.count[LENGTH]
    operation = operation_at(tables, draft, 1 + below(draft, length))
    first = tables.first_mode[operation]
    seed: int = first + below(draft, tables.first_mode[operation + 1] - first)
    column = MACHINE if whole_machine else STATE if uniform(draft) < 0.5 else SETUP
    wanted = 2 + below(draft, 12)
    place = below(draft, length)
    for _ in range(length):
        place = place + 1 if place < length else 1
        other = operation_at(tables, draft, place)
        draft.count[WORK] += tables.first_mode[other + 1] - tables.first_mode[other]
        for mode in range(tables.first_mode[other], tables.first_mode[other + 1]):
            if tables.mode[np.uint32(mode), column] == tables.mode[seed, column]:
                draft.leaving[other] = 1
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
        first, last = 0, draft.count[LENGTH]
    seams = 0
    if not new_visit:
        for place in range(first, last + 1):
            left, right = draft.route[place], draft.route[place + 1]
            beside = tables.mode[left, MACHINE] == tables.mode[mode, MACHINE]
            beside |= tables.mode[right, MACHINE] == tables.mode[mode, MACHINE]
            if beside and (
                _is_seam(tables, draft, place + 1, SETUP)
                or tables.mode[left, SETUP] == tables.mode[mode, SETUP]
            ):
                draft.spare[seams] = place
                seams += 1
    if seams:
        place = np.int64(draft.spare[below(draft, seams)])
    else:
        place = _random_seam(tables, draft, np.int64(MACHINE), first + 1, last + 1) - 1
    insert(tables, draft, mode, make_room(tables, draft, operation, place))


@inner
def _mark_relatives(tables: Tables, draft: Draft) -> None:
    """Mark a block, and the nearest steps that hold it in its place."""
    column = STATE if uniform(draft) < 0.5 else SETUP
    start, end = _block(tables, draft, column)
    _mark(tables, draft, start, end)
    way = 1 if uniform(draft) < 0.5 else -1
    _collect(tables, draft, start, end, way > 0)
    wanted = 1 + below(draft, 8)
    place = end if way > 0 else start - 1
    while wanted and 1 <= place <= draft.count[LENGTH]:
        if has_bit(draft.mask, operation_at(tables, draft, place)):
            _mark(tables, draft, place, place + 1)
            wanted -= 1
        place += way


@inner
def _collect(tables: Tables, draft: Draft, start: int, end: int, later: bool) -> None:
    """Set the mask to all that must come after (or before) some step in [start, end)."""
    rows = tables.after if later else tables.before
    for word in range(len(draft.mask)):
        draft.mask[word] = 0
        for place in range(start, end):
            draft.mask[word] |= rows[operation_at(tables, draft, place), word]


@inner
def _move_block(tables: Tables, draft: Draft, column: int) -> None:
    """Move a block to another seam, and mark the steps on one side of each broken rule."""
    start, end = _block(tables, draft, column)
    length = draft.count[LENGTH]
    while end <= length and uniform(draft) < 0.25:
        end += 1
        while not _is_seam(tables, draft, end, column):
            end += 1
    reach = 8 if column == STATE else 15 if column == SETUP else 100
    target = _random_seam(
        tables, draft, column, max(start - reach, 1), min(end + reach, length + 1)
    )
    if start <= target <= end:
        _mark(tables, draft, start, end)
        return
    low, middle, high = (target, start, end) if target < start else (start, end, target)
    keep_first = uniform(draft) < 0.5
    _collect(
        tables, draft, low if keep_first else middle, middle if keep_first else high, keep_first
    )
    for place in range(middle if keep_first else low, high if keep_first else middle):
        if has_bit(draft.mask, operation_at(tables, draft, place)):
            _mark(tables, draft, place, place + 1)
    swap_neighbours(tables, draft, low, middle, high)


@inner
def _reopen_choices(tables: Tables, links: Links, draft: Draft, seed: int) -> None:
    """Decide anew some choices that lose a step, and now and then any other."""
    size, length = tables.size, draft.count[LENGTH]
    for place in range(1, length + 1):
        operation = operation_at(tables, draft, place)
        link = links.of_operation[operation]
        if link and draft.leaving[operation] and uniform(draft) < 0.5:
            draft.leaving[size + 1 + links.choice[link]] = 1
    if uniform(draft) < 0.3:
        choice = below(draft, len(links.parent))
        while links.parent[choice] and not _is_used(tables, links, draft, links.parent[choice]):
            choice = links.choice[links.parent[choice]]
        draft.leaving[size + 1 + choice] = 1
    kept = links.of_operation[tables.mode[seed, OPERATION]] if seed >= 0 else 0
    covered = 0
    for choice in range(len(links.parent)):
        start, end = links.span[choice, 0], links.span[choice, 2]
        if draft.leaving[size + 1 + choice] and start >= covered and not start <= kept < end:
            covered = end
            queue(draft, size + choice)
            draft.count[WORK] += 2 * length
            for place in range(1, length + 1):
                if start <= links.of_operation[operation_at(tables, draft, place)] < end:
                    draft.leaving[operation_at(tables, draft, place)] = 2
        draft.leaving[size + 1 + choice] = 0


@inline
def _is_used(tables: Tables, links: Links, draft: Draft, link: int) -> bool:
    for place in range(1, draft.count[LENGTH] + 1):
        inside = links.of_operation[operation_at(tables, draft, place)]
        while inside > link:
            inside = links.parent[links.choice[inside]]
        if inside == link:
            return True
    return False
