"""Lists the operations that may come next, for the compiled DP.

Sets of operations are rows of bits. `frontier` does the same in plain Python.
"""

from typing import NamedTuple

import numpy as np

from ppplugin.engines.clampings import firm_units
from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.tables import (
    Flags,
    Floats,
    Links,
    Tables,
    Words,
    bit_rows,
    has_bit,
    meet,
)
from ppplugin.engines.dp.frontier import Frontier
from ppplugin.engines.problem import Problem


class Masks(NamedTuple):
    """A frontier's masks, and scratch space with one cell for each link.

    `units` must each lie in one clamping. They cover only the operations that every route has.
    """

    operations: Words
    certain: Words
    inside: Words
    whole: Words
    excluded: Words
    units: Words
    sure: Flags
    worth: Floats


def build_masks(problem: Problem) -> Masks:
    """Turn the masks of the problem's `Frontier` into rows of bits."""
    frontier = Frontier(problem)
    operations, certain = bit_rows([frontier.operations, problem.certain], frontier.size)
    return Masks(
        operations=operations,
        certain=certain,
        inside=bit_rows(frontier.inside, frontier.size),
        whole=bit_rows(frontier.whole, frontier.size),
        excluded=bit_rows(frontier.excluded, frontier.size),
        units=bit_rows(firm_units(problem), frontier.size),
        sure=np.zeros(len(problem.links), np.uint8),
        worth=np.zeros(len(problem.links)),
    )


@inline
def is_blocked(tables: Tables, masks: Masks, work: Words, operation: int) -> bool:
    """Return whether the operation must wait for an open one that is on every route."""
    for word in range(tables.before.shape[1]):
        if tables.before[np.uint32(operation), word] & work[word] & masks.certain[word]:
            return True
    return False


@inline
def is_due(tables: Tables, links: Links, masks: Masks, work: Words, operation: int) -> bool:
    """Return whether the operation has to be done, and doing it next rules out nothing."""
    for unit in range(len(masks.units)):
        if has_bit(masks.units[unit], operation):
            return False
    link = links.of_operation[operation]
    return not meet(work, masks.excluded[link]) and not meet(work, tables.before[operation])


@inline
def is_held(masks: Masks, work: Words) -> bool:
    """Return whether a unit is half done, so that the next step has to keep the clamping."""
    for unit in range(len(masks.units)):
        done = np.uint64(0)
        for word in range(len(work)):
            done |= masks.units[unit, word] & ~work[word]
        if done and meet(work, masks.units[unit]):
            return True
    return False


@inner
def advance(
    tables: Tables, links: Links, masks: Masks, work: Words, operation: int, left: Words
) -> bool:
    """Set `left` to the work that remains after the operation; false if it cannot come next."""
    link = links.of_operation[operation]
    for word in range(len(work)):
        left[word] = work[word] & ~masks.excluded[link, word]
    if meet(left, tables.before[operation]):
        for other in range(tables.size):
            skipped = has_bit(left, other) and has_bit(tables.before[operation], other)
            if skipped and not _give_up(links, masks, left, links.of_operation[other]):
                return False
    left[operation >> 6] &= ~(np.uint64(1) << np.uint64(operation & 63))
    if len(links.parent):
        _tidy(links, masks, left)
    return True


@inline
def _give_up(links: Links, masks: Masks, work: Words, link: int) -> bool:
    while link:
        choice = links.choice[link]
        for word in range(len(work)):
            if work[word] & masks.whole[choice, word] & ~masks.inside[link, word]:
                _clear(work, masks.inside[link])
                return True
        link = links.parent[choice]
    return False


@inline
def _clear(work: Words, mask: Words) -> None:
    for word in range(len(work)):
        work[word] &= ~mask[word]


@inline
def _tidy(links: Links, masks: Masks, work: Words) -> None:
    markers = np.uint64(0)
    for word in range(len(work)):
        markers |= work[word] & ~masks.operations[word]
    masks.sure[0] = 1
    for choice in range(len(links.parent) if markers else 0):
        alive, sure = 0, masks.sure[links.parent[choice]]
        real = np.uint64(0)
        for word in range(len(work)):
            real |= work[word] & masks.whole[choice, word] & masks.operations[word]
        if sure and not real:
            _clear(work, masks.whole[choice])
        for link in range(links.span[choice, 0], links.span[choice, 1]):
            alive += meet(work, masks.inside[link])
        for link in range(links.span[choice, 0], links.span[choice, 1]):
            masks.sure[link] = sure and alive == 1 and meet(work, masks.inside[link])


@inner
def least_worth(tables: Tables, links: Links, masks: Masks, work: Words, worth: Floats) -> float:
    """Return the least sum of `worth` over the operations of any way to finish the work."""
    sums = masks.worth
    for link in range(len(sums)):
        sums[link] = 0.0
    for operation in range(tables.size):
        if has_bit(work, operation):
            sums[np.uint32(links.of_operation[operation])] += worth[operation]
    for choice in range(len(links.parent) - 1, -1, -1):
        if meet(work, masks.whole[choice]):
            best = np.inf
            for link in range(links.span[choice, 0], links.span[choice, 1]):
                if sums[link] < best and meet(work, masks.inside[link]):
                    best = sums[link]
            sums[links.parent[choice]] += best
    total: float = sums[0]
    return total
