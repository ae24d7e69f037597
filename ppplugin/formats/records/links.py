"""Reads an order that stands apart from the records, as a list of pairs."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple, TypeAlias

from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.ids import loose
from ppplugin.formats.records.outline import Kind, Outline
from ppplugin.formats.records.tree import Node, Tree
from ppplugin.formats.table.grid import Log, quoted
from ppplugin.formats.table.ids import names_no_operation
from ppplugin.questions import as_flag, question

_ORDER = re.compile(
    r"depend|preced|predecess|successor|relation|constraint|anordnung|(link|edge|arc|flow)s?$"
)
_RANGE = re.compile(r"lot|range|valid|size|quantit|period|shift")
_EARLIER = re.compile(r"from|source|pred|prev|before|first|earlier|von|vorg(ä|ae)nger|dependson")
_LATER = re.compile(r"to|target|succ|next|after|second|then|later|nach")

# Each record's part, and what a link may call the record: its id, number and name, the best first.
Named: TypeAlias = Mapping[Node, tuple[str, Sequence[str]]]
# The records by a name, by that name's rank, and by their part.
_Index: TypeAlias = dict[str, dict[int, dict[str, list[Node]]]]


class OrderPair(NamedTuple):
    """An entry of such a list, and the nodes that name its two operations."""

    entry: Node
    earlier: Node
    later: Node


class OrderPairs:
    """Finds the links of one export. An end that names no operation is a fault."""

    def __init__(self, tree: Tree, named: Named, log: Log) -> None:
        self._tree, self._named, self._log = tree, named, log
        self._ids = {loose(name) for _, names in named.values() for name in names if name}
        self._holders = {outer for record in named for outer in record.ancestors()}
        self._index: dict[Node, _Index] = {}

    def by_later(self, outline: Outline, records: Collection[Kind]) -> dict[Node, list[OrderPair]]:
        """Return the links that lead to each record."""
        links: dict[Node, list[OrderPair]] = {}
        for kind in self._lists_of_links(outline, records):
            for link in (each for entry in kind.nodes for each in self._links(entry, kind)):
                for record in self._later_records(link, kind):
                    links.setdefault(record, []).append(link)
        return links

    def _lists_of_links(self, outline: Outline, records: Collection[Kind]) -> Iterator[Kind]:
        """Yield the outermost kinds that hold links, and lie neither in nor around what is read."""
        around = {outer for kind in records for outer in kind.ancestors()}
        read = set(records)
        for kind in outline.root.walk():
            is_read = any(each.given or each in read for each in (kind, *kind.ancestors()))
            if kind.children and not is_read and kind not in around and self._holds_links(kind):
                read.add(kind)
                yield kind

    def _holds_links(self, kind: Kind) -> bool:
        """Return whether a list gives an order: it has pairs, and its name or their ids say so."""
        names = [terms_of(each.name).key for each in (kind, kind.parent) if each]
        is_named = any(map(_ORDER.search, names))
        for entry in kind.nodes:
            ends = _ends(entry, is_named)
            if is_named and (ends or self._known(entry.children)):
                return True
            if ends and not _RANGE.search(names[0]) and self._known([*ends[0], *ends[1]]):
                return True
        return False

    def _known(self, nodes: Sequence[Node]) -> bool:
        return any(loose(each.value) in self._ids for each in nodes)

    def _links(self, entry: Node, kind: Kind) -> Iterator[OrderPair]:
        """Yield the links of one entry. Ask if it is no pair, or its direction is unclear."""
        ends = _ends(entry, is_named=True)
        is_unclear = entry.form == "list" and re.search("depend|predecess", terms_of(kind.name).key)
        if ends is None or is_unclear:
            # The lists in `"precedence": {"30": [10, 20]}` are kinds of their own.
            is_keyed = entry.name and kind.parent and _ORDER.search(terms_of(kind.parent.name).key)
            kind = kind.parent if kind.parent and is_keyed and entry.form == "list" else kind
            doubt = f"{kind.path} may state an order, but not as pairs with 'from' and 'to'"
            answer = as_flag("--column", f"ignore={kind.path}"), "if the order can do without it"
            raise self._log.error(self._tree.line(entry), question(doubt, answer))
        if not all(ends) and not self._is_start_or_end(ends):
            self._log.fault(self._tree.line(entry), "the link has a blank end; fill it in")
        yield from (OrderPair(entry, earlier, later) for earlier in ends[0] for later in ends[1])

    def _is_start_or_end(self, ends: tuple[list[Node], list[Node]]) -> bool:
        """Return whether a link leads from nothing to the first step, or from the last to none."""
        found = (self._find(each) for each in (*ends[0], *ends[1]))
        records = (record for by_part in found for own in by_part.values() for record in own)
        return not self._outermost[bool(ends[0])].isdisjoint(records)

    @cached_property
    def _outermost(self) -> list[set[Node]]:
        """The first record of each part, and the last."""
        listed = [((record.parent, part), record) for record, (part, _) in self._named.items()]
        return [set(dict(each).values()) for each in (listed[::-1], listed)]

    def _later_records(self, link: OrderPair, kind: Kind) -> list[Node]:
        """Return the records of the one operation that a link leads to."""
        by_part = self._find(link.later)
        # Among the operations of several parts, a link has to name its part.
        own = {loose(each.value) for each in link.entry.children if each not in link}
        parts = [each for each in own if each in by_part] or list(islice(by_part, 2))
        records = by_part[parts[0]] if len(parts) == 1 else []
        if len({(each.parent, self._named[each][1][0]) for each in records}) == 1:
            return records
        if by_part or not names_no_operation(link.later.value):
            problem = "names several operations" if by_part else "is no operation"
            answer = as_flag("--column", f"ignore={kind.path}"), "for no links"
            place, end = self._tree.line(link.later), quoted(link.later.value)
            doubt = f"the link's end {end} {problem}"
            self._log.fault(place, question(doubt, answer, mend="correct it"))
        return []

    def _find(self, end: Node) -> dict[str, list[Node]]:
        """Return, by part, the records with this name in the nearest element that holds any."""
        scope = next(each for each in end.ancestors() if each in self._holders)
        if scope not in self._index:
            self._index[scope] = self._records_by_name(scope)
        ranks = self._index[scope].get(loose(end.value))
        return ranks[min(ranks)] if ranks else {}

    def _records_by_name(self, scope: Node) -> _Index:
        index: _Index = {}
        for record in (each for each in scope.walk() if each in self._named):
            part, names = self._named[record]
            for rank, name in enumerate(names):
                by_part = index.setdefault(loose(name), {}).setdefault(rank, {})
                by_part.setdefault(loose(part), []).append(record)
        return index


def _ends(entry: Node, is_named: bool) -> tuple[list[Node], list[Node]] | None:
    """Return the values at the earlier and the later end of a pair; None if it is no pair."""
    if entry.form == "list":
        is_pair = is_named and not entry.name and len(entry.children) == 2
        ends = entry.children if is_pair and not any(e.children for e in entry.children) else []
    else:
        earlier, later = (
            [each for each in entry.children if words.match(terms_of(each.name).key)]
            for words in (_EARLIER, _LATER)
        )
        ends = [*earlier, *later] if len(earlier) == len(later) == 1 else []
    return (_values(ends[0]), _values(ends[1])) if ends else None


def _values(end: Node) -> list[Node]:
    return [end] if end.value.strip() else [each for each in end.walk() if each.value.strip()]
