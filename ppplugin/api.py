"""The functions that scripts call. They raise `PppluginError`, and never print or exit."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, TypedDict, Unpack

from ppplugin.io import files
from ppplugin.io.files import PathLike
from ppplugin.model.explanation import Explanation
from ppplugin.model.network import Network, Objective, TimeUnit
from ppplugin.model.progress import Interrupted, ProgressCallback
from ppplugin.model.routing import Routing
from ppplugin.model.shop import Shop
from ppplugin.model.structure import check_network
from ppplugin.pipeline.conversion import plan
from ppplugin.pipeline.reading import networks_from, only_network, routing_from
from ppplugin.pipeline.request import load_request
from ppplugin.pipeline.targets import Target
from ppplugin.settings import (
    Dependency,
    Engine,
    Equipment,
    Order,
    ReadSettings,
    Solver,
    SolveSettings,
)


# These only tell a type checker what `settings` and the formats declare; a test holds them to it.
class _ReadKeywords(TypedDict, total=False):
    shop: Shop | PathLike | None
    part: str | None
    objective: Objective | None
    lot_size: int | None
    order: Order | None
    columns: Sequence[str] | Mapping[str, str]
    rows: str | None
    strict: bool
    encoding: str | None
    decimal: Literal[".", ","] | None
    time_unit: TimeUnit | None
    schema: PathLike | None
    dependency: Dependency
    equipment: Equipment | None
    rules: PathLike | None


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
    request = load_request(source, {**keywords, "format": format})
    return networks_from(request.document, request.reading)


def solve(
    network: Network,
    *,
    objective: Objective | None = None,
    lot_size: int | None = None,
    progress: ProgressCallback | None = None,
    **keywords: Unpack[_SolveKeywords],
) -> Routing:
    """Find the best route. Ctrl-C raises `Interrupted`, which holds the best route so far."""
    from ppplugin.engines.solving import solve_network

    network = ReadSettings(objective=objective, lot_size=lot_size).applied_to(network)
    return solve_network(network, SolveSettings(**keywords), progress)


def explain(
    network: Network,
    *,
    objective: Objective | None = None,
    lot_size: int | None = None,
    progress: ProgressCallback | None = None,
    **keywords: Unpack[_SolveKeywords],
) -> Explanation:
    """Find the best route, then the best through each other link and without each of its machines.

    The keywords, the time limit among them, hold for each of these solves.
    """
    from ppplugin.engines.explaining import alternatives

    routing = solve(network, objective=objective, lot_size=lot_size, progress=progress, **keywords)
    return Explanation(routing, tuple(alternatives(routing, SolveSettings(**keywords), progress)))


def check(network: Network, routing: PathLike, *, encoding: str | None = None) -> Routing:
    """Verify and value the route in a file. `InvalidInputError` lists each broken rule."""
    check_network(network)
    settings = ReadSettings(encoding=encoding)
    return routing_from(files.load(routing, encoding), network, settings, own_lot=True)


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
    place = Target(target, (), format)
    if isinstance(document, Network):
        check_network(document)
        place.save_networks([document])
    else:
        compared = replace(document, baseline=baseline or document.baseline)
        (outputs,) = place.outputs([network])
        place.publish({name: each.writer(network)(compared) for name, each in outputs.items()})


def convert(
    source: PathLike,
    target: PathLike,
    *,
    from_format: str | None = None,
    to_format: str | None = None,
    also: Sequence[PathLike] | PathLike = (),
    baseline: PathLike | None = None,
    progress: ProgressCallback | None = None,
    **keywords: Unpack[_ConvertKeywords],
) -> Routing:
    """Read a network, solve it, and write the routing."""
    request = load_request(source, {**keywords, "format": from_format}, baseline)
    further = [also] if isinstance(also, str | os.PathLike) else also
    place = Target(target, request.file_names, to_format, further)
    (conversion,) = plan(request, lambda networks: place.outputs([only_network(networks)]))
    routing, documents, interrupted = conversion.run(progress)
    place.publish(documents)
    if interrupted:
        raise Interrupted(routing)
    return routing
