"""From routings, a shop and orders to a load plan."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ppplugin.engines.load.demand import Demand, OrderedLots
from ppplugin.errors import InvalidInputError, UsageError, refuse_warnings
from ppplugin.formats.base import OrderList
from ppplugin.formats.table.grid import Log
from ppplugin.io import files
from ppplugin.io.document import Document
from ppplugin.io.files import PathLike
from ppplugin.model.listed_route import ready_to_solve
from ppplugin.model.load_plan import LoadPlan, Order
from ppplugin.model.network import Machine, Network
from ppplugin.model.phrases import count, restriction_words
from ppplugin.model.progress import ProgressCallback
from ppplugin.model.structure import check_timed
from ppplugin.model.warnings import look_alikes_among, note_in_files
from ppplugin.pipeline.conversion import settings_of_parts
from ppplugin.pipeline.machine_hours import machines_with_hours
from ppplugin.pipeline.order_book import (
    Parts,
    check_size,
    checked_orders,
    ordered_lots,
    orders_from,
)
from ppplugin.pipeline.reading import ReadPart, checked_network, part_names, parts_from
from ppplugin.pipeline.request import load_settings
from ppplugin.settings import LoadSettings, ReadSettings, SolveSettings, declared


@dataclass(frozen=True)
class LoadRequest:
    """The inputs of a load plan. The time limit counts from `started`."""

    routings: Sequence[Document | Network | ReadPart]
    orders: Document | Sequence[Order] | None
    reading: ReadSettings
    solving: SolveSettings
    loading: LoadSettings
    started: float

    @property
    def file_names(self) -> list[str]:
        """The files that it was loaded from, which no output may replace."""
        documents = [each for each in (*self.routings, self.orders) if isinstance(each, Document)]
        return [*(each.name for each in documents), *self.reading.side_file_names]


def request_for_load(
    sources: Sequence[PathLike | Network], keywords: Mapping[str, Any]
) -> LoadRequest:
    """Return the request for some files or networks, and the keywords of `ppplugin.load`."""
    started, others = time.monotonic(), dict(keywords)
    own = {each.keyword: others.pop(each.keyword, None) for each in declared(LoadSettings)}
    orders = own.pop("orders") if isinstance(own["orders"], list | tuple) else None
    loading = LoadSettings(**{keyword: e for keyword, e in own.items() if e not in (None, "")})
    reading, solving = load_settings(others)
    routings = [e if isinstance(e, Network) else files.load(e, reading.encoding) for e in sources]
    orders = files.load(loading.orders) if loading.orders else orders
    return LoadRequest(routings, orders, reading, solving, loading, started)


def plan_load(request: LoadRequest, progress: ProgressCallback | None = None) -> LoadPlan:
    """Read the inputs and find the plan. After Ctrl-C it is the best until then."""
    from ppplugin.engines.load.plan import find_load_plan

    demand, is_strict = demand_of(request), request.reading.strict
    label = demand.first_part.label
    if is_strict:
        refuse_warnings(label, demand.notes)
    plan = find_load_plan(demand, request.started, progress)
    if is_strict:
        refuse_warnings(label, plan.notes)
    return plan


def demand_of(request: LoadRequest) -> Demand:
    """Read the inputs, and refuse whatever can be refused before solving."""
    orders = _orders(request)
    read = [part for each in request.routings for part in _parts(each, request.reading)]
    networks = [each.network for each in read]
    log = Log(_label(request, networks))
    ordered = _lots(orders, networks, request.reading, log)
    # Only the parts that are ordered need be valid.
    used = sorted({each.part for each in ordered})
    for index in used:
        networks[index] = _ready(read[index])
    check_size(ordered, networks, log.file)
    parts = [networks[index] for index in used]
    _check_one_objective(parts)
    machines = machines_with_hours(parts, networks, request.loading.hours)
    solving = settings_of_parts(request.solving, networks)
    of_orders = (*(orders.notes if orders else ()), *log.notes())
    return Demand(
        {index: (networks[index], solving[index]) for index in used},
        ordered,
        machines,
        list(_remarks(request)),
        [*(note_in_files([log.file], each) for each in of_orders), *_look_alikes(machines, parts)],
    )


def _label(request: LoadRequest, networks: Sequence[Network]) -> str:
    """Return how messages name the orders."""
    if isinstance(request.orders, Document):
        return request.orders.name
    return networks[0].label if request.orders is None else "the orders"


def _orders(request: LoadRequest) -> OrderList | None:
    flags = request.loading.orders_columns
    if isinstance(request.orders, Document):
        return orders_from(request.orders, request.reading, flags)
    if request.orders is None:
        return None
    return checked_orders([(each, f"order {n}") for n, each in enumerate(request.orders, 1)])


def _parts(source: Document | Network | ReadPart, reading: ReadSettings) -> list[ReadPart]:
    if isinstance(source, ReadPart):
        return [source]
    if isinstance(source, Document):
        return parts_from(source, replace(reading, part=None))
    return [ReadPart(checked_network(source, reading))]


def _lots(
    orders: OrderList | None, networks: Sequence[Network], reading: ReadSettings, log: Log
) -> list[OrderedLots]:
    """Return the lots to plan: those of the orders, or else one of each part."""
    if orders is None:
        ordered = _one_lot_each(networks)
    else:
        ordered = list(ordered_lots(orders, Parts(networks), reading.lot_size, log))
        log.check()
    return ordered if reading.part is None else _of_one_part(ordered, networks, reading.part)


def _one_lot_each(networks: Sequence[Network]) -> list[OrderedLots]:
    lots: dict[str, OrderedLots] = {}
    for index, name in enumerate(part_names(networks)):
        if name in lots:
            files = f"both {networks[lots[name].part].label} and {networks[index].label}"
            cure = "pass it once, and its quantity with --orders"
            raise UsageError(f"the part {name!r} is in {files}; {cure}")
        lots[name] = OrderedLots(name, index, networks[index].lot_size, 1)
    return list(lots.values())


def _of_one_part(
    ordered: Sequence[OrderedLots], networks: Sequence[Network], name: str
) -> list[OrderedLots]:
    log = Log("--part")
    part = Parts(networks).find(Order(name, 1), "", log)
    if not (own := [each for each in ordered if each.part == part]):
        raise UsageError(f"--part: {next(iter(log.faults), f'{name!r} is not ordered')}")
    return own


def _ready(part: ReadPart) -> Network:
    if part.faults:
        raise InvalidInputError(part.network.label, part.faults)
    check_timed(part.network, "to count the machines' hours")
    return ready_to_solve(part.network)


def _check_one_objective(parts: Sequence[Network]) -> None:
    first = parts[0]
    if others := [each for each in parts if each.objective != first.objective]:
        raise UsageError(
            f"{first.label} minimises {first.objective}, but {others[0].objective} is minimised for"
            f" {count(len(others), 'part')}, such as {others[0].part.id} in {others[0].label};"
            " pass --objective time or --objective cost"
        )


def _look_alikes(machines: Sequence[Machine], parts: Sequence[Network]) -> list[str]:
    """Warn of a machine that two files spell differently, since its load would be split."""
    is_one_file = len({each.label for each in parts}) == 1
    return [] if is_one_file else look_alikes_among("machines", [each.id for each in machines])


def _remarks(request: LoadRequest) -> Iterator[str]:
    solving = request.solving
    if request.orders is None:
        yield "No orders were given, so each part is made once, at its own lot size."
    if request.reading.part is not None:
        yield f"Only the part {request.reading.part} is planned."
    pins = {**solving.pin, **solving.pin_of}
    if words := restriction_words(
        solving.exclude_machines, solving.require, solving.forbid, pins, solving.take
    ):
        yield f"All of this is within the restrictions: {'; '.join(words)}."
