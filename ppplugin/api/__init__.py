"""The functions that scripts call. They raise `PppluginError`, and never print or exit.

Where one takes a network, it also takes the name of a file to read it from.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar, Unpack

from ppplugin.api import arguments
from ppplugin.api.arguments import public
from ppplugin.api.keywords import ConvertKeywords, LoadKeywords, ReadKeywords
from ppplugin.errors import Fault, InvalidInputError, UsageError, refuse_warnings
from ppplugin.formats import registry
from ppplugin.formats.studies import study_writer
from ppplugin.io import files
from ppplugin.io.files import PathLike
from ppplugin.model.explanation import Explanation
from ppplugin.model.listed_route import ready_to_solve
from ppplugin.model.load_plan import LoadPlan
from ppplugin.model.lot_sizes import lot_size, lot_sizes
from ppplugin.model.network import Network
from ppplugin.model.progress import Interrupted, ProgressCallback
from ppplugin.model.routing import Routing
from ppplugin.model.stand_ins import with_stand_ins
from ppplugin.model.structure import check_network
from ppplugin.model.studies import Lots, Study, StudyInterrupted, Tradeoff
from ppplugin.model.verify import IllegalRouteError, verify
from ppplugin.pipeline.conversion import Conversion, plan, plan_one
from ppplugin.pipeline.reading import checked_network, networks_from, only_network, routing_from
from ppplugin.pipeline.request import load_request, load_settings
from ppplugin.pipeline.targets import Target
from ppplugin.settings import READING, ReadSettings

_Study = TypeVar("_Study", Lots, Tradeoff)

_NETWORK = "a Network or a file's name"
_ROUTING = "a Routing or a file's name"
# The keywords for reading that mean something for a network that has been read.
_AFTER_READING = (
    "shop",
    "shop_columns",
    "system",
    "objective",
    "lot_size",
    "lot_size_of",
    "strict",
)
_FOR_ORDERS = ("part", "encoding", "decimal")


@public
def read(
    source: PathLike, *, format: str | None = None, **keywords: Unpack[ReadKeywords]
) -> Network:
    """Read and check the network in a file. The format is found from the content."""
    return only_network(read_all(source, format=format, **keywords))


@public
def read_all(
    source: PathLike, *, format: str | None = None, **keywords: Unpack[ReadKeywords]
) -> list[Network]:
    """Read and check every part in a file."""
    request = load_request(arguments.path(source, "source"), {**keywords, "format": format})
    return networks_from(request.document, request.reading)


@public
def solve(
    network: Network | PathLike,
    *,
    progress: ProgressCallback | None = None,
    **keywords: Unpack[ConvertKeywords],
) -> Routing:
    """Find the best route. Ctrl-C raises `Interrupted`, which holds the best route so far."""
    return _solved(_planned(network, keywords), arguments.callback(progress))


@public
def explain(
    network: Network | PathLike,
    *,
    progress: ProgressCallback | None = None,
    **keywords: Unpack[ConvertKeywords],
) -> Explanation:
    """Find the best route, then the best through each other link and without each of its machines.

    The keywords, the time limit among them, hold for each of these solves.
    """
    from ppplugin.engines.explaining import alternatives

    planned, progress = _planned(network, keywords), arguments.callback(progress)
    routing = _solved(planned, progress)
    return Explanation(routing, tuple(alternatives(routing, planned.solving, progress)))


@public
def lots(
    network: Network | PathLike,
    *,
    up_to: int | None = None,
    sizes: Iterable[int] = (),
    progress: ProgressCallback | None = None,
    **keywords: Unpack[ConvertKeywords],
) -> Lots:
    """Find the best route for each lot size from 1 to `up_to`, and a quote for each of `sizes`.

    The keywords hold for each of several solves. Ctrl-C raises `Interrupted`, whose `found` is
    the answer so far.
    """
    from ppplugin.engines.lots import find_lots

    largest = None if up_to is None else lot_size(up_to, "up_to")
    quoted, progress = lot_sizes(sizes, "sizes"), arguments.callback(progress)
    planned = _planned(network, keywords)
    return _whole(find_lots(planned.network, planned.solving, progress, largest, quoted), planned)


@public
def tradeoff(
    network: Network | PathLike,
    *,
    progress: ProgressCallback | None = None,
    **keywords: Unpack[ConvertKeywords],
) -> Tradeoff:
    """Find the routes, from the fastest to the cheapest, that a weighting of the two makes best.

    The keywords and Ctrl-C work as for `lots`.
    """
    from ppplugin.engines.tradeoff import find_tradeoff

    planned, progress = _planned(network, keywords), arguments.callback(progress)
    return _whole(find_tradeoff(planned.network, planned.solving, progress), planned)


@public
def load(
    routings: Network | PathLike | Iterable[Network | PathLike],
    *,
    format: str | None = None,
    progress: ProgressCallback | None = None,
    **keywords: Unpack[LoadKeywords],
) -> LoadPlan:
    """Choose the routes of all orders together, within the hours that the machines have.

    It sets no dates, and so is not a schedule.

    Args:
        routings: A file with any number of parts, a network, or a list of either.
        format: The files' format, if their content does not tell.
        progress: Is told about ten times a second how the plan stands.
        orders: A file, or a list of `Order`. Without it each part is made once.
        orders_columns: The column for each role in that file, as `{"quantity": "Open"}`.
        hours: A number for every machine, or `{"CNC": 32}`. They replace the shop's.
        **keywords: Those of `convert`. `time_limit` is for the whole plan.

    Returns:
        The plan with the least overload, and then the least time or cost.

    Raises:
        InvalidInputError: A file is at fault, or an order names an unknown part.
        NoRouteError: The restrictions leave an ordered part no route.
        Interrupted: Ctrl-C. Its `found` is the best plan so far.
    """
    from ppplugin.pipeline.loading import plan_load, request_for_load

    sources = arguments.networks_or_paths(routings, "routings", _NETWORK)
    if all(isinstance(each, Network) for each in sources):
        _refuse_reading_keywords(keywords, but=(*_AFTER_READING, *_FOR_ORDERS))
    request = request_for_load(sources, {**keywords, "format": format})
    found = plan_load(request, arguments.callback(progress))
    if not found.complete:
        raise StudyInterrupted(found)
    return found


@public
def check(
    network: Network | PathLike, routing: Routing | PathLike, *, encoding: str | None = None
) -> Routing:
    """Verify and value a route. `InvalidInputError` lists each broken rule."""
    if not isinstance(network, Network):
        network = read(arguments.path(network, "network", _NETWORK), encoding=encoding)
    check_network(network)
    if isinstance(routing, Routing):
        return _verified(routing, with_stand_ins(replace(network, lot_size=routing.lot_size)))
    settings = ReadSettings(encoding=encoding)
    document = files.load(arguments.path(routing, "routing", _ROUTING), settings.encoding)
    return routing_from(document, network, settings, own_lot=True)


@public
def write(
    document: Routing | Network | Study | LoadPlan,
    target: PathLike,
    *,
    format: str | None = None,
    baseline: Routing | PathLike | None = None,
) -> None:
    """Write a routing, a network, or what `lots`, `tradeoff` or `load` found, whole or not at all.

    The extension gives the format. A folder gets the routing sheets of a load plan.
    """
    if not isinstance(document, Routing | Network | Lots | Tradeoff | LoadPlan):
        kinds = "a Routing, a Network, Lots, a Tradeoff or a LoadPlan"
        raise arguments.wrong("document", kinds, document)
    target, format = arguments.path(target, "target"), arguments.format_name(format, "format")
    if isinstance(document, LoadPlan):
        from ppplugin.pipeline.load_targets import LoadTargets

        inputs = {each.network.label for each in document.routings}
        LoadTargets([(target, format)], list(inputs)).publish(document)
        return
    held = document.routings[0] if isinstance(document, Lots | Tradeoff) else document
    network = held if isinstance(held, Network) else held.network
    files.check_targets([target], [network.source.name if network.source else None])
    place = Target(target, (), format)
    if isinstance(document, Network):
        check_network(document)
        place.save_networks([document])
    elif isinstance(document, Routing):
        if baseline is not None and not isinstance(baseline, Routing):
            in_use = files.load(arguments.path(baseline, "baseline", _ROUTING))
            place.inputs = [in_use.name]
            baseline = routing_from(in_use, network, ReadSettings())
        compared = replace(document, baseline=baseline or document.baseline)
        (outputs,) = place.outputs([network])
        place.publish({name: each.writer(network)(compared) for name, each in outputs.items()})
    else:
        files.save(target, study_writer(target, format)(document))


@public
def convert(
    source: PathLike,
    target: PathLike,
    *,
    from_format: str | None = None,
    to_format: str | None = None,
    also: Sequence[PathLike] | PathLike = (),
    baseline: Routing | PathLike | None = None,
    progress: ProgressCallback | None = None,
    **keywords: Unpack[ConvertKeywords],
) -> Routing:
    """Read a network, solve it, and write the routing."""
    if "format" in keywords:
        raise UsageError("convert() has two formats; write from_format or to_format, not format")
    source = arguments.path(source, "source", "a file's name (for a Network, use solve and write)")
    target, also = arguments.path(target, "target"), arguments.paths(also, "also")
    to_format, progress = (
        arguments.format_name(to_format, "to_format"),
        arguments.callback(progress),
    )
    in_use = None
    if baseline is not None and not isinstance(baseline, Routing):
        in_use = arguments.path(baseline, "baseline", _ROUTING)
    request = load_request(source, {**keywords, "format": from_format}, in_use)
    place = Target(target, request.file_names, to_format, also)
    (conversion,) = plan(request, lambda networks: place.outputs([only_network(networks)]))
    if isinstance(baseline, Routing):
        conversion = replace(conversion, baseline=_verified(baseline, conversion.network))
    routing, documents, interrupted = conversion.run(progress)
    place.publish(documents)
    if interrupted:
        raise Interrupted(routing)
    return routing


def _planned(network: Network | PathLike, keywords: Mapping[str, Any]) -> Conversion:
    """The part to solve, with its settings."""
    if not isinstance(network, Network):
        return plan_one(load_request(arguments.path(network, "network", _NETWORK), keywords))
    _refuse_reading_keywords(keywords, but=_AFTER_READING)
    reading, solving = load_settings(keywords)
    network = ready_to_solve(checked_network(network, reading))
    return Conversion(network, solving.for_part(network), {}, None, reading.strict, 0.0)


def _refuse_reading_keywords(keywords: Mapping[str, Any], but: Sequence[str]) -> None:
    """Raise for a keyword that would do nothing, since the network has been read already."""
    for each in registry.all_settings():
        is_early = each.group == READING and each.keyword not in but
        if is_early and keywords.get(each.keyword) is not None:
            raise UsageError(f"{each.keyword} is for reading a file; pass it to read()")


def _solved(planned: Conversion, progress: ProgressCallback | None) -> Routing:
    routing, _, interrupted = planned.run(progress)
    if interrupted:
        raise Interrupted(routing)
    return routing


def _whole(study: _Study, planned: Conversion) -> _Study:
    if planned.strict:
        refuse_warnings(planned.network.label, (n for each in study.routings for n in each.notes))
    if not study.complete:
        raise StudyInterrupted(study)
    return study


def _verified(routing: Routing, network: Network) -> Routing:
    """A routing that may come from another network, valued on this one."""
    try:
        return verify(network, routing.steps, {e.or_node: e.link for e in routing.links})
    except IllegalRouteError as error:
        steps = routing.steps
        faults = [
            Fault(t, "" if at is None else f"step {steps[at].sequence}") for at, t in error.broken
        ]
        raise InvalidInputError(f"the routing of {routing.part.id}", faults) from None
