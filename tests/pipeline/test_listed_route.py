"""The route as listed is the baseline, and the summary says what was gained."""

import pytest

import ppplugin
from ppplugin import Changeover, Machine, Rates, Shop
from tests.formats.table.support import read
from tests.support import run

MOVES = Shop(changeover=Changeover(Rates(machine=10, tool=1)))
OPEN_ORDER = "operation,machine,time,after\na,M,1,\nb,N,1,a\nc,M,1,a\n"


def baseline(text, **keywords):
    routing = ppplugin.solve(read(text), shop=MOVES, **keywords)
    return routing.baseline and routing.baseline.result.value


def test_a_better_order_is_compared_with_the_listed_one():
    assert baseline(OPEN_ORDER) == 25
    numbered = "seq,operation,machine,time,after\n10,a,M,1,\n30,c,M,1,a\n20,b,N,1,a\n"
    assert baseline(numbered) == 25


def test_the_listed_steps_get_their_best_tools():
    assert (
        baseline(
            "operation,machine,time,after,tools\na,M,1,,T1;T2\nd,M,1,a,T2\nb,N,1,a,\nc,M,1,a,T2\n"
        )
        == 26
    )


@pytest.mark.parametrize(
    "text",
    [
        "operation,machine,time,after\na,M,1,\nc,M,1,a\nb,N,1,a\n",  # It is the best.
        "operation,machine,time,after\nb,N,1,a\na,M,1,\nc,M,1,a\n",  # It is not legal.
        OPEN_ORDER + "c,N,9,a\n",  # A step has two machines.
    ],
)
def test_no_baseline(text):
    assert baseline(text) is None


def test_a_given_baseline_wins(tmp_path):
    (tmp_path / "part.csv").write_text(OPEN_ORDER)
    (tmp_path / "in-use.csv").write_text("operation,machine\na,M\nc,M\nb,N\n")
    keywords = {"shop": MOVES, "baseline": tmp_path / "in-use.csv"}
    routing = ppplugin.convert(tmp_path / "part.csv", tmp_path / "out.json", **keywords)
    assert routing.baseline.result.value == 14


def test_no_machine_stands_in_where_it_gains_nothing():
    machines = [Machine("B"), Machine("A", alternatives=["B"]), Machine("D", efficiency=200)]
    shop = Shop([*machines, Machine("C", alternatives=["D"])])
    routing = ppplugin.solve(read("machine,time\nA,2\nC,2\nA,2\n"), shop=shop)
    assert [step.machine for step in routing.steps] == ["A", "D", "A"]


def test_it_says_where_there_was_nothing_to_choose_or_nothing_to_gain(tmp_path):
    fixed = run("convert", "-", tmp_path / "sheet.html", stdin=b"machine,time\nA,1\nB,2\n").stderr
    assert "nothing to choose" in fixed and "with --shop" in fixed.splitlines()[-1]
    assert "Nothing to choose" in (tmp_path / "sheet.html").read_text("utf-8")
    best = run("convert", "-", "-", stdin=OPEN_ORDER.encode()).stderr
    assert best.splitlines()[-1] == "  no saving: the route as listed is the best"


def test_a_thousand_parts_do_not_print_a_thousand_warnings(tmp_path):
    rows = "".join(f"P{number},op{number},A,1\n" for number in range(60))
    table = f"part,operation,machine,time\n{rows}".encode()
    printed = run("convert", "-", tmp_path, "--objective", "cost", stdin=table).stderr
    assert printed.count("warning:") == 21
    assert printed.splitlines()[-1].startswith("60 parts had nothing to choose")
