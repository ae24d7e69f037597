"""A study as CSV or TSV."""

from collections.abc import Sequence

from ppplugin.formats.spreadsheet.delimited import rows_bytes
from ppplugin.model.studies import Study
from ppplugin.sheet.study import Cell, report


def study_rows(study: Study, separator: str) -> bytes:
    """The tables one below the other, and then the facts, in rows of one length."""
    laid_out = report(study)
    rows: list[Sequence[Cell]] = []
    for table in (*laid_out.tables, laid_out.steps_table()):
        rows += [table.titles, *table.rows, []]
    rows += laid_out.facts()
    length = max(map(len, rows))
    return rows_bytes(([*row, *[None] * (length - len(row))] for row in rows), separator)
