"""Operation tables, shop data and routings in CSV, TSV and XLSX. docs/tables.md describes them."""

from collections.abc import Sequence

from ppplugin.formats.base import FaultyPart, StatedRoute
from ppplugin.formats.table.delimited import read_delimited
from ppplugin.formats.table.fitting import fit
from ppplugin.formats.table.grid import Log, Sheet
from ppplugin.formats.table.headers import OPERATIONS, ROUTING, Vocabulary
from ppplugin.formats.table.networks import networks_in, shop_in
from ppplugin.formats.table.route import read_steps, stated_lot_size
from ppplugin.io.document import Document
from ppplugin.model.network import Network
from ppplugin.model.shop import Shop
from ppplugin.model.source import Source
from ppplugin.settings import ReadSettings


def read(document: Document, settings: ReadSettings) -> list[Network | FaultyPart]:
    """One network for each part in the table."""
    log = Log(document.name)
    sheets = _sheets(document, OPERATIONS, log)
    kind = "xlsx" if document.is_zip else "tsv" if sheets[0].separator == "\t" else "csv"
    return networks_in(sheets, Source(document.name, kind, document.data), settings, log)


def read_shop(document: Document, settings: ReadSettings) -> Shop:
    """The shop in a workbook."""
    log = Log(document.name)
    return shop_in(_sheets(document, OPERATIONS, log), settings, log)


def read_route_through(document: Document, settings: ReadSettings, network: Network) -> StatedRoute:
    """The steps of a routing, completed and spelled as in this network."""
    log = Log(document.name)
    return route_in(_sheets(document, ROUTING, log), network, log)


def route_in(sheets: Sequence[Sheet], network: Network, log: Log) -> StatedRoute:
    """The same from sheets, whichever file they came from."""
    steps = read_steps(sheets, network, log)
    route = StatedRoute(fit(steps, network, log))
    route.notes, route.lot_size, route.part = log.notes(), stated_lot_size(sheets), steps.part
    return route


def _sheets(document: Document, expected: Vocabulary, log: Log) -> list[Sheet]:
    if document.is_zip:
        from ppplugin.formats.table.workbook import read_workbook

        return read_workbook(document)
    return [read_delimited(document, log, lambda texts: len(expected.fields(texts)))]
