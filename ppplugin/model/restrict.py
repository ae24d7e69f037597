"""What is left of a network when a machine is down, or the planner steers the route."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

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
    machines = {each.id for each in network.machines}
    machines |= {option.machine for each in options.values() for option in each}
    choices = {name: links for link in root.walk() for name, links in link.choices.items()}
    _check_known(network, "machine", [*exclude_machines, *pin.values()], machines)
    _check_known(network, "operation", [*require, *forbid, *pin], options)
    _check_known(network, "OR node", take, choices)
    for or_node, head in take.items():
        _check_known(network, f"link of {or_node} at", [head], [e.head for e in choices[or_node]])

    barred = {name: f"operation {name!r} is forbidden" for name in forbid}
    for name, own in options.items():
        wanted = [each for each in own if each.machine == pin.get(name, each.machine)]
        options[name] = [each for each in wanted if each.machine not in exclude_machines]
        if not options[name]:
            barred[name] = _why_no_option(name, own, pin.get(name), bool(wanted))
    needed = {name: f"operation {name!r} is required" for name in require}
    needed |= {name: f"operation {name!r} is pinned to {to!r}" for name, to in pin.items()}
    needed |= {name: f"the link {name} -> {head} is to be taken" for name, head in take.items()}

    left, causes = _prune(root, barred, needed, take)
    if causes:
        lines = "".join(f"\n  {cause}" for cause in dict.fromkeys(causes))
        raise NoRouteError(f"{network.label}: no route exists; lift a restriction:{lines}")
    return Allowed(left, options)


def _check_known(network: Network, kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            hint = did_you_mean(str(name), known) or f"; it has {', '.join(sorted(known)[:20])}"
            raise UsageError(f"{network.label}: there is no {kind} {name!r}{hint}")


def _why_no_option(name: str, own: Sequence[Option], pinned: str | None, fits: bool) -> str:
    machines = ", ".join(dict.fromkeys(repr(option.machine) for option in own))
    if pinned is None:
        return f"operation {name!r} runs only on the excluded {machines}"
    if fits:
        return f"operation {name!r} is pinned to the excluded {pinned!r}"
    return f"operation {name!r} is pinned to {pinned!r}, but runs only on {machines}"


def _prune(
    link: Link, barred: Mapping[str, str], needed: Mapping[str, str], take: Mapping[str, str]
) -> tuple[Link, list[str]]:
    """The link without its dead alternatives, and the reasons (if any) why it cannot be taken."""
    causes = [
        f"{barred[name]}, and no route avoids it" if link.or_node is None else barred[name]
        for name in link.operations
        if name in barred
    ]
    choices: dict[str, tuple[Link, ...]] = {}
    for or_node, links in link.choices.items():
        demands = {each: _demands(each, needed, take) for each in links}
        demanded = [each for each in links if demands[each]]
        reasons = [reason for each in demanded for reason in demands[each]]
        if len(demanded) > 1:
            causes.append(f"{' and '.join(reasons)}, but OR node {or_node!r} allows only one link")
            continue
        pruned = [_prune(each, barred, needed, take) for each in demanded or links]
        choices[or_node] = tuple(each for each, against in pruned if not against)
        if not choices[or_node]:
            against = "; ".join(cause for _, inner in pruned for cause in inner)
            if demanded:
                causes.append(f"{' and '.join(reasons)} at OR node {or_node!r}, but {against}")
            else:
                causes.append(f"no link of OR node {or_node!r} is left: {against}")
    inner = (each.controls for links in choices.values() for each in links)
    controls = frozenset(link.operations).union(*inner)
    return replace(link, choices=choices, controls=controls), causes


def _demands(link: Link, needed: Mapping[str, str], take: Mapping[str, str]) -> list[str]:
    """The restrictions that can be met only if this link is taken."""
    if not needed:
        return []
    names = [name for each in link.walk() for name in (*each.operations, *each.choices)]
    if link.or_node is not None and take.get(link.or_node) == link.head:
        names.insert(0, link.or_node)
    return [needed[name] for name in names if name in needed]
