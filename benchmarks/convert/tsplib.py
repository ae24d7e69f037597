"""The sets that come as a matrix: TSPLIB's SOP, SOPLIB, and PCGTSP in the form of PCGLNS.

Each node becomes a machine, and the matrix the transfers. -1 in row i and column j says that j
comes before i.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ppplugin import Changeover, Network, Operation, Option, Part, Rates

BEFORE = -1


def read_sop(path: Path) -> Iterator[Network]:
    """A header, then the number of nodes once more, which some copies leave out, and the matrix."""
    sections = _sections(path)
    size, weights = _single(sections, "DIMENSION"), _numbers(sections, "EDGE_WEIGHT_SECTION")
    if len(weights) == size * size + 1 and weights[0] == size:
        del weights[0]
    nodes = {f"O{node}": f"M{node}" for node in range(1, size + 1)}
    yield _sequential_ordering(f"sop-{path.stem}", nodes, _matrix(weights, size))


def read_soplib(path: Path) -> Iterator[Network]:
    """The number of nodes and the matrix. Some copies have TSPLIB's header too."""
    words = path.read_text(encoding="latin-1").split("EDGE_WEIGHT_SECTION")[-1].split()
    size, *weights = [int(word) for word in words if word != "EOF"] or [0]
    matrix = _matrix(weights, size)
    nodes = {f"n{node}": f"m{node}" for node in range(size)}
    yield _sequential_ordering(f"soplib-{path.stem}", nodes, matrix)


def read_pcgtsp(path: Path) -> Iterator[Network]:
    """Each group is an operation, and its nodes are the machines that can do it.

    The published problem is a round trip, so a last operation `end` returns to the start.
    """
    sections = _sections(path)
    matrix = _matrix(_numbers(sections, "EDGE_WEIGHT_SECTION"), _single(sections, "DIMENSION"))
    groups = {f"c{number}": nodes for number, *nodes in _lists(sections, "GTSP_SET_SECTION")}
    group_of = {node: group for group, nodes in groups.items() for node in nodes}
    if sorted(n for nodes in groups.values() for n in nodes) != list(range(1, len(matrix) + 1)):
        raise ValueError("GTSP_SET_SECTION must name each node once")
    start = f"c{_single(sections, 'START_GROUP_SECTION')}"
    if len(groups.get(start, ())) != 1:
        raise ValueError("START_GROUP_SECTION must name a group of one node")

    arcs = [(start, group) for group in groups if group != start]
    arcs += [(group, "end") for group in groups]
    if "GTSP_SET_ORDERING" in sections:
        for first, *later in _lists(sections, "GTSP_SET_ORDERING"):
            arcs += [(f"c{first}", f"c{each}") for each in later]
    transfer: dict[str, dict[str, float]] = {}
    for i, row in enumerate(matrix, 1):
        moves = transfer[f"v{i}"] = {}
        for j, weight in enumerate(row, 1):
            if group_of[i] == group_of[j]:
                continue
            if group_of[j] == start and weight == BEFORE:
                raise ValueError(f"row {i} of the matrix has no way back to the start")
            if weight == BEFORE:
                arcs.append((group_of[j], group_of[i]))
            else:
                moves["home" if group_of[j] == start else f"v{j}"] = weight
    operations = [Operation(g, [Option(f"v{n}", time=0) for n in groups[g]]) for g in groups]
    yield Network(
        Part(f"pcgtsp-{path.stem}"),
        [*operations, Operation("end", [Option("home", time=0)])],
        list(dict.fromkeys(arcs)),
        # No legal route makes a move that the table lacks.
        changeover=Changeover(time=Rates(max(map(max, matrix)), transfer=transfer)),
    )


def _sequential_ordering(
    name: str, machine_of: Mapping[str, str], matrix: Sequence[Sequence[int]]
) -> Network:
    """Only the arcs that no two others imply are kept."""
    operations, machines = list(machine_of), list(machine_of.values())
    before = [
        {j for j, weight in enumerate(row) if weight == BEFORE and j != i}
        for i, row in enumerate(matrix)
    ]
    if any(i in before[j] for i, earlier in enumerate(before) for j in earlier):
        raise ValueError("the matrix puts two nodes each before the other")
    arcs = [
        (operations[j], operations[i])
        for i, earlier in enumerate(before)
        for j in sorted(earlier.difference(*(before[each] for each in earlier)))
    ]
    transfer = {
        a: {b: w for b, w in zip(machines, row, strict=True) if b != a and w != BEFORE}
        for a, row in zip(machines, matrix, strict=True)
    }
    return Network(
        Part(name),
        [Operation(each, [Option(machine, time=0)]) for each, machine in machine_of.items()],
        arcs,
        changeover=Changeover(time=Rates(0, transfer=transfer)),
    )


def _sections(path: Path) -> dict[str, str]:
    """What follows each keyword that begins a line."""
    _, *pieces = re.split(r"(?m)^ *([A-Z_]{3,}) *:?", path.read_text(encoding="latin-1"))
    return dict(zip(pieces[::2], pieces[1::2], strict=True))


def _numbers(sections: Mapping[str, str], keyword: str) -> list[int]:
    if keyword not in sections:
        raise ValueError(f"it has no {keyword}")
    try:
        return [int(word) for word in sections[keyword].split()]
    except ValueError:
        raise ValueError(f"{keyword} must hold whole numbers only") from None


def _single(sections: Mapping[str, str], keyword: str) -> int:
    numbers = _numbers(sections, keyword)
    if len(numbers) != 1:
        raise ValueError(f"{keyword} must hold one number")
    return numbers[0]


def _lists(sections: Mapping[str, str], keyword: str) -> Iterator[list[int]]:
    """The lists of a section, each of which ends in -1."""
    numbers = _numbers(sections, keyword)
    while numbers:
        if -1 not in numbers:
            raise ValueError(f"the last line of {keyword} must end in -1")
        end = numbers.index(-1)
        yield numbers[:end]
        del numbers[: end + 1]


def _matrix(weights: list[int], size: int) -> list[list[int]]:
    if size < 1 or len(weights) != size * size:
        raise ValueError(f"the matrix has {len(weights)} numbers, not {size} rows of {size}")
    return [weights[start : start + size] for start in range(0, len(weights), size)]
