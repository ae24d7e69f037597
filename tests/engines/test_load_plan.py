"""The load plan's search: against brute force, on public orders, and when it is cut short."""

import functools
import math
import os
from collections import Counter
from dataclasses import replace

import pytest

import ppplugin
from ppplugin import (
    Changeover,
    Interrupted,
    Network,
    Operation,
    Option,
    Part,
    Rates,
)
from ppplugin.engines import solving, tuning
from ppplugin.engines.dp.plain import Programme
from ppplugin.engines.dp.ranked import ranked_routes
from ppplugin.engines.first_route import first_route
from ppplugin.engines.load import kinds, master, tabu
from ppplugin.engines.solving import problem_for
from ppplugin.settings import SolveSettings
from tests.engines import networks
from tests.engines.load_shops import best_plan, random_shop, routes
from tests.support import benchmark, check_load_independently, shared


@functools.cache
def shop_and_optimum(seed):
    return (shop := random_shop(seed)), best_plan(*shop)


def planned(seed, **keywords):
    (parts, orders, hours), optimum = shop_and_optimum(seed)
    return ppplugin.load(parts, orders=orders, hours=hours, **keywords), optimum


def assert_is_the_optimum(plan, optimum):
    assert (plan.overload, plan.value) == pytest.approx(optimum, abs=1e-6)
    assert (plan.status, plan.overload_bound, plan.bound) == ("optimal", plan.overload, plan.value)


def assert_bounds_hold(plan, optimum):
    assert plan.overload_bound <= optimum[0] + 1e-7
    assert plan.overload >= optimum[0] - 1e-7
    assert plan.bound <= optimum[1] + 1e-6
    if plan.status == "optimal":
        assert_is_the_optimum(plan, optimum)


@pytest.mark.parametrize("seed", [*range(30), 56])
def test_small_shops_equal_brute_force(seed):
    plan, optimum = planned(seed)
    assert_is_the_optimum(plan, optimum)
    made = Counter()
    for each in plan.lots:
        made[each.order] += each.count * each.routing.lot_size
    assert made == {each.id: each.quantity for each in shop_and_optimum(seed)[0][1]}


@pytest.mark.parametrize("seed", [6, 17, 23, 123, 262, 331, 409])
def test_figures_far_apart_make_no_false_proof(seed):
    parts, orders, hours = shop = random_shop(seed, wild=True)
    plan, (overload, value) = ppplugin.load(parts, orders=orders, hours=hours), best_plan(*shop)
    assert plan.overload_bound <= overload + 1e-6 and plan.bound <= value * (1 + 1e-9)


def test_the_small_shops_have_every_kind_of_trouble():
    shops = [shop_and_optimum(seed) for seed in range(30)]
    assert 5 <= sum(overload > 0 for _, (overload, _) in shops) <= 25
    parts = [part for (own, _, _), _ in shops for part in own]
    assert any(each.or_nodes for each in parts) and any(each.same_setup for each in parts)


@pytest.mark.parametrize("seed", range(30, 45))
def test_the_master_alone_closes_the_gap(seed, monkeypatch):
    monkeypatch.setattr(tabu.TabuSearch, "run", lambda *_: None)
    monkeypatch.setattr(tuning, "MOST_MOVING_PASSES", 0)
    assert_is_the_optimum(*planned(seed))


@pytest.mark.parametrize("seed", range(30, 45))
def test_a_master_over_too_few_routes_proves_nothing_false(seed, monkeypatch):
    monkeypatch.setattr(tabu.TabuSearch, "run", lambda *_: None)
    monkeypatch.setattr(tuning, "FEWEST_NEAR_ROUTES", 1)
    monkeypatch.setattr(tuning, "EFFORTS", [(0, 0, 100)])
    monkeypatch.setattr(tuning, "TIMED_EFFORTS", [(1, 0, 100)])
    assert_bounds_hold(*planned(seed, time_limit=500))


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_holds_where_the_engines_prove_nothing(seed, monkeypatch):
    def poor(problem, settings, incumbent, programme_for):
        incumbent.submit(first_route(problem))
        incumbent.raise_bound(problem.least_in_link[0])

    monkeypatch.setattr(tuning, "MOST_PLAIN_STEPS", 0)
    monkeypatch.setattr(kinds, "run_engine", poor)
    monkeypatch.setattr(solving, "run_engine", poor)
    plan, optimum = planned(seed)
    assert_bounds_hold(plan, optimum)
    assert all(each.extra >= 0 for each in plan.lots)


@pytest.mark.parametrize("seed", [1, 4, 56])
def test_gurobi_solves_the_master(seed):
    pytest.importorskip("gurobipy")
    assert_is_the_optimum(*planned(seed, solver="gurobi"))


