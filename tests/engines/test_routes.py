"""What a route may do, and which of several equal ones is taken."""

from dataclasses import replace

import pytest

import ppplugin
from ppplugin import Assignment, Changeover, Network, Operation, Option, OrNode, Part, Rates
from ppplugin.engines.solving import problem_for
from ppplugin.model.verify import IllegalRouteError, verify
from ppplugin.settings import SolveSettings
from tests.support import SAMPLES

ENGINES = ["auto", "exact", "milp", "search"]


def network(machines, move=10, **fields):
    operations = [Operation(name, [Option(m, time=1) for m in on]) for name, on in machines.items()]
    return Network(Part("p"), operations, changeover=Changeover(Rates(machine=move)), **fields)


def order(routing):
    return [step.operation for step in routing.steps]


def interleaved():
    """Between roughing and finishing the part is on B, which is where the hole has to be made."""
    return network(
        {"rough": "A", "finish": "C", "other": "D", "face": "A", "hole": "B", "deburr": "C"},
        or_nodes=[OrNode("or", "join")],
        arcs=[
            *[("or", "rough"), ("rough", "finish"), ("finish", "join")],
            *[("or", "other"), ("other", "join"), ("face", "hole"), ("hole", "deburr")],
        ],
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_another_operation_goes_between_two_of_one_link(engine):
    routing = ppplugin.solve(interleaved(), engine=engine)
    steps = order(routing)
    assert steps.index("rough") < steps.index("hole") < steps.index("finish")
    assert routing.result.value == 25
    assert routing.links == (ppplugin.TakenLink("or", "rough"),)


@pytest.mark.parametrize("engine", ENGINES)
def test_order_rules_do_not_chain_through_what_is_left_out(engine):
    part = network(
        {"start": "B", "a": "A", "x": "C", "b": "B"},
        or_nodes=[OrNode("or", "join")],
        arcs=[("start", "a"), ("or", "x"), ("x", "join"), ("or", "join")],
        order_rules=[("a", "x"), ("x", "b"), ("start", "b")],
    )
    assert order(ppplugin.solve(part, engine=engine)) == ["start", "b", "a"]
    assert order(ppplugin.solve(part, engine=engine, require=["x"])) == ["start", "a", "x", "b"]


@pytest.mark.parametrize("size", [4, 300])
def test_equal_routes_keep_the_order_of_the_input(size):
    names = [f"op{(7 * index) % size}" for index in range(size)]
    routing = ppplugin.solve(network(dict.fromkeys(names, "BA")))
    assert order(routing) == names
    assert {step.machine for step in routing.steps} == {"B"}
    assert routing.result.status == "optimal"


@pytest.mark.parametrize("engine", ENGINES)
def test_a_part_that_needs_no_work_has_the_empty_route(engine):
    arcs = [("or", "x"), ("x", "join"), ("or", "join")]
    part = network({"x": "A"}, or_nodes=[OrNode("or", "join")], arcs=arcs)
    for routing in (ppplugin.solve(part, engine=engine), ppplugin.solve(part, forbid=["x"])):
        assert (routing.steps, routing.result.value, routing.result.status) == ((), 0, "optimal")


@pytest.mark.parametrize("engine", ["exact", "milp"])
@pytest.mark.parametrize("scale", [1e-7, 1e9])
def test_very_small_and_very_large_numbers_give_the_same_route(engine, scale):
    part = interleaved()
    operations = [
        replace(each, options=[replace(each.options[0], time=scale)]) for each in part.operations
    ]
    part = replace(part, operations=operations, changeover=Changeover(Rates(machine=10 * scale)))
    result = ppplugin.solve(part, engine=engine).result
    assert (result.value, result.status) == (pytest.approx(25 * scale), "optimal")


def test_a_machine_that_is_down_is_planned_around():
    assert "other" in order(ppplugin.solve(interleaved(), forbid=["rough"]))
    routing = ppplugin.solve(network({"a": "AB", "b": "BA"}), exclude_machines=["A"])
    assert {step.machine for step in routing.steps} == {"B"}


def test_the_operations_that_need_a_machine_are_named():
    with pytest.raises(ppplugin.NoRouteError) as raised:
        ppplugin.solve(interleaved(), exclude_machines=["C", "D"])
    for name in ("deburr", "finish", "other"):
        assert f"operation {name!r} runs only on the excluded" in str(raised.value)
    assert "'hole'" not in str(raised.value)


@pytest.mark.parametrize(
    ("steps", "complaint"),
    [
        ("face:A other:D deburr:C hole:B", "'hole' must come before 'deburr'"),
        ("face:A hole:B deburr:C", "no link of OR node 'or' is taken"),
        ("face:A hole:B deburr:C rough:A", "'finish' is missing"),
        ("face:A hole:B deburr:C rough:A finish:C other:D", "are alternatives"),
        ("face:B hole:B deburr:C other:D", "cannot run on machine 'B'"),
        ("face:A face:A hole:B deburr:C other:D", "appears twice"),
    ],
)
def test_the_verifier_names_each_kind_of_broken_rule(steps, complaint):
    with pytest.raises(IllegalRouteError, match=complaint):
        verify(interleaved(), [Assignment(*step.split(":")) for step in steps.split()])


def test_an_engines_illegal_route_is_never_written(monkeypatch, tmp_path):
    def backwards(problem, settings, incumbent, programme_for):
        incumbent.submit([modes[0] for modes in reversed(problem.modes)])

    monkeypatch.setattr("ppplugin.engines.solving.run_engine", backwards)
    ppplugin.write(interleaved(), tmp_path / "in.json")
    with pytest.raises(ppplugin.PppluginError, match="wrong route") as raised:
        ppplugin.convert(tmp_path / "in.json", tmp_path / "out.json")
    assert raised.value.exit_code == 1
    assert not (tmp_path / "out.json").exists()


@pytest.mark.parametrize("bound", [46.6, 1e9, float("inf")])
@pytest.mark.parametrize("bound_first", [True, False])
def test_a_bound_above_a_route_is_never_taken_for_a_proof(
    monkeypatch, tmp_path, bound, bound_first
):
    def boastful(problem, settings, incumbent, programme_for):
        incumbent.raise_bound(bound if bound_first else 0)
        incumbent.submit(best)
        incumbent.raise_bound(bound)

    network = ppplugin.read(SAMPLES / "bracket.json")
    problem = problem_for(network, SolveSettings())
    known = {
        a: m for each in problem.modes for a, m in zip(problem.assignments(each), each, strict=True)
    }
    steps = ppplugin.solve(network).steps
    best = [known[Assignment(s.operation, s.machine, s.tool, s.setup)] for s in steps]
    monkeypatch.setattr("ppplugin.engines.solving.run_engine", boastful)
    with pytest.raises(ppplugin.PppluginError, match=r"above a route of 46\.5") as raised:
        ppplugin.convert(SAMPLES / "bracket.json", tmp_path / "out.json")
    assert raised.value.exit_code == 1
    assert not (tmp_path / "out.json").exists()
