"""Published parts, against their reference values and the independent checker."""

import json

import pytest

import ppplugin
from tests.support import ROOT, benchmark, check_independently, reference

SMALL = [f"kim-{n:02}" for n in range(1, 19)] + [f"fpp-{n:02}" for n in range(1, 13) if n != 8]
LARGER = ["fpp-08", "sop-ESC12", "sop-br17.10", "sop-p43.4", "sop-ft53.4", "sop-rbg109a"]
BEST_ROUTES = sorted((ROOT / "benchmarks" / "best-routes").glob("*.json"))


@pytest.mark.parametrize("name", SMALL + LARGER)
def test_the_reference_value_is_proven(name, tmp_path):
    routing = ppplugin.convert(benchmark(name), tmp_path / "out.json")
    assert (routing.result.status, routing.result.value) == ("optimal", reference(name))
    assert check_independently(benchmark(name), tmp_path / "out.json") == reference(name)


@pytest.mark.parametrize("name", ["kim-01", "kim-04", "kim-07", "kim-13", "fpp-01", "fpp-06"])
def test_the_milp_alone_proves_it(name, tmp_path):
    result = ppplugin.convert(benchmark(name), tmp_path / "out.json", engine="milp").result
    assert (result.status, result.engine) == ("optimal", "milp")
    assert check_independently(benchmark(name), tmp_path / "out.json") == reference(name)


def test_a_large_part_gets_a_good_route_and_an_honest_bound(tmp_path):
    result = ppplugin.convert(benchmark("fpp-22"), tmp_path / "out.json").result
    assert check_independently(benchmark("fpp-22"), tmp_path / "out.json") == result.value
    assert result.bound <= reference("fpp-22")
    assert result.value <= 1.015 * reference("fpp-22")
    assert result.gap <= 0.10


@pytest.mark.parametrize("route", BEST_ROUTES, ids=lambda path: path.stem)
def test_a_reported_best_route_is_legal_and_beats_the_reference(route):
    value = check_independently(benchmark(route.stem), route)
    assert value == json.loads(route.read_text())["result"]["value"] < reference(route.stem)
