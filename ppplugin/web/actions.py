"""The requests that change something. None of them can name a path on the disk."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import NamedTuple
from urllib.parse import unquote

from flask import Blueprint, g, request

from ppplugin import limits
from ppplugin.errors import UsageError
from ppplugin.io.bundled import bundled
from ppplugin.io.document import Document
from ppplugin.model.phrases import printable
from ppplugin.web.decisions import Decision, from_settings_file
from ppplugin.web.inputs import TITLES, InputFile, Kind, with_kinds
from ppplugin.web.state import State

DONE = "", 204
TOO_LARGE = (
    f"One drop is limited to {limits.FILE_BYTES >> 20} MiB and {limits.FILES_DROPPED:,} files;"
    " split it, or drop fewer at once."
)

actions = Blueprint("actions", __name__)


class Sample(NamedTuple):
    """Made-up files to start from: routings, and perhaps work centres and orders."""

    title: str
    description: str
    files: Sequence[str]


SAMPLES = {
    "week": Sample(
        "A week of orders",
        "Routings, work centres and orders that do not fit on their best machines",
        ("week-routings.csv", "week-work-centres.csv", "week-orders.csv"),
    ),
    "shaft": Sample(
        "One drive shaft", "A table in which the lot size decides the route", ("drive-shaft.csv",)
    ),
    "export": Sample("An XML export", "A flange from a CAPP system", ("capp-export.xml",)),
}


@actions.post("/drop")
def drop() -> tuple[str, int]:
    """Take dropped files, in place of those of their kinds. A settings file adds its decisions."""
    sent = [Document(_file_name(e.filename), e.read()) for e in request.files.getlist("files")]
    if sum(len(each.data) for each in sent) > limits.FILE_BYTES:
        raise UsageError(TOO_LARGE)
    settings = [each for each in sent if each.name.casefold().endswith(".toml")]
    added = [decision for each in settings for decision in from_settings_file(each)]
    files = with_kinds([InputFile(e, _kind()) for e in sent if e not in settings], g.state.files)
    g.workspace.change(lambda state: state.with_dropped(files).decided(added))
    return DONE


@actions.post("/sample")
def sample() -> tuple[str, int]:
    """Start again, from a sample."""
    if (chosen := SAMPLES.get(request.form.get("sample", ""))) is None:
        raise UsageError("there is no such sample")
    named = zip(chosen.files, TITLES, strict=False)
    files = tuple(InputFile.from_disk(bundled("samples") / name, kind) for name, kind in named)
    g.workspace.change(lambda _: State(files))
    return DONE


@actions.post("/file")
def file() -> tuple[str, int]:
    """Say what a file holds, or else remove it."""
    number, kind = request.form.get("number", type=int), _kind()

    def change(state: State) -> State:
        files = (replace(e, kind=kind) if at == number else e for at, e in enumerate(state.files))
        return state.with_files([each for each in files if each.kind])

    g.workspace.change(change)
    return DONE


@actions.post("/decide")
def decide() -> tuple[str, int]:
    """Settle something, or take it back.

    `set` and `unset` hold whole decisions. Each `start` holds one whose `end` was typed.
    All but the typed text is percent-encoded, since a form would change line breaks.
    """

    def fields(name: str) -> list[str]:
        return [unquote(each) for each in request.form.getlist(name) if each]

    ends = [each.strip() for each in request.form.getlist("end")]
    typed = [start + end for start, end in zip(fields("start"), ends, strict=False)]
    added = [Decision.from_page(each) for each in (*fields("set"), *typed)]
    removed = [Decision.from_page(each) for each in fields("unset")]
    g.workspace.change(lambda state: state.decided(added, removed))
    return DONE


@actions.post("/stop")
def stop() -> tuple[str, int]:
    """Stop every solve."""
    g.workspace.stop()
    return DONE


@actions.post("/resume")
def resume() -> tuple[str, int]:
    """Solve again what was stopped."""
    g.workspace.resume()
    return DONE


def _kind() -> Kind | None:
    """Return the kind of file that the request names, if any."""
    return next((each for each in TITLES if each == request.form.get("kind")), None)


def _file_name(sent: str | None) -> str:
    """Return a dropped file's name, which only labels it: no folder, and no control code."""
    return printable(PureWindowsPath(sent or "").name)[-200:] or "file"
