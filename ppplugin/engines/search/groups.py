"""Keeps the search from splitting a group of operations that must share one clamping."""

from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.tables import SETUP, Tables
from ppplugin.engines.search.solution import LENGTH, QUEUED, WORK, Solution, operation_at


@inner
def find_held(tables: Tables, solution: Solution) -> bool:
    """Fill `last_of` and `held`, and return whether each group lies in one clamping."""
    groups, length = solution.groups, solution.tally[LENGTH]
    solution.tally[WORK] += 6 * length
    for group in range(len(solution.last_of)):
        solution.last_of[group] = 0
    for place in range(1, length + 1):
        operation = operation_at(tables, solution, place)
        for index in range(groups[operation], groups[operation + 1]):
            solution.last_of[groups[index]] = place
    reach, whole = 0, True
    for place in range(1, length + 1):
        operation = operation_at(tables, solution, place)
        for index in range(groups[operation], groups[operation + 1]):
            reach = max(reach, solution.last_of[groups[index]])
        solution.held[place] = reach > place
        if reach > place:
            whole &= setup_at(tables, solution, place) == setup_at(tables, solution, place + 1)
    return whole


@inline
def setup_at(tables: Tables, solution: Solution, place: int) -> int:
    """Return the machine and setup of a step, as one number."""
    setup: int = tables.mode[solution.route[place], SETUP]
    return setup


@inline
def clamping_at(tables: Tables, solution: Solution, place: int) -> tuple[int, int, int]:
    """Return a step's setup, and the first and last place at which to join its clamping."""
    setup, start, end = setup_at(tables, solution, place), place - 1, place
    while setup_at(tables, solution, start) == setup:
        start -= 1
    while setup_at(tables, solution, end + 1) == setup:
        end += 1
    return setup, start, end


@inline
def mate_of(solution: Solution, operation: int) -> int:
    """Return the place of a step in the operation's group, or 0. Call `find_held` first."""
    place = 0
    for index in range(solution.groups[operation], solution.groups[operation + 1]):
        place = max(place, solution.last_of[solution.groups[index]])
    return place


@inner
def mark_mates(tables: Tables, solution: Solution) -> None:
    """Let every group that loses a step leave as a whole, so that it can take another setup."""
    groups = solution.groups
    for group in range(len(solution.last_of)):
        solution.last_of[group] = 0
    for spreading in (False, True):
        for place in range(1, solution.tally[LENGTH] + 1):
            operation = operation_at(tables, solution, place)
            for index in range(groups[operation], groups[operation + 1]):
                if solution.leaving[operation] and not spreading:
                    solution.last_of[groups[index]] = 1
                elif spreading and solution.last_of[groups[index]]:
                    solution.leaving[operation] = solution.leaving[operation] or QUEUED
