"""Each figure of an explanation equals a separate solve with that restriction."""

import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import ppplugin
from ppplugin.cli.app import build_app
from ppplugin.engines import explaining
from ppplugin.settings import SolveSettings
from ppplugin.sheet.explanation import explanation_tables
from tests.sheet import brute, parts
from tests.support import SAMPLES, benchmark, run

BRACKET = SAMPLES / "bracket.json"


def restriction(alternative):
    if alternative.machine is not None:
        return {"exclude_machines": [alternative.machine]}
    return {"take": {alternative.or_node: alternative.link}}


@pytest.mark.parametrize("steering", [{}, {"require": ["b"]}], ids=["free", "steered"])
@pytest.mark.parametrize("seed", range(10))
def test_figures_equal_brute_force(seed, steering):
    network, routes = brute.random_part(seed)
    explanation = ppplugin.explain(network, **steering)
    chosen = explanation.routing
    others = {"OUTER": 1, "INNER": 2}
    expected = sum(others[each.or_node] for each in chosen.links)
    assert len(explanation.alternatives) == expected + len({s.machine for s in chosen.steps})
    for each in explanation.alternatives:
        value = brute.best(routes, **steering, **restriction(each))
        assert each.proven
        if value is None:
            assert each.routing is None and each.extra is None and "'" in each.reason
        else:
            assert (each.routing.result.value, each.extra) == (value, value - chosen.result.value)


@pytest.mark.parametrize("name", ["kim-17", "fpp-01"])
def test_figures_equal_separate_solves(name):
    network = ppplugin.read(benchmark(name))
    possible = [each for each in ppplugin.explain(network).alternatives if each.routing]
    assert len(possible) >= 4
    for each in possible:
        assert each.routing == ppplugin.solve(network, **restriction(each))


def test_the_shell_gives_the_figures_of_separate_commands():
    tree = json.loads(run("explain", BRACKET, "--json").stdout)
    assert tree["complete"] and len(tree["links"]) == 3 and tree["machines"]
    cases = [(each, "--take", f"{each['orNode']}={each['link']}") for each in tree["links"]]
    cases += [(each, "--exclude-machine", each["machine"]) for each in tree["machines"]]
    for figure, *flag in cases:
        done = run("convert", BRACKET, "-", *flag)
        if figure["value"] is None:
            assert done.returncode == 4 and figure["reason"] in done.stderr
        else:
            assert json.loads(done.stdout)["result"]["value"] == figure["value"]
            assert figure["extra"] == pytest.approx(figure["value"] - tree["value"])


def test_the_tables_name_an_empty_link_and_a_machine_that_cannot_be_lost():
    network = parts.nothing().network
    links, machines, _ = explanation_tables(ppplugin.explain(network, take={"OR": "paint"}))
    assert links.splitlines()[2].split() == ["OR", "paint", "END", "(empty)", "0", "-4", "proven"]
    assert "no route: " in machines and "'BOOTH'" in machines


def unproven(routing):
    bound = routing.result.value / 1.1
    return replace(routing, result=replace(routing.result, status="feasible", bound=bound))


def told(chosen):
    found = tuple(explaining.alternatives(chosen, SolveSettings()))
    return found, "\n".join(explanation_tables(ppplugin.Explanation(chosen, found)))


def test_no_extra_is_proven_against_an_unproven_route():
    found, text = told(unproven(ppplugin.solve(parts.sample())))
    assert {each.proven for each in found if each.routing} == {False}
    assert "* value proven, extra not proven" in text and "* Not proven" in text


def test_an_unproven_alternative_is_marked(monkeypatch):
    solve = explaining.solve_network
    monkeypatch.setattr(explaining, "solve_network", lambda *a, **k: unproven(solve(*a, **k)))
    found, text = told(ppplugin.solve(parts.sample()))
    assert {each.proven for each in found if each.routing} == {False}
    assert "* not proven: at most 10.0% above the optimum" in text


def test_ctrl_c_keeps_the_figures_so_far(monkeypatch):
    solve, calls = explaining.solve_network, []

    def only_once(*given, **named):
        calls.append(given)
        if calls[1:]:
            raise KeyboardInterrupt
        return solve(*given, **named)

    monkeypatch.setattr(explaining, "solve_network", only_once)
    arguments = ["explain", str(BRACKET), "--json"]
    tree = json.loads(CliRunner().invoke(build_app(arguments), arguments).stdout)
    assert (tree["complete"], len(tree["links"]), tree["machines"]) == (False, 1, [])


def test_an_engine_that_gives_up_proves_nothing(monkeypatch):
    def give_up(*_, **__):
        raise ppplugin.NoRouteError("out of time")

    monkeypatch.setattr(explaining, "solve_network", give_up)
    found, text = told(ppplugin.solve(parts.sample()))
    assert not any(each.proven for each in found if each.or_node)
    assert "* not proven: the auto engine found none in its time" in text
