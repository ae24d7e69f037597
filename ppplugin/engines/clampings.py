"""Groups of operations that must share one clamping.

Once the links are chosen, the matter is simple. A group draws in whatever must come between its
members, and with that the groups of those. These *units* are the strongly connected components of
precedence and of membership taken both ways. A legal route exists exactly if each unit has a
machine and setup in common, since the units can then be done one after another.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from math import inf
from typing import NamedTuple

from ppplugin.engines import tuning
from ppplugin.engines.problem import ROOT, Mode, Problem, Route
from ppplugin.model.graph import bits


class Selection(NamedTuple):
    """The operations of some legal route. Without them, `reasons` prove that there is none."""

    operations: list[int] | None
    reasons: tuple[str, ...] = ()


def keeps_groups(problem: Problem, route: Route) -> bool:
    """Return whether every group lies in one clamping of the route."""
    earlier = 0
    for _, run in groupby(route if problem.groups else (), key=lambda mode: mode.clamping):
        operations = [mode.operation for mode in run]
        if any(problem.mates[each] & earlier for each in operations):
            return False
        earlier |= sum(1 << each for each in operations)
    return True


def units(problem: Problem, selected: int) -> list[int]:
    """Split these operations into units, as masks. This is Kosaraju's algorithm."""
    if not problem.groups:
        return [1 << each for each in bits(selected)]
    finished = [
        j for tree in _trees(problem, problem.after, selected, bits(selected)) for j in tree
    ]
    trees = _trees(problem, problem.before, selected, reversed(finished))
    return [sum(1 << each for each in tree) for tree in trees]


def _trees(
    problem: Problem, arcs: Sequence[int], unseen: int, roots: Iterator[int]
) -> Iterator[list[int]]:
    """Yield the trees of a depth-first search, each in the order in which its operations finish."""
    for root in roots:
        if unseen >> root & 1:
            unseen ^= 1 << root
            path, tree = [root], []
            while path:
                if onward := (arcs[path[-1]] | problem.mates[path[-1]]) & unseen:
                    path.append(onward.bit_length() - 1)
                    unseen ^= 1 << path[-1]
                else:
                    tree.append(path.pop())
            yield tree


def common_clampings(problem: Problem, operations: int) -> set[tuple[int, int]]:
    """Return each pair of machine and setup that all these operations can have."""
    return set.intersection(*({m.clamping for m in problem.modes[j]} for j in bits(operations)))


def firm_units(problem: Problem) -> list[int]:
    """Return the units that every route has, leaving out those of a single operation."""
    return [each for each in units(problem, problem.certain) if each.bit_count() > 1]


def legal_selection(problem: Problem) -> Selection:
    """Find cheap links that let every group be kept. This may give up, and then has no reasons.

    A unit with nothing in common can only be mended by dropping one of its operations, so the
    search branches on the links of those.
    """
    weights = problem.least_in_link if problem.fewest_steps[ROOT] else problem.fewest_steps
    untried, seen, reasons = [frozenset[int]()], set(), list[str]()
    for _ in range(tuning.MOST_SELECTION_WORK // len(problem.operations or [0]) + 1):
        if not untried:
            return Selection(None, tuple(dict.fromkeys(reasons)))
        barred = untried.pop()
        if (selected := _avoiding(problem, barred, weights)) is None:
            continue
        if not (unit := _impossible_unit(problem, selected)):
            return Selection(selected)
        reasons.append(_reason(problem, unit))
        for link in sorted({problem.link_of[each] for each in bits(unit)} - {ROOT}):
            if (more := barred | {link}) not in seen:
                seen.add(more)
                untried.append(more)
    return Selection(None)


def _impossible_unit(problem: Problem, selected: Sequence[int]) -> int:
    """Return a unit of these operations that has no machine and setup in common, or 0."""
    mask = sum(1 << each for each in selected)
    several = (each for each in units(problem, mask) if each.bit_count() > 1)
    return next((each for each in several if not common_clampings(problem, each)), 0)


def _avoiding(problem: Problem, barred: frozenset[int], weights: list[float]) -> list[int] | None:
    own = [inf if link in barred else weight for link, weight in enumerate(weights)]
    for choice in reversed(problem.choices):
        if all(own[link] == inf for link in choice.links):
            own[choice.parent] = inf
    return None if own[ROOT] == inf else problem.selection(own.__getitem__)


def _reason(problem: Problem, unit: int) -> str:
    def spelled(group: int) -> str:
        return f"({', '.join(problem.operations[each] for each in bits(group))})"

    groups = [each for each in problem.groups if (each & unit).bit_count() > 1]
    for group in groups:
        if not common_clampings(problem, group & unit):
            return f"the group {spelled(group & unit)} has no machine and setup in common"
    members = sum(1 << j for j in bits(unit) if any(each >> j & 1 for each in groups))
    names = " and ".join(spelled(each & unit) for each in groups[:5])
    if not (common := common_clampings(problem, members)):
        return (
            f"the groups {names} overlap or must alternate, so they need the same clamping,"
            " but they have no machine and setup in common"
        )
    between: list[str] = []
    for operation in bits(unit & ~members):
        if (left := common & common_clampings(problem, 1 << operation)) != common:
            between, common = [*between, repr(problem.operations[operation])], left
    return (
        f"{' and '.join(between)} must come between the operations of the"
        f" group{'s' * (len(groups) > 1)} {names}, and cannot be done in that clamping"
    )


def regrouped(problem: Problem, route: Route) -> Route | None:
    """Return a route with the same operations that splits no group, close to this one, or None."""
    if keeps_groups(problem, route):
        return route
    wished = {mode.operation: mode for mode in route}
    place = {operation: index for index, operation in enumerate(wished)}.__getitem__
    found = units(problem, sum(1 << each for each in wished))
    members = {min(bits(unit), key=place): unit for unit in found}
    among_units = replace(problem, before=_unit_predecessors(problem, members))
    steps: list[Mode] = []
    for first in among_units.ordered(sorted(members, key=place)):
        if not (common := common_clampings(problem, members[first])):
            return None
        operations = problem.ordered(sorted(bits(members[first]), key=place))
        steps += _in_one_clamping(problem, [wished[each] for each in operations], common)
    return steps


def _unit_predecessors(problem: Problem, members: Mapping[int, int]) -> list[int]:
    """Work out which units come before which. Each is known by its key in `members`."""
    leader = {each: first for first, unit in members.items() for each in bits(unit)}
    leaders = sum(1 << each for each in members)
    before = [0] * len(problem.operations)
    for operation, first in leader.items():
        earlier = problem.before[operation] & ~members[first]
        before[first] |= earlier & leaders
        for each in bits(earlier & ~leaders):
            before[first] |= 1 << leader[each] if each in leader else 0
    return before


def _in_one_clamping(
    problem: Problem, wished: Route, clampings: Iterable[tuple[int, int]]
) -> Iterator[Mode]:
    """Move steps to the clamping that most of them have, each with its own tool if it can."""
    votes = Counter(each.clamping for each in wished)
    clamping = max(sorted(clampings), key=votes.__getitem__)
    for own in wished:
        fitting = (mode for mode in problem.modes[own.operation] if mode.clamping == clamping)
        yield min(fitting, key=lambda mode: (mode.tool != own.tool, mode.value))
