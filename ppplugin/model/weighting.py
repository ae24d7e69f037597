"""A weighted sum of two measures of one part, as a network that any engine can solve."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ppplugin import limits
from ppplugin.model.graph import node_ids
from ppplugin.model.network import Changeover, Machine, Network, Operation, Option, Rates
from ppplugin.model.shop import machines_used
from ppplugin.model.value import Valuation


@dataclass(frozen=True)
class Weighting:
    """Each measure is the same network with an objective and a lot size, and counts lot totals."""

    measures: Sequence[Network]
    weights: Sequence[float]

    @cached_property
    def _valuations(self) -> list[Valuation]:
        return [Valuation(each) for each in self.measures]

    def value(self, option: Option, tool: str | None) -> float:
        """Return the weighted value of a step, without its changeover."""
        return self._sum(lambda each: each.value(option, tool))

    def _sum(self, figure: Callable[[Valuation], float]) -> float:
        return math.fsum(w * figure(v) for w, v in zip(self.weights, self._valuations, strict=True))

    def within_limits(self) -> "Weighting":
        """Scale the weights by a power of ten, so that no figure is tiny or too large."""
        operations = self.measures[0].operations
        options = [option for each in operations for option in each.options]
        changes = [*map(self._arrival, machines_used(self.measures[0])), self._usual_move()]
        changes += [each for row in self._transfers().values() for each in row.values()]
        steps = [self.value(each, tool) for each in options for tool in _tools(each)]
        power = max(-math.floor(math.log10(max(self.weights))), 0)
        if largest := max(*changes, *steps):
            power = min(power, math.floor(math.log10(limits.NUMBER / largest)) - 1)
        return replace(self, weights=[each * 10.0**power for each in self.weights])

    def network(self) -> Network:
        """Make a network for one piece whose times are the weighted totals, plus one constant.

        Changes of tool and setup differ by machine, so they become the machines' own times. Those
        count at a route's first step too, where the network's rates do not. If that overcharges
        one machine more than another, a first operation is added whose transfers even it out.
        """
        own = self.measures[0]
        used = machines_used(own)
        names = dict.fromkeys([*(each.id for each in own.machines), *used])
        machines = [Machine(n) if n not in used else self._machine(n) for n in names]
        operations = [Operation(each.id, self._options(each)) for each in own.operations]
        transfer, rules = self._transfers(), list(own.order_rules)
        waived = {each: self._waived(each) for each in used}
        if len(set(waived.values())) > 1:
            start, most = _new_id({*node_ids(own), *names}), max(waived.values())
            transfer[start] = {each: most - less for each, less in waived.items()}
            rules += [(start, each.id) for each in operations]
            operations.insert(0, Operation(start, [Option(start, time=0)]))
            machines.append(Machine(start))
        return replace(
            own,
            operations=operations,
            order_rules=rules,
            machines=machines,
            changeover=Changeover(time=Rates(machine=self._usual_move(), transfer=transfer)),
            objective="time",
            lot_size=1,
        )

    def _options(self, operation: Operation) -> list[Option]:
        return [
            Option(each.machine, [tool] if tool else [], each.setups, self.value(each, tool))
            for each in operation.options
            for tool in _tools(each)
        ]

    def _machine(self, name: str) -> Machine:
        return Machine(
            name,
            load_time=self._sum(lambda each: each.change_rates(name).setup),
            tool_change_time=self._sum(lambda each: each.change_rates(name).tool),
        )

    def _arrival(self, machine: str, first_step: bool = False) -> float:
        def both(valuation: Valuation) -> float:
            rates = valuation.change_rates(machine, first_step)
            return rates.tool + rates.setup

        return self._sum(both)

    def _waived(self, machine: str) -> float:
        return self._arrival(machine) - self._arrival(machine, first_step=True)

    def _rates(self) -> list[Rates]:
        return [each.changeover.rates(each.objective) for each in self.measures]

    def _usual_move(self) -> float:
        return sum(w * (r.machine or 0.0) for w, r in zip(self.weights, self._rates(), strict=True))

    def _transfers(self) -> dict[str, dict[str, float]]:
        def move(origin: str, destination: str) -> float:
            return self._sum(lambda each: each.move(origin, destination))

        transfer: dict[str, dict[str, float]] = {}
        used = set(machines_used(self.measures[0]))
        for origin, row in (pair for rates in self._rates() for pair in rates.transfer.items()):
            if origin in used:
                transfer.setdefault(origin, {}).update(
                    {to: move(origin, to) for to in row if to in used}
                )
        return transfer


def _tools(option: Option) -> Sequence[str | None]:
    return option.tools or (None,)


def _new_id(taken: Collection[str]) -> str:
    name = "start"
    while name in taken:
        name += "'"
    return name
