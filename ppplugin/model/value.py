"""What a step and a changeover are worth."""

from ppplugin.model.network import UNITS_PER_HOUR, Network, Option, Rates
from ppplugin.model.routing import Assignment, Split


class Prices:
    """Values the steps of one network."""

    def __init__(self, network: Network) -> None:
        self._objective = network.objective
        self._units_per_hour = UNITS_PER_HOUR[network.time_unit]
        self._machines = {machine.id: machine for machine in network.machines}
        self._tools: dict[str | None, float] = {t.id: t.cost or 0.0 for t in network.tools}

    def cost(self, option: Option, tool: str | None) -> float:
        """The cost of one step, without its changeover."""
        cost = (option.cost or 0.0) + self._tools.get(tool, 0.0)
        if machine := self._machines.get(option.machine):
            hours = (option.time or 0.0) / self._units_per_hour
            cost += (machine.cost or 0.0) + (machine.hourly_rate or 0.0) * hours
        return float(cost)

    def value(self, option: Option, tool: str | None) -> float:
        """The time or the cost of one step, as the objective says."""
        return self.cost(option, tool) if self._objective == "cost" else float(option.time or 0.0)


def step_split(own: float, rates: Rates, before: Assignment | None, step: Assignment) -> Split:
    """A step's own value together with the changeover that leads to it."""
    if before is None:
        return Split(float(own))
    moved = before.machine != step.machine
    return Split(
        float(own),
        float(rates.move(before.machine, step.machine)),
        float(rates.tool or 0.0) if moved or before.tool != step.tool else 0.0,
        float(rates.setup or 0.0) if moved or before.setup != step.setup else 0.0,
    )
