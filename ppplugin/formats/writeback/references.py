"""Lets whatever cites a step follow it to its new number, or refuses where that is not certain."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ppplugin.errors import Fault, InvalidInputError
from ppplugin.formats.headers.words import known_words, terms_of
from ppplugin.formats.ids import loose
from ppplugin.formats.records.sheet import RecordSheet
from ppplugin.formats.table.assigned import IGNORE, REFERENCE
from ppplugin.formats.table.columns import TOTAL, Record, has_figures, texts
from ppplugin.formats.table.grid import quoted
from ppplugin.formats.table.ids import (
    BETWEEN_IDS,
    BETWEEN_WORDS,
    id_list,
    names_no_operation,
    pieces_of,
)
from ppplugin.formats.writeback.edits import CANNOT_HOLD, Edits, cannot_hold
from ppplugin.formats.writeback.export_fields import ExportFields
from ppplugin.formats.writeback.fields import Columns, Field, FieldValue, PerhapsParts
from ppplugin.formats.writeback.numbering import Numbering
from ppplugin.formats.writeback.predecessors import gaps_between, joined
from ppplugin.formats.writeback.steps import RoutedPart, by_table
from ppplugin.questions import as_flag, question, with_prefix

_STEP = {"operation", "step"}
# What a name may say beside `operation`, and still name one.
_OF_STEP = {*_STEP, "sequence", "number", "id", "after", "before", "process", "routing"}
_MEASURE = re.compile(r"count|length|width|height|temp|amount|torque|angle|\b(mm|kg)\b", re.I)
_MENTION = re.compile(
    r"(?i)(?<![^\W_])(op|operation|step|avo|vorgang|工序)[ .#]{0,2}(\d+)(?![.,]?\d)"
)


def follow_references(
    parts: Sequence[RoutedPart], numberings: Sequence[Numbering], edits: Edits
) -> None:
    """Add the edits of all fields that cite a step, and warn of what is left as it was."""
    is_dropping = any(each.dropped for each in parts)
    if not (is_dropping or edits.renumbered):
        return
    for field in _fields(parts, numberings, edits):
        if field.role == IGNORE:
            _check_ignored(field, edits)
        elif field.values:
            _follow_field(field, is_dropping, edits)
    if is_dropping:
        _check_total_rows(parts, edits)


def _follow_field(field: Field, is_dropping: bool, edits: Edits) -> None:
    others = field.values
    if field.role or _names_step(field) or _looks_like_reference(field):
        others = [each for each in field.values if not _cites_steps(each)]
        for value in field.values:
            _follow(field, value, edits)
    elif is_dropping and re.match("(?i)(grand ?)?total|sum(?!mar)|gesamt", field.name):
        _warn_of_total(field.values[0].place(), edits)
    _check_mentions(replace(field, values=others), edits)


def _fields(
    parts: Sequence[RoutedPart], numberings: Sequence[Numbering], edits: Edits
) -> Iterator[Field]:
    yield from Columns(parts, numberings, edits)
    if isinstance(sheet := parts[0].origin.table.sheet, RecordSheet):
        yield from ExportFields(sheet, parts, numberings, edits)


def _names_step(field: Field) -> bool:
    """Return whether the field's name can mean nothing but a step, as `opNo` or `operation` do."""
    said = terms_of(field.name)
    return bool(said.meanings & _STEP) and said.meanings <= _OF_STEP and not (said.unit or said.per)


def _looks_like_reference(field: Field) -> bool:
    """Return whether a field seems to cite a step.

    It does if its name hints at one, or if its name says little and most of its values are numbers
    of steps.
    """
    said = terms_of(known_words(field.name))
    if terms_of(field.name).aside or said.unit or _MEASURE.search(field.name):
        return False
    if said.meanings & _STEP and said.meanings.isdisjoint({"time", "cost", "rate", "quantity"}):
        return True
    is_vague = said.meanings <= {"sequence", "after", "before"} or "ref" in field.name.casefold()
    is_alike = any(_is_named_like(field, each, each.column) for each in field.values[0].parts[:1])
    return (is_vague or is_alike) and 2 * sum(map(_cites_steps, field.values)) > len(field.values)


def _is_named_like(field: Field, part: Numbering, column: int | None) -> bool:
    """Return whether the field has the name of this column of the operations."""
    if column is None:
        return False
    title = part.part.listed[0].table.title(column).rpartition("/")[2]
    return terms_of(title).key in (terms_of(e).key for e in (field.name, *field.name.split()[-1:]))


def _cites_steps(value: FieldValue) -> bool:
    pieces = _pieces(value)
    return all(names_no_operation(e) or any(part.knows(e) for part in value.parts) for e in pieces)


def _pieces(value: FieldValue) -> list[str]:
    """Return the entries of a value. Only a list of numbers may be parted by blanks."""
    text = id_list(value.text)
    if any(part.knows(text) for part in value.parts):
        return [text]
    pieces, words = pieces_of(text, BETWEEN_IDS), pieces_of(text, BETWEEN_WORDS)
    return words if all(any(part.knows(e) for part in value.parts) for e in words) else pieces


