"""Turns a definition's order and choices into arcs, OR links and order rules."""

from ppplugin.formats.b2mml.order import Order
from ppplugin.formats.branching import Drawing, Outline, draw
from ppplugin.model.network import Network


def draw_definition(network: Network, order: Order) -> Drawing:
    """Draw the network's operations. A branch that has only markers is named after the first."""
    known = {operation.id for operation in network.operations}
    operations = {node: order.scopes[node] for node in order.first_to_last if node in known}
    bit = {node: 1 << index for index, node in enumerate(operations)}
    before: dict[str, int] = {}
    for node in order.first_to_last:
        before[node] = 0
        for tail in order.leading[node]:
            before[node] |= before[tail] | bit.get(tail, 0)
    scopes = order.scopes.values()
    branches = dict.fromkeys(each[: depth + 1] for each in scopes for depth in range(len(each)))
    idle = {scope: node for node, scope in reversed(order.scopes.items())}
    return draw(Outline(operations, [before[node] for node in operations], list(branches), idle))
