"""Routings that people have edited."""

import json

import pytest

import ppplugin
from ppplugin import InvalidInputError
from ppplugin.formats.native.trees import routing_tree
from ppplugin.pipeline.reading import routing_from
from ppplugin.settings import ReadSettings
from tests.formats.native.documents import both_forms, cap, document, line_with, read, spelled
from tests.support import benchmark, reference, shared


@pytest.fixture
def tree():
    return routing_tree(ppplugin.solve(read(cap())))


def value(content):
    return routing_from(document(content), read(cap()), ReadSettings()).result.value


@both_forms
def test_only_the_steps_are_read(tree, form):
    tree |= {"result": {"value": "stale"}, "approvedBy": "planning", "part": {"no": "id"}}
    tree["steps"][0] |= {"time": {"total": -1, "note": "x"}, "runningTotal": "?", "name": "new"}
    assert value(spelled(tree, form)) == 5.5


def test_bare_steps_will_do(tree):
    keys = ("operation", "machine", "tool", "setup")
    assert value({"steps": [{key: step[key] for key in keys} for step in tree["steps"]]}) == 5.5


@both_forms
@pytest.mark.parametrize("numbers", [(1, 2, 3), (10, 15.5, 99), (10, 10, 20), (10, None, 20)])
def test_steps_may_be_renumbered_in_their_order(tree, form, numbers):
    for step, number in zip(tree["steps"], numbers, strict=True):
        step["sequence"] = number
    assert value(spelled(tree, form)) == 5.5


@both_forms
def test_numbers_against_the_order_of_the_steps_are_not_guessed(tree, form):
    tree["steps"][1]["sequence"] = 35
    with pytest.raises(InvalidInputError, match=r"step 30 \('ream'\) stands after step 35"):
        value(spelled(tree, form))


@both_forms
def test_a_broken_rule_is_placed_at_its_step(tree, form):
    tree["steps"][2]["tool"] = "T9"
    data = spelled(tree, form)
    with pytest.raises(InvalidInputError, match="takes the tool 'T3'") as raised:
        value(data)
    place = f"line {line_with(data, 'T9')}" if form == "xml" else "$.steps[2]"
    assert raised.value.faults[0].place.endswith(place)


@both_forms
def test_a_slip_in_a_step_is_a_fault(tree, form):
    tree["steps"][1]["sequense"] = tree["steps"][1].pop("sequence")
    del tree["steps"][2]["machine"]
    with pytest.raises(InvalidInputError, match=r"(?s)did you mean 'sequence'.*'machine' is miss"):
        value(spelled(tree, form))


def test_a_repeated_key_in_a_step_is_a_fault(tree):
    with pytest.raises(InvalidInputError, match="'tool' is written twice"):
        value(json.dumps(tree).replace('"tool": "T2"', '"tool": "T9", "tool": "T2"'))


def test_a_step_outside_the_list_is_not_passed_over(tree):
    step = b'<step operation="helix" machine="VMC"/>'
    with pytest.raises(InvalidInputError, match="belongs inside <steps>"):
        value(spelled(tree, "xml").replace(b"</steps>", b"</steps>" + step))


@both_forms
def test_a_network_is_no_routing(form):
    with pytest.raises(InvalidInputError, match="this is a network, not a routing"):
        value(spelled(cap(), form))


def test_the_best_known_routes_read_to_their_values():
    for name in ("fpp-08", "fpp-20"):
        path = shared(f"benchmarks/best-routes/{name}.json")
        routing = ppplugin.check(ppplugin.read(benchmark(name)), path)
        assert routing.result.value == pytest.approx(reference(name))
