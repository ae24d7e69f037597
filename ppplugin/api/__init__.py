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
    """Read and check the network of one part.

    Args:
        source: The file's name.
        format: The file's format, if its content does not tell. `ppplugin formats` lists them.
        **keywords: Those that `convert` lists for reading. Pass `part` for a file of several.

    Returns:
        The network, with the shop's machines and tools if `shop` is given.

    Raises:
        UsageError: An argument is wrong, or the file holds several parts and none is named.
        InvalidInputError: The file is at fault, or can be read in more than one way.
        UnavailableError: The file cannot be opened.
    """
    return only_network(read_all(source, format=format, **keywords))


@public
def read_all(
    source: PathLike, *, format: str | None = None, **keywords: Unpack[ReadKeywords]
) -> list[Network]:
    """Read and check every part in a file.

    Args:
        source: The file's name.
        format: The file's format, if its content does not tell.
        **keywords: Those that `convert` lists for reading.

    Returns:
        A network for each part.

    Raises:
        UsageError: An argument is wrong.
        InvalidInputError: The file is at fault, or can be read in more than one way.
        UnavailableError: The file cannot be opened.
    """
    request = load_request(arguments.path(source, "source"), {**keywords, "format": format})
    return networks_from(request.document, request.reading)


@public
def solve(
    network: Network | PathLike,
    *,
    progress: ProgressCallback | None = None,
    **keywords: Unpack[ConvertKeywords],
) -> Routing:
    """Find the fastest or cheapest route of one part.

    Args:
        network: A network, or the name of a file to read it from.
        progress: Is called with a `Progress`, at most ten times a second.
        **keywords: Those that `convert` lists for reading, solving and steering.

    Returns:
        The verified route. Its `result.status` is "optimal" only if that is proven.

    Raises:
        UsageError: An argument is wrong, or names something that the part does not have.
        InvalidInputError: The network or its file is at fault.
        NoRouteError: No route exists, or the search gave up.
        UnavailableError: A file cannot be opened, or the chosen solver is missing.
        Interrupted: Ctrl-C. Its `routing` is the best route so far.
    """
    return _solved(_planned(network, keywords), arguments.callback(progress))


