"""The network as a graph: its links, and what must come before what."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from graphlib import TopologicalSorter

from ppplugin.model.network import Network, Pair


@dataclass(frozen=True, eq=False)
class Link:
    """One alternative of an OR node, or (with `or_node` None) the whole network.

    `head` names the link: it is the node that the OR's arc points to, so the join for a link that
    does nothing. `operations` and `choices` hold only what is not in a link nested deeper;
    `controls` holds the operations at every depth.
    """

    or_node: str | None
    head: str
    operations: tuple[str, ...]
    choices: Mapping[str, tuple["Link", ...]]
    controls: frozenset[str]

    def walk(self) -> Iterator["Link"]:
        """Yield this link and every link inside it, outer ones first."""
        yield self
        for links in self.choices.values():
            for link in links:
                yield from link.walk()


def node_ids(network: Network) -> list[str]:
    """List the ids of the operations, and then those of the OR nodes, joins and junctions."""
    return [
        *(operation.id for operation in network.operations),
        *(node.id for node in network.or_nodes),
        *(node.join for node in network.or_nodes),
        *network.junctions,
    ]


def successors(arcs: Iterable[Pair]) -> dict[str, list[str]]:
    """Map each node to the heads of its arcs, in the given order."""
    following: dict[str, list[str]] = {}
    for tail, head in dict.fromkeys(arcs):
        following.setdefault(tail, []).append(head)
    return following


def reach(following: Mapping[str, Sequence[str]], start: str, stop: str) -> set[str]:
    """Return the nodes that `start` leads to without passing `stop`, and `start` itself."""
    seen: set[str] = set()
    stack = [start]
    while stack:
        node = stack.pop()
        if node != stop and node not in seen:
            seen.add(node)
            stack += following.get(node, ())
    return seen


def link_tree(network: Network) -> Link:
    """Build the tree of a well-formed network's links, nested as they are drawn."""
    following = successors(network.arcs)
    position = {node: index for index, node in enumerate(node_ids(network))}
    operations = {operation.id for operation in network.operations}
    inside = {
        node.id: {head: reach(following, head, node.join) for head in following[node.id]}
        for node in network.or_nodes
    }

    def build(or_node: str | None, head: str, nodes: set[str]) -> Link:
        nested = [link for node in nodes & inside.keys() for link in inside[node].values()]
        own = sorted(nodes.difference(*nested), key=position.__getitem__)
        choices = {
            node: tuple(build(node, *link) for link in inside[node].items())
            for node in own
            if node in inside
        }
        own_operations = tuple(node for node in own if node in operations)
        return Link(or_node, head, own_operations, choices, frozenset(nodes & operations))

    return build(None, "", set(position))


def predecessor_masks(network: Network) -> list[int]:
    """Return for each operation a mask of those that come before it, if both are on the route.

    Arcs bind along whole paths, order rules only as written.
    """
    ids = tuple(operation.id for operation in network.operations)
    return list(_masks(ids, tuple(network.arcs), tuple(network.order_rules)))


@lru_cache(maxsize=4)  # One solve asks several times.
def _masks(ids: Sequence[str], arcs: Sequence[Pair], rules: Sequence[Pair]) -> list[int]:
    index = {operation: number for number, operation in enumerate(ids)}
    leading = successors((head, tail) for tail, head in arcs)
    above: dict[str, int] = {}
    for node in TopologicalSorter(leading).static_order():
        mask = 0
        for tail in leading.get(node, ()):
            mask |= above[tail] | (1 << index[tail] if tail in index else 0)
        above[node] = mask
    masks = [above.get(operation, 0) for operation in index]
    for first, second in rules:
        masks[index[second]] |= 1 << index[first]
    return masks


def bits(mask: int) -> Iterator[int]:
    """Yield the positions of the set bits, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
