"""A load plan for the terminal."""

from ppplugin.model.load_plan import LoadPlan
from ppplugin.model.phrases import printable
from ppplugin.sheet import load
from ppplugin.sheet.study import Table
from ppplugin.sheet.terminal import titled_table


def load_text(plan: LoadPlan, width: int | None) -> str:
    """Return the verdict and the tables, with a blank line between them."""

    def section(table: Table, *remarks: str) -> str:
        lines = [f"{table.title}:", titled_table(table, width), *filter(None, remarks)]
        return "\n".join(lines) if table.rows else ""

    moves = load.moves_table(plan)
    further = len(moves.rows) - load.MOVES_SHOWN
    sections = [
        "\n".join(map(printable, load.verdict(plan))),
        section(load.machines_table(plan)),
        section(load.fixed_work_table(plan), load.FIXED_WORK_MEANS),
        section(
            moves._replace(rows=moves.rows[: load.MOVES_SHOWN]),
            f"These are the dearest. A written plan lists {further} more." * (further > 0),
        ),
        section(load.worth_table(plan), load.WORTH_IS_AN_ESTIMATE),
        "\n".join(map(printable, plan.remarks)),
    ]
    return "\n\n".join(filter(None, sections))
