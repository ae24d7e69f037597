"""Lists the routes of a valued dynamic programme from the best on, by a best-first search.

The programme knows the best way on from each state, so each step's extra value is exact. Routes
that differ in nothing that the caller cares about, such as two orders with the same machine loads,
are listed once.
"""

import math
from collections.abc import Callable, Hashable
from heapq import heappop, heappush
from itertools import count
from typing import Generic, NamedTuple, TypeVar

from ppplugin.engines import tuning
from ppplugin.engines.dp.plain import Programme
from ppplugin.engines.problem import Mode, Route

_Trait = TypeVar("_Trait", bound=Hashable)


class Ranked(NamedTuple):
    """Routes, and how far the list is whole.

    A route that is not listed is at least `reach` above the best, or has a listed route's trait
    and no less value.
    """

    routes: list[Route]
    reach: float


class _Way(NamedTuple):
    """A next step, how much the best route through it is above the best, and the state after it."""

    extra: float
    mode: Mode
    state: int


class _Label(NamedTuple, Generic[_Trait]):
    """The start of a route, how much its best completion is above the best, and its ways on."""

    extra: float
    route: tuple[Mode, ...]
    trait: _Trait
    ways: list[_Way]


def ranked_routes(
    programme: Programme,
    no_trait: _Trait,
    extended: Callable[[_Trait, Mode | None, Mode], _Trait],
    reach: float,
    most_routes: int,
    may_go_on: Callable[[], bool],
) -> Ranked:
    """Return the best route for each trait, as far as it is at most `reach` above the best of all.

    `extended` gives a route's trait after one more step, from the trait and the last step before.
    """
    found: dict[_Trait, Route] = {}
    seen: set[Hashable] = set()
    ways_on: dict[Hashable, list[_Way]] = {}
    # An entry is a label and one of its ways on. Of entries with equal value the newest comes
    # first, so that ties lead to a whole route soon.
    heap: list[tuple[float, int, _Label[_Trait], int]] = []
    age = count(-1, -1)

    def queue(label: _Label[_Trait], way: int) -> None:
        if way < len(label.ways) and (extra := label.extra + label.ways[way].extra) <= reach:
            heappush(heap, (extra, next(age), label, way))

    def arrive(extra: float, state: int, route: tuple[Mode, ...], trait: _Trait) -> None:
        last = route[-1] if route else None
        place = (state, last and last[1:4])
        if programme.may_end(state):
            found.setdefault(trait, route)
        elif (place, trait) not in seen:
            seen.add((place, trait))
            if place not in ways_on:
                ways_on[place] = _ways_on(programme, state, last)
            queue(_Label(extra, route, trait, ways_on[place]), 0)

    arrive(0.0, programme.start, (), no_trait)
    for step in range(1, min(tuning.LABELS_PER_ROUTE * most_routes, tuning.MOST_LABELS)):
        if not heap or len(found) >= most_routes or not (step % 1000 or may_go_on()):
            break
        extra, _, label, way = heappop(heap)
        queue(label, way + 1)
        _, mode, state = label.ways[way]
        last = label.route[-1] if label.route else None
        arrive(extra, state, (*label.route, mode), extended(label.trait, last, mode))
    return Ranked(list(found.values()), heap[0][0] if heap else reach)


def _ways_on(programme: Programme, state: int, last: Mode | None) -> list[_Way]:
    """Return the steps that may come next, the best first."""
    steps = sorted(each for each in programme.next_steps(state, last) if each[0] < math.inf)
    return [_Way(value - steps[0][0], mode, after) for value, mode, after in steps]
