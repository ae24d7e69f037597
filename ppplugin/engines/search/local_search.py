"""Improves a solution around the steps that were touched: first their order, then their modes."""

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.tables import (
    MACHINE,
    NEXT_MACHINE,
    SETUP,
    STATE,
    TOOL,
    Tables,
    change,
    has_bit,
)
from ppplugin.engines.search.groups import find_held, setup_at
from ppplugin.engines.search.solution import LENGTH, WORK, Solution, operation_at, swap_neighbours


@inner
def exchange_stretches(tables: Tables, solution: Solution, tiny: float) -> None:
    """Swap two neighbouring stretches of the route for as long as that saves changeovers."""
    for _ in range(tuning.MOST_PASSES):
        improved = False
        for place in range(solution.tally[LENGTH] + 2):
            operation = operation_at(tables, solution, place)
            if solution.touched[operation] == 1:
                if _swap_from(tables, solution, place, 1, tiny) or _swap_from(
                    tables, solution, place, -1, tiny
                ):
                    improved = True
                elif operation < tables.size or place > 0:
                    solution.touched[operation] = 2
        if not improved:
            return


@inline
def _toward(tables: Tables, solution: Solution, near: int, far: int, way: int) -> float:
    """Return the changeover if the step `far` were the neighbour of `near`, on the side `way`."""
    a, b = solution.route[np.uint32(near)], solution.route[np.uint32(far)]
    return change(tables, a if way > 0 else b, b if way > 0 else a)


@inner
def _swap_from(tables: Tables, solution: Solution, anchor: int, way: int, tiny: float) -> bool:
    """Make the first saving swap of two stretches that begin beside the anchor."""
    room = min(solution.tally[LENGTH] - anchor if way > 0 else anchor - 1, tuning.EXCHANGE_REACH)
    if room < 2:
        return False
    opened = _toward(tables, solution, anchor, anchor + way, way)
    if opened <= tiny:
        return False
    blocked = solution.mask
    rows = tables.after if way > 0 else tables.before
    for word in range(len(blocked)):
        blocked[word] = 0
    solution.tally[WORK] += (8 + len(blocked)) * room
    for first in range(1, room):
        boundary = anchor + way * first
        operation = operation_at(tables, solution, boundary)
        for word in range(len(blocked)):
            blocked[word] |= rows[np.uint32(operation), word]
        gain = opened - _toward(tables, solution, anchor, boundary + way, way)
        if gain <= tiny:
            continue
        gain += _toward(tables, solution, boundary, boundary + way, way)
        for second in range(first + 1, room + 1):
            end = anchor + way * second
            if has_bit(blocked, operation_at(tables, solution, end)):
                break
            solution.tally[WORK] += 8
            closing = _toward(tables, solution, end, anchor + way, way)
            closing += _toward(tables, solution, boundary, end + way, way)
            if gain + _toward(tables, solution, end, end + way, way) - closing > tiny:
                low, high = (anchor + 1, end + 1) if way > 0 else (end, anchor)
                middle = boundary + (way > 0)
                swap_neighbours(tables, solution, low, middle, high)
                if not len(solution.last_of) or find_held(tables, solution):
                    return True
                swap_neighbours(tables, solution, low, low + high - middle, high)
    return False


@inner
def choose_modes(tables: Tables, solution: Solution) -> None:
    """Give the best modes to the touched steps and to a few on either side of them."""
    length = solution.tally[LENGTH]
    start = end = 0
    if len(solution.last_of):
        find_held(tables, solution)
    for place in range(1, length + 1):
        if solution.touched[operation_at(tables, solution, place)]:
            if end and place - tuning.MODES_REACH > end + 1:
                _shortest_path(tables, solution, start, end)
                end = 0
            if not end:
                start = max(place - tuning.MODES_REACH, 1)
            end = min(place + tuning.MODES_REACH, length)
    if end:
        _shortest_path(tables, solution, start, end)


@inner
def _shortest_path(tables: Tables, solution: Solution, start: int, end: int) -> None:
    """Choose the best modes for the steps from `start` to `end`, between their fixed neighbours.

    The best way into a mode comes from the best mode of the step before that shares its state, its
    tool or its setup, or else from the best on some machine. So no pairs of modes are tried.
    """
    modes, label, best_of = tables.mode, solution.label, solution.best_of
    operation = operation_at(tables, solution, start)
    low, high = tables.first_mode[operation], tables.first_mode[operation + 1]
    for mode in range(low, high):
        label[mode] = tables.value[mode] + change(tables, solution.route[start - 1], mode)
        if solution.held[start - 1] and modes[mode, SETUP] != setup_at(tables, solution, start - 1):
            label[mode] = np.inf
    for place in range(start + 1, end + 1):
        for mode in range(low, high):
            for column in (MACHINE, TOOL, SETUP, STATE):
                key = np.uint32(modes[np.uint32(mode), column])
                holder = best_of[column, key]
                if not low <= holder < mode or label[np.uint32(mode)] < label[np.uint32(holder)]:
                    best_of[column, key] = mode
        operation = operation_at(tables, solution, place)
        group, stop = tables.first_mode[operation], tables.first_mode[operation + 1]
        solution.tally[WORK] += 20 * (stop - group)
        first = group
        while group < stop:
            machine = modes[group, MACHINE]
            tool_change, setup_change = tables.tool_change[machine], tables.setup_change[machine]
            both = tool_change + setup_change
            moved, moved_from = np.inf, low
            held = solution.held[place - 1]
            other = low
            while other < high and not held:
                holder = best_of[MACHINE, modes[other, MACHINE]]
                total = label[holder] + tables.transfer[modes[other, MACHINE], machine] + both
                if total < moved:
                    moved, moved_from = total, holder
                other = modes[other, NEXT_MACHINE]
            following = modes[group, NEXT_MACHINE]
            shared = low <= best_of[MACHINE, machine] < high
            for mode in range(group, following):
                best, origin = moved, moved_from
                if shared:
                    for column, extra in (
                        (TOOL, np.inf if held else setup_change),
                        (SETUP, tool_change),
                        (STATE, 0.0),
                    ):
                        holder = best_of[column, np.uint32(modes[np.uint32(mode), column])]
                        if low <= holder < high and label[np.uint32(holder)] + extra < best:
                            best, origin = label[np.uint32(holder)] + extra, holder
                label[np.uint32(mode)] = best + tables.value[np.uint32(mode)]
                solution.origin[np.uint32(mode)] = origin
            group = following
        low, high = first, stop
    best, chosen = np.inf, low
    for mode in range(low, high):
        total = label[mode] + change(tables, mode, solution.route[end + 1])
        if solution.held[end] and modes[mode, SETUP] != setup_at(tables, solution, end + 1):
            continue
        if total < best:
            best, chosen = total, mode
    for place in range(end, start - 1, -1):
        solution.route[place] = chosen
        chosen = solution.origin[chosen]
