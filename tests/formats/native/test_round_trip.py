import json
import pickle
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator
from lxml import etree

import ppplugin
from ppplugin import Changeover, Machine, Network, Operation, Option, OrNode, Part, Rates, Tool
from ppplugin.formats import registry
from ppplugin.formats.native import xml_parse
from ppplugin.formats.native.schemas import schema_path
from tests.formats.native.documents import PARTS, both_forms, cap, document, read
from tests.support import SAMPLES, check_independently, shared

texts = st.text(st.characters(exclude_categories=["Cs", "Cc", "Cn"], include_characters="\t\n\r"))
ids = texts.filter(str.strip)
amounts = st.integers(0, 10**12) | st.floats(0, 1e12)


@st.composite
def networks(draw):
    def maybe(strategy):
        return draw(st.none() | strategy)

    def some(names):
        return draw(st.lists(st.sampled_from(names), max_size=2))

    def rates():
        row = st.dictionaries(st.sampled_from(machines), amounts, min_size=1)
        transfer = draw(st.dictionaries(st.sampled_from(machines), row))
        return Rates(maybe(amounts), maybe(amounts), maybe(amounts), transfer)

    def operation(name):
        options = [
            Option(machine, some(tools), some(tools), draw(amounts), maybe(amounts))
            for machine in [machines[0], *some(machines)]
        ]
        return Operation(name, options, maybe(texts), maybe(texts))

    a, b, c, choice, join, junction = draw(st.lists(ids, min_size=6, max_size=6, unique=True))
    machines, tools = (draw(st.lists(ids, min_size=1, max_size=3, unique=True)) for _ in "ab")
    return Network(
        Part(draw(ids), maybe(texts), maybe(texts)),
        [operation(name) for name in (a, b, c)],
        arcs=[(choice, junction), (junction, a), (a, join), (choice, b), (b, join)],
        or_nodes=[OrNode(choice, join, maybe(texts))],
        junctions=[junction],
        order_rules=[(c, a)],
        machines=[Machine(m, maybe(texts), None, maybe(amounts), maybe(amounts)) for m in machines],
        tools=[Tool(each, None, maybe(texts), maybe(amounts)) for each in tools],
        changeover=Changeover(rates(), rates()),
        objective=draw(st.sampled_from(["time", "cost"])),
        time_unit=draw(st.sampled_from(["s", "min", "h"])),
    )


@both_forms
@settings(max_examples=40)
@given(network=networks())
def test_any_network_reads_back_as_written(form, network):
    assert read(registry.by_name(form).write_network(network)) == network


@pytest.mark.parametrize(("name", "value"), PARTS.items())
def test_both_forms_of_a_sample_give_one_proven_route(name, value, tmp_path):
    for form in ("json", "xml"):
        routing = ppplugin.convert(SAMPLES / f"{name}.{form}", tmp_path / f"{form}.json")
        assert (routing.result.value, routing.result.status) == (value, "optimal")
        assert routing.notes == ()
    assert (tmp_path / "json.json").read_bytes() == (tmp_path / "xml.json").read_bytes()
    assert check_independently(SAMPLES / f"{name}.json", tmp_path / "xml.json") == value


@pytest.mark.parametrize("folder", ["kim", "fpp", "sop"])
def test_the_benchmarks_survive_xml(folder):
    paths = sorted(shared(f"benchmarks/{folder}").glob("*.json"))
    assert paths
    for path in paths:
        network = ppplugin.read(path)
        assert read(registry.by_name("xml").write_network(network)) == network


@pytest.mark.parametrize("name", PARTS)
def test_routings_fit_their_schemas_and_say_the_same_in_both_forms(name):
    network = ppplugin.read(SAMPLES / f"{name}.json")
    routing = ppplugin.solve(network)
    routing = replace(routing, baseline=routing)
    tree = json.loads(registry.by_name("json").write(routing))
    xml = registry.by_name("xml").write(routing)
    Draft202012Validator(json.loads(schema_path("routing").read_bytes())).validate(tree)
    etree.XMLSchema(file=str(schema_path("routing.xsd"))).assertValid(etree.fromstring(xml))
    assert xml_parse.parse(document(xml)).tree == tree


def test_the_routing_carries_what_a_reader_needs():
    network = read(cap(tools=[{"id": f"T{n}", "name": f"Tool {n}"} for n in (1, 2, 3, 4)]))
    baseline = ppplugin.solve(network, require=["helix"])
    routing = replace(ppplugin.solve(network), baseline=baseline)
    tree = json.loads(registry.by_name("json").write(routing))
    kinds = {"transfer": 0, "setup": 0}
    assert tree["steps"][1] == {
        "sequence": 20,
        "operation": "drill",
        "machine": "VMC",
        "tool": "T2",
        "toolName": "Tool 2",
        "setup": "+Z",
        "time": kinds | {"processing": 1.5, "tool": 0.5, "total": 2},
        "cost": kinds | {"processing": 1.5, "tool": 0, "total": 1.5},
        "runningTotal": 4,
    }
    assert tree["totals"]["time"] == kinds | {"processing": 4.5, "tool": 1, "total": 5.5}
    assert tree["totals"]["changes"] == {"machine": 0, "tool": 2, "setup": 0}
    assert tree["links"] == [{"orNode": "OR1", "link": "drill"}]
    assert tree["baseline"] == {"value": 6.5, "saving": 1, "savingShare": pytest.approx(1 / 6.5)}


def test_a_gap_without_a_bound_is_null_in_json_and_absent_in_xml():
    routing = ppplugin.solve(read(cap()))
    routing = replace(routing, result=replace(routing.result, bound=0, status="feasible"))
    assert json.loads(registry.by_name("json").write(routing))["result"]["gap"] is None
    assert b"gap" not in registry.by_name("xml").write(routing)


@both_forms
def test_a_route_with_no_steps_reads_back(form, tmp_path):
    arcs = [["OR1", "face"], ["face", "JOIN1"], ["OR1", "JOIN1"]]
    network = read(cap(operations=cap()["operations"][:1], arcs=arcs))
    ppplugin.write(ppplugin.solve(network), tmp_path / f"out.{form}")
    assert ppplugin.check(network, tmp_path / f"out.{form}").steps == ()


@both_forms
def test_a_network_can_travel_to_another_process_with_its_places(form):
    network = ppplugin.read(SAMPLES / f"shaft.{form}")
    path = ("operations", 3, "id")
    assert pickle.loads(pickle.dumps(network)).source.place(path) == network.source.place(path)
