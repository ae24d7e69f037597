"""What the sheet says, and that users' text stays text."""

import os
import re
from dataclasses import replace
from itertools import combinations

import pytest
from lxml import etree, html

import ppplugin
from ppplugin import Network, Operation, Option, Part
from ppplugin.model.graph import node_ids
from ppplugin.sheet import layout, timeline
from ppplugin.sheet.diagram import diagram
from ppplugin.sheet.lettering import text_width, wrap
from ppplugin.sheet.page import network_svg, routing_page
from tests.sheet import parts
from tests.support import SAMPLES, run


def parsed(routing):
    return html.fromstring(routing_page(routing))


def words(element):
    return " ".join(element.text_content().split())


def table(page, name):
    return [[words(cell) for cell in row] for row in page.find_class(name)[0].iter("tr")]


@pytest.fixture(scope="module")
def small():
    """Two visits, the first with two setups."""
    options = {
        "face": Option("VMC", ["T1"], ["+Z"], 2),
        "drill": Option("VMC", ["T2"], ["+Z"], 1.5),
        "back": Option("VMC", ["T1"], ["-Z"], 4),
        "wash": Option("BENCH", time=1),
    }
    operations = [Operation(name, [option]) for name, option in options.items()]
    arcs = [("face", "drill"), ("drill", "back"), ("back", "wash")]
    return Network(Part("P-7", "Cap", "B"), operations, arcs, changeover=parts.RATES)


def test_steps_totals_and_tools(small):
    page = parsed(ppplugin.solve(small))
    assert words(page.find(".//header")) == "Routing sheet Cap PartP-7 RevisionB"
    assert table(page, "steps")[1:] == [
        ["Visit 1 VMC run 7.5 · tool change 0.5 · setup 3"],
        ["10", "face", "VMC", "+Z", "T1", "0.00", "2.0", "2.00", "", ""],
        ["20", "drill", "VMC", "+Z", "T2", "0.25", "1.5", "3.75", "", ""],
        ["30", "back", "VMC", "-Z", "T1", "3.25", "4.0", "11.00", "", ""],
        ["Visit 2 BENCH run 1 · transfer 6 · tool change 0.25 · setup 3"],
        ["40", "wash", "BENCH", "–", "–", "9.25", "1.0", "21.25", "", ""],
    ]
    assert len(page.find_class("steps")[0].findall("tbody")) == 3
    assert [row[:3] for row in table(page, "totals")] == [
        ["Totals", "Cost", "Time, min"],
        ["Run", "0", "8.50"],
        ["Transfer", "9", "6.00"],
        ["Tool change", "3", "0.75"],
        ["Setup", "8", "6.00"],
        ["Total", "20", "21.25"],
    ]
    assert table(page, "tools") == [
        ["VMC", "Steps", "Ready"],
        ["T1", "10, 30", ""],
        ["T2", "20", ""],
    ]


@pytest.mark.parametrize(
    ("status", "bound", "said"),
    [
        ("optimal", 21.25, "proven optimal"),
        ("feasible", 20.62, "at most 3.1% above the optimum"),
        ("feasible", 21.2499, "at most 0.1% above the optimum"),
        ("feasible", 0, "legal, but not proven optimal"),
    ],
)
def test_status_in_plain_words(small, status, bound, said):
    routing = ppplugin.solve(small)
    routing = replace(routing, result=replace(routing.result, status=status, bound=bound))
    assert words(parsed(routing).find_class("status")[0]) == said


def test_cost_without_times_is_drawn_along_the_cost(small):
    operations = [
        replace(each, options=[replace(each.options[0], time=None, cost=5)])
        for each in small.operations
    ]
    page = parsed(ppplugin.solve(replace(small, operations=operations, objective="cost")))
    assert table(page, "steps")[-1][5:8] == ["14", "5", "40"]
    assert "Axis: running cost" in words(page.body)
    assert not re.search(r"\bmin\b", words(page.body))


def test_names_stay_text_and_nothing_is_fetched():
    page = parsed(parts.awkward())
    assert not page.xpath("//script | //b | //link | //img | //*[@src or @href]")
    (style,) = page.iter("style")
    assert "alert(" not in style.text and "@import" not in style.text
    assert set(re.findall(r"url\((.)", style.text)) == {"#"}
    steps = words(page.find_class("steps")[0])
    for name in (parts.MARKUP, parts.FORMULA, parts.QUOTES, parts.CHINESE, parts.LONG):
        assert name in steps


def test_the_picture_alone_is_well_formed_whatever_the_names():
    network = replace(parts.awkward_network(), part=Part("bell\x07 \ufffe \ud800"))
    tree = etree.fromstring(network_svg(network).encode())
    assert not tree.findall(".//{*}script")
    assert parts.FORMULA in [each.text for each in tree.findall(".//{*}text")]
    assert tree.find("{*}title").text == r"Process network of bell\x07 \ufffe \ud800"


def test_the_route_is_marked_and_other_links_are_faded():
    routing = ppplugin.solve(parts.sample())
    drawn = diagram(routing.network, routing)
    states = {drawn.ids[box]: box.state for box in drawn.boxes if box.kind == "operation"}
    assert {name for name in states if states[name] == "taken"} == {
        step.operation for step in routing.steps
    }
    assert set(states.values()) == {"taken", "unused"}
    opened = {
        (drawn.ids[a.tail], drawn.ids[a.head]): a.state for a in drawn.arrows if a.tail.kind == "or"
    }
    assert {pair for pair in opened if opened[pair] == "taken"} == {
        (each.or_node, each.link) for each in routing.links
    }


