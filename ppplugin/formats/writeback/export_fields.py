"""Lists the fields of an XML or JSON export that may cite a step, wherever they stand."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import takewhile

from ppplugin.formats.records.outline import VALUE, Kind
from ppplugin.formats.records.paths import Paths
from ppplugin.formats.records.sheet import Line, RecordSheet
from ppplugin.formats.records.tree import Node
from ppplugin.formats.table.assigned import IGNORE, REFERENCE, read_assignments
from ppplugin.formats.table.columns import Record
from ppplugin.formats.table.grid import clean
from ppplugin.formats.writeback.edits import Edits
from ppplugin.formats.writeback.fields import FREE_ROLES, Field, FieldValue, PartNames, is_own_code
from ppplugin.formats.writeback.numbering import Numbering
from ppplugin.formats.writeback.steps import RoutedPart


class ExportFields:
    """Lists each kind of field that is not read, less those in records that are dropped."""

    def __init__(
        self,
        sheet: RecordSheet,
        parts: Sequence[RoutedPart],
        numberings: Sequence[Numbering],
        edits: Edits,
    ) -> None:
        self._sheet, self._parts, self._edits = sheet, parts, edits
        self._names = PartNames(numberings)
        self._record_kinds = {sheet.outline.kinds[each.record] for each in sheet.lines}
        self._around_records = {a for each in self._record_kinds for a in (each, *each.ancestors())}
        # For each record and all that lies around one, the parts within it.
        self._parts_within: dict[Node, list[Numbering]] = {}
        for numbering in numberings:
            records = {self._line(each).record for each in numbering.part.listed}
            for node in {node for each in records for node in (each, *each.ancestors())}:
                self._parts_within.setdefault(node, []).append(numbering)

    def __iter__(self) -> Iterator[Field]:
        read, dropped, flagged = self._read_nodes(), self._dropped_nodes(), self._flagged()
        link_ends = {link.later for own in self._sheet.links.values() for link in own}
        for kind in self._sheet.outline.root.walk():
            nodes = [e for e in kind.nodes if e not in read and dropped.isdisjoint(e.ancestors())]
            role = "link" if link_ends.intersection(nodes) else flagged.get(kind)
            is_code = kind.parent in self._record_kinds and is_own_code(kind.name)
            if nodes and (role or not is_code):
                yield Field(_name_of(kind), _source_of(kind), role, list(self._values(kind, nodes)))

    def _values(self, kind: Kind, nodes: Sequence[Node]) -> Iterator[FieldValue]:
        """Yield the nodes' values. Keys, as in `{"10": ..., "20": ...}`, cannot be changed."""
        parts_of, line = self._part_finder(kind), self._sheet.tree.line
        for node in nodes:
            if node.value.strip():
                put = partial(self._put, node)
                yield FieldValue(clean(node.value), parts_of(node), partial(line, node), put)
            elif node.form == "object" and all(each.name.isdigit() for each in node.children):
                for each in node.children:
                    yield FieldValue(each.name, parts_of(each), partial(line, each), None)

    def _put(self, node: Node, text: str, _: Sequence[str]) -> None:
        self._edits.nodes[node] = text

    def _part_finder(self, kind: Kind) -> Callable[[Node], Sequence[Numbering]]:
        """Return what finds a node's part: by a field or a key that names it, or by its place."""
        apart = [each for each in kind.ancestors() if each not in self._around_records]
        beside = (e for outer in apart for e in outer.children.values() if e is not kind)
        fields = {e: (e.name, [node.value for node in e.nodes]) for e in beside if e.filled}
        of_part = self._names.field_among(fields)
        names = {each.parent: each.value for each in of_part.nodes} if of_part else {}

        def parts_of(node: Node) -> Sequence[Numbering]:
            outers = list(takewhile(lambda each: each not in self._parts_within, node.ancestors()))
            around = self._parts_within.get((outers[-1] if outers else node).parent or node, [])
            for outer in outers:
                if of_part and names.get(outer):
                    return self._names.named_by(of_part.name, names[outer], around)
                if keyed := outer.name and self._names.find(outer.name):
                    return keyed
            return around

        return parts_of

    def _line(self, record: Record) -> Line:
        return self._sheet.lines[record.row.number - 1]

    def _read_nodes(self) -> set[Node]:
        table, sheet = self._parts[0].origin.table, self._sheet
        titles = [sheet.titles[column] for column in table.read_columns(other_than=FREE_ROLES)]
        return {
            node for line in sheet.lines for each in titles for node in line.fields.get(each, ())
        }

    def _dropped_nodes(self) -> set[Node | None]:
        """Return the records, alternatives and links that go."""
        kept = {self._line(each.record).record for part in self._parts for each in part.steps}
        gone = [self._line(each) for part in self._parts for each in part.dropped]
        records = {each.record for each in gone} - kept
        links = self._sheet.links
        still_used = {link.entry for each in kept for link in links.get(each, ())}
        unused = {link.entry for each in records for link in links.get(each, ())} - still_used
        return {*records, *unused, *(each.alternative for each in gone)}

    def _flagged(self) -> dict[Kind, str]:
        """Return the kinds that `--column` calls references or ignores, with all within them."""
        sheet, paths = self._sheet, Paths(self._sheet.tree)
        records = list(dict.fromkeys(each.record for each in sheet.lines))
        flagged: dict[Kind, str] = {}
        for flag in read_assignments(self._parts[0].origin.settings.columns):
            if flag.role in (IGNORE, REFERENCE):
                nodes = [node for line in sheet.lines for node in line.fields.get(flag.source, ())]
                nodes += paths.fields(flag.source, records, may_lack=True)[0]
                kinds = {sheet.outline.kinds[each] for each in nodes if each in sheet.outline.kinds}
                kinds |= {e for e in sheet.outline.root.walk() if _source_of(e) == flag.source}
                flagged |= {inner: flag.role for each in kinds for inner in each.walk()}
        return flagged


def _name_of(kind: Kind) -> str:
    """Return a field's name. A bare `value`, `ref` or `no` takes that of its element."""
    if kind.parent and VALUE.fullmatch(kind.name.casefold()):
        return kind.parent.name
    is_bare = kind.name.casefold() in ("ref", "id", "no", "number")
    return f"{kind.parent.name} {kind.name}" if is_bare and kind.parent else kind.name


def _source_of(kind: Kind) -> str:
    """Return a field's path; or its label, for a property such as `<Field name="Step">`."""
    near = (each for each in (kind, kind.parent) if each and each.label)
    return next((each.label for each in near if each.label != each.nodes[0].name), kind.path)
