"""Fills the templates. Everything that goes into one is escaped."""

import functools
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import jinja2

from ppplugin.model import phrases
from ppplugin.model.breakdown import kinds_shown
from ppplugin.model.gains import no_gain_words
from ppplugin.model.network import Network
from ppplugin.model.routing import Routing
from ppplugin.sheet import layout, tables, timeline
from ppplugin.sheet.diagram import diagram
from ppplugin.sheet.lettering import text_width, wrap

_ROW_GAP = 14


def routing_page(routing: Routing, embedded: bool = False) -> str:
    """Draw the routing sheet in HTML: as a whole page, or `embedded` in one that has sheet.css."""
    network, part = routing.network, routing.part
    time = routing.time
    timed = routing.result.objective == "time" or (time is not None and time.total > 0)
    revision = f", revision {part.revision}" if part.revision else ""
    return render(
        "sheet.html",
        embedded=embedded,
        routing=routing,
        network=network,
        running_head="".join(wrap(part.id, 380, 10, 1) + wrap(revision, 160, 10, 1)),
        operations={each.id: each for each in network.operations},
        tools={each.id: each for each in network.tools},
        columns=tables.columns(routing),
        kinds=kinds_shown(routing),
        totals=tables.totals(routing),
        clamped_with=tables.clamped_with(routing),
        visits=tables.visits(routing),
        tool_lists=tables.tool_lists(routing),
        no_gain=no_gain_words(routing),
        timed=timed,
        strips=timeline.strips(routing, "time" if timed else "cost"),
        **_network_picture(network, routing),
    )


def network_svg(network: Network) -> str:
    """Draw the network as a picture that stands alone."""
    picture = _network_picture(network, None)
    rules = [
        line
        for second, firsts in picture["diagram"].listed_rules.items()
        for first in firsts
        for line in wrap(f"{first} before {second}", layout.PAGE_WIDTH, 11, 4)
    ]
    tops = [0.0, *accumulate(row.height + _ROW_GAP for row in picture["rows"])]
    title = "".join(wrap(f"Process network of {network.part.id}", layout.PAGE_WIDTH, 15, 1, True))
    return render("network.svg", title=title, tops=tops, rules=rules, **picture)


def _network_picture(network: Network, routing: Routing | None) -> dict[str, Any]:
    drawn = diagram(network, routing)
    rows = layout.rows(drawn)
    shown = {box.kind for row in rows for piece, *_ in row.pieces for box, _, _ in piece.boxes}
    return {"diagram": drawn, "rows": rows, "shown": shown}


def render(template: str, **values: object) -> str:
    """Fill a template."""
    return environment().get_template(f"{template}.j2").render(values)


@functools.cache
def environment() -> jinja2.Environment:
    """Return the templates, with the filters and names that they all use."""
    made = jinja2.Environment(
        loader=jinja2.PackageLoader("ppplugin.sheet"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_finalize,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    made.globals.update(
        phrases=phrases, PAGE_WIDTH=layout.PAGE_WIDTH, LANE_HEIGHT=timeline.LANE_HEIGHT
    )
    made.filters.update(number=phrases.number, css_text=_css_text, points=_points)
    made.tests["short"] = _is_short
    return made


def _finalize(value: object) -> object:
    """Prepare a value for a template: spell out control codes, and round a coordinate."""
    if isinstance(value, float):
        return phrases.number(round(value, 3))
    return phrases.printable(value) if type(value) is str else value


def _is_short(text: str | None) -> bool:
    """Return whether a text is short enough for a table to keep it on one line."""
    return text_width(text or "", 1) <= 7


def _css_text(text: str) -> str:
    """Escape a text for a CSS string, where HTML's escaping does not apply."""
    return "".join(each if each.isalnum() else f"\\{ord(each):06x}" for each in text)


def _points(points: Sequence[tuple[float, float]]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
