"""The outline of an export: one `Kind` for all the nodes that have the same path."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ppplugin.formats.headers.vocabularies import MEASURES, OPERATIONS
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.observing import observed
from ppplugin.formats.records.tree import Node, Tree

MOST_KINDS = 10_000

VALUE = re.compile(r"v|val|amount|(string|text|real|double|int|num|numeric)?value(string)?|wert")
_KEYS = ("name", "title", "key", "label", "field", "id", "code", "type", "kind", "n", "k")
_SORTS = ("type", "kind", "category", "class", "role", "name")
_BESIDE_VALUE = ("description", "datatype", "valuetype", *_KEYS)
_ENTRY = ("", "item", "row", "record", "entry", "element", "line")
_LIST_ENTRY = ("item", "entry", "string", "int", "li")
_RESOURCES = {"machine", "centre", "tool", "fixture", "labour", "aside"}


@dataclass(eq=False)
class Kind:
    """`label` is the nodes' name; for a property with a name and a value, it is that name.

    `given` holds the positions of the `--column` flags that name these nodes.
    """

    label: str
    parent: "Kind | None" = field(repr=False)
    given: tuple[int, ...] = ()
    nodes: list[Node] = field(default_factory=list, repr=False)
    children: "dict[object, Kind]" = field(default_factory=dict, repr=False)
    repeated: bool = False
    filled: bool = False

    @cached_property
    def is_wrapper(self) -> bool:
        """Whether it only holds a list."""
        if self.nodes[0].form != "element":
            return self.nodes[0].form == "list" or _is_keyed(self.nodes[0])
        inner = list(self.children.values())
        return len(inner) == 1 and (inner[0].repeated or bool(inner[0].children))

    @cached_property
    def name(self) -> str:
        """What the nodes are called. An `Item` of `Operations` is called by its list."""
        parent = self.parent
        is_entry = self.label.casefold() in _ENTRY and parent and parent.is_wrapper
        return parent.name if parent and is_entry else self.label

    @property
    def meanings(self) -> frozenset[str]:
        """What its name says; or its last word, if the whole is not understood."""
        last = re.split(r"(?<=[a-z])(?=[A-Z])|[\W_]+", self.name)[-1]
        return terms_of(self.name).meanings or terms_of(last).meanings

    @property
    def path(self) -> str:
        """A path that `--rows` takes."""
        kinds = [self, *self.ancestors()][::-1]
        names = [e.nodes[0].name if e.label else "*" * bool(e.nodes[0].name) for e in kinds]
        is_xml = self.nodes[0].form in ("element", "attribute")
        names[-1] = "@" * (self.nodes[0].form == "attribute") + names[-1]
        return "/" + "/".join(names) if is_xml else ".".join(filter(None, names)) or "$"

    def ancestors(self) -> Iterator["Kind"]:
        """Yield the kinds around this one, from the inside out."""
        kind = self.parent
        while kind is not None:
            yield kind
            kind = kind.parent

    def walk(self, depth: int = 1000) -> Iterator["Kind"]:
        """Yield this kind and those within it."""
        yield self
        if depth:
            for each in self.children.values():
                yield from each.walk(depth - 1)


@dataclass(frozen=True)
class Outline:
    """The outermost kind, and the kind of each node that is read."""

    root: Kind
    kinds: Mapping[Node, Kind]

    def record_kinds(self) -> list[Kind]:
        """Return the kinds that could be records, each before those within it."""
        return [each for each in self.root.walk() if each.children and not each.is_wrapper]


def outline_of(tree: Tree, given: Mapping[Node, tuple[int, ...]]) -> Outline:
    """Group the nodes of a tree into kinds. `given` holds the nodes that flags name."""
    root, count = Kind(tree.root.name, None, given.get(tree.root, ())), 0
    kinds = {tree.root: root}
    passed_over: set[Node] = set()
    for node in tree.root.walk():
        if (kind := kinds.get(node)) is None:
            continue
        kind.nodes.append(node)
        kind.filled = kind.filled or bool(node.value.strip())
        seen: set[Kind] = set()
        is_keyed = _is_keyed(node)
        for child in _named_reference(node) or node.children:
            flags = given.get(child, ())
            if child in passed_over and not flags:
                continue
            label, key = ("", ()) if is_keyed else _label(child)
            passed_over.update(key)
            if (label, flags) not in kind.children:
                kind.children[label, flags] = Kind(label, kind, flags)
                if (count := count + 1) > MOST_KINDS:
                    problem = f"its different names are past the limit of {MOST_KINDS:,}"
                    raise tree.document.error(f"{problem}; export only the routings")
            own = kinds[child] = kind.children[label, flags]
            own.repeated = own.repeated or own in seen or not label
            seen.add(own)
    observed().outline = outline = Outline(root, kinds)
    return outline


def field_labels(holder: Kind, kind: Kind) -> list[str]:
    """Return the names that lead from a record to its field, less a closing `value` or `item`."""
    labels = []
    for each in (kind, *kind.ancestors()):
        if each is holder:
            break
        labels.append(each.label)
    labels = [each for each in labels[::-1] if each]
    while labels[1:] and VALUE.fullmatch(labels[-1].casefold()):
        labels.pop()
    if labels[1:] and labels[-1].casefold() in _LIST_ENTRY and role_of(labels[-2]):
        labels.pop()
    return labels or [holder.name or "value"]


def role_of(title: str) -> str | None:
    """Return the role that a header would give to its column."""
    return OPERATIONS.role(title)


def _is_keyed(node: Node) -> bool:
    """Return whether a JSON object is a list of operations or parts, with their ids as its keys."""
    if node.form != "object" or not node.name.endswith("s") or not node.children:
        return False
    is_plural = terms_of(node.name).meanings & {"operation", "step", "part", "job", "routing"}
    return bool(is_plural) and all(each.form == "object" for each in node.children)


def _named_reference(node: Node) -> Sequence[Node]:
    """Odoo writes `"workcenter_id": [3, "Saw"]`, of which the name is read."""
    forms = [each.form for each in node.children] if node.name.endswith("_id") else []
    return node.children[1:] if node.form == "list" and forms == ["bare", "string"] else ()


def _label(node: Node) -> tuple[str, Sequence[Node]]:
    """Return a node's label, and its children that only describe it and hold no value.

    `<Field name="Machine">` and `<Resource type="Machine">` are both labelled `Machine`.
    """
    if not 0 < len(node.children) < 12 or node.form == "list":
        return node.name, ()
    name = node.name or (node.parent.name if node.parent else "")
    own = {terms_of(each.name).key: each for each in node.children}
    keys = [own[each] for each in _KEYS if each in own and own[each].value[:1].isalpha()]
    return (_label_in_keys(node, name, own, keys) if keys else None) or (node.name, ())


def _label_in_keys(
    node: Node, name: str, own: dict[str, Node], keys: Sequence[Node]
) -> tuple[str, Sequence[Node]] | None:
    """Take the label from a child such as `name` or `type`, if the node is labelled in that way."""
    if role_of(name):
        return _sorted_label(name, own)
    if not _is_property(node, own):
        return None
    key = next((each for each in keys if role_of(each.value)), keys[0])
    return key.value[:200], [each for word, each in own.items() if word in _BESIDE_VALUE]


def _sorted_label(name: str, fields: Mapping[str, Node]) -> tuple[str, Sequence[Node]] | None:
    """Return the label of a time or a resource that has a field which says its sort."""
    for sort in (fields[each] for each in _SORTS if each in fields):
        said = terms_of(sort.value)
        if role_of(name) in MEASURES and (said.meanings or said.per):
            return f"{sort.value} {name}", [sort]
        is_resource = terms_of(name).meanings == {"centre"} and sort.name.casefold() != "name"
        if is_resource and said.meanings and said.meanings <= _RESOURCES:
            return sort.value, [sort]
    return None


def _is_property(node: Node, fields: Mapping[str, Node]) -> bool:
    """Return whether a node holds a value, and beside its name nothing but a unit."""
    rest = (e for key, e in fields.items() if key not in _BESIDE_VALUE and not VALUE.fullmatch(key))
    has_value = node.value or any(map(VALUE.fullmatch, fields))
    return bool(has_value) and all("unit" in terms_of(each.name).meanings for each in rest)
