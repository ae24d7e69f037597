import ctypes
import json
import random
import re
from dataclasses import replace

import pytest
from lxml import etree

import ppplugin
from ppplugin.errors import UsageError
from ppplugin.formats import b2mml
from ppplugin.model.network import Changeover, Machine, Network, Operation, Option, Part, Rates
from ppplugin.model.shop import Shop
from tests.formats.b2mml import schema_order
from tests.formats.b2mml.documents import (
    DIALECTS,
    NAMESPACES,
    after,
    assert_valid,
    document,
    listed,
    on,
    read,
    route,
    segment,
    shuffled,
    solve,
    tag,
    texts,
    written,
)
from tests.support import SAMPLES, benchmark, run

PUMP = (SAMPLES / "pump-housing.b2mml.xml").read_bytes()
SHAFTS = (SAMPLES / "shafts.b2mml.xml").read_bytes()
SHOP = Shop(
    [
        Machine(name, hourly_rate=40 + 7 * len(name))
        for name in ("SAW", "LATHE", "MILLTURN", "VMC", "GRIND")
    ],
    changeover=Changeover(
        Rates(machine=200, transfer={"SAW": {"MILLTURN": 100}}),
        Rates(setup=2.5, transfer={"SAW": {"LATHE": 1}}),
    ),
    time_unit="s",
)


def test_the_table_of_element_order_is_that_of_the_official_schemas():
    assert json.loads(schema_order.TABLE.read_bytes()) == schema_order.table()


@pytest.mark.parametrize("data", [PUMP, SHAFTS], ids=["pump", "shafts"])
def test_the_samples_are_valid(data):
    assert_valid(etree.fromstring(data))


@pytest.mark.parametrize("objective", ["time", "cost"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("data", "settings"),
    [(PUMP, {}), (SHAFTS, {"part": "SH-10", "shop": SHOP})],
    ids=["pump", "shafts"],
)
def test_output_is_valid_and_reads_back_with_or_without_the_shop(data, settings, seed, objective):
    routing = solve(shuffled(data, random.Random(seed)), objective=objective, **settings)
    root = written(routing)
    assert solve(etree.tostring(root), **settings).result.value == routing.result.value > 0
    assert root.tag == etree.fromstring(data).tag
    assert_valid(root)


@pytest.mark.parametrize(
    "name", ["bracket.json", "shaft.xml", "cover.json", "two-shafts.tsv", "two-brackets.ipps"]
)
def test_any_input_can_be_written(name):
    for network in ppplugin.read_all(SAMPLES / name):
        assert_valid(written(ppplugin.solve(network)))


@pytest.mark.parametrize("name", ["kim-05", "kim-18", "fpp-04", "fpp-05"])
def test_benchmark_parts_can_be_written(name):
    assert_valid(written(ppplugin.solve(ppplugin.read(benchmark(name)))))


@pytest.mark.parametrize("unit", ["s", "min", "h"])
@pytest.mark.parametrize("time", [0, 1 / 3, 0.1, 1e-12, 123456.789, 1e12])
def test_any_time_survives(time, unit):
    network = Network(Part("<&>"), [Operation("a]]>", [Option("M", time=time)])], time_unit=unit)
    root = written(ppplugin.solve(network))
    assert read(etree.tostring(root)).operations == network.operations
    # The validator counts a duration's hours in a C `long`, which has 32 bits on Windows.
    if time < 1e9 or ctypes.sizeof(ctypes.c_long) > 4:
        assert_valid(root)


def test_ids_that_b2mml_cannot_tell_apart_are_refused():
    operations = [Operation(name, [Option("M", time=1)]) for name in ("a", "a ")]
    with pytest.raises(UsageError, match="differ only in the space"):
        b2mml.write(ppplugin.solve(Network(Part("P"), operations)))


def test_the_output_holds_the_choices_and_nothing_of_the_alternatives():
    root = written(solve(PUMP))
    assert listed(root) == [
        "face",
        "bore",
        "rough-bore",
        "fine-bore",
        "drill",
        "tap",
        "as-cut",
        "wash",
        "rinse",
        "dry",
    ]
    assert texts(root, "EquipmentID") == ["HMC", "V-block 12", *["HMC"] * 4, "WASH"]
    assert texts(root, "Duration")[:3] == ["PT3M", "PT5M", "PT3M30S"]
    assert not {"Choice", "Branch", "helix", "brush"} & {each.text for each in root.iter()}


def test_what_is_not_understood_is_kept():
    extension = '<x:Note xmlns:x="urn:x" x:by="me"><x:b>a</x:b> <x:i>b</x:i></x:Note>'
    data = PUMP.replace(
        b"<ID>tap</ID>", f'{extension}<ID schemeID="erp">tap</ID> <!-- M8 -->'.encode()
    )
    data = data.replace(b"<OperationsDefinition ", b"<?app keep?><OperationsDefinition ")
    text = b2mml.write(solve(data)).decode()
    kept = (
        extension,
        '<ID schemeID="erp">tap</ID> <!-- M8 -->',
        "<?app keep?>",
        "PH-200-CAST",
        "MESA International",
        "Ø 40",
    )
    assert [each for each in kept if each not in text] == []


def test_a_foreign_envelope_and_a_prefix_are_kept():
    body = re.sub(rb"<(/?)(?=[A-Z])", rb"<\1b:", PUMP.partition(b"?>")[2]).replace(
        b"xmlns=", b"xmlns:b="
    )
    root = written(
        solve(b'<Envelope xmlns="urn:soap"><Header/><Body>' + body + b"</Body></Envelope>")
    )
    assert [etree.QName(each).localname for each in root] == ["Header", "Body"]
    assert {each.prefix for each in root[1].iterdescendants("{*}*")} == {"b"}
    assert_valid(root.find(".//{*}OperationsDefinition"))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"<Duration>", b'<Duration xmlns="">'),
        (b"<SegmentDependency>", b'<SegmentDependency xmlns="">'),
        (b"OperationsSegmentChild", b"OperationsSegment"),
        (b">AfterEnd<", b">afterend<"),
        (b"PT2M<", b"0:02:00<"),
        (b"<ID>wash-1</ID>", b""),
        (b"<ID>D7</ID>", b""),
    ],
)
def test_slips_in_the_input_are_mended(old, new):
    assert_valid(written(solve(PUMP.replace(old, new))))


