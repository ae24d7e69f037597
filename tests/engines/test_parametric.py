"""`lots` and `tradeoff` against brute force."""

import itertools
import math
import random
from dataclasses import replace

import pytest

import ppplugin
from ppplugin import Option
from ppplugin.engines import parametric
from ppplugin.engines.dp import repeated
from ppplugin.engines.solving import solve_network
from ppplugin.settings import SolveSettings
from tests.engines import networks
from tests.engines.networks import (
    brute_force,
    random_network,
    with_groups,
    with_lots,
    with_wild_numbers,
)
from tests.engines.studies import interrupted, lathes, one_operation
from tests.support import SAMPLES


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-8)


def with_options(network, change):
    operations = [replace(e, options=list(map(change, e.options))) for e in network.operations]
    return replace(network, operations=operations)


def with_break_evens(seed, size=5):
    """Set-ups large enough that routes change at lots of up to 60, and no capacities."""
    chance = random.Random(seed)
    return with_options(
        with_lots(random_network(seed, size), seed),
        lambda each: replace(each, capacity=1, setup_time=chance.choice([None, 0, 10, 24, 60])),
    )


def spans(found):
    return [(each.first, each.last, each.routing.steps[0].machine) for each in found.ranges]


def assert_best_at_every_size(network, found, up_to):
    assert [each.first for each in found.ranges] == [1, *(e.last + 1 for e in found.ranges[:-1])]
    assert found.ranges[-1].last == up_to and found.every_size and found.complete
    for each in found.ranges:
        assert each.proven and each.routing.result.status == "optimal"
        assert each.routing.network == replace(network, lot_size=each.first)
        assert each.changes or each.first == 1
        for size in range(each.first, each.last + 1):
            lot = replace(network, lot_size=size)
            least = close(brute_force(lot))
            own = replace(each.routing, network=lot)
            assert ppplugin.check(lot, own).result.value == least
            assert size != each.first or each.routing.result.value == least
        assert each.value_at_last == least


@pytest.mark.parametrize("seed", range(40))
def test_every_lot_size_falls_in_a_range_whose_route_is_optimal_there(seed):
    network = with_break_evens(seed, size=4)
    assert_best_at_every_size(network, ppplugin.lots(network, up_to=60), 60)


@pytest.mark.parametrize("seed", range(40, 60))
def test_the_ends_of_each_range_and_the_quotes_are_optimal_up_to_the_largest_lot(seed):
    network = with_break_evens(seed)
    network = with_wild_numbers(network, seed) if seed % 2 else network
    found = ppplugin.lots(network, up_to=10**9, sizes=[3, 777])
    values = {each.routing.lot_size: each.routing.result.value for each in found.quotes}
    assert list(values) == [3, 777]
    for each in found.ranges:
        values |= {each.first: each.routing.result.value, each.last: each.value_at_last}
    for size, value in values.items():
        assert value == close(brute_force(replace(network, lot_size=size)))


@pytest.mark.parametrize("seed", range(20))
def test_with_capacities_each_size_that_is_shown_is_optimal(seed):
    network = with_lots(random_network(seed, 5), seed)
    found = ppplugin.lots(network, up_to=12, sizes=[12, 1, 6])
    if found.every_size:
        assert_best_at_every_size(network, found, 12)
    else:
        assert [(e.first, e.last) for e in found.ranges] == [(1, 1), (6, 6), (12, 12)]
        assert "Only the sizes shown" in found.remarks[0]
    for each in found.quotes:
        assert each.routing.result.value == close(brute_force(each.routing.network))


def test_a_capacity_that_every_route_shares_leaves_the_break_even_points_exact():
    network = ppplugin.read(SAMPLES / "drive-shaft.csv")
    found = ppplugin.lots(network, up_to=90)
    assert [each.first for each in found.ranges] == [1, 6, 8, 11]
    assert found.ranges[2].changes == ("Rough turn: on CNC in place of MANUAL",)
    for each in found.ranges:
        for size in range(each.first, each.last + 1):
            assert ppplugin.solve(network, lot_size=size).result.value == close(
                ppplugin.check(
                    network, replace(each.routing, network=replace(network, lot_size=size))
                ).result.value
            )


@pytest.mark.parametrize("capacity", [2, 3, 5])
def test_an_oven_wins_only_at_the_sizes_that_fill_it(capacity):
    oven = Option("OVEN", time=capacity - 0.1, capacity=capacity)
    found = ppplugin.lots(one_operation(Option("A", time=1), oven), sizes=range(1, 7))
    assert not found.every_size
    assert spans(found) == [(n, n, "A" if n % capacity else "OVEN") for n in range(1, 7)]


def test_without_sizes_a_capacity_gives_round_ones():
    network = one_operation(Option("A", time=1), Option("OVEN", time=8, capacity=10))
    assert spans(ppplugin.lots(network, up_to=15)) == [
        (size, size, "OVEN" if size == 10 else "A") for size in (1, 2, 5, 10, 15)
    ]


