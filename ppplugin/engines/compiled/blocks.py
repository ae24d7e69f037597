"""Finds and moves blocks: the steps of one run, one setup or one machine visit."""

from ppplugin.engines.compiled.draft import (
    LENGTH,
    QUEUED,
    Draft,
    below,
    operation_at,
    swap_neighbours,
    uniform,
)
from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.tables import (
    SETUP,
    STATE,
    Tables,
    has_bit,
)


@inline
def mark(tables: Tables, draft: Draft, start: int, end: int) -> None:
    for place in range(start, end):
        draft.leaving[operation_at(tables, draft, place)] = QUEUED


@inline
def is_seam(tables: Tables, draft: Draft, place: int, column: int) -> bool:
    """Whether the step differs from the one before it in this column."""
    return bool(
        tables.mode[draft.route[place - 1], column] != tables.mode[draft.route[place], column]
    )


@inner
def random_seam(tables: Tables, draft: Draft, column: int, first: int, last: int) -> int:
    """A random step from `first` to `last` that starts a block; `last` if there is none."""
    seams = 0
    for place in range(first, last + 1):
        draft.spare[seams] = place
        seams += is_seam(tables, draft, place, column)
    seam: int = draft.spare[below(draft, seams)]
    return seam


@inner
def block(tables: Tables, draft: Draft, column: int) -> tuple[int, int]:
    """The start and end of a random run, setup or visit."""
    start = random_seam(tables, draft, column, 1, draft.tally[LENGTH])
    end = start + 1
    while not is_seam(tables, draft, end, column):
        end += 1
    return start, end


@inner
def collect(tables: Tables, draft: Draft, start: int, end: int, later: bool) -> None:
    """Set the mask to all that must come after (or before) some step in [start, end)."""
    rows = tables.after if later else tables.before
    for word in range(len(draft.mask)):
        draft.mask[word] = 0
        for place in range(start, end):
            draft.mask[word] |= rows[operation_at(tables, draft, place), word]


@inner
def move_block(tables: Tables, draft: Draft, column: int) -> None:
    """Move a block to another seam, and mark the steps on one side of each broken rule."""
    start, end = block(tables, draft, column)
    length = draft.tally[LENGTH]
    while end <= length and uniform(draft) < 0.25:
        end += 1
        while not is_seam(tables, draft, end, column):
            end += 1
    reach = 8 if column == STATE else 15 if column == SETUP else 100
    target = random_seam(tables, draft, column, max(start - reach, 1), min(end + reach, length + 1))
    if start <= target <= end:
        mark(tables, draft, start, end)
        return
    low, middle, high = (target, start, end) if target < start else (start, end, target)
    keep_first = uniform(draft) < 0.5
    collect(
        tables, draft, low if keep_first else middle, middle if keep_first else high, keep_first
    )
    for place in range(middle if keep_first else low, high if keep_first else middle):
        if has_bit(draft.mask, operation_at(tables, draft, place)):
            mark(tables, draft, place, place + 1)
    swap_neighbours(tables, draft, low, middle, high)
