"""Finds and moves blocks: the steps of one run, one setup or one machine visit."""

from ppplugin.engines import tuning
from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.tables import SETUP, STATE, Tables, has_bit
from ppplugin.engines.search.solution import (
    LENGTH,
    QUEUED,
    Solution,
    below,
    operation_at,
    swap_neighbours,
    uniform,
)


@inline
def mark(tables: Tables, solution: Solution, start: int, end: int) -> None:
    for place in range(start, end):
        solution.leaving[operation_at(tables, solution, place)] = QUEUED


@inline
def is_boundary(tables: Tables, solution: Solution, place: int, column: int) -> bool:
    """Return whether the step differs from the one before it in this column."""
    return bool(
        tables.mode[solution.route[place - 1], column] != tables.mode[solution.route[place], column]
    )


@inner
def random_boundary(tables: Tables, solution: Solution, column: int, first: int, last: int) -> int:
    """Pick a random step from `first` to `last` that starts a block, or `last` if there is none."""
    boundaries = 0
    for place in range(first, last + 1):
        solution.spare[boundaries] = place
        boundaries += is_boundary(tables, solution, place, column)
    boundary: int = solution.spare[below(solution, boundaries)]
    return boundary


@inner
def block(tables: Tables, solution: Solution, column: int) -> tuple[int, int]:
    """Pick a random run, setup or visit, and return its start and end."""
    start = random_boundary(tables, solution, column, 1, solution.tally[LENGTH])
    end = start + 1
    while not is_boundary(tables, solution, end, column):
        end += 1
    return start, end


@inner
def collect(tables: Tables, solution: Solution, start: int, end: int, later: bool) -> None:
    """Set the mask to all that must come after (or before) some step in [start, end)."""
    rows = tables.after if later else tables.before
    for word in range(len(solution.mask)):
        solution.mask[word] = 0
        for place in range(start, end):
            solution.mask[word] |= rows[operation_at(tables, solution, place), word]


@inner
def move_block(tables: Tables, solution: Solution, column: int) -> None:
    """Move a block to another boundary, and mark the steps on one side of each broken rule."""
    start, end = block(tables, solution, column)
    length = solution.tally[LENGTH]
    while end <= length and uniform(solution) < tuning.LONGER_BLOCK_CHANCE:
        end += 1
        while not is_boundary(tables, solution, end, column):
            end += 1
    reach = tuning.BLOCK_REACH[0 if column == STATE else 1 if column == SETUP else 2]
    target = random_boundary(
        tables, solution, column, max(start - reach, 1), min(end + reach, length + 1)
    )
    if start <= target <= end:
        mark(tables, solution, start, end)
        return
    low, middle, high = (target, start, end) if target < start else (start, end, target)
    keep_first = uniform(solution) < 0.5
    collect(
        tables, solution, low if keep_first else middle, middle if keep_first else high, keep_first
    )
    for place in range(middle if keep_first else low, high if keep_first else middle):
        if has_bit(solution.mask, operation_at(tables, solution, place)):
            mark(tables, solution, place, place + 1)
    swap_neighbours(tables, solution, low, middle, high)
