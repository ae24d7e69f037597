"""Turns the work centres in an XML or JSON export into the rows of a sheet."""

from collections.abc import Iterator, Sequence

from ppplugin.formats.headers.vocabularies import MACHINE_LISTS, MACHINES, MEASURES
from ppplugin.formats.records.outline import Kind, Outline, field_labels, outline_of
from ppplugin.formats.records.sheet import Line, RecordSheet, fields_in, record_sheet
from ppplugin.formats.records.tree import tree_of
from ppplugin.formats.systems import recognised
from ppplugin.formats.table.assigned import read_assignments
from ppplugin.formats.table.grid import Log
from ppplugin.io.document import Document
from ppplugin.questions import as_flag, question
from ppplugin.settings import ReadSettings

_PLACES = {"machine", "centre"}


def list_sheet(format: str, document: Document, settings: ReadSettings, log: Log) -> RecordSheet:
    """Return a row for each work centre, and one for each machine that is described within it."""
    tree = tree_of(format, document, log)
    outline = outline_of(tree, {})
    centres = _work_centre_kinds(outline.record_kinds(), settings, log)
    lines = [line for kind in centres for line in _lines(kind, outline, settings)]
    titles = list(dict.fromkeys(title for line in lines for title in line.fields))
    return record_sheet(tree, outline, titles, lines, {})


def _work_centre_kinds(kinds: Sequence[Kind], settings: ReadSettings, log: Log) -> list[Kind]:
    """Find the list of work centres in each place where it stands, as in a list for each hall."""
    outer = next((each for each in kinds if _is_work_centre(each, settings)), None)
    if outer is None:
        lists = "; ".join(f"{e.path} with {', '.join(_titles(e, ()).values())}" for e in kinds[-3:])
        flag = as_flag("--shop-column", "machine=FIELD", open=True)
        asked = question("no list of work centres was found", (flag, ""))
        raise log.error("", asked.followed_by(f". It has {lists or 'none'}"))
    centres = [each for each in kinds if each.label == outer.label and each.name == outer.name]
    return [each for each in centres if set(centres).isdisjoint(each.ancestors())]


def _is_work_centre(kind: Kind, settings: ReadSettings) -> bool:
    """Return whether the records have an id, and their name or their fields say what they are."""
    titles = [each.label for each in kind.children.values()]
    if _has_flagged_id(titles, settings):
        return True
    if not _ids(kind):
        return False
    if kind.meanings & _PLACES:
        return True
    if _holds_machines(kind):
        if "kind" in kind.meanings:
            return True
        if kind.name:
            return False  # A hall or a plant has a name too, but its machines are the list.
    return kind.repeated and _has_fields_of_machines(kind, titles, settings)


def _has_flagged_id(titles: Sequence[str], settings: ReadSettings) -> bool:
    """Return whether `--shop-column` names one of these fields as the machine."""
    flags = read_assignments(settings.shop_columns, MACHINES)
    return any(each.role == "machine" and each.source.lstrip("@") in titles for each in flags)


def _holds_machines(kind: Kind) -> bool:
    return any(each.meanings & _PLACES and _ids(each) for each in kind.walk() if each is not kind)


def _has_fields_of_machines(kind: Kind, titles: list[str], settings: ReadSettings) -> bool:
    is_exported = recognised(titles, "work centres", settings.system)
    return bool(is_exported or len(MACHINES.roles(titles)) > 1 or _ids(kind)[0].meanings & _PLACES)


def _lines(kind: Kind, outline: Outline, settings: ReadSettings) -> Iterator[Line]:
    inner = [each for each in kind.walk() if each is not kind and _is_member(each, kind, settings)]
    titles = _titles(kind, inner)
    for member in inner:
        titles[_id_field(member)] = "members"
    yield from _lines_under(titles, kind, outline)
    for member in inner:
        own = _titles(member, ())
        # The two kinds of record may have other words for their ids, but share one column.
        own[_id_field(member)] = titles[_id_field(kind)]
        yield from _lines_under(own, member, outline)


def _is_member(kind: Kind, centre: Kind, settings: ReadSettings) -> bool:
    """Return whether these records within a work centre are its machines."""
    labels = field_labels(centre, kind)
    is_reference = any(MACHINES.role(each) in ("alternatives", "groups") for each in labels)
    is_machine = not kind.is_wrapper and kind.meanings & {*_PLACES, "member"}
    return bool(is_machine and not is_reference and _ids(kind))


def _ids(kind: Kind) -> list[Kind]:
    """Return the record's fields that could be its id, the best first."""
    named = [(MACHINES.lookup(each.label), each) for each in kind.children.values() if each.filled]
    ids = [
        (n.role != "machine", n.rank, e) for n, e in named if n and n.role in ("machine", "name")
    ]
    return [each for *_, each in sorted(ids, key=lambda each: each[:2])]


def _id_field(kind: Kind) -> Kind:
    return (_ids(kind) or list(kind.children.values()))[0]


def _titles(record: Kind, apart: Sequence[Kind]) -> dict[Kind, str]:
    """Return a header for each field of a record, other than those within the `apart` kinds."""
    fields = [each for each in record.walk() if each.filled and each is not record]
    fields = [e for e in fields if not any(a in apart for a in (e, *e.ancestors()))]
    return {each: _title(record, each) for each in fields}


def _title(record: Kind, field: Kind) -> str:
    """Return the field's path, or the part of it that has a role."""
    labels = field_labels(record, field)
    path = ".".join(labels)
    if listed := next((each for each in labels if MACHINES.role(each) in MACHINE_LISTS), None):
        # Of `<Alternative id="B" priority="1"/>`, only the id is an entry of the list.
        is_entry = field.parent is None or not _ids(field.parent) or _ids(field.parent)[0] is field
        return listed if is_entry or labels[-1] == listed else path
    # `Costs.HourlyRate` is the rate, but `Operator.Name` is not the machine's name.
    is_figure = MACHINES.role(labels[-1]) in MEASURES
    return labels[-1] if is_figure and not MACHINES.role(path) else path


def _lines_under(titles: dict[Kind, str], records: Kind, outline: Outline) -> Iterator[Line]:
    """Yield a row for each of the records, with its fields under these headers."""
    headers = {kind: [title] for kind, title in titles.items()}
    for record in records.nodes:
        fields = fields_in(record, headers, outline.kinds)
        yield Line(record, None, fields, fields)
