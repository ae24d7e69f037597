"""How one route differs from another, in words."""

from collections.abc import Iterator, Sequence

from ppplugin.model.fixed_route import FixedRoute
from ppplugin.model.network import Network, Option
from ppplugin.model.phrases import number
from ppplugin.model.routing import Routing
from ppplugin.model.weighting import Weighting

OTHER_ORDER = "another order"
_NAMES_SHOWN = 4


def differences(network: Network, old: FixedRoute, new: FixedRoute) -> tuple[str, ...]:
    """Return a phrase for each kind of change, such as `Rough turn: on CNC in place of MANUAL`."""
    operations = {each.id: each.name or each.id for each in network.operations}
    changed: dict[str, list[str]] = {}
    for operation, change in _changes(network, old, new):
        changed.setdefault(change, []).append(operations[operation])
    phrases = [f"{_some(names)}: {change}" for change, names in changed.items()]
    if _order_of_shared(old, new) != _order_of_shared(new, old):
        phrases.append(OTHER_ORDER)
    return tuple(phrases)


def _changes(network: Network, old: FixedRoute, new: FixedRoute) -> Iterator[tuple[str, str]]:
    """Yield each operation that is added, dropped or done in another way, with words for that."""
    machines = {each.id: each.name for each in network.machines if each.name}
    before = {s.operation: (s, o) for s, o in zip(old.steps, old.options, strict=True)}
    for step, option in zip(new.steps, new.options, strict=True):
        was, old_option = before.pop(step.operation, (None, None))
        machine = machines.get(step.machine, step.machine)
        if was is None:
            yield step.operation, f"added, on {machine}"
        elif was.machine != step.machine:
            old_machine = machines.get(was.machine, was.machine)
            yield step.operation, f"on {machine} in place of {old_machine}"
        elif was.setup != step.setup:
            yield step.operation, "in another setup"
        elif was.tool != step.tool:
            yield step.operation, "with another tool"
        elif old_option != option:
            yield step.operation, f"by the option on {machine} with {option_words(option, network)}"
    for operation in before:
        yield operation, "dropped"


def _order_of_shared(route: FixedRoute, other: FixedRoute) -> list[str]:
    """List the operations of a route that the other has too."""
    shared = {step.operation for step in other.steps}
    return [step.operation for step in route.steps if step.operation in shared]


def routing_differences(old: Routing, new: Routing) -> tuple[str, ...]:
    """Return the `differences` of two routings of a part, at the new one's lot size."""
    plain = Weighting([new.network], [1.0])
    return differences(new.network, FixedRoute.of(old, plain), FixedRoute.of(new, plain))


def option_words(option: Option, network: Network) -> str:
    """Name the figures that tell an option from another on its machine: `time 3 min, cost 2`."""
    unit = f" {network.time_unit}"
    figures = (
        ("time", option.time, unit),
        ("preparation time", option.setup_time, unit),
        ("cost", option.cost, ""),
        ("preparation cost", option.setup_cost, ""),
    )
    stated = [f"{name} {number(value)}{end}" for name, value, end in figures if value is not None]
    return ", ".join(stated) or "no figures"


def _some(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names) if more < 2 else f"{', '.join(names[:_NAMES_SHOWN])} and {more} more"
