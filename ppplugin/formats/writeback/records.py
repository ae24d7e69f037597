"""Moves, drops and changes the records of an XML or JSON export."""

from collections.abc import Sequence

from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.ids import loose
from ppplugin.formats.records.layout import is_part
from ppplugin.formats.records.sheet import Line, RecordSheet
from ppplugin.formats.records.tree import Node
from ppplugin.formats.table.grid import clean
from ppplugin.formats.writeback.changes import Kept, Rewrite, Value, cannot_hold
from ppplugin.formats.writeback.tree_edits import Edits
from ppplugin.io.document import Document
from ppplugin.io.text import encode_like


def rewritten(document: Document, rewrites: Sequence[Rewrite]) -> bytes:
    """The file with these changes."""
    sheet = rewrites[0].table.sheet
    assert isinstance(sheet, RecordSheet)
    edits = Edits(sheet.tree)
    for rewrite in rewrites:
        for kept in rewrite.kept:
            _change(kept, sheet, edits)
        _order(rewrite.kept, sheet, edits)
    _follow_numbers(rewrites, sheet, edits)
    staying = [sheet.lines[each.number - 1] for rewrite in rewrites for each in rewrite.kept]
    needed = {node for each in staying for node in (each.record, *each.record.ancestors())}
    needed |= {each.alternative for each in staying if each.alternative}
    for line in (sheet.lines[number - 1] for rewrite in rewrites for number in rewrite.rows):
        # A part or a branch goes with its last record.
        around = [each for each in line.record.ancestors() if sheet.outline.kinds[each].repeated]
        gone = [each for each in (line.alternative, line.record, *around) if each not in needed]
        if gone and gone[-1]:
            edits.remove(gone[-1])
        for link in () if line.record in needed else sheet.links.get(line.record, ()):
            edits.remove(link.entry)
    return encode_like(edits.text(), document.data, sheet.tree.decoded.encoding)


def _follow_numbers(rewrites: Sequence[Rewrite], sheet: RecordSheet, edits: Edits) -> None:
    """A material or a tool may name its operation, in a field such as the records' own `opNo`."""
    kinds = sheet.outline.kinds
    record_kinds = {kinds[each.record] for each in sheet.lines}
    parts = {a for each in record_kinds for a in each.ancestors() if a.repeated and is_part(a)}

    def key(node: Node, holder: Node) -> tuple[str, str, Node | None]:
        lists = (each for each in holder.ancestors() if kinds.get(each) in parts)
        return node.name, loose(node.value), next(lists, None)

    numbers: dict[object, set[str]] = {}
    for kept in (each for rewrite in rewrites for each in rewrite.kept):
        line, columns = sheet.lines[kept.number - 1], kept.record.table.columns
        for column in (*columns.get("sequence", ()), *columns["operation"]):
            for node in line.fields.get(sheet.titles[column], ()):
                if "operation" in terms_of(node.name).meanings:
                    numbers.setdefault(key(node, line.record), set()).add(kept.text(column))
    for kind in sheet.outline.root.walk():
        for node in kind.nodes if kind.filled and record_kinds.isdisjoint(kind.ancestors()) else ():
            new = numbers.get(key(node, node), set())
            if len(new) > 1:
                why = f"this {node.name} may name a renumbered operation of several parts"
                raise cannot_hold(sheet.tree.document.name, sheet.tree.line(node), why)
            if new and loose(min(new)) != loose(node.value):
                edits.put(node, min(new))


def _order(kept: Sequence[Kept], sheet: RecordSheet, edits: Edits) -> None:
    """Records move within their own list, since what holds a list may say more than we read."""
    records = [sheet.lines[each.number - 1].record for each in kept]
    for record, place in zip(records, sorted(records, key=lambda each: each.start), strict=True):
        if record.parent is not place.parent:
            why = "this operation would have to change places with one in another list"
            raise cannot_hold(sheet.tree.document.name, sheet.tree.line(record), why)
        edits.move(record, place)


def _change(kept: Kept, sheet: RecordSheet, edits: Edits) -> None:
    line = sheet.lines[kept.number - 1]
    for column, value in kept.changes.items():
        nodes = line.fields.get(sheet.titles[column], [])
        for link in sheet.links.get(line.record, ()):
            if len(nodes) == 1 and loose(link.later.value) == loose(nodes[0].value) and value.like:
                edits.put(link.later, value.text)
        _put(nodes, value, line, sheet, edits)
    machine = sheet.titles[kept.record.table.columns["machine"][0]]
    if line.alternative and machine in line.own:
        # The record names its machine itself, so the chosen alternative's values move up into it.
        for title, nodes in line.own.items():
            if line.fields[title] is not nodes and title != "after":
                text = kept.text(sheet.titles.index(title))
                _put(nodes, Value(text, [text]), line, sheet, edits)


def _put(nodes: Sequence[Node], value: Value, line: Line, sheet: RecordSheet, edits: Edits) -> None:
    """Write a cell's value into its one node, or its items into a list of nodes."""
    entries = {node: _entry(node, line, sheet) for node in nodes}
    if len(nodes) == 1 and (entries[nodes[0]] is None or len(value.items) == 1):
        edits.put(nodes[0], value.text)
        return
    by_text = {loose(clean(node.value)): node for node in nodes}
    items = list(value.items)
    if len(items) < len(nodes):
        # An entry may have further fields, so those that stay keep their own values.
        staying = [by_text[loose(each)] for each in items if loose(each) in by_text]
        nodes = [*staying, *(each for each in nodes if each not in staying)]
        items.sort(key=lambda each: loose(each) not in by_text)
    for node, item in zip(nodes, items, strict=False):
        if loose(item) != loose(clean(node.value)):
            edits.put(node, item)
    for node in nodes[len(items) :]:
        edits.remove(entries[node] or node)
    for item in items[len(nodes) :] if nodes else ():
        edits.repeat(entries[nodes[-1]] or nodes[-1], nodes[-1], item)


def _entry(node: Node, line: Line, sheet: RecordSheet) -> Node | None:
    """The entry of a list that holds this value, if it stands in one."""
    for link in sheet.links.get(line.record, ()):
        if link.earlier is node:
            return link.entry
    holders = {line.record, line.alternative, *line.record.ancestors()}
    for each in (node, *node.ancestors()):
        if each in holders:
            break
        if each in sheet.outline.kinds and sheet.outline.kinds[each].repeated:
            return each
    return None
