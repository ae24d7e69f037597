"""solve, check and inspect, and the comparison with a baseline, as a user runs them."""

import json
import re
from dataclasses import replace

import pytest
from lxml import etree, html
from rich.cells import cell_len

import ppplugin
from ppplugin import Changeover, Network, Operation, Option, OrNode, Part, Rates
from ppplugin.cli.report import saving_lines, say
from ppplugin.model import matrices
from ppplugin.model.statistics import statistics_of
from ppplugin.sheet.terminal import matrix_table, steps_table
from tests.sheet import brute, parts
from tests.support import SAMPLES, run

BRACKET = SAMPLES / "bracket.json"
KINDS = ["json", "xml", "csv", "xlsx"]


@pytest.fixture
def cap(tmp_path):
    """A part whose best route is face, drill, chamfer: 2 + 1 + 1 and one tool change of 0.5."""
    ways = {"face": ("T1", 2), "drill": ("T2", 1), "helix": ("T3", 4), "chamfer": ("T2", 1)}
    network = Network(
        Part("CAP"),
        [
            Operation(name, [Option("VMC", [tool], time=time)])
            for name, (tool, time) in ways.items()
        ],
        [("face", "OR"), ("OR", "drill"), ("OR", "helix"), ("drill", "J"), ("helix", "J")],
        [OrNode("OR", "J")],
        order_rules=[("drill", "chamfer")],
        changeover=Changeover(time=Rates(tool=0.5)),
    )
    ppplugin.write(network, tmp_path / "cap.json")
    return tmp_path / "cap.json"


def routing_file(folder, *steps):
    rows = [dict(zip(("operation", "machine", "tool"), s.split(), strict=True)) for s in steps]
    tree = {"format": "ppplugin-routing", "version": 1, "part": {"id": "CAP"}, "steps": rows}
    (folder / "today.json").write_text(json.dumps(tree))
    return folder / "today.json"


def lines(done):
    return [" ".join(line.split()) for line in done.stdout.decode().splitlines()]


def test_solve_prints_the_sheet(cap):
    done = run("solve", cap)
    assert (done.returncode, done.stderr) == (0, "")
    assert lines(done)[3:6] == [
        "10 VMC face T1 0.0 2 2.0",
        "20 drill T2 0.5 1 3.5",
        "30 chamfer T2 0.0 1 4.5",
    ]
    assert {"VMC T1, T2", "tool change 0.5 11%", "CAP: time 4.5 min in 3 steps"} <= set(lines(done))


def test_a_narrow_terminal_folds_names_and_keeps_figures():
    routing = ppplugin.solve(parts.sample())
    text = steps_table(routing, 80)
    assert max(map(cell_len, text.splitlines())) <= 80
    assert sorted(re.sub(r"[\s-]", "", text)) == sorted(re.sub(r"[\s-]", "", steps_table(routing)))


@pytest.mark.parametrize("command", [["solve"], ["explain"], ["inspect", "--matrices"]])
def test_names_are_text_in_the_terminal(command, tmp_path):
    network = parts.awkward_network()
    ppplugin.write(replace(network, part=Part("P\u202e")), tmp_path / "part.json")
    done = run(command[0], tmp_path / "part.json", *command[1:])
    text = done.stdout.decode()
    assert r"P\u202e" in text and "\u202e" not in text + done.stderr
    assert all(name in text for name in (parts.FORMULA, parts.QUOTES, parts.CHINESE))


def test_a_message_spells_out_control_codes(capsys):
    say("a\x1b[2J\x9b\rb\nc")
    assert capsys.readouterr().err == "a\\x1b[2J\\x9b b\nc\n"


@pytest.mark.parametrize("kind", KINDS)
def test_names_survive_every_routing_format(kind, tmp_path):
    routing = parts.awkward()
    ppplugin.write(routing, tmp_path / f"out.{kind}")
    assert ppplugin.check(routing.network, tmp_path / f"out.{kind}").steps == routing.steps


def test_one_solve_gives_every_output_and_each_checks(tmp_path):
    also = [word for kind in KINDS for word in ("--also", tmp_path / f"out.{kind}")]
    assert run("convert", BRACKET, tmp_path / "out.html", *also).returncode == 0
    value = json.loads((tmp_path / "out.json").read_bytes())["result"]["value"]
    page = html.fromstring((tmp_path / "out.html").read_bytes())
    assert page.find_class("value")[0].text == f"{value:g} min"
    for kind in KINDS:
        done = run("check", BRACKET, tmp_path / f"out.{kind}")
        assert done.returncode == 0 and f"time {value:g} min" in lines(done)[0]


def test_check_values_a_legal_routing_and_claims_no_optimum(cap, tmp_path):
    today = routing_file(tmp_path, "chamfer VMC T2", "face VMC T1", "helix VMC T3")
    assert lines(run("check", cap, today)) == [
        "CAP: time 8 min in 3 steps",
        "status: legal",
        "by kind: run 7, transfer 0, tool change 1, setup 0",
        "changeovers: 0 machine changes, 0 setup changes, 2 tool changes, together 1 min",
    ]


