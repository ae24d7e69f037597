"""A legal route at once, in plain Python: what Ctrl-C or a very short limit falls back on."""

from ppplugin.engines import tuning
from ppplugin.engines.problem import ROOT, Mode, Problem


def first_route(problem: Problem) -> list[Mode]:
    """The cheapest-looking links, and then always the step that adds least among the next few."""
    route: list[Mode] = []

    def added(mode: Mode) -> float:
        extra = mode.value - problem.least[mode.operation]
        return extra + problem.changeover(route[-1] if route else None, mode)

    weights = problem.least_in_link if problem.fewest_steps[ROOT] else problem.fewest_steps
    waiting = problem.ordered(problem.selection(weights.__getitem__))
    left = sum(1 << operation for operation in waiting)
    reach = tuning.MOST_FIRST_ROUTE_TRIALS // (1 + sum(map(len, problem.modes))) + 1
    while waiting:
        ready = (each for each in waiting[:reach] if not problem.before[each] & left)
        route.append(min((mode for each in ready for mode in problem.modes[each]), key=added))
        waiting.remove(route[-1].operation)
        left ^= 1 << route[-1].operation
    return route
