"""The verifier and the value of a route, against the independent checker."""

import itertools
import random
from dataclasses import replace

import pytest

from ppplugin import Network, Operation, Option, OrNode, Part
from ppplugin.formats.native.trees import network_tree, routing_tree
from ppplugin.model.routing import Assignment, Split, TakenLink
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
        assert (routing.result.status, routing.result.bound) == ("feasible", 0)
        totals = list(
            itertools.accumulate(getattr(e, network.objective).total for e in routing.steps)
        )
        assert [each.running_total for each in routing.steps] == pytest.approx(totals)
        assert routing.totals.total == pytest.approx(value)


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
