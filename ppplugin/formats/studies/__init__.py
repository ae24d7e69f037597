"""Writes the answers of `lots` and `tradeoff`. docs/lots-and-tradeoffs.md describes the files."""

import os
from collections.abc import Callable
from pathlib import Path

from ppplugin.errors import UsageError
from ppplugin.io.files import PathLike, is_stream
from ppplugin.model.studies import Study


def _json(study: Study) -> bytes:
    from ppplugin.formats.native.json_spelling import spell
    from ppplugin.formats.studies.trees import study_tree

    return spell(study_tree(study))


def _csv(study: Study) -> bytes:
    from ppplugin.formats.studies.delimited import study_rows

    return study_rows(study, ",")


def _tsv(study: Study) -> bytes:
    from ppplugin.formats.studies.delimited import study_rows

    return study_rows(study, "\t")


def _xlsx(study: Study) -> bytes:
    from ppplugin.formats.studies.workbook import study_workbook

    return study_workbook(study)


def _html(study: Study) -> bytes:
    from ppplugin.sheet.study_page import study_page

    return study_page(study).encode()


_WRITERS = {"json": _json, "csv": _csv, "tsv": _tsv, "xlsx": _xlsx, "html": _html}


def study_writer(target: PathLike, format: str | None = None) -> Callable[[Study], bytes]:
    """The writer of the named format, or of the target's extension; JSON for standard output."""
    name = format or ("json" if is_stream(target) else Path(target).suffix)
    name = name.casefold().removeprefix(".")
    if writer := _WRITERS.get("html" if name == "htm" else name):
        return writer
    raise UsageError(
        f"{os.fspath(target)}: lots and tradeoff write one of {', '.join(_WRITERS)}, not {name!r};"
        " use such an extension, or pass --to FORMAT"
    )
