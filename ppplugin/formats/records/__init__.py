"""Any system's XML or JSON export, read as an operation table. docs/exports.md describes it."""

from dataclasses import replace

from ppplugin.formats.base import FaultyPart, StatedRoute
from ppplugin.formats.records import finding
from ppplugin.formats.records.doubts import check_nesting
from ppplugin.formats.records.layout import Layouts
from ppplugin.formats.records.outline import outline_of
from ppplugin.formats.records.paths import Paths
from ppplugin.formats.records.sheet import Flattener, RecordSheet
from ppplugin.formats.records.tree import Node, Tree, tree_of
from ppplugin.formats.table.assigned import EACH_ROW, Assigned, read_assignments
from ppplugin.formats.table.grid import Log
from ppplugin.formats.table.networks import networks_in
from ppplugin.formats.table.reader import route_in
from ppplugin.io.document import Document
from ppplugin.model.network import Network
from ppplugin.model.source import Source
from ppplugin.settings import ReadSettings


def read(name: str, document: Document, settings: ReadSettings) -> list[Network | FaultyPart]:
    """One network for each part in the export."""
    log = Log(document.name)
    sheet = _sheet(tree_of(name, document, log), settings, log)
    return networks_in([sheet], Source(document.name, name, document.data), settings, log)


def read_route_through(
    name: str, document: Document, settings: ReadSettings, network: Network
) -> StatedRoute:
    """The steps of an export that holds one way for each operation, as they are listed."""
    log = Log(document.name)
    sheet = _sheet(tree_of(name, document, log), settings, log)
    roles = {each.source: each.role for each in read_assignments(settings.columns)}
    header = sheet.rows[0]
    cells = {at: replace(c, text=roles.get(c.text, c.text)) for at, c in header.cells.items()}
    renamed = replace(sheet, rows=[replace(header, cells=cells), *sheet.rows[1:]])
    return route_in([renamed], network, Log(document.name))


def _sheet(tree: Tree, settings: ReadSettings, log: Log) -> RecordSheet:
    paths, assigned = Paths(tree), read_assignments(settings.columns)
    records = paths.records(settings.rows) if settings.rows else []
    given = _given(paths, assigned, records or [tree.root])
    outline, layouts = outline_of(tree, given), Layouts(assigned)
    if not settings.rows:
        chosen = finding.guess(tree, outline, layouts, log)
        records = sorted((n for each in chosen for n in each.kind.nodes), key=lambda n: n.start)
    elif picked := [each for each in records if each in outline.kinds]:
        records = finding.operations_among(picked, outline, layouts)
        if records != picked:
            # The path may take only some of the alternatives. The others are not read.
            unread = set(outline.kinds[picked[0]].nodes) - set(picked)
            kinds = {node: kind for node, kind in outline.kinds.items() if node not in unread}
            outline = replace(outline, kinds=kinds)
        chosen = list(map(layouts.of, dict.fromkeys(outline.kinds[each] for each in records)))
        if not any(finding.is_complete(each, layouts) for each in chosen):
            why = f"the records at {settings.rows!r} have no machine or no time"
            raise finding.refusal(tree, outline, layouts, why, chosen[0].kind)
    else:
        raise finding.refusal(tree, outline, layouts, f"--rows {settings.rows!r} finds no records")
    sheet = Flattener(tree, outline, layouts, log).sheet(records, chosen)
    check_nesting(sheet, chosen, layouts, log)
    return sheet


def _given(
    paths: Paths, assigned: list[Assigned], records: list[Node]
) -> dict[Node, tuple[int, ...]]:
    """The flags that name each node. One that names none is left to be matched with a header."""
    given: dict[Node, tuple[int, ...]] = {}
    first = {each.source: at for at, each in reversed(list(enumerate(assigned)))}
    for source, at in first.items():
        for node in paths.fields(source, records) if source != EACH_ROW else ():
            given[node] = (*given.get(node, ()), at)
    return given
