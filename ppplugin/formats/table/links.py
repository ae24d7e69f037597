"""Turns a table's choices into OR links, and says what is odd about them."""

from dataclasses import replace

from ppplugin import limits
from ppplugin.formats.branching import Drawing, Outline, Scope, draw
from ppplugin.formats.table.draft import Branch, Draft
from ppplugin.formats.table.grid import Log
from ppplugin.formats.table.order import Order, enclosing
from ppplugin.model.graph import bits


def draw_table(draft: Draft, order: Order, log: Log) -> Drawing:
    """Make the arcs, links and order rules that allow exactly the routes of this order."""

    def scope(branch: Branch) -> Scope:
        return tuple(enclosing(draft, branch))[::-1]

    operations = {name: scope(draft.operations[name].branch) for name in order.operations}
    branches = [
        scope((choice, each)) for choice in draft.choices for each in draft.branches[choice]
    ]
    outline = Outline(operations, order.before, branches)
    _check_choices(draft, outline, log)
    drawing = draw(outline)
    if len(drawing.arcs) + len(drawing.order_rules) > limits.ARCS:
        problem = f"the order needs more than the limit of {limits.ARCS:,} arcs and order rules"
        raise log.error("", f"{problem}; split the part")
    for choice, node in drawing.or_nodes.items():
        drawing.or_nodes[choice] = replace(node, name=draft.choices[choice].name)
    return drawing


def _check_choices(draft: Draft, outline: Outline, log: Log) -> None:
    within: dict[tuple[str, str], int] = {}
    rows: dict[Branch, int] = {}
    for index, scope in enumerate(outline.operations.values()):
        for around in scope:
            within[around] = within.get(around, 0) | 1 << index
    for entry in (*draft.operations.values(), *draft.choices.values()):
        rows[entry.branch] = rows.get(entry.branch, 0) + 1
    for name, choice in draft.choices.items():
        places = draft.branches[name]
        if not any((name, branch) in within for branch in places):
            problem = f"the choice {name!r} holds no operation; add one, or delete its rows"
            raise log.error(choice.place, problem)
        for branch, place in places.items():
            inside = within.get((name, branch), 0)
            ordered = any(outline.before[index] & inside for index in bits(inside))
            if rows.get((name, branch), 0) > 1 and not ordered:
                problem = f"the operations of branch {branch!r} may run in any order"
                log.note(place, f"{problem}; fill in 'after' if they may not", "free branch")
        if len(places) == 1:
            problem = f"the choice {name!r} has only one branch, so that is always taken"
            log.note(choice.place, problem, "one branch")
