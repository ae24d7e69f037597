"""The files that the page hands out. Each comes from the writer that the commands use."""

import io
from pathlib import PurePath
from typing import TypeVar

from flask import Blueprint, Response, abort, g, request, send_file

from ppplugin.formats import registry
from ppplugin.formats.studies import study_writer
from ppplugin.pipeline.part_names import part_file_stems
from ppplugin.settings import FILE_NAME
from ppplugin.web.decisions import settings_file
from ppplugin.web.views import asked_part, awaited, current_reading, lines_so_far, own_files

Found = TypeVar("Found")

downloads = Blueprint("downloads", __name__, url_prefix="/download")


@downloads.get("/routing.<any(html, xlsx):form>")
def routing(form: str) -> Response:
    """Hand out a part's routing sheet or workbook."""
    part = _ready(asked_part(_ready(current_reading())))
    route = _ready(awaited(g.workspace.route(g.state, part)).result)
    write = registry.by_name(form).writer(route.routing.network)
    return _attachment(write(route.routing), f"{part.name}.routing", f".{form}")


@downloads.get("/own")
def own() -> Response:
    """Hand back the planner's file with its routes, under another name."""
    files = dict(enumerate(own_files(lines_so_far(_ready(current_reading())))))
    file, _, job = _ready(files.get(request.args.get("file", 0, type=int)))
    written = _ready(_ready(job).result)
    return _attachment(written.data, f"{PurePath(file.name).stem}.routed", written.extension)


@downloads.get("/load-plan.<any(html, xlsx):form>")
def load_plan(form: str) -> Response:
    """Hand out the load plan's page or workbook."""
    orders = _ready(next(iter(g.state.files_of("orders")), None))
    job = awaited(g.workspace.load_plan(g.state, orders, _ready(current_reading())))
    plan, _ = _ready(job.result)
    return _attachment(study_writer("", form)(plan), "load-plan", f".{form}")


@downloads.get(f"/{FILE_NAME}")
def settings() -> Response:
    """Hand out all that was settled."""
    return _attachment(settings_file(g.state.decisions, g.state.files).encode(), FILE_NAME, "")


def _ready(found: Found | None) -> Found:
    if found is None:
        abort(409, "This is not ready. Go back to the page, and wait for it.")
    return found


def _attachment(data: bytes, stem: str, extension: str) -> Response:
    name = part_file_stems([stem])[0] + extension
    return send_file(io.BytesIO(data), "application/octet-stream", True, name)
