"""Reads an order that stands apart from the records, as a list of pairs."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ppplugin.formats.no_guessing import question
from ppplugin.formats.records.outline import Kind, Outline
from ppplugin.formats.records.tree import Node, Tree
from ppplugin.formats.table.grid import Log
from ppplugin.formats.table.words import terms_of

_ORDER = re.compile(
    r"depend|preced|predecess|successor|relation|constraint|anordnung|(link|edge|arc|flow)s?$"
)
_EARLIER = re.compile(r"from|source|pred|prev|before|first|earlier|von|vorg(ä|ae)nger|dependson")
_LATER = re.compile(r"to|target|succ|next|after|second|then|later|nach")


class Link(NamedTuple):
    """An entry of such a list, and the nodes that name its two operations."""

    entry: Node
    earlier: Node
    later: Node


def links_in(
    tree: Tree, outline: Outline, records: Collection[Kind], ids: Collection[str], log: Log
) -> Iterator[Link]:
    """The pairs. It asks about a list whose name speaks of order, and that it cannot read."""
    for kind in outline.root.walk():
        line = [kind, *kind.ancestors()]
        if any(each.given or each in records for each in line) or not kind.children:
            continue
        if any(kind in each.ancestors() for each in records):
            continue
        is_named = any(_ORDER.search(terms_of(each.name).key) for each in line[:2])
        for entry in kind.nodes:
            named = [each for each in entry.children if each.value.strip() in ids]
            earlier, later = (
                [each for each in entry.children if words.match(terms_of(each.name).key)]
                for words in (_EARLIER, _LATER)
            )
            is_pair = len(earlier) == len(later) == 1
            if is_pair and (is_named or {*earlier, *later} <= {*named}) and named:
                yield Link(entry, earlier[0], later[0])
            elif is_named and entry.form == "list" and len(named) == len(entry.children) == 2:
                if not re.search("depend|predecess", terms_of(kind.name).key):
                    yield Link(entry, *named)
                else:
                    raise _unclear(tree, kind, entry, log)
            elif is_named and named:
                raise _unclear(tree, kind, entry, log)


def _unclear(tree: Tree, kind: Kind, entry: Node, log: Log) -> Exception:
    doubt = f"{kind.path} may state an order, but not as pairs with 'from' and 'to'"
    answer = f'--column "ignore={kind.path}"', "if the order can do without it"
    return log.error(tree.line(entry), question(doubt, answer))
