"""A routing's figures in plain words, for the terminal, the logs and the sheets."""

import math
import re
from collections.abc import Mapping, Sequence

from ppplugin.model.breakdown import preparation_of
from ppplugin.model.network import Network
from ppplugin.model.routing import Result, Routing, Step, tidy
from ppplugin.model.shop import Shop

# Control codes, line separators, lone surrogates, and the marks that turn the reading direction.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Put a user's text on one line, and spell out each control code so that it does nothing."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda code: ascii(code[0])[1:-1], re.sub(r"[\t\r\n]+", " ", text))


def number(value: float) -> str:
    """Write a number with up to four decimals, and no trailing zeros."""
    return f"{round(value, 4) + 0.0:.4f}".rstrip("0").rstrip(".")


def count(how_many: int, noun: str) -> str:
    """Return words such as `1 step` or `2 steps`."""
    return f"{how_many} {noun}{'' if abs(how_many) == 1 else 's'}"


def shop_words(shop: Shop) -> str:
    """Return words such as `9 machines, 0 tools`."""
    return f"{count(len(shop.machines), 'machine')}, {count(len(shop.tools), 'tool')}"


def percent_up(share: float) -> str:
    """Write a gap in percent to one decimal, rounded up so that "at most" stays true."""
    return f"{max(math.ceil(round(share * 1000, 6)), share > 0) / 10:.1f}%"


def status_words(result: Result) -> str:
    """Say that a route is `proven optimal`, or how far from that it may be."""
    if result.status == "optimal":
        return "proven optimal"
    if result.gap is None:
        return "legal, but not proven optimal"
    return f"at most {percent_up(result.gap)} above the optimum"


def amount(value: float, network: Network) -> str:
    """Write a value in the network's objective: `5.5 min`, or `12` for a cost."""
    return f"{number(value)} {network.time_unit}" if network.objective == "time" else number(value)


def value_words(routing: Routing) -> str:
    """Return words such as `time 5.5 min` or `cost 12`, or for a lot `cost 12 a piece`."""
    words = f"{routing.result.objective} {amount(routing.result.value, routing.network)}"
    return words if routing.lot_size == 1 else f"{words} a piece"


def lot_words(routing: Routing) -> str:
    """Return words such as `248 min for the lot of 20, of which 34 min is preparation`."""
    network = routing.network
    words = f"{amount(routing.lot_totals.total, network)} for the lot of {routing.lot_size}"
    once = math.fsum(preparations(routing))
    return f"{words}, of which {amount(once, network)} is preparation" if once else words


def preparations(routing: Routing) -> list[float]:
    """List what preparing each step takes for the whole lot, in the routing's objective."""
    return [preparation_of(step, routing.result.objective) for step in routing.steps]


def has_lot(routing: Routing) -> bool:
    """Return whether figures for the lot say anything that those for one piece do not."""
    return routing.lot_size > 1 or any(s.setup_time or s.setup_cost for s in routing.steps)


def change_counts(routing: Routing) -> dict[str, int]:
    """Count the changeovers of each kind."""
    changes = routing.changes
    return {
        "machine change": changes.machine,
        "setup change": changes.setup,
        "tool change": changes.tool,
    }


def saving_words(routing: Routing, baseline: Routing) -> str:
    """Return words such as `3 min (12.5%) less than the baseline's 24 min`."""
    before = baseline.result.value
    saved = tidy(before - routing.result.value)
    theirs = f"the baseline's {amount(before, routing.network)}"
    if not saved:
        return f"the same as {theirs}"
    share = f" ({abs(saved) / before:.1%})" if before else ""
    direction = "less" if saved > 0 else "more"
    return f"{amount(abs(saved), routing.network)}{share} {direction} than {theirs}"


def stand_in_words(step: Step, network: Network) -> str | None:
    """Return words such as `stands in for KNEE`, or None if the step is on its own machine."""
    if step.stands_in_for is None:
        return None
    if any(machine.id == step.stands_in_for for machine in network.machines):
        return f"stands in for {step.stands_in_for}"
    return f"stands in for the group {step.stands_in_for}"


def stand_in_lines(routing: Routing) -> list[str]:
    """Return a phrase for each machine that stands in, as `VMC stands in for KNEE: Face, Slot`."""
    steps: dict[str, list[str]] = {}
    for step in routing.steps:
        if words := stand_in_words(step, routing.network):
            steps.setdefault(f"{step.machine} {words}", []).append(step.name or step.operation)
    return [f"{words}: {some_names(names)}" for words, names in steps.items()]


def some_names(names: Sequence[str], most: int = 5) -> str:
    """Name the first few, as in `a, b, c and 4 more`."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def restriction_words(
    exclude_machines: Sequence[str],
    require: Sequence[str],
    forbid: Sequence[str],
    pin: Mapping[str, str],
    take: Mapping[str, str],
) -> tuple[str, ...]:
    """Say how a route was steered, in one phrase for each restriction."""
    return (
        *(f"machine {machine} excluded" for machine in exclude_machines),
        *(f"{operation} required" for operation in require),
        *(f"{operation} forbidden" for operation in forbid),
        *(f"{operation} pinned to {machine}" for operation, machine in pin.items()),
        *(f"link {link} taken at {or_node}" for or_node, link in take.items()),
    )
