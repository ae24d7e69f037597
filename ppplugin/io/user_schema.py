"""Validates an XML input against the user's own schema, which loads from files only."""

import re
from collections.abc import Mapping
from itertools import islice
from pathlib import Path, PureWindowsPath
from typing import Any
from urllib.parse import quote, unquote, urlsplit
from urllib.request import url2pathname

from lxml import etree

from ppplugin.errors import Fault, InvalidInputError, PppluginError
from ppplugin.io import files
from ppplugin.io.document import Document
from ppplugin.io.xmltree import parse_xml

_MOST_FAULTS = 200


def load_schema(path: Path) -> dict[str, Document]:
    """Load a schema and all that it includes, by their addresses. An invalid one is an error."""
    held = {path.absolute().as_uri(): files.load(path)}
    _compile(held)
    return held


def check_against(document: Document, schema_files: Mapping[str, Document]) -> None:
    """Raise `InvalidInputError` with each line that breaks the schema. Other formats pass."""
    if not re.match(r"<[?!\w]", document.head):
        return
    root, schema = parse_xml(document), _compile(dict(schema_files))
    name = PureWindowsPath(next(iter(schema_files.values())).name).name
    if not schema.validate(root):
        errors: Any = schema.error_log
        faults = [
            Fault(f"against {name}: {_plain(each.message)}", f"line {each.line}")
            for each in islice(errors, _MOST_FAULTS)
        ]
        raise InvalidInputError(document.name, faults)


class _FilesOnly(etree.Resolver):
    """Hands the schema compiler each included file, through our own loader and parser."""

    def __init__(self, held: dict[str, Document]) -> None:
        super().__init__()
        self._held = held
        self.url, self.main = next(iter(held.items()))
        self.error: PppluginError | None = None

    def resolve(self, system_url: str, public_id: str, context: object) -> Any:  # type: ignore[override]
        try:
            if system_url not in self._held:
                self._held[system_url] = files.load(self._path(system_url))
            data = _with_addresses(self._held[system_url])
        except PppluginError as error:
            self.error = self.error or error
            data = b"<refused/>"
        return self.resolve_string(data, context, base_url=system_url)

    def _path(self, url: str) -> Path:
        """Return the file at an address. It may lie on another computer only if the schema does."""
        address = url.replace("\\", "/")
        scheme, _, rest = address.partition(":")
        host = _host(rest)
        if scheme.lower() == "file" and host in ("", _host(self.url.removeprefix("file:"))):
            return Path(url2pathname(rest if host else urlsplit(address).path))
        if len(scheme) == 1 and not host:
            return Path(url2pathname(address))
        problem = f"it refers to {url}, and nothing is loaded from the network"
        cure = "save that file beside the schema, and put its name in schemaLocation"
        raise InvalidInputError(self.main.name, [Fault(f"{problem}; {cure}")])


def _with_addresses(schema: Document) -> bytes:
    """Return a schema that names its includes by addresses, as the compiler needs them.

    People write a file's name there, with its spaces, accents and backslashes.
    """
    root = parse_xml(schema)
    for each in root.iterfind("*[@schemaLocation]"):
        name = each.get("schemaLocation", "").strip().replace("\\", "/")
        each.set("schemaLocation", quote(re.sub("%(?![0-9A-Fa-f]{2})", "%25", name), safe="%/:"))
    return etree.tostring(root)


def _host(location: str) -> str:
    """Return the computer in `//host/share` or `////host/share`, or "" for `///local/path`."""
    found = re.match(r"(?://|/{4,})([^/]+)", unquote(location).replace("\\", "/"))
    return found[1].lower() if found else ""


def _compile(held: dict[str, Document]) -> etree.XMLSchema:
    resolver = _FilesOnly(held)
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    parser.resolvers.add(resolver)
    root = etree.fromstring(_with_addresses(resolver.main), parser, base_url=resolver.url)
    try:
        schema = etree.XMLSchema(root)
    except etree.XMLSchemaParseError as error:
        fault = Fault(f"this is no usable XML schema: {_plain(str(error))}; name an .xsd file")
        raise resolver.error or InvalidInputError(resolver.main.name, [fault]) from None
    if resolver.error:
        raise resolver.error
    return schema


def _plain(message: str) -> str:
    """Remove the namespace before each name in a message of the validator."""
    return re.sub(r"\{[a-z]+:[^}]*\}(?=\w)", "", message).rstrip(".")
