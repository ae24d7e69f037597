from dataclasses import replace

from lxml import etree

import ppplugin
from ppplugin.model.network import Network, Operation, Option, Part
from tests.formats.b2mml.documents import (
    assert_valid,
    document,
    notes,
    on,
    read,
    segment,
    solve,
    texts,
    written,
)


def step(name, **parameters):
    return segment(name, 1, on("M"), **parameters)


def test_labels_on_segments_and_groups_may_overlap():
    group = segment("g", None, step("a"), step("b", SameSetup="bore"), SameSetup="datum")
    routing = solve(document(group, step("c", same_setup=["bore"]), step("d")))
    assert routing.network.same_setup == (("a", "b"), ("b", "c"))
    root = written(routing)
    assert read(etree.tostring(root)).same_setup == routing.network.same_setup
    assert texts(root, "ValueString").count("datum") == 2
    assert_valid(root)


def test_a_label_that_stands_once_is_worth_a_warning():
    network = read(document(step("a", SameSetup="bore"), step("b", SameSetup="Bore")))
    assert not network.same_setup
    assert "SameSetup label 'Bore'" in notes(network)


def test_a_group_that_loses_its_partner_is_not_written():
    slow = segment("b", 9, on("M"), Choice="c", Branch="x", SameSetup="bore")
    data = document(step("a", SameSetup="bore"), slow, step("c", Choice="c", Branch="y"))
    assert "SameSetup" not in texts(written(solve(data)), "ID")


def test_groups_from_another_format_or_a_script_are_written():
    operations = [Operation(name, [Option("M", time=1)]) for name in "abc"]
    own = read(document(*map(step, "abc")))
    for network in (Network(Part("P"), operations), own):
        root = written(ppplugin.solve(replace(network, same_setup=[["a", "c"]])))
        assert list(map(set, read(etree.tostring(root)).same_setup)) == [{"a", "c"}]
        assert_valid(root)
