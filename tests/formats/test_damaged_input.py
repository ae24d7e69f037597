"""Seeded fuzzing, and input past the limits: only our own errors may come out."""

import copy
import os
import random

import pytest
from lxml import etree

from ppplugin import limits
from ppplugin.engines.solving import solve_network
from ppplugin.errors import InvalidInputError
from ppplugin.formats import b2mml
from ppplugin.settings import SolveSettings
from tests.formats.b2mml.documents import after, document, on, read, read_all, segment, tag
from tests.formats.ipps.test_reading import one_part
from tests.support import SAMPLES

ROUNDS = int(os.environ.get("PPPLUGIN_FUZZ_ROUNDS", "120"))
WORDS = [
    "",
    " ",
    "0",
    "-1",
    "1e400",
    "nan",
    "9" * 5000,
    "²",
    "٣",
    "(",
    "(1,1)",
    "(3,6)",
    "PT",
    "PT0S",
    "P1Y",
    "start",
    "end",
    "in",
    "cost",
    "manual",
    "Tool",
    "bore start",
    "seat join",
]


def mutate_bytes(data, rng):
    at = rng.randrange(len(data))
    return data[:at] + rng.randbytes(rng.randint(0, 2)) + data[at + rng.choice([0, 1, 9, 10**6]) :]


def mutate_words(data, rng):
    lines = [line.split(" ") for line in data.decode().split("\n")]
    for _ in range(rng.randint(1, 2)):
        line = rng.choice(lines)
        at = rng.randint(0, len(line))
        line[at : at + rng.randint(0, 1)] = [rng.choice(rng.choice([WORDS, *lines]))]
    return "\n".join(map(" ".join, lines)).encode()


def mutate_tree(data, rng):
    root = etree.fromstring(data)
    for _ in range(rng.randint(1, 3)):
        elements = list(root.iterdescendants("*")) or [etree.SubElement(root, "a")]
        one, other = rng.choice(elements), rng.choice(elements)
        like = rng.choice([each for each in elements if each.tag == one.tag])
        match rng.randrange(6):
            case 0:
                one.getparent().remove(one)
            case 1:
                rng.choice([other, like, like.getparent()]).append(copy.deepcopy(one))
            case 2:
                one.tag = other.tag
            case 3:
                one.text = rng.choice(WORDS)
            case _:
                one.text = like.text
    return etree.tostring(root)


@pytest.mark.parametrize(
    ("name", "mutate"),
    [
        ("pump-housing.b2mml.xml", mutate_tree),
        ("pump-housing.b2mml.xml", mutate_bytes),
        ("shafts.b2mml.xml", mutate_tree),
        ("two-brackets.ipps", mutate_words),
        ("two-brackets.ipps", mutate_bytes),
    ],
)
def test_damaged_files_are_refused_or_go_all_the_way(name, mutate):
    sample, refused = (SAMPLES / name).read_bytes(), 0
    for seed in range(ROUNDS):
        data = mutate(sample, random.Random(seed))
        try:
            networks = read_all(data, format="ipps" if name.endswith("ipps") else "b2mml")
        except InvalidInputError:
            refused += 1
        else:
            assert all(b2mml.write(solve_network(each, SolveSettings())) for each in networks)
    assert 0 < refused < ROUNDS


def nested(depth, opening):
    inner = document(segment("core", 1, on("M")))
    start = inner.index(b"<OperationsSegment>")
    end = inner.index(b"</OperationsDefinition>")
    opened = "".join(opening(level) for level in range(depth)).encode()
    return inner[:start] + opened + inner[start:end] + b"</OperationsSegment>" * depth + inner[end:]


def group(level):
    return f"<OperationsSegment><ID>g{level}</ID>"


def choice(level):
    other = segment(f"other{level}", 9, on("M"), Choice=f"c{level}", Branch="b")
    return other + segment(f"g{level}", Choice=f"c{level}", Branch="a").removesuffix(
        "</OperationsSegment>\n"
    )


@pytest.mark.parametrize(("depth", "opening"), [(99, group), (limits.OR_DEPTH, choice)])
def test_nesting_up_to_the_limit_works(depth, opening):
    routing = solve_network(read(nested(depth, opening)), SolveSettings())
    assert routing.result.value == 1
    assert b2mml.write(routing).count(b"<OperationsSegment>") == depth + 1


@pytest.mark.parametrize(
    ("depth", "opening"), [(100, group), (100_000, group), (limits.OR_DEPTH + 1, choice)]
)
def test_deeper_segments_are_refused(depth, opening):
    with pytest.raises(InvalidInputError, match="past the limit"):
        read(nested(depth, opening))


def test_deeply_nested_or_nodes_are_refused():
    depth = 2000
    out = [f"{n} ({n + 1},{n + 1 + depth})" for n in range(depth)]
    out += [f"{n} {2 * depth + 1}" for n in range(depth, 2 * depth + 1)]
    with pytest.raises(InvalidInputError, match="nest past the limit"):
        read(one_part(out, [], [1] * 2 * depth).encode())


def test_dependencies_that_multiply_are_refused():
    process = tag("ProcessSegmentID", "p")
    every = after("p", by="ProcessSegmentID")
    with pytest.raises(InvalidInputError, match="dependencies are past the limit"):
        read(document(*(segment(n, 1, process, on("M"), every) for n in range(500))))


def test_options_that_multiply_are_refused():
    machines = (tag("EquipmentID", number) for number in range(5000))
    with pytest.raises(InvalidInputError, match="tool and setup are past the limit"):
        read(document(segment("a", 1, on("", *machines, ToolID=list(range(5000))))))
