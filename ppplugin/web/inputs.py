"""The planner's files: what each holds, and whether one on the disk has been saved again."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, TypeAlias

from ppplugin.errors import PppluginError, UsageError
from ppplugin.formats.headers.vocabularies import MACHINES, OPERATIONS, ORDERS
from ppplugin.formats.observing import observing
from ppplugin.formats.systems import recognised
from ppplugin.formats.table.columns import Table, names_plainly, texts
from ppplugin.io import files
from ppplugin.io.document import Document
from ppplugin.io.windows import long_form
from ppplugin.model.phrases import some_names
from ppplugin.pipeline.order_book import orders_from
from ppplugin.pipeline.reading import parts_from
from ppplugin.pipeline.shops import shop_in_file
from ppplugin.settings import ReadSettings

Kind: TypeAlias = Literal["routings", "shop", "orders"]

TITLES: dict[Kind, str] = {"routings": "Routings", "shop": "Work centres", "orders": "Orders"}
VOCABULARIES = {"routings": OPERATIONS, "shop": MACHINES, "orders": ORDERS}
# The roles of a list of work centres that say nothing about the kind of table.
_IN_ANY_TABLE = {"machine", "name", "codes", "description", "remark", "ignore"}


@dataclass(frozen=True, eq=False)
class InputFile:
    """A file's content. Only one that was named on the command line, or a sample, has a `path`.

    `saved` tells one saving of that file from the next.
    """

    document: Document
    kind: Kind | None = None
    path: Path | None = None
    saved: object = None

    @classmethod
    def from_disk(cls, path: Path, kind: Kind | None = None) -> "InputFile":
        """Load a file, which is then watched."""
        if files.is_stream(path):
            raise UsageError("the page cannot read standard input again; name a file")
        saved = last_saved(path)
        return cls(replace(files.load(path), name=path.name), kind, path.absolute(), saved)

    @property
    def name(self) -> str:
        """The file's name, without its folder."""
        return self.document.name


def last_saved(path: Path) -> object:
    """Return what changes whenever the file is saved, or None if it is not there."""
    try:
        status = long_form(path).stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def with_kinds(new: Sequence[InputFile], present: Sequence[InputFile]) -> list[InputFile]:
    """Return the new files, each with the kind that it seems to hold.

    One that does not show its kind fills the first gap. The page names the kind of each file, and
    the planner can change it.
    """
    known: list[InputFile] = []
    for file in new:
        # A workbook that is dropped again may serve as both routings and orders.
        before = [each.kind for each in present if each.name == file.name]
        kinds = [file.kind] if file.kind else before or [_evident_kind(file.document)]
        known += [replace(file, kind=kind) for kind in dict.fromkeys(kinds)]
    taken = {each.kind for each in (*known, *present)}
    gaps = (each for each in TITLES if each not in taken)
    return [replace(each, kind=each.kind or next(gaps, "routings")) for each in known]


def check_kinds(given: Sequence[InputFile]) -> None:
    """Refuse a second list of orders, since a load plan takes one."""
    if (orders := [each.name for each in given if each.kind == "orders"])[1:]:
        raise UsageError(f"{some_names(orders)} all hold orders; keep one, or join them")


def _evident_kind(document: Document) -> Kind | None:
    """Return the kind of file that the readers take this for."""
    with observing(only_header=True) as seen, contextlib.suppress(PppluginError):
        parts_from(document, ReadSettings())
        return "routings"
    if any(map(_lists_steps, seen.tables.values())):
        return "routings"
    with observing() as seen, contextlib.suppress(PppluginError):
        orders_from(document, ReadSettings(), ())
    if any(not ORDERS.missing(each.columns) for each in seen.tables.values()):
        return "orders"
    with observing() as seen, contextlib.suppress(PppluginError):
        shop_in_file(document, ReadSettings())
        if not seen.tables:
            return "shop"
    has_own_roles = any(each.columns.keys() - _IN_ANY_TABLE for each in seen.tables.values())
    return "shop" if has_own_roles else None


def _lists_steps(table: Table) -> bool:
    """Return whether a table names steps, and so is no list of work centres."""
    if recognised(texts(table.header), "work centres", None):
        return False
    roles = table.columns.keys()
    has_steps = names_plainly(table.header, "operation", "sequence", "after")
    has_work = "machine" in roles and not roles.isdisjoint(("time", "cost"))
    is_of_parts = "part" in roles or table.export is not None
    return (has_steps and not roles.isdisjoint(("machine", "time"))) or (has_work and is_of_parts)
