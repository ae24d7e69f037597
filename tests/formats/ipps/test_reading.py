import json

import pytest

import ppplugin
from ppplugin.errors import InvalidInputError
from ppplugin.formats import Document, ReadSettings
from ppplugin.model.network import Option
from ppplugin.pipeline.reading import networks_from
from tests.support import SAMPLES, check_independently, reference, run, shared

SAMPLE = (SAMPLES / "two-brackets.ipps").read_text()


def read(text, encoding="utf-8", **settings):
    return networks_from(Document("in.ipps", text.encode(encoding)), ReadSettings(**settings))


def one_part(out, joins, times):
    """Node 0 starts, the next ones take these times on machine 1, and the last one ends."""
    info = ["start", *(f"1 1 {each}" for each in times), "end"]
    lines = [f"1 1 {len(info)}", "out", *out, "in", *joins, "info"]
    return "\n".join([*lines, *(f"{number} {each}" for number, each in enumerate(info))])


def grid_shop(path):
    """Fifteen machines on a 5 by 3 grid; a move takes 2 + 2 x the Manhattan distance."""
    spots = {f"M{number + 1}": divmod(number, 5) for number in range(15)}
    transfer = {
        a: {b: 2 + 2 * (abs(x - u) + abs(y - v)) for b, (u, v) in spots.items() if a != b}
        for a, (x, y) in spots.items()
    }
    shop = {"format": "ppplugin-shop", "version": 1, "changeover": {"time": {"transfer": transfer}}}
    path.write_text(json.dumps(shop))
    return path


def test_the_18_kim_parts_reach_the_reference_values(tmp_path):
    source, shop = shared("interop/ipps/kim-18-parts.ipps"), grid_shop(tmp_path / "grid.json")
    done = run("convert", source, tmp_path / "out", "--shop", shop, "--quiet")
    assert (done.returncode, done.stderr) == (0, "")
    for number in range(1, 19):
        result = json.loads((tmp_path / "out" / f"{number}.json").read_bytes())["result"]
        assert (result["value"], result["status"]) == (reference(f"kim-{number:02}"), "optimal")


@pytest.mark.parametrize(("name", "parts"), [("kim-problem01", 6), ("generated-1000", 1)])
def test_other_peoples_files_give_routes_that_the_checker_accepts(tmp_path, name, parts):
    networks = ppplugin.read_all(shared(f"interop/ipps/{name}.ipps"))
    assert len(networks) == parts
    routing = ppplugin.solve(networks[-1])
    ppplugin.write(networks[-1], tmp_path / "network.json")
    ppplugin.write(routing, tmp_path / "routing.json")
    assert (
        check_independently(tmp_path / "network.json", tmp_path / "routing.json")
        == routing.result.value
    )


def test_the_sample():
    first, second = read(SAMPLE)
    assert (first.part.id, second.part.id) == ("1", "2")
    assert first.operations[0].options == (Option("M1", time=12), Option("M2", time=14))
    spelled = {" ".join(arc) for arc in first.arcs}
    assert spelled == {
        "O1 OR1",
        "OR1 O2",
        "O2 O3",
        "O3 JOIN1",
        "OR1 O4",
        "O4 JOIN1",
        "JOIN1 O6",
        "O1 O5",
        "O5 O6",
    }
    assert second.junctions == ("N9",)
    assert [ppplugin.solve(each).result.value for each in (first, second)] == [31, 25]


@pytest.mark.parametrize(
    ("out", "joins", "times", "best"),
    [
        (["0 (1,2)", "1 (3,4)", "2 5", "3 5", "4 5"], ["5 (2,3,4)"], [1, 9, 4, 2], ["O1", "O4"]),
        (["0 1", "1 (2,3)", "2 3", "3 4"], ["3 (1,2)"], [1, 1, 1], ["O1", "O3"]),
        (["0 (1,2) (3,4)", "1 5", "2 5", "3 5", "4 5"], [], [1, 2, 4, 3], ["O1", "O4"]),
    ],
    ids=["nested with one end", "a link that does nothing", "two at one node"],
)
def test_shapes_of_or_nodes(out, joins, times, best):
    (network,) = read(one_part(out, joins, times))
    assert sorted(step.operation for step in ppplugin.solve(network).steps) == best


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (SAMPLE.replace("\n", " \r\n\r\n"), "utf-8-sig"),
        (SAMPLE.replace("\n", "\r"), "utf-16"),
        (SAMPLE.upper().replace(" ", "\t").replace(",", " , ").rstrip(), "utf-8"),
        (SAMPLE.replace(" ", "\u00a0").replace("1 12", "1 12.0"), "utf-8"),
    ],
)
def test_files_as_people_save_them(text, encoding):
    assert read(text, encoding) == read(SAMPLE)


def test_times_take_the_unit_that_the_user_names():
    assert read(SAMPLE, time_unit="s")[0].time_unit == "s"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2 4 17", "3 4 17", "line 1: the count of parts is 3"),
        ("16 end\n", "", "line 1: the count of nodes is 17"),
        ("\n2 3\n", "\n", "no arc leads out of node 2"),
        ("\n2 3\n", "\n2 33\n", "line 5: node 33 has no line"),
        ("\n2 3\n", "\n2 3 10\n", "line 5: the arc 2 -> 10 leads into another part"),
        ("\n6 7\n", "\n6 7 1\n", "cycle"),
        ("\n5 6\n", "\n5 6 3\n", "line 8: the arc O5 -> O3 enters"),
        ("\n3 6\n", "\n3 6 7\n", "line 4: the links after node 1 meet at 6 and 7"),
        ("(2,4)", "(2,4", "line 4: '(2,4 5' is no list of nodes"),
        ("(2,4)", "2 4", "line 19: by the arcs under `out`, no link"),
        ("3 1 3 5", "3 2 3 5", "line 25: the count 2 calls for 4 numbers"),
        ("3 1 3 5", "3 1 9 5", "line 25: '9' is none of the 4 machines"),
        ("3 1 3 5", "3 1 3 5,5", "line 25: '5,5' is no time"),
        ("3 1 3 5", "3 1 3 1e99", "line 25: 1e+99 is out of range"),
        ("3 1 3 5", "2 1 3 5", "line 25: node 2 is described in line 24 too"),
    ],
)
def test_faults_name_their_line(old, new, words):
    with pytest.raises(InvalidInputError) as caught:
        read(SAMPLE.replace(old, new))
    assert words in str(caught.value)
