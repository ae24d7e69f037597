"""Made-up exports in the shapes that other systems use."""

import re
import tomllib

import pytest

import ppplugin
from ppplugin.formats.records import outline, tree
from tests.formats.table.support import check, fault, flags_in, ids, notes, read, read_all, times
from tests.formats.writeback.support import handed_back, listed
from tests.support import CASES

VENDOR = CASES / "vendor"


@pytest.mark.parametrize("name", ["plan.xml", "plan.json"])
def test_plain_names_need_no_flag(name):
    routing = ppplugin.solve(ppplugin.read(VENDOR / name))
    assert (routing.part.id, routing.result.value) == ("P-9", 8)


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        ("//Step", "@code Where/@unit Where/@te Where/@tr Needs/@ref ../@drawing"),
        (
            "/p:Plan/p:Step",
            "@code p:Where/@unit p:Where/@te p:Where/@tr p:Needs/@ref /p:Plan/@drawing",
        ),
        ("//Where", "../@code @unit @te @tr ../Needs/@ref ancestor::p:Plan/@drawing"),
        ("Plan.Step", "code Where.unit Where.te Where.tr Needs.ref drawing"),
        ("//*[local-name()='Step']", "@code Where[@te]/@unit */@te .//@tr Needs/@ref //@drawing"),
        (None, "@code Where/@unit Where/@te Where/@tr Needs/@ref /Plan/@drawing"),
    ],
)
def test_flags_say_where_things_are(rows, columns):
    roles = ["operation", "machine", "time", "setup time", "after", "part"]
    flags = dict(zip(roles, columns.split(), strict=True))
    routing = ppplugin.solve(ppplugin.read(VENDOR / "nested.xml", rows=rows, columns=flags))
    assert (routing.part.id, routing.lot_size, routing.result.value) == ("Z-204", 10, 13.5)
    assert [(each.operation, each.machine) for each in routing.steps][1:3] == [
        ("B", "MANUAL"),
        ("D", "DRILL"),
    ]


def test_a_setup_sheet_keeps_its_order():
    routing = ppplugin.solve(ppplugin.read(VENDOR / "setup-sheet.xml"))
    assert routing.result.value == pytest.approx(4.5)
    assert {each.machine for each in routing.steps} == {"3-axis mill"}
    assert [(each.operation[0], each.tool, each.setup) for each in routing.steps] == [
        ("1", "1", "TOP"),
        ("2", "2", "TOP"),
        ("3", "3", "TOP"),
        ("4", "1", "BOTTOM"),
    ]


def test_a_refusal_shows_the_records_and_drafts_only_what_is_plain():
    data = (VENDOR / "nested.xml").read_bytes()
    message = fault(data)
    assert "/Plan/Step (4): @code = 'A'" in message
    draft = tomllib.loads("\n".join(message.splitlines()[-2:]))
    assert draft == {"rows": "/Plan/Step", "column": []}
    columns = ["operation=@code", "machine=Where/@unit"]
    question = fault(data, rows=draft["rows"], columns=columns)
    assert "holds the ids of other rows" in question
    network = read(data, rows=draft["rows"], columns=[*columns, flags_in(question)[0]])
    assert ppplugin.solve(network).result.value == 13.5
    assert "'//Stop' finds no records" in fault(data, rows="//Stop")
    assert "'//Step[' is malformed" in fault(data, rows="//Step[")


