"""Tables as plain text. Names are never read as markup, and never cut."""

import io
from collections.abc import Collection, Iterable, Iterator, Sequence

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ppplugin.model.breakdown import kinds_shown
from ppplugin.model.matrices import Matrix
from ppplugin.model.phrases import printable
from ppplugin.model.routing import Routing, Step
from ppplugin.sheet import study, tables

_NARROWEST_COLUMN = 10
_WIDEST_MATRIX = 120


def text_table(
    head: Sequence[str],
    rows: Iterable[Sequence[str]],
    figures: Collection[int] = (),
    width: int | None = None,
    head_lines: int = 1,
) -> str:
    """Make a table whose text folds to fit `width` if it can. `figures` are column numbers."""
    cells = [[printable(cell) for cell in row] for row in (head, *rows)]
    widths = [max(1, *map(cell_len, column)) for column in zip(*cells, strict=True)]
    texts = [index for index in range(len(head)) if index not in figures]
    if width:
        widths = _narrowed(widths, texts, width)
    table = Table.grid(padding=(0, 2, 0, 0))
    for index, each in enumerate(widths):
        table.add_column(justify="left" if index in texts else "right", width=each, overflow="fold")
    cells.insert(head_lines, ["-" * each for each in widths])
    for row in cells:
        table.add_row(*map(Text, row))
    text = io.StringIO()
    room = sum(widths) + 2 * len(widths)
    Console(file=text, width=room, height=25, color_system=None, legacy_windows=False).print(table)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _narrowed(widths: Sequence[int], texts: Sequence[int], room: int) -> list[int]:
    """Take from the widest of the columns of text until the table fits, or they are too narrow."""
    widths = [min(each, room) for each in widths]
    while sum(widths) + 2 * (len(widths) - 1) > room:
        widest = max(texts, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST_COLUMN:
            break
        widths[widest] -= 1
    return widths


def titled_table(table: study.Table, width: int | None) -> str:
    """Make a table with the units under its titles."""
    titles, units = zip(*table.head, strict=True)
    rows = [*([units] if any(units) else []), *table.texts()]
    return text_table(titles, rows, table.figures, width, 1 + any(units))


def steps_table(routing: Routing, width: int | None = None) -> str:
    """Lay out the steps as text, with notes on those that must share a clamping."""
    columns = tables.columns(routing)
    rows = [
        [*cells, *(column.cells[step.sequence] for column in columns)]
        for step, cells in _step_cells(routing)
    ]
    head = ["Step", "Machine", "Setup", "Operation", "Tool", *(each.title for each in columns)]
    units = [""] * 5 + [each.unit for each in columns]
    head, *rows = _without_unused(head, units, rows)
    figures = [0, *range(len(head) - len(columns), len(head))]
    notes = dict.fromkeys(f"{note}." for _, note in sorted(tables.clamped_with(routing).items()))
    return "\n".join([text_table(head, rows, figures, width, head_lines=2), *notes])


def _step_cells(routing: Routing) -> Iterator[tuple[Step, list[str]]]:
    """Yield each step with its words. Machine and setup stand only where they change."""
    for visit in tables.visits(routing):
        for steps in visit.setups:
            for step in steps:
                machine = visit.machine.id if step is visit.setups[0][0] else ""
                setup = (step.setup or "-") if step is steps[0] else ""
                name = "" if step.name in (None, step.operation) else f": {step.name}"
                cells = [machine, setup, step.operation + name, step.tool or "-"]
                yield step, [str(step.sequence), *cells]


def _without_unused(head: list[str], units: list[str], rows: list[list[str]]) -> list[list[str]]:
    """Join the lines of the table, without the columns for setup and tool if no step has one."""
    unused = [at for at in (2, 4) if all(row[at] in ("", "-") for row in rows)]
    return [[c for at, c in enumerate(line) if at not in unused] for line in (head, units, *rows)]


def totals_table(routing: Routing) -> str:
    """Make a table of the totals by kind, beside those of the baseline if there is one."""
    totals = tables.totals(routing)
    rows = zip([*kinds_shown(routing), "total"], *totals.values(), strict=True)
    return text_table(["Totals", *totals], rows, range(1, len(totals) + 1))


def tools_table(routing: Routing, width: int | None = None) -> str:
    """Make a table of each machine's tools, or return "" if the route names none."""
    rows = [
        (each.machine.id, ", ".join(tool.id for tool, _ in each.tools))
        for each in tables.tool_lists(routing)
    ]
    return text_table(["Machine", "Tools"], rows, width=width) if rows else ""


def matrix_table(matrix: Matrix) -> str:
    """Write a matrix without folding.

    Column names that would make it too wide are listed above it.
    """
    rows, columns = ([printable(name) for name in each] for each in (matrix.rows, matrix.columns))
    left = max(map(cell_len, rows), default=0)
    head = " ".join([" " * left, *columns])
    pads = [" " * max(cell_len(name), 1) for name in columns]
    if cell_len(head) > _WIDEST_MATRIX:
        head, pads = f"columns: {', '.join(columns)}", [" "] * len(columns)
    lines = [head]
    for name, digits in zip(rows, matrix.digits(), strict=True):
        lines.append(name + " " * (left - cell_len(name)) + "".join(map(str.__add__, pads, digits)))
    return "\n".join(lines)
