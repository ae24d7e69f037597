"""Each public function does what a call plainly means, or raises one of ppplugin's own errors."""

import inspect
import io
import json
import re
import typing
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import pytest

import ppplugin
from ppplugin import (
    Changeover,
    InvalidInputError,
    Machine,
    Network,
    Operation,
    Option,
    OrNode,
    Part,
    PppluginError,
    Rates,
    Shop,
    Tool,
    UsageError,
)
from ppplugin.api.keywords import ConvertKeywords, LoadKeywords
from ppplugin.formats import registry
from ppplugin.settings import READING, SOLVING, STEERING
from tests.release.record import parameters
from tests.support import SAMPLES

NETWORK = Network(
    Part("1"),
    [
        Operation("10", [Option("7", ["T"], ["up"], time=2), Option("M", time=3)]),
        Operation("a", [Option("M", time=1)]),
        Operation("b", [Option("M", time=2)]),
    ],
    [("10", "or"), ("or", "a"), ("or", "b"), ("a", "join"), ("b", "join"), ("join", "end")],
    [OrNode("or", "join")],
    ["end"],
    [("10", "a")],
    [Machine("7", hourly_rate=60), Machine("M", hourly_rate=6)],
    [Tool("T")],
    Changeover(Rates(transfer={"7": {"M": 0.5}})),
)
ROUTING = ppplugin.solve(NETWORK)
ODD = [None, True, 7, -1, 1.5, float("nan"), "", "x", "a\0b", b"x", Path("x"), [], [7], [None]]
ODD += [[["a"]], {"a": 1}, object(), io.StringIO(), NETWORK, [NETWORK], ROUTING, Shop()]
CALLS = {
    "read": {"source": "part.json"},
    "read_all": {"source": "part.json"},
    "solve": {"network": NETWORK},
    "explain": {"network": NETWORK},
    "lots": {"network": NETWORK},
    "tradeoff": {"network": "part.json"},
    "load": {"routings": NETWORK},
    "check": {"network": NETWORK, "routing": "routing.json"},
    "write": {"document": ROUTING, "target": "out.json"},
    "convert": {"source": "part.json", "target": "out.json"},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ppplugin.write(NETWORK, "part.json")
    ppplugin.write(ROUTING, "routing.json")


def foreign_error(function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except PppluginError as error:
        return repr(error) if type(error) is PppluginError else None
    except Exception as error:
        return repr(error)


def test_every_function_is_tried():
    assert set(CALLS) == {n for n in ppplugin.__all__ if inspect.isfunction(getattr(ppplugin, n))}


@pytest.mark.parametrize("name", CALLS)
def test_help_explains_each_parameter_the_result_and_the_errors(name):
    function = getattr(ppplugin, name)
    expected = {*inspect.signature(function).parameters, "Raises"}
    if name != "write":
        expected.add("Returns")
    if name == "convert":
        expected = expected - {"keywords"} | set(ConvertKeywords.__annotations__)
    if name == "load":
        expected |= set(LoadKeywords.__annotations__) - set(ConvertKeywords.__annotations__)
    assert expected - set(re.findall(r"^[ *]*(\w+):", function.__doc__, re.MULTILINE)) == set()


@pytest.mark.parametrize("name", CALLS)
def test_no_argument_raises_a_foreign_error(name):
    function = getattr(ppplugin, name)
    names = [*inspect.signature(function).parameters]
    # The keywords take one of two ways, for a file and for a network.
    names += typing.get_type_hints(ConvertKeywords) if name in ("solve", "convert") else ()
    names += typing.get_type_hints(LoadKeywords) if name == "load" else ()
    found = [
        (keyword, f"{value!r:.30}", error)
        for keyword in names
        for value in ODD
        if (error := foreign_error(function, **CALLS[name] | {keyword: value}))
    ]
    assert found == []


@pytest.mark.parametrize("name", CALLS)
def test_a_call_that_does_not_fit_is_a_usage_error(name):
    function = getattr(ppplugin, name)
    for arguments, keywords in (
        ((), {}),
        ([*CALLS[name].values(), "more", "more"], {}),
        ((), CALLS[name] | {"colour": "red"}),
    ):
        with pytest.raises(UsageError):
            function(*arguments, **keywords)


def spoilt(model, value):
    """Functions that each build the model with the value in one place, at any depth."""
    yield lambda: value
    if is_dataclass(model):
        for name in (each.name for each in fields(model) if each.name != "source"):
            for build in spoilt(getattr(model, name), value):
                yield lambda name=name, build=build: replace(model, **{name: build()})
    elif isinstance(model, tuple) and model:
        for build in spoilt(model[0], value):
            yield lambda build=build: (build(), *model[1:])


@pytest.mark.parametrize("value", [None, 7, "x", ["x"], {"id": "x"}], ids=repr)
def test_a_network_with_the_wrong_things_in_it_raises_no_foreign_error(value):
    def solve(build):
        ppplugin.solve(build())

    assert [e for build in spoilt(NETWORK, value) if (e := foreign_error(solve, build))] == []


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ppplugin.solve(None), "network is a Network or a file's name, not None"),
        (lambda: ppplugin.solve([NETWORK]), "not an object of the type list"),
        (lambda: ppplugin.solve(NETWORK, timelimit=1), "did you mean 'time_limit'"),
        (lambda: ppplugin.solve(NETWORK, order="free"), "pass it to read"),
        (lambda: ppplugin.solve(NETWORK, progress=True), "progress is a function"),
        (lambda: ppplugin.solve(replace(NETWORK, part="P")), "Network.part is a ppplugin.Part"),
        (lambda: ppplugin.solve(replace(NETWORK, tools=["T"])), r"tools\[0\] is a ppplugin.Tool"),
        (lambda: ppplugin.load([NETWORK], order="free"), "pass it to read"),
        (lambda: ppplugin.load([replace(NETWORK, tools=["T"])]), r"tools\[0\] is a ppplugin.Tool"),
        (lambda: ppplugin.load([]), "routings is empty"),
        (lambda: ppplugin.read(0), "source is a file's name, not 0"),
        (lambda: ppplugin.write("out.json", ROUTING), "document is a Routing"),
        (lambda: ppplugin.write(ROUTING, "out.json", fromat="xml"), "did you mean 'format'"),
        (lambda: ppplugin.convert(NETWORK, "out.json"), "use solve and write"),
        (lambda: ppplugin.convert("part.json", "out", format="xml"), "from_format or to_format"),
        (lambda: ppplugin.lots(NETWORK, sizes=[2.5]), "sizes takes whole numbers"),
        (lambda: ppplugin.lots(NETWORK, up_to=0), "up_to takes whole numbers"),
    ],
)
def test_the_message_names_the_argument(call, words):
    with pytest.raises(UsageError, match=words):
        call()


