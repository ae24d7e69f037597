"""The one-time compile: a routing comes in any case, and a time limit never waits for it."""

import json
import math
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import filelock
import platformdirs
import pytest

import ppplugin
from benchmarks.generate import generate
from ppplugin.engines import preparing, tuning
from ppplugin.engines.compiled import cache
from ppplugin.engines.first_route import first_route
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.search.plain import search_plainly
from ppplugin.engines.solving import problem_for
from ppplugin.model.verify import verify
from ppplugin.settings import SolveSettings
from tests.engines.networks import brute_force, random_network, with_groups
from tests.service.helpers import until
from tests.support import SAMPLES, run

SEARCH = ["convert", SAMPLES / "shaft.json", "-", "--engine", "search"]
# Long enough that a pause of the computer does not use it up before the cache is looked at.
LIMIT = 3


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    """A copy of the compiled loops, which the processes that the test starts use."""
    assert run("prepare").returncode == 0
    folder = cache.cache_folder()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return shutil.copytree(folder, tmp_path / folder.name)


def damage(folder, content=b""):
    """Spoil the loop that is quickest to compile again."""
    for path in folder.glob("*/*.walk_on-*"):
        path.write_bytes(content)


def test_under_a_limit_the_compile_outlives_the_call(own_cache):
    damage(own_cache)
    sealed = (own_cache / "walk_on.sha256").stat().st_mtime_ns
    routing = json.loads(run(*SEARCH, "--time-limit", LIMIT).stdout)
    assert "a slower search was used" in routing["warnings"][0]
    assert routing["result"]["bound"] > 0
    until(lambda: (own_cache / "walk_on.sha256").stat().st_mtime_ns != sealed)
    with filelock.FileLock(own_cache / "lock"):
        assert "warnings" not in json.loads(run(*SEARCH, "--time-limit", 10).stdout)


def test_without_a_limit_it_is_waited_for_once(own_cache):
    damage(own_cache, b"not what was written")
    first, second = run(*SEARCH), run(*SEARCH)
    assert "Compiling" in first.stderr and "Compiling" not in second.stderr
    assert first.stdout == second.stdout and b"warnings" not in first.stdout


def test_a_batch_compiles_before_the_clock_of_a_part_starts(own_cache, tmp_path):
    damage(own_cache)
    flags = ["--engine", "search", "--time-limit", 8, "--timeout", 16]
    done = run("batch", SAMPLES / "shaft.json", "--out", tmp_path / "out", *flags)
    assert done.returncode == 0 and "Compiling" in done.stderr
    assert "warnings" not in json.loads((tmp_path / "out/shaft.json.routing.json").read_text())
    assert "Compiling" not in run("prepare").stderr


@pytest.mark.parametrize("refused", ["install", "long paths"])
def test_a_folder_that_will_not_do_is_passed_over(refused, monkeypatch, tmp_path):
    def touch(path, **keywords):
        is_ours = Path(ppplugin.__file__).parent in path.parents
        if is_ours or (refused == "long paths" and len(str(path)) > len(str(tmp_path)) + 200):
            raise PermissionError(path)
        return real(path, **keywords)

    real = Path.touch
    monkeypatch.setattr(Path, "touch", touch)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / ("deep" * 20)) * (refused != "install"))
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda name, **_: tmp_path / name)
    assert cache.cache_folder.__wrapped__().parent == tmp_path / "ppplugin"
    (tmp_path / "file").touch()
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda name, **_: tmp_path / "file" / name)
    assert cache.cache_folder.__wrapped__() is None


@pytest.mark.parametrize("limit", [None, LIMIT])
def test_a_numba_that_fails_costs_only_a_slower_search(limit, monkeypatch):
    monkeypatch.setattr(preparing, "_loaded", [])
    monkeypatch.setattr(preparing, "missing_loops", list)
    monkeypatch.setattr(tuning, "SECONDS_OF_PLAIN_SEARCH", 0.3)
    monkeypatch.setitem(sys.modules, "ppplugin.engines.portfolio.loops", None)
    routing = ppplugin.solve(generate(60), time_limit=limit)
    assert "numba fails" in routing.notes[-1] and routing.result.bound > 0


