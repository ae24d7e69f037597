"""Prepares a known system's export for that system's import, as its description says."""

import re
from collections.abc import Sequence

from ppplugin.errors import InvalidInputError
from ppplugin.formats.systems import NOT_IMPORTED, Column, Export
from ppplugin.formats.systems.steps import bill_columns, is_grouped
from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.grid import quoted
from ppplugin.formats.writeback.edits import Block, Edits, cannot_hold, written
from ppplugin.formats.writeback.predecessors import StatedOrder
from ppplugin.formats.writeback.steps import RoutedPart, by_table, imported_as


def block(part: RoutedPart) -> Block:
    """Return the new order of a part's rows. Those of a system's table stay where they are.

    Beside its operations, such a row may hold the bill or one of its components.
    """
    table, rows = part.origin.table, [each.row.number for each in part.origin.records]
    if imported_as(table):
        return Block(table, rows, rows, rows)
    kept = [each.record.row.number for each in part.steps]
    return Block(table, rows, kept, [each.entry.rows[0].row.number for each in part.steps])


def prepare(parts: Sequence[RoutedPart], edits: Edits) -> None:
    """Add the edits that the import needs. Refuse an export that lacks what cannot be added."""
    for table, own in by_table(parts):
        if export := imported_as(table):
            _Import(table, export, own, edits).prepare()


