import pytest

from ppplugin.model.network import Machine, Option, Part
from ppplugin.model.shop import Shop
from tests.formats.b2mml.documents import (
    DIALECTS,
    NAMESPACES,
    after,
    document,
    notes,
    on,
    options,
    order,
    read,
    read_all,
    refusal,
    segment,
    solve,
    tag,
    value,
)
from tests.support import SAMPLES, run, shared

PUMP = (SAMPLES / "pump-housing.b2mml.xml").read_bytes()
SHAFTS = (SAMPLES / "shafts.b2mml.xml").read_bytes()
FIRST = segment("a", 1, on("M"))


@pytest.mark.parametrize(("version", "kind"), DIALECTS)
def test_every_version_gives_the_same_network(version, kind):
    second = segment("b", 2, on("M"), on("N", ProcessingTime=(30, "s")), after("a"))
    network = read(document(FIRST, second, version=version, kind=kind))
    assert options(network)["b"] == [Option("M", time=2), Option("N", time=0.5)]
    assert order(network) == {"a<b"}


def test_the_sample_with_every_convention():
    network = read(PUMP)
    assert network.part == Part("PH-200", "Pump housing", "C")
    assert options(network)["drill"] == [
        Option("VMC", ["drill 6.8"], ["flange down"], 3),
        Option("HMC", ["drill 6.8"], ["flange down"], 3),
        Option("DRILL", ["drill 6.8"], [], 2.5),
    ]
    assert options(network)["helix"][0].setups == ("flange up", "flange down")
    assert options(network)["wash"] == [Option("WASH", time=5, cost=3)]
    assert Machine("HMC", cost=1, hourly_rate=150) in network.machines
    assert network.changeover.time.transfer == {"VMC": {"HMC": 4, "DRILL": 2}}
    assert [each.id for each in network.or_nodes] == ["seat", "edges"]
    assert not network.source.notes
    # 21.5 of work, 5 tool changes, 2 setup changes and 1 move.
    assert solve(PUMP).result.value == 21.5 + 5 * 0.5 + 2 * 3 + 6


def test_the_direction_switch_turns_every_dependency():
    data = document(FIRST, segment("b", 1, on("M"), after("a")))
    turned = read(data, dependency="successor")
    assert order(turned) == {"b<a"}
    assert "pass --dependency predecessor" in notes(turned)
    assert not notes(read(data))


def test_the_direction_that_a_file_states_wins():
    assert order(read(PUMP, dependency="successor")) == order(read(PUMP))
    assert "wins over --dependency" in notes(read(PUMP, dependency="successor"))


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("after end", {"a<b"}),
        ("AfterStart", {"a<b"}),
        ("NotInParallel", set()),
        ("PossibleParallel", set()),
    ],
)
def test_kinds_that_a_sequence_honours(kind, expected):
    assert order(read(document(FIRST, segment("b", 1, on("M"), after("a", kind=kind))))) == expected


@pytest.mark.parametrize(
    "kind",
    [
        "NotFollow",
        "AtStart",
        "NoLaterAfterStart",
        "NoEarlierAfterStart",
        "NoLaterAfterEnd",
        "NoEarlierAfterEnd",
        "Other",
        "",
    ],
)
def test_any_other_kind_is_an_error(kind):
    message = refusal(document(FIRST, segment("b", 1, on("M"), after("a", kind=kind))))
    assert "cannot be honoured" in message
    assert kind in message


def lag(amount):
    return after("a", more=value(amount, "min").replace("Value>", "TimingFactor>"))


def test_a_lag_of_zero_is_no_lag():
    assert order(read(document(FIRST, segment("b", 1, on("M"), lag("0.0"))))) == {"a<b"}


def test_a_process_segment_id_names_every_segment_that_has_it():
    turning = [segment(name, 1, tag("ProcessSegmentID", "turn"), on("M")) for name in "ab"]
    last = segment("c", 1, on("M"), after("turn", by="ProcessSegmentID"))
    assert order(read(document(*turning, last))) == {"a<c", "b<c"}


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("PT1H30M", 90),
        ("P1DT1S", 1440 + 1 / 60),
        ("P0Y0M0DT0H2M30.000S", 2.5),
        ("pt0,5h", 30),
        ("00:01:30", 1.5),
        ("1.00:00:00", 1440),
        ("90 s", 1.5),
        ("1,5 min", 1.5),
        ("1,234.5 min", 1234.5),
        ("1.500 min", 1.5),
        (" PT2M\n", 2),
        ("PT1<!-- or 2 -->5M", 15),
    ],
)
def test_durations(text, minutes):
    assert options(read(document(segment("a", text, on("M")))))["a"][0].time == pytest.approx(
        minutes
    )