@public
def explain(
    network: Network | PathLike,
    *,
    progress: ProgressCallback | None = None,
    **keywords: Unpack[ConvertKeywords],
) -> Explanation:
    """Find the best route, and what each alternative to it would add.

    The alternatives are the best routes through each link that was not taken, without each
    machine that is used, and without each group that must share a clamping.

    Args:
        network: A network, or the name of a file to read it from.
        progress: Is called with a `Progress`, at most ten times a second.
        **keywords: Those of `solve`. `time_limit` is for each of the solves.

    Returns:
        The chosen `routing` and its `alternatives`.

    Raises:
        PppluginError: As for `solve`.
        KeyboardInterrupt: Ctrl-C.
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
    """Find the best route for each lot size, and the sizes at which that route changes.

    Args:
        network: A network, or the name of a file to read it from.
        up_to: The largest lot size to look at. Without it: 1000, or the part's lot size or the
            largest of `sizes` if that is more.
        sizes: Lot sizes to give a quote for.
        progress: Is called with a `Progress`, at most ten times a second.
        **keywords: Those of `solve`. `time_limit` is for each of several solves.

    Returns:
        The `ranges` of lot sizes, each with its route, and the `quotes`.

    Raises:
        PppluginError: As for `solve`.
        Interrupted: Ctrl-C. Its `found` is the answer so far.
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
    """Find the routes between the fastest and the cheapest.

    Each of them is the best route for some weighting of time against cost.

    Args:
        network: A network with times and costs, or the name of a file to read it from.
        progress: Is called with a `Progress`, at most ten times a second.
        **keywords: Those of `solve`. `time_limit` is for each of several solves.

    Returns:
        The `points`, each with its route, from the fastest to the cheapest.

    Raises:
        PppluginError: As for `solve`.
        Interrupted: Ctrl-C. Its `found` is the answer so far.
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
        progress: Is called with a `Progress`, at most ten times a second.
        orders: A file, or a list of `Order`. Without it each part is made once.
        orders_columns: The column for each role in that file, as `{"quantity": "Open"}`.
        hours: A number for every machine, or `{"CNC": 32}`. They replace the shop's.
        **keywords: Those of `solve`. `time_limit` is for the whole plan.

    Returns:
        The plan with the least overload, and then the least time or cost.

    Raises:
        UsageError: An argument is wrong.
        InvalidInputError: A file is at fault, or an order names an unknown part.
        NoRouteError: The restrictions leave an ordered part no route.
        UnavailableError: A file cannot be opened, or the chosen solver is missing.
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
    """Verify that a route keeps every rule of a network, and work out its time and cost.

    Args:
        network: A network, or the name of a file to read it from.
        routing: A routing, which may be of another network, or the name of a file that holds one.
        encoding: The text encoding of those files, such as "cp1252".

    Returns:
        The route, valued on this network.

    Raises:
        UsageError: An argument is wrong.
        InvalidInputError: The route is illegal, or a file is at fault. Its `faults` list each
            broken rule.
        UnavailableError: A file cannot be opened.
    """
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
    """Save a routing, a network, or what `lots`, `tradeoff` or `load` found.

    The file is written whole or not at all, and never over the file that the network came from.

    Args:
        document: What to save.
        target: The file's name. A folder gets the routing sheets of a load plan.
        format: The format to write, if the extension of `target` does not tell.
        baseline: The routing in use, or its file's name, to compare a routing with.

    Raises:
        UsageError: An argument is wrong, or the format cannot hold this document.
        InvalidInputError: The network or the baseline is at fault.
        UnavailableError: The file cannot be written.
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
    if isinstance(document, Network):
        check_network(document)
        Target(target, (), format).save_networks([document])
    elif isinstance(document, Routing):
        _write_routing(document, Target(target, (), format), baseline)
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
    """Read a part, find its fastest or cheapest route, and write the routing.

    The keywords mean the same as the flags of `ppplugin convert`. `ppplugin.toml` is not read.

    Args:
        source: The name of the file to read.
        target: The name of the file to write.
        from_format: The format of `source`, if its content does not tell.
        to_format: The format of `target`, if its extension does not tell. "source" gives a copy
            of `source` with the new route in it. `ppplugin formats` lists the others.
        also: Further files to write. All files are written, or none.
        baseline: The routing in use, or its file's name, to show the saving against.
        progress: Is called with a `Progress`, at most ten times a second.

    Keywords for reading:
        shop: The work centres, tools and changeovers: a file's name, a `Shop`, or a list of them.
        part: The part to take from a file of several, as "ID" or "ID@REVISION".
        objective: "time" or "cost", in place of the file's own.
        lot_size: How many pieces to plan for, in place of the file's own.
        lot_size_of: The same for single parts, as `{"P-100": 50}`.
        order: "listed" if the operations must keep their listed order, or "free". A file that
            states no order keeps it.
        columns: The column for each role, as `{"time": "Minutes"}`.
        shop_columns: The same for a list of work centres.
        system: Whose export this is, if its headers do not tell: "odoo", "erpnext" or "none".
        rows: The path to the records of an XML or JSON export.
        strict: Refuse an input that earns a warning.
        encoding: The text encoding, such as "cp1252" or "gbk".
        decimal: The decimal mark, "." or ",", where it is unclear.
        time_unit: "s", "min" or "h", for times that state no unit.
        schema: An XSD file to validate an XML input against.
        dependency: Whether a B2MML dependency names the "predecessor" or the "successor".
        equipment: Whether several pieces of B2MML equipment are "alternatives" or used "together".
        rules: A file of further order rules for a CAM job.

    Keywords for solving:
        time_limit: The seconds to search for. Without it a fixed amount of work is done, and the
            same input gives the same route.
        engine: "auto" (the default), "exact", "search" or "milp".
        solver: The MILP's solver, "cbc" (the default) or "gurobi".
        seed: Varies the search's random choices.
        threads: The most cores to use.

    Keywords for steering:
        exclude_machines: Machines to plan without.
        require: Operations that must be on the route.
        forbid: Operations that must not.
        pin: Operations that must be done on a certain machine, as `{"drill": "VMC"}`.
        pin_of: The same for one part of several, as `{"P-100:drill": "VMC"}`.
        take: The link to take at an OR node, named by its first node, as `{"hole": "drill"}`.

    Returns:
        The verified route that was written. Its `result.status` is "optimal" only if that is
        proven.

    Raises:
        UsageError: An argument is wrong, or names something that the part does not have.
        InvalidInputError: An input is at fault, or can be read in more than one way. Its
            `faults` name each place.
        NoRouteError: No route exists, or the search gave up.
        UnavailableError: A file cannot be read or written, or the chosen solver is missing.
        Interrupted: Ctrl-C. The best route so far has been written, and is its `routing`.
    """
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


def _write_routing(routing: Routing, place: Target, baseline: Routing | PathLike | None) -> None:
    network = routing.network
    if baseline is not None and not isinstance(baseline, Routing):
        in_use = files.load(arguments.path(baseline, "baseline", _ROUTING))
        place.inputs = [in_use.name]
        baseline = routing_from(in_use, network, ReadSettings())
    compared = replace(routing, baseline=baseline or routing.baseline)
    (outputs,) = place.outputs([network])
    place.publish({name: each.writer(network)(compared) for name, each in outputs.items()})


def _planned(network: Network | PathLike, keywords: Mapping[str, Any]) -> Conversion:
    """Return the part to solve with its settings. A path is read first."""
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
    """Check a routing against this network and value it, although it may come from another."""
    try:
        return verify(network, routing.steps, {e.or_node: e.link for e in routing.links})
    except IllegalRouteError as error:
        steps = routing.steps
        faults = [
            Fault(t, "" if at is None else f"step {steps[at].sequence}") for at, t in error.broken
        ]
        raise InvalidInputError(f"the routing of {routing.part.id}", faults) from None
