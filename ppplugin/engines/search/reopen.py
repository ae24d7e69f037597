"""Takes out the links of some OR nodes, so that they are chosen again."""

from ppplugin.engines import tuning
from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.tables import OPERATION, Links, Tables
from ppplugin.engines.search.solution import (
    DROPPED,
    LENGTH,
    WORK,
    Solution,
    below,
    operation_at,
    queue,
    uniform,
)


@inner
def reopen_choices(tables: Tables, links: Links, solution: Solution, seed: int) -> None:
    """Decide anew some choices that lose a step, and now and then any other."""
    size, length = tables.size, solution.tally[LENGTH]
    for place in range(1, length + 1):
        operation = operation_at(tables, solution, place)
        link = links.of_operation[operation]
        if link and solution.leaving[operation] and uniform(solution) < tuning.REOPEN_CHANCE:
            solution.leaving[size + 1 + links.choice[link]] = 1
    if uniform(solution) < tuning.REOPEN_ANY_CHANCE:
        choice = below(solution, len(links.parent))
        while links.parent[choice] and not _is_used(tables, links, solution, links.parent[choice]):
            choice = links.choice[links.parent[choice]]
        solution.leaving[size + 1 + choice] = 1
    kept = links.of_operation[tables.mode[seed, OPERATION]] if seed >= 0 else 0
    covered = 0
    for choice in range(len(links.parent)):
        start, end = links.span[choice, 0], links.span[choice, 2]
        if solution.leaving[size + 1 + choice] and start >= covered and not start <= kept < end:
            covered = end
            queue(solution, size + choice)
            solution.tally[WORK] += 2 * length
            for place in range(1, length + 1):
                if start <= links.of_operation[operation_at(tables, solution, place)] < end:
                    solution.leaving[operation_at(tables, solution, place)] = DROPPED
        solution.leaving[size + 1 + choice] = 0


@inline
def _is_used(tables: Tables, links: Links, solution: Solution, link: int) -> bool:
    for place in range(1, solution.tally[LENGTH] + 1):
        inside = links.of_operation[operation_at(tables, solution, place)]
        while inside > link:
            inside = links.parent[links.choice[inside]]
        if inside == link:
            return True
    return False
