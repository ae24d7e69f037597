"""Schedules, work masters and process segments."""

import pytest
from lxml import etree

import ppplugin
from ppplugin.formats import b2mml
from ppplugin.model.network import Option
from tests.formats.b2mml.documents import (
    NAMESPACES,
    assert_valid,
    document,
    listed,
    material,
    notes,
    on,
    options,
    quantity,
    read,
    read_all,
    recast,
    refusal,
    route,
    segment,
    solve,
    tag,
    texts,
    written,
)
from tests.support import run, shared

VERSIONS = {
    "ProductionRequest": ("V0401", "V05", "V0600"),
    "OperationsRequest": ("V05", "V0600", "0700"),
    "WorkMaster": ("V0600", "0700"),
    "ProcessSegment": ("V0401", "V05", "V0600", "0700"),
}


def work_order(*segments, pieces=10, unit="EA"):
    around = segment("all", None, material("P", "Produced", quantity(pieces, unit)), *segments)
    return recast(document(around), "ProductionRequest")


def schedule(*requests):
    head = f'<ProductionSchedule xmlns="{NAMESPACES["V0600"]}"><ID>week</ID>'
    return b"\n".join([head.encode(), *requests, b"</ProductionSchedule>"])


@pytest.mark.parametrize(("kind", "version"), [(k, v) for k in VERSIONS for v in VERSIONS[k]])
def test_every_kind_in_every_version(kind, version):
    def step(name, *machines, **more):
        return segment(
            name, None, *(on(m, ToolID="T") for m in machines), ProcessingTime="PT2M", **more
        )

    data = document(
        segment("G", None, step("1", "A", "B", SameSetup="x"), step("2", "C")),
        step("3", "B", MachineChangeTime="PT5M", SameSetup="x"),
        step("4", "C", Choice="c", Branch="x"),
        step("5", "D", Choice="c", Branch="y"),
        version=version,
    )
    data = recast(data, kind)
    routing = solve(data, order="free")
    assert routing.result.value == 13
    root = written(routing)
    assert root.tag == etree.fromstring(data).tag
    assert not notes(read(etree.tostring(root)))
    assert_valid(root)


def test_a_duration_in_a_schedule_is_for_the_lot_with_its_set_up():
    data = work_order(
        segment("10", 80, on("A"), SetupTime="PT30M"),
        segment("20", None, on("B", quantity(1, "h"))),
    )
    network = read(data)
    assert network.lot_size == 10
    assert options(network) == {
        "10": [Option("A", time=5, setup_time=30)],
        "20": [Option("B", time=6)],
    }
    for lot_size, minutes in ((None, 14), (1, 41), (30, 12)):
        routing = solve(data, lot_size=lot_size)
        assert routing.result.value == minutes
        assert texts(written(routing), "Duration") == ["PT80M", "PT1H"]


def test_a_work_order_without_a_quantity():
    data = recast(document(segment("10", 4, on("A"))), "OperationsRequest")
    routing = solve(data, lot_size=5)
    assert "states no quantity" in notes(routing.network)
    assert texts(written(routing), "Duration") == ["PT20M"]
    by_weight = read(work_order(segment("10", 4, on("A")), unit="kg"))
    assert (by_weight.lot_size, "is no number of pieces" in notes(by_weight)) == (1, True)


def test_quantities_that_shrink_along_the_route_give_the_largest():
    made = (material(name, "Produced", quantity(count)) for name, count in (("a", 12), ("b", 10)))
    steps = (segment(name, 6, on("A"), each) for name, each in zip("12", made, strict=True))
    network = read(recast(document(*steps), "OperationsRequest"))
    assert (network.lot_size, "the quantities produced differ" in notes(network)) == (12, True)


def test_a_set_up_that_is_longer_than_the_duration_comes_on_top():
    routing = solve(work_order(segment("10", 20, on("A"), SetupTime="PT1H")))
    assert routing.result.value == 8
    assert "counted on top" in notes(routing.network)
    written(routing)


