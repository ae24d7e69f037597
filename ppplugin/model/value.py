"""What a step and a changeover take. Every figure here is the total for the network's lot."""

from typing import NamedTuple

from ppplugin.model.network import UNITS_PER_HOUR, Machine, Network, Objective, Option
from ppplugin.model.routing import Assignment, Split

# A machine that the network does not list has no figures of its own.
_UNLISTED = Machine("")


class ChangeRates(NamedTuple):
    """What a change of tool, and a new clamping, take on one machine."""

    tool: float
    setup: float


class Valuation:
    """The times or the costs of one network: those of its objective, unless `measure` is given."""

    def __init__(self, network: Network, measure: Objective | None = None) -> None:
        self._is_cost = (measure or network.objective) == "cost"
        self._rates = network.changeover.rates(measure or network.objective)
        self._lot = network.lot_size
        self._units_per_hour = UNITS_PER_HOUR[network.time_unit]
        self._machines = {machine.id: machine for machine in network.machines}
        self._tools: dict[str | None, float] = {t.id: t.cost or 0.0 for t in network.tools}

    def value(self, option: Option, tool: str | None) -> float:
        """Return the value of a step with its own set-up, but without its changeover."""
        return self._run(option, tool) + self._own_setup(option)

    def move(self, origin: str, destination: str) -> float:
        """Return the transfer between two machines. The lot moves as one."""
        return float(self._rates.move(origin, destination))

    def change_rates(self, machine: str, first_step: bool = False) -> ChangeRates:
        """Return what a tool and a setup change take on a machine.

        At the first step only its own count.
        """
        own = self._machine(machine)
        tool_time = self._lot * (own.tool_change_time or 0.0)
        setup_time = self._lot * (own.load_time or 0.0) + (own.setup_time or 0.0)
        pieces = 0 if first_step else self._lot
        tool, setup = pieces * (self._rates.tool or 0.0), pieces * (self._rates.setup or 0.0)
        if self._is_cost:
            tool, setup = (
                tool + self._of_time(own, tool_time),
                setup + self._of_time(own, setup_time),
            )
        else:
            tool = tool if own.tool_change_time is None else tool_time
            setup = setup if own.load_time is None and own.setup_time is None else setup_time
        return ChangeRates(float(tool), float(setup))

    def changeover(self, before: Assignment | None, step: Assignment) -> Split:
        """Return the changeover that leads up to a step. `before` is None at the first one."""
        return Split(0.0, *self._transfer_tool_and_setup(before, step))

    def for_a_piece(self, option: Option, before: Assignment | None, step: Assignment) -> Split:
        """Return one piece's share of a step and its changeover."""
        transfer, tool, setup = self._transfer_tool_and_setup(before, step)
        run, setup, lot = self._run(option, step.tool), setup + self._own_setup(option), self._lot
        return Split(run / lot, transfer / lot, tool / lot, setup / lot)

    def set_up_once(self, option: Option, before: Assignment | None, step: Assignment) -> float:
        """Return the set-up that does not grow with the lot: the step's own and its machine's."""
        machine = self._machine(step.machine)
        clamping = machine.setup_time if _clamps(before, step) else None
        return self._own_setup(option) + self._of_time(machine, clamping or 0.0)

    def _transfer_tool_and_setup(
        self, before: Assignment | None, step: Assignment
    ) -> tuple[float, float, float]:
        rates = self.change_rates(step.machine, first_step=before is None)
        same_tool = before and (before.machine, before.tool) == (step.machine, step.tool)
        return (
            self.move(before.machine, step.machine) if before else 0.0,
            0.0 if same_tool else rates.tool,
            rates.setup if _clamps(before, step) else 0.0,
        )

    def _run(self, option: Option, tool: str | None) -> float:
        cycles = -(-self._lot // option.capacity)
        time = float(cycles * (option.time or 0.0))
        if not self._is_cost:
            return time
        machine = self._machine(option.machine)
        own = self._lot * ((option.cost or 0.0) + self._tools.get(tool, 0.0))
        return float(own + (self._lot * (machine.cost or 0.0) + self._of_time(machine, time)))

    def _own_setup(self, option: Option) -> float:
        cost = option.setup_cost if self._is_cost else None
        time = option.setup_time
        return (cost or 0.0) + (self._of_time(self._machine(option.machine), time) if time else 0.0)

    def _of_time(self, machine: Machine, time: float) -> float:
        """Return a time on a machine as it counts in the objective: itself, or its cost."""
        if self._is_cost:
            return (machine.hourly_rate or 0.0) * (time / self._units_per_hour)
        return time

    def _machine(self, name: str) -> Machine:
        return self._machines.get(name, _UNLISTED)


def _clamps(before: Assignment | None, step: Assignment) -> bool:
    """Return whether the step begins a clamping."""
    return before is None or (before.machine, before.setup) != (step.machine, step.setup)
