"""What a planner is told about a faulty network."""

import json

import pytest

import ppplugin
from ppplugin import limits
from ppplugin.formats.native.trees import routing_tree
from tests.formats.native.documents import (
    both_forms,
    cap,
    fault,
    faults,
    line_with,
    read,
    sample,
    spelled,
)


@both_forms
def test_schema_and_structure_faults_come_together_in_the_order_of_the_file(form):
    tree = cap(timeUnit="minutes", orderRules=[["ream", "face"]])
    tree["operations"][0]["options"][0] = {"machine": "VMC", "tiem": 2}
    tree["operations"][1]["options"][0]["machine"] = "vmc"
    tree["operations"][2]["options"][0]["time"] = -7
    data = spelled(tree, form)
    expected = {
        "tiem": "'tiem' (did you mean 'time'?)",
        '"vmc"': "operation 'drill' names the unknown machine 'vmc' (did you mean 'VMC'?)",
        "-7": "operation 'ream': 'time' is out of range: -7",
        "minutes": "'timeUnit' is 's', 'min' or 'h', not 'minutes'",
        "orderRule " if form == "xml" else "orderRules": "face -> OR1 -> drill -> ream -> face",
    }
    found = faults(data)
    lines = [int(each.place.split()[1].rstrip(",")) for each in found]
    assert len(found) == len(expected)
    assert lines == sorted(lines)
    for text, words in expected.items():
        (line,) = (at for at, each in zip(lines, found, strict=True) if words in each.message)
        assert line == line_with(data, text) + (text == "orderRules")


def test_a_json_fault_has_its_line_and_its_path():
    tree = cap()
    tree["operations"][3]["options"][0]["time"] = "four"
    line = line_with(spelled(tree), "four")
    assert fault(tree).place == f"line {line}, $.operations[3].options[0].time"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"time": 2', '"time": 2, "time": 3', "operation 'face': the key 'time' is written twice"),
        ('"DRILL": 4', '"DRILL": 4, "DRILL": 4', "the key 'DRILL' is written twice"),
        ('"time": 2', '"time": NaN', "'time' is a number, not 'NaN'"),
        ('"time": 2', '"time": -Infinity', "not '-Infinity'"),
        ('"time": 2', '"time": 1e999', "out of range"),
        ('"time": 2', '"time": ' + "9" * 400, "out of range"),
        ('"time": 2', '"time": ' + "9" * 5000, "thousands of digits"),
        ('"time": 2', '"time": true', "is a number, not true"),
        ('"time": 2', '"time": "2"', "no quotes"),
        ('"time": 2', '"time": null', "not null"),
        ('"time": 2', '"time": 2,5', "write decimals with a point"),
        ('"time": 2', '"time": .5', "write a 0 before"),
        ('"time": 2', '"time": 2,', "remove the comma"),
        ('"time": 2', '"time": 2 "cost": 1', "a comma or a colon is missing"),
        ('"time": 2', '"time": 2 // fast', "no comments"),
        ('"time": 2', "time: 2", "double quotes"),
        ('"Bearing cap"', "“Bearing cap”", "straight double quotes"),
        ('"Bearing cap"', '"C:\\parts"', "backslash"),
        ('"Bearing cap"', '"Bearing\ncap"', "close the quotes"),
        ('"Bearing cap"', "NaN", "'name' is text"),
        ('"Bearing cap"', '"\\ud800"', "U+D800"),
        ('"P-100"', "100", "put it in quotes"),
        ('["T1"]', '"T1"', "'tools' is a list"),
        ('["face", "OR1"]', '["face", "OR1", "drill"]', "a pair of ids"),
        ('"arcs"', '"arc"', "(did you mean 'arcs'?)"),
        ('"operations"', '"Operations"', "(did you mean 'operations'?)"),
        ('"version": 1, ', "", "'version' is missing; add it, as 1"),
        ('"JOIN1"]]}', '"JOIN1"]]', "cut short"),
    ],
    ids=lambda each: ascii(each[:20]),
)
def test_one_slip_in_json_gives_one_fault(old, new, words):
    text = json.dumps(cap())
    assert old in text
    assert words in fault(text.replace(old, new)).message


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('time="2"', 'time="2,5"', "'time' is a number, not '2,5'"),
        ('time="2"', 'time="NaN"', "not 'NaN'"),
        ('time="2"', 'time="INF"', "not 'INF'"),
        ('time="2"', 'time="1_0"', "not '1_0'"),
        ('time="2"', 'time="2" time="3"', "redefined"),
        ('time="2"', 'time="2" tools="T9"', "write <tool> elements"),
        ('<tool id="T1"/>', "<time>2</time>", "is an attribute, not an element"),
        ('<tool id="T1"/>', '<tools><tool id="T1"/></tools>', "straight into <option>"),
        ('<tool id="T1"/>', '<tol id="T1"/>', "(did you mean 'tool'?)"),
        ('<tool id="T1"/>', "<tool/>", 'needs id="..."'),
        ('<tool id="T1"/>', '<tool id="T1">T2</tool>', "the text 'T2' is out of place"),
        ("<arcs>", '<arc from="face" to="ream"/><arcs>', "belongs inside <arcs>"),
        ("</arcs>", "</arcs><arcs/>", "<arcs> is written twice"),
        ("</time>", '<transfer from="VMC" to="DRILL" value="4"/></time>', "written twice"),
        ("Bearing cap", "Nuts & bolts", "&amp;"),
        ('version="1"', 'version="1" xmlns="urn:mine"', "takes no namespace"),
    ],
)
def test_one_slip_in_xml_gives_one_fault_on_its_line(old, new, words):
    text = spelled(cap(), "xml").decode()
    found = fault(text.replace(old, new))
    assert words in found.message
    assert found.place == f"line {line_with(text, old)}"


