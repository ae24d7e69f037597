"""Turns records into the rows of a sheet, which remembers the nodes behind each cell."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import NamedTuple, TypeAlias

from ppplugin.formats.observing import observed
from ppplugin.formats.records.layout import (
    MACHINE,
    OF_PART,
    Layout,
    Layouts,
    is_part,
)
from ppplugin.formats.records.links import OrderPair, OrderPairs
from ppplugin.formats.records.outline import Kind, Outline
from ppplugin.formats.records.paths import Found
from ppplugin.formats.records.tree import Node, Tree
from ppplugin.formats.table.grid import MOST_CELLS, Cell, Log, Row, Sheet, clean

# The nodes under each header.
Fields: TypeAlias = dict[str, list[Node]]


class Line(NamedTuple):
    """One row: its record, the alternative within that, and the nodes of its cells.

    `own` holds the fields of the record itself.
    """

    record: Node
    alternative: Node | None
    fields: Fields
    own: Fields


@dataclass(frozen=True, kw_only=True)
class RecordSheet(Sheet):
    """Row 0 is the header, and row 1 the first of the `lines`."""

    tree: Tree = field(repr=False)
    outline: Outline = field(repr=False)
    titles: Sequence[str]
    lines: Sequence[Line] = field(repr=False)
    links: Mapping[Node, Sequence[OrderPair]] = field(repr=False)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Name a place as `line 12, runTime`, or with as much of that as is known."""
        line, title = self.lines[(row or 1) - 1], None if column is None else self.titles[column]
        node = (line.fields.get(title or "") or [line.alternative or line.record])[0]
        return ", ".join(filter(None, [self.tree.line(node), title and title[:60]]))


class Flattener:
    """Makes the sheet of one file."""

    def __init__(
        self,
        tree: Tree,
        outline: Outline,
        layouts: Layouts,
        by_xpath: Mapping[str, Found],
        log: Log,
    ) -> None:
        self._by_xpath = by_xpath
        self._tree, self._outline, self._layouts, self._log = tree, outline, layouts, log
        self._around: dict[Node, Fields] = {}

    def sheet(self, records: Sequence[Node], chosen: Sequence[Layout]) -> RecordSheet:
        """Make a sheet with one row for each record, or for each alternative within it."""
        by_kind, kinds = {each.kind: each for each in chosen}, self._outline.kinds
        lines: list[Line] = []
        cells = 0
        for record in records:
            own = self._lines(record, by_kind[kinds[record]])
            lines += own
            if (cells := cells + sum(len(each.fields) for each in own)) > MOST_CELLS:
                raise self._log.error("", f"it is past the limit of {MOST_CELLS:,} cells; split it")
        levels = [
            e for c in chosen for e in (*reversed(c.around.values()), c.own, *c.nested.values())
        ]
        named = (title for level in levels for own in level.values() for title in own)
        titles = list(dict.fromkeys([*named, *self._by_xpath]))
        titles[:0] = ["part key"] * any("part key" in each.fields for each in lines)
        self._identify(lines, titles, len(chosen) > 1 or not chosen[0].kind.label)
        links = self._link(lines, titles, by_kind)
        return record_sheet(self._tree, self._outline, titles, lines, links)

    def _lines(self, record: Node, layout: Layout) -> list[Line]:
        kinds, around = self._outline.kinds, self._inherited(record, layout)
        own = fields_in(record, layout.own, kinds)
        ways = [each for each in record.walk() if kinds.get(each) in layout.nested]
        lines = [
            Line(record, e, around | own | fields_in(e, layout.nested[kinds[e]], kinds), own)
            for e in ways
        ]
        alone = Line(record, None, around | own, own)
        for line in (*lines, alone):
            self._follow_xpaths(line, ways)
        # A flag may have picked the machine from a list of other resources.
        if any(kind.given for kinds_within in layout.nested.values() for kind in kinds_within):
            lines = [each for each in lines if self._layouts.with_role(each.fields, MACHINE)]
        return lines if lines and self._lists_own_machine(lines) else [alone, *lines]

    def _lists_own_machine(self, lines: Sequence[Line]) -> bool:
        """Return whether a record's own machine is in its list of alternatives too."""
        machines = self._layouts.with_role(lines[0].own, MACHINE)
        listed = {texts_under(each.fields, machines) for each in lines}
        return texts_under(lines[0].own, machines) in listed

    def _inherited(self, record: Node, layout: Layout) -> Fields:
        """Return the fields around a record. The inner ones win."""
        kinds, around = self._outline.kinds, Fields()
        for outer in reversed(list(record.ancestors())):
            if outer not in self._around:
                titles = layout.around[kinds[outer]]
                self._around[outer] = fields_in(outer, titles, kinds) if titles else {}
                if outer.name and not kinds[outer].label and is_part(kinds[outer]):
                    self._around[outer]["part key"] = [_made(outer.name, outer)]
            around |= self._around[outer]
        return around

    def _follow_xpaths(self, line: Line, ways: Sequence[Node]) -> None:
        """Give the row what each XPath gives for it, less what lies in other alternatives."""
        for title, found in self._by_xpath.items():
            start = next((e for e in (line.alternative or line.record).walk() if e in found), None)
            others = set(ways) - {line.alternative}
            nodes = found.get(start or line.record, ())
            nodes = [e for e in nodes if clean(e.value) and others.isdisjoint((e, *e.ancestors()))]
            line.fields.pop(title, None)
            line.fields.update({title: nodes} if nodes else {})

    def _identify(self, lines: Sequence[Line], titles: list[str], is_keyed: bool) -> None:
        """Add the id that the rows need, where only the nesting or a record's own name gives it."""
        firsts = {line.record: line for line in reversed(lines)}
        is_keyed = is_keyed and not self._tree.is_xml and bool(lines[0].record.name)
        with_role = partial(self._layouts.with_role, titles)
        if with_role(["operation"] if is_keyed else ["operation", "sequence"]):
            return
        named_by = with_role([*OF_PART, "name", "description"])
        names = Counter(texts_under(line.fields, named_by) for line in firsts.values())
        is_named = len(names) == len(firsts) and with_role(["name", "description"])
        if is_keyed:
            ids = {record: record.name for record in firsts}
        elif len(lines) > len(firsts) and not is_named:
            ids = _numbered_in_parts(list(reversed(firsts.values())), with_role(OF_PART))
        else:
            return
        titles.append("operation id")
        for line in lines:
            line.fields["operation id"] = [_made(ids[line.record], line.record)]

    def _link(
        self, lines: Sequence[Line], titles: list[str], kinds: Collection[Kind]
    ) -> dict[Node, list[OrderPair]]:
        """Put each pair of a separate list into the column `after` of its later operation."""
        with_role = partial(self._layouts.with_role, titles)
        names = [title for role in ("operation", "sequence", "name") for title in with_role([role])]
        parts = with_role(["part"])[:1]
        named = {
            line.record: ("".join(texts_under(line.fields, parts)), texts_under(line.fields, names))
            for line in lines
        }
        links = OrderPairs(self._tree, named, self._log).by_later(self._outline, kinds)
        if links:
            title = next(iter(self._layouts.with_role(titles, ("after",))), "after")
            titles += [] if title in titles else [title]
            for line in (each for each in lines if each.record in links):
                earlier = [each.earlier for each in links[line.record]]
                line.fields[title] = [*line.fields.get(title, ()), *earlier]
        return links


