"""A planner's own list of steps."""

import random
from itertools import product

import pytest

import ppplugin
from ppplugin import Assignment, Changeover, InvalidInputError, Rates, Shop
from ppplugin.model.verify import verify
from tests.formats.table.support import (
    COVER,
    IN_USE,
    SHAFTS,
    as_text,
    book,
    check,
    read,
    rows_of,
    saved,
)

NETWORK = ppplugin.read(COVER)
TEXT = IN_USE.read_text()
HEADER, *BODY = ROWS = rows_of(TEXT)
NAMES = {each.id: each.name for each in NETWORK.operations}
FORMS = {
    "as it is": TEXT,
    "excel, semicolons": as_text(ROWS, ";").encode("utf-8-sig"),
    "excel, unicode text": as_text(ROWS, "\t").encode("utf-16"),
    "workbook": saved(book(Plan=[["Routing in use"], [], *ROWS, [], ["Total"]])),
    "lower case": TEXT.lower(),
    "no numbers": as_text([row[1:] for row in ROWS]),
    "op no counts the steps": TEXT.replace("Step", "Op No"),
    "names for ids": as_text([HEADER, *([r[0], NAMES[r[1]], *r[2:]] for r in BODY)]),
    "dashes": TEXT.replace("BENCH,,", "BENCH,-,-"),
    "other parts too": as_text(
        [["part", *HEADER], *(["GC-210", *row] for row in BODY), ["X", *BODY[0]]]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_route(form):
    routing = check(NETWORK, FORMS[form])
    assert (routing.result.value, routing.notes) == (45, ())
    assert [step.operation for step in routing.steps] == [row[1] for row in BODY]


@pytest.mark.parametrize("header", ["Op No,Operation,Machine", "Seq,Description,Machine"])
def test_numbers_may_be_the_ids_even_without_their_zeros(header):
    network = ppplugin.read(SHAFTS, part="S-35")
    routing = check(network, f"{header}\n10,Cut,SAW\n20,Lathe work,LATHE\n30.0,Hole,MILL\n")
    assert [step.operation for step in routing.steps] == ["010", "020", "030"]


def test_tools_and_setups_left_open_are_the_best_ones():
    dice = random.Random(2)
    for _ in range(60):
        rows = [
            [name, machine, tools, dice.choice(["x", "y", "x;y"]), time]
            for name, machine in zip("abcd", dice.choices("MMMN", k=4), strict=True)
            for time, tools in zip(
                dice.sample(range(1, 5), 2), dice.sample(["p;q", "p;r", "q;r"], 2), strict=True
            )
        ]
        rates = Rates(*dice.choices(range(5), k=3))
        table = as_text([["op", "machine", "tools", "setups", "time"], *rows])
        network = read(table, shop=Shop(changeover=Changeover(rates)), order="free")
        ways = [
            {Assignment(each.id, o.machine, *way) for o in each.options for way in o.ways()}
            for each in network.operations
        ]
        routing = check(network, as_text([["op", "machine"], *(row[:2] for row in rows[::2])]))
        best = min(verify(network, route).result.value for route in product(*ways))
        assert routing.result.value == best
        assert "the best one is assumed" in routing.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("60,ream,VMC", "60,ream,MILL", "row 7: operation 'ream' cannot run on machine 'MILL'"),
        ("T6", "T1", "row 7: operation 'ream' on machine 'VMC' takes the tool 'T6', not 'T1'"),
        ("60,ream,VMC,T6,+Z\n", "", "operation 'ream' is missing"),
        ("60,ream,VMC", "60,ream,", "row 7, column C: the step has no machine"),
        ("60,ream", "60,", "row 7, column B: the step has no operation"),
        ("60,ream", "35,ream", "row 7, column A: step 35 stands below step 50"),
        ("-Z", "#NAME?", "row 2, column E: the cell holds the error #NAME?"),
        ("Work Center", "Where", "row 1: the header has no column 'machine'"),
    ],
)
def test_a_fault_names_its_row(old, new, message):
    with pytest.raises(InvalidInputError) as caught:
        check(NETWORK, TEXT.replace(old, new))
    assert message in str(caught.value)


def test_a_hidden_step_counts_and_is_named():
    workbook = book(Plan=ROWS)
    workbook["Plan"].row_dimensions[4].hidden = True
    routing = check(NETWORK, saved(workbook))
    assert routing.result.value == 45
    assert "sheet 'Plan', row 4: the row is hidden" in routing.notes[0]
