"""Made-up files after the reports of planners, each with its right result."""

import json
import zipfile

import pytest
from lxml import etree

import ppplugin
from tests.formats.b2mml.documents import (
    assert_valid,
    notes,
    read,
    refusal,
    solve,
    texts,
    written,
)
from tests.support import CASES, ROOT, run


def case(name):
    return CASES / "b2mml" / f"{name}.xml"


@pytest.mark.parametrize(
    ("name", "steps", "minutes"),
    [
        ("two-required-resources", "10 PRESS, 20 OVEN", 15),
        ("equipment-use-other-word", "10 VMC, 20 DRILL", 15),
        ("one-dependency-material-flow", "10 SAW, 20 LATHE, 30 FURNACE, 40 LATHE", 85),
        ("quantity-hours", "10 FAST", 30),
        ("quantity-hours-only", "10 PAINT", 120),
        ("setup-time-parameter", "10 B", 5),
        ("child-equipment", "10 VMC", 9),
        ("schedule-with-routing", "10 SAW, 20 VMC", 10),
        ("process-segments", "10 SAW, 20 VMC", 8),
        ("workmaster", "10 SAW", 4),
        ("zero-lag-kind", "10 SAW, 20 VMC", 8),
    ],
)
def test_the_route_and_its_document(name, steps, minutes):
    routing = solve(case(name).read_bytes())
    assert ", ".join(f"{each.operation} {each.machine}" for each in routing.steps) == steps
    assert routing.result.value == minutes
    root = written(routing)
    assert not notes(read(etree.tostring(root)))
    assert_valid(root)


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("two-required-resources", ["PRESS", "CRANE", "OVEN", "CRANE"]),
        ("equipment-use-other-word", ["VMC", "JIG-7", "DRILL", "JIG-7"]),
    ],
)
def test_what_is_needed_besides_is_kept(name, kept):
    assert texts(written(solve(case(name).read_bytes())), "EquipmentID") == kept


def test_dependencies_that_all_run_against_the_ids():
    data = case("successor-unsorted").read_bytes()
    assert "every dependency runs against the ids" in notes(read(data))
    assert not notes(read(data, dependency="successor"))


def test_a_duration_made_of_elements():
    assert "line 12: <Duration> holds" in refusal(case("nested-duration-elements").read_bytes())


@pytest.mark.parametrize(("part", "minutes"), [("P1@A", 4), ("P1@B", 9)])
def test_either_version_can_be_picked(part, minutes):
    routing = solve(case("two-versions").read_bytes(), part=part)
    assert routing.result.value == minutes
    assert texts(written(routing), "Version") == [part[-1]]


def test_the_converted_form_passes_check_and_serves_as_baseline(tmp_path):
    source, out = case("check-own-output"), tmp_path / "out.xml"
    assert run("convert", source, out).returncode == 0
    done = run("check", source, out)
    assert done.returncode == 0
    assert "18.5 min" in done.stdout.decode() + done.stderr
    done = run("convert", source, "-", "--to", "json", "--baseline", out)
    assert json.loads(done.stdout)["baseline"]["value"] == 18.5


@pytest.mark.parametrize("name", ["bracket", "pump-housing", "gearbox-cover"])
def test_what_the_first_release_wrote_keeps_its_value_and_earns_no_new_warning(name):
    with zipfile.ZipFile(ROOT / "tests/release/c9939b7.zip") as archive:
        data = archive.read(f"written/{name}.b2mml")
    stated = etree.fromstring(data).xpath("//*[*='RoutingValue']//*[local-name()='ValueString']")
    network = read(data)
    assert ppplugin.solve(network).result.value == float(stated[0].text)
    # That release, too, told of segments without work.
    assert all("no step of the route" in each for each in network.source.notes)
