import pytest

from ppplugin import limits
from tests.formats.b2mml.documents import (
    after,
    document,
    listed,
    material,
    notes,
    on,
    order,
    read,
    refusal,
    segment,
    solve,
    value,
    written,
)


def step(name, *parts, **parameters):
    return segment(name, 1, on("M"), *parts, **parameters)


def makes(name):
    return material(name, "Produced")


def takes(name):
    return material(name, "Material Consumed")


@pytest.mark.parametrize(
    ("ids", "expected", "words"),
    [
        ("b a c", "b a c", "in which they are listed"),
        ("0030 0010 0020", "0010 0020 0030", "of their numbers"),
        ("OP100 OP20 OP35", "OP20 OP35 OP100", "of their numbers"),
        ("7 4711 9999", "7 4711 9999", "of their numbers"),
    ],
)
def test_without_dependencies_the_numbers_bind(ids, expected, words):
    data = document(*map(step, ids.split()))
    routing = solve(data)
    assert len(order(routing.network)) == 3
    assert listed(written(routing)) == expected.split()
    assert words in notes(routing.network)
    assert not notes(read(data, order="listed")) + notes(read(data, order="free"))
    assert order(read(data, order="listed")) == order(routing.network)
    assert not order(read(data, order="free"))


def test_unsorted_ids_that_may_be_codes_ask():
    data = document(step("4711"), step("1203"))
    assert "--order listed" in refusal(data)
    assert order(read(data, order="listed")) == {"4711<1203"}


def test_each_group_is_numbered_by_itself():
    groups = (segment(name, None, step("2"), step("1")) for name in ("20", "10"))
    assert [s.operation for s in solve(document(*groups)).steps] == ["10/1", "10/2", "20/1", "20/2"]


def test_the_numbered_order_runs_through_a_choice():
    branches = step("20", Choice="c", Branch="x"), segment("30", 9, on("M"), Choice="c", Branch="y")
    network = read(document(step("40"), *branches, step("10")))
    assert order(network) >= {"10<20", "10<30", "20<40", "30<40"}


def test_a_segment_that_nothing_binds():
    data = document(step("10"), step("20", after("10")), step("30"))
    assert "binds segment '30'" in notes(read(data))
    assert not notes(read(data, order="free"))
    assert order(read(data, order="listed")) == {"10<20", "10<30", "20<30"}
    parallel = step("30", after("20", kind="PossibleParallel"))
    assert not notes(read(document(step("10"), step("20", after("10")), parallel)))


def test_the_listed_order_cannot_bind_against_a_dependency():
    data = document(step("10", after("20")), step("20"))
    assert "--order listed keeps" in refusal(data, order="listed")


def test_material_binds_in_a_free_order_and_wins_over_the_list():
    data = document(step("b", takes("x")), step("a", makes("X")), step("c"))
    assert order(read(data, order="free")) == {"a<b"}
    assert order(read(data)) == {"a<b", "a<c", "b<c"}
    assert "which changes that order" in notes(read(data))


def test_one_material_for_every_state_of_the_part():
    between = (step(name, takes("x"), makes("x")) for name in "bc")
    data = document(step("a", makes("x")), *between, step("d", takes("x")))
    assert order(read(data, order="free")) == {"a<b", "a<c", "a<d", "b<d", "c<d"}


def test_material_against_a_dependency_is_a_cycle():
    data = document(step("a", makes("x"), after("b")), step("b", takes("x")))
    assert "material is produced before it is consumed" in refusal(data)


def test_too_many_flows_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "ARCS", 8)
    steps = [step(f"{n}{i}", use("x")) for n, use in (("a", makes), ("b", takes)) for i in "123"]
    assert "flows of material are past the limit" in refusal(document(*steps))


@pytest.mark.parametrize("kind", ["NoEarlierAfterEnd", "NoEarlierAfterStart"])
def test_no_earlier_is_an_arc_only_with_a_lag_of_zero(kind):
    def lagged(amount):
        lag = value(amount, "min").replace("Value>", "TimingFactor>")
        return document(step("a"), step("b", after("a", kind=kind, more=lag)))

    assert order(read(lagged(0))) == {"a<b"}
    assert "time lag '5'" in refusal(lagged(5))
    assert "time lag 'overnight'" in refusal(lagged("overnight"))
