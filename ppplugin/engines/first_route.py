"""A legal route at once, in plain Python: what Ctrl-C or a very short limit falls back on."""

from ppplugin.engines.problem import Mode, Problem


def first_route(problem: Problem) -> list[Mode]:
    """The cheapest-looking links, the input's order where it is legal, and greedy modes."""
    route: list[Mode] = []

    def added(mode: Mode) -> float:
        return mode.value + (problem.changeover(route[-1], mode) if route else 0.0)

    weights = problem.least_in_link if problem.fewest_steps[0] else problem.fewest_steps
    for operation in problem.ordered(problem.selection(weights.__getitem__)):
        route.append(min(problem.modes[operation], key=added))
    return route
