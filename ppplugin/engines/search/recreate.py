"""Puts waiting operations back where they cost least, and decides waiting choices."""

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.tables import (
    MACHINE,
    NEXT_MACHINE,
    SETUP,
    STATE,
    Links,
    Tables,
    change,
    has_bit,
)
from ppplugin.engines.search.groups import clamping_at, find_held, mate_of
from ppplugin.engines.search.solution import (
    LENGTH,
    PENDING,
    QUEUED,
    WORK,
    Solution,
    below,
    operation_at,
    queue,
    take_out,
    uniform,
)


@inner
def recreate(
    tables: Tables, links: Links, solution: Solution, allowance: float, noise: float
) -> bool:
    """Empty the queue. Give up once more than `allowance` is added, or the order will not fit."""
    evictions, draws = 0, below(solution, 4)
    for index in range(solution.tally[PENDING]):
        if solution.pending[index] < tables.size:
            allowance -= tables.least[solution.pending[index]]
    while solution.tally[PENDING]:
        item = _draw(tables, solution, draws)
        if item >= tables.size:
            link = _cheapest_link(tables, links, solution, item - tables.size)
            for index in range(links.first_item[link], links.first_item[link + 1]):
                queue(solution, links.items[index])
                if links.items[index] < tables.size:
                    allowance -= tables.least[links.items[index]]
            continue
        first, last = window(tables, solution, item)
        setup, start, end = -1, 0, solution.tally[LENGTH]
        if len(solution.last_of):
            find_held(tables, solution)
            if mate_of(solution, item):
                setup, start, end = clamping_at(tables, solution, mate_of(solution, item))
        first, last = max(first, start), min(last, end)
        if first > last:
            evictions += 1
            if evictions > tuning.MOST_EVICTIONS:
                return False
            first = min(max(first if uniform(solution) < 0.5 else last, start), end)
            first = last = make_room(tables, solution, item, first)
            allowance = np.inf
            if len(solution.last_of):
                find_held(tables, solution)
        added, place, mode = _best_place(tables, solution, item, first, last, noise, setup)
        if added == np.inf:
            return False
        allowance -= added - tables.least[item]
        if allowance < 0:
            return False
        insert(tables, solution, mode, place)
    return True


@inline
def _draw(tables: Tables, solution: Solution, draws: int) -> int:
    """Take a random item from the queue. More draws favour operations with few modes."""
    count = solution.tally[PENDING]
    index = below(solution, count)
    for _ in range(draws):
        other = below(solution, count)
        a, b = solution.pending[index], solution.pending[other]
        if a >= tables.size or (
            b < tables.size and _mode_count(tables, b) < _mode_count(tables, a)
        ):
            index = other
    item: int = solution.pending[index]
    solution.pending[index] = solution.pending[count - 1]
    solution.tally[PENDING] = count - 1
    return item


@inline
def _mode_count(tables: Tables, operation: int) -> int:
    count: int = tables.first_mode[operation + 1] - tables.first_mode[operation]
    return count


@inline
def window(tables: Tables, solution: Solution, operation: int) -> tuple[int, int]:
    """Return the first and last step after which an operation may go.

    They cross if it fits nowhere.
    """
    length = solution.tally[LENGTH]
    before, after = tables.before[operation], tables.after[operation]
    first = length
    while first > 0 and not has_bit(before, operation_at(tables, solution, first)):
        first -= 1
    last = 0
    while last < length and not has_bit(after, operation_at(tables, solution, last + 1)):
        last += 1
    solution.tally[WORK] += 20 + length - first + last
    return first, last


@inner
def make_room(tables: Tables, solution: Solution, operation: int, place: int) -> int:
    """Queue the steps that keep the operation from going after `place`; say where that is then."""
    kept = 0
    for other in range(1, solution.tally[LENGTH] + 1):
        row = tables.after[operation] if other <= place else tables.before[operation]
        if has_bit(row, operation_at(tables, solution, other)):
            solution.leaving[operation_at(tables, solution, other)] = QUEUED
        elif other <= place:
            kept += 1
    take_out(tables, solution)
    return kept


@inline
def insert(tables: Tables, solution: Solution, mode: int, place: int) -> None:
    """Put a step in after `place`."""
    solution.tally[LENGTH] += 1
    for other in range(solution.tally[LENGTH], place, -1):
        solution.route[np.uint32(other + 1)] = solution.route[np.uint32(other)]
    solution.route[place + 1] = mode
    solution.touched[operation_at(tables, solution, place + 1)] = 1


@inner
def _best_place(
    tables: Tables,
    solution: Solution,
    operation: int,
    first: int,
    last: int,
    noise: float,
    setup: int,
) -> tuple[float, int, int]:
    """Find the cheapest insertion, and return its added value, its place and its mode.

    It splits no group, and has this setup unless that is -1. Noise breaks ties.
    """
    modes = tables.mode
    start, end = tables.first_mode[operation], tables.first_mode[operation + 1]
    best, best_added, best_place, best_mode = np.inf, np.inf, first, start
    work = 0
    inside_run = False
    for place in range(first, last + 1):
        left, right = solution.route[np.uint32(place)], solution.route[np.uint32(place + 1)]
        repeated = inside_run
        inside_run = modes[np.uint32(left), STATE] == modes[np.uint32(right), STATE]
        needed = modes[np.uint32(left), SETUP] if solution.held[place] else setup
        if (repeated and inside_run and not len(solution.last_of)) or -1 < setup != needed:
            continue
        saved = change(tables, left, right)
        group = start
        while group < end:
            machine = np.uint32(modes[np.uint32(group), MACHINE])
            following = np.int64(modes[np.uint32(group), NEXT_MACHINE])
            work += 3
            if (
                machine == modes[np.uint32(left), MACHINE]
                or machine == modes[np.uint32(right), MACHINE]
                or needed >= 0
            ):
                low, high = group, following
            else:
                low, high = group, group + 1
            for mode in range(low, high):
                added = tables.value[np.uint32(mode)] - saved
                if added >= best:
                    break
                if -1 < needed != modes[np.uint32(mode), SETUP]:
                    continue
                added += change(tables, left, mode) + change(tables, mode, right)
                work += 4
                if added < best:
                    blurred = added + noise * uniform(solution)
                    if blurred < best:
                        best, best_added, best_place, best_mode = blurred, added, place, mode
            group = following
    solution.tally[WORK] += work + 2 * (last - first)
    return best_added, best_place, best_mode


@inner
def _cheapest_link(tables: Tables, links: Links, solution: Solution, choice: int) -> int:
    """Mostly the link whose operations fit in best, each judged alone; now and then any link."""
    start, end = links.span[choice, 0], links.span[choice, 1]
    best_link: int = start + below(solution, end - start)
    if uniform(solution) < tuning.ANY_LINK_CHANCE:
        return best_link
    best = np.inf
    if len(solution.last_of):
        find_held(tables, solution)
    for link in range(start, end):
        total = 0.0
        for index in range(links.first_item[link], links.first_item[link + 1]):
            item = links.items[index]
            if item >= tables.size:
                total += links.least[item - tables.size]
            elif total < best:
                first, last = window(tables, solution, item)
                total += _best_place(
                    tables, solution, item, min(first, last), max(first, last), 0.0, -1
                )[0]
        if total < best:
            best, best_link = total, link
    return best_link
