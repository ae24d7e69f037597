"""The one verifier. It works on the network as written, not on an engine's form of it."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from ppplugin.errors import did_you_mean
from ppplugin.model.graph import Link, bits, link_tree, predecessor_masks
from ppplugin.model.network import Network, Operation, Option
from ppplugin.model.routing import Assignment, Result, Routing, Step, TakenLink, add_splits, tidy
from ppplugin.model.value import Valuation


class IllegalRouteError(ValueError):
    """A route breaks rules of its network. Callers decide whose fault that is."""

    def __init__(self, broken: Sequence[tuple[int | None, str]]) -> None:
        super().__init__("; ".join(text for _, text in broken))
        self.broken = tuple(broken)
        """Each broken rule, with the index of the step that breaks it if there is one."""


def verify(
    network: Network,
    route: Sequence[Assignment],
    preferred_links: Mapping[str, str] | None = None,
) -> Routing:
    """Value a route through a well-formed network, or raise `IllegalRouteError`.

    The result claims no bound. `preferred_links` says which link to name where several fit because
    they all do nothing.
    """
    operations = {operation.id: operation for operation in network.operations}
    broken: list[tuple[int | None, str]] = []
    position: dict[str, int] = {}
    for index, step in enumerate(route):
        if step.operation not in operations:
            hint = did_you_mean(step.operation, operations)
            broken.append((index, f"the network has no operation {step.operation!r}{hint}"))
        elif step.operation in position:
            broken.append((index, f"operation {step.operation!r} appears twice"))
        else:
            position[step.operation] = index
            if not _matching(operations[step.operation], step):
                broken.append((index, _no_such_option(operations[step.operation], step)))
    links, wrong = _selection(link_tree(network), set(position), preferred_links or {})
    broken += [(None, text) for text in wrong]
    broken += _order(network, position)
    broken += _split_groups(network, route, position)
    if broken:
        raise IllegalRouteError(broken)
    steps = _steps(network, operations, route)
    value = add_splits(s.cost if network.objective == "cost" else s.time or s.cost for s in steps)
    result = Result(network.objective, value.total, 0.0, "feasible", "given")
    return Routing(network.part, result, steps, tuple(links), network)


def charged_option(operation: Operation, step: Assignment, valuation: Valuation) -> Option:
    """Return the option that a legal step is charged for: the best of those that fit it."""
    if len(operation.options) == 1:
        return operation.options[0]
    return min(_matching(operation, step), key=lambda each: valuation.value(each, step.tool))


def _matching(operation: Operation, step: Assignment) -> list[Option]:
    return [
        option
        for option in operation.options
        if option.machine == step.machine and (step.tool, step.setup) in option.ways()
    ]


def _no_such_option(operation: Operation, step: Assignment) -> str:
    def spell(names: Sequence[str | None]) -> str:
        return " or ".join(repr(name) if name else "none" for name in dict.fromkeys(names))

    ways = [way for o in operation.options if o.machine == step.machine for way in o.ways()]
    if not ways:
        machines = spell([option.machine for option in operation.options])
        return f"operation {operation.id!r} cannot run on machine {step.machine!r}; use {machines}"
    where = f"operation {operation.id!r} on machine {step.machine!r}"
    if setups := [setup for tool, setup in ways if tool == step.tool]:
        return f"{where} takes the setup {spell(setups)}, not {spell([step.setup])}"
    return f"{where} takes the tool {spell([tool for tool, _ in ways])}, not {spell([step.tool])}"


def _selection(
    link: Link, done: set[str], preferred: Mapping[str, str]
) -> tuple[list[TakenLink], list[str]]:
    """Find the links taken inside a link that is itself taken, and what is wrong with them."""
    where = f" from the link {link.or_node} -> {link.head}" if link.or_node else ""
    wrong = [
        f"operation {each!r} is missing{where}" for each in link.operations if each not in done
    ]
    taken: list[TakenLink] = []
    for or_node, links in link.choices.items():
        own_taken, own_wrong = _choice(or_node, links, done, preferred)
        taken += own_taken
        wrong += own_wrong
    return taken, wrong


def _choice(
    or_node: str, links: Sequence[Link], done: set[str], preferred: Mapping[str, str]
) -> tuple[list[TakenLink], list[str]]:
    """Do the same for one OR node.

    If the route has no operation of any link, it takes one that needs none: the preferred, if any.
    """
    used = [each for each in links if each.controls & done]
    if len(used) > 1:
        mixed = " and ".join(repr(min(each.controls & done)) for each in used)
        return [], [f"{mixed} are alternatives at OR node {or_node!r}; keep only one link"]
    for candidate in used or sorted(links, key=lambda each: each.head != preferred.get(or_node)):
        taken, wrong = _selection(candidate, done, preferred)
        if used or not wrong:
            return [TakenLink(or_node, candidate.head), *taken], wrong
    heads = " or ".join(repr(each.head) for each in links)
    return [], [f"no link of OR node {or_node!r} is taken; take the one at {heads}"]


def _order(network: Network, position: Mapping[str, int]) -> list[tuple[int | None, str]]:
    ids = [operation.id for operation in network.operations]
    number = {operation: index for index, operation in enumerate(ids)}
    masks = predecessor_masks(network)
    to_come = sum(1 << number[operation] for operation in position)
    broken: list[tuple[int | None, str]] = []
    for operation, index in position.items():
        to_come ^= 1 << number[operation]
        if late := masks[number[operation]] & to_come:
            names = ", ".join(repr(ids[each]) for each in bits(late))
            broken.append((index, f"{names} must come before {operation!r}"))
    return broken


def _split_groups(
    network: Network, route: Sequence[Assignment], position: Mapping[str, int]
) -> list[tuple[int | None, str]]:
    runs = groupby(route, key=lambda step: (step.machine, step.setup))
    clamping = [number for number, (_, run) in enumerate(runs) for _ in run]
    broken: list[tuple[int | None, str]] = []
    for group in network.same_setup:
        places = sorted(position[each] for each in group if each in position)
        if apart := [each for each in places if clamping[each] != clamping[places[0]]]:
            first, other = route[places[0]].operation, route[apart[0]].operation
            problem = f"{first!r} and {other!r} must be done in one clamping"
            broken.append((apart[0], f"{problem}, with no change of machine or setup between them"))
    return broken


def _steps(
    network: Network, operations: Mapping[str, Operation], route: Sequence[Assignment]
) -> tuple[Step, ...]:
    times, costs = Valuation(network, "time"), Valuation(network, "cost")
    minimised = costs if network.objective == "cost" else times
    steps: list[Step] = []
    total = 0.0
    for step in route:
        operation = operations[step.operation]
        option = charged_option(operation, step, minimised)
        before = steps[-1] if steps else None
        time, cost = (each.for_a_piece(option, before, step) for each in (times, costs))
        counted = cost if network.objective == "cost" else time
        total += counted.processing + counted.transfer + counted.tool + counted.setup
        steps.append(
            Step(
                step.operation,
                step.machine,
                step.tool,
                step.setup,
                sequence=10 * (len(steps) + 1),
                name=operation.name,
                time=None if option.time is None else time,
                cost=cost,
                running_total=tidy(total),
                setup_time=tidy(times.set_up_once(option, before, step)),
                setup_cost=tidy(costs.set_up_once(option, before, step)),
                stands_in_for=option.basis.stands_in_for if option.basis else None,
            )
        )
    return tuple(steps)
