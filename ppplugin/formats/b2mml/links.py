"""Draws an order with choices as a well-formed network.

An arc may not enter or leave a link, but a dependency may. Such a dependency becomes an arc to
the OR node or from its join where that binds nothing more. Order rules state what is left.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from ppplugin import limits
from ppplugin.formats.b2mml.elements import Element
from ppplugin.formats.b2mml.order import Order, unused
from ppplugin.formats.b2mml.segments import Scope
from ppplugin.model.graph import bits, predecessor_masks
from ppplugin.model.network import Network, OrNode, Pair


@dataclass(frozen=True)
class _Unit:
    """A node, or a whole choice, as it stands in the branch around it."""

    name: str
    is_choice: bool = False


class Drawing:
    """`network` is the given one with the order drawn in. `links` maps each link to its branch."""

    def __init__(self, network: Network, order: Order) -> None:
        self._order = order
        self._operations = [each.id for each in network.operations]
        self._bit = {
            n: 1 << i for i, n in enumerate(dict.fromkeys([*self._operations, *order.scopes]))
        }
        self._before: dict[str, int] = {}
        for node in order.first_to_last:
            self._before[node] = 0
            for tail in order.leading[node]:
                self._before[node] |= self._before[tail] | self._bit[tail]
        self._members: dict[_Unit, list[str]] = {}
        self._units: dict[Scope, dict[_Unit, None]] = {}
        for node, scope in order.scopes.items():
            for depth in range(len(scope) + 1):
                self._members.setdefault(unit := self._unit(node, depth), []).append(node)
                self._units.setdefault(scope[:depth], {})[unit] = None
        choices = [unit.name for unit in self._members if unit.is_choice]
        self._taken = {*order.scopes, *choices}
        self._joins = {name: unused(f"{name} join", self._taken) for name in choices}
        self._junctions = list(self._bit)[len(self._operations) :]
        self.links: dict[Pair, Scope] = {}
        self.arcs: dict[Pair, Element | None] = dict(self._lifted_edges())
        self.arcs |= dict.fromkeys(list(self._link_arcs()))
        or_nodes = [OrNode(name, join) for name, join in self._joins.items()]
        drawn = replace(network, arcs=list(self.arcs), or_nodes=or_nodes, junctions=self._junctions)
        rules = list(islice(self._rules(predecessor_masks(drawn)), limits.ARCS + 1))
        self.network = replace(drawn, order_rules=rules)

    def _unit(self, node: str, depth: int) -> _Unit:
        scope = self._order.scopes[node]
        return _Unit(scope[depth][0], True) if depth < len(scope) else _Unit(node)

    def _exit(self, unit: _Unit) -> str:
        return self._joins[unit.name] if unit.is_choice else unit.name

    def _lifted_edges(self) -> Iterator[tuple[Pair, Element]]:
        operations = set(self._operations)
        inside: dict[_Unit, int] = {}
        before_all: dict[_Unit, int] = {}
        for unit, members in self._members.items():
            inside[unit], before_all[unit] = 0, -1
            for node in [each for each in members if each in operations] or members:
                inside[unit] |= self._bit[node]
                before_all[unit] &= self._before[node]
        for (tail, head), element in self._order.edges.items():
            depth = _shared_depth(self._order.scopes[tail], self._order.scopes[head])
            first, second = self._unit(tail, depth), self._unit(head, depth)
            if not inside[first] & ~before_all[second]:
                yield (self._exit(first), second.name), element

    def _link_arcs(self) -> Iterator[Pair]:
        tails, heads = {tail for tail, _ in self.arcs}, {head for _, head in self.arcs}
        for scope, units in self._units.items():
            if not scope:
                continue
            choice, branch = scope[-1]
            roots = [unit.name for unit in units if unit.name not in heads]
            head = roots[0]
            if len(roots) > 1:
                self._junctions.append(head := unused(branch, self._taken))
                yield from ((head, root) for root in roots)
            self.links[choice, head] = scope
            yield choice, head
            ends = (self._exit(unit) for unit in units)
            yield from ((end, self._joins[choice]) for end in ends if end not in tails)

    def _rules(self, drawn: Sequence[int]) -> Iterator[Pair]:
        """The pairs that no path of arcs orders, nor an operation that is on every route."""
        scopes, operations = self._order.scopes, (1 << len(self._operations)) - 1
        implied: dict[str, int] = {}
        for node in self._order.first_to_last:
            implied[node] = 0
            for tail in self._order.leading[node]:
                always = self._bit[tail] & operations and not scopes[tail]
                implied[node] |= self._before[tail] if always else implied[tail]
        in_choice: dict[str, int] = {}
        in_branch: dict[tuple[str, str], int] = {}
        for node in self._operations:
            for pair in scopes[node]:
                in_choice[pair[0]] = in_choice.get(pair[0], 0) | self._bit[node]
                in_branch[pair] = in_branch.get(pair, 0) | self._bit[node]
        for node, by_arcs in zip(self._operations, drawn, strict=True):
            left = self._before[node] & operations & ~by_arcs & ~implied[node]
            for pair in scopes[node]:
                left &= ~in_choice[pair[0]] | in_branch[pair]
            yield from ((self._operations[index], node) for index in bits(left))


def _shared_depth(first: Scope, second: Scope) -> int:
    differing = (i for i, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differing, min(len(first), len(second)))
