"""What the picture of a network shows: its boxes and arrows, before they are placed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import Literal, NamedTuple, TypeAlias

from ppplugin.model.graph import link_tree, node_ids, reach, successors
from ppplugin.model.network import Network, Operation, Pair
from ppplugin.model.routing import Routing, Step
from ppplugin.sheet.lettering import text_width, wrap

State: TypeAlias = Literal["plain", "taken", "unused"]

_MOST_NAMED_OPERATIONS = 60
_MOST_DRAWN_RULES = 20
_MOST_REFERENCES = 6
_TEXT_ROOM = 132
_MOST_LINES = 5
_LINE_HEIGHT = 15
_SIZES = {"step": 11, "id": 12, "note": 11}


class Line(NamedTuple):
    """One line of text in a box. `baseline` counts from the box's top."""

    text: str
    style: str
    baseline: float


@dataclass(frozen=True, eq=False)
class Box:
    """A node. A `reference` stands for nodes that are drawn in another piece of the picture."""

    kind: Literal["operation", "or", "join", "junction", "reference"]
    state: State
    title: str
    width: float
    height: float
    lines: Sequence[Line] = ()


class Arrow(NamedTuple):
    """An arc, or an order rule."""

    tail: Box
    head: Box
    state: State
    rule: bool = False


@dataclass(frozen=True)
class Diagram:
    """`listed_rules` would tangle the picture. `simplified` says if implied arrows are left out."""

    boxes: Sequence[Box]
    arrows: Sequence[Arrow]
    ids: dict[Box, str]
    listed_rules: dict[str, list[str]]
    simplified: bool


def diagram(network: Network, routing: Routing | None) -> Diagram:
    """Make the network's boxes and arrows, and mark the route if there is one."""
    unused_nodes, unused_arcs = _unused(network, routing) if routing else (set(), set())
    used: State = "taken" if routing else "plain"
    states: dict[str, State] = {
        node: "unused" if node in unused_nodes else used for node in node_ids(network)
    }
    boxes = _boxes(network, routing, states)

    arcs = dict.fromkeys(network.arcs)
    firm_rules, conditional = _order_rules(network)
    firm = [*arcs, *firm_rules]
    needed = _without_implied(firm, {node.id for node in network.or_nodes})
    drawn, listed = (
        (conditional, []) if len(conditional) <= _MOST_DRAWN_RULES else ([], conditional)
    )

    def arrow(pair: Pair) -> Arrow:
        unused = pair in unused_arcs or not unused_nodes.isdisjoint(pair)
        return Arrow(boxes[pair[0]], boxes[pair[1]], "unused" if unused else used, pair not in arcs)

    return Diagram(
        boxes=list(boxes.values()),
        arrows=[arrow(pair) for pair in (*needed, *drawn)],
        ids={box: node for node, box in boxes.items()},
        listed_rules=successors((second, first) for first, second in listed),
        simplified=len(needed) < len(firm),
    )


def _order_rules(network: Network) -> tuple[list[Pair], list[Pair]]:
    """Return the order rules that are no arcs: those that bind on every route, and the others."""
    arcs, always = set(network.arcs), set(link_tree(network).operations)
    rules = [rule for rule in dict.fromkeys(network.order_rules) if rule not in arcs]
    firm = [rule for rule in rules if always.issuperset(rule)]
    return firm, [rule for rule in rules if not always.issuperset(rule)]


def reference(ids: Sequence[str], state: State) -> Box:
    """Make the box that names what comes before a node, where the picture is cut."""
    more = f" and {len(ids) - _MOST_REFERENCES} more" if ids[_MOST_REFERENCES:] else ""
    text = f"after {', '.join(ids[:_MOST_REFERENCES])}{more}"
    return _lettered("reference", state, f"after {', '.join(ids)}", [(text, "note")])


def _unused(network: Network, routing: Routing) -> tuple[set[str], set[Pair]]:
    """Return the nodes in the links that are not taken, and the arcs that open those links."""
    following = successors(network.arcs)
    taken = {each.or_node: each.link for each in routing.links}
    nodes: set[str] = set()
    arcs: set[Pair] = set()
    for node in network.or_nodes:
        for head in following[node.id]:
            if head != taken.get(node.id):
                arcs.add((node.id, head))
                nodes |= reach(following, head, node.join)
    return nodes, arcs


def _without_implied(pairs: Sequence[Pair], or_nodes: Collection[str]) -> list[Pair]:
    """Drop each pair that a longer path implies. An arc out of an OR node is a link, and stays."""
    following = successors(pairs)
    bit: dict[str, int] = {}
    below: dict[str, int] = {}
    implied: dict[str, int] = {}
    for index, node in enumerate(TopologicalSorter(following).static_order()):
        bit[node] = 1 << index
        near = far = 0
        for head in following.get(node, ()):
            near |= bit[head]
            far |= below[head]
        below[node], implied[node] = near | far, far
    return [(a, b) for a, b in pairs if a in or_nodes or not implied[a] & bit[b]]


def _boxes(network: Network, routing: Routing | None, states: dict[str, State]) -> dict[str, Box]:
    steps = {step.operation: step for step in routing.steps} if routing else {}
    named = len(network.operations) <= _MOST_NAMED_OPERATIONS
    boxes = {
        each.id: _operation(each, steps.get(each.id), states[each.id], named)
        for each in network.operations
    }
    for node in network.or_nodes:
        texts = [(node.id, "id"), (node.name or "" if named else "", "note")]
        boxes[node.id] = _lettered("or", states[node.id], node.name or node.id, texts)
        boxes[node.join] = Box("join", states[node.join], node.join, 14, 14)
    return boxes | {each: Box("junction", states[each], each, 10, 10) for each in network.junctions}


def _operation(operation: Operation, step: Step | None, state: State, named: bool) -> Box:
    texts = [(operation.id, "id")]
    if step:
        label = f"{step.sequence} · {step.machine}"
        fits = text_width(label, _SIZES["step"], bold=True) < _TEXT_ROOM
        texts.insert(0, (label if named and fits else str(step.sequence), "step"))
    if named and operation.name and operation.name != operation.id:
        texts.append((operation.name, "note"))
    title = f"{operation.id}: {operation.name}" if operation.name else operation.id
    return _lettered("operation", state, title, texts)


def _lettered(
    kind: Literal["operation", "or", "reference"],
    state: State,
    title: str,
    texts: Sequence[tuple[str, str]],
) -> Box:
    """Make a box around texts, each given with its style."""
    lines: list[Line] = []
    width, height = 22.0, 3.0
    for text, style in texts:
        size, bold = _SIZES[style], style != "note"
        for each in wrap(text, _TEXT_ROOM, size, _MOST_LINES, bold):
            height += _LINE_HEIGHT
            lines.append(Line(each, style, height - (6 if style == "step" else 3)))
            width = max(width, text_width(each, size, bold))
    padding = 22 if kind == "or" else 8
    return Box(kind, state, title, round(width) + padding, max(height, 18) + 3, lines)
