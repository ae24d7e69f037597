"""The functions that scripts call. They raise `PppluginError`, and never print or exit."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from ppplugin.conversion import plan_conversions
from ppplugin.engines.race import ProgressCallback
from ppplugin.explaining import Explanation, alternatives
from ppplugin.formats import files
from ppplugin.formats.files import PathLike
from ppplugin.formats.reading import networks_from, only_network, routing_from, shop_from
from ppplugin.formats.writing import network_bytes, output_format, routing_bytes
from ppplugin.model.network import Network, Objective, TimeUnit
from ppplugin.model.routing import Routing
from ppplugin.model.shop import Shop
from ppplugin.model.structure import check_network
from ppplugin.settings import Dependency, Engine, Order, ReadSettings, Solver, SolveSettings
from ppplugin.solving import solve_network


class _ReadKeywords(TypedDict, total=False):
    shop: Shop | PathLike | None
    part: str | None
    objective: Objective | None
    encoding: str | None
    decimal: Literal[".", ","] | None
    time_unit: TimeUnit | None
    schema: PathLike | None
    dependency: Dependency
    rules: PathLike | None
    lot_size: int | None
    order: Order | None
    columns: Sequence[str]
    strict: bool


class _SolveKeywords(TypedDict, total=False):
    engine: Engine
    solver: Solver
    time_limit: float | None
    seed: int
    threads: int | None
    exclude_machines: Sequence[str]
    require: Sequence[str]
    forbid: Sequence[str]
    pin: Mapping[str, str]
    take: Mapping[str, str]


class _ConvertKeywords(_ReadKeywords, _SolveKeywords, total=False):
    pass


def read(
    source: PathLike, *, format: str | None = None, **keywords: Unpack[_ReadKeywords]
) -> Network:
    """Read and check the network in a file. The format is found from the content."""
    return only_network(read_all(source, format=format, **keywords))


def read_all(
    source: PathLike, *, format: str | None = None, **keywords: Unpack[_ReadKeywords]
) -> list[Network]:
    """Read and check every part in a file."""
    settings = read_settings(format=format, **keywords)
    return networks_from(files.load(source, settings.encoding), settings)


def solve(
    network: Network,
    *,
    objective: Objective | None = None,
    progress: ProgressCallback | None = None,
    **keywords: Unpack[_SolveKeywords],
) -> Routing:
    """Find the best route. Ctrl-C raises `Interrupted`, which holds the best route so far."""
    if objective is not None:
        network = replace(network, objective=objective)
    return solve_network(network, SolveSettings(**keywords), progress)


def explain(
    network: Network,
    *,
    objective: Objective | None = None,
    progress: ProgressCallback | None = None,
    **keywords: Unpack[_SolveKeywords],
) -> Explanation:
    """Find the best route, then the best through each other link and without each of its machines.

    The keywords, the time limit among them, hold for each of these solves.
    """
    routing = solve(network, objective=objective, progress=progress, **keywords)
    return Explanation(routing, tuple(alternatives(routing, SolveSettings(**keywords), progress)))


def check(network: Network, routing: PathLike, *, encoding: str | None = None) -> Routing:
    """Verify and value the route in a file. `InvalidInputError` lists each broken rule."""
    check_network(network)
    return routing_from(
        files.load(routing, encoding), network, ReadSettings(encoding=encoding), own_lot=True
    )


def write(
    document: Routing | Network,
    target: PathLike,
    *,
    format: str | None = None,
    baseline: Routing | None = None,
) -> None:
    """Write a routing, or a network, whole or not at all. The extension gives the format."""
    network = document if isinstance(document, Network) else document.network
    files.check_targets([target], [network.source.name if network.source else None])
    if isinstance(document, Network):
        check_network(document)
        data = network_bytes(document, output_format(target, format, None))
    else:
        compared = replace(document, baseline=baseline or document.baseline)
        data = routing_bytes(compared, output_format(target, format, network))
    files.save(target, data)


def convert(
    source: PathLike,
    target: PathLike,
    *,
    from_format: str | None = None,
    to_format: str | None = None,
    also: Sequence[PathLike] = (),
    baseline: PathLike | None = None,
    progress: ProgressCallback | None = None,
    **keywords: Unpack[_ConvertKeywords],
) -> Routing:
    """Read a network, solve it, and write the routing."""
    reading, solving = split_settings({**keywords, "format": from_format})
    shop = keywords.get("shop")
    (conversion,) = plan_conversions(
        source,
        target,
        reading,
        to_format=to_format,
        also=also,
        baseline=baseline,
        protected=[None if isinstance(shop, Shop) else shop],
        several=False,
    )
    return conversion.run(solving, progress)


def read_settings(shop: Shop | PathLike | None = None, **keywords: Any) -> ReadSettings:
    """The settings for these keywords, with the shop file read."""
    keywords |= {key: Path(keywords[key]) for key in ("schema", "rules") if keywords.get(key)}
    settings = ReadSettings(**keywords)
    if shop is not None and not isinstance(shop, Shop):
        shop = shop_from(files.load(shop), settings)
    return replace(settings, shop=shop)


def split_settings(keywords: Mapping[str, Any]) -> tuple[ReadSettings, SolveSettings]:
    """The settings for reading and for solving, from the keywords of `convert`."""
    for_solving = {each.name for each in fields(SolveSettings)}
    solving = SolveSettings(**{k: v for k, v in keywords.items() if k in for_solving})
    return read_settings(**{k: v for k, v in keywords.items() if k not in for_solving}), solving