def test_each_part_of_an_envelope_gets_the_envelope_to_itself():
    root = written(solve(SHAFTS, part="SH-20/A"))
    assert texts(root, "LogicalID") == ["ERP"]
    assert [each.findtext("{*}ID") for each in root.iter("{*}ProductDefinition")] == ["SH-20/A"]


def test_parts_with_the_same_id_get_their_own_definitions(tmp_path):
    (tmp_path / "in.xml").write_bytes(SHAFTS.replace(b"SH-20/A", b"SH-10"))
    assert run("convert", tmp_path / "in.xml", tmp_path / "out", "--to", "b2mml").returncode == 0
    sizes = {
        each.name: len(listed(etree.parse(each).getroot())) for each in (tmp_path / "out").iterdir()
    }
    assert sizes == {"SH-10.xml": 5, "SH-10-2.xml": 2}


@pytest.mark.parametrize(("version", "kind"), DIALECTS)
def test_an_order_outlives_the_segment_that_carried_it(version, kind):
    data = document(
        segment("c", 1, on("M"), after("slow")),
        segment("slow", 9, on("M"), after("a"), Choice="how", Branch="slow"),
        segment("fast", 1, on("M"), Choice="how", Branch="fast"),
        segment("a", 1, on("M")),
        version=version,
        kind=kind,
    )
    root = written(solve(data))
    assert listed(root).index("a") < listed(root).index("c")
    assert len(read(etree.tostring(root)).arcs) == 2
    assert_valid(root)


def test_a_group_that_the_route_comes_back_to_is_continued():
    members = segment("1", 1), segment("2", 2, on("M"), after("B"))
    group = segment("A", 99, on("M"), on("N"), *members)
    other = segment("B", None, segment("1", 4, on("N"), after("A/1")))
    root = written(
        solve(document(group, other, segment("end", None, after("A"), MachineChangeTime="PT1M")))
    )
    assert listed(root) == ["A", "A/1", "B", "B/1", "A (2)", "2", "end"]
    assert texts(root, "Duration") == ["PT1M", "PT1M", "PT4M", "PT2M", "PT2M"]
    assert texts(root, "EquipmentID") == ["N", "N", "N", "M"]
    assert_valid(root)


def test_manual_work_and_classes_gain_no_invented_equipment():
    saw = on("", tag("EquipmentClassID", "saw"), tag("EquipmentClassID", "shear"))
    bench = segment("b", 2, TransferTime=("PT7M", "", "saw"), MachineChangeTime="PT9M")
    routing = solve(document(segment("a", 1, saw, after("b")), bench))
    root = written(routing)
    assert routing.result.value == 10
    assert (texts(root, "EquipmentClassID"), texts(root, "EquipmentID")) == (["saw"], [])
    assert_valid(root)


def test_a_dependent_segment_that_is_gone_is_no_longer_named():
    dependents = [tag("DependentOperationsSegmentID", each) for each in "xy"]
    branches = [
        segment(n, t, on("M"), after("a"), Choice="c", Branch=n) for n, t in (("x", 1), ("y", 2))
    ]
    root = written(
        solve(document(segment("a", 1, on("M"), *dependents), *branches, version="0700"))
    )
    assert texts(root, "DependentOperationsSegmentID") == ["x"]
    assert_valid(root)


def test_the_output_keeps_the_direction_of_the_input():
    data = document(
        segment("a", 1, on("M"), after("b", "c")), *(segment(n, 1, on("M")) for n in "bc")
    )
    root = written(solve(data, dependency="successor"))
    assert [texts(each, "SegmentID") for each in root.iter("{*}OperationsSegment")] == [
        ["b", "c"],
        ["c"],
        [],
    ]


def test_the_direction_switch_holds_for_output_from_another_format():
    done = run(
        "convert", SAMPLES / "bracket.json", "-", "--to", "b2mml", "--dependency", "successor"
    )
    root = etree.fromstring(done.stdout)
    assert texts(root.find("{*}OperationsSegment"), "SegmentID") == [listed(root)[1]]
    assert route(solve(done.stdout)) == route(
        ppplugin.solve(ppplugin.read(SAMPLES / "bracket.json"))
    )


def test_a_network_that_a_script_changed_gets_a_new_document():
    network = read(SHAFTS, part="SH-10")
    changed = replace(
        network, operations=[*network.operations, Operation("pack", [Option("B", time=1)])]
    )
    root = written(ppplugin.solve(changed))
    assert root.tag == f"{{{NAMESPACES['0700']}}}OperationsDefinition"
    assert "pack" in listed(root)


@pytest.mark.parametrize(
    ("flags", "name"), [((), "OperationsDefinition"), (("--to", "xml"), "ppplugin-routing")]
)
def test_xml_out_is_b2mml_unless_asked_otherwise(tmp_path, flags, name):
    done = run("convert", "-", tmp_path / "out.xml", *flags, stdin=PUMP)
    assert done.returncode == 0
    assert etree.QName(etree.parse(tmp_path / "out.xml").getroot()).localname == name
