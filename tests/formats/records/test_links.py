"""A separate list of links is used whole, or refused."""

import json
import random
from collections import Counter

import pytest

import ppplugin
from ppplugin import InvalidInputError
from tests.formats.table.support import fault, flags_in, read, read_all
from tests.formats.writeback.support import MOVES, handed_back

STEPS = [{"opNo": n, "machine": "M", "time": 1} for n in (10, 20, 30)]
B2MML = """<OperationsDefinition xmlns="http://www.mesa.org/xml/B2MML-V0600"><ID>P</ID>
{}</OperationsDefinition>"""
SEGMENT = """<OperationsSegment><ID>{}</ID><Duration>PT{}M</Duration>
<EquipmentSpecification><EquipmentID>{}</EquipmentID></EquipmentSpecification>{}
</OperationsSegment>"""
DEPENDENCY = """<SegmentDependency><ID>d</ID><Dependency>AfterEnd</Dependency>
<SegmentID>{}</SegmentID></SegmentDependency>"""


def export(**lists):
    return json.dumps({"operations": STEPS, **lists})


@pytest.mark.parametrize(
    "links",
    [
        [{"from": [20, 30], "to": 10}],
        [{"from": {"opNo": 20}, "to": {"opNo": 10}}, {"from": {"opNo": 30}, "to": {"opNo": 10}}],
        [[20, 10], ["030", "10.0"]],
        [{"from": "start", "to": 20}, {"from": 20, "to": 10}, {"from": 30, "to": 10}],
        [{"from": 20, "to": 10}, {"from": 30, "to": 10}, {"from": 10, "to": "end"}],
    ],
)
def test_the_shapes_of_a_link(links):
    assert set(read(export(links=links)).arcs) == {("20", "10"), ("30", "10")}


def test_a_blank_end_stands_only_before_the_first_step_or_behind_the_last():
    chain = [{"from": None, "to": 10}, {"from": 10, "to": 20}, {"from": 30, "to": None}]
    assert read(export(links=chain)).arcs == (("10", "20"),)
    assert "blank end" in fault(export(links=[{"from": None, "to": 20}]))


@pytest.mark.parametrize(
    "lists",
    [
        {"links": [{"from": 98, "to": 99}]},
        {"zorp": [{"from": 10, "to": 99}]},
        {"precedence": {"30": [10, 20]}},
        {"zorp": [{"from": 10, "to": 20}, {"to": 30}]},
    ],
)
def test_a_list_that_cannot_be_read_is_refused_and_can_be_ignored(lists):
    data = export(**lists)
    assert read(data, columns=flags_in(fault(data))[:1]).arcs == (("10", "20"), ("20", "30"))


def test_a_range_is_no_link():
    assert len(read(export(lotRange={"from": 10, "to": 999})).arcs) == 2


def test_a_link_binds_only_its_own_part():
    steps = [{"part": part, **step} for part in "PQ" for step in STEPS[:2]]
    data = {"operations": steps, "links": [{"part": "Q", "from": 20, "to": 10}]}
    assert [each.arcs for each in read_all(json.dumps(data))] == [(("10", "20"),), (("20", "10"),)]
    del data["links"][0]["part"]
    assert "names several operations" in fault(json.dumps(data))


def as_json(steps, links, name):
    operations = [{"id": id, "time": time, "machine": machine} for id, time, machine in steps]
    return json.dumps({"operations": operations, name: [{"from": a, "to": b} for a, b in links]})


def as_xml(steps, links, name):
    records = ('<Op id="{}" time="{}" machine="{}"/>'.format(*each) for each in steps)
    pairs = (f"<Pair><From>{a}</From><To>{b}</To></Pair>" for a, b in links)
    return f"<Plan>{''.join(records)}<{name}>{''.join(pairs)}</{name}></Plan>"


def as_b2mml(steps, links, _):
    def dependencies(id):
        return "".join(DEPENDENCY.format(a) for a, b in links if b == id)

    return B2MML.format("".join(SEGMENT.format(*each, dependencies(each[0])) for each in steps))


def respelled(id, dice):
    wide = id.translate({code: code + 0xFEE0 for code in range(0x21, 0x7F)})
    numbers = [f"00{id}", f"{id}.0", f"{id},0"] if id.isdigit() else []
    return dice.choice([id, id.lower(), f" {id} ", f"{id}.", wide, *numbers])


def route(data):
    return [step.operation for step in ppplugin.solve(read(data, shop=MOVES)).steps]


@pytest.mark.parametrize("form", [as_json, as_xml, as_b2mml])
def test_a_respelled_link_gives_the_same_route_and_a_broken_one_a_refusal(form):
    outcomes = Counter()
    for dice in map(random.Random, range(60)):
        prefix, name = dice.choice(["", "OP"]), dice.choice(["links", "order", "zorp"])
        ids = [f"{prefix}{10 * at + 10}" for at in range(dice.randint(2, 6))]
        steps = [(id, dice.randint(1, 9), dice.choice("AB")) for id in ids]
        dice.shuffle(ids)
        links = [(dice.choice(ids[:at]), ids[at]) for at in range(1, len(ids))]
        ends = 1 if form is as_b2mml else 2
        other = [[*(respelled(e, dice) for e in link[:ends]), *link[ends:]] for link in links]
        assert route(form(steps, other, name)) == route(form(steps, links, name))
        dice.choice(other)[dice.randrange(ends)] = dice.choice(["99", "1O", f"{ids[0]}x"])
        with pytest.raises(InvalidInputError):
            read(form(steps, other, name))
        outcomes[len(links) > 1] += 1
    assert len(outcomes) == 2


def test_a_respelled_dependency_is_written_back_as_the_route():
    data = as_b2mml([("10", 1, "A"), ("20", 2, "B")], [("020", "10")], "")
    assert route(handed_back(data)) == ["20", "10"]
