"""Among equally good routes, prefers the input's own order."""

from itertools import groupby

from ppplugin.engines.problem import Mode, Problem, Route


def in_input_order(problem: Problem, route: Route) -> Route:
    """Sort each run of steps that has no changeover inside it, as far as precedence allows."""
    tidied: list[Mode] = []
    for _, run in groupby(route, key=lambda mode: (mode.machine, mode.tool, mode.setup)):
        mode_of = {mode.operation: mode for mode in run}
        tidied += [mode_of[operation] for operation in problem.ordered(sorted(mode_of))]
    return tidied
