"""Gives each column of a list of work centres its role: by flag, by system, and by its words."""

import re
from collections.abc import Sequence

from ppplugin.formats.headers.vocabularies import MACHINES
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.observing import observed
from ppplugin.formats.systems import Export, recognised
from ppplugin.formats.systems.columns import take_described, warn_of_lacking
from ppplugin.formats.table.assigned import IGNORE, Assigned, read_assignments, take_assigned
from ppplugin.formats.table.columns import (
    Table,
    note_hidden_columns,
    ranked_columns,
    texts,
)
from ppplugin.formats.table.grid import Log, Row, Sheet, quoted
from ppplugin.formats.table.ids import is_no, is_yes
from ppplugin.formats.table.lists import fullest_header, take_best_named
from ppplugin.questions import as_flag, question, with_prefix
from ppplugin.settings import ReadSettings

_IDS = {"machine", "name", "members"}


def list_header(sheet: Sheet, settings: ReadSettings) -> Row | None:
    """Return the header of a list of work centres: of the rows that name one, the fullest."""
    assigned = read_assignments(settings.shop_columns, MACHINES)
    return fullest_header(sheet, MACHINES, assigned, lambda row: _export(row, settings))


def names_machines(header: Row, settings: ReadSettings) -> bool:
    """Return whether a header speaks of machines, and not just of a `name` or an `id`."""
    assigned = read_assignments(settings.shop_columns, MACHINES)
    if _export(header, settings) or any(e.role in _IDS and e.is_in(header) for e in assigned):
        return True
    named = (each for each in texts(header) if MACHINES.role(each) in _IDS)
    return any(terms_of(each).meanings & {"machine", "centre", "member"} for each in named)


def open_list(
    sheet: Sheet, header: Row, assigned: Sequence[Assigned], settings: ReadSettings, log: Log
) -> Table:
    """Return the list with its roles. A flag for a column that it lacks may be for another file."""
    observed().add_table(table := Table(sheet, header, log, MACHINES))
    take_assigned(table, [each for each in assigned if each.column_in(header) is not None])
    if export := _export(header, settings):
        take_described(table, export)
    ranked = ranked_columns(table)
    ids = [column for _, column in ranked.pop("machine", ())]
    take_best_named(table, ranked)
    _settle_ids(table, ids)
    _leave_out_doubtful(table)
    if export:
        warn_of_lacking(table, export)
    note_hidden_columns(table)
    return table


def _export(header: Row, settings: ReadSettings) -> Export | None:
    """Return the system's export, unless a header that it never writes names the machines."""
    export = recognised(texts(header), "work centres", settings.system)
    known = export.columns(dict(enumerate(texts(header)))) if export else {}
    others = [text for at, text in enumerate(texts(header)) if at not in known]
    return None if "machine" in MACHINES.roles(others) else export


def _settle_ids(table: Table, candidates: list[int]) -> None:
    """Sort the columns that name machines: the id, its group or members, and further codes."""
    columns = table.columns
    for column in [each for each in candidates if _lists_members(table, each, candidates)]:
        candidates.remove(column)
        columns.setdefault("members", []).append(column)
    for column in [each for each in candidates if _names_groups(table, each, candidates)]:
        candidates.remove(column)
        columns.setdefault("groups", []).append(column)
    if "machine" not in columns:
        columns["machine"] = [candidates.pop(0)] if candidates else _other_id(table)
    for column in candidates:
        if terms_of(table.title(column)).meanings.isdisjoint({"id", "number", "area"}):
            columns.setdefault("codes" if "name" in columns else "name", []).append(column)
        elif "area" not in terms_of(table.title(column)).meanings:
            columns.setdefault("codes", []).append(column)


def _other_id(table: Table) -> list[int]:
    """Return the column that has to serve as the id. In a list of groups, it is the group."""
    order = ["codes", "name", "groups", "members"]
    if "members" in table.columns:
        order.insert(0, "groups")
    if (role := next((each for each in order if each in table.columns), None)) is None:
        flag = as_flag("--shop-column", "machine=HEADER", open=True)
        raise table.ask(table.head(), "no column names the machines", (flag, ""))
    return table.columns.pop(role)[:1]


def _lists_members(table: Table, column: int, candidates: Sequence[int]) -> bool:
    """Return whether a column lists a group's machines, as `Machines` beside a work centre does."""
    terms = terms_of(table.title(column))
    if terms.meanings != {"machine"}:
        return False
    has_owner = candidates[1:] or table.columns.keys() & {"machine", "groups", "name"}
    is_plural = terms.key.endswith(("s", "en")) and (candidates[1:] or "machine" in table.columns)
    return bool(has_owner and (is_plural or any(";" in each for each in table.values(column))))


def _names_groups(table: Table, column: int, candidates: Sequence[int]) -> bool:
    """Return whether a column of work centres gives each machine's group, and not its id."""
    if "centre" not in terms_of(table.title(column)).meanings or "members" in table.columns:
        return False
    others = [terms_of(table.title(each)).meanings for each in candidates if each != column]
    if any("machine" in each for each in others):
        return True
    is_shared = len(set(values := table.values(column))) < len(values)
    has_id = "machine" in table.columns or any(each <= {"id", "number"} for each in others)
    return is_shared and has_id and "alternatives" not in table.columns


def _leave_out_doubtful(table: Table) -> None:
    """Leave out, with a warning, what may mean something else than it seems."""
    for column in table.unread():
        if "capacity" in terms_of(table.title(column)).meanings:
            pieces = table.flag("capacity", column), "for the pieces in a cycle"
            hours = table.flag("hours", column), "for hours"
            why = question("it may count pieces, machines or hours", pieces, hours)
            _leave_out(table, column, why)
    for column in _unsettled(table, "members"):
        if all(re.fullmatch(r"\d{1,2}", each) for each in table.values(column)):
            answer = table.flag("members", column), "if it names them"
            _leave_out(table, column, question("it seems to count the machines", answer))
    for column in _unsettled(table, "active"):
        if table.values(column) and not any(is_yes(e) or is_no(e) for e in table.values(column)):
            _leave_out(table, column, "its words do not say whether a machine is active")


def _unsettled(table: Table, role: str) -> list[int]:
    return [] if role in table.settled else list(table.columns.get(role, ()))


def _leave_out(table: Table, column: int, why: str) -> None:
    table.columns = {r: [c for c in own if c != column] for r, own in table.columns.items()}
    table.columns = {role: own for role, own in table.columns.items() if own}
    table.columns.setdefault(IGNORE, []).append(column)
    left_out = f"{quoted(table.title(column))} is left out: "
    table.log.note(table.head(column), with_prefix(left_out, why))
