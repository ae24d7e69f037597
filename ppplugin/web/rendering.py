"""Fills the page's templates. Everything that goes into one is escaped."""

import functools
from itertools import product
from urllib.parse import urlencode

import jinja2
from flask import g

from ppplugin import limits
from ppplugin.errors import faults_of
from ppplugin.model.differences import routing_differences
from ppplugin.model.gains import no_gain_words
from ppplugin.model.routing import Routing
from ppplugin.sheet import explanation
from ppplugin.sheet.page import environment
from ppplugin.web.actions import TOO_LARGE
from ppplugin.web.decisions import Decision
from ppplugin.web.inputs import TITLES
from ppplugin.web.reading import Part
from ppplugin.web.remarks import Remark, in_page_words, remarks_of


def render(name: str, **values: object) -> str:
    """Return a view, for the state that the request began with."""
    work = {"running": g.workspace.running(), "troubles": g.workspace.troubles}
    template = _templates().get_template(f"{name}.html.j2")
    return template.render(values, state=g.state, stamp=g.stamp, **work)


def address_of(part: Part) -> str:
    """Return the query that names a part."""
    return urlencode({"file": part.file_number, "part": part.name}, errors="replace")


@functools.cache
def _templates() -> jinja2.Environment:
    """Return the page's templates, with those of the sheets behind them."""
    sheets = environment()
    loaders = [jinja2.PackageLoader("ppplugin.web"), *filter(None, [sheets.loader])]
    templates = sheets.overlay(loader=jinja2.ChoiceLoader(loaders))
    templates.globals = sheets.globals | {
        "TITLES": TITLES,
        "MOST_BYTES": limits.FILE_BYTES,
        "TOO_LARGE": TOO_LARGE,
        "Decision": Decision,
        "address_of": address_of,
        "changes": routing_differences,
        "explanation": explanation,
        "no_gain_words": no_gain_words,
        "remarks_of_error": _remarks_of_error,
    }
    templates.filters = sheets.filters | {"amount": _amount, "in_page_words": in_page_words}
    return templates


def _remarks_of_error(error: Exception) -> list[Remark]:
    """Return the faults of a job, without the name of the file in front."""
    remarks = remarks_of(faults_of(error))
    for remark, file in product(remarks, g.state.files):
        remark.text = remark.text.removeprefix(f"{file.name}: ")
    return remarks


def _amount(value: float, routing: Routing) -> str:
    """Return a figure of the list, with one decimal for a time and two for a cost."""
    network = routing.network
    return f"{value:,.1f} {network.time_unit}" if network.objective == "time" else f"{value:,.2f}"