def fields_in(
    holder: Node, titles: Mapping[Kind, Sequence[str]], kinds: Mapping[Node, Kind]
) -> Fields:
    """Return the filled nodes within a holder, under the headers of their kinds."""
    fields: Fields = {}
    for node in holder.walk():
        if (kind := kinds.get(node)) and kind in titles and _cell([node]).text:
            for title in titles[kind]:
                fields.setdefault(title, []).append(node)
    return fields


def record_sheet(
    tree: Tree,
    outline: Outline,
    titles: Sequence[str],
    lines: Sequence[Line],
    links: Mapping[Node, Sequence[OrderPair]],
) -> RecordSheet:
    """Return the sheet that has these headers, and a row for each line."""
    columns = {title: at for at, title in enumerate(titles)}
    rows = [Row(0, {at: Cell(title) for title, at in columns.items()})]
    for number, line in enumerate(lines, start=1):
        filled = sorted((columns[title], _cell(nodes)) for title, nodes in line.fields.items())
        rows.append(Row(number, dict(filled)))
    sheet = RecordSheet(
        None,
        rows,
        only_data=True,
        tree=tree,
        outline=outline,
        titles=titles,
        lines=lines,
        links=links,
    )
    observed().sheets = [sheet]
    return sheet


def _numbered_in_parts(lines: Sequence[Line], part_titles: Sequence[str]) -> dict[Node, str]:
    """Number the records of these lines, from 1 in each part."""
    numbers, counts = {}, Counter[tuple[str, ...]]()
    for line in lines:
        counts[part := texts_under(line.fields, part_titles)] += 1
        numbers[line.record] = str(counts[part])
    return numbers


def _made(value: str, holder: Node) -> Node:
    """Make a node for a value that stands in no field, and so cannot be written back."""
    return Node("", "string", None, holder.start, value=value)


def texts_under(fields: Fields, titles: Sequence[str]) -> tuple[str, ...]:
    """Return the texts of a row under these headers."""
    return tuple(_cell(fields[title]).text if title in fields else "" for title in titles)


def _cell(nodes: Sequence[Node]) -> Cell:
    if nodes[1:]:
        return Cell("; ".join(clean(each.value) for each in nodes))
    return _single_cell(nodes[0].value, nodes[0].form == "bare")


@lru_cache(maxsize=10_000)  # Most values repeat, and can share one cell.
def _single_cell(value: str, is_bare: bool) -> Cell:
    is_number = is_bare and re.fullmatch(r"-?\d+\.\d+", value)
    return Cell(value, "number", float(value)) if is_number else Cell(clean(value))
