"""A pin or a lot size that names its part binds no other."""

import json

import pytest

import ppplugin
from ppplugin.errors import UsageError
from tests.support import run

TABLE = """Part,Op,Machine,Setup time,Time
A,10,SLOW,0,5
A,10,FAST,30,1
A:1,10,SLOW,0,5
A:1,10,FAST,30,1
B,10,SLOW,0,5
B,10,FAST,30,1
"""


@pytest.fixture
def table(tmp_path):
    (tmp_path / "parts.csv").write_text(TABLE)
    return tmp_path / "parts.csv"


def machines(table, **keywords):
    routings = (ppplugin.solve(table, part=each, **keywords) for each in ("A", "A:1", "B"))
    return [each.steps[0].machine for each in routings]


def test_a_pin_binds_only_its_part(table):
    assert machines(table, pin_of={"A:10": "FAST"}) == ["FAST", "SLOW", "SLOW"]
    assert machines(table, pin_of={"A:1:10": "FAST"}) == ["SLOW", "FAST", "SLOW"]


def test_a_pin_binds_a_network_that_has_been_read(table):
    routing = ppplugin.solve(ppplugin.read(table, part="B"), pin_of={"B:10": "FAST"})
    assert routing.restrictions == ("10 pinned to FAST",)


def test_a_pin_of_an_unknown_step_is_refused(table):
    with pytest.raises(UsageError, match="operation '15'"):
        machines(table, pin_of={"B:15": "FAST"})


def test_a_lot_size_holds_only_for_its_part_and_wins_over_the_general_one(table):
    assert machines(table, lot_size_of={"B": 50}) == ["SLOW", "SLOW", "FAST"]
    assert machines(table, lot_size=50, lot_size_of={"B": 2}) == ["FAST", "FAST", "SLOW"]


@pytest.mark.parametrize("size", ["0", "2.5", "many"])
def test_a_lot_size_is_a_whole_number(table, size):
    with pytest.raises(UsageError, match="--lot-size-of takes whole numbers"):
        ppplugin.read_all(table, lot_size_of={"B": size})


def test_convert_warns_of_a_part_that_is_not_there(table, tmp_path):
    flags = ["--pin-of=C:10=FAST", "--lot-size-of=D=3", "--lot-size-of=B=50", "--to=json"]
    done = run("convert", table, tmp_path / "out", *flags)
    assert "--pin-of names no part of this file in C:10" in done.stderr
    assert "--lot-size-of names no part of this file in D," in done.stderr
    assert json.loads((tmp_path / "out" / "B.json").read_text())["lotSize"] == 50
