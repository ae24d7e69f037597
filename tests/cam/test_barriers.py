"""Each reason for an operation that nothing moves across: whom it holds, and in what words."""

from dataclasses import astuple, replace

import pytest

from ppplugin.cam.job import Kind
from ppplugin.cam.precedence import derive
from tests.cam.jobs import STOP, alternating, drill, job, operation, special

A, B, C, D = alternating("a", 20)
NOTE = special("note", Kind.FIXED, "(a note)")


def causes(planned, **keywords):
    return [astuple(each) for each in derive(planned, **keywords).causes]


@pytest.mark.parametrize(
    ("held", "fixed", "why"),
    [
        (replace(B, gcode=f"{B.gcode}\nM1"), (), "it stops the program"),
        (replace(B, kind=Kind.FIXED, why="it saws"), (), "it saws"),
        (B, ["a1"], "your rules fix it"),
    ],
)
def test_an_operation_has_its_own_reason(held, fixed, why):
    assert causes(job(A, held, C), fixed=fixed) == [(1, why, f"a1: {why}")]


def test_the_post_or_the_stock_may_be_the_reason():
    assert causes(replace(job(A, B), pinned={"a1": "the post"})) == [(1, "the post", "the post")]
    why = "the size of the stock is not known"
    assert causes(job(A, B, stock=None)) == [(0, why, why), (1, why, why)]


def test_a_tool_of_any_known_size_is_no_reason():
    assert causes(job(A, drill("fine", 3, (5, 90), diameter=0.3))) == []


def test_a_doubt_holds_its_neighbours_as_far_as_the_next_tool_on_each_side():
    probe = operation("probe", 3, ["G0 X5 Y90", "G38.2 Z-5 F1"])
    found = causes(job(A, NOTE, replace(NOTE, id="2"), probe, C, D))
    before, after = (
        f"it stays right {way} probe, which is in doubt" for way in ("before", "after")
    )
    assert [each[:2] for each in found if each[2] == "probe: it probes"] == [
        (3, "it probes"),
        *((index, before) for index in (2, 1, 0)),
        (4, after),
    ]
    assert [index for index, _, _ in causes(job(probe, C, D))] == [0, 1]


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"bit": "longer"}, "the job uses T2 for more than one bit"),
        ({"spindle": "slow"}, "the job uses T2 with more than one spindle setting"),
    ],
)
def test_a_tool_number_with_two_meanings_holds_all_its_operations(change, why):
    other = replace(D, cutter=replace(D.cutter, **change))
    assert causes(job(A, B, STOP, C, other))[1:] == [(1, why, why), (4, why, why)]


def test_a_lasting_change_holds_all_that_follows():
    turned = operation("turned", 3, ["G0 X5 Y90 A90", "G1 Z-1 F1"])
    why, cause = "it follows turned, which", "turned: it"
    assert causes(job(A, turned, B, C))[1:3] == [
        (index, f"{why} leaves a rotary axis turned", f"{cause} leaves a rotary axis turned")
        for index in (2, 3)
    ]
