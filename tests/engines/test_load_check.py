"""The figures of a load plan on shops that can be worked out by hand, and its last check."""

from dataclasses import replace
from itertools import permutations

import pytest

import ppplugin
from ppplugin import (
    Changeover,
    Interrupted,
    Machine,
    Network,
    Operation,
    Option,
    Order,
    OrNode,
    Part,
    PppluginError,
    Rates,
    Shop,
)
from ppplugin.engines import solving
from ppplugin.engines.load import kinds, master, verified
from ppplugin.engines.load.allocation import Allocation
from ppplugin.engines.load.search import Search
from ppplugin.model.routing import TakenLink
from ppplugin.model.source import Source
from ppplugin.model.verify import verify
from tests.engines.load_shops import two_lathes
from tests.formats.table.support import read
from tests.support import check_load_independently


def after_search(monkeypatch, change, part=None, **keywords):
    """The plan when the search does nothing but this change to its standing."""
    monkeypatch.setattr(Search, "run", lambda search: change(search._standing))
    return ppplugin.load(part or two_lathes(lot_size=60), **keywords)


def test_every_figure_of_a_plan(tmp_path):
    saw = Operation("saw", [Option("SAW", time=1, setup_time=30)])
    turn = Operation("turn", [Option("FAST", ["T"], time=1), Option("SLOW", time=3)])
    machines = [
        Machine("SAW", "Band saw"),
        Machine("FAST", hours=1.25, tool_change_time=0.25),
        Machine("SLOW", hours=9),
        Machine("IDLE", hours=8),
        Machine("UNUSED"),
    ]
    moves = Changeover(Rates(machine=6))
    part = Network(Part("P"), [saw, turn], [("saw", "turn")], machines=machines, changeover=moves)
    plan = ppplugin.load(part, orders=[Order("P", 180, "A", 60)])
    assert (plan.objective, plan.value, plan.bound, plan.value_alone) == ("time", 723, 723, 513)
    assert (plan.overload, plan.overload_bound, plan.complete, plan.notes) == (0, 0, True, ())
    assert plan.remarks[0].startswith("This is not a schedule")
    assert not any(word in remark for remark in plan.remarks for word in ("proven", "interrupted"))
    assert [(e.id, e.name, e.hours, e.load, e.load_alone, e.fixed_work) for e in plan.machines] == [
        ("SAW", "Band saw", None, 4.5, 4.5, ()),
        ("FAST", None, 1.25, 1.25, 3.75, ()),
        ("SLOW", None, 9, 6, 0, ()),
        ("IDLE", None, 8, 0, 0, ()),
    ]
    kept, moved = plan.lots
    assert [(e.order, e.count, e.extra) for e in plan.lots] == [("A", 1, 0), ("A", 2, 210)]
    assert (kept.changes, moved.changes) == ((), ("turn: on SLOW in place of FAST",))
    assert kept.routing is kept.alone is moved.alone
    results = [(e.result.value, e.result.bound, e.result.status) for e in plan.routings]
    assert results == [(2.85, 2.85, "optimal"), (4.6, 2.85, "feasible")]
    assert check_load_independently(plan, [part], tmp_path) == 723


def test_the_last_lot_of_an_order_may_be_smaller():
    assert Order("P", 7, lot_size=3).lots() == {3: 2, 1: 1}


def test_an_hour_is_worth_no_more_than_all_that_the_limits_cost():
    plan = ppplugin.load(two_lathes(slow=1 + 1 / 70, lot_size=30), hours={"FAST": 0.25})
    assert plan.machines[0].hour_worth == round(30 / 70, 4)


def test_a_moved_lot_names_its_own_links_and_a_change_of_sequence():
    ways = [("turn", "FAST", 1), ("grind", "SLOW", 2), ("wash", "SINK", 1)]
    operations = [Operation(name, [Option(machine, time=time)]) for name, machine, time in ways]
    arcs = [("or", "turn"), ("or", "grind"), ("turn", "end"), ("grind", "end")]
    arcs += [("or2", "end2"), ("or2", "idle"), ("idle", "end2")]
    choices = [OrNode("or", "end"), OrNode("or2", "end2")]
    part = Network(Part("P"), operations, arcs, choices, ["idle"])
    for idle in ("idle", "end2"):
        (moved,) = ppplugin.load(part, hours={"FAST": 0}, take={"or2": idle}).lots
        assert moved.routing.links == (TakenLink("or", "grind"), TakenLink("or2", idle))
    first, second = (verify(part, [*each]) for each in permutations(moved.routing.steps))
    assert verified._changes(first, second) == ("steps in another sequence",)


