"""Makes the edits in an XML or JSON export: moves, drops and changes its records."""

from collections.abc import Container, Mapping, Sequence

from ppplugin.formats.ids import loose
from ppplugin.formats.records.sheet import Line, RecordSheet
from ppplugin.formats.records.tree import Node
from ppplugin.formats.table.grid import clean
from ppplugin.formats.writeback.edits import Block, Edits, Value, cannot_hold
from ppplugin.formats.writeback.tree_edits import TreeEdits
from ppplugin.io.document import Document
from ppplugin.io.text import encode_like


def rewritten(document: Document, edits: Edits) -> bytes:
    """Return the file with these edits."""
    table = edits.blocks[0].table
    sheet = table.sheet
    assert isinstance(sheet, RecordSheet)
    machine = next(map(table.title, table.columns["machine"]), None)
    export, cells = _Export(sheet, machine), edits.cells.get(None, {})
    for node, text in edits.nodes.items():
        export.tree.put(node, text)
    for number, values in cells.items():
        export.change(sheet.lines[number - 1], values)
    for block in edits.blocks:
        export.move(block)
        for number in block.kept:
            export.promote(sheet.lines[number - 1], cells.get(number, {}))
    export.remove_dropped(edits.blocks)
    return encode_like(export.tree.text(), document.data, sheet.tree.decoded.encoding)


class _Export:
    """Turns the edits of rows and cells into those of the nodes behind them."""

    def __init__(self, sheet: RecordSheet, machine: str | None) -> None:
        self.tree, self._sheet, self._machine = TreeEdits(sheet.tree), sheet, machine
        self._examples: dict[str, Node | None] = {}

    def change(self, line: Line, values: Mapping[int, Value]) -> None:
        """Write the new values of one row."""
        for column, value in values.items():
            title = self._sheet.titles[column]
            if nodes := line.fields.get(title):
                self._put(nodes, value, line)
            elif value.text:
                self._add(title, value, line)

    def move(self, block: Block) -> None:
        """Move records within their own list only, since what holds a list may say more of them."""
        records = [self._sheet.lines[number - 1].record for number in block.kept]
        places = sorted(records, key=lambda each: each.start)
        for record, place in zip(records, places, strict=True):
            if record.parent is not place.parent:
                why = "this operation would have to change places with one in another list"
                raise cannot_hold(
                    self._sheet.tree.document.name, self._sheet.tree.line(record), why
                )
            self.tree.move(record, place)

    def promote(self, line: Line, values: Mapping[int, Value]) -> None:
        """Give the values of the chosen alternative to a record that names its machine itself."""
        titles = self._sheet.titles
        if line.alternative is None or self._machine not in line.own:
            return
        for title, nodes in line.own.items():
            if line.fields.get(title, nodes) is not nodes and title != "after":
                text = "; ".join(clean(each.value) for each in line.fields[title])
                self._put(nodes, values.get(titles.index(title), Value(text, [text])), line)

    def remove_dropped(self, blocks: Sequence[Block]) -> None:
        """Remove the rows that go."""
        gone = {number for each in blocks for number in set(each.rows) - set(each.kept)}
        needed: set[Node | None] = set()
        for number, line in enumerate(self._sheet.lines, start=1):
            if number not in gone:
                needed.update((line.alternative, line.record, *line.record.ancestors()))
        for number in gone:
            self._remove(self._sheet.lines[number - 1], needed)

    def _remove(self, line: Line, needed: Container[Node | None]) -> None:
        """Remove an alternative, with any record, branch or part that is then empty."""
        kinds = self._sheet.outline.kinds
        around = [each for each in line.record.ancestors() if kinds[each].repeated]
        unneeded = [e for e in (line.alternative, line.record, *around) if e and e not in needed]
        if unneeded:
            self.tree.remove(unneeded[-1])
        if line.record not in needed:
            for link in self._sheet.links.get(line.record, ()):
                self.tree.remove(self._own_entry(link.later, link.entry))

    def _put(self, nodes: Sequence[Node], value: Value, line: Line) -> None:
        """Write a value into its one node, or its items into a list of nodes."""
        entries = {node: self._entry(node, line) for node in nodes}
        if len(nodes) == 1 and (entries[nodes[0]] is None or len(value.items) == 1):
            self.tree.put(nodes[0], value.text)
            return
        nodes, items = _paired(nodes, value.items)
        for node, item in zip(nodes, items, strict=False):
            if loose(item) != loose(clean(node.value)):
                self.tree.put(node, item)
        for node in nodes[len(items) :]:
            self.tree.remove(entries[node] or node)
        for item in items[len(nodes) :]:
            self.tree.repeat(entries[nodes[-1]] or nodes[-1], nodes[-1], item)

    def _entry(self, node: Node, line: Line) -> Node | None:
        """Return the entry of a list that holds this value, if it stands in one."""
        for link in self._sheet.links.get(line.record, ()):
            if link.earlier is node:
                return self._own_entry(node, link.entry)
        holders = {line.record, line.alternative, *line.record.ancestors()}
        kinds = self._sheet.outline.kinds
        for each in (node, *node.ancestors()):
            if each in holders:
                break
            if each in kinds and kinds[each].repeated:
                return each
        return None

    def _own_entry(self, end: Node, link: Node) -> Node:
        """Return the link, or only this end of it if the link lists several on that side."""
        is_listed = end.parent is not link and end.parent and end.parent.form == "list"
        return end if is_listed else link

    def _add(self, title: str, value: Value, line: Line) -> None:
        """Give a row a field that it lacks, shaped like that of another row."""
        if (example := self._example(title)) is None:
            return  # The guard then finds the value missing.
        kinds, way = self._sheet.outline.kinds, line.alternative
        holder = way if way and kinds[way] is kinds[example].parent else line.record
        blank = next((each for each in holder.children if each.name == example.name), None)
        if blank is None:
            self.tree.add(holder, example, value.text)
        elif not blank.children:
            self.tree.put(blank, value.text)

    def _example(self, title: str) -> Node | None:
        """Return a field with this header that stands right in its record or alternative."""
        if title not in self._examples:
            own = ((e, node) for e in self._sheet.lines for node in e.fields.get(title, ()))
            direct = (node for each, node in own if node.parent in (each.record, each.alternative))
            self._examples[title] = next(direct, None)
        return self._examples[title]


def _paired(nodes: Sequence[Node], items: Sequence[str]) -> tuple[Sequence[Node], Sequence[str]]:
    """Line the items up with the nodes. An entry may have further fields, so it keeps its value."""
    if len(items) >= len(nodes):
        return nodes, items
    by_text = {loose(clean(node.value)): node for node in nodes}
    staying = [by_text[loose(each)] for each in items if loose(each) in by_text]
    others = [each for each in nodes if each not in staying]
    return [*staying, *others], sorted(items, key=lambda each: loose(each) not in by_text)