SHAPES = {
    "properties": """<Export version="2"><Item id="P"><Steps>
        <Step id="a"><Properties><Property name="Machine" value="A"/>
          <Property name="Run time" value="90" unit="s"/></Properties></Step>
        <Step id="b"><Properties><Property name="Machine" value="B"/>
          <Property name="Run time" value="2" unit="min"/></Properties></Step>
        </Steps></Item></Export>""",
    "typed": """<Routing><Header><PartNo>P</PartNo></Header>
        <Op><Text><![CDATA[a]]></Text><Resource type="Machine" id="A"/>
          <Resource type="Labor" id="X"/><Time type="Run" unit="s">90</Time></Op>
        <Op><Text>b</Text><Resource type="Machine" id="B"/><Time type="Run" unit="s">120</Time></Op>
        </Routing>""",
    "german": """<Arbeitsplan Nummer="P">
        <Arbeitsgang><Name>a</Name><Arbeitsplatz>A</Arbeitsplatz><Zeit>1,5</Zeit></Arbeitsgang>
        <Arbeitsgang><Name>b</Name><Arbeitsplatz>B</Arbeitsplatz><Zeit>2</Zeit></Arbeitsgang>
        </Arbeitsplan>""",
    "by machine": """<Plan part="P" timeUnit="s">
        <WorkCenter id="A"><Task name="a" time="90"/></WorkCenter>
        <WorkCenter id="B"><Task name="b" time="120"/></WorkCenter></Plan>""",
    "two tags": """<Plan part="P"><Turning name="a" machine="A" time="1.5"/>
        <Milling name="b" machine="B" time="2"/><Totals time="3.5"/></Plan>""",
    "machine as text": """<plan part="P"><operation id="a"><machine time="1.5">A</machine>
        </operation><operation id="b"><machine time="2">B</machine>
        <predecessors><string>a</string></predecessors></operation></plan>""",
    "objects": """{"result": {"item": {"code": "P"}, "lines": [
        {"operation": {"name": "a"}, "workCenter": {"code": "A", "name": "Saw"},
         "times": {"run": {"unit": "s", "value": 90}}},
        {"operation": {"name": "b"}, "workCenter": {"code": "B", "name": "Mill"},
         "times": {"run": {"unit": "min", "value": 2}}}]}}""",
    "keyed": """{"parts": {"P": {"operations": {"a": {"machine": "A", "time": 1.5},
        "b": {"machines": ["B"], "time": 2, "after": ["a"]}}}}}""",
    "references": """[
        {"name": "a", "workcenter_id": [1, "A"], "bom_id": [3, "P"], "time_cycle_manual": 1.5},
        {"name": "b", "workcenter_id": [2, "B"], "bom_id": [3, "P"], "time_cycle_manual": 2.0}]""",
    "steps": """{"part": "P", "steps": [{"operation": "a", "machine": "A", "time": "PT90S"},
        {"operation": "b", "machine": "B", "time": "2 min"}]}""",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_other_shapes_give_the_same_part(shape):
    network = read(SHAPES[shape])
    assert (network.part.id, times(network)) == ("P", [1.5, 2])
    assert listed(network) == [("a", "A", None), ("b", "B", None)]
    assert network.arcs == (("a", "b"),)
    assert handed_back(SHAPES[shape]) == SHAPES[shape]


def test_an_order_beside_the_records_is_read_or_asked_about():
    records = '<Op id="a" machine="A" time="1"/><Op id="b" machine="B" time="1"/>'
    assert read(f'<Plan>{records}<Link from="b" to="a"/></Plan>').arcs == (("b", "a"),)
    unclear = f'<Plan>{records}<Relation x="b" y="a"/></Plan>'
    assert read(unclear, columns=flags_in(fault(unclear))).arcs == (("a", "b"),)


def test_lists_of_operations_are_not_merged_on_a_guess():
    data = """<Data><Blatt kenn="X"><Op name="a" machine="M" time="1"/></Blatt>
        <Blatt kenn="Y"><Op name="b" machine="M" time="1"/></Blatt></Data>"""
    assert ids(read(data, columns=flags_in(fault(data))[1:])) == ["a", "b"]
    assert [each.part.id for each in read_all(data, columns=["part=../@kenn"])] == ["X", "Y"]


def test_an_id_in_two_lists_is_no_alternative_unasked():
    one = '<Group><Op id="1" machine="{0}" time="1"/>'
    one += '<Op id="2" machine="{0}" time="1" after="1"/></Group>'
    data = f"<Plan>{one.format('A')}{one.format('B')}</Plan>"
    _, steps, alternatives = flags_in(fault(data))
    assert len(ids(read(data, columns=[steps], order="listed"))) == 4
    assert ids(read(data, columns=[alternatives])) == ["1", "2"]


def test_operations_in_two_places_are_asked_about():
    one = '<Op name="a" machine="M" time="1"/><Op name="b" machine="M" time="1"/>'
    data = f"<Plan><Main>{one}</Main><Rework>{one}</Rework></Plan>"
    assert '--rows "/Plan/Rework/Op"' in fault(data)
    assert ids(read(data, rows="/Plan/Rework/Op")) == ["a", "b"]


@pytest.mark.parametrize(
    ("data", "machines"),
    [
        ('<Plan><Step id="a" time="2"><Resource id="A"/><Resource id="B"/></Step></Plan>', "AB"),
        ('{"tasks": [{"id": "a", "time": 2, "resources": [{"id": "A"}, {"id": "B"}]}]}', "AB"),
    ],
)
def test_resources_may_be_needed_together(data, machines):
    either, first = flags_in(fault(data))
    assert [each[1] for each in listed(read(data, columns=[either]))] == list(machines)
    assert listed(read(data, columns=[first])) == [("a", "A", None)]
    assert handed_back(data, columns=[first]) == data


def test_a_record_continues_nothing_and_is_never_a_comment():
    data = '[{"id": "# a", "machine": "A", "time": 1},\n{"machine": "B", "time": 1}]'
    assert "line 2, id: the record has no operation" in fault(data)
    assert ids(read(data.replace('{"machine"', '{"id": "Total", "machine"'))) == ["# a", "Total"]


def test_figures_beside_the_records_earn_a_warning():
    data = """<Plan><Machines><Machine id="A" setupTime="9"/></Machines>
        <Op id="a" machine="A" time="1"/></Plan>"""
    assert "/Plan/Machines/Machine are not read" in notes(read(data))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ('{"format": "ppplugin-netwrok", "operations": [OPERATION]}', "ppplugin-network"),
        ('{"operations": [OPERATION], "format": "ppplugin-network"}', "'version' is missing"),
        ('{"operations": [{"id": "a", "options": [OPERATION]}]}', "'format' is missing"),
        ('<ppplugin-netwrk><op machine="A" time="1"/></ppplugin-netwrk>', "did you mean"),
        ('<net><operation><option machine="A" time="1"/></operation><arcs></arcs></net>', "<net>"),
    ],
)
def test_a_faulty_native_document_gets_its_own_faults(data, words):
    data = data.replace("OPERATION", '{"id": "a", "machine": "A", "time": 1}')
    assert words in fault(data)
    assert words in fault(data, rows="operations")


