"""Asks where the nesting of an export can mean two things, which its rows would no longer show."""

import re
from collections.abc import Sequence

from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.records.layout import ALTERNATIVE, MACHINE, OF_PART, Layout, Layouts, is_part
from ppplugin.formats.records.outline import Kind
from ppplugin.formats.records.sheet import RecordSheet, texts_under
from ppplugin.formats.records.tree import Node
from ppplugin.formats.table.grid import Log, quoted
from ppplugin.formats.table.identity import EACH_ROW_A_STEP
from ppplugin.questions import as_flag, question

_STAGE = re.compile(r"nc(file|prog)|program|phase|feature|group")
_STAGES = {"operation", "step", "setup", "fixture", "machine", "centre", "place", "area", "tool"}


def check_nesting(sheet: RecordSheet, chosen: Sequence[Layout], layouts: Layouts, log: Log) -> None:
    """Raise the first question, and log the warnings."""
    _check_parts(sheet, chosen, layouts, log)
    around = layouts.roles(*(fields for each in chosen for fields in each.around.values()))
    if "branch" not in around and not layouts.settles_ids:
        _check_ids(sheet, layouts, log)
    for layout in chosen:
        if layout.left_out:
            names = ", ".join(map(quoted, list(dict.fromkeys(layout.left_out))[:40]))
            log.note(sheet.tree.line(layout.kind.nodes[0]), f"fields left out: {names}")
        for kind, fields in layout.nested.items():
            _check_alternatives(sheet, kind, fields, layouts, log)


def _check_parts(sheet: RecordSheet, chosen: Sequence[Layout], layouts: Layouts, log: Log) -> None:
    """Ask whether records in different lists are one part, unless the lists are its stages."""
    kinds, titles = sheet.outline.kinds, layouts.with_role(sheet.titles, OF_PART)
    doubtful = _doubtful_lists(chosen, layouts)
    if not doubtful:
        return
    first: dict[object, Node] = {}
    for line in sheet.lines:
        for outer in (each for each in line.record.ancestors() if kinds[each] in doubtful):
            kind = kinds[outer]
            if first.setdefault((kind, texts_under(line.fields, titles)), outer) is not outer:
                raise log.error(sheet.tree.line(outer), _whether_one_part(kind))


def _doubtful_lists(chosen: Sequence[Layout], layouts: Layouts) -> set[Kind]:
    """Return the kinds that stand several times around the records, and are no stages."""
    return {
        outer
        for layout in chosen
        for outer, fields in layout.around.items()
        if outer.repeated and not _is_stage(outer, layouts.roles(fields))
    }


def _whether_one_part(kind: Kind) -> str:
    fields = ", ".join(each.label for each in kind.children.values() if each.filled)
    return question(
        f"the operations stand in several {kind.path} that name no other part",
        (as_flag("--column", "part=PATH", open=True), "with the field that does"),
        (as_flag("--column", f"ignore={kind.path}"), "if they are all one part"),
    ).followed_by(f". It has {fields or 'no field'}")


def _is_stage(kind: Kind, roles: set[str | None]) -> bool:
    if kind.given or roles & {"ignore", "choice", "branch"}:
        return True
    is_named = kind.meanings & _STAGES or _STAGE.search(terms_of(kind.name).key)
    return bool(is_named) and not (is_part(kind) or kind.meanings & ALTERNATIVE)


def _check_ids(sheet: RecordSheet, layouts: Layouts, log: Log) -> None:
    """Ask about an id that stands in two lists, since each list may count from 10 again."""
    parts = layouts.with_role(sheet.titles, OF_PART)
    ids = layouts.with_role(sheet.titles, ("operation", "sequence"))
    ids = ids or layouts.with_role(sheet.titles, ("name",))
    if not ids:
        return
    first: dict[object, Node | None] = {}
    for line in sheet.lines:
        name, parent = texts_under(line.fields, ids), line.record.parent
        if first.setdefault((name, texts_under(line.fields, parts)), parent) is not parent:
            problem = question(
                f"{quoted(name[0])} stands in another list of operations too",
                (as_flag("--column", "part=PATH", open=True), "if each list is a part"),
                EACH_ROW_A_STEP,
                (as_flag("--column", f"operation={ids[0]}"), "if the two are alternatives"),
            )
            raise log.error(sheet.tree.line(line.record), problem)


def _check_alternatives(
    sheet: RecordSheet, kind: Kind, fields: dict[Kind, list[str]], layouts: Layouts, log: Log
) -> None:
    said = kind.meanings | (kind.parent.meanings if kind.parent else set())
    is_plain = said & {*ALTERNATIVE, "machine"} or layouts.given_roles(fields)
    if is_plain or len({each.parent for each in kind.nodes}) == len(kind.nodes):
        return
    place, name = sheet.tree.line(kind.nodes[0]), quoted(kind.name)
    if layouts.roles(fields) & {"time", "cost", "output"}:
        problem = f"the {name} of one operation are read as alternatives"
        log.note(place, question(problem, EACH_ROW_A_STEP))
    elif re.search("resource|equipment", name, re.IGNORECASE):
        machine = next(each for each, own in fields.items() if layouts.role(own[0]) in MACHINE)
        first = f"{kind.path}[{int(sheet.tree.is_xml)}]{machine.path.removeprefix(kind.path)}"
        problem = question(
            f"an operation has several {name}, which it may need together",
            (as_flag("--column", f"machine={machine.path}"), "if any one will do"),
            (as_flag("--column", f"machine={first}"), "if the first is the machine"),
        )
        raise log.error(place, problem)
