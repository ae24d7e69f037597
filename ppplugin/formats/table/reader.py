"""Reads the parts or the routing in a CSV, TSV or XLSX file."""

from collections.abc import Sequence
from dataclasses import replace

from ppplugin.formats.base import FaultyPart, StatedRoute
from ppplugin.formats.headers.vocabularies import OPERATIONS, ROUTING, Vocabulary
from ppplugin.formats.ids import loose
from ppplugin.formats.observing import observed
from ppplugin.formats.systems import NO_SYSTEM, recognised
from ppplugin.formats.table.columns import texts
from ppplugin.formats.table.delimited import read_delimited
from ppplugin.formats.table.fitting import fit, ids_by_name
from ppplugin.formats.table.grid import Log, Sheet
from ppplugin.formats.table.networks import networks_in
from ppplugin.formats.table.route import read_steps, stated_lot_size
from ppplugin.io.document import Document
from ppplugin.model.network import Network
from ppplugin.model.part_codes import part_code
from ppplugin.model.routing import Assignment
from ppplugin.model.source import Source
from ppplugin.settings import ReadSettings


def read(document: Document, settings: ReadSettings) -> list[Network | FaultyPart]:
    """Return one network for each part in the table."""
    log = Log(document.name)
    sheets = sheets_of(document, log, OPERATIONS)
    kind = "xlsx" if document.is_zip else "tsv" if sheets[0].separator == "\t" else "csv"
    return networks_in(sheets, Source(document.name, kind, document.data), settings, log)


def read_route_through(document: Document, settings: ReadSettings, network: Network) -> StatedRoute:
    """Return the steps of a routing, completed and spelled as in this network."""
    log = Log(document.name)
    sheets = sheets_of(document, log, ROUTING)
    if settings.system != NO_SYSTEM and any(
        recognised(texts(row), "operations", None) for s in sheets for row in s.rows[:1]
    ):
        return _exported_route(
            read(document, replace(settings, columns=(), part=None)), network, log
        )
    return route_in(sheets, network, log)


def _exported_route(
    parts: Sequence[Network | FaultyPart], network: Network, log: Log
) -> StatedRoute:
    """Return the route that a known system's export lists for the network's part."""
    same = [each for each in parts if part_code(each.part.id) == part_code(network.part.id)]
    exact = [each for each in same if each.part.revision == network.part.revision]
    same = exact or same or list(parts)
    if same[1:]:
        raise log.error("", "the steps are of several parts; export only the network's part")
    if isinstance(listed := same[0], FaultyPart):
        raise listed.error
    assert listed.source is not None
    named, steps = ids_by_name(network), {}
    for index, each in enumerate(listed.operations):
        # The steps may have been numbered anew, but their names stay.
        name = named.get(loose(each.name or ""), each.id)
        place = listed.source.place(("operations", index))
        steps[each.id] = Assignment(name, each.options[0].machine), place
    route = StatedRoute(fit([steps[each] for each in listed.source.listed_order], network, log))
    route.notes, route.part = log.notes(), listed.part.id
    return route


def route_in(sheets: Sequence[Sheet], network: Network, log: Log) -> StatedRoute:
    """Return the steps of a routing from sheets, whichever file they came from."""
    steps = read_steps(sheets, network, log)
    route = StatedRoute(fit(steps, network, log))
    route.notes, route.lot_size, route.part = log.notes(), stated_lot_size(sheets), steps.part
    return route


def sheets_of(document: Document, log: Log, *expected: Vocabulary) -> list[Sheet]:
    """Return the file's sheets. The expected headers tell a text file's separator."""
    if document.is_zip:
        from ppplugin.formats.table.workbook import read_workbook

        sheets = read_workbook(document)
    else:
        sheets = [read_delimited(document, log, lambda r: max(len(e.roles(r)) for e in expected))]
    observed().sheets = sheets
    return sheets
