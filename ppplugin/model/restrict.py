"""What is left of a network when a machine is down, or the planner steers the route."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from ppplugin.errors import NoRouteError, UsageError, did_you_mean
from ppplugin.model.graph import Link, link_tree
from ppplugin.model.network import Network, Option


@dataclass(frozen=True)
class Allowed:
    """The links and options that remain. Any choice among them meets every restriction."""

    root: Link
    options: Mapping[str, Sequence[Option]]


def restrict(
    network: Network,
    *,
    exclude_machines: Sequence[str],
    require: Sequence[str],
    forbid: Sequence[str],
    pin: Mapping[str, str],
    take: Mapping[str, str],
) -> Allowed:
    """Apply the restrictions, or raise `NoRouteError` with the causes of the contradiction."""
    root = link_tree(network)
    options = {operation.id: operation.options for operation in network.operations}
    _check_machines(network, [*exclude_machines, *pin.values()])
    _check_known(network, "operation", [*require, *forbid, *pin], options)
    _check_links(network, root, take)

    barred = {name: f"operation {name!r} is forbidden" for name in forbid}
    for name, own in options.items():
        options[name] = _usable(own, pin.get(name), exclude_machines)
        if not options[name]:
            barred[name] = _why_no_option(name, own, pin.get(name))
    needed = {name: f"operation {name!r} is required" for name in require}
    needed |= {name: f"operation {name!r} is pinned to {to!r}" for name, to in pin.items()}
    needed |= {name: f"the link {name} -> {head} is to be taken" for name, head in take.items()}

    left, causes = _prune(root, barred, needed, take)
    if causes:
        lines = "".join(f"\n  {cause}" for cause in dict.fromkeys(causes))
        raise NoRouteError(f"{network.label}: no route exists; lift a restriction:{lines}")
    return Allowed(left, options)


def _check_machines(network: Network, names: Iterable[str]) -> None:
    machines = {each.id for each in network.machines}
    machines |= {option.machine for each in network.operations for option in each.options}
    _check_known(network, "machine", names, machines)


def _check_links(network: Network, root: Link, take: Mapping[str, str]) -> None:
    choices = {name: links for link in root.walk() for name, links in link.choices.items()}
    _check_known(network, "OR node", take, choices)
    for or_node, head in take.items():
        _check_known(network, f"link of {or_node} at", [head], [e.head for e in choices[or_node]])


def _check_known(network: Network, kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            hint = did_you_mean(str(name), known) or f"; it has {', '.join(sorted(known)[:20])}"
            raise UsageError(f"{network.label}: there is no {kind} {name!r}{hint}")


def _usable(own: Sequence[Option], pinned: str | None, excluded: Sequence[str]) -> list[Option]:
    """Keep the options on the pinned machine, if there is one, and on no excluded machine."""
    return [each for each in own if pinned in (None, each.machine) and each.machine not in excluded]


def _why_no_option(name: str, own: Sequence[Option], pinned: str | None) -> str:
    machines = ", ".join(dict.fromkeys(repr(option.machine) for option in own))
    if pinned is None:
        return f"operation {name!r} runs only on the excluded {machines}"
    if any(option.machine == pinned for option in own):
        return f"operation {name!r} is pinned to the excluded {pinned!r}"
    return f"operation {name!r} is pinned to {pinned!r}, but runs only on {machines}"


def _prune(
    link: Link, barred: Mapping[str, str], needed: Mapping[str, str], take: Mapping[str, str]
) -> tuple[Link, list[str]]:
    """Return the link without the alternatives that are ruled out, and any reasons against it.

    `barred` says why an operation cannot be on the route, and `needed` why a node must be.
    """
    causes = [
        f"{barred[name]}, and no route avoids it" if link.or_node is None else barred[name]
        for name in link.operations
        if name in barred
    ]
    choices: dict[str, tuple[Link, ...]] = {}
    for or_node, links in link.choices.items():
        demands = {each: found for each in links if (found := _demands(each, needed, take))}
        reasons = " and ".join(chain.from_iterable(demands.values()))
        if len(demands) > 1:
            causes.append(f"{reasons}, but OR node {or_node!r} allows only one link")
            continue
        pruned = [_prune(each, barred, needed, take) for each in demands or links]
        choices[or_node] = tuple(each for each, against in pruned if not against)
        if not choices[or_node]:
            causes.append(_why_no_link(or_node, reasons, pruned))
    return _with_choices(link, choices), causes


def _why_no_link(or_node: str, demand: str, pruned: Iterable[tuple[Link, list[str]]]) -> str:
    against = "; ".join(cause for _, causes in pruned for cause in causes)
    if demand:
        return f"{demand} at OR node {or_node!r}, but {against}"
    return f"no link of OR node {or_node!r} is left: {against}"


def _with_choices(link: Link, choices: dict[str, tuple[Link, ...]]) -> Link:
    """Return the link with these alternatives, and with only the operations that they leave."""
    inner = (each.controls for links in choices.values() for each in links)
    return replace(link, choices=choices, controls=frozenset(link.operations).union(*inner))


def _demands(link: Link, needed: Mapping[str, str], take: Mapping[str, str]) -> list[str]:
    """List the restrictions that can be met only if this link is taken."""
    if not needed:
        return []
    names = [name for each in link.walk() for name in (*each.operations, *each.choices)]
    if link.or_node is not None and take.get(link.or_node) == link.head:
        names.insert(0, link.or_node)
    return [needed[name] for name in names if name in needed]