def _follow(field: Field, value: FieldValue, edits: Edits) -> None:
    """Give one value the new numbers of the steps that it cites."""
    old = _pieces(value)
    new = [_new_number(field, value, each, edits) for each in old]
    if new != old:
        is_certain = _names_step(field) and not isinstance(value.parts, PerhapsParts)
        if value.put is None or not (field.role or is_certain):
            raise _doubt(field, value, "may cite a step whose number changes", edits)
        value.put(joined(gaps_between(value.text, old), new), new)


def _new_number(field: Field, value: FieldValue, old: str, edits: Edits) -> str:
    """Return what a cited step number becomes, or refuse if that is in doubt."""
    if (field.role or _names_step(field)) and any(each.is_new(old) for each in value.parts):
        problem = "names no step, but another would take that number"
        raise _doubt(field, value, problem, edits, can_follow=False)
    parts = [each for each in value.parts if each.knows(old)]
    if not parts:
        return old
    if all(each.is_gone(old) for each in parts):
        _note_dropped(field, value, old, edits)
    return _only_reading(field, value, old, parts, edits)


def _note_dropped(field: Field, value: FieldValue, old: str, edits: Edits) -> None:
    problem = f"{quoted(field.name or field.source)} cites {quoted(old)}, a step that is dropped"
    cure = "remove it if it is no longer needed"
    edits.log.note(value.place(), f"{problem}; {cure}", f"gone {field.source} {old}")


def _only_reading(
    field: Field, value: FieldValue, old: str, parts: Sequence[Numbering], edits: Edits
) -> str:
    """Return the new number if it is the same whichever step or part is meant."""
    readings = {new for part in parts for new in _readings(field, part, old)}
    if len(readings) > 1:
        whose = "several parts" if len(parts) > 1 else "several steps"
        raise _doubt(field, value, f"may cite {whose}, whose numbers change", edits)
    return readings.pop() if readings else old


def _readings(field: Field, part: Numbering, old: str) -> set[str]:
    """Return what a value becomes. One that is both an id and a number may stay, or change."""
    as_number = part.new_numbers(old)
    if loose(old) not in part.ids or field.role == "number":
        return as_number
    if field.role == REFERENCE or _is_named_like(field, part, part.column):
        return as_number
    ids = part.part.listed[0].table.columns.get("operation", ())
    is_id = field.role == "link" or any(_is_named_like(field, part, column) for column in ids)
    return {old} if is_id else {old, *as_number}


def _doubt(
    field: Field, value: FieldValue, problem: str, edits: Edits, can_follow: bool = True
) -> Exception:
    """Return the refusal of a field, with the flags that settle it."""
    why = f"{quoted(field.name or field.source)} holds {quoted(value.text)}, and {problem}"
    if field.role not in (None, REFERENCE):
        return cannot_hold(edits.log.file, value.place(), why, "correct it")
    answers = [(as_flag("--column", f"{IGNORE}={field.source}"), "to leave it as it is")]
    if can_follow and value.put and not (field.role or value.parts[1:]):
        answers.insert(0, (as_flag("--column", f"{REFERENCE}={field.source}"), "if it does"))
    asked = with_prefix(CANNOT_HOLD, question(why, *answers))
    return InvalidInputError(edits.log.file, [Fault(asked, value.place())])


def _check_ignored(field: Field, edits: Edits) -> None:
    """Warn of a plain reference, since its flag may have been meant only for the reader."""
    if _names_step(field):
        for value in field.values:
            if any(e.new_numbers(value.text) != {value.text} for e in value.parts):
                problem = f"{quoted(field.name)} is ignored, so it keeps the old step numbers"
                answer = as_flag("--column", f"{REFERENCE}={field.source}"), "to change them"
                edits.log.note(value.place(), question(problem, answer), f"ignored {field.source}")


def _check_mentions(field: Field, edits: Edits) -> None:
    """Warn of free text such as `see op 20`. It may be the name of a drawing, so it stays."""
    for value in field.values:
        for found in _MENTION.finditer(value.text):
            number = found[2]
            is_stale = (e.is_gone(number) or e.new_numbers(number) != {number} for e in value.parts)
            if any(is_stale):
                problem = f"{quoted(found[0])} speaks of a step that is renumbered or dropped"
                cure = "the text is left as it is, so check it"
                edits.log.note(value.place(), f"{problem}; {cure}", f"mention {field.source}")


def _check_total_rows(parts: Sequence[RoutedPart], edits: Edits) -> None:
    for table, _ in by_table(parts):
        for row in table.body():
            is_total = row.cells and TOTAL.match(texts(row)[0]) and not table.sheet.only_data
            if is_total and has_figures(row) and Record(table, row).is_aside():
                _warn_of_total(table.sheet.place(row.number), edits)


def _warn_of_total(place: str, edits: Edits) -> None:
    problem = "this total is left as it was, although rows were dropped; work it out again"
    edits.log.note(place, problem, "total")
