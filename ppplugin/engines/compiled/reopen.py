"""Takes out the links of some OR nodes, so that they are chosen again."""

from ppplugin.engines.compiled.draft import (
    DROPPED,
    LENGTH,
    WORK,
    Draft,
    below,
    operation_at,
    queue,
    uniform,
)
from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.tables import (
    OPERATION,
    Links,
    Tables,
)


@inner
def reopen_choices(tables: Tables, links: Links, draft: Draft, seed: int) -> None:
    """Decide anew some choices that lose a step, and now and then any other."""
    size, length = tables.size, draft.tally[LENGTH]
    for place in range(1, length + 1):
        operation = operation_at(tables, draft, place)
        link = links.of_operation[operation]
        if link and draft.leaving[operation] and uniform(draft) < 0.5:
            draft.leaving[size + 1 + links.choice[link]] = 1
    if uniform(draft) < 0.3:
        choice = below(draft, len(links.parent))
        while links.parent[choice] and not _is_used(tables, links, draft, links.parent[choice]):
            choice = links.choice[links.parent[choice]]
        draft.leaving[size + 1 + choice] = 1
    kept = links.of_operation[tables.mode[seed, OPERATION]] if seed >= 0 else 0
    covered = 0
    for choice in range(len(links.parent)):
        start, end = links.span[choice, 0], links.span[choice, 2]
        if draft.leaving[size + 1 + choice] and start >= covered and not start <= kept < end:
            covered = end
            queue(draft, size + choice)
            draft.tally[WORK] += 2 * length
            for place in range(1, length + 1):
                if start <= links.of_operation[operation_at(tables, draft, place)] < end:
                    draft.leaving[operation_at(tables, draft, place)] = DROPPED
        draft.leaving[size + 1 + choice] = 0


@inline
def _is_used(tables: Tables, links: Links, draft: Draft, link: int) -> bool:
    for place in range(1, draft.tally[LENGTH] + 1):
        inside = links.of_operation[operation_at(tables, draft, place)]
        while inside > link:
            inside = links.parent[links.choice[inside]]
        if inside == link:
            return True
    return False