def test_a_line_far_down_a_long_xml_file_is_right():
    text = spelled(cap(), "xml").decode().replace("<arcs>", "\n" * 70_000 + "<arcs>")
    text = text.replace('to="helix"', 'to="helx"')
    assert fault(text).place == f"line {line_with(text, 'helx')}"


@both_forms
def test_a_newer_version_asks_for_an_upgrade_and_nothing_else(form):
    message = fault(spelled(cap(version=2, novelty="x"), form)).message
    assert "version 2" in message
    assert "upgrade ppplugin" in message


@both_forms
def test_another_kind_of_document_is_named(form):
    routing = routing_tree(ppplugin.solve(read(cap())))
    assert "this is a routing, not a network" in fault(spelled(routing, form)).message
    assert "pass it with --shop" in fault(spelled(sample("shop"), form)).message


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"name": "left-pad", "version": "1.3.0"}', "this is not a network"),
        ("[{}]", "one object"),
        ("<html><body/></html>", "<html> is in no known format"),
        ("<Workbook/>", "save it as .xlsx"),
        (" \n", "empty"),
    ],
)
def test_a_foreign_document_gets_one_plain_message(content, words):
    assert words in fault(content).message


def test_an_editor_may_point_at_the_schema():
    assert read({"$schema": "network.schema.json"} | cap()) == read(cap())
    xsi = b' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:'
    for hint in (b'noNamespaceSchemaLocation="absent.xsd"', b'schemaLocation="urn:x absent.xsd"'):
        data = spelled(cap(), "xml").replace(
            b"<ppplugin-network", b"<ppplugin-network" + xsi + hint
        )
        assert read(data) == read(cap())


def test_null_stands_for_no_text_but_never_for_no_arcs():
    assert read(cap(part={"id": "P", "name": None})).part.name is None
    assert "'arcs' is a list" in fault(cap(arcs=None)).message


def test_the_time_unit_flag_counts_only_where_the_file_states_none():
    assert read(cap(), time_unit="s").time_unit == "s"
    assert read(cap(timeUnit="h"), time_unit="s").time_unit == "h"


@both_forms
def test_too_many_operations_are_refused_before_they_are_judged(form):
    tree = cap(operations=[{"wrong": "x"}] * (limits.OPERATIONS + 1))
    assert "5,001 operations are past the limit" in fault(spelled(tree, form)).message


@pytest.mark.parametrize(
    "content",
    [
        '{"arcs": ' + "[" * 200 + "]" * 200 + "}",
        '{"arcs": ' + "[" * 200_000,
        '{"arcs": [' + "[]," * 1_000_000 + "[]]}",
        '<ppplugin-network version="1">' + "<a>" * 200_000,
        '<ppplugin-network version="1">' + "<a/>" * 1_000_000 + "</ppplugin-network>",
    ],
    ids=["deep", "deeper", "wide", "deep-xml", "wide-xml"],
)
def test_deep_or_wide_input_is_past_a_limit(content):
    assert "past the limit" in fault(content).message


def test_a_file_that_is_wrong_throughout_gets_a_list_with_an_end():
    assert len(faults(cap(arcs=[[f"a{n}", f"b{n}"] for n in range(1000)]))) == 200
    assert len(faults(cap(machines=[{"id": n} for n in range(1000)]))) == 200
