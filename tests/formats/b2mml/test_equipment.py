import pytest
from lxml import etree

from ppplugin.model.network import Option
from tests.formats.b2mml.documents import (
    DIALECTS,
    assert_valid,
    document,
    notes,
    on,
    options,
    quantity,
    read,
    refusal,
    segment,
    solve,
    tag,
    texts,
    written,
)

TOGETHER = {"options": {"equipment": "together"}}
ALTERNATIVES = {"options": {"equipment": "alternatives"}}


def of(machine, kind, *parts, **properties):
    return on(machine, tag("EquipmentClassID", kind), *parts, **properties)


def used(machine, use):
    return on(machine, tag("EquipmentUse", use))


def child(*arguments, **properties):
    named = on(*arguments, **properties)
    return named.replace("EquipmentSpecification>", "EquipmentSpecificationChild>")


def one(*equipment, **parameters):
    return document(segment("a", 4, *equipment, **parameters), version="0700")


def machines(network):
    return "".join(each.machine for each in options(network)["a"])


@pytest.mark.parametrize(
    ("equipment", "expected", "kept", "warning"),
    [
        ([on("A"), on("B")], "AB", "A", "read as alternative machines"),
        ([on("A", tag("EquipmentID", "B"))], "AB", "A", "read as alternative machines"),
        ([of("A", "Mill"), of("B", "mill")], "AB", "A", "read as alternative machines"),
        ([on("A", ToolID="T"), on("C")], "AC", "A", "read as alternative machines"),
        ([on("A", ToolID="T"), on("B", SetupID="S")], "AB", "A", ""),
        ([of("A", "Mill", ToolID="T"), of("B", "Lathe", ToolID="U")], "AB", "A", ""),
        ([used("A", "Primary"), used("B", "Alternate")], "AB", "A", ""),
        ([of("C", "OverheadCranes"), of("A", "Machine tools")], "A", "CA", ""),
        ([used("C", "Coolant supply"), used("A", "Machine")], "A", "CA", ""),
        ([used("C", "Drill jig"), on("A")], "A", "CA", ""),
        ([used("C", "Cooling"), on("A")], "A", "CA", "read as needed together"),
        ([of("C", "Robots"), of("A", "Presses", ToolID="T")], "A", "CA", "needed together"),
        ([of("A", "Press"), of("C", "Crane"), of("B", "Press")], "AB", "AC", "alternative"),
        ([of("C", "Robots"), of("A", "Presses", EquipmentRole="Machine")], "A", "CA", ""),
        ([on("C", EquipmentRole="auxiliary"), on("A")], "A", "CA", ""),
        ([used("A", "Transport")], "A", "A", ""),
        ([of("", "Cell", child("A"), child("B", ProcessingTime="PT1M"))], "AB", "B", "alternative"),
        ([on("C", child("A", ProcessingTime="PT9M")), on("B", ToolID="T")], "AB", "B", ""),
        ([on("A", child("C", tag("EquipmentUse", "Tool")))], "A", "AC", ""),
        ([on("A", child("C"))], "A", "AC", "and not the equipment inside it"),
        ([on("A", tag("EquipmentUse", "Tool"), EquipmentRole="machine")], "A", "A", ""),
        (
            [on("C", child("D", child("A", tag("EquipmentUse", "Main")), ToolID="T"))],
            "A",
            "CDA",
            "",
        ),
        ([on("", child("A")), used("C", "Jig")], "A", "AC", ""),
    ],
)
def test_the_signs(equipment, expected, kept, warning):
    routing = solve(one(*equipment))
    assert machines(routing.network) == expected
    assert warning in notes(routing.network) if warning else not notes(routing.network)
    root = written(routing)
    assert "".join(texts(root, "EquipmentID")) == kept
    assert not notes(read(etree.tostring(root)))
    assert_valid(root)


def test_different_classes_without_a_sign_of_the_machine_ask():
    data = one(of("A", "Presses"), of("B", "Robots"))
    assert "pass --equipment together if the first is" in refusal(data)
    assert machines(read(data, **TOGETHER)) == "A"
    assert machines(read(data, **ALTERNATIVES)) == "AB"


def test_what_works_alone_elsewhere_is_the_machine():
    data = document(segment("a", 1, of("R", "Robots"), of("A", "Press")), segment("b", 1, on("A")))
    assert machines(read(data)) == "A"


@pytest.mark.parametrize(("version", "kind"), DIALECTS)
@pytest.mark.parametrize("equipment", [on("A") + on("B"), on("A", tag("EquipmentID", "B"))])
def test_the_flag_settles_it_and_the_output_needs_none(equipment, version, kind):
    data = document(segment("a", 4, equipment), version=version, kind=kind)
    for flag, kept in ((TOGETHER, ["A", "B"]), (ALTERNATIVES, ["A"])):
        routing = solve(data, **flag)
        root = written(routing)
        assert texts(root, "EquipmentID") == kept
        assert not notes(routing.network) + notes(read(etree.tostring(root)))
        assert_valid(root)


def test_a_jig_alone_is_no_machine():
    group = segment("g", None, on("A"), of("C", "Cranes"), segment("a", 1, used("J", "Jig")))
    routing = solve(document(group, segment("b", 2, used("J", "Jig"))))
    assert [each.machine for each in routing.steps] == ["A", "manual"]
    assert texts(written(routing), "EquipmentID") == ["A", "C", "J", "J"]


@pytest.mark.parametrize(
    ("parts", "option"),
    [
        ([quantity(0.5, "HUR")], Option("A", time=30)),
        ([quantity("PT90S")], Option("A", time=1.5)),
        ([quantity(2, "EA")], Option("A", time=4)),
        ([quantity("0.0", "h")], Option("A", time=4)),
        ([quantity(1, "h", "Set-up"), quantity(3, "min")], Option("A", time=3, setup_time=60)),
    ],
)
def test_quantities(parts, option):
    routing = solve(one(on("A", *parts)))
    assert options(routing.network)["a"] == [option]
    assert_valid(written(routing))


def test_quantities_that_cannot_be_read():
    assert "in 'shifts' is not read" in notes(read(one(on("A", quantity(2, "shifts")))))
    assert "both '1' and '2'" in refusal(one(on("A", quantity(1, "h"), quantity(2, "h"))))
    assert "is machine or auxiliary" in refusal(one(on("A", EquipmentRole="boss")))


@pytest.mark.parametrize(
    "equipment", [on("A", quantity(3, "h")), on("A", child("B", ToolID="T")), used("A", "Jig")]
)
def test_a_routing_without_roles_keeps_its_machine_and_time(equipment):
    network = read(one(equipment, RoutingSequence=10))
    assert options(network)["a"] == [Option("A", time=4)]
    assert not notes(network)
