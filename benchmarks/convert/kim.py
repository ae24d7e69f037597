"""The parts of Kim, Park and Ko (2003), from an .ipps file.

The set states no transfers. Here the machines stand in rows of five, and a move takes 2 plus twice
the Manhattan distance.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import ppplugin
from ppplugin import Changeover, Machine, Network, Part, Rates

MACHINES = 15
ROW = 5


def read(path: Path) -> Iterator[Network]:
    """The parts in the file's order, each with its operations numbered from 1."""
    places = {f"M{index + 1}": divmod(index, ROW) for index in range(MACHINES)}
    transfer = {
        a: {b: 2 + 2 * (abs(x - u) + abs(y - v)) for b, (u, v) in places.items() if b != a}
        for a, (x, y) in places.items()
    }
    for number, network in enumerate(ppplugin.read_all(path, format="ipps"), 1):
        used = {option.machine for each in network.operations for option in each.options}
        if strangers := used - places.keys():
            raise ValueError(f"{min(strangers)} is none of the set's machines, M1 to M{MACHINES}")
        ids = {each.id: f"O{index}" for index, each in enumerate(network.operations, 1)}
        yield replace(
            network,
            part=Part(f"kim-{number:02}"),
            operations=[replace(each, id=ids[each.id]) for each in network.operations],
            arcs=[(ids.get(tail, tail), ids.get(head, head)) for tail, head in network.arcs],
            machines=[Machine(name) for name in places],
            changeover=Changeover(time=Rates(transfer=transfer)),
        )