def test_a_route_of_no_steps_shows_its_empty_link():
    routing = parts.nothing()
    drawn = diagram(routing.network, routing)
    taken = [(drawn.ids[a.tail], drawn.ids[a.head]) for a in drawn.arrows if a.state == "taken"]
    assert taken == [("OR", "END")]
    assert "0 steps" in words(parsed(routing).body)


def test_only_rules_that_always_bind_can_imply_another():
    network = parts.nothing().network
    more = [Operation(name, [Option("M", time=1)]) for name in "abc"]
    rules = [("a", "paint"), ("paint", "b"), ("a", "b"), ("b", "c"), ("a", "c")]
    drawn = diagram(
        replace(network, operations=[*network.operations, *more], order_rules=rules), None
    )
    assert {(drawn.ids[a.tail], drawn.ids[a.head]) for a in drawn.arrows if a.rule} == set(
        rules[:4]
    )


def test_many_order_rules_are_listed_in_full():
    routing = parts.published("fpp-24")
    drawn = diagram(routing.network, routing)
    listed = [words(each).split(" after ") for each in parsed(routing).find_class("rules")[0]]
    shown = {(first, second) for second, firsts in listed for first in firsts.split(", ")}
    shown |= {(drawn.ids[a.tail], drawn.ids[a.head]) for a in drawn.arrows if a.rule}
    assert shown == set(routing.network.order_rules)


@pytest.mark.parametrize(
    "make",
    [parts.hundred, parts.chain, parts.star, lambda: parts.any_route(parts.generated(1000))],
    ids=["hundred", "chain", "star", "thousand"],
)
def test_large_networks_are_drawn_whole_in_pieces_that_fit_a_page(make):
    routing = make()
    drawn = diagram(routing.network, routing)
    boxes, pairs = [], set()
    for row in layout.rows(drawn):
        assert row.width <= layout.PAGE_WIDTH + 1e-6 and row.height <= layout.PAGE_HEIGHT + 1e-6
        placed = []
        for piece, left, top in row.pieces:
            scale = piece.scale
            assert scale >= layout.SMALLEST_SCALE
            for box, x, y in piece.boxes:
                placed.append(
                    (left + x * scale, top + y * scale, box.width * scale, box.height * scale)
                )
                boxes += [drawn.ids[box]] if box.kind != "reference" else []
            for (tail, head, *_), _ in piece.arrows:
                tails = [drawn.ids[tail]] if tail in drawn.ids else tail.title[6:].split(", ")
                pairs |= {(each, drawn.ids[head]) for each in tails}
        for (x, y, w, h), (u, v, p, q) in combinations(placed, 2):
            assert x + w <= u or u + p <= x or y + h <= v or v + q <= y
    assert sorted(boxes) == sorted(node_ids(routing.network))
    assert pairs == {(drawn.ids[a.tail], drawn.ids[a.head]) for a in drawn.arrows}


def test_the_timeline_labels_every_step_at_one_scale():
    routing = parts.any_route(parts.generated(1100))
    strips = timeline.strips(routing, "time")
    labels = sorted(int(label.text) for strip in strips for label in strip.labels)
    assert labels == [step.sequence for step in routing.steps]
    bars = [bar for strip in strips for bar in strip.bars if bar.kind == "run"]
    scales = [
        bar.width / step.time.processing for bar, step in zip(bars, routing.steps, strict=True)
    ]
    assert max(scales) == pytest.approx(min(scales))
    for strip in strips:
        places = [(e.callout, text_width(e.text, 10, True)) for e in strip.labels if e.callout]
        assert all(wide / 2 <= x <= layout.PAGE_WIDTH - wide / 2 for x, wide in places)
        assert all(b - a >= wide for (a, wide), (b, _) in combinations(places, 2))


@pytest.mark.parametrize("time", [0, 1e-12, 1e12])
def test_extreme_times(time):
    operations = [Operation(f"o{at}", [Option("M", time=time)]) for at in range(40)]
    page = routing_page(parts.any_route(Network(Part("P"), operations)))
    assert page.count("<title>400 o39: run") == 1 and not re.search(r"\b(nan|inf)\b", page)


@pytest.mark.parametrize("text", [parts.LONG, parts.CHINESE, parts.UNBROKEN, parts.QUOTES])
def test_wrapped_text_fits_and_loses_nothing(text):
    lines = wrap(text, 100, 12, 99)
    assert all(text_width(line, 12) <= 100 for line in lines)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert wrap(text, 100, 12, 2)[1].endswith("…")


def test_the_same_input_gives_the_same_bytes():
    def sheet(seed):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        return run("convert", SAMPLES / "bracket.json", "-", "--to", "html", env=environment).stdout

    assert sheet("1") == sheet("2") == routing_page(ppplugin.solve(parts.sample())).encode()


def test_preparing_for_the_lot_is_shown_apart_from_changing_the_setup():
    operations = [
        Operation("face", [Option("VMC", setups=["top"], time=2, setup_time=30)]),
        Operation("back", [Option("VMC", setups=["bottom"], time=4, setup_time=10)]),
    ]
    changeover = ppplugin.Changeover(time=ppplugin.Rates(setup=3))
    network = Network(Part("P"), operations, [("face", "back")], changeover=changeover, lot_size=20)
    page = parsed(ppplugin.solve(network))
    assert [row[:3] for row in table(page, "totals")[4:]] == [
        ["Setup", "60", "3"],
        ["Preparation", "40", "2"],
        ["Total", "220", "11"],
    ]
    assert table(page, "steps")[1] == ["Visit 1 VMC run 6 · setup 3 · preparation 2"]
    bars = [words(each) for each in page.find_class("preparation") if words(each)]
    assert bars == ["10 face: preparation 1.5", "20 back: preparation 0.5"]
    assert "set-up" not in words(page.body).casefold()
