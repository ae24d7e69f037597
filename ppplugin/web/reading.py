"""Reads the planner's files through the pipeline, and keeps what there is to show of each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TypeVar

from ppplugin.errors import Fault, faults_of
from ppplugin.formats.base import OrderList
from ppplugin.formats.observing import observing
from ppplugin.formats.table.grid import Log
from ppplugin.model.network import Machine, Network
from ppplugin.model.phrases import count, shop_words
from ppplugin.model.shop import Shop
from ppplugin.model.stand_ins import with_stand_ins
from ppplugin.model.warnings import note_in_files
from ppplugin.pipeline.conversion import ids_in
from ppplugin.pipeline.machine_hours import machines_of
from ppplugin.pipeline.order_book import Parts, ordered_lots, orders_from
from ppplugin.pipeline.reading import ReadPart, notes_of, part_names, parts_from
from ppplugin.pipeline.shops import shop_in_file, shops_from
from ppplugin.settings import ReadSettings
from ppplugin.web.decisions import Decisions, settings_of
from ppplugin.web.inputs import InputFile
from ppplugin.web.previews import Preview, preview

Content = TypeVar("Content")
# What a reader gives: its content, that in a few words, the faults and the warnings.
Found = tuple[Content, str, Sequence[Fault], Sequence[str]]


@dataclass(frozen=True, eq=False)
class Part:
    """A part as it was read, from one of the files of routings. `in_file` holds that file's ids."""

    file_number: int
    name: str
    read: ReadPart
    in_file: set[str] = field(repr=False)

    @property
    def network(self) -> Network:
        """The part's network, for the lot size that its file or `--lot-size` gives."""
        return self.read.network


@dataclass(frozen=True, eq=False)
class Reading:
    """The routings and the work centres. While one of the files is refused, there are no parts."""

    previews: dict[InputFile, Preview]
    parts: Sequence[Part]

    @cached_property
    def machines(self) -> list[Machine]:
        """The machines of all the parts, each with the hours that the first of them gives it."""
        return list(machines_of([each.network for each in self.parts]).values())

    @cached_property
    def lacks_lot_sizes(self) -> bool:
        """Whether every part is planned for one piece, although set-up times count."""
        networks = [each.network for each in self.parts if not each.read.faults]
        operations = (e for network in map(with_stand_ins, networks) for e in network.operations)
        has_set_ups = (option.setup_time for each in operations for option in each.options)
        return all(each.lot_size == 1 for each in networks) and any(has_set_ups)


def read_routings(files: Sequence[InputFile], decisions: Decisions) -> Reading:
    """Read the work centres, and then the routings with them."""
    settings = settings_of(decisions)[0]
    shop_files = [each for each in files if each.kind == "shop"]
    shop, previews = _read_shop(shop_files, settings, decisions)
    is_whole, parts = shop is not None or not shop_files, list[Part]()
    for number, file in enumerate(each for each in files if each.kind == "routings"):
        read = partial(_parts, number)
        own, previews[file] = _observed(read, file, replace(settings, shop=shop), decisions)
        is_whole = is_whole and own is not None
        parts += own or ()
    return Reading(previews, parts if is_whole else ())


def read_orders(file: InputFile, parts: Sequence[Part], decisions: Decisions) -> Preview:
    """Read the orders, and look for the part of each."""
    reading, _, loading = settings_of(decisions)

    def read(file: InputFile, settings: ReadSettings) -> Found[OrderList]:
        orders, log = orders_from(file.document, settings, loading.orders_columns), Log(file.name)
        if parts:
            list(ordered_lots(orders, Parts([each.network for each in parts]), None, log))
        return orders, count(len(orders), "order"), list(log.faults), (*orders.notes, *log.notes())

    return _observed(read, file, reading, decisions)[1]


def _read_shop(
    files: Sequence[InputFile], settings: ReadSettings, decisions: Decisions
) -> tuple[Shop | None, dict[InputFile, Preview]]:
    """Return the shop that the files describe together. The last one has to fit the others."""
    shops: list[Shop] = []

    def read(file: InputFile, settings: ReadSettings) -> Found[Shop | None]:
        shops.append(own := shop_in_file(file.document, settings))
        whole = shops_from(shops, settings) if len(shops) == len(files) else None
        prefix = note_in_files([file.name], "")
        notes = own.source.notes if own.source else ()
        return whole, shop_words(own), (), [each.removeprefix(prefix) for each in notes]

    found = {each: _observed(read, each, settings, decisions) for each in files}
    return found[files[-1]][0] if files else None, {file: e[1] for file, e in found.items()}


def _parts(number: int, file: InputFile, settings: ReadSettings) -> Found[list[Part]]:
    read = parts_from(replace(file.document, encoding=settings.encoding), settings)
    networks = [each.network for each in read]
    in_file = ids_in(networks)
    names = part_names(networks)
    parts = [Part(number, name, each, in_file) for name, each in zip(names, read, strict=True)]
    faults = list(dict.fromkeys(fault for each in read for fault in each.faults))
    return parts, count(len(parts), "part"), faults, list(_own_notes(networks, settings.shop))


def _own_notes(networks: Sequence[Network], shop: Shop | None) -> Iterator[str]:
    """Yield the parts' warnings, less those that stand at the list of work centres."""
    of_shop = shop.source.notes if shop and shop.source else ()
    return (each for each in notes_of(networks) if each not in of_shop)


def _observed(
    read: Callable[[InputFile, ReadSettings], Found[Content]],
    file: InputFile,
    settings: ReadSettings,
    decisions: Decisions,
) -> tuple[Content | None, Preview]:
    """Return what a reader finds, or None if it refuses the file; and the file's preview."""
    content: Content | None
    with observing() as seen:
        try:
            content, summary, faults, notes = read(file, settings)
        except Exception as error:
            content, summary, faults, notes = None, "", faults_of(error), ()
    return content, preview(file, seen, summary, faults, notes, decisions)
