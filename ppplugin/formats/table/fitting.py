"""Fits a planner's list of steps to a network: its spellings, and the tools and setups left out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ppplugin.formats.table.grid import Log
from ppplugin.formats.table.ids import Names, loose, means_nothing
from ppplugin.model.network import Network, Operation
from ppplugin.model.routing import Assignment
from ppplugin.model.value import Valuation


def fit(
    steps: Sequence[tuple[Assignment, str]], network: Network, log: Log
) -> list[tuple[Assignment, str]]:
    """The steps in the network's ids. What fits nothing is left for the verifier to name.

    A blank tool or setup becomes the one that suits the route best, so that a saving measured
    against these steps is never overstated.
    """
    operations = {operation.id: operation for operation in network.operations}
    ids, valuation = Names(operations), Valuation(network)
    uses = Counter(loose(each.name) for each in network.operations if each.name)
    named = {loose(e.name): e.id for e in network.operations if e.name and uses[loose(e.name)] == 1}
    layers = []
    for step, place in steps[: len(operations)]:
        name = ids.find(step.operation) or named.get(loose(step.operation))
        ways = _ways(step, operations[name], valuation) if name else {step: 0.0}
        if len(ways) > 1:
            problem = "the step leaves its tool or setup open, so the best one is assumed"
            log.note(place, problem, "open step")
        layers.append(ways)
    fitted = [*_cheapest(layers, valuation), *(step for step, _ in steps[len(layers) :])]
    return [(step, place) for step, (_, place) in zip(fitted, steps, strict=True)]


def _ways(step: Assignment, operation: Operation, valuation: Valuation) -> dict[Assignment, float]:
    """Each way of doing the operation that agrees with the step, with its own value."""
    machine = Names(each.machine for each in operation.options).find(step.machine) or step.machine
    options = [each for each in operation.options if each.machine == machine]
    tool = _spelling(step.tool, Names(name for each in options for name in each.tools))
    setup = _spelling(step.setup, Names(name for each in options for name in each.setups))
    written = Assignment(operation.id, machine, tool, setup)
    ways: dict[Assignment, float] = {}
    for option in options:
        for its_tool, its_setup in option.ways():
            if tool in (None, its_tool) and setup in (None, its_setup):
                way = replace(written, tool=its_tool, setup=its_setup)
                value = valuation.value(option, its_tool)
                ways[way] = min(value, ways.get(way, value))
    return {written: ways.get(written, 0.0)} if written in ways or not ways else ways


def _spelling(name: str | None, known: Names) -> str | None:
    if name is None:
        return None
    return known.find(name) or (None if means_nothing(name) else name)


def _cheapest(layers: Sequence[dict[Assignment, float]], valuation: Valuation) -> list[Assignment]:
    """One way from each layer, by a shortest path along the steps."""
    totals: dict[Assignment | None, float] = {None: 0.0}
    trail: list[dict[Assignment, Assignment | None]] = []
    for ways in layers:
        # Only the best of all, or the best with the same tool, setup or both, can lead to a way.
        best: dict[tuple[object, ...], Assignment | None] = {}
        for last in sorted(totals, key=totals.__getitem__):
            for key in _likenesses(last):
                best.setdefault(key, last)
        reached: dict[Assignment | None, float] = {}
        trail.append({})
        for way, own in ways.items():
            leads = [best[key] for key in _likenesses(way) if key in best]
            values = [totals[last] + own + valuation.changeover(last, way).total for last in leads]
            reached[way] = min(values)
            trail[-1][way] = leads[values.index(min(values))]
        totals = reached
    route: list[Assignment] = []
    step = min(totals, key=totals.__getitem__)
    while step is not None:
        route.append(step)
        step = trail.pop()[step]
    return route[::-1]


def _likenesses(step: Assignment | None) -> list[tuple[object, ...]]:
    if step is None:
        return [()]
    return [(), ("tool", step.tool), ("setup", step.setup), ("both", step.tool, step.setup)]