def test_a_file_stands_for_its_network():
    assert ppplugin.solve("part.json") == ppplugin.solve(Path("part.json")) == ROUTING
    assert ppplugin.explain("part.json") == ppplugin.explain(NETWORK)
    assert ppplugin.check("part.json", "routing.json").steps == ROUTING.steps
    keywords = {"shop": SAMPLES / "workshop.xlsx"}
    expected = ppplugin.solve(ppplugin.read(SAMPLES / "gearbox-cover.csv", **keywords))
    assert ppplugin.solve(SAMPLES / "gearbox-cover.csv", **keywords) == expected
    assert ppplugin.solve(ppplugin.read(SAMPLES / "gearbox-cover.csv"), **keywords) == expected


def test_a_number_stands_for_an_id_and_one_item_for_a_list():
    assert ppplugin.read("part.json", part=1) == NETWORK
    for keywords in ({"exclude_machines": 7}, {"exclude_machines": "7"}, {"pin": {10: "M"}}):
        assert ppplugin.solve(NETWORK, **keywords).steps[0].machine == "M"
    assert [q.routing.lot_size for q in ppplugin.lots(NETWORK, sizes="10, 2").quotes] == [2, 10]
    ppplugin.convert("part.json", "out.json", also="sheet.html")
    assert Path("sheet.html").exists()


def test_none_stands_for_the_default():
    keywords = dict.fromkeys(typing.get_type_hints(ConvertKeywords))
    assert ppplugin.solve(NETWORK, **keywords) == ROUTING
    assert ppplugin.convert("part.json", "out.json", also=None, **keywords) == ROUTING


def test_a_routing_and_its_file_stand_for_each_other():
    slow = ppplugin.solve(NETWORK, require="b")
    ppplugin.write(slow, "slow.json")
    assert ppplugin.check(NETWORK, slow) == ppplugin.check(NETWORK, "slow.json")
    ppplugin.convert("part.json", "a.json", baseline=slow)
    ppplugin.write(ROUTING, "b.json", baseline="slow.json")
    for name in ("a.json", "b.json"):
        assert json.loads(Path(name).read_text())["baseline"]["saving"] == 1
    with pytest.raises(UsageError, match="also an input"):
        ppplugin.write(ROUTING, "slow.json", baseline="slow.json")
    with pytest.raises(InvalidInputError, match="'10' is missing"):
        ppplugin.check(NETWORK, replace(slow, steps=slow.steps[1:]))


def test_an_error_in_the_callback_is_the_caller_s_own():
    with pytest.raises(ZeroDivisionError):
        ppplugin.solve(NETWORK, progress=lambda progress: 1 / 0)


def test_the_typed_keywords_are_the_declared_settings():
    declared = {
        s.keyword for s in registry.all_settings() if s.group in (READING, SOLVING, STEERING)
    }
    for name in ("solve", "explain", "lots", "tradeoff"):
        assert set(parameters(getattr(ppplugin, name))["named"]) >= declared - {"format"}