def test_a_route_keeps_the_size_at_which_the_next_only_ties():
    network = one_operation(Option("A", time=0.3), Option("B", time=0.1, setup_time=3.2))
    assert spans(ppplugin.lots(network)) == [(1, 16, "A"), (17, 1000, "B")]
    assert spans(ppplugin.lots(network, up_to=16, sizes=[20])) == [(1, 16, "A")]
    assert spans(ppplugin.lots(network, up_to=1)) == [(1, 1, "A")]


def test_no_route_is_listed_for_a_tie_alone_or_for_a_fraction_of_a_piece():
    options = {"ties at 1": (12, 0), "A": (10, 2), "5.5 to 6": (8, 13), "B": (6, 25)}
    network = one_operation(*(Option(m, time=t, setup_time=s) for m, (t, s) in options.items()))
    assert spans(ppplugin.lots(network, up_to=9)) == [(1, 5, "A"), (6, 9, "B")]


def test_two_options_on_one_machine_are_two_lines():
    quick, slow = Option("A", time=1, setup_time=100), Option("A", time=10)
    found = ppplugin.lots(one_operation(quick, slow, Option("B", time=4, setup_time=30)))
    assert spans(found) == [(1, 5, "A"), (6, 23, "B"), (24, 1000, "A")]


@pytest.mark.parametrize("seed", range(25))
def test_groups_hold_in_every_solve(seed):
    network = with_groups(with_break_evens(seed, size=4), seed)
    if brute_force(network) == math.inf:
        for function in (ppplugin.lots, ppplugin.tradeoff):
            with pytest.raises(ppplugin.NoRouteError):
                function(network)
        return
    assert_best_at_every_size(network, ppplugin.lots(network, up_to=30), 30)
    points = ppplugin.tradeoff(network).points
    assert points[0].time == close(brute_force(replace(network, objective="time")))
    assert points[-1].cost == close(brute_force(replace(network, objective="cost")))


@pytest.mark.parametrize("seed", range(60))
def test_a_series_with_numpy_gives_the_routes_of_single_solves(seed, monkeypatch):
    monkeypatch.setattr(repeated, "_FEWEST_STEPS", 0)
    network, series = with_lots(random_network(seed, 8), seed), repeated.Series()
    network = with_groups(network, seed) if seed % 2 else network
    for objective, size in (("time", 1), ("cost", 7), ("time", 50)):
        each = replace(network, objective=objective, lot_size=size)
        if (least := networks.subset_dp(each)) < math.inf:
            routing = solve_network(each, SolveSettings(), programme_for=series)
            assert routing.result.value == close(least) and routing == ppplugin.solve(each)


def every_route(network):
    """The time and cost of a piece on each route, with each option of each step."""
    by = [replace(network, objective=each) for each in ("time", "cost")]
    changes, before = list(map(networks._changeovers, by)), networks._precedence(network)
    ways = {
        each.id: [
            (way, time, cost)
            for (way, time), (_, cost) in zip(*(networks._steps(n, each) for n in by), strict=True)
        ]
        for each in network.operations
    }

    def finish(left, ends):
        if not left:
            yield from ((time, cost) for _, time, cost in ends)
        for name in (each for each in left if not any((other, each) in before for other in left)):
            onward = {
                (way, t + time + changes[0](last, way), c + cost + changes[1](last, way))
                for last, t, c in ends
                for way, time, cost in ways[name]
            }
            yield from finish(left - {name}, onward)

    selections = set(networks.selections(network))
    return {point for each in selections for point in finish(each, {(None, 0, 0)})}


def lower_hull(points):
    """By gift wrapping: from the fastest, always on to the furthest of the steepest descent."""

    def least(candidates, key):
        value = min(map(key, candidates))
        return [each for each in candidates if key(each) <= value + 1e-9 * abs(value) + 1e-12]

    hull = [min(least(points, lambda each: each[0]), key=lambda each: each[1])]
    while cheaper := [each for each in points if each[1] < hull[-1][1] - 1e-9]:
        time, cost = hull[-1]
        hull.append(max(least(cheaper, lambda e, t=time, c=cost: (e[1] - c) / (e[0] - t))))
    return hull


