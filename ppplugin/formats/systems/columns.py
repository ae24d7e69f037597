"""Gives the columns of a known system's export the roles that its description states."""

from ppplugin.formats.systems import Export
from ppplugin.formats.table.assigned import IGNORE
from ppplugin.formats.table.columns import Table

# A field that points to other records may be exported as one of their own fields instead.
_REFERENCES = {
    "machine": ("machine/machine", "machine/codes"),
    "alternatives": ("alternatives/machine", "alternatives/codes"),
    "machine/alternatives": ("machine/alternatives/machine", "machine/alternatives/codes"),
    "after": ("after/key", "after/operation", "after/name"),
    "before": ("before/key", "before/operation", "before/name"),
    "part": ("part key",),
}


def take_described(table: Table, export: Export) -> None:
    """Add the roles of the system's headers to those that the user has given."""
    table.export = export
    given, taken = set(table.columns), table.read_columns()
    described = export.columns({at: cell.text for at, cell in table.header.cells.items()})
    table.described = described
    for at in sorted(described.keys() - taken, key=lambda each: (described[each].rank, each)):
        roles = [role for role in described[at].roles if role not in given]
        for role in roles or [IGNORE]:
            table.columns.setdefault(role, []).append(at)
        if unit := described[at].path[-1].unit:
            table.units[at] = unit
    _resolve_references(table)
    table.settled.update(table.columns)
    _warn_of_cells(table)


def warn_of_lacking(table: Table, export: Export) -> None:
    """Warn of each column that the system's figures depend on, and that was not exported."""
    for role, warning in export.lacking.items():
        if role not in table.columns:
            table.log.note(table.head(), warning)


def _resolve_references(table: Table) -> None:
    columns = table.columns
    for role, others in _REFERENCES.items():
        found = next((other for other in others if other in columns), None)
        # An operation's key is better than its name, since two operations may share a name.
        is_better = found == f"{role}/key" and "key" in columns and role not in table.given
        if found and (role not in columns or is_better):
            columns.setdefault(IGNORE, []).extend(columns.get(role, ()))
            columns[role] = columns[found][:1]


def _warn_of_cells(table: Table) -> None:
    for at, column in table.described.items():
        field = column.path[-1]
        if field.warning is None or any(each.prefix for each in column.path):
            continue
        usual = {each.casefold() for each in field.usual}
        for row in table.body():
            if at in row.cells and row.cells[at].text.casefold() not in usual:
                table.log.note(table.sheet.place(row.number, at), field.warning, field.name)