def test_a_lot_is_compared_with_the_listed_route_unless_it_takes_that():
    shop = Shop([Machine("OLD", alternatives=["NEW"]), Machine("NEW", efficiency=200, hours=1)])
    part = read("id,machine,time,zorp\nturn,OLD,120,x", shop=shop)
    plan = ppplugin.load(part, orders=[Order(part.part.id, 2, lot_size=1)])
    assert [(e.steps[0].machine, bool(e.baseline)) for e in plan.routings] == [
        ("NEW", True),
        ("OLD", False),
    ]


def test_each_warning_is_given_once_with_its_file():
    def noted(name, *notes):
        return two_lathes(name, source=Source(f"{name}.csv", "csv", notes=notes))

    plan = ppplugin.load([noted("P", "a doubt", "in shop.csv: odd"), noted("Q", "a doubt")])
    assert plan.notes == ("in P.csv, Q.csv: a doubt", "in shop.csv: odd")


@pytest.mark.parametrize(("slow", "machine"), [(3, "FAST"), (1 + 1e-12, "SLOW")])
def test_a_better_route_than_an_unproven_one_alone_takes_its_place(slow, machine, monkeypatch):
    def poor(problem, settings, incumbent, programme_for):
        incumbent.submit(problem.modes[0][1:])

    def find_the_best(standing):
        (kind,) = standing._kinds
        kind.columns.append(best := kind._column(kind.problem.modes[0][:1]))
        kind.least_value = 0.5
        standing.best = Allocation([{best: 1}], [])
        raise KeyboardInterrupt

    monkeypatch.setattr(solving, "run_engine", poor)
    with pytest.raises(Interrupted) as stopped:
        after_search(monkeypatch, find_the_best, two_lathes(slow=slow))
    plan = stopped.value.found
    assert (plan.lots[0].alone.steps[0].machine, plan.value_alone) == (machine, 1)
    assert (plan.routings[0].result.status, plan.routings[0].result.bound) == ("feasible", 0.5)
    assert plan.remarks[-2].startswith("For 1 part, a lot's own best route is the best that was")
    assert "interrupted" in plan.remarks[-1] and not plan.complete


def test_many_equal_lots_are_shared_out():
    orders = [Order("P", 900_000, "A", 1), Order("P", 100_000, "B", 1)]
    plan = ppplugin.load(two_lathes(), orders=orders, hours={"FAST": 10_000.005})
    shares = [(each.order, each.count, each.routing.steps[0].machine) for each in plan.lots]
    assert shares == [("A", 600_000, "FAST"), ("A", 300_000, "SLOW"), ("B", 100_000, "SLOW")]
    assert (plan.status, plan.value, plan.value_alone) == ("optimal", 1_800_000, 1_000_000)
    assert [each.hour_worth for each in plan.machines] == [120, 0]


def test_parts_in_other_units_of_time_add_up():
    parts = [two_lathes("P", lot_size=60), two_lathes("Q", slow=1.5, time_unit="h")]
    plan = ppplugin.load(parts, hours={"FAST": 1})
    assert (plan.time_unit, plan.value, plan.value_alone, plan.status) == (
        "min",
        150,
        120,
        "optimal",
    )
    assert [(each.extra, each.is_moved) for each in plan.lots] == [(0, False), (30, True)]
    results = [(each.result.status, each.result.bound) for each in plan.routings]
    assert results == [("optimal", 1), ("feasible", 1)]


def test_a_step_is_loaded_as_it_is_charged():
    options = [Option("A", time=60, cost=1), Option("A", time=6, cost=2)]
    part = Network(Part("P"), [Operation("turn", options)], objective="cost")
    plan = ppplugin.load(part, hours=0.5)
    assert (plan.value, plan.machines[0].load, plan.overload) == (1, 1, 0.5)
    assert ppplugin.check(part, plan.lots[0].routing).result.value == 1


def test_an_overload_names_the_work_that_cannot_move():
    operations = [
        Operation("Mark", [Option("A", time=30)]),
        Operation("saw", [Option("A", time=60)], name="Saw off"),
        Operation("wash", [Option("C", time=1)]),
        Operation("turn", [Option("A", time=60), Option("B", time=75)]),
    ]
    machines = [Machine("A", hours=1), Machine("B", hours=0.5), Machine("C", hours=1)]
    part = Network(Part("P"), operations, machines=machines)
    plan = ppplugin.load(part, orders=[Order("P", 2, lot_size=1)])
    a, b, c = plan.machines
    assert (plan.overload, a.overload, b.overload, a.hour_worth) == (3.75, 3, 0.75, 1)
    assert a.fixed_work == (("P", "Saw off", 2), ("P", "Mark", 1))
    assert b.fixed_work == c.fixed_work == ()


