"""B2MML as the routing of `check` and `--baseline`."""

import pytest

from ppplugin.errors import InvalidInputError
from ppplugin.formats import Document, ReadSettings, b2mml
from ppplugin.pipeline.reading import routing_from
from tests.formats.b2mml.documents import after, document, on, read, route, segment, solve
from tests.support import SAMPLES

PUMP = (SAMPLES / "pump-housing.b2mml.xml").read_bytes()
SHAFTS = (SAMPLES / "shafts.b2mml.xml").read_bytes()
NETWORK = read(
    document(segment("10", 1, on("A", ToolID="T")), segment("20", 2, on("A"), on("B"), after("10")))
)


def checked(data, network=NETWORK, own_lot=False):
    return routing_from(Document("route.xml", data), network, ReadSettings(), own_lot)


def test_our_own_output_keeps_its_steps_and_its_lot():
    routing = solve(PUMP, lot_size=7)
    again = checked(b2mml.write(routing), read(PUMP), own_lot=True)
    assert (route(again), again.lot_size) == (route(routing), 7)
    assert again.result.value == routing.result.value


def test_a_plain_routing_runs_by_its_numbers_and_needs_neither_times_nor_the_only_tool():
    routing = checked(document(segment("20", None, on("B")), segment("10", None, on("A"))))
    assert route(routing) == [("10", "A", "T", None), ("20", "B", None, None)]


def test_the_part_is_picked_from_several():
    assert checked(SHAFTS, read(SHAFTS, part="SH-20/A")).result.value == 6


def test_a_routing_of_another_part_is_noticed():
    data = b2mml.write(solve(document(*(segment(n, 1, on("A")) for n in ("10", "20")))))
    assert "'Q'" in " ".join(checked(data.replace(b"<ID>P<", b"<ID>Q<")).notes)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (document(segment("10", 1, on("A"), after("20")), segment("20", 1, on("A"))), "'10'"),
        (document(segment("10", 1, on("A")), segment("20", 1, on("A"), on("B"))), "no routing"),
        (
            document(
                *(segment(n, 1, on("A"), RoutingSequence=s) for n, s in (("10", 2), ("20", 1)))
            ),
            "the order is unclear",
        ),
        (
            document(
                segment("10", 1, on("A"), after("20"), RoutingSequence=1),
                segment("20", 1, on("A"), RoutingSequence=2),
            ),
            "the order is unclear",
        ),
        (SHAFTS, "not exactly one is 'P'"),
        (document(), "without segments"),
    ],
    ids=["illegal", "network", "renumbered", "moved", "several", "empty"],
)
def test_what_is_no_legal_route_is_refused(data, words):
    with pytest.raises(InvalidInputError, match=words):
        checked(data)
