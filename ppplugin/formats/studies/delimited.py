"""An answer of several tables as CSV or TSV."""

from collections.abc import Sequence

from ppplugin.formats.spreadsheet.delimited import rows_bytes
from ppplugin.sheet.study import Cell, Table


def tables_as_rows(
    tables: Sequence[Table], facts: Sequence[tuple[str, str]], separator: str
) -> bytes:
    """Write the tables one below the other, and then the facts, in rows of one length."""
    rows: list[Sequence[Cell]] = []
    for table in tables:
        rows += [table.titles, *table.rows, []]
    rows += facts
    length = max(map(len, rows))
    return rows_bytes(([*row, *[None] * (length - len(row))] for row in rows), separator)