def test_a_definition_of_several_pieces_warns():
    made = material("P", "Produced", quantity(100, "pcs"))
    assert "counts for one piece" in notes(read(document(segment("a", 4, on("A"), made))))


def test_segments_of_a_schedule_need_no_id():
    steps = (
        segment("", 1, tag("ProcessSegmentID", each), on("A")) for each in ("saw", "mill", "saw")
    )
    routing = solve(work_order(*steps).replace(b"<ID/>", b""))
    assert listed(written(routing)) == ["all", "saw", "mill", "saw (4)"]


def test_start_times_against_the_numbers_warn():
    steps = (
        segment(name, 1, tag("EarliestStartTime", f"2024-03-0{day}T08:00:00Z"), on("A"))
        for name, day in (("10", 2), ("20", 1))
    )
    assert "has the earlier start time" in notes(read(work_order(*steps)))


def test_a_work_master_speaks_for_its_steps():
    steps = segment("10", 1), segment("20", 2)
    own = (
        segment("", None, on("A"), LotSize=5)
        .split("\n", 1)[1]
        .removesuffix("</OperationsSegment>\n")
    )
    data = recast(document(own, *steps), "WorkMaster")
    routing = solve(data)
    assert (routing.lot_size, [each[:2] for each in route(routing)]) == (
        5,
        [("10", "A"), ("20", "A")],
    )
    assert_valid(written(routing))
    workflow = recast(document(own, tag("WorkflowSpecification"), *steps), "WorkMaster")
    assert "WorkflowSpecification is not read" in refusal(workflow)
    assert read(workflow, order="listed") == routing.network


def test_a_faulty_work_order_does_not_stop_the_others(tmp_path):
    good = work_order(segment("10", 4, on("A")))
    bad = work_order(segment("10", "soon", on("A"))).replace(b"<ID>P<", b"<ID>Q<")
    (tmp_path / "in.xml").write_bytes(schedule(bad, good))
    done = run("convert", tmp_path / "in.xml", tmp_path / "out", "--to", "b2mml")
    assert (done.returncode, "'soon' is no time" in done.stderr) == (3, True)
    assert read((tmp_path / "out" / "P.xml").read_bytes()).part.id == "P"


def test_each_part_leaves_the_others_and_their_comments_behind():
    requests = [
        f"<!-- {name} -->".encode() + work_order(segment("10", 4, on(name))) for name in "ABC"
    ]
    text = b2mml.write(ppplugin.solve(read_all(schedule(*requests))[1])).decode()
    assert [f"<!-- {name} -->" in text for name in "ABC"] == [False, True, False]
    assert_valid(etree.fromstring(text.encode()))


def test_real_work_orders(tmp_path):
    source = shared("interop/b2mml/shop-schedules.xml")
    assert run("convert", source, tmp_path / "out", "--to", "b2mml").returncode == 0
    assert len(list((tmp_path / "out").iterdir())) == 12
    data = (tmp_path / "out" / "M17-10246.xml").read_bytes()
    routing = solve(data)
    assert (routing.lot_size, routing.result.value) == (4, 2100)
    assert len(etree.fromstring(data).find("{*}Assets")) == 1
    assert b"<Assets>" in data
    assert b"<ValueString>PT7H</ValueString>" in data


def test_real_work_orders_come_back_as_one_document(tmp_path):
    source, out = shared("interop/b2mml/shop-schedules.xml"), tmp_path / "out.xml"
    assert run("convert", source, out, "--to", "source").returncode == 0
    assert read_all(out.read_bytes()) == read_all(source.read_bytes())
    before, now = (
        [
            each.findtext("{*}Duration")
            for each in etree.parse(path).iter("{*}SegmentRequirement")
            if each.find("{*}EquipmentRequirement") is not None
        ]
        for path in (source, out)
    )
    assert now == before
