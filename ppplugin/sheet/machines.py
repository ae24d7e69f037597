"""A shop's machines as a table for the terminal."""

from ppplugin.model.network import Machine
from ppplugin.model.phrases import number
from ppplugin.model.shop import Shop
from ppplugin.sheet.terminal import text_table


def machines_table(shop: Shop, width: int | None = None) -> str:
    """Return a row for each machine, with those columns in which any machine has something."""
    unit = shop.time_unit
    figures = {
        "Efficiency, %": "efficiency",
        f"Preparation/step, {unit}": "step_setup_time",
        f"Preparation/clamping, {unit}": "setup_time",
        "Pieces/cycle": "capacity",
        "Rate/h": "hourly_rate",
        "Hours": "hours",
    }
    rows = [_words(each) | _figures(each, figures) for each in shop.machines]
    if not rows:
        return ""
    shown = [title for title in rows[0] if any(row[title] for row in rows)]
    right = [at for at, title in enumerate(shown) if title in figures]
    return text_table(shown, ([row[title] for title in shown] for row in rows), right, width)


def _words(machine: Machine) -> dict[str, str]:
    return {
        "Machine": machine.id,
        "Name": machine.name or "",
        "Active": "no" if machine.active is False else "",
        "Groups": ", ".join(machine.groups or ()),
        "Alternatives": ", ".join(machine.alternatives or ()),
    }


def _figures(machine: Machine, fields: dict[str, str]) -> dict[str, str]:
    values = {title: getattr(machine, name) for title, name in fields.items()}
    return {title: "" if value is None else number(value) for title, value in values.items()}
