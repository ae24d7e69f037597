"""--require, --forbid, --pin and --take, against every route and from the shell."""

import json
import random

import pytest

import ppplugin
from tests.sheet import brute, parts
from tests.support import SAMPLES, run

BRACKET = SAMPLES / "bracket.json"
LINKS = [("OUTER", "a1"), ("OUTER", "b"), ("INNER", "c"), ("INNER", "d"), ("INNER", "END")]


@pytest.mark.parametrize("seed", range(12))
def test_steered_routes_equal_brute_force(seed):
    network, routes = brute.random_part(seed)
    names = [each.id for each in network.operations]
    machines = sorted({option.machine for each in network.operations for option in each.options})
    chance = random.Random(seed)
    outcomes = set()

    def some(items):
        return chance.sample(items, chance.choice([0, 0, 0, 1, 1, 2]))

    for _ in range(80):
        steering = {
            "exclude_machines": some(machines)[:1],
            "require": some(names),
            "forbid": some(names)[:1],
            "pin": {name: chance.choice(machines) for name in some(names)[:1]},
            "take": dict(some(LINKS)),
        }
        expected = brute.best(routes, **steering)
        outcomes.add(expected is None)
        if expected is None:
            with pytest.raises(ppplugin.NoRouteError, match=r"lift a restriction:\n  \S"):
                ppplugin.solve(network, **steering)
            continue
        routing = ppplugin.solve(network, **steering)
        where = {step.operation: step.machine for step in routing.steps}
        links = {each.or_node: each.link for each in routing.links}
        assert (routing.result.value, routing.result.status) == (expected, "optimal"), steering
        assert brute.obeys(where, links, **steering)
    assert outcomes == {True, False}


def test_the_flags_steer_as_the_keywords_do():
    flags = ["--require", "deburr", "--forbid", "tap-side", "--pin", "drill-feet=DRILL"]
    done = run("convert", BRACKET, "-", *flags, "--take", "seat=helix-bore")
    written = json.loads(done.stdout)
    where = {step["operation"]: step["machine"] for step in written["steps"]}
    assert where["drill-feet"] == "DRILL"
    assert {"deburr", "helix-bore"} <= where.keys() and "tap-side" not in where
    routing = ppplugin.solve(
        parts.sample(),
        require=["deburr"],
        forbid=["tap-side"],
        pin={"drill-feet": "DRILL"},
        take={"seat": "helix-bore"},
    )
    assert written["result"]["value"] == routing.result.value


@pytest.mark.parametrize(
    ("flags", "code", "named"),
    [
        ("--require bore --require helix-bore", 4, ["'bore'", "'helix-bore'", "'seat'"]),
        ("--require deburr --forbid deburr", 4, ["is required", "is forbidden"]),
        ("--forbid saw", 4, ["'saw' is forbidden"]),
        ("--pin saw=DRILL", 4, ["runs only on 'SAW'"]),
        ("--pin drill-feet=DRILL --exclude-machine DRILL", 4, ["the excluded 'DRILL'"]),
        ("--require debur", 2, ["did you mean 'deburr'"]),
        ("--take seat=bore", 2, ["no link of seat at 'bore'"]),
        ("--pin saw", 2, ["two ids"]),
    ],
)
def test_a_contradiction_names_its_cause_and_writes_nothing(flags, code, named, tmp_path):
    done = run("convert", BRACKET, tmp_path / "out.html", *flags.split())
    assert done.returncode == code
    assert all(each in done.stderr for each in named), done.stderr
    assert not list(tmp_path.iterdir())
