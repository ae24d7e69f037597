"""Ruin and recreate in plain Python, for when the compiled search cannot be had in time."""

import math
import random
import time
from collections.abc import Iterator
from itertools import groupby, pairwise

from ppplugin.engines import tuning
from ppplugin.engines.clampings import regrouped
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.problem import ROOT, Mode, Problem, Route


def search_plainly(incumbent: Incumbent, seed: int, seconds: float) -> None:
    """Anneal once from the incumbent's route.

    Without a time limit this counts steps, not seconds.
    """
    problem, route, value = incumbent.problem, incumbent.route, incumbent.value
    assert route
    chance, began = random.Random(f"{seed} {value}"), time.monotonic()
    paid = [each for a, b in pairwise(route) if (each := problem.changeover(a, b))] or [1.0]
    hot = tuning.PLAIN_HEAT * sum(paid) / len(paid)
    is_timed = incumbent.remaining < math.inf
    seconds, steps = min(seconds, incumbent.remaining), 0
    while not incumbent.proven:
        steps += len(route)
        spent = time.monotonic() - began if is_timed else steps / tuning.PLAIN_STEPS_A_SECOND
        if spent >= seconds:
            return
        if (changed := _neighbour(problem, route, chance)) is not None:
            found = problem.value(changed)
            if found < value - hot * (1 - spent / seconds) * math.log(1 - chance.random()):
                route, value = changed, found
            if found < incumbent.value:
                incumbent.submit(changed)
        incumbent.report()


def _neighbour(problem: Problem, route: Route, chance: random.Random) -> Route | None:
    """Take out a few blocks or a link, and put each operation back where it costs least."""
    steps, waiting = _take_out(problem, route, chance)
    chance.shuffle(waiting)
    for index, operation in enumerate(waiting):
        modes = problem.modes[operation]
        # Now and then the first takes any mode, so that the others can follow it there.
        is_forced = not index and chance.random() < tuning.ANY_LINK_CHANCE
        if not _insert(problem, steps, [chance.choice(modes)] if is_forced else modes, chance):
            return None
    return regrouped(problem, steps)


def _take_out(
    problem: Problem, route: Route, chance: random.Random
) -> tuple[list[Mode], list[int]]:
    """Return the steps that stay, and the operations to put in, which may be another link's."""
    waiting = _some_blocks(route, chance)
    leaving = sum(1 << each for each in waiting)
    if (link := problem.link_of[waiting[0]]) != ROOT and chance.random() < tuning.REOPEN_CHANCE:
        dropped, added = _other_link(problem, link, chance)
        leaving |= dropped
        waiting = [each for each in waiting if not dropped >> each & 1] + added
    return [mode for mode in route if not leaving >> mode.operation & 1], waiting


def _some_blocks(route: Route, chance: random.Random) -> list[int]:
    """Pick the operations of up to three single steps, visits, runs of one state, or clampings."""
    key = chance.choice([slice(0, 1), slice(1, 2), slice(1, 4), slice(1, 4, 2), slice(1, 4, 2)])
    blocks = [list(block) for _, block in groupby(route, lambda mode: mode[key])]
    taken = chance.sample(blocks, min(chance.randint(1, 3), len(blocks)))
    return [mode.operation for block in taken for mode in block][: tuning.MOST_PLAIN_REMOVED]


def _other_link(problem: Problem, link: int, chance: random.Random) -> tuple[int, list[int]]:
    """Pick a random way through a link's choice.

    Return the choice's mask, and the way's operations.
    """
    links = problem.choices[problem.links[link].choice].links
    taken = [chance.choice(links)]
    for each in taken:
        taken += [chance.choice(problem.choices[c].links) for c in problem.links[each].choices]
    added = [operation for each in taken for operation in problem.links[each].operations]
    return sum(problem.controlled[each] for each in links), added


def _insert(problem: Problem, steps: list[Mode], modes: list[Mode], chance: random.Random) -> bool:
    """Put an operation where it adds least, in the best of its modes. Say whether it had room."""
    change, ranked = problem.changeover, sorted(modes, key=lambda mode: mode.value)
    best, where = math.inf, None
    for place, left, right, saved in _places(problem, steps, modes[0].operation):
        for mode in ranked:
            if (added := mode.value - saved) > best:
                break
            if (added := added + change(left, mode)) <= best:
                added += (change(mode, right) if right else 0.0) + 1e-9 * chance.random()
                if added < best:
                    best, where = added, (place, mode)
    if where:
        steps.insert(*where)
    return where is not None


def _places(
    problem: Problem, steps: list[Mode], operation: int
) -> Iterator[tuple[int, Mode | None, Mode | None, float]]:
    """Yield each legal place, with its two neighbours and the changeover between them.

    Of a run of steps that need no changeover, only the ends are worth trying.
    """
    first, last = _window(problem, steps, operation)
    for place in range(first, last + 1):
        left = steps[place - 1] if place else None
        right = steps[place] if place < len(steps) else None
        saved = problem.changeover(left, right) if right else 0.0
        if saved or place in (first, len(steps)):
            yield place, left, right, saved


def _window(problem: Problem, steps: list[Mode], operation: int) -> tuple[int, int]:
    """Return the first and the last place at which an operation keeps its order rules."""
    before, after = problem.before[operation], problem.after[operation]
    first = next((at for at in range(len(steps), 0, -1) if before >> steps[at - 1][0] & 1), 0)
    return first, next((at for at, step in enumerate(steps) if after >> step[0] & 1), len(steps))
