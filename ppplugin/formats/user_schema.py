"""Validates an XML input against the user's own schema, which loads from files only."""

import re
from itertools import islice
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

from lxml import etree

from ppplugin.errors import Fault, InvalidInputError, PppluginError
from ppplugin.formats import files
from ppplugin.formats.document import Document
from ppplugin.formats.xmltree import parse_xml

_MOST_FAULTS = 200


def check_against(document: Document, schema_file: Path) -> None:
    """Raise `InvalidInputError` with each line that breaks the schema. Other formats pass."""
    if not re.match(r"<[?!\w]", document.head):
        return
    root = parse_xml(document)
    schema = _load(schema_file)
    if not schema.validate(root):
        errors: Any = schema.error_log
        faults = [
            Fault(f"against {schema_file.name}: {_plain(each.message)}", f"line {each.line}")
            for each in islice(errors, _MOST_FAULTS)
        ]
        raise InvalidInputError(document.name, faults)


class _FilesOnly(etree.Resolver):
    """Hands the schema compiler each included file, through our own loader and parser."""

    def __init__(self, schema_file: Path) -> None:
        super().__init__()
        self._schema_file = schema_file
        self.url = schema_file.absolute().as_uri()
        self.error: PppluginError | None = None

    def resolve(self, system_url: str, public_id: str, context: object) -> Any:  # type: ignore[override]
        try:
            data = _xml_bytes(self._path(system_url))
        except PppluginError as error:
            self.error = self.error or error
            data = b"<refused/>"
        return self.resolve_string(data, context, base_url=system_url)

    def _path(self, url: str) -> Path:
        """The file at this address. Another computer counts only if the schema itself is there."""
        address = url.replace("\\", "/")
        scheme, _, rest = address.partition(":")
        host = _host(rest)
        if scheme.lower() == "file" and host in ("", _host(self.url.removeprefix("file:"))):
            return Path(url2pathname(rest if host else urlsplit(address).path))
        if len(scheme) == 1 and not host:
            return Path(url2pathname(address))
        problem = f"it refers to {url}, and nothing is loaded from the network"
        cure = "save that file beside the schema, and put its name in schemaLocation"
        raise InvalidInputError(str(self._schema_file), [Fault(f"{problem}; {cure}")])


def _host(location: str) -> str:
    """The computer in `//host/share` or `////host/share`; nothing for `///local/path`."""
    found = re.match(r"(?://|/{4,})([^/]+)", unquote(location).replace("\\", "/"))
    return found[1].lower() if found else ""


def _load(schema_file: Path) -> etree.XMLSchema:
    resolver = _FilesOnly(schema_file)
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    parser.resolvers.add(resolver)
    root = etree.fromstring(_xml_bytes(schema_file), parser, base_url=resolver.url)
    try:
        schema = etree.XMLSchema(root)
    except etree.XMLSchemaParseError as error:
        fault = Fault(f"this is no usable XML schema: {_plain(str(error))}; name an .xsd file")
        raise resolver.error or InvalidInputError(str(schema_file), [fault]) from None
    if resolver.error:
        raise resolver.error
    return schema


def _xml_bytes(path: Path) -> bytes:
    return etree.tostring(parse_xml(files.load(path)))


def _plain(message: str) -> str:
    """A message of the validator, without the namespace before each name."""
    return re.sub(r"\{[a-z]+:[^}]*\}(?=\w)", "", message).rstrip(".")