def test_settings_settle_what_a_number_leaves_open():
    network = read(document(segment("a", "1,500", on("M"))), time_unit="s", decimal=",")
    assert (network.time_unit, network.operations[0].options[0].time) == ("s", 1.5)


def test_classes_and_ids():
    mill, saw = tag("EquipmentClassID", "mill"), tag("EquipmentClassID", "saw")
    both = on("", mill, tag("EquipmentID", "M1"), tag("EquipmentID", "M2"))
    fixture = on("vice", tag("EquipmentUse", "fixture"))
    network = read(
        document(segment("a", 1, both, fixture), segment("b", 1, on("", mill), on("", saw))),
        options={"equipment": "alternatives"},
    )
    machines = {name: [each.machine for each in own] for name, own in options(network).items()}
    assert machines == {"a": ["M1", "M2"], "b": ["M1", "M2", "saw"]}


def test_segments_without_equipment():
    data = document(FIRST, segment("gate", "PT0S", after("a")), segment("b", 4, after("gate")))
    network = read(data, shop=Shop([Machine("M")]))
    assert options(network) == {"a": [Option("M", time=1)], "b": [Option("manual", time=4)]}
    assert order(network) == {"a<b"}
    assert "'b' names no equipment" in notes(network)
    assert "'gate' has neither equipment nor a duration" in notes(network)


def test_a_shop_file_catches_a_mistyped_machine():
    data = document(segment("a", 1, on("VMC", MachineHourlyRate=60), on("DRIL")))
    assert "did you mean 'DRILL'" in refusal(data, shop=Shop([Machine("DRILL")]))


def test_phases_stay_one_operation():
    phases = segment("setup", 3), segment("run", 4, after("setup", kind="AtStart"))
    network = read(
        document(segment("10", None, on("M"), *phases), segment("20", 1, on("N"), after("run")))
    )
    assert options(network)["10"] == [Option("M", time=7)]
    assert order(network) == {"10<20"}


def test_groups_pass_on_machines_and_dependencies_and_may_reuse_ids():
    def group(name, *more):
        steps = segment("1", 1), segment("2", 2, on("N"), after("1"))
        return segment(name, 60, on("M", ProcessingTime="PT1H"), *more, *steps)

    network = read(document(group("A"), group("B", after("A"))))
    assert options(network)["B/1"] == [Option("M", time=1)]
    assert order(network) == {"A/1<A/2", "B/1<B/2", *(f"A/{a}<B/{b}" for a in "12" for b in "12")}
    assert "the group 'A' lasts longer" in notes(network)


def test_a_name_that_only_looks_like_a_convention_is_not_read():
    network = read(document(segment("a", 1, on("M", Setup=(15, "min"), processing_time="PT2M"))))
    assert options(network)["a"] == [Option("M", time=2)]
    assert "'Setup' is not read; if it means SetupID" in notes(network)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"SegmentDependency>", b"segmentdependency>"),
        (b"<Duration>", b'<Duration xmlns="">'),
        (b"OperationsSegmentChild", b"OperationsSegment"),
        (b"ParameterSpecification", b"Parameter"),
        (b"<ID>", b"<ID>\n  "),
    ],
)
def test_slips_in_element_names_change_nothing(old, new):
    assert read(PUMP.replace(old, new)) == read(PUMP)


