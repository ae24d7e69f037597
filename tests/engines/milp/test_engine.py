"""The MILP's solvers, their failures, and the exported model."""

import json
import subprocess
import sys

import psutil
import pytest

import ppplugin
from benchmarks.generate import generate
from ppplugin.io.child import Child
from tests.engines import solver_jobs
from tests.engines.networks import brute_force, random_network
from tests.engines.test_routes import interleaved, network
from tests.support import SAMPLES, run


def new_children(before):
    return set(psutil.Process().children()) - before


def test_a_crash_is_an_error_and_not_the_end(monkeypatch):
    monkeypatch.setattr("ppplugin.engines.milp.jobs.solve", solver_jobs.crash)
    with pytest.raises(ppplugin.UnavailableError, match="the solver crashed"):
        ppplugin.solve(interleaved(), engine="milp")


def test_a_crash_costs_auto_only_a_bound(monkeypatch):
    monkeypatch.setattr("ppplugin.engines.portfolio.prover.flow_bounds", solver_jobs.crash)
    routing = ppplugin.solve(generate(12, "grid"), engine="search")
    assert routing.result.value == ppplugin.solve(generate(12, "grid")).result.value
    assert any("the solver crashed" in note for note in routing.notes)


def test_a_solver_that_overruns_is_killed(monkeypatch):
    before = set(psutil.Process().children())
    monkeypatch.setattr("ppplugin.engines.milp.jobs.solve", solver_jobs.hang)
    assert ppplugin.solve(interleaved(), engine="milp", time_limit=0.5).result.status == "feasible"
    assert not new_children(before)


def test_chatter_reaches_neither_stream(capfd):
    with Child().start(solver_jobs.chatter) as process:
        assert list(process.receive(60)) == ["answer"]
    assert capfd.readouterr() == ("", "")


def test_standard_output_holds_only_the_document(tmp_path):
    ppplugin.write(interleaved(), tmp_path / "in.json")
    done = run("convert", tmp_path / "in.json", "-", "--engine", "milp", "--quiet")
    assert (json.loads(done.stdout)["result"]["value"], done.stderr) == (25, "")


def test_a_model_past_the_limit_is_refused():
    with pytest.raises(ppplugin.InvalidInputError, match=r"past the limit .* use --engine auto"):
        ppplugin.solve(generate(600), engine="milp")


@pytest.mark.parametrize("seed", range(4))
def test_gurobi_proves_the_optimum(seed):
    pytest.importorskip("gurobipy")
    part = random_network(seed + 10)
    result = ppplugin.solve(part, engine="milp", solver="gurobi").result
    assert (result.status, result.value) == ("optimal", pytest.approx(brute_force(part)))


def test_a_model_too_large_for_the_licence_says_so():
    pytest.importorskip("gurobipy")
    with pytest.raises(ppplugin.UnavailableError, match="too large for this Gurobi licence"):
        ppplugin.solve(generate(25, "grid"), engine="milp", solver="gurobi", time_limit=30)


def test_a_missing_gurobi_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(ppplugin.UnavailableError, match=r"not installed.*\[gurobi\]"):
        ppplugin.solve(interleaved(), engine="milp", solver="gurobi")


@pytest.mark.parametrize("suffix", [".lp", ".MPS"])
def test_the_exported_model_has_readable_names_and_the_same_optimum(suffix, tmp_path):
    names = {"face": "AB", "Ø8 hole, deep": "B", "Ø9 hole, deep": "A", "钻孔": "AB", "e1": "A"}
    part = network(names, arcs=[("face", "e1"), ("Ø8 hole, deep", "e1")])
    ppplugin.write(part, tmp_path / "in.json")
    done = run("model", tmp_path / "in.json", tmp_path / f"model{suffix}")
    assert (done.returncode, done.stdout) == (0, b"")
    text = (tmp_path / f"model{suffix}").read_text(encoding="ascii")
    assert "Q(face,e1)" in text and "y(face,A)" in text and "one_mode(e1)" in text
    script = (
        "import mip, sys; m = mip.Model(solver_name='CBC'); m.read(sys.argv[1]); m.optimize();"
        " print(m.objective_value, file=sys.stderr)"
    )
    command = [sys.executable, "-c", script, tmp_path / f"model{suffix}"]
    value = subprocess.run(command, capture_output=True, check=True).stderr.split()[-1]
    assert float(value) == pytest.approx(ppplugin.solve(part).result.value)


def test_a_model_needs_a_known_extension(tmp_path):
    done = run("model", SAMPLES / "bracket.json", tmp_path / "model.txt")
    assert done.returncode == 2 and ".lp or .mps" in done.stderr
