"""Draws a part's order and choices as a network.

An arc may not enter or leave a link, so arcs join only the operations and choices that stand side
by side in one branch, where all of the one comes before all of the other. Order rules state the
rest. They do not chain through an operation that is left out, so each such pair gets its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce
from operator import and_, or_

from ppplugin import limits
from ppplugin.formats.table.draft import Branch, Draft
from ppplugin.formats.table.grid import Log
from ppplugin.formats.table.order import Order, enclosing
from ppplugin.model.graph import bits
from ppplugin.model.network import OrNode, Pair


@dataclass
class Drawing:
    """The fields of a network that hold its order."""

    arcs: list[Pair] = field(default_factory=list)
    or_nodes: list[OrNode] = field(default_factory=list)
    junctions: list[str] = field(default_factory=list)
    order_rules: list[Pair] = field(default_factory=list)


@dataclass(frozen=True)
class _Block:
    """An operation, or a whole choice: its end nodes, its operations, and what precedes all."""

    first: str
    last: str
    operations: int
    before: int


def draw(draft: Draft, order: Order, log: Log) -> Drawing:
    """The arcs, links and order rules that allow exactly the routes of this order."""
    return _Drawer(draft, order, log).draw()


class _Drawer:
    def __init__(self, draft: Draft, order: Order, log: Log) -> None:
        self._draft, self._order, self._log = draft, order, log
        self._drawing = Drawing()
        self._taken = set(draft.operations)
        self._index = {name: index for index, name in enumerate(order.operations)}
        # For each operation, the operations that arcs put before it or that are its alternatives.
        self._settled = [0] * len(order.operations)
        self._own: dict[Branch, int] = {}
        self._within: dict[Branch, int] = {}
        self._inner: dict[Branch, list[str]] = {}
        for name, entry in draft.operations.items():
            self._own[entry.branch] = self._own.get(entry.branch, 0) | 1 << self._index[name]
        for name, entry in draft.choices.items():
            self._inner.setdefault(entry.branch, []).append(name)

    def draw(self) -> Drawing:
        self._connect(self._blocks(None))
        for rule in self._rules():
            self._add(self._drawing.order_rules, rule)
        return self._drawing

    def _blocks(self, branch: Branch) -> list[_Block]:
        names, before = self._order.operations, self._order.before
        own = bits(self._own.get(branch, 0))
        blocks = [_Block(names[index], names[index], 1 << index, before[index]) for index in own]
        return blocks + [self._choice(name) for name in self._inner.get(branch, ())]

    def _choice(self, name: str) -> _Block:
        entry, branches = self._draft.choices[name], self._draft.branches[name]
        node = OrNode(self._new_id(name), self._new_id(f"{name} end"), entry.name)
        self._drawing.or_nodes.append(node)
        links = [self._link(node, (name, branch)) for branch in branches]
        operations = reduce(or_, links)
        if not operations:
            problem = f"the choice {name!r} holds no operation; add one, or delete its rows"
            raise self._log.error(entry.place, problem)
        if len(links) == 1:
            problem = f"the choice {name!r} has only one branch, so that is always taken"
            self._log.note(entry.place, problem, "one branch")
        if 0 in links:
            self._add(self._drawing.arcs, (node.id, node.join))
        for link in links:
            self._settle(link, operations & ~link)
        before = reduce(and_, (self._order.before[index] for index in bits(operations)))
        return _Block(node.id, node.join, operations, before)

    def _link(self, node: OrNode, branch: tuple[str, str]) -> int:
        """Draw one branch between its OR node and the join, and give its operations."""
        blocks = self._blocks(branch)
        if not blocks:
            return 0
        firsts, lasts = self._connect(blocks)
        operations = self._within[branch] = reduce(or_, (block.operations for block in blocks))
        head = node.id
        if len(firsts) > 1:
            head = self._new_id(f"{branch[0]} {branch[1]}")
            self._drawing.junctions.append(head)
            self._add(self._drawing.arcs, (node.id, head))
            if not any(self._order.before[index] & operations for index in bits(operations)):
                problem = f"the operations of branch {branch[1]!r} may run in any order"
                place = self._draft.branches[branch[0]][branch[1]]
                self._log.note(place, f"{problem}; fill in 'after' if they may not", "free branch")
        for arc in (*((head, first) for first in firsts), *((last, node.join) for last in lasts)):
            self._add(self._drawing.arcs, arc)
        return operations

    def _connect(self, blocks: list[_Block]) -> tuple[list[str], list[str]]:
        """Draw the fewest arcs that order these blocks; give the nodes that open and close them."""
        owner = {index: block for block in blocks for index in bits(block.operations)}
        here = reduce(or_, (block.operations for block in blocks), 0)
        above: dict[str, int] = {}
        tails: set[str] = set()
        for block in sorted(blocks, key=lambda each: each.operations.bit_length()):
            above[block.first] = 0
            rest = block.before & here
            while rest:
                latest = owner[rest.bit_length() - 1]
                if latest.operations & block.before == latest.operations:
                    self._add(self._drawing.arcs, (latest.last, block.first))
                    tails.add(latest.last)
                    above[block.first] |= latest.operations | above[latest.first]
                rest &= ~(latest.operations | above[block.first])
            self._settle(block.operations, above[block.first])
        firsts = [block.first for block in blocks if not above[block.first]]
        return firsts, [block.last for block in blocks if block.last not in tails]

    def _rules(self) -> Iterator[Pair]:
        """The pairs that no arc keeps in order, and no operation that is surely between them."""
        names, before = self._order.operations, self._order.before
        # The operations that are on every route that this one is on.
        sure = [
            reduce(or_, (self._own.get(each, 0) for each in (None, *self._around(name))))
            for name in names
        ]
        for later, name in enumerate(names):
            rest = before[later] & ~self._settled[later]
            between = before[later] & sure[later] if rest else 0
            while between:
                latest = between.bit_length() - 1
                rest &= ~before[latest]
                between &= ~(before[latest] | 1 << latest)
            while rest:
                latest = rest.bit_length() - 1
                yield names[latest], name
                company = self._within.get(self._draft.operations[names[latest]].branch, 0)
                rest &= ~(before[latest] & company | 1 << latest)

    def _around(self, operation: str) -> Iterator[Branch]:
        return enclosing(self._draft, self._draft.operations[operation].branch)

    def _settle(self, operations: int, others: int) -> None:
        for index in bits(operations):
            self._settled[index] |= others

    def _add(self, pairs: list[Pair], pair: Pair) -> None:
        pairs.append(pair)
        if len(self._drawing.arcs) + len(self._drawing.order_rules) > limits.ARCS:
            problem = f"the order needs more than the limit of {limits.ARCS:,} arcs and order rules"
            raise self._log.error("", f"{problem}; split the part")

    def _new_id(self, wanted: str) -> str:
        name, number = wanted, 1
        while name in self._taken:
            number += 1
            name = f"{wanted} ({number})"
        self._taken.add(name)
        return name