@pytest.mark.parametrize(
    ("second", "words"),
    [
        (
            segment("b", 1, on("M"), after("aa")),
            "'aa', which is no segment of this definition (did",
        ),
        (segment("b", 1, on("M"), after("b")), "that segment itself"),
        (segment("b", 1, on("M"), after()), "names no segment"),
        (segment("b", 1, on("M"), lag(30)), "time lag '30'"),
        (segment("b", 1, on("M"), tag("Dependencies", after("a"))), "straight into"),
        (
            segment("b", 1, on("M"), after("a").replace("SegmentDependency", "SegmentDependancy")),
            "did you mean <SegmentDependency>",
        ),
        (
            segment("g", None, after("a", kind="NotInParallel"), segment("b", 1, on("M"))),
            "for a group",
        ),
        (segment("g", None, segment("b", 1, on("M"), after("g"))), "cycle"),
        (segment("a", 1, on("M")), "names the segment in line"),
        (segment("", 1, on("M")), "exactly one <ID>"),
        (segment("b", None, on("M")), "has no time on machine 'M'"),
        (segment("b", "P5M", on("M")), "five minutes are PT5M"),
        (segment("b", "-PT5M", on("M")), "negative"),
        (segment("b", "5", on("M")), "--time-unit"),
        (segment("b", "1,500 s", on("M")), "--decimal"),
        (segment("b", "1e999 s", on("M")), "out of range"),
        (segment("b", 1, tag("Duration", "PT2M"), on("M")), "both 'PT1M' and 'PT2M'"),
        (segment("b", 1, on("M", ProcessingTime=(2, "m"))), "no unit of time"),
        (segment("b", 1, on("M", ProcessingCost="NaN")), "is no number"),
        (segment("b", 1, on("M", TransferTime="PT1M")), "<Key>"),
        (segment("b", 1, on("M", MachineCost=1), on("M", MachineCost=2)), "both 1 and 2"),
        (segment("b", 1, on("M", Choice="c")), "make it a segment parameter"),
        (segment("b", 1, on("M"), Choice="c"), "give it both"),
        (segment("b", 1, on("M"), Choice="c", Branch="x"), "only one branch"),
        (segment("b", 1, on("M"), RoutingObjective="speed"), "one of time, cost"),
    ],
)
def test_faults_name_their_line_and_cause(second, words):
    message = refusal(document(FIRST, "\n" * 100, second.replace("\n", "")))
    assert message.startswith(f"in.xml: line {101 + FIRST.count(chr(10)) + 1}: ")
    assert words in message


def test_a_dependent_segment_needs_a_kind():
    dependent = segment("b", 1, on("M"), tag("DependentOperationsSegmentID", "a"))
    assert "does not say how 'a' depends" in refusal(document(FIRST, dependent, version="0700"))


def test_a_fault_in_one_part_does_not_block_another():
    data = SHAFTS.replace(b"PT9M", b"nine")
    assert "'nine' is no time" in refusal(data)
    assert read(data, part="SH-20/A").part.name == "Idler shaft"


def test_a_definition_without_segments_is_passed_over_with_a_warning():
    data = SHAFTS.replace(b"<Sync/>", b"<Sync/><ProductDefinition><ID>RAW</ID></ProductDefinition>")
    first, _ = read_all(data)
    assert "has no segments" in notes(first)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (document(), "operations definition without segments"),
        (SHAFTS.replace(b"SyncProduct", b"CancelProduct"), "product definition cancel request"),
        (
            f'<ProcessSegmentInformation xmlns="{NAMESPACES["V05"]}"/>'.encode(),
            "B2MML process segment information",
        ),
        (
            f'<ProcessEquipment xmlns="{NAMESPACES["V05"]}"/>'.encode(),
            "B2MML equipment (<ProcessEquipment>)",
        ),
        (SHAFTS.replace(b"V0401", b"V0300"), "is of no known version"),
        (document(FIRST, version="0700", kind="Product"), "0700 has no <ProductDefinition>"),
        (tag("ProductDefinition", FIRST).encode(), "has no namespace"),
        (document(segment("a")), "no segment has equipment or a duration"),
    ],
)
def test_a_document_that_is_no_routing_is_called_by_its_name(data, words):
    assert words in refusal(data, format="b2mml")


def test_a_real_schedule_is_called_a_schedule():
    done = run("convert", shared("interop/b2mml/schedule-not-a-routing.xml"), "-")
    assert (done.returncode, done.stdout) == (3, b"")
    assert "this is a B2MML production schedule" in done.stderr


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
        lambda text: text.replace("UTF-8", "utf-16").encode(),
        lambda text: text.replace("UTF-8", "windows-1252").encode("cp1252"),
        lambda text: text.encode("cp1252"),
        lambda text: ("\r\n" + text.replace("\n", "\r\n")).encode(),
    ],
)
def test_files_as_windows_saves_them(encode):
    assert read(encode(PUMP.decode())) == read(PUMP)
