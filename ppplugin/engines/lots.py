"""Which route for how many pieces.

A route's total is a straight line in the lot size, so a weighted sum of its totals for the smallest
and the largest lot is its total for a size between them. The routes on the hull of those two
measures are therefore the best ones for every size.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from ppplugin.engines.parametric import Hull, Point, Solved, Solves, below
from ppplugin.model.differences import differences
from ppplugin.model.fixed_route import FixedRoute
from ppplugin.model.graph import link_tree
from ppplugin.model.network import Network, Option
from ppplugin.model.progress import ProgressCallback
from ppplugin.model.routing import Routing, tidy
from ppplugin.model.structure import check_network
from ppplugin.model.studies import LotRange, Lots, Quote
from ppplugin.settings import SolveSettings

USUAL_UP_TO = 1000

# A bound on the total of every route for a lot of this size, given the best route found for it.
_Bound: TypeAlias = Callable[[FixedRoute, int], float]


class _Span(NamedTuple):
    first: int
    last: int
    route: FixedRoute
    proven: bool


def find_lots(
    network: Network,
    settings: SolveSettings,
    progress: ProgressCallback | None = None,
    up_to: int | None = None,
    sizes: Sequence[int] = (),
) -> Lots:
    """Find the best route for each lot size up to `up_to`, and quote the rising `sizes`."""
    check_network(network)
    up_to = up_to or max(USUAL_UP_TO, network.lot_size, *sizes)
    largest = max([up_to, *sizes])
    solves = Solves(settings, progress)
    alike, unlike = _in_cycles(network, largest)
    if unlike:
        sizes = sizes or _round_sizes(up_to)
        spans, bound = _single_sizes(network, sizes, solves)
        up_to = largest
    else:
        spans, bound = _every_size(network, largest, solves)
    numbers = {route: n for n, route in enumerate(dict.fromkeys(s.route for s in spans), 1)}

    def routing(span: _Span, size: int) -> Routing:
        lot = replace(network, lot_size=size)
        least = span.route.total(lot) if span.proven else bound(span.route, size)
        return solves.routing(span.route, lot, least)

    ranges = [
        LotRange(
            first=span.first,
            last=(last := min(span.last, up_to)),
            route=numbers[span.route],
            routing=routing(span, span.first),
            value_at_last=tidy(span.route.total(replace(network, lot_size=last)) / last),
            changes=differences(network, before.route, span.route),
            proven=span.proven,
        )
        for before, span in zip([spans[0], *spans], spans, strict=False)
        if span.first <= up_to
    ]
    quotes = [
        Quote(route=numbers[span.route], routing=routing(span, size))
        for span in spans
        for size in sizes
        if span.first <= size <= span.last
    ]
    return Lots(
        ranges=tuple(ranges),
        quotes=tuple(quotes),
        every_size=not unlike,
        remarks=tuple(_remarks(alike, unlike)),
        notes=solves.plain[0].notes,
        complete=not solves.interrupted,
    )


def _every_size(network: Network, largest: int, solves: Solves) -> tuple[list[_Span], _Bound]:
    hull = Hull((replace(network, lot_size=1), replace(network, lot_size=largest)), solves)
    hull.search()
    spans: list[_Span] = []
    points, first = hull.points, 1

    def beats(one: Point, other: Point, size: int) -> bool:
        lot = replace(network, lot_size=size)
        return below(one.route.total(lot), other.route.total(lot))

    # A route keeps a size at which the next one only ties, and none is listed for a tie alone.
    while first <= largest:
        while points[1:] and not beats(points[0], points[1], first):
            points = points[1:]
        sizes = range(first, largest + 1)
        held = len(sizes)
        if points[1:]:
            held = bisect_left(sizes, True, key=lambda size: beats(points[1], points[0], size))
        spans.append(_Span(first, first + held - 1, points[0].route, hull.proven(points[0])))
        first += held

    def bound(route: FixedRoute, size: int) -> float:
        # Cycles that all routes share are no straight line, but they cancel in the difference.
        share = (size - 1) / max(largest - 1, 1)
        point = next(each for each in hull.points if each.route is route)
        return route.total(replace(network, lot_size=size)) - (point.at(share) - hull.bound(share))

    return spans, bound


def _single_sizes(
    network: Network, sizes: Sequence[int], solves: Solves
) -> tuple[list[_Span], _Bound]:
    solved: dict[int, Solved] = {}
    try:
        for size in sizes:
            if not solves.interrupted:
                solved[size] = solves.best(replace(network, lot_size=size))
    except KeyboardInterrupt:
        if not solved:
            raise
        solves.interrupted = True
    spans: list[_Span] = []
    for size, own in solved.items():
        # The route before stays on a tie, and one from another size may beat an unproven one.
        lot = replace(network, lot_size=size)
        routes = [*(each.route for each in spans[-1:]), *(each.route for each in solved.values())]
        totals = {each: each.total(lot) for each in dict.fromkeys(routes)}
        least = min(totals.values())
        route = next(each for each, total in totals.items() if not below(least, total))
        spans.append(_Span(size, size, route, own.proven))
    return spans, lambda _, size: solved[size].bound


def _in_cycles(network: Network, largest: int) -> tuple[list[str], list[str]]:
    """List the operations that run in cycles, as in an oven, so that their total rises in steps.

    The first list has those whose cycles are the same on every route, and the second the others.
    """
    rates = {each.id: each.hourly_rate for each in network.machines}

    def step(option: Option) -> tuple[int, float] | None:
        rate = rates.get(option.machine) if network.objective == "cost" else 1.0
        cycle = (option.time or 0.0) * (rate or 0.0)
        return (option.capacity, cycle) if cycle and 1 < option.capacity < largest else None

    certain = set(link_tree(network).operations)
    alike, unlike = list[str](), list[str]()
    for each in network.operations:
        if (steps := set(map(step, each.options))) != {None}:
            (alike if len(steps) == 1 and each.id in certain else unlike).append(each.id)
    return alike, unlike


def _round_sizes(up_to: int) -> list[int]:
    usual = (digit * 10**power for power in range(len(str(up_to))) for digit in (1, 2, 5))
    return [*(each for each in usual if each < up_to), up_to]


def _remarks(alike: Sequence[str], unlike: Sequence[str]) -> Iterator[str]:
    if unlike:
        yield (
            f"Because of the capacity of {', '.join(map(repr, unlike))}, a lot's total rises in"
            " steps and there are no exact break-even points. Only the sizes shown were solved;"
            " choose others with --sizes."
        )
    elif alike:
        yield (
            f"Because of the capacity of {', '.join(map(repr, alike))}, a lot's total rises in"
            " steps. They are the same on every route, so they move no break-even point."
        )