SLOW_START = """
import sys, threading
from ppplugin.cli import main
from ppplugin.engines import preparing
preparing.missing_loops = list
preparing.load_search = threading.Event().wait
main()
"""


def test_a_search_that_never_loads_costs_neither_the_route_nor_the_exit(tmp_path):
    ppplugin.write(network := generate(60), tmp_path / "part.json")
    problem = problem_for(network, SolveSettings())
    command = [sys.executable, "-c", SLOW_START, "convert", "part.json", "-", "--time-limit", "4"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300)
    routing = json.loads(done.stdout)
    assert done.returncode == 0 and "before the fast one could start" in routing["warnings"][0]
    assert routing["result"]["value"] < problem.value(first_route(problem))


def test_a_search_that_loads_late_still_runs(monkeypatch):
    searched, ran = threading.Event(), []

    def load_after_the_plain_search():
        searched.wait()
        preparing._loaded.append(lambda *_: ran.append(True))
        return preparing._loaded[0]

    monkeypatch.setattr(preparing, "_loaded", [])
    monkeypatch.setattr(preparing, "missing_loops", list)
    monkeypatch.setattr(preparing, "load_search", load_after_the_plain_search)
    monkeypatch.setattr("ppplugin.engines.search.plain.search_plainly", lambda *_: searched.set())
    assert not ppplugin.solve(generate(60), time_limit=600).notes and ran


@pytest.mark.parametrize("cause", ["numba fails", "Visual C++"])
def test_a_fault_that_shows_after_the_last_wait_is_still_named(cause, monkeypatch):
    searched = threading.Event()

    def fail_after_the_plain_search():
        searched.wait()
        raise ppplugin.UnavailableError("numba fails")

    def use_up_the_limit(incumbent, *_):
        incumbent._deadline = 0.0
        if cause == "numba fails":
            searched.set()
            preparing._loading[0].exception()

    monkeypatch.setattr(preparing, "_loaded", [])
    monkeypatch.setattr(preparing, "_loading", [])
    monkeypatch.setattr(preparing, "missing_loops", list)
    monkeypatch.setattr(preparing, "load_search", fail_after_the_plain_search)
    monkeypatch.setattr(preparing.windows, "lacks_runtime", lambda: cause == "Visual C++")
    monkeypatch.setattr("ppplugin.engines.search.plain.search_plainly", use_up_the_limit)
    try:
        assert cause in ppplugin.solve(generate(60), time_limit=600).notes[-1]
    finally:
        searched.set()


def test_a_limit_too_short_to_load_the_search_earns_a_warning(monkeypatch):
    monkeypatch.setattr(preparing, "_loaded", [])
    assert "raise --time-limit" in ppplugin.solve(generate(60), time_limit=0.2).notes[-1]


@pytest.mark.parametrize(
    "setting", ["NUMBA_ENABLE_AVX=0", "NUMBA_CPU_NAME=generic", "NUMBA_CPU_FEATURES=-avx"]
)
def test_code_for_other_instructions_is_kept_apart(setting, monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    usual = cache.cache_folder.__wrapped__()
    monkeypatch.setenv(*setting.split("="))
    assert cache.cache_folder.__wrapped__() != usual


def test_with_no_folder_a_limit_is_still_kept(monkeypatch):
    monkeypatch.setattr(preparing, "_loaded", [])
    monkeypatch.setattr(preparing, "missing_loops", lambda: ["anneal"])
    monkeypatch.setattr(preparing, "cache_folder", lambda: None)
    assert "NUMBA_CACHE_DIR" in ppplugin.solve(generate(60), time_limit=LIMIT).notes[-1]


@pytest.mark.parametrize("seed", range(60))
def test_the_plain_search_comes_close_to_the_optimum_of_a_small_part(seed):
    network = with_groups(random_network(seed), seed) if seed % 2 else random_network(seed)
    if (optimum := brute_force(network)) < math.inf:
        incumbent = Incumbent(problem_for(network, SolveSettings()), 0.0, None, None)
        incumbent.submit(first_route(incumbent.problem))
        if incumbent.route:
            search_plainly(incumbent, 0, 0.1)
        found = verify(network, incumbent.problem.assignments(incumbent.route)).result.value
        assert optimum - 1e-9 <= found <= optimum * 1.1 + 1e-9
