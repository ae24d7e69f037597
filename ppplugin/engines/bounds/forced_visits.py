"""Counts the machine visits that precedence forces."""

from collections.abc import Generator, Sequence

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.arrays import Arrays
from ppplugin.engines.bounds.visit_orders import DEPTH, FOUND, Walk, new_walk, restart, walk_on
from ppplugin.engines.compiled.tables import Ints
from ppplugin.engines.turns import PIECE


def forced_visits(arrays: Arrays, budget: float) -> Generator[int, None, Ints]:
    """Return the least number of visits to each machine, followed by the least total.

    The total adds up what groups of machines need when all others are free. That is valid
    because free visits can only help, and each visit counts in one group. A count is raised only
    when the walk has ruled it out to the end. Groups are merged while the budget lasts.
    """
    problem = arrays.problem
    least = [int(bool(only & problem.certain)) for only in problem.only_on_machine]
    machines = range(len(least))
    if len(machines) <= tuning.MOST_MACHINES and any(
        on.bit_count() > 1 for on in problem.on_machine
    ):
        for machine in machines:
            if (problem.only_on_machine[machine] & problem.certain).bit_count() > 1:
                least[machine] = yield from _count(arrays, [machine], 1, PIECE)
        groups = [(least[m], [m]) for m in sorted(machines, key=lambda m: -least[m])]
        share = budget / len(machines).bit_length()
        while len(groups) > 1:
            merged = []
            for (a, first), (b, second) in zip(groups[::2], groups[1::2], strict=False):
                count = yield from _count(arrays, first + second, a + b, 2 * share / len(groups))
                merged.append((count, first + second))
            groups = merged + groups[2 * len(merged) :]
        return np.array([*least, groups[0][0]], np.int64)
    return np.array([*least, sum(least)], np.int64)


def list_itineraries(
    arrays: Arrays, walk: Walk, prefix: Ints, stops: int, most: int, budget: float
) -> Generator[int, None, tuple[Ints, bool]]:
    """List up to `most` itineraries with this prefix and length, and say whether those are all."""
    found = np.zeros((most, stops), np.int64)
    restart(walk)
    while walk.tally[DEPTH] >= 0 and walk.tally[FOUND] < most and budget > 0:
        work = walk_on(arrays.tables, walk, prefix, found, int(min(PIECE, budget)) + 1)
        budget -= work
        yield work + 100_000
    return found[: walk.tally[FOUND]], bool(walk.tally[DEPTH] < 0)


def _count(
    arrays: Arrays, group: Sequence[int], known: int, budget: float
) -> Generator[int, None, int]:
    """Raise a known least number of visits to the group, for as long as it proves too few."""
    size = arrays.tables.size
    walk = new_walk(arrays.problem, group, size + 1, _memory_rows(len(group), size))
    yield 300 * size * len(group)
    if not walk.left[0].any():
        return known
    stops = max(known, 1)
    while budget > 0:
        listing = list_itineraries(arrays, walk, np.zeros(0, np.int64), stops, 1, budget)
        try:
            while True:
                work = next(listing)
                budget -= work
                yield work
        except StopIteration as end:
            found, complete = end.value
        if len(found) or not complete:
            break
        stops += 1
    return stops


def _memory_rows(machines: int, size: int) -> int:
    return 1 << min(8 + 2 * machines, 22 - (size // 64 + 1).bit_length())


def whole_walk(arrays: Arrays, most_stops: int) -> Walk:
    """Prepare a search through the orders in which all the machines can be visited."""
    machines = len(arrays.problem.machines)
    rows = _memory_rows(machines, arrays.tables.size)
    return new_walk(arrays.problem, range(machines), most_stops, rows)
