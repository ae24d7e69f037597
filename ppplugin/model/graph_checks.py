"""Checks on a network's arcs, order rules and links."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ppplugin import limits
from ppplugin.errors import did_you_mean
from ppplugin.model.field_checks import Finding
from ppplugin.model.graph import node_ids, reach, successors
from ppplugin.model.network import Network, OrNode, Pair
from ppplugin.model.source import FieldPath

_MOST_CYCLES = 10


def graph_findings(network: Network) -> Iterator[Finding]:
    """Unknown ids and cycles; then, once the arcs can be trusted, the shape of each link."""
    nodes = node_ids(network)
    operations = {operation.id for operation in network.operations}
    arcs: dict[Pair, FieldPath] = {}
    rules: dict[Pair, FieldPath] = {}
    yield from _references("arcs", network.arcs, set(nodes), "node", arcs)
    yield from _references("orderRules", network.order_rules, operations, "operation", rules)
    yield from _cycles(rules | arcs)
    arcs_sound = len(arcs) == len(set(network.arcs)) and not any(_cycles(arcs))
    if arcs_sound and len(set(nodes)) == len(nodes):
        yield from _links(network, arcs)


def _references(
    key: str, pairs: Sequence[Pair], known: set[str], kind: str, sound: dict[Pair, FieldPath]
) -> Iterator[Finding]:
    """Report the pairs with an unknown end, and put the others into `sound`."""
    what = "arc" if key == "arcs" else "order rule"
    for index, pair in enumerate(pairs):
        if not isinstance(pair, tuple) or len(pair) != 2:
            yield (key, index), f"an {what} is a pair of ids, not {pair!r}"
            continue
        for end, node in enumerate(pair):
            if node not in known:
                hint = did_you_mean(str(node), map(str, known))
                problem = f"the {what} {pair[0]} -> {pair[1]} names {node!r}, which is no {kind}"
                yield (key, index, end), f"{problem} of this network{hint}"
        if known.issuperset(pair):
            sound.setdefault(pair, (key, index))


def _cycles(places: Mapping[Pair, FieldPath]) -> Iterator[Finding]:
    left = dict(places)
    for _ in range(_MOST_CYCLES):
        try:
            TopologicalSorter(successors((head, tail) for tail, head in left)).prepare()
        except CycleError as error:
            cycle = error.args[1]
            last = max(pairwise(cycle), key=left.__getitem__)
            spelled = " -> ".join(cycle)
            yield left.pop(last), f"the order has a cycle: {spelled}; remove or turn one of these"
        else:
            return


def _links(network: Network, places: Mapping[Pair, FieldPath]) -> Iterator[Finding]:
    following = successors(network.arcs)
    leading = successors((head, tail) for tail, head in network.arcs)
    joins = {node.id: node.join for node in network.or_nodes}
    written = Counter(network.arcs)
    depth: Counter[str] = Counter()

    def link_findings(node: OrNode, head: str, link: set[str]) -> Iterator[Finding]:
        name = f"the link {node.id} -> {head}"
        here = places[node.id, head]
        if link and written[node.id, head] > 1:
            yield here, f"{name} is written twice; remove one of the arcs"
        if ends := sorted(each for each in link if each not in following):
            cure = f"end it with an arc to {node.join!r}, and let no arc leave it another way"
            yield here, f"{name} runs to {ends[0]!r} without reaching its join; {cure}"
            return
        for inner in sorted(link):
            for tail in leading[inner]:
                if tail not in link and tail != node.id:
                    cure = f"point it at {node.id!r}, or make it an order rule"
                    problem = f"the arc {tail} -> {inner} enters {name} from outside"
                    yield places[tail, inner], f"{problem}; {cure}"
            if inner in joins and joins[inner] not in link:
                yield here, f"OR node {inner!r} lies in {name} but its join does not; nest it whole"

    for index, node in enumerate(network.or_nodes):
        path = ("orNodes", index)
        if node.id not in following:
            yield path, f"OR node {node.id!r} has no links; add an arc from it to each alternative"
        owner: dict[str, str] = {}
        faults: list[Finding] = []
        for head in following.get(node.id, ()):
            link = reach(following, head, node.join)
            if shared := sorted(link & owner.keys()):
                problem = f"the links {node.id} -> {owner[shared[0]]} and {node.id} -> {head}"
                cure = f"let them meet only at {node.join!r}"
                faults = [(places[node.id, head], f"{problem} share {shared[0]!r}; {cure}")]
                break
            owner |= dict.fromkeys(link, head)
            faults += link_findings(node, head, link)
        yield from faults
        if not faults:
            depth.update(owner.keys())
            if any(depth[inner] > limits.OR_DEPTH for inner in owner):
                yield (
                    path,
                    f"OR nodes nest past the limit of {limits.OR_DEPTH} levels; flatten them",
                )
                return