def test_check_warns_when_changeovers_count_as_nothing(cap, tmp_path):
    ppplugin.write(replace(ppplugin.read(cap), changeover=Changeover()), tmp_path / "bare.json")
    today = routing_file(tmp_path, "face VMC T1", "drill VMC T2", "chamfer VMC T2")
    assert "they count as 0" in run("check", tmp_path / "bare.json", today).stderr


def test_check_names_each_broken_rule(cap, tmp_path):
    steps = ["drill LATHE T2", "face VMC T9", "helix VMC T3", "helix VMC T3", "chamfr VMC T2"]
    done = run("check", cap, routing_file(tmp_path, *steps))
    assert (done.returncode, done.stdout) == (3, b"")
    for said in (
        "'drill' cannot run on machine 'LATHE'",
        "takes the tool 'T1', not 'T9'",
        "'helix' appears twice",
        "did you mean 'chamfer'",
        "'chamfer' is missing",
        "'drill' and 'helix' are alternatives",
        "'face' must come before 'drill'",
    ):
        assert said in done.stderr


def test_the_saving_by_kind_is_on_the_sheet_and_in_the_summary(cap, tmp_path):
    today = routing_file(tmp_path, "chamfer VMC T2", "face VMC T1", "helix VMC T3")
    done = run("convert", cap, tmp_path / "out.html", "--baseline", today)
    saving = [
        "saving: 3.5 min (43.8%) less than the baseline's 8 min",
        "saved by kind: run 3, transfer 0, tool change 0.5, setup 0",
        "changeovers saved: 1 tool change (2 to 1)",
    ]
    assert [line.strip() for line in done.stderr.splitlines()[-3:]] == saving
    assert lines(run("solve", cap, "--baseline", today))[-3:] == saving
    totals = html.fromstring((tmp_path / "out.html").read_bytes()).find_class("totals")[0]
    rows = [" ".join(row.text_content().split()) for row in totals.iter("tr")]
    assert {"Run 4.0 7 3.0", "Total 4.5 8 3.5", "Tool changes 1 2 1"} <= set(rows)


def test_a_route_that_loses_to_its_baseline_says_so(cap):
    best, worse = (ppplugin.solve(ppplugin.read(cap), require=[op]) for op in ("drill", "helix"))
    assert "3.5 min (77.8%) more than" in saving_lines(replace(worse, baseline=best))[0]
    assert "the same as" in saving_lines(replace(best, baseline=best))[0]


def test_an_illegal_baseline_stops_the_conversion(cap, tmp_path):
    today = routing_file(tmp_path, "face VMC T1")
    done = run("convert", cap, tmp_path / "out.html", "--baseline", today)
    assert done.returncode == 3 and "today.json" in done.stderr
    assert not (tmp_path / "out.html").exists()


def test_inspect_summarises_draws_and_gives_the_matrices(cap, tmp_path):
    said = lines(run("inspect", cap, "--matrices", "--svg", tmp_path / "cap.svg"))
    assert {"operations: 4, of which 2 are outside any link", "choices of links: 2"} <= set(said)

    def matrix(name):
        start = next(at for at, line in enumerate(said) if line.startswith(f"{name}: 1 where"))
        return said[start + 1 : start + 6]

    head = "face drill helix chamfer"
    assert matrix("w") == ["OR=drill OR=helix", "face 0 0", "drill 1 0", "helix 0 1", "chamfer 0 0"]
    rest = ["drill 0 0 0 1", "helix 0 0 0 0", "chamfer 0 0 0 0"]
    assert matrix("S") == [head, "face 0 1 1 0", *rest]
    assert matrix("Q") == [head, "face 0 1 0 1", *rest]
    assert matrix("V") == [head, "face 0 1 0 0", *rest]
    picture = (tmp_path / "cap.svg").read_bytes()
    assert {"OR", *head.split()} <= {e.text for e in etree.fromstring(picture).iter("{*}text")}
    assert run("inspect", cap, "--svg", "-").stdout == picture


def test_nested_links_are_counted_and_control_what_is_inside():
    network, _ = brute.random_part(0)
    counts = statistics_of(network)
    assert (counts.always, counts.links, counts.depth, counts.selections) == (2, 5, 2, 4)
    control = matrices.link_control(network)
    assert control.columns == ["OUTER=a1", "OUTER=b", "INNER=c", "INNER=d", "INNER=END"]
    assert dict(zip(control.rows, control.digits(), strict=True))["d"] == "01010"


def test_a_wide_matrix_lists_its_columns():
    head, *rows = matrix_table(matrices.precedence(parts.generated(12, span=1))).splitlines()
    assert head.startswith("columns: feature-0-finish, feature-1-finish")
    assert rows[9] == "feature-9-finish  0 0 0 0 0 0 0 0 0 0 1 1"


def test_the_picture_never_replaces_the_input(cap):
    before = cap.read_bytes()
    assert run("inspect", cap, "--svg", cap).returncode == 2
    assert cap.read_bytes() == before
