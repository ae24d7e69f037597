"""Draws an order with choices as a well-formed network, for formats that have no OR nodes.

An arc may not enter or leave a link, so arcs join only the operations and choices that stand side
by side in one branch, where all of the one comes before all of the other. Order rules state the
rest. They do not chain through an operation that is left out, so each such pair gets its own.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import islice
from operator import and_, or_
from typing import TypeAlias

from ppplugin import limits
from ppplugin.model.graph import bits
from ppplugin.model.network import OrNode, Pair

# The choices and branches around something, from the outside in. The part itself is ().
Scope: TypeAlias = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Outline:
    """`operations` are in a legal order, and `before` has a bit for all that precede each one.

    `branches` lists every branch. One without operations does nothing; its link is named after the
    join, or else as `idle` says.
    """

    operations: Mapping[str, Scope]
    before: Sequence[int]
    branches: Sequence[Scope]
    idle: Mapping[Scope, str] = field(default_factory=dict)


@dataclass
class Drawing:
    """The fields of a network that hold its order, and the names that they gave to the outline.

    Arcs and order rules stop soon after the limit, which the structure check then reports.
    """

    arcs: list[Pair] = field(default_factory=list)
    or_nodes: dict[str, OrNode] = field(default_factory=dict)
    junctions: list[str] = field(default_factory=list)
    order_rules: list[Pair] = field(default_factory=list)
    links: dict[Pair, Scope] = field(default_factory=dict)


@dataclass(frozen=True)
class _Block:
    """An operation, or a whole choice: its end nodes, its operations, and what precedes all."""

    first: str
    last: str
    operations: int
    before: int


def unused(name: str, taken: set[str]) -> str:
    """Return the name, or `name (2)` and so on if it is taken, and add it to those taken."""
    found, number = name, 1
    while found in taken:
        found = f"{name} ({(number := number + 1)})"
    taken.add(found)
    return found


def draw(outline: Outline) -> Drawing:
    """Make the arcs, links and order rules that allow exactly the routes of this outline."""
    return _Drawer(outline).draw()


class _Drawer:
    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        self._names = list(outline.operations)
        self._drawing = Drawing()
        self._taken = set(self._names)
        # For each operation, the operations that arcs put before it or that are its alternatives.
        self._settled = [0] * len(self._names)
        self._own: dict[Scope, int] = {}
        self._within: dict[Scope, int] = {}
        self._choices: dict[Scope, dict[str, list[Scope]]] = {}
        for index, scope in enumerate(outline.operations.values()):
            self._own[scope] = self._own.get(scope, 0) | 1 << index
        for scope in outline.branches:
            self._choices.setdefault(scope[:-1], {}).setdefault(scope[-1][0], []).append(scope)

    def draw(self) -> Drawing:
        self._connect(self._blocks(()))
        self._drawing.order_rules += islice(self._rules(), limits.ARCS + 1)
        return self._drawing

    def _blocks(self, scope: Scope) -> list[_Block]:
        names, before = self._names, self._outline.before
        own = bits(self._own.get(scope, 0))
        blocks = [_Block(names[index], names[index], 1 << index, before[index]) for index in own]
        return blocks + [self._choice(*each) for each in self._choices.get(scope, {}).items()]

    def _choice(self, name: str, branches: list[Scope]) -> _Block:
        node = OrNode(unused(name, self._taken), unused(f"{name} end", self._taken))
        self._drawing.or_nodes[name] = node
        links = [self._link(node, scope) for scope in branches]
        operations = reduce(or_, links)
        for link in links:
            self._settle(link, operations & ~link)
        before = [self._outline.before[index] for index in bits(operations)]
        return _Block(node.id, node.join, operations, reduce(and_, before) if before else 0)

    def _link(self, node: OrNode, scope: Scope) -> int:
        """Draw one branch between its OR node and the join, and give its operations."""
        drawing, blocks = self._drawing, self._blocks(scope)
        firsts, lasts = self._connect(blocks)
        if len(firsts) > 1 or (not blocks and scope in self._outline.idle):
            head = unused(" ".join(scope[-1]) if blocks else self._outline.idle[scope], self._taken)
            drawing.junctions.append(head)
            drawing.arcs += [(head, first) for first in firsts or [node.join]]
        else:
            head = firsts[0] if blocks else node.join
        if drawing.links.setdefault((node.id, head), scope) == scope:
            drawing.arcs += [(node.id, head), *((last, node.join) for last in lasts)]
        self._within[scope] = reduce(or_, (block.operations for block in blocks), 0)
        return self._within[scope]

    def _connect(self, blocks: list[_Block]) -> tuple[list[str], list[str]]:
        """Draw the fewest arcs that order these blocks; give the nodes that open and close them."""
        owner = {index: block for block in blocks for index in bits(block.operations)}
        here = reduce(or_, (block.operations for block in blocks), 0)
        arcs = self._drawing.arcs
        above: dict[str, int] = {}
        tails: set[str] = set()
        for block in sorted(blocks, key=lambda each: each.operations.bit_length()):
            above[block.first] = 0
            rest = block.before & here
            while rest and len(arcs) <= limits.ARCS:
                latest = owner[rest.bit_length() - 1]
                if latest.operations & block.before == latest.operations:
                    arcs.append((latest.last, block.first))
                    tails.add(latest.last)
                    above[block.first] |= latest.operations | above[latest.first]
                rest &= ~(latest.operations | above[block.first])
            self._settle(block.operations, above[block.first])
        firsts = [block.first for block in blocks if not above[block.first]]
        return firsts, [block.last for block in blocks if block.last not in tails]

    def _rules(self) -> Iterator[Pair]:
        """Yield the pairs that need an order rule, since nothing else keeps them in order."""
        names, before, scopes = self._names, self._outline.before, self._outline.operations
        for later, (name, scope) in enumerate(scopes.items()):
            rest = before[later] & ~self._settled[later]
            # The operations that are on every route that this one is on.
            sure = sum(self._own.get(scope[:depth], 0) for depth in range(len(scope) + 1))
            between = before[later] & sure if rest else 0
            while between:
                latest = between.bit_length() - 1
                rest &= ~before[latest]
                between &= ~(before[latest] | 1 << latest)
            while rest:
                latest = rest.bit_length() - 1
                yield names[latest], name
                company = self._within.get(scopes[names[latest]], 0)
                rest &= ~(before[latest] & company | 1 << latest)

    def _settle(self, operations: int, others: int) -> None:
        for index in bits(operations):
            self._settled[index] |= others
