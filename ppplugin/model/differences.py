"""How one route differs from another, in words."""

from collections.abc import Sequence

from ppplugin.model.fixed_route import FixedRoute
from ppplugin.model.network import Network, Option
from ppplugin.model.phrases import number
from ppplugin.model.routing import Routing
from ppplugin.model.weighting import Weighting

OTHER_ORDER = "another order"
_NAMES_SHOWN = 4


def differences(network: Network, old: FixedRoute, new: FixedRoute) -> tuple[str, ...]:
    """A phrase for each kind of change, such as `Rough turn: on CNC in place of MANUAL`."""
    operations = {each.id: each.name or each.id for each in network.operations}
    machines = {each.id: each.name for each in network.machines if each.name}
    before = {s.operation: (s, o) for s, o in zip(old.steps, old.options, strict=True)}
    changed: dict[str, list[str]] = {}
    for step, option in zip(new.steps, new.options, strict=True):
        was, old_option = before.pop(step.operation, (None, None))
        machine = machines.get(step.machine, step.machine)
        if was is None:
            change = f"added, on {machine}"
        elif was.machine != step.machine:
            change = f"on {machine} in place of {machines.get(was.machine, was.machine)}"
        elif was.setup != step.setup:
            change = "in another setup"
        elif was.tool != step.tool:
            change = "with another tool"
        elif old_option != option:
            change = f"by the option on {machine} with {option_words(option, network)}"
        else:
            continue
        changed.setdefault(change, []).append(operations[step.operation])
    if before:
        changed["dropped"] = [operations[each] for each in before]
    phrases = [f"{_some(names)}: {change}" for change, names in changed.items()]
    old_order, new_order = ([step.operation for step in each.steps] for each in (old, new))
    shared = set(old_order) & set(new_order)
    if [e for e in old_order if e in shared] != [e for e in new_order if e in shared]:
        phrases.append(OTHER_ORDER)
    return tuple(phrases)


def routing_differences(old: Routing, new: Routing) -> tuple[str, ...]:
    """Return the `differences` of two routings of a part, at the new one's lot size."""
    plain = Weighting([new.network], [1.0])
    return differences(new.network, FixedRoute.of(old, plain), FixedRoute.of(new, plain))


def option_words(option: Option, network: Network) -> str:
    """The figures that tell an option from another on its machine: `time 3 min, cost 2`."""
    unit = f" {network.time_unit}"
    figures = (
        ("time", option.time, unit),
        ("set-up time", option.setup_time, unit),
        ("cost", option.cost, ""),
        ("set-up cost", option.setup_cost, ""),
    )
    stated = [f"{name} {number(value)}{end}" for name, value, end in figures if value is not None]
    return ", ".join(stated) or "no figures"


def _some(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names) if more < 2 else f"{', '.join(names[:_NAMES_SHOWN])} and {more} more"