@pytest.mark.parametrize(
    ("spoilt", "words"),
    [
        (lambda column: replace(column, route=[]), "a wrong route"),
        (lambda column: replace(column, value=column.value / 2), "the value"),
        (lambda column: replace(column, hours=()), "the overload"),
    ],
)
def test_a_fault_in_the_search_is_never_written(spoilt, words, monkeypatch):
    original = kinds.LotKind._column

    def column(kind, route):
        found = original(kind, route)
        return spoilt(found) if kind.columns else found

    monkeypatch.setattr(kinds.LotKind, "_column", column)
    with pytest.raises(PppluginError, match=words):
        ppplugin.load(two_lathes(lot_size=60), hours={"FAST": 0, "SLOW": 2.5})


@pytest.mark.parametrize("figure", ["value", "overload"])
def test_the_figures_of_the_search_may_differ_only_by_rounding(figure, monkeypatch):
    def shifted(by):
        def shift(standing):
            setattr(standing.best, figure, getattr(standing.best, figure) + by)

        return after_search(monkeypatch, shift, hours={"FAST": 0.5})

    assert (shifted(1e-9).value, shifted(1e-9).overload) == (60, 0.5)
    with pytest.raises(PppluginError, match=f"gave the {figure} .*nothing was written"):
        shifted(1e-4)


@pytest.mark.parametrize(("goal", "figure"), [("least_value", 60), ("least_overload", 0.5)])
def test_a_bound_above_the_plan_is_never_written(goal, figure, monkeypatch):
    def bounded(by):
        def bound(standing):
            standing.add_bound(getattr(standing, goal), by)

        part = two_lathes(slow=2**0.5, lot_size=60)
        return after_search(monkeypatch, bound, part, hours={"FAST": 0.5})

    assert bounded(figure + 1e-9).value == 60
    with pytest.raises(PppluginError, match="gave the bound"):
        bounded(figure + 1e-4)


@pytest.mark.parametrize(("bound", "status"), [(0.25, "feasible"), (0.5, "optimal")])
def test_a_plan_is_optimal_only_if_its_overload_is_proven_too(bound, status, monkeypatch):
    def proven(standing):
        standing.add_bound(standing.least_overload, bound)

    plan = after_search(monkeypatch, proven, hours={"FAST": 0.5})
    assert (plan.overload, plan.overload_bound, plan.status) == (0.5, bound, status)
    assert plan.value == plan.bound == 60


def test_a_bound_that_rounding_leaves_just_short_is_written_as_the_value(monkeypatch):
    def nearly(standing):
        (kind,) = standing._kinds
        kind.least_value *= 1 - 9e-13
        standing._lagrangians[0] = standing._lagrangians[0]._replace(total=kind.least_value)

    options = [Option("A", time=10**5 * 2**0.5)]
    plan = after_search(monkeypatch, nearly, Network(Part("P"), [Operation("turn", options)]))
    result = plan.routings[0].result
    assert (plan.status, plan.bound) == (result.status, result.bound) == ("optimal", plan.value)


def test_a_lot_without_a_route_is_never_left_out(monkeypatch):
    def lose_a_lot(standing):
        ((column, _),) = standing.best.lots[0].items()
        standing.best = Allocation([{column: 1}], standing.best.hours)
        monkeypatch.setattr(standing, "bound", lambda _: 0.0)

    with pytest.raises(PppluginError, match="no route for a lot of the order A"):
        after_search(monkeypatch, lose_a_lot, orders=[Order("P", 2, "A", 1)])


def test_a_master_that_overlooks_the_best_plan_is_not_trusted(monkeypatch):
    original = master.Master.solve

    def too_high(self, columns, goal, start, until, nodes=None):
        found = original(self, columns, goal, start, until, nodes)
        return found._replace(bound=found.bound * 2 + 1, optimal=False) if nodes else found

    monkeypatch.setattr(master.Master, "solve", too_high)
    plan = ppplugin.load(two_lathes(slow=2**0.5, lot_size=60), hours={"FAST": 0.5})
    assert (plan.overload, plan.status) == (0, "feasible")
    assert plan.gap == pytest.approx(plan.value / plan.bound - 1) and plan.gap > 0


def test_a_route_that_fits_and_has_no_step_is_a_plan(tmp_path):
    choice = {
        "or_nodes": [OrNode("or", "end")],
        "arcs": [("or", "turn"), ("turn", "end"), ("or", "end")],
    }
    plan = ppplugin.load(two_lathes(**choice))
    assert (plan.value, plan.status, plan.machines) == (0, "optimal", ())
    for name in ("plan.html", "plan.xlsx", "plan.csv", "plan.json"):
        ppplugin.write(plan, tmp_path / name)
