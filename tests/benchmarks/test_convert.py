"""Every file here is made up, in the form of a published set."""

from dataclasses import replace

import pytest

import ppplugin
from benchmarks.convert.__main__ import main
from ppplugin.model.graph import link_tree, predecessor_masks
from tests.support import benchmark, shared

MATRIX = "0 3 1 1000\n-1 0 2 4\n-1 -1 0 5\n-1 -1 -1 0\n"
SOP = f"NAME: tiny.sop\nTYPE: SOP\nDIMENSION: 4\nEDGE_WEIGHT_SECTION\n4\n{MATRIX}EOF\n"
PCGTSP = """NAME : tiny
DIMENSION : 4
GTSP_SETS : 3
EDGE_WEIGHT_SECTION
0 9 5 1
2 0 0 7
8 0 0 3
10 -1 -1 0
GTSP_SET_SECTION
1 1 -1
2 2 3 -1
3 4 -1
GTSP_SET_ORDERING
2 3 -1
START_GROUP_SECTION
1
EOF"""
FPP = """
raise SystemExit("this file must not be run")

def load_case(case_idx):
    if case_idx == 1:
        '''A made-up case.'''
        case_type = {'objective': 'cost'}
        muc = {'m1': 10, 'm2': 30}
        tuc = {'t1': 1, 't2': 2}
        mcc = 100
        tcc = 5
        scc = 20
        a = Operation(['m1'], ['t1'], ['+z'], [])
        b = Operation(['m2'], ['t1'], ['+z'], [])
        c = Operation(['m1', 'm2'], ['t2'], ['+z', '-z'], ['a', 'b'])
        d = Operation(['m1'], ['t1'], ['-z'], ['b'])
        operations = {'a': a, 'b': b, 'c': c, 'd': d}
        alternatives = [{'a', 'b'}, {'b', 'a'}]
        specifications['operations'] = operations
    elif case_idx == 2:
        case_type = {'objective': 'time'}
        mct = {'m1': {'m2': 7}, 'm2': {'m1': 9}}
        tct = 2
        sct = 3
        a = Operation(['m1', 'm2'], ['t1', 't2'], ['+z'], [], [4, 5])
        b = Operation(['m1', 'm2'], ['t1', 't2'], ['+z'], ['a'], [40, 30, 20, 1])
        operations = {'a': a, 'b': b}
        alternatives = []
"""
IPPS = "1 15 4\nout\n0 1\n1 2\n2 3\nin\ninfo\n0 start\n1 1 1 10\n2 1 15 20\n3 end\n"


@pytest.fixture
def convert(tmp_path):
    def converted(kind, text):
        source = tmp_path / "tiny.txt"
        source.write_text(text)
        main([kind, str(tmp_path / "parts"), str(source)])
        return [ppplugin.read(path) for path in sorted((tmp_path / "parts").iterdir())]

    return converted


@pytest.mark.parametrize(
    ("kind", "text", "optima"),
    [
        ("sop", SOP, {"sop-tiny": 3 + 2 + 5}),
        ("sop", SOP.replace("SECTION\n4", "SECTION").replace("\n", "\r\n"), {"sop-tiny": 10}),
        ("soplib", "4\n" + MATRIX.replace(" ", "\t"), {"soplib-tiny": 10}),
        ("soplib", SOP, {"soplib-tiny": 10}),
        ("pcgtsp", PCGTSP, {"pcgtsp-tiny": 5 + 3 + 10}),
        ("pcgtsp", PCGTSP.replace("2 3 -1\nSTART", "START"), {"pcgtsp-tiny": 18}),
        ("kim", IPPS, {"kim-01": 10 + 2 + 2 * (4 + 2) + 20}),
        ("fpp", FPP, {"fpp-01": 11 + 11 + 12 + 20 + 5, "fpp-02": 5 + 1}),
    ],
)
def test_a_converted_part_has_the_optimum_of_its_file(convert, kind, text, optima):
    assert {n.part.id: ppplugin.solve(n).result.value for n in convert(kind, text)} == optima


def test_implied_arcs_are_left_out(convert):
    assert convert("sop", SOP)[0].arcs == (("O1", "O2"), ("O2", "O3"), ("O3", "O4"))


def test_an_order_that_names_one_alternative_binds_only_that_one(convert):
    network = convert("fpp", FPP)[0]
    assert ("JOIN1", "c") in network.arcs
    assert network.order_rules == (("b", "d"),)


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("sop", SOP.replace("-1 -1 -1 0\n", ""), "13 numbers, not 4 rows of 4"),
        ("sop", MATRIX, "no DIMENSION"),
        ("sop", SOP.replace("0 3 1", "0 -1 1"), "each before the other"),
        ("soplib", "", "0 numbers"),
        ("pcgtsp", PCGTSP.replace("3 4 -1", "3 3 -1"), "each node once"),
        ("pcgtsp", PCGTSP.replace("0 9 5", "0 9.5 5"), "whole numbers"),
        ("kim", IPPS.replace("15", "16"), "M16 is none"),
        ("fpp", FPP.replace("mcc = 100", "mcc = int('100')"), "line 10 is not plain data"),
        ("fpp", FPP.replace("mcc = 100", "muc['m1'] = 3"), "line 10 is not plain data"),
        ("fpp", FPP.replace("['b'])", "['e'])"), "case 1 does not define 'e'"),
        ("fpp", "x = 1", "no branch"),
    ],
)
def test_a_faulty_file_is_refused(convert, tmp_path, kind, text, message):
    with pytest.raises(SystemExit, match=f"tiny.txt.*{message}"):
        convert(kind, text)
    assert not list(tmp_path.rglob("*.json"))


def links(link):
    """The operations of a link, and of each link at its OR nodes."""
    choices = frozenset(frozenset(map(links, each)) for each in link.choices.values())
    return link.operations, choices


def test_the_published_kim_file_gives_the_benchmark_parts(convert):
    """The reader keeps junctions that those parts do without, so the arcs differ."""
    networks = convert("kim", shared("interop/ipps/kim-18-parts.ipps").read_text())
    assert len(networks) == 18
    for network in networks:
        known = ppplugin.read(benchmark(network.part.id))
        assert predecessor_masks(network) == predecessor_masks(known)
        assert links(link_tree(network)) == links(link_tree(known))
        assert replace(network, arcs=known.arcs, junctions=known.junctions) == known
