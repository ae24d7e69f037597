"""Any system's XML or JSON export, read as an operation table. docs/exports.md describes it."""

from dataclasses import replace

from ppplugin.formats.base import FaultyPart, StatedRoute
from ppplugin.formats.records.doubts import check_nesting
from ppplugin.formats.records.finding import RecordFinder
from ppplugin.formats.records.layout import Layouts
from ppplugin.formats.records.sheet import Flattener, RecordSheet
from ppplugin.formats.records.tree import Tree, tree_of
from ppplugin.formats.table.assigned import read_assignments
from ppplugin.formats.table.grid import Log
from ppplugin.formats.table.networks import networks_in
from ppplugin.formats.table.reader import route_in
from ppplugin.io.document import Document
from ppplugin.model.network import Network
from ppplugin.model.source import Source
from ppplugin.settings import ReadSettings


def read(name: str, document: Document, settings: ReadSettings) -> list[Network | FaultyPart]:
    """Return one network for each part in the export."""
    log = Log(document.name)
    sheet = _sheet(tree_of(name, document, log), settings, log)
    return networks_in([sheet], Source(document.name, name, document.data), settings, log)


def read_route_through(
    name: str, document: Document, settings: ReadSettings, network: Network
) -> StatedRoute:
    """Return the steps of an export that holds one way for each operation, as they are listed."""
    log = Log(document.name)
    sheet = _sheet(tree_of(name, document, log), settings, log)
    roles = {each.source: each.role for each in read_assignments(settings.columns)}
    header = sheet.rows[0]
    cells = {at: replace(c, text=roles.get(c.text, c.text)) for at, c in header.cells.items()}
    renamed = replace(sheet, rows=[replace(header, cells=cells), *sheet.rows[1:]])
    return route_in([renamed], network, Log(document.name))


def _sheet(tree: Tree, settings: ReadSettings, log: Log) -> RecordSheet:
    layouts = Layouts(read_assignments(settings.columns))
    finder = RecordFinder(tree, layouts, log)
    records = finder.at(settings.rows) if settings.rows else finder.guessed()
    chosen = finder.layouts_of(records)
    sheet = Flattener(tree, finder.outline, layouts, finder.by_xpath, log).sheet(records, chosen)
    check_nesting(sheet, chosen, layouts, log)
    return sheet
