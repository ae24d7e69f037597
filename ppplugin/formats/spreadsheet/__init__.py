"""A routing as CSV, TSV or a workbook. docs/spreadsheet-output.md describes them."""

from ppplugin.formats.spreadsheet.delimited import delimited_bytes
from ppplugin.formats.spreadsheet.layout import lay_out
from ppplugin.model.routing import Routing


def write_csv(routing: Routing) -> bytes:
    """Write the routing with commas between its cells."""
    return delimited_bytes(lay_out(routing), ",")


def write_tsv(routing: Routing) -> bytes:
    """Write the routing with tabs between its cells."""
    return delimited_bytes(lay_out(routing), "\t")


def write_xlsx(routing: Routing) -> bytes:
    """Write the routing as a workbook that is ready to print."""
    from ppplugin.formats.spreadsheet.workbook import workbook_bytes

    return workbook_bytes(lay_out(routing))
