"""Fits a planner's list of steps to a network: its spellings, and the tools and setups left out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ppplugin.formats.ids import Names, loose
from ppplugin.formats.table.grid import Log
from ppplugin.formats.table.ids import means_nothing
from ppplugin.model.listed_route import best_ways, ways_of
from ppplugin.model.network import Network, Operation, Option
from ppplugin.model.routing import Assignment
from ppplugin.model.shop import machine_aliases
from ppplugin.model.value import Valuation


def fit(
    steps: Sequence[tuple[Assignment, str]], network: Network, log: Log
) -> list[tuple[Assignment, str]]:
    """Spell the steps in the network's ids. What fits nothing is left for the verifier to name.

    A blank tool or setup becomes the one that suits the route best, so that a saving measured
    against these steps is never overstated.
    """
    operations = {operation.id: operation for operation in network.operations}
    ids, valuation = Names(operations), Valuation(network)
    named, aliases, layers = ids_by_name(network), machine_aliases(network.machines), []
    for step, place in steps[: len(operations)]:
        name = ids.find(step.operation) or named.get(loose(step.operation))
        step = replace(step, machine=aliases.get(step.machine, step.machine))
        ways = _ways(step, operations[name], valuation) if name else {step: 0.0}
        if len(ways) > 1:
            problem = "the step leaves its tool or setup open, so the best one is assumed"
            log.note(place, problem, "open step")
        layers.append(ways)
    fitted = [*best_ways(layers, valuation), *(step for step, _ in steps[len(layers) :])]
    return [(step, place) for step, (_, place) in zip(fitted, steps, strict=True)]


def ids_by_name(network: Network) -> dict[str, str]:
    """Return the id of each operation whose name no other has, by that name's loose spelling."""
    uses = Counter(loose(each.name) for each in network.operations if each.name)
    return {loose(e.name): e.id for e in network.operations if e.name and uses[loose(e.name)] == 1}


def _ways(step: Assignment, operation: Operation, valuation: Valuation) -> dict[Assignment, float]:
    """Return each way of doing the operation that agrees with the step, with its own value."""
    written, options = _as_in_network(step, operation)
    ways = {
        way: value
        for way, value in ways_of(operation.id, options, valuation).items()
        if written.tool in (None, way.tool) and written.setup in (None, way.setup)
    }
    return {written: ways.get(written, 0.0)} if written in ways or not ways else ways


def _as_in_network(step: Assignment, operation: Operation) -> tuple[Assignment, list[Option]]:
    """Return the step as the network spells it, and the operation's options on its machine."""
    machine = Names(each.machine for each in operation.options).find(step.machine) or step.machine
    options = [each for each in operation.options if each.machine == machine]
    tool = _spelling(step.tool, Names(name for each in options for name in each.tools))
    setup = _spelling(step.setup, Names(name for each in options for name in each.setups))
    return Assignment(operation.id, machine, tool, setup), options


def _spelling(name: str | None, known: Names) -> str | None:
    if name is None:
        return None
    return known.find(name) or (None if means_nothing(name) else name)
