"""Among routes of the same value, stay close to the order that the file states."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise

from ppplugin.model.closest_order import ClosestOrder, swapped_pairs
from ppplugin.model.routing import Assignment, Routing
from ppplugin.model.shop import machines_used
from ppplugin.model.verify import IllegalRouteError, verify


def settle(best: Routing, given: Routing, preferred_links: Mapping[str, str]) -> Routing:
    """Undo the moves that save nothing: in whole setups, in blocks, then within one tool's run.

    For a CAM job it then searches for the closest order of all.
    """
    if sorted(s.operation for s in best.steps) != sorted(s.operation for s in given.steps):
        return best
    rank = {step.operation: index for index, step in enumerate(given.steps)}

    def attempt(start: int, end: int, steps: Sequence[Assignment]) -> Routing:
        if [s.operation for s in steps] == [s.operation for s in best.steps[start:end]]:
            return best
        route = [*best.steps[:start], *steps, *best.steps[end:]]
        try:
            candidate = verify(best.network, route, preferred_links)
        except IllegalRouteError:
            return best
        return candidate if candidate.result.value <= best.result.value else best

    for start, end in _blocks(best, given, rank):
        best = attempt(start, end, given.steps[start:end])
    start = 0
    for _, run in groupby(best.steps, key=lambda step: (step.machine, step.tool, step.setup)):
        steps = sorted(run, key=lambda step: rank[step.operation])
        best = attempt(start, start + len(steps), steps)
        start += len(steps)
    if _is_cam_job(best) and (swapped := swapped_pairs(best.steps, given.steps)):
        closest = ClosestOrder(best.network, given.steps).as_good_as(best.steps)
        if swapped_pairs(closest, given.steps) < swapped:
            best = attempt(0, len(closest), closest)
    return best


def _blocks(best: Routing, given: Routing, rank: Mapping[str, int]) -> list[tuple[int, int]]:
    """List the stretches in which both routes have the same operations, whole setups first."""
    cuts = [0, *_cuts([rank[step.operation] for step in best.steps])]
    setups = [at for at in cuts[1:-1] if given.steps[at - 1].setup != given.steps[at].setup]
    return [*pairwise([0, *setups, len(rank)]), *pairwise(cuts)]


def _is_cam_job(routing: Routing) -> bool:
    """Return whether all that can be chosen is the order of the steps on one machine."""
    network = routing.network
    is_bound = all(each.fixed_machines for each in network.operations)
    return is_bound and not network.or_nodes and len(machines_used(network)) == 1


def _cuts(ranks: Sequence[int]) -> Iterator[int]:
    """Yield each number of steps after which both routes have done the same operations."""
    highest = -1
    for length, rank in enumerate(ranks, 1):
        highest = max(highest, rank)
        if highest == length - 1:
            yield length
