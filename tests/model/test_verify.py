"""The verifier and the value of a route, against the independent checker."""

import itertools
import random
from dataclasses import replace

import pytest

from ppplugin import Changeover, Machine, Network, Operation, Option, OrNode, Part, Rates, Tool
from ppplugin.formats.native.trees import network_tree, routing_tree
from ppplugin.model.routing import Assignment, Split, TakenLink
from ppplugin.model.stand_ins import with_stand_ins
from ppplugin.model.value import ChangeRates, Valuation
from ppplugin.model.verify import IllegalRouteError, verify
from tests.checkers import route as checker
from tests.engines.networks import random_network, selections, with_groups, with_lots


def some_network(seed):
    network = random_network(seed, 5)
    network = with_lots(network, seed) if seed % 4 else network
    return with_groups(network, seed) if seed % 3 == 0 else network


def some_route(network, chance):
    """A route that would be legal but for groups, with now and then a slip of any kind."""
    in_order = sorted(network.operations, key=lambda each: int(each.id.removeprefix("op")))
    chosen = chance.choice(list(selections(network)))
    route = []
    for operation in in_order:
        if (operation.id in chosen) == (chance.random() < 0.05):
            continue
        owner = chance.choice(in_order) if chance.random() < 0.03 else operation
        option = chance.choice(owner.options)
        route.append(Assignment(operation.id, option.machine, *chance.choice(list(option.ways()))))
    if route and chance.random() < 0.4:
        moved = route.pop(chance.randrange(len(route)))
        for _ in range(chance.choice([1, 1, 1, 2])):
            route.insert(chance.randint(0, len(route)), moved)
    return route


def checked_value(tree, route, objective):
    """What the independent checker makes of a route: its value, or None if it is illegal."""
    steps = [vars(each) for each in route]
    try:
        checker.check_rules(tree, steps)
        return checker.route_value(tree, steps, objective)
    except checker.Illegal:
        return None


@pytest.mark.parametrize("seed", range(120))
def test_the_verifier_and_the_independent_checker_agree_on_any_route(seed):
    network, chance = some_network(seed), random.Random(seed)
    tree = network_tree(network)
    for route in (some_route(network, chance) for _ in range(30)):
        value = checked_value(tree, route, network.objective)
        if value is None:
            with pytest.raises(IllegalRouteError):
                verify(network, route)
            continue
        routing = verify(network, route)
        assert checker.check(tree, routing_tree(routing)) == pytest.approx(value)
        result = routing.result
        assert (result.status, result.bound, result.engine) == ("feasible", 0, "given")
        assert [each.sequence for each in routing.steps] == [*range(10, 10 * len(route) + 1, 10)]
        totals = list(
            itertools.accumulate(getattr(e, network.objective).total for e in routing.steps)
        )
        assert [each.running_total for each in routing.steps] == pytest.approx(totals)
        assert routing.totals.total == pytest.approx(value)


@pytest.mark.parametrize("seed", range(20))
def test_a_routing_has_both_its_time_and_its_cost_whatever_the_objective(seed):
    network = with_lots(random_network(seed, 5), seed)
    one_option = [replace(each, options=each.options[:1]) for each in network.operations]
    network, chance = replace(network, operations=one_option), random.Random(seed)
    for route in (some_route(network, chance) for _ in range(10)):
        both = [checked_value(network_tree(network), route, each) for each in ("time", "cost")]
        if route and None not in both:
            routing = verify(network, route)
            assert [routing.time.total, routing.cost.total] == pytest.approx(both)


def test_many_of_those_routes_are_legal_and_many_are_not():
    networks, chance = map(some_network, range(120)), random.Random(0)
    values = [checked_value(network_tree(e), some_route(e, chance), "time") for e in networks]
    assert 30 < values.count(None) < 90


PLATE = Network(
    Part("plate"),
    [
        Operation("face", [Option("MILL", ["T1", "T2"], ["top"], time=2)]),
        Operation(
            "bore", [Option("MILL", ["T2"], ["top", "side"], time=3), Option("BORER", time=1)]
        ),
        Operation("mark", [Option("MILL", ["T1"], ["top", "side"], time=1)]),
    ],
    order_rules=[("face", "bore")],
    same_setup=[("face", "bore")],
)


def steps(text):
    """A route from words such as face/MILL/T1/top."""
    return [Assignment(*word.split("/")) for word in text.split()]


def broken(network, text):
    with pytest.raises(IllegalRouteError) as caught:
        verify(network, steps(text))
    assert str(caught.value) == "; ".join(words for _, words in caught.value.broken)
    return list(caught.value.broken)


def test_a_change_of_tool_does_not_end_a_clamping():
    route = steps("face/MILL/T1/top mark/MILL/T1/top bore/MILL/T2/top")
    assert verify(PLATE, route).totals == Split(processing=6)


@pytest.mark.parametrize(
    ("text", "index"),
    [
        ("face/MILL/T1/top bore/MILL/T2/side mark/MILL/T1/top", 1),
        ("face/MILL/T1/top mark/MILL/T1/side bore/MILL/T2/top", 2),
        ("mark/MILL/T1/top face/MILL/T1/top bore/BORER", 2),
    ],
    ids=["another setup", "turned over and back", "another machine"],
)
def test_a_change_of_setup_or_machine_splits_a_group(text, index):
    words = "'face' and 'bore' must be done in one clamping"
    assert broken(PLATE, text) == [
        (index, f"{words}, with no change of machine or setup between them")
    ]