@pytest.mark.parametrize("seed", range(25))
def test_routes_are_listed_from_the_best_on_and_none_is_missing(seed):
    network = replace(networks.random_network(seed, 4), objective="time")
    problem = problem_for(network, SolveSettings())
    programme = Programme(problem)
    assert programme.explore(math.inf) and programme.evaluate(math.inf)

    def listed(reach, most):
        def whole_route(route, _, mode):
            return (*route, mode)

        found = ranked_routes(programme, (), whole_route, reach, most, lambda: True)
        return list(map(problem.value, found.routes)), found.reach

    every, _ = listed(1e9, 10**5)
    assert every[0] == pytest.approx(routes(network, [])[0][0])
    assert every == pytest.approx(sorted(every))
    for reach, most in ((2.5, 10**5), (1e9, 3)):
        some, whole_to = listed(reach, most)
        assert whole_to <= reach and len(some) <= most
        assert all(each >= every[0] + whole_to - 1e-9 for each in every[len(some) :])


@pytest.mark.parametrize(
    ("hours", "value"),
    [
        ({}, 4009),
        ({"M01": 8, "M02": 8, "M03": 12, "M04": 12}, 4036),
        ({"M01": 8, "M03": 8, "M02": 12, "M04": 20}, 4073),
    ],
)
def test_the_public_orders_reach_their_optima(hours, value, tmp_path):
    routings = shared("interop/tables/alternative-machines.csv")
    plan = ppplugin.load(routings, orders=routings.with_suffix(".orders.csv"), hours=hours)
    assert (plan.value, plan.overload, plan.status, plan.value_alone) == (value, 0, "optimal", 4009)
    assert check_load_independently(plan, ppplugin.read_all(routings), tmp_path) == value


def test_the_public_demand_gives_its_authors_loads():
    routings = shared("interop/tables/hours-per-batch.csv")
    plan = ppplugin.load(routings, orders=routings.with_suffix(".orders.csv"))
    loads = {each.id: round(each.load) for each in plan.machines}
    assert loads == {
        "CUT": 145,
        "MACHINE": 349,
        "WELD": 200,
        "PAINT": 98,
        "ASSEMBLY": 432,
        "TEST": 148,
    }


def test_the_kim_parts_fit_with_a_small_gap(tmp_path):
    parts = [ppplugin.read(benchmark(f"kim-{number:02}")) for number in range(1, 19)]
    plan = ppplugin.load(parts, hours=6.15)
    assert plan.overload == 0 and plan.gap <= 0.003
    assert check_load_independently(plan, parts, tmp_path) == plan.value


def test_large_parts_get_a_legal_plan_whatever_the_limit(tmp_path):
    parts, optima = zip(*(networks.planted_network(seed, 90) for seed in range(3)), strict=True)
    parts = [replace(each, part=Part(f"P{at}")) for at, each in enumerate(parts)]
    plan = ppplugin.load(parts, hours={"m0": 1000}, time_limit=0.01)
    assert plan.bound <= sum(optima) <= plan.value
    assert "For 3 parts, a lot's own best route is the best that was found" in plan.remarks[-1]
    assert check_load_independently(plan, parts, tmp_path) == pytest.approx(plan.value)


@pytest.mark.parametrize(("transfer", "machines"), [(0, "ABA"), (1, "AAB")])
def test_a_moved_lot_keeps_its_sequence_unless_that_costs(transfer, machines):
    options = [Option("A", time=1), Option("B", time=9)]
    operations = [Operation(name, options) for name in ("face", "drill", "tap")]
    part = Network(Part("P"), operations, changeover=Changeover(Rates(machine=transfer)))
    kind = kinds.LotKind(part, SolveSettings(), 1, {"A": 0}, 1, Programme)
    kind.solve_alone(math.inf, lambda _: None)
    face, drill, tap = kind.problem.modes
    steps = kind.problem.assignments(kind.in_usual_order(kind._column([tap[0], face[0], drill[1]])))
    assert "".join(each.machine for each in steps) == machines and steps[0].operation == "face"


@pytest.mark.parametrize("stage", ["solve_alone", "price", "near_columns"])
def test_ctrl_c_gives_the_best_plan_so_far(stage, monkeypatch):
    original, calls = getattr(kinds.LotKind, stage), []

    def interrupted(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return original(*arguments)

    monkeypatch.setattr(kinds.LotKind, stage, interrupted)
    with pytest.raises(Interrupted) as stopped:
        planned(56)
    plan = stopped.value.found
    assert not plan.complete and "interrupted" in plan.remarks[-1]
    assert {each.order for each in plan.lots} == {"O0", "O1"}
    assert_bounds_hold(plan, shop_and_optimum(56)[1])


def test_progress_ends_with_the_plans_figures():
    told = []
    plan, _ = planned(56, progress=told.append)
    last = (told[-1].overload, told[-1].value, told[-1].bound)
    assert last == pytest.approx((plan.overload, plan.value, plan.bound))


def test_a_crash_of_the_solver_costs_only_the_proof(monkeypatch):
    start = master.Child.start
    monkeypatch.setattr(master.Child, "start", lambda child, *_: start(child, os._exit, 3))
    plan, optimum = planned(56)
    assert "the solver crashed with exit code 3, so a better plan may exist" in plan.notes
    assert_bounds_hold(plan, optimum)
