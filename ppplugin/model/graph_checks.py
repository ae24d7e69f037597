"""Checks on a network's arcs, order rules, groups and links."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ppplugin import limits
from ppplugin.model.field_checks import Finding
from ppplugin.model.graph import node_ids, reach, successors
from ppplugin.model.hints import KnownIds
from ppplugin.model.network import Network, OrNode, Pair
from ppplugin.model.source import FieldPath

_MOST_CYCLES = 10


def graph_findings(network: Network) -> Iterator[Finding]:
    """Unknown ids and cycles; then, once the arcs can be trusted, the shape of each link."""
    ids = node_ids(network)
    nodes = KnownIds(ids)
    operations = KnownIds(operation.id for operation in network.operations)
    arcs: dict[Pair, FieldPath] = {}
    rules: dict[Pair, FieldPath] = {}
    unknown_ends = False
    for finding in _references("arcs", network.arcs, nodes, nodes, arcs):
        unknown_ends = True
        yield finding
    yield from _references("orderRules", network.order_rules, operations, nodes, rules)
    yield from _groups(network.same_setup, operations)
    cycles = [] if _run_forward(rules | arcs, ids) else list(_cycles(rules | arcs))
    yield from cycles
    if not network.or_nodes or unknown_ends or len(nodes.ids) < len(ids):
        return
    if not (cycles and any(_cycles(arcs))):
        yield from _Links(network, arcs).findings()


def _references(
    key: str, pairs: Sequence[Pair], known: KnownIds, nodes: KnownIds, sound: dict[Pair, FieldPath]
) -> Iterator[Finding]:
    """Report the pairs with an unknown end, and put the others into `sound`."""
    what, kind = ("arc", "node") if key == "arcs" else ("order rule", "operation")
    for index, pair in enumerate(pairs):
        if not isinstance(pair, tuple) or [isinstance(end, str) for end in pair] != [True, True]:
            yield (key, index), f"an {what} is a pair of ids in quotes, not {pair!r}"
        elif known.ids.issuperset(pair):
            sound.setdefault(pair, (key, index))
        else:
            for end, node in enumerate(pair):
                named = f"the {what} {pair[0]} -> {pair[1]} names {node!r}, which is no {kind}"
                if node not in nodes.ids:
                    cure = known.hint(node) or f"; add that {kind}, or remove the {what}"
                    yield (key, index, end), f"{named} of this network{cure}"
                elif node not in known.ids:
                    yield (key, index, end), f"{named}; name an operation, or use an arc"


def _groups(groups: Sequence[Sequence[str]], operations: KnownIds) -> Iterator[Finding]:
    for index, group in enumerate(groups):
        if not isinstance(group, tuple) or not all(isinstance(each, str) for each in group):
            yield ("sameSetup", index), f"a group is a list of ids in quotes, not {group!r}"
            continue
        for place, name in enumerate(group):
            if name not in operations.ids:
                cure = operations.hint(name) or "; name an operation, or remove it from the group"
                problem = f"a group for one clamping names {name!r}, which is no operation"
                yield ("sameSetup", index, place), f"{problem} of this network{cure}"


def _run_forward(pairs: Iterable[Pair], ids: Sequence[str]) -> bool:
    """Return whether each pair keeps the order of the ids. Then there is no cycle to search for."""
    position = {node: index for index, node in enumerate(ids)}
    return all(position[tail] < position[head] for tail, head in pairs)


def _cycles(places: Mapping[Pair, FieldPath]) -> Iterator[Finding]:
    """Yield each cycle, placed at the pair written last, which is the likeliest mistake."""
    left = dict(places)
    for _ in range(max(1, min(_MOST_CYCLES, limits.ARCS // (len(left) + 1)))):
        try:
            TopologicalSorter(successors((head, tail) for tail, head in left)).prepare()
        except CycleError as error:
            last = max(pairwise(error.args[1]), key=left.__getitem__)
            cycle = [*_shortest_path(successors(left), last[1], last[0]), last[1]]
            spelled, pairs = " -> ".join(cycle), pairwise(cycle)
            rules = [f"{a} -> {b}" for a, b in pairs if left[a, b][0] == "orderRules"]
            if rules:
                spelled += f" (by order rule: {', '.join(rules)})"
            yield left.pop(last), f"the order has a cycle: {spelled}; remove or turn one of these"
        else:
            return


def _shortest_path(following: Mapping[str, Sequence[str]], start: str, end: str) -> list[str]:
    came_from = {start: start}
    queue = [start]
    for node in queue:
        new = [head for head in following.get(node, ()) if head not in came_from]
        came_from |= dict.fromkeys(new, node)
        queue += new
    path = [end]
    while path[-1] != start:
        path.append(came_from[path[-1]])
    return path[::-1]


class _Links:
    """Checks the links of a network whose ids are unique and whose arcs have no cycle."""

    def __init__(self, network: Network, places: Mapping[Pair, FieldPath]) -> None:
        self._or_nodes = network.or_nodes
        self._places = places
        self._following = successors(network.arcs)
        self._leading = successors((head, tail) for tail, head in network.arcs)
        self._joins = {node.id: node.join for node in network.or_nodes}
        self._written = Counter(network.arcs)

    def findings(self) -> Iterator[Finding]:
        depth: Counter[str] = Counter()
        for index, node in enumerate(self._or_nodes):
            path = ("orNodes", index)
            if node.id not in self._following:
                cure = "add an arc from it to each alternative"
                yield path, f"OR node {node.id!r} has no links; {cure}"
            faults, inside = self._of_or_node(node)
            yield from faults
            if not faults:
                depth.update(inside)
                if any(depth[inner] > limits.OR_DEPTH for inner in inside):
                    problem = f"OR nodes nest past the limit of {limits.OR_DEPTH} levels"
                    yield path, f"{problem}; flatten them"
                    return

    def _of_or_node(self, node: OrNode) -> tuple[list[Finding], set[str]]:
        """Return the faults of an OR node's links, and the nodes in them."""
        owner: dict[str, str] = {}
        faults: list[Finding] = []
        for head in self._following.get(node.id, ()):
            link = reach(self._following, head, node.join)
            if any(each not in self._following for each in link):
                return [*faults, *self._escapes(node, head, link)], set()
            if shared := link & owner.keys():
                first = min(each for each in shared if not shared & {*self._leading[each]})
                problem = f"the links {node.id} -> {owner[first]} and {node.id} -> {head}"
                cure = f"let them meet only at {node.join!r}, and give each its own operations"
                return [(self._places[node.id, head], f"{problem} share {first!r}; {cure}")], set()
            owner |= dict.fromkeys(link, head)
            faults += self._of_link(node, head, link)
        return faults, set(owner)

    def _escapes(self, node: OrNode, head: str, link: set[str]) -> Iterator[Finding]:
        """Yield the reason why some path from a link's head does not end at the join."""
        name = f"the link {node.id} -> {head}"
        joining = reach(self._leading, node.join, node.id)
        beyond = reach(self._following, node.join, node.id)
        stray = link - joining
        # A node that the rest of the network leads to was not meant as a part of this link.
        outside = {each for each in stray if {*self._leading[each]} - link - {node.id}}
        outside |= stray & beyond
        exits = [(tail, each) for each in outside for tail in self._leading[each] if tail in link]
        if exits := [pair for pair in exits if pair[0] not in outside]:
            tail, target = min(exits, key=self._places.__getitem__)
            cure = f"point it at {node.join!r}, or make it an order rule"
            problem = f"the arc {tail} -> {target} leaves {name} without passing its join"
            yield self._places[tail, target], f"{problem}; {cure}"
        else:
            end = min(each for each in stray if each not in self._following)
            problem = f"{name} runs to {end!r} without reaching its join"
            cure = f"end it with an arc to {node.join!r}, and let no arc leave it another way"
            yield self._places[node.id, head], f"{problem}; {cure}"

    def _of_link(self, node: OrNode, head: str, link: set[str]) -> Iterator[Finding]:
        name = f"the link {node.id} -> {head}"
        here = self._places[node.id, head]
        if link and self._written[node.id, head] > 1:
            yield here, f"{name} is written twice; remove one of the arcs"
        for inner in sorted(link):
            for tail in self._leading[inner]:
                if tail not in link and tail != node.id:
                    cure = f"point it at {node.id!r}, or make it an order rule"
                    problem = f"the arc {tail} -> {inner} enters {name} from outside"
                    yield self._places[tail, inner], f"{problem}; {cure}"
            if inner in self._joins and self._joins[inner] not in link:
                yield here, f"OR node {inner!r} lies in {name} but its join does not; nest it whole"
