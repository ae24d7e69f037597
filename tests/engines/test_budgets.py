"""How the stages of a proof share the time and the memory."""

import math
from itertools import repeat
from types import SimpleNamespace

import psutil
import pytest

import ppplugin
from ppplugin.engines import tuning
from ppplugin.engines.dp import labelling
from ppplugin.engines.portfolio.prover import Prover
from ppplugin.engines.turns import SECOND, Turns
from ppplugin.io import cores
from tests.engines.support import finish, small_part

MIB = 2**20


def test_a_long_search_does_not_keep_the_flow_bound_from_its_turn(monkeypatch):
    monkeypatch.setattr(Prover, "_search_beams", lambda *_: repeat(SECOND // 50))
    # Moves within a pair are cheap, which misleads the other bounds. A route has to leave each.
    cheap = {a: {b: 1} for a, b in ["AB", "BA", "CD", "DC", "EF", "FE"]}
    part = small_part("A1 B1 C1 D1 E1 F1", transfer=cheap)
    monkeypatch.setattr(tuning, "SECONDS_AT_100", 10)
    result = ppplugin.solve(part, engine="search").result
    assert result.bound == result.value == 6 + 3 * 1 + 2 * 10 + 5 * 2


@pytest.mark.parametrize(("limit", "share"), [(math.inf, 0.1), (10.05, 0.4)])
def test_under_a_time_limit_a_slow_stage_is_charged_by_the_clock(limit, share, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr("ppplugin.engines.turns.time", clock)

    def one_second_of_work_in_four():
        yield SECOND
        clock.monotonic = lambda: 4

    with Turns(SimpleNamespace(remaining=limit, limit=limit), 10 * SECOND, 1) as turns:
        assert finish(turns.share_used_by(one_second_of_work_in_four())) == pytest.approx(share)


@pytest.mark.parametrize(
    ("seconds", "threads", "free", "allowed"),
    [
        (math.inf, 4, 64_000, 512),
        (10, 4, 64_000, 512),
        (60, 4, 64_000, 2880),
        (3600, 4, 64_000, 8192),
        (3600, 4, 16_000, 4000),
        (3600, 1, 16_000, 1000),
        (3600, 4, 1000, 512),
    ],
)
def test_a_long_limit_gets_more_memory_if_it_is_free(seconds, threads, free, allowed, monkeypatch):
    monkeypatch.setattr(labelling, "free_memory", lambda: free * MIB)
    monkeypatch.setattr(labelling, "usable_cores", lambda: 4)
    assert labelling.label_bytes(seconds, threads) == allowed * MIB


@pytest.mark.parametrize(("limit", "free"), [(None, 9000), ("max\n", 9000), ("3000\n", 2000)])
def test_free_memory_keeps_within_a_containers_limit(limit, free, tmp_path, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=9000))
    monkeypatch.setattr(cores, "_CONTAINER", tmp_path)
    if limit:
        (tmp_path / "memory.max").write_text(limit)
        (tmp_path / "memory.current").write_text("1000\n")
    assert cores.free_memory() == free
