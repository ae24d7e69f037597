"""What a definition states for the whole part: its settings, its rates and its changeovers."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TypeVar

from ppplugin import limits
from ppplugin.formats.b2mml.context import Context
from ppplugin.formats.b2mml.conventions import (
    FOR_MACHINE,
    FOR_PART,
    FOR_SHOP,
    Stated,
    Value,
    amount,
    complain,
)
from ppplugin.formats.b2mml.options import Offer
from ppplugin.formats.b2mml.segments import Segment
from ppplugin.formats.quantities import unit_named
from ppplugin.model.network import Changeover, Machine, Rates, TimeUnit, Tool
from ppplugin.model.shop import Shop

Word = TypeVar("Word", bound=str)

_KEYS = {"ToolCost": "tool", "TransferTime": "destination", "TransferCost": "destination"}


def read_word(
    name: str, words: Sequence[Word], segments: Sequence[Segment], context: Context
) -> Word | None:
    """Read a setting of the whole part that is one of a few words. Any segment may state it."""
    found: Word | None = None
    for value in (each for segment in segments for each in segment.stated.get(name, ())):
        text = unit_named(value.text) or value.text.casefold()
        word = next((each for each in words if each == text), None)
        if word is None:
            complain(
                value, f"{name} is one of {', '.join(words)}, not {value.text[:30]!r}", context
            )
        elif found not in (None, word):
            complain(value, f"{name} is both {found!r} and {word!r}; keep one", context)
        found = found or word
    return found


@dataclass
class _Figures:
    """Numbers by convention, machine and key. Each may be stated often, but only alike."""

    context: Context
    found: dict[tuple[str, str, str], float] = field(default_factory=dict)

    def add(self, name: str, machine: str, value: Value) -> None:
        if name in _KEYS and not value.key:
            complain(value, f"{name} needs the {_KEYS[name]}'s id as its <Key>", self.context)
            return
        key = (name, "" if name == "ToolCost" else machine, value.key if name in _KEYS else "")
        number = amount(name, value, self.context)
        if number is not None and (first := self.found.setdefault(key, number)) != number:
            what = " ".join(filter(None, key))
            complain(value, f"{what} is both {first:g} and {number:g}; keep one", self.context)

    def rates(self, what: str) -> Rates:
        transfer: dict[str, dict[str, float]] = {}
        for (name, origin, destination), number in self.found.items():
            if name == f"Transfer{what}":
                transfer.setdefault(origin, {})[destination] = number
        machine, tool, setup = (
            self.found.get((f"{kind}Change{what}", "", "")) for kind in ("Machine", "Tool", "Setup")
        )
        return Rates(machine, tool, setup, transfer)


def read_rates(
    segments: Sequence[Segment], offers: Mapping[Segment, Sequence[Offer]], context: Context
) -> Shop:
    """Read the machines, tools and changeovers that the definition itself states."""
    figures = _Figures(context)
    for name, value in _change_rates(segments):
        figures.add(name, "", value)
    used_machines, used_tools = _used_resources(offers)
    for count, (machine, name, value) in enumerate(_shop_values(segments, offers)):
        if count >= limits.MODES:
            context.past_limit(segments[0].element, "rates and transfers", limits.MODES)
        figures.add(name, machine, value)
        known = used_tools if name == "ToolCost" else used_machines
        if name in _KEYS and value.key not in known and value.element is not None:
            context.note(value.element, f"{name} names {value.key!r}, which no segment uses")
    shop = context.settings.shop or Shop()
    machines = _machines(figures.found, used_machines, shop)
    tools = _tools(figures.found, used_tools, shop)
    changeover = Changeover(figures.rates("Time"), figures.rates("Cost"))
    unit: TimeUnit = context.time_unit or "min"
    return Shop(machines, tools, changeover, unit)


def _change_rates(segments: Sequence[Segment]) -> Iterator[tuple[str, Value]]:
    """Yield the changeover figures that hold for the whole part, with their names."""
    for segment in segments:
        for name in (each for each in FOR_PART if "Change" in each):
            for value in segment.stated.get(name, ()):
                yield name, value


def _used_resources(
    offers: Mapping[Segment, Sequence[Offer]],
) -> tuple[Collection[str], Collection[str]]:
    """Return the machines and the tools that the options name, in their order."""
    options = [offer.option for each in offers.values() for offer in each]
    tools = dict.fromkeys(tool for option in options for tool in option.tools)
    return dict.fromkeys(option.machine for option in options), tools


def _shop_values(
    segments: Sequence[Segment], offers: Mapping[Segment, Sequence[Offer]]
) -> Iterator[tuple[str, str, Value]]:
    places: list[tuple[str, Stated]] = [
        (machine, each.stated) for s in segments for each in s.equipment for machine in each.ids
    ]
    places += [(o.option.machine, s) for each in offers.values() for o in each for s in o.stated]
    for machine, stated in {(m, id(stated)): (m, stated) for m, stated in places}.values():
        yield from ((machine, name, value) for name in FOR_SHOP for value in stated.get(name, ()))


def _machines(
    found: Mapping[tuple[str, str, str], float], used: Collection[str], shop: Shop
) -> list[Machine]:
    """List the machines that have figures.

    A list that names any must name all, so those in use are added. If a shop file lists the
    machines, it does that instead, and so shows up a misspelt id.
    """
    ids = [machine for name, machine, _ in found if name in FOR_MACHINE]
    if ids and not shop.machines:
        ids = [*used, *ids]
    if ids or shop.machines:
        ids += chain.from_iterable(pair for name, *pair in found if name.startswith("Transfer"))
    return [_machine(each, found) for each in dict.fromkeys(ids)]


def _tools(
    found: Mapping[tuple[str, str, str], float], used: Collection[str], shop: Shop
) -> list[Tool]:
    """List the tools that have a cost, and complete the list as for the machines."""
    ids = [key for name, _, key in found if name == "ToolCost"]
    if ids and not shop.tools:
        ids = [*used, *ids]
    return [Tool(each, cost=found.get(("ToolCost", "", each))) for each in dict.fromkeys(ids)]


def _machine(name: str, found: Mapping[tuple[str, str, str], float]) -> Machine:
    cost, rate, setup, load, tool_change, efficiency, step_setup = (
        found.get((each, name, "")) for each in FOR_MACHINE
    )
    machine = Machine(name, None, None, cost, rate, setup, load, tool_change)
    return replace(machine, efficiency=efficiency, step_setup_time=step_setup)
