"""Machines that stand in for each other: one step from network to network.

A network as it is read names one machine or group in an option, and keeps the rest in its list of
machines. `with_stand_ins` writes out every option that follows from that list. The engines and the
verifier see only its result.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from ppplugin import limits
from ppplugin.errors import Fault, InvalidInputError
from ppplugin.model.network import Basis, Machine, Network, Operation, Option, UsualCapacity
from ppplugin.model.shop import group_members
from ppplugin.model.source import FieldPath, json_path


def with_stand_ins(network: Network) -> Network:
    """Return a well-formed network with the options that its machines add or change.

    The result states that nothing is left to apply: efficiency 100, no step set-up, and fixed
    machines. So a second call changes nothing, even with the shop laid under it again.
    """
    if not any(map(_changes_options, network.machines)):
        return network
    offers = _Offers(network)
    has_alternatives = any(machine.alternatives for machine in network.machines)
    operations = [
        replace(
            operation,
            options=offers.options(index, operation),
            fixed_machines=operation.fixed_machines or has_alternatives,
        )
        for index, operation in enumerate(network.operations)
    ]
    machines = [_applied(each, each.codes) for each in network.machines]
    return replace(network, operations=operations, machines=machines)


def _changes_options(machine: Machine) -> bool:
    figures = (machine.efficiency, machine.step_setup_time, machine.capacity)
    return bool(machine.alternatives or machine.groups or any(figures)) or machine.active is False


@lru_cache(maxsize=limits.MACHINES)
def _applied(machine: Machine, codes: Sequence[str] | None) -> Machine:
    """Return the machine without the figures that have gone into its options.

    All parts of a file share the result. The codes are passed since machines compare without them.
    """
    if machine.efficiency in (None, 100) and not machine.step_setup_time:
        return machine
    return replace(machine, efficiency=100, step_setup_time=0)


class _Offers:
    """Lists the options of each operation in turn, and counts them against the limit."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._machines = {machine.id: machine for machine in network.machines}
        self._members = group_members(network.machines)
        self._ways = 0

    def options(self, index: int, operation: Operation) -> list[Option]:
        """Return the operation's own options, and then those offered on other machines."""
        options = []
        for option, name in self._assignments(operation):
            if self._machines[name].active is not False:
                self._count(option)
                options.append(_on_machine(option, self._machines[name]))
        if not options:
            names = ", ".join(dict.fromkeys(repr(each.machine) for each in operation.options))
            problem = f"operation {operation.id!r} runs only on {names}, which is not active"
            cure = "name another machine, or give that one an alternative"
            raise self._error(("operations", index), f"{problem}; {cure}")
        return options

    def _assignments(self, operation: Operation) -> Iterator[tuple[Option, str]]:
        """Pair each option with every machine that it is offered on."""
        stated = {option.machine for option in operation.options}
        for option in operation.options:
            if option.machine in self._machines:
                yield option, option.machine
        for option in operation.options:
            for name in dict.fromkeys(self._others(option.machine, operation)):
                if name not in stated:
                    yield option, name

    def _others(self, name: str, operation: Operation) -> list[str]:
        if name not in self._machines:
            return self._members[name]
        return [] if operation.fixed_machines else list(self._machines[name].alternatives or ())

    def _count(self, option: Option) -> None:
        self._ways += option.way_count
        if self._ways > limits.MODES:
            what = "the combinations of operation, machine, tool and setup"
            problem = f"with the machines that stand in, {what} are past the limit"
            raise self._error(("operations",), f"{problem} of {limits.MODES:,}; split the part")

    def _error(self, path: FieldPath, message: str) -> InvalidInputError:
        place = self._network.source.place if self._network.source else json_path
        return InvalidInputError(self._network.label, [Fault(message, place(path))])


def _on_machine(option: Option, machine: Machine) -> Option:
    """Return the option with this machine's efficiency, step set-up and capacity."""
    time, setup_time, capacity = option.time, option.setup_time, option.capacity
    if time and machine.efficiency and machine.efficiency != 100:
        time = time * 100 / machine.efficiency
    if machine.step_setup_time:
        setup_time = (setup_time or 0) + machine.step_setup_time
    if machine.capacity and isinstance(capacity, UsualCapacity):
        capacity = machine.capacity
    new = replace(option, machine=machine.id, time=time, setup_time=setup_time, capacity=capacity)
    if new == option:
        return option
    stands_in_for = None if machine.id == option.machine else option.machine
    return replace(new, basis=Basis(option.as_stated, machine, stands_in_for))