@pytest.mark.parametrize(
    ("last", "words"),
    [
        ("mar/MILL/T1/top", "the network has no operation 'mar' (did you mean 'mark'?)"),
        ("face/MILL/T1/top", "operation 'face' appears twice"),
        ("mark/SAW", "operation 'mark' cannot run on machine 'SAW'; use 'MILL'"),
        ("mark/MILL/T2/top", "operation 'mark' on machine 'MILL' takes the tool 'T1', not 'T2'"),
        (
            "mark/MILL/T1",
            "operation 'mark' on machine 'MILL' takes the setup 'top' or 'side', not none",
        ),
    ],
)
def test_a_faulty_step_is_named_with_its_place(last, words):
    assert broken(PLATE, f"face/MILL/T1/top bore/MILL/T2/top {last}")[0] == (2, words)


def test_a_step_that_comes_too_early_is_named_and_so_is_a_missing_one():
    assert broken(PLATE, "bore/MILL/T2/top face/MILL/T1/top") == [
        (None, "operation 'mark' is missing"),
        (0, "'face' must come before 'bore'"),
    ]


TURNING = Option("LATHE", ["T1"], ["left"], time=2, setup_time=6, setup_cost=5)
SHAFT = Network(
    Part("shaft"),
    [
        Operation("rough", [TURNING], name="Rough turning"),
        Operation("finish", [Option("LATHE", ["T2"], ["left"], time=1)]),
        Operation("face", [Option("LATHE", ["T2"], ["right"], time=1)]),
        Operation("wash", [Option("SINK", cost=3)]),
    ],
    machines=[Machine("LATHE", hourly_rate=120, setup_time=30, tool_change_time=0.5)],
    tools=[Tool("T1", cost=0.25)],
    changeover=Changeover(cost=Rates(tool=1, setup=4)),
    objective="cost",
    lot_size=10,
)
SHAFT_ROUTE = steps("rough/LATHE/T1/left finish/LATHE/T2/left face/LATHE/T2/right wash/SINK")


def test_a_step_has_the_preparation_of_its_own_and_of_the_clamping_that_it_begins():
    found = verify(SHAFT, SHAFT_ROUTE).steps
    assert [(e.setup_time, e.setup_cost) for e in found] == [(36, 77), (0, 0), (30, 60), (0, 0)]


def test_a_step_has_its_name_and_no_time_that_the_network_lacks():
    first, *_, last = verify(SHAFT, SHAFT_ROUTE).steps
    assert (first.name, last.name, last.time) == ("Rough turning", None, None)


def test_the_engines_get_the_figures_of_the_whole_lot():
    costs = Valuation(SHAFT)
    assert costs.value(TURNING, "T1") == 10 * (2 * 2 + 0.25) + 6 * 2 + 5
    assert costs.change_rates("LATHE") == ChangeRates(tool=10 * (1 + 1), setup=10 * 4 + 60)
    assert costs.changeover(*SHAFT_ROUTE[:2]) == Split(tool=20)


def test_a_step_names_the_machine_that_its_own_stands_in_for():
    machines = [Machine("OLD", alternatives=["NEW"]), Machine("NEW")]
    part = Network(Part("P"), [Operation("turn", [Option("OLD", time=1)])], machines=machines)
    found = [verify(with_stand_ins(part), steps(f"turn/{e.id}")).steps[0] for e in machines]
    assert [each.stands_in_for for each in found] == [None, "OLD"]


def either(*links):
    """A part of one OR node. Each link is a chain of operations, named by letters."""
    chains = [["or", *link, "join"] for link in links]
    operations = [Operation(name, [Option("M", time=1)]) for name in "".join(links)]
    arcs = [arc for chain in chains for arc in itertools.pairwise(chain)]
    return Network(Part("P"), operations, arcs, [OrNode("or", "join")])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a/M b/M c/M", "'a' and 'c' are alternatives at OR node 'or'; keep only one link"),
        ("a/M", "operation 'b' is missing from the link or -> a"),
        ("", "no link of OR node 'or' is taken; take the one at 'a' or 'c'"),
    ],
)
def test_a_wrong_choice_of_links_is_named(text, words):
    assert broken(either("ab", "c"), text) == [(None, words)]


def test_the_link_that_is_taken_is_named_and_of_two_idle_ones_the_preferred():
    network = either("a", "")
    arcs = [*network.arcs, ("or", "idle"), ("idle", "join")]
    network = replace(network, arcs=arcs, junctions=["idle"])
    assert verify(network, steps("a/M"), {"or": "idle"}).links == (TakenLink("or", "a"),)
    for head in ("join", "idle"):
        assert verify(network, [], {"or": head}).links == (TakenLink("or", head),)


def test_the_link_of_each_or_node_is_named():
    first = either("a", "b")
    second = [("join", "or2"), ("or2", "c"), ("c", "join2"), ("or2", "join2")]
    network = replace(
        first,
        operations=[*first.operations, Operation("c", [Option("M", time=1)])],
        arcs=[*first.arcs, *second],
        or_nodes=[*first.or_nodes, OrNode("or2", "join2")],
    )
    assert verify(network, steps("b/M c/M")).links == (TakenLink("or", "b"), TakenLink("or2", "c"))
