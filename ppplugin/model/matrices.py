"""A network and a route as the 0/1 matrices of the published model."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ppplugin.model.graph import bits, link_tree, predecessor_masks
from ppplugin.model.network import Network
from ppplugin.model.routing import Routing


class Matrix(NamedTuple):
    """A row for each operation, in the network's order. Bit k of a row is its k-th column."""

    rows: Sequence[str]
    columns: Sequence[str]
    masks: Sequence[int]

    def digits(self) -> list[str]:
        """Write each row as a string of 0 and 1, the first column first."""
        width = len(self.columns)
        return [f"{mask:0{width}b}"[::-1][:width] for mask in self.masks]


def link_control(network: Network) -> Matrix:
    """Build w, which is 1 where a link controls an operation. A column is named `OR=LINK`."""
    choices = {
        name: own for link in link_tree(network).walk() for name, own in link.choices.items()
    }
    links = [link for node in network.or_nodes for link in choices[node.id]]
    masks = dict.fromkeys(_ids(network), 0)
    for column, link in enumerate(links):
        for operation in link.controls:
            masks[operation] |= 1 << column
    names = [f"{link.or_node}={link.head}" for link in links]
    return Matrix(list(masks), names, list(masks.values()))


def precedence(network: Network) -> Matrix:
    """Build S, which is 1 where the row's operation must precede the column's, if both are done."""
    masks = [0] * len(network.operations)
    for column, before in enumerate(predecessor_masks(network)):
        for row in bits(before):
            masks[row] |= 1 << column
    return Matrix(_ids(network), _ids(network), masks)


def order(routing: Routing) -> Matrix:
    """Build Q, which is 1 where the row's operation comes before the column's on the route."""
    backwards = [step.operation for step in reversed(routing.steps)]
    bit = _bits(routing.network)
    later = accumulate((bit[each] for each in backwards), initial=0)
    return _square(routing.network, dict(zip(backwards, later, strict=False)))


def adjacency(routing: Routing) -> Matrix:
    """Build V, which is 1 where the row's operation is done right before the column's."""
    bit = _bits(routing.network)
    following = {a.operation: bit[b.operation] for a, b in pairwise(routing.steps)}
    return _square(routing.network, following)


def _ids(network: Network) -> list[str]:
    return [operation.id for operation in network.operations]


def _bits(network: Network) -> dict[str, int]:
    return {operation: 1 << index for index, operation in enumerate(_ids(network))}


def _square(network: Network, masks: dict[str, int]) -> Matrix:
    ids = _ids(network)
    return Matrix(ids, ids, [masks.get(each, 0) for each in ids])
