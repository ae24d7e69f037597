"""Writes the answers of `lots`, `tradeoff` and `load`. Each has its page in docs/."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ppplugin.errors import UsageError
from ppplugin.io.files import PathLike, is_null, is_stream
from ppplugin.model.load_plan import LoadPlan
from ppplugin.model.studies import Study

if TYPE_CHECKING:
    from ppplugin.sheet.study import Table

Answer: TypeAlias = Study | LoadPlan


def _json(answer: Answer) -> bytes:
    from ppplugin.formats.native.json_spelling import spell
    from ppplugin.formats.studies.trees import load_tree, study_tree

    return spell(load_tree(answer) if isinstance(answer, LoadPlan) else study_tree(answer))


def _delimited(separator: str, answer: Answer) -> bytes:
    from ppplugin.formats.studies.delimited import tables_as_rows

    _, tables, facts = _in_tables(answer)
    return tables_as_rows(tables, facts, separator)


def _xlsx(answer: Answer) -> bytes:
    from ppplugin.formats.studies.workbook import tables_as_workbook

    return tables_as_workbook(*_in_tables(answer))


def _html(answer: Answer) -> bytes:
    from ppplugin.sheet.load_page import load_page
    from ppplugin.sheet.study_page import study_page

    return (load_page(answer) if isinstance(answer, LoadPlan) else study_page(answer)).encode()


def _in_tables(answer: Answer) -> tuple[str, Sequence["Table"], Sequence[tuple[str, str]]]:
    """Return what a spreadsheet holds: a title, the tables, and further facts with their labels."""
    from ppplugin.sheet.load import spreadsheet_tables
    from ppplugin.sheet.study import report

    if isinstance(answer, LoadPlan):
        return "", spreadsheet_tables(answer), ()
    laid_out = report(answer)
    title = f"{laid_out.title}: {laid_out.network.part.id}"
    return title, (*laid_out.tables, laid_out.steps_table()), laid_out.facts()


_WRITERS: dict[str, Callable[[Answer], bytes]] = {
    "json": _json,
    "csv": partial(_delimited, ","),
    "tsv": partial(_delimited, "\t"),
    "xlsx": _xlsx,
    "html": _html,
}


def study_writer(target: PathLike, format: str | None = None) -> Callable[[Answer], bytes]:
    """Return the writer of the named format or the target's extension, or JSON's for a stream."""
    name = format or ("json" if is_stream(target) or is_null(target) else Path(target).suffix)
    name = name.casefold().removeprefix(".")
    if writer := _WRITERS.get("html" if name == "htm" else name):
        return writer
    raise UsageError(
        f"{os.fspath(target)}: load, lots and tradeoff write one of {', '.join(_WRITERS)}, not"
        f" {name!r}; use such an extension, or pass --to FORMAT"
    )
