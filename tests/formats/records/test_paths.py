"""A path gives each record what XPath gives there, or is refused by name."""

import json

import pytest
from lxml import etree

from tests.formats.table.support import fault, ids, read, read_all, times
from tests.formats.writeback.support import handed_back, listed

PLANS = """<Export><Hall name="North"/>
<Plan drawing="P"><Station>SAW</Station><Step code="a" minutes="1"><M>A1</M><M>A2</M></Step>
<Station>VMC</Station><Step code="b" minutes="2"><M>B1</M><M>B2</M></Step>
<Step code="c" minutes="3"><M>C1</M><M>C2</M></Step><Station>EDM</Station></Plan>
<Plan drawing="Q"><Station>OVEN</Station><Step code="d" minutes="4"><M>D1</M><M>D2</M></Step>
<Station>CMM</Station></Plan></Export>"""
FLAGS = ["operation=@code", "time=@minutes", "part=../@drawing"]


@pytest.mark.parametrize("rows", ["//Step", None])
@pytest.mark.parametrize(
    "path",
    [
        "preceding-sibling::Station[1]",
        "following-sibling::Station[1]/text()",
        "preceding::Station",
        "../Station",
        "../Station[last()]",
        "../Step[1]/M[2]",
        "M[1] | ../Station[1]",
        "M[2]",
        "ancestor::Export/Hall/@name",
        "/Export/Plan[1]/Station[2]",
        "(//Station)[last()]",
    ],
)
def test_each_record_gets_what_xpath_gives(path, rows):
    steps = etree.fromstring(PLANS).iter("Step")
    expected = [[getattr(each, "text", each) for each in step.xpath(path)] for step in steps]
    parts = read_all(PLANS, rows=rows, columns=[*FLAGS, f"machine={path}"])
    operations = [operation for part in parts for operation in part.operations]
    assert [[option.machine for option in each.options] for each in operations] == expected


def test_a_path_may_name_the_step_above():
    columns = [*FLAGS, "machine=M[1]", "before=preceding-sibling::Step[1]/@code"]
    assert set(read(PLANS, rows="//Step", columns=columns, part="P").arcs) == {
        ("b", "a"),
        ("c", "b"),
    }


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("M[", "is malformed"),
        ("M/@", "is malformed"),
        ("M]", "is malformed"),
        ("zorp(M)", "is malformed"),
        ("concat(M, 'x')", "works out a value"),
        ("M[3]", "finds nothing"),
        ("@a", "finds nothing"),
        ("preceding-sibling::Hall", "finds nothing"),
        ("../Step/M", "leads to all the records"),
    ],
)
def test_any_other_path_is_refused_by_name(path, words):
    assert f"{path!r} {words}" in fault(PLANS, rows="//Step", columns=[*FLAGS, f"machine={path}"])


@pytest.mark.parametrize("rows", ["ops[", "ops[-1]", "ops[?(@.id)]"])
def test_a_malformed_dotted_path_is_called_so(rows):
    assert "is malformed" in fault('{"ops": [{"id": "a", "machine": "M", "time": 1}]}', rows=rows)


def test_names_may_hold_dots_and_slashes():
    data = '{"a.b": [{"op.no": "a", "x/wo": {"m.1": "M"}, "t [x]": 2}]}'
    network = read(
        data, rows="a.b", columns=["operation=op.no", "machine=x/wo.m.1", "time (min)=t [x]"]
    )
    assert (listed(network), times(network)) == ([("a", "M", None)], [2])


def test_a_prefix_keeps_two_fields_of_one_name_apart():
    data = '<P xmlns:a="a" xmlns:b="b"><Op id="x" time="1"><a:wo>M</a:wo><b:wo>N</b:wo></Op></P>'
    assert listed(read(data, columns=["machine=b:wo"])) == [("x", "N", None)]


def test_records_without_a_machine_get_a_flag_that_says_so():
    data = '{"ops": [{"id": "a", "time": 1}, {"id": "b", "time": 2}]}'
    assert 'column = ["machine=@none"]' in fault(data)
    assert ids(read(data, columns=["machine=@none"])) == ["a", "b"]


@pytest.mark.parametrize("split", [False, True])
def test_rows_that_are_lists_are_read_and_handed_back(split):
    def export(*rows):
        header = ["op", "machine", "time"]
        return json.dumps({"columns": header, "data": rows} if split else {"plan": [header, *rows]})

    assert handed_back(export(["a", "M", 5], ["a", "N", 1])) == export(["a", "N", 1])
