"""Machines that stand in for each other, in networks and shops."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ppplugin
from ppplugin import InvalidInputError, Machine, Network, Operation, Option, Part, Shop
from ppplugin.formats.native.trees import network_tree, routing_tree
from tests.checkers.route import check
from tests.engines.networks import (
    brute_force,
    random_network,
    with_lots,
    with_stand_in_fields,
    written_out,
)
from tests.support import run

seeds = st.integers(0, 10**9)
plain = st.builds(with_lots, st.builds(random_network, seeds, st.integers(1, 5)), seeds)
networks = st.builds(with_stand_in_fields, plain, seeds)

MACHINES = [
    Machine("L1", groups=["TURNING"]),
    Machine("L2", "New lathe", groups=["TURNING"], efficiency=125),
    Machine("KNEE", "Knee mill", alternatives=["VMC"], step_setup_time=15, hours=40),
    Machine("VMC", efficiency=150, step_setup_time=30),
]
PIN = Network(
    Part("PIN"),
    [Operation("turn", [Option("TURNING", time=4)]), Operation("mill", [Option("KNEE", time=3)])],
    arcs=[("turn", "mill")],
    lot_size=20,
)
SHOP = Shop(MACHINES)


def one_step(*options, machines, lot_size=1, **fields):
    operation = Operation("cut", options, **fields)
    return Network(Part("P"), [operation], machines=machines, lot_size=lot_size)


def outcome(network, **keywords):
    routing = ppplugin.solve(network, **keywords)
    return [step.machine for step in routing.steps], pytest.approx(routing.lot_totals.total)


@settings(max_examples=300)
@given(networks)
def test_random_networks_agree_with_brute_force(network):
    result = ppplugin.solve(network).result
    assert result.status == "optimal"
    assert result.value == pytest.approx(brute_force(written_out(network)))


@settings(max_examples=200)
@given(networks)
def test_random_networks_agree_with_the_independent_checker(network):
    routing = ppplugin.solve(network)
    value = check(network_tree(network), routing_tree(routing))
    assert value == pytest.approx(routing.result.value)


@settings(max_examples=60)
@given(networks, st.sampled_from(["json", "xml"]))
def test_a_saved_network_keeps_its_value_with_the_shop_laid_under_it_again(
    tmp_path_factory, network, form
):
    path, shop = tmp_path_factory.mktemp("saved") / f"part.{form}", Shop(network.machines)
    routing = ppplugin.solve(network)
    for saved in (network, routing.network):
        ppplugin.write(saved, path)
        assert ppplugin.solve(path, shop=shop).result.value == routing.result.value
        assert ppplugin.check(path, routing).result.value == routing.result.value


def test_a_group_and_an_alternative():
    routing = ppplugin.solve(PIN, shop=SHOP)
    assert [(e.machine, e.stands_in_for) for e in routing.steps] == [
        ("L2", "TURNING"),
        ("VMC", "KNEE"),
    ]
    assert (routing.result.value, routing.notes) == (6.7, ())


def test_the_shops_step_set_up_is_converted_to_the_parts_unit():
    machines = [Machine("A", step_setup_time=120, hours=40)]
    network = one_step(Option("A", time=1), machines=[])
    routing = ppplugin.solve(network, shop=Shop(machines, time_unit="s"))
    assert (routing.result.value, routing.network.machines[0].hours) == (3, 40)


def test_an_alternative_holds_one_way_and_is_not_passed_on():
    machines = [
        Machine("A", alternatives=["B"]),
        Machine("B", alternatives=["C"], efficiency=200),
        Machine("C", efficiency=400),
        Machine("D", alternatives=["A"], efficiency=800),
    ]
    assert outcome(one_step(Option("A", time=8), machines=machines)) == (["B"], 4)


def test_an_own_option_or_fixed_machines_keep_an_alternative_out():
    machines = [Machine("A", alternatives=["B"]), Machine("B", efficiency=200)]
    both = one_step(Option("A", time=8), Option("B", time=20), machines=machines)
    assert outcome(both) == (["A"], 8)
    fixed = one_step(Option("A", time=8), machines=machines, fixed_machines=True)
    assert outcome(fixed) == (["A"], 8)


def test_a_stated_capacity_of_1_wins_over_the_machines():
    oven = [Machine("OVEN", capacity=10)]
    assert outcome(one_step(Option("OVEN", time=6), machines=oven, lot_size=11))[1] == 12
    alone = Option("OVEN", time=6, capacity=1)
    assert outcome(one_step(alone, machines=oven, lot_size=11))[1] == 66


def test_a_machine_that_is_not_active_gives_way_to_its_alternative_or_is_refused():
    old = Machine("OLD", efficiency=200, active=False)
    network = one_step(Option("OLD", time=8), machines=[old, Machine("NEW")])
    with pytest.raises(InvalidInputError, match="runs only on 'OLD', which is not active"):
        ppplugin.solve(network)
    replaced = replace(network, machines=[replace(old, alternatives=["NEW"]), Machine("NEW")])
    assert outcome(replaced) == (["NEW"], 8)


def test_a_network_may_call_a_machine_by_its_name_in_the_shop():
    network = one_step(Option("New lathe", time=5), machines=[])
    assert outcome(network, shop=SHOP) == (["L2"], 4)
    twins = Shop([Machine("A", "Lathe"), Machine("B", "Lathe")])
    with pytest.raises(InvalidInputError, match="unknown machine 'Lathe'"):
        ppplugin.solve(one_step(Option("Lathe", time=5), machines=[]), shop=twins)


def test_restrictions_and_studies_see_the_machines_that_stand_in():
    assert outcome(PIN, shop=SHOP, exclude_machines=["L2"], pin={"mill": "KNEE"}) == (
        ["L1", "KNEE"],
        155,
    )
    ranges = ppplugin.lots(PIN, shop=SHOP, up_to=100).ranges
    assert [(each.first, each.routing.steps[1].machine) for each in ranges] == [
        (1, "KNEE"),
        (16, "VMC"),
    ]


@pytest.mark.parametrize(
    ("machine", "words"),
    [
        (Machine("A", alternatives=["Z"]), "alternatives of 'A' names the unknown machine 'Z'"),
        (Machine("A", efficiency=0), "efficiency: 0 is out of range"),
        (Machine("A", capacity=0), "capacity: 0 is no number of pieces"),
        (Machine("A", step_setup_time=-1), "stepSetupTime: -1 is out of range"),
        (Machine("A", groups=[" "]), "will not do as an id"),
    ],
)
def test_a_wrong_field_is_refused_at_its_place(machine, words):
    with pytest.raises(InvalidInputError, match=words):
        ppplugin.solve(one_step(Option("A", time=1), machines=[machine]))


def test_too_many_offered_options_are_refused():
    machines = [Machine(f"M{number}", groups=["ALL"]) for number in range(600)]
    tools = [f"T{number}" for number in range(500)]
    with pytest.raises(InvalidInputError, match="past the limit of 250,000"):
        ppplugin.solve(one_step(Option("ALL", tools, time=1), machines=machines))


def test_every_output_says_which_machine_stands_in_for_which(tmp_path):
    part = tmp_path / "pin.json"
    ppplugin.write(replace(PIN, machines=MACHINES), part)
    explained = run("explain", part).stdout.decode()
    assert "L2 stands in for the group TURNING: turn" in explained
    assert "VMC stands in for KNEE: mill" in explained
    listed = json.loads(run("explain", part, "--json").stdout)["standIns"]
    assert listed[1] == {"operation": "mill", "machine": "VMC", "standsInFor": "KNEE"}
    for form, words in (
        ("html", "stands in for KNEE"),
        ("csv", "VMC stands in for KNEE"),
        ("xml", 'standsInFor="KNEE"'),
    ):
        ppplugin.convert(part, sheet := tmp_path / f"routing.{form}")
        assert words in sheet.read_text("utf-8")
        assert form == "html" or ppplugin.check(part, sheet).result.value == 6.7


def test_b2mml_keeps_the_standard_time_and_the_users_own_document(tmp_path):
    first, second = tmp_path / "first.b2mml", tmp_path / "second.b2mml"
    slow = replace(PIN, operations=PIN.operations[1:], arcs=())
    ppplugin.write(ppplugin.solve(slow), first)
    text = first.read_text("utf-8").replace(">KNEE<", ">Knee mill<")
    first.write_text(text.replace("<OperationsType>", "<!-- ours --><OperationsType>"), "utf-8")
    routing = ppplugin.convert(first, second, shop=SHOP)
    assert (routing.result.value, routing.baseline.result.value) == (3.5, 3.75)
    written = second.read_text("utf-8")
    assert all(each in written for each in ("<!-- ours -->", ">PT3M<", "<EquipmentID>VMC<"))
    assert outcome(second) == outcome(second, shop=SHOP) == (["VMC"], 70)
