"""The machines of a load plan, with the hours that the files and `--hours` give them."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from ppplugin.errors import Fault, InvalidInputError, UsageError, did_you_mean
from ppplugin.formats.ids import Names
from ppplugin.model.network import Machine, Network
from ppplugin.model.shop import group_members, machine_aliases, machines_used
from ppplugin.settings import EVERY_MACHINE


def machines_with_hours(
    ordered: Sequence[Network], every: Sequence[Network], given: Mapping[str, float]
) -> list[Machine]:
    """Return the active machines of the ordered parts. `given` may name one of any part."""
    hours = _by_id(given, list(machines_of(every).values()))
    machines = machines_of(ordered)
    if EVERY_MACHINE not in hours:
        hours |= _stated_hours(ordered, but=hours)
    return [
        replace(each, hours=hours.get(each.id, hours.get(EVERY_MACHINE)))
        for each in machines.values()
        if each.active is not False or any(each.id in machines_used(n) for n in ordered)
    ]


def machines_of(networks: Sequence[Network]) -> dict[str, Machine]:
    """Return the machines that any part lists or uses, as the first of them describes each."""
    machines: dict[str, Machine] = {}
    for network in networks:
        for machine in network.machines or map(Machine, machines_used(network)):
            machines.setdefault(machine.id, machine)
    return machines


def _stated_hours(networks: Sequence[Network], but: Container[str]) -> dict[str, float]:
    """Return the hours that the parts give their machines. All parts must agree on them."""
    stated_in: dict[str, tuple[float, Network]] = {}
    for network in networks:
        for each in network.machines:
            if each.hours is not None and each.id not in but:
                _check_agrees(each, network, *stated_in.setdefault(each.id, (each.hours, network)))
    return {name: hours for name, (hours, _) in stated_in.items()}


def _check_agrees(machine: Machine, network: Network, hours: float, first: Network) -> None:
    if machine.hours != hours:
        problem = f"it gives {machine.id!r} {machine.hours:g} h, and {first.label} {hours:g} h"
        raise InvalidInputError(network.label, [Fault(f"{problem}; correct one, or pass --hours")])


def _by_id(given: Mapping[str, float], machines: Sequence[Machine]) -> dict[str, float]:
    """Return the hours by the machines' ids. A flag may use a machine's name or code."""
    aliases = machine_aliases(machines)
    known = Names((each.id for each in machines), aliases)
    hours: dict[str, float] = {}
    for name, amount in given.items():
        found = EVERY_MACHINE if name == EVERY_MACHINE else known.find(name)
        if found is None:
            raise UsageError(f"--hours: {_unknown(name, machines)}")
        if hours.setdefault(aliases.get(found, found), amount) != amount:
            raise UsageError(f"--hours gives the machine {name!r} two figures; keep one")
    return hours


def _unknown(name: str, machines: Sequence[Machine]) -> str:
    if members := group_members(machines).get(name):
        return f"{name!r} is a group; give the hours of each of {', '.join(members)}"
    ids = [each.id for each in machines]
    hint = did_you_mean(name, ids) or f"; there are {', '.join(ids[:20])}"
    return f"there is no machine {name!r}{hint}"
