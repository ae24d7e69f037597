"""The formats that come with ppplugin. Each module is imported only when it is used."""

import re
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from ppplugin.formats.base import Format
from ppplugin.io.document import Document
from ppplugin.model.network import Network
from ppplugin.settings import Dependency, Equipment, Setting


def _lazy(module: str, function: str) -> Callable[..., Any]:
    def call(*arguments: object) -> Any:
        return getattr(import_module(f"ppplugin.formats.{module}"), function)(*arguments)

    return call


def _is_json(document: Document) -> bool:
    """Return whether a file starts like JSON, after any comments, which the reader refuses."""
    comments = r"(?:\s++|//[^\n]*+|/\*.*?\*/)*+"
    start = r'\{\s*(["}\'/]|\w+\s*:|$)|\[\s*[\[{\]]'
    return re.match(f"{comments}(?:{start})", document.head, re.DOTALL) is not None


def _is_xml(document: Document) -> bool:
    return re.match(r"<[?!\w]", document.head) is not None


def _is_b2mml(document: Document) -> bool:
    namespace = r"xmlns(:[\w.-]+)?\s*=\s*[\"']https?://www\.(wbf|mesa)\.org/xml/B(2M|atch)ML"
    definition = r"<(\w{1,40}:)?\w{0,40}(Operations|Product)Definition\b"
    if not _is_xml(document) or re.search(r"<ppplugin-(network|routing|shop)\s", document.head):
        return False
    return re.search(f"{namespace}|{definition}", document.head, re.IGNORECASE) is not None


def _is_ipps(document: Document) -> bool:
    return re.match(r"\d+\s+\d+\s+\d+\s+out\s", document.head, re.IGNORECASE) is not None


def _zip_with(member: bytes) -> Callable[[Document], bool]:
    return lambda document: document.is_zip and member in document.data


def _is_table(document: Document) -> bool:
    return not document.is_zip and "\x00" not in document.head


def _needs_freecad(network: Network) -> str | None:
    if network.source and network.source.format == "fcstd":
        return None
    problem = f"this is written only from a FreeCAD document, and {network.label} is none"
    return f"{problem}; choose another format, such as .html or .csv"


def _native(name: str, description: str, detect: Callable[[Document], bool]) -> Format:
    jobs = ("read", "read_shop", "read_route", "write", "write_network", "describe")
    own: dict[str, Any] = {job: partial(_lazy("native.forms", job), name) for job in jobs}
    return Format(
        name=name, description=description, extensions=(f".{name}",), detect=detect, **own
    )


def _records(form: str, is_of_form: Callable[[Document], bool]) -> Format:
    name, is_other = f"{form}-records", _lazy("native.detect", f"is_other_{form}")
    read = partial(_lazy("records", "read"), name)
    return Format(
        name=name,
        description=f"another system's {form.upper()} export",
        extensions=(f".{form}",),
        detect=lambda document: is_of_form(document) and is_other(document),
        read=read,
        read_shop=partial(_lazy("shop.files", "read_records"), name),
        read_orders=partial(_lazy("orders.records", "read_records"), name),
        read_route_through=partial(_lazy("records", "read_route_through"), name),
        write_back=partial(_lazy("writeback", "write_back"), "records", read),
    )


def _table(name: str, description: str, detect: Callable[[Document], bool] | None) -> Format:
    return Format(
        name=name,
        description=description,
        extensions=(f".{name}",),
        detect=detect,
        read=_lazy("table.reader", "read"),
        read_shop=_lazy("shop.files", "read_table"),
        read_orders=_lazy("orders.tables", "read_table"),
        read_route_through=_lazy("table.reader", "read_route_through"),
        write=_lazy("spreadsheet", f"write_{name}"),
        write_back=partial(
            _lazy("writeback", "write_back"),
            "workbook" if name == "xlsx" else "delimited",
            _lazy("table.reader", "read"),
        ),
    )


DEFAULT = _native("json", "ppplugin's own documents, as JSON", _is_json)
"""What is written where nothing names a format."""
SOURCE = Format(name="source", description="the input's own document, holding only the route")
"""It stands for another format, which `registry.for_network` finds."""

# In the order of detection: the more particular format first, plain text last.
BUILTIN = (
    _records("json", _is_json),
    DEFAULT,
    Format(
        name="b2mml",
        description="ISA-95 B2MML definition, schedule or work master",
        extensions=(".xml", ".b2mml"),
        detect=_is_b2mml,
        read=_lazy("b2mml", "read"),
        write=_lazy("b2mml", "write"),
        write_back=_lazy("b2mml", "write_back"),
        read_route_through=_lazy("b2mml", "read_route_through"),
        options=(
            Setting("dependency", Dependency, "What a B2MML AfterEnd dependency names."),
            Setting("equipment", Equipment, "What several pieces of B2MML equipment mean."),
        ),
    ),
    _records("xml", _is_xml),
    _native("xml", "ppplugin's own documents, as XML", _is_xml),
    _table("xlsx", "Excel workbook", _zip_with(b"xl/workbook")),
    Format(
        name="fcstd",
        description="FreeCAD document with CAM jobs",
        extensions=(".FCStd",),
        detect=_zip_with(b"Document.xml"),
        read=_lazy("freecad", "read"),
        write=_lazy("freecad", "write"),
        options=(
            Setting(
                "rules",
                Path,
                "Further order rules for a CAM job.",
                "FILE",
                load=_lazy("freecad.reader", "load_rules"),
            ),
        ),
        refuses=_needs_freecad,
    ),
    Format(
        name="ipps",
        description="AND/OR networks of the Kim benchmark",
        extensions=(".ipps",),
        detect=_is_ipps,
        read=_lazy("ipps", "read"),
    ),
    _table("csv", "table with commas, semicolons or tabs", _is_table),
    _table("tsv", "table with tabs", None),
    Format(
        name="html",
        description="printable routing sheet",
        extensions=(".html", ".htm"),
        write=_lazy("html", "write"),
    ),
    Format(
        name="cam-report",
        description="what holds the order of a CAM job, and what reordering saves",
        extensions=(".txt",),
        write=_lazy("freecad", "write_report"),
        refuses=_needs_freecad,
    ),
    SOURCE,
)
