"""The compiled engines as users meet them."""

import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from itertools import groupby

import pytest

import ppplugin
from benchmarks.generate import generate
from ppplugin.engines import tuning
from tests.support import SAMPLES, check_independently


@pytest.fixture
def little_work(monkeypatch):
    monkeypatch.setattr(tuning, "SECONDS_AT_100", 0.8)


@pytest.mark.parametrize("kind", ["tools", "grid"])
def test_without_a_limit_the_route_does_not_depend_on_the_cores(kind, little_work):
    part = generate(90, kind)
    one, many = (ppplugin.solve(part, threads=threads, seed=5) for threads in (1, 8))
    assert one == many
    assert 0 < one.result.bound < one.result.value


def test_the_seed_matters(little_work):
    first, second = (ppplugin.solve(generate(200), seed=seed) for seed in (1, -2))
    assert first.steps != second.steps


@pytest.mark.parametrize("limit", [0.01, 2])
def test_a_thousand_operations_get_a_legal_route_under_any_limit(limit, tmp_path):
    ppplugin.write(generate(1000), tmp_path / "in.json")
    result = ppplugin.convert(tmp_path / "in.json", tmp_path / "out.json", time_limit=limit).result
    assert result.status == "feasible" and 0 < result.bound < result.value
    assert check_independently(tmp_path / "in.json", tmp_path / "out.json") == result.value


def test_progress_only_improves_and_ends_at_the_result(little_work):
    seen = []
    result = ppplugin.solve(generate(80), progress=seen.append).result
    values = [each.value for each in seen if each.value is not None]
    assert values == sorted(values, reverse=True) and values[-1] == result.value
    assert [each.bound for each in seen] == sorted(each.bound for each in seen)
    assert seen[-1].gap == pytest.approx(result.gap)


def test_ctrl_c_in_a_script_writes_the_best_route_and_still_stops_the_script(tmp_path):
    def press(progress):
        if progress.value is not None:
            raise KeyboardInterrupt

    ppplugin.write(generate(200), tmp_path / "in.json")
    with pytest.raises(KeyboardInterrupt) as raised:
        ppplugin.convert(tmp_path / "in.json", tmp_path / "out.json", progress=press)
    assert ppplugin.check(generate(200), tmp_path / "out.json").steps == raised.value.routing.steps


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_writes_the_best_route(tmp_path):
    ppplugin.write(generate(300), tmp_path / "in.json")
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "ppplugin", "convert", "in.json", "out.json"]
    with subprocess.Popen(
        [*command, "--time-limit", "300"],
        cwd=tmp_path,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        os.close(terminal)
        shown = b""
        while shown.count(b"gap") < 3:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    os.close(screen)
    assert b"best" in shown and b"bound" in shown
    assert json.loads((tmp_path / "out.json").read_text())["result"]["status"] == "feasible"


def test_a_small_part_loads_no_heavy_library(tmp_path):
    script = (
        "import sys, ppplugin; ppplugin.convert(*sys.argv[1:]);"
        " print(*{'numba', 'numpy', 'mip', 'openpyxl', 'jinja2', 'dask'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, SAMPLES / "shaft.xml", tmp_path / "out.xml"]
    assert subprocess.run(command, capture_output=True, check=True).stdout.strip() == b""


def test_groups_from_the_clampings_of_a_route_are_kept_by_the_search(little_work):
    part = generate(80)
    good = ppplugin.solve(part)
    clampings = groupby(good.steps, lambda step: (step.machine, step.setup))
    grouped = replace(
        part, same_setup=[[step.operation for step in run][::2] for _, run in clampings]
    )
    result = ppplugin.solve(grouped).result
    assert result.bound <= good.result.value and result.value <= 1.02 * good.result.value
