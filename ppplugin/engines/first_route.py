"""A legal route at once, in plain Python: what Ctrl-C or a very short limit falls back on."""

from ppplugin.engines import tuning
from ppplugin.engines.clampings import legal_selection, regrouped
from ppplugin.engines.problem import Mode, Problem, Route


class NoSelectionError(Exception):
    """No links were found that suit the groups, though there may be some."""


def first_route(problem: Problem) -> Route:
    """Build a route greedily: the cheapest-looking links, then always the step that adds least."""
    route: list[Mode] = []

    def added(mode: Mode) -> float:
        extra = mode.value - problem.least[mode.operation]
        return extra + problem.changeover(route[-1] if route else None, mode)

    selected = legal_selection(problem).operations
    if selected is None:
        raise NoSelectionError
    waiting = problem.ordered(selected)
    left = sum(1 << operation for operation in waiting)
    reach = tuning.MOST_FIRST_ROUTE_TRIALS // (1 + sum(map(len, problem.modes))) + 1
    while waiting:
        ready = (each for each in waiting[:reach] if not problem.before[each] & left)
        route.append(min((mode for each in ready for mode in problem.modes[each]), key=added))
        waiting.remove(route[-1].operation)
        left ^= 1 << route[-1].operation
    return regrouped(problem, route) or []
