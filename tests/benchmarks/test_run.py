import json
import subprocess
import sys
from pathlib import Path

import pytest

import ppplugin
from benchmarks import run
from benchmarks.run import Row, Run, comparison, summary
from ppplugin import Changeover, Network, Operation, Option, OrNode, Part, Rates
from tests.support import ROOT


def row(values, engine="auto", bound=90, **known):
    runs = [Run(value, bound, "feasible", 1.0, 50.0) for value in values]
    return Row(Path("part.json"), engine, known, runs)


def test_the_excess_is_over_the_best_value_known():
    text = summary([row([100, 110, None], value=105, best=100)])
    assert "mean +5.00%, worst +10.00%" in text
    assert "Runs without a route: 1" in text


def test_a_bound_above_a_route_or_a_route_below_a_proof_is_a_contradiction():
    assert row([110], bound=101, value=105, best=100).contradicts
    assert row([99], value=100, proven=True).contradicts
    assert not row([99], value=100, proven=False).contradicts
    assert not row([99]).contradicts


def test_the_worst_seed_counts_against_a_peer():
    text = comparison([row([90, 102])], [row([100], "didppy")])
    assert text == "auto against didppy: better on 0, equal on 0, worse on 1 (part +2.00%)."


def test_each_solve_on_an_empty_cache_has_a_folder_of_its_own(monkeypatch, tmp_path):
    calls = []
    monkeypatch.setattr(run, "measure", lambda *call: calls.append(call) or (4, 1.0, 1.0))
    (tmp_path / "part.json").touch()
    flags = ["--empty-cache", "--seeds", "2", "--threads", "1"]
    monkeypatch.setattr(sys, "argv", ["run.py", str(tmp_path), *flags])
    run.main()
    assert len({env["NUMBA_CACHE_DIR"] for _, env in calls}) == 2
    assert all(command[-2:] == ["--threads", "1"] for command, _ in calls)


@pytest.mark.parametrize(("peer", "library"), [("didppy", "didppy"), ("published", "mip")])
def test_a_peer_proves_the_same_optimum_side_by_side(tmp_path, peer, library):
    """The route a, c would take 2, but a rule puts c before a. That takes 52, and b, c takes 13."""
    pytest.importorskip(library)
    ways = {"a": ("M1", 1), "b": ("M1", 12), "c": ("M2", 1)}
    network = Network(
        Part("made-up"),
        [Operation(name, [Option(machine, time=time)]) for name, (machine, time) in ways.items()],
        [("OR", "a"), ("OR", "b"), ("a", "JOIN"), ("b", "JOIN")],
        [OrNode("OR", "JOIN")],
        order_rules=[("c", "a")],
        changeover=Changeover(time=Rates(transfer={"M2": {"M1": 50}})),
    )
    ppplugin.write(network, tmp_path / "part.json")
    (tmp_path / "reference.json").write_text(json.dumps({"part": {"value": 13, "proven": True}}))
    flags = ["--engine", "exact", "--engine", peer, "--time-limit", "60", "--threads", "1"]
    command = [sys.executable, ROOT / "benchmarks" / "run.py", tmp_path, *flags]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert f"| part | {peer} | 13 | 13 | +0.00 | 13 | 0.0 | optimal |" in done.stdout
    assert f"exact against {peer}: better on 0, equal on 1, worse on 0." in done.stdout