def test_names_and_values_are_never_run_as_paths():
    data = """[{"id": "//*[1]", "machine": "'] or 1=1 ['", "time": 1, "$..[": "count(/)"}]"""
    assert listed(read(data)) == [("//*[1]", "'] or 1=1 ['", None)]


def test_the_limits_hold(monkeypatch):
    assert "256 levels" in fault("<a>" * 300 + "</a>" * 300)
    assert "100 levels" in fault('{"a":' * 200 + "1" + "}" * 200)
    record = '<Op id="a" machine="A" time="1"/>'
    deep = "<a>" * 250 + record + record.replace('"A"', '"B"') + "</a>" * 250
    assert handed_back(deep).count("<Op") == 1
    monkeypatch.setattr(outline, "MOST_KINDS", 2)
    assert "different names are past the limit" in fault(f"<a>{record}</a>")
    monkeypatch.setattr(tree, "MOST_NODES", 2)
    assert "values past the limit" in fault(f"<a>{record}</a>")


def test_a_file_that_was_handed_back_can_be_checked():
    flags = {"rows": "//Step", "columns": ["operation=@code", "machine=Where/@unit", "after=@ref"]}
    data = (VENDOR / "plan.json").read_bytes()
    assert check(read(data), data).result.value == 8
    assert "<p:Needs" in handed_back((VENDOR / "nested.xml").read_text(), **flags)


@pytest.mark.parametrize(
    "rows", ["plans.*.ag", "$.plans[*].ag[*]", "plans[0].ag", "plans.0.ag", "ag"]
)
def test_dotted_paths(rows):
    data = '{"plans": [{"z": "P", "ag": [{"k": "a", "wo": {"m": "A", "t": [90, 1]}}]}]}'
    columns = ["operation=k", "machine=wo.m", "time (s)=wo.t[0]", "part=z"]
    network = read(data, rows=rows, columns=columns)
    assert (network.part.id, listed(network), times(network)) == ("P", [("a", "A", None)], [90])


def test_rows_may_pick_among_the_alternatives():
    data = """<Plan><Pos k="a"><Process id="1" machine="A" time="1" ok="no"/>
        <Process id="2" machine="B" time="3"/><Process id="3" machine="C" time="2"/></Pos></Plan>"""
    flags = {"rows": "//Process[not(@ok)]", "columns": ["operation=../@k"]}
    assert listed(read(data, **flags)) == [("a", "B", None), ("a", "C", None)]
    assert re.findall('machine="(.)"', handed_back(data, **flags)) == ["A", "C"]


@pytest.mark.parametrize(
    "data",
    [
        '{"timeUnit": "ms", "tasks": [{"id": "a", "machine": "A", "time": 5}]}',
        '{"tasks": [{"id": "a", "machine": "A", "time [ms]": 5}]}',
    ],
)
def test_an_unknown_unit_is_not_taken_for_minutes(data):
    assert "'ms' is not known" in fault(data)
