"""Warnings about a well-formed network that probably does not say what was meant."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import PureWindowsPath

from ppplugin.model.hints import KnownIds
from ppplugin.model.network import MACHINE_TIMES, MANUAL, Network, Option, Rates
from ppplugin.model.phrases import some_names
from ppplugin.model.shop import Shop, machines_used, tools_used


def warnings_for(network: Network, own: Network, shop: Shop | None) -> list[str]:
    """List the warnings for a network.

    `own` is the same before the shop and stand-ins were added.
    """
    found = [*_look_alikes(network), *_unpriced(network)]
    if shop is not None:
        found += shop.source.notes if shop.source else ()
        found += _machines_not_in_shop(network, shop)
        found += _tools_not_in_shop(network, own, shop)
    return found


def note_in_files(files: Iterable[str], note: str) -> str:
    """Name the files before a warning, without their folder, on which no output may depend."""
    return f"in {some_names([PureWindowsPath(each).name for each in files], 3)}: {note}"


def states_changeovers(network: Network) -> bool:
    """Return whether anything is known of what a change of machine, tool or setup takes."""
    own_times = any(
        getattr(m, name) is not None for m in network.machines for name in MACHINE_TIMES
    )
    return own_times or network.changeover.rates(network.objective) != Rates()


def _look_alikes(network: Network) -> Iterator[str]:
    """Warn of ids that look alike. Since ids need not be listed, a misspelling makes a new one."""
    setups = (s for each in network.operations for option in each.options for s in option.setups)
    for kind, ids in (
        ("machines", machines_used(network)),
        ("tools", tools_used(network)),
        ("setups", dict.fromkeys(setups)),
    ):
        yield from look_alikes_among(kind, ids)


def look_alikes_among(kind: str, ids: Iterable[str]) -> list[str]:
    """Warn of the first two ids that differ only in letter case and spaces, if any do."""
    first: dict[str, str] = {}
    for each in ids:
        if (other := first.setdefault("".join(each.casefold().split()), each)) != each:
            return [
                f"{other!r} and {each!r} count as two {kind}; if they are one, spell them alike"
            ]
    return []


def _unpriced(network: Network) -> Iterator[str]:
    """Warn of the options that would count as free when the cost is minimised."""
    if network.objective != "cost":
        return
    is_priced = _price_test(network)
    free = [
        f"{operation.id!r} on {option.machine!r}"
        for operation in network.operations
        for option in operation.options
        if not is_priced(option)
    ]
    if free:
        cure = "give a cost, or a time and the machine's hourly rate"
        yield f"no cost is known for {some_names(free)}, so it counts as 0; {cure}"


def _price_test(network: Network) -> Callable[[Option], bool]:
    """Return a test of whether an option, its machine or a tool of it has any cost."""
    hourly = {machine.id for machine in network.machines if machine.hourly_rate is not None}
    machines = {machine.id for machine in network.machines if machine.cost is not None}
    tools = {tool.id for tool in network.tools if tool.cost is not None}

    def is_priced(option: Option) -> bool:
        return (
            option.cost is not None
            or option.setup_cost is not None
            or option.machine in machines
            or not tools.isdisjoint(option.tools)
            or (option.time is not None and option.machine in hourly)
        )

    return is_priced


def _machines_not_in_shop(network: Network, shop: Shop) -> Iterator[str]:
    """Warn of machines that the part uses, if the shop names others but not these."""
    transfer = shop.changeover.rates(network.objective).transfer
    machines = KnownIds(
        [each.id for each in shop.machines] or set(transfer).union(*transfer.values())
    )
    missing = [m for m in machines_used(network) if m not in machines.ids and m != MANUAL]
    if machines.ids and missing:
        yield (
            f"{_file_name(shop)} does not know the machine {_hinted(missing, machines)},"
            " so its rates and its transfer table do not apply there"
        )


def _tools_not_in_shop(network: Network, own: Network, shop: Shop) -> Iterator[str]:
    """Warn of tools that neither the part nor the shop's list of tools gives a cost."""
    tools = KnownIds(tool.id for tool in (*shop.tools, *own.tools))
    missing = [each for each in tools_used(own) if each not in tools.ids]
    if missing and shop.tools and network.objective == "cost":
        named = _hinted(missing, tools)
        yield f"{_file_name(shop)} does not list the tool {named}, so it has no cost"


def _file_name(shop: Shop) -> str:
    """Return the shop file's name without its folder, on which no output may depend."""
    return PureWindowsPath(shop.label).name


def _hinted(names: Sequence[str], known: KnownIds) -> str:
    return some_names([f"{each!r}{known.hint(each)}" for each in names])
