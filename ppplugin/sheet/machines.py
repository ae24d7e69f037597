"""A shop's machines as a table for the terminal."""

from collections.abc import Callable

from ppplugin.model.network import Machine
from ppplugin.model.phrases import number
from ppplugin.model.shop import Shop
from ppplugin.sheet.terminal import text_table


def machines_table(shop: Shop, width: int | None = None) -> str:
    """Return a row for each machine, with those columns in which any machine has something."""
    unit = shop.time_unit
    texts: dict[str, Callable[[Machine], str | None]] = {
        "Machine": lambda each: each.id,
        "Name": lambda each: each.name,
        "Active": lambda each: "no" if each.active is False else None,
        "Groups": lambda each: ", ".join(each.groups or ()),
        "Alternatives": lambda each: ", ".join(each.alternatives or ()),
    }
    figures = {
        "Efficiency, %": "efficiency",
        f"Set-up/step, {unit}": "step_setup_time",
        f"Set-up/clamping, {unit}": "setup_time",
        "Pieces/cycle": "capacity",
        "Rate/h": "hourly_rate",
        "Hours": "hours",
    }
    columns = {title: [text(m) or "" for m in shop.machines] for title, text in texts.items()}
    for title, name in figures.items():
        values = (getattr(machine, name) for machine in shop.machines)
        columns[title] = ["" if value is None else number(value) for value in values]
    shown = {title: cells for title, cells in columns.items() if any(cells)}
    right = [at for at, title in enumerate(shown) if title in figures]
    return text_table(list(shown), zip(*shown.values(), strict=True), right, width) if shown else ""