@pytest.mark.parametrize("seed", range(100))
def test_the_front_is_the_lower_convex_hull_of_all_routes(seed):
    network = random_network(seed, 4)
    network = with_lots(network, seed) if seed % 3 else network
    found = ppplugin.tradeoff(network)
    hull = lower_hull(every_route(network))
    assert [(each.time, each.cost) for each in found.points] == list(map(close, hull))
    for each in found.points:
        assert each.proven and each.routing.network == network
        assert (each.routing.time.total, each.routing.cost.total) == close((each.time, each.cost))
        is_best = each is found.points[0 if network.objective == "time" else -1]
        assert (each.routing.result.status == "optimal") == is_best
        assert each.routing.result.bound == close(brute_force(network))
    prices = [(a[1] - b[1]) / (b[0] - a[0]) for a, b in itertools.pairwise(hull)]
    assert [each.price for each in found.points] == [*map(close, prices), None]


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_the_milp_finds_the_same_front(seed):
    network = with_lots(random_network(seed, 4), seed)
    found = ppplugin.tradeoff(network, engine="milp")
    hull = lower_hull(every_route(network))
    assert [(each.time, each.cost) for each in found.points] == list(map(close, hull))


@pytest.mark.parametrize("objective", ["time", "cost"])
def test_neither_end_is_beaten_by_a_route_that_ties_in_its_measure(objective):
    figures = [(1, 9), (9, 1), (1, 8.999999), (8.999999, 1), (5, 5), (4.9999995, 4.9999995)]
    options = [Option(f"m{n}", time=time, cost=cost) for n, (time, cost) in enumerate(figures)]
    found = ppplugin.tradeoff(one_operation(*options, objective=objective))
    assert [each.steps[0].machine for each in found.routings] == ["m2", "m3"]


def test_an_option_that_the_steps_do_not_tell_is_named():
    found = ppplugin.tradeoff(
        one_operation(Option("A", time=1, cost=5), Option("A", time=2, cost=1))
    )
    assert [(each.time.total, each.cost.total) for each in found.routings] == [(1, 5), (2, 1)]
    assert "the one with time 2 min, cost 1" in found.routings[1].notes[-1]


def test_without_costs_the_fastest_route_stands_alone_with_a_warning():
    found = ppplugin.tradeoff(one_operation(Option("A", time=2), Option("B", time=1)))
    assert [(each.time, each.cost) for each in found.points] == [(1, 0)]
    assert "hourly rates" in found.notes[-1]


def test_without_times_there_are_lots_but_no_tradeoff():
    options = Option("A", cost=2), Option("B", cost=1, setup_cost=5)
    network = one_operation(*options, objective="cost")
    assert spans(ppplugin.lots(network)) == [(1, 5, "A"), (6, 1000, "B")]
    with pytest.raises(ppplugin.InvalidInputError, match="give every option a time"):
        ppplugin.tradeoff(network)


def test_steering_holds_in_every_solve():
    for found in (
        f(lathes(6), exclude_machines=["L3"]) for f in (ppplugin.lots, ppplugin.tradeoff)
    ):
        assert {each.steps[0].machine for each in found.routings} >= {"L2", "L4"}
        assert all(each.steps[0].machine != "L3" for each in found.routings)
        assert {each.restrictions for each in found.routings} == {("machine L3 excluded",)}


@pytest.mark.parametrize("seed", range(12))
def test_without_proofs_nothing_is_called_proven_and_the_bounds_hold(seed, monkeypatch):
    def poor(network, *arguments, **keywords):
        """A legal route that need not be the best, with a true bound."""
        best = solve(network, *arguments, **keywords)
        first = [replace(each, options=each.options[:2]) for each in network.operations]
        routing = solve(replace(network, operations=first), *arguments, **keywords)
        result = replace(routing.result, bound=best.result.value * 0.95, status="feasible")
        return replace(routing, result=result)

    solve = parametric.solve_network
    monkeypatch.setattr(parametric, "solve_network", poor)
    network = with_break_evens(seed, size=4)
    lots, tradeoff = ppplugin.lots(network, up_to=60, sizes=[2, 31]), ppplugin.tradeoff(network)
    assert not any(each.proven for each in (*lots.ranges, *tradeoff.points))
    for each in (*lots.routings, *(each.routing for each in lots.quotes), *tradeoff.routings):
        assert each.result.bound <= brute_force(each.network) + 1e-8 <= each.result.value + 2e-8
        assert each.result.status == "feasible" or not each.result.value


@pytest.mark.parametrize("function", [ppplugin.lots, ppplugin.tradeoff])
@pytest.mark.parametrize("solves", [1, 2, 5])
def test_ctrl_c_keeps_what_was_found_and_claims_no_more(function, solves):
    found, whole = interrupted(function, lathes(8), solves), function(lathes(8))
    assert not found.complete
    field = "ranges" if function is ppplugin.lots else "points"
    assert not all(each.proven for each in getattr(found, field))
    best = [each.steps[0].machine for each in whole.routings]
    assert all(each.steps[0].machine in best for each in found.routings)


def test_a_few_solves_find_all_break_even_points():
    told = []
    found = ppplugin.lots(lathes(8), up_to=10**6, progress=told.append)
    assert len(found.ranges) >= 6 and len(told) <= 2 * 8 - 1
    assert all(math.isfinite(each.value) for each in told)
