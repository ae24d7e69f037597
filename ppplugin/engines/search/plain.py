"""Ruin and recreate in plain Python, for when the compiled search cannot be had in time."""

import math
import random
import time
from itertools import groupby, pairwise

from ppplugin.engines import tuning
from ppplugin.engines.clampings import regrouped
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.problem import ROOT, Mode, Problem, Route


def search_plainly(incumbent: Incumbent, seed: int, seconds: float) -> None:
    """One anneal from the incumbent's route. Without a time limit it counts steps, not seconds."""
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
    key = chance.choice([slice(0, 1), slice(1, 2), slice(1, 4), slice(1, 4, 2), slice(1, 4, 2)])
    blocks = [list(block) for _, block in groupby(route, lambda mode: mode[key])]
    taken = chance.sample(blocks, min(chance.randint(1, 3), len(blocks)))
    waiting = [mode.operation for block in taken for mode in block][: tuning.MOST_PLAIN_REMOVED]
    leaving = sum(1 << each for each in waiting)
    if (link := problem.link_of[waiting[0]]) != ROOT and chance.random() < tuning.REOPEN_CHANCE:
        dropped, added = _other_link(problem, link, chance)
        leaving |= dropped
        waiting = [each for each in waiting if not dropped >> each & 1] + added
    steps = [mode for mode in route if not leaving >> mode.operation & 1]
    chance.shuffle(waiting)
    for index, operation in enumerate(waiting):
        modes = problem.modes[operation]
        # Now and then the first takes any mode, so that the others can follow it there.
        is_forced = not index and chance.random() < tuning.ANY_LINK_CHANCE
        if not _insert(problem, steps, [chance.choice(modes)] if is_forced else modes, chance):
            return None
    return regrouped(problem, steps)


def _other_link(problem: Problem, link: int, chance: random.Random) -> tuple[int, list[int]]:
    """The operations of the link's choice as a mask, and those of one way through it."""
    links = problem.choices[problem.links[link].choice].links
    taken = [chance.choice(links)]
    for each in taken:
        taken += [chance.choice(problem.choices[c].links) for c in problem.links[each].choices]
    added = [operation for each in taken for operation in problem.links[each].operations]
    return sum(problem.controlled[each] for each in links), added


def _insert(problem: Problem, steps: list[Mode], modes: list[Mode], chance: random.Random) -> bool:
    before, after = problem.before[modes[0].operation], problem.after[modes[0].operation]
    first = next((at for at in range(len(steps), 0, -1) if before >> steps[at - 1][0] & 1), 0)
    last = next((at for at, step in enumerate(steps) if after >> step[0] & 1), len(steps))
    change, ranked = problem.changeover, sorted(modes, key=lambda mode: mode.value)
    best, where = math.inf, None
    for place in range(first, last + 1):
        left, right = steps[place - 1] if place else None, steps[place] if steps[place:] else None
        saved = change(left, right) if right else 0.0
        if not saved and first < place < len(steps):
            continue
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