class _Import:
    """Applies a description's rules to one table."""

    def __init__(
        self, table: Table, export: Export, parts: Sequence[RoutedPart], edits: Edits
    ) -> None:
        self._table, self._export, self._parts, self._edits = table, export, parts, edits
        self._rules, self._header = export.imports, Record(table, table.header)

    def prepare(self) -> None:
        """Apply each of the description's rules."""
        try:
            self._check_needs()
        except InvalidInputError:
            if not self._is_unchanged():
                raise
            # It may have been written for a first import, and then needs no ids.
            system = self._export.system.name
            problem = f"nothing has changed, and {system} cannot update its records from this file"
            self._edits.log.note(self._table.head(), f"{problem}; do not import it a second time")
            return
        self._state_machines()
        if self._rules.archive:
            self._archive_dropped(self._rules.archive)
        if self._rules.place:
            self._sort_steps(self._rules.place)
        elif any(map(_is_reordered, self._parts)) and "sequence" not in self._table.columns:
            self._number_steps(self._column("sequence"))
        linked = self._link_by_keys(self._rules.links) if self._rules.links else None
        self._mark_skipped(linked)

    def _is_unchanged(self) -> bool:
        """Return whether the whole file already holds the routes."""
        is_edited = any(row for sheet in self._edits.cells.values() for row in sheet.values())
        is_whole = len(self._parts) == len(self._parts[0].origin.parts)
        return is_whole and not (
            is_edited or any(e.dropped or _is_reordered(e) for e in self._parts)
        )

    def _check_needs(self) -> None:
        table, system = self._table, self._export.system.name
        if is_grouped(table):
            why = f"{system} would import the titles of its groups"
            raise cannot_hold(table.log.file, table.head(), why, "export it without grouping")
        for path, (why, cure) in self._rules.needs.items():
            column = self._id_column(path)
            if column is None:
                other = "--system none hands it back as a plain table"
                raise cannot_hold(table.log.file, table.head(), why, f"{cure} ({other})")
            for record in (each for part in self._parts for each in part.origin.records):
                if not record.raw(column):
                    raise cannot_hold(table.log.file, record.place(), why, cure)
        for role, warning in self._rules.warns.items():
            if role not in table.columns:
                self._edits.log.note(table.head(), warning)

    def _id_column(self, path: str) -> int | None:
        """Return the column of the ids at this path of fields.

        `ID` may head the database's own numbers, which an import would take for new ids.
        """
        table, export = self._table, self._export
        for at, cell in table.header.cells.items():
            column = export.system.column(cell.text, export.record)
            is_field = column and "/".join(each.name for each in column.path) == path
            if is_field and (cell.text == path or not all(map(str.isdigit, table.values(at)))):
                return at
        return None

    def _state_machines(self) -> None:
        """Write a stand-in into the field for the machine, not into that for its type."""
        first = self._table.columns["machine"][:1]
        rows = [each for part in self._parts for each in part.steps if each.step.stands_in_for]
        if rows and self._rules.machine and self._field_of(first[0]) != self._rules.machine:
            column = self._column(self._rules.machine)
            for each in rows:
                self._edits.put(each.record, column, each.step.machine)
                self._edits.copy(each.record, first[0], each.record)

    def _archive_dropped(self, field: str) -> None:
        """Mark each dropped operation as not active, since the import removes nothing."""
        dropped = [record for part in self._parts for record in part.dropped]
        if not dropped:
            return
        column = self._column(field)
        for each in (each for part in self._parts for each in part.steps):
            self._edits.put(each.record, column, each.record.raw(column) or "True")
        for record in dropped:
            self._edits.put(record, column, "False")

    def _sort_steps(self, field: str) -> None:
        """Move the operations' own cells into the route's order, and state each one's place."""
        changed = [each for each in self._parts if each.dropped or _is_reordered(each)]
        if not changed:
            return
        if "key" in self._table.columns:
            self._number_steps(self._column(field))
        columns = self._step_columns()
        for part in changed:
            places, steps = part.origin.records, [each.record for each in part.steps]
            texts = {c: [self._edits.text(e, c) for e in steps] for c in columns}
            for column, own in texts.items():
                for at, record in enumerate(places):
                    self._edits.put(record, column, own[at] if at < len(own) else "")

    def _step_columns(self) -> list[int]:
        table = self._table
        added = self._edits.cells.get(table.sheet.name, {}).get(table.header.number, {})
        others = {at for at, own in table.described.items() if not self._export.is_of_step(own)}
        if self._export.steps is not None:
            others |= bill_columns(table) | set(table.unread())
        return [column for column in (*table.header.cells, *added) if column not in others]

    def _number_steps(self, column: int) -> None:
        for part in self._parts:
            for number, each in enumerate(part.steps, start=1):
                self._edits.put(each.record, column, str(number))

    def _link_by_keys(self, field: str) -> int | None:
        """Name each step's predecessors by their keys, in one cell. Return that column."""
        columns = self._table.columns
        has_lost_links = "before" in columns and any(part.dropped for part in self._parts)
        if "after" not in columns and not has_lost_links:
            return None
        column = columns["after"][0] if "after" in columns else self._column(field)
        self._edits.put(self._header, column, self._export.header(field))
        key_column = self._id_column(self._export.header(field.rpartition("/")[2])) or 0
        for part in self._parts:
            keys = self._predecessor_keys(part, column, key_column)
            for record in part.listed:
                self._edits.put(record, column, ",".join(keys.get(record.row.number, ())))
                for row in record.further:
                    self._edits.put(Record(self._table, row), column, "")
        return column

    def _predecessor_keys(
        self, part: RoutedPart, column: int, key_column: int
    ) -> dict[int, list[str]]:
        """Return the keys that each step's row is to name. Links that are switched off stay too."""
        order, rows = StatedOrder(part), {each.entry.id: each.record for each in part.steps}
        earlier = {name: self._named_in(row, column, order) for name, row in rows.items()}
        for first, second in order.missing_pairs(self._edits):
            earlier[second].append(first)
        return {
            rows[name].row.number: [rows[each].raw(key_column) for each in own]
            for name, own in earlier.items()
        }

    def _named_in(self, record: Record, column: int, order: StatedOrder) -> list[str]:
        names: list[str] = []
        for text in _cells_in_file(record, column):
            for piece in order.finder.split(text, ""):
                if (name := order.finder.id_of(piece)) is None:
                    why = f"{quoted(piece)} is not the name of one operation of this bill"
                    place = self._table.sheet.place(record.row.number, column)
                    raise cannot_hold(
                        self._table.log.file, place, why, "export its id in its place"
                    )
                names += order.steps_named.get(name, ())
        return names

    def _mark_skipped(self, linked: int | None) -> None:
        """Give each column that the import would misuse a header that it does not know."""
        for at, column in self._table.described.items():
            if at != linked and (self._is_of_other(at) or self._is_harmful(at, column)):
                self._edits.put(self._header, at, NOT_IMPORTED + self._export.label(column))

    def _is_harmful(self, at: int, column: Column) -> bool:
        """Return whether the description lists the field, and not all its values as harmless."""
        harmless = [self._rules.skips[e.name] for e in column.path if e.name in self._rules.skips]
        if not harmless:
            return False
        values = self._table.values(at) or ["blank"]
        return not all(re.fullmatch(harmless[0], each) for each in values)

    def _is_of_other(self, at: int) -> bool:
        """Return whether a column is a field of another record, which this import cannot change."""
        column = self._table.described.get(at)
        path = [each for each in column.path if each.name != self._export.steps] if column else []
        return bool(self._rules.skips and path[1:]) and at not in self._table.columns["machine"][:1]

    def _field_of(self, at: int) -> str | None:
        column = self._table.described.get(at)
        return column.path[-1].name if column and self._export.is_of_step(column) else None

    def _column(self, field: str) -> int:
        """Return the column of an operation's field. One that the export lacks is added."""
        own = (at for at in self._table.described if not self._is_of_other(at))
        found = next((at for at in own if self._field_of(at) == field), None)
        header = self._export.header(field)
        return self._edits.add_column(self._table, header) if found is None else found


def _is_reordered(part: RoutedPart) -> bool:
    route = [each.entry.id for each in part.steps]
    on_route = set(route)
    return route != [each for each in part.source.listed_order if each in on_route]


def _cells_in_file(record: Record, column: int) -> list[str]:
    cells = (written(record, column), *(row.cells.get(column) for row in record.further))
    return [each.text for each in cells if each]
