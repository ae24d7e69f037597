"""Groups for one clamping, as users meet them."""

import json
from dataclasses import replace

import pytest

import ppplugin
from ppplugin import Changeover, Network, NoRouteError, Operation, Option, OrNode, Part, Rates
from ppplugin.engines import tuning
from tests.support import check_independently, run


def housing(*groups, **more):
    """Apart, the face and the bore take 2 + 3 and a move of 1; on the mill together, 2 + 7."""
    operations = [
        Operation("face", [Option("MILL", setups=["top"], time=2)]),
        Operation("bore", [Option("MILL", setups=["top"], time=7), Option("BORER", time=3)]),
        Operation("wash", [Option("TANK", time=1)]),
    ]
    changeover = Changeover(time=Rates(machine=1))
    return Network(Part("H"), operations, changeover=changeover, same_setup=groups, **more)


@pytest.mark.parametrize("form", ["json", "xml"])
def test_a_group_is_stored_kept_and_shown(form, tmp_path):
    network, source = housing(["face", "bore"]), tmp_path / f"in.{form}"
    ppplugin.write(network, source)
    assert ppplugin.read(source) == network
    routing = ppplugin.convert(source, tmp_path / "out.json", also=[tmp_path / "out.html"])
    assert routing.result.value == 11
    assert (tmp_path / "out.html").read_text().count("Do not unclamp from step 10 to 20") == 2
    assert b"Do not unclamp from step 10 to 20." in run("solve", source).stdout
    if form == "json":
        assert check_independently(source, tmp_path / "out.json") == 11


def test_check_names_a_split_group(tmp_path):
    ppplugin.write(ppplugin.solve(housing()), tmp_path / "apart.json")
    with pytest.raises(ppplugin.InvalidInputError, match="'face' and 'bore' must be done in one"):
        ppplugin.check(housing(["face", "bore"]), tmp_path / "apart.json")


@pytest.mark.parametrize(
    ("network", "reason"),
    [
        (housing(["face", "wash"]), "the group (face, wash) has no machine and setup in common"),
        (
            housing(["face", "bore"], arcs=[("face", "wash"), ("wash", "bore")]),
            "'wash' must come between the operations of the group (face, bore)",
        ),
    ],
)
def test_an_impossible_group_is_named_with_its_reason(network, reason, tmp_path):
    ppplugin.write(network, tmp_path / "in.json")
    done = run("convert", tmp_path / "in.json", tmp_path / "out.json")
    assert done.returncode == 4 and reason in done.stderr


def test_a_search_that_gives_up_does_not_call_the_part_impossible(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_SELECTION_WORK", 0)
    arcs = [("or", "wash"), ("or", "bore"), ("wash", "join"), ("bore", "join")]
    network = housing(["face", "wash"], arcs=arcs, or_nodes=[OrNode("or", "join")])
    with pytest.raises(NoRouteError, match="though one may exist"):
        ppplugin.solve(network, engine="search")
    assert [step.operation for step in ppplugin.solve(network).steps] == ["face", "bore"]


@pytest.mark.parametrize(
    ("group", "words"), [(["face", "bor"], "did you mean 'bore'"), ("face", "a list of ids")]
)
def test_a_faulty_group_is_refused(group, words):
    with pytest.raises(ppplugin.InvalidInputError, match=words):
        ppplugin.solve(replace(housing(), same_setup=[group]))


def test_explain_says_what_a_group_costs(tmp_path):
    ppplugin.write(housing(["face", "bore"]), tmp_path / "in.json")
    (group,) = json.loads(run("explain", tmp_path / "in.json", "--json").stdout)["groups"]
    assert (group["group"], group["value"], group["extra"]) == (["face", "bore"], 8, -3)
    assert run("explain", tmp_path / "in.json").stdout.split()[-3:] == [b"8", b"+3", b"proven"]
