"""What is done with every file of a run, as contents: a worker needs no disk of ours."""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import ppplugin
from ppplugin.api import split_settings
from ppplugin.errors import InvalidInputError, UnavailableError, UsageError
from ppplugin.formats import files, registry
from ppplugin.formats.document import Document
from ppplugin.formats.reading import shop_from
from ppplugin.formats.toml import parse_toml
from ppplugin.formats.writing import routing_writer
from ppplugin.settings import ReadSettings, SolveSettings

SAME_FORMAT = "same"


@dataclass(frozen=True)
class Attachment:
    """A file that a setting names, then those that it includes, by their paths from `folder`."""

    contents: Mapping[str, bytes]
    folder: str = field(repr=False)

    def unpack(self, folder: Path) -> Path:
        """Write the files into the folder, and return the path of the first."""
        for name, data in self.contents.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
        return folder / next(iter(self.contents))


@dataclass(frozen=True)
class Recipe:
    """The settings and the output formats. `attachments` stand for the paths of `reading`."""

    reading: ReadSettings
    solving: SolveSettings
    formats: tuple[str, ...] = (SAME_FORMAT,)
    attachments: Mapping[str, Attachment] = field(default_factory=dict)

    @cached_property
    def fingerprint(self) -> bytes:
        """Changes with anything that can change a route."""
        solving = replace(self.solving, threads=None)
        parts = (ppplugin.__version__, self.reading, solving, self.attachments)
        return hashlib.sha256(ascii(parts).encode()).digest()

    @contextlib.contextmanager
    def unpacked(self) -> Iterator[tuple[ReadSettings, dict[str, str]]]:
        """The settings with real paths again, and the user's folder for each temporary one."""
        if not self.attachments:
            yield self.reading, {}
            return
        with contextlib.ExitStack() as stack:
            try:
                scratch = tempfile.TemporaryDirectory(
                    prefix="ppplugin-", ignore_cleanup_errors=True
                )
                root = Path(stack.enter_context(scratch)).resolve()
                paths: dict[str, Any] = {
                    key: each.unpack(root / key) for key, each in self.attachments.items()
                }
            except OSError as error:
                raise UnavailableError(
                    f"the temporary folder cannot be written ({error.strerror}); make room in it"
                ) from error
            folders = {str(root / key): each.folder for key, each in self.attachments.items()}
            yield replace(self.reading, **paths), folders


class RecipeSource:
    """Makes the recipe from the keywords of `convert`, and anew whenever a named file changes."""

    def __init__(self, keywords: Mapping[str, Any], formats: Sequence[str] = ()) -> None:
        self._keywords = dict(keywords)
        self.paths = {
            key: Path(path)
            for key in ("shop", "schema", "rules")
            if (path := self._keywords.pop(key, None))
        }
        reading, solving = split_settings(self._keywords)
        if reading.format is not None and registry.by_name(reading.format).read is None:
            raise UsageError(f"a network cannot be read from the format {reading.format}")
        Document("", b"", reading.encoding).text()
        names = dict.fromkeys(map(_output_format, formats or [SAME_FORMAT]))
        self._bare = self._recipe = Recipe(reading, solving, tuple(names))
        self._seen: object = None

    def current(self) -> Recipe:
        """The recipe for the files as they are now. It raises while one is missing or broken."""
        shop = files.load(self.paths["shop"]) if "shop" in self.paths else None
        attachments = {key: _attach(key, path) for key, path in self.paths.items() if key != "shop"}
        if (shop, attachments) != self._seen:
            self._check_attachments()
            reading = self._bare.reading
            reading = replace(reading, shop=shop_from(shop, reading) if shop else None)
            self._recipe = replace(self._bare, reading=reading, attachments=attachments)
            self._seen = (shop, attachments)
        return self._recipe

    def _check_attachments(self) -> None:
        """A schema or a rules file that is broken in itself is no fault of any part."""
        if "rules" in self.paths:
            parse_toml(files.load(self.paths["rules"], self._bare.reading.encoding))
        if "schema" in self.paths:
            from ppplugin.formats.user_schema import check_against

            probe = Document("", b"<probe/>")
            try:
                check_against(probe, self.paths["schema"])
            except InvalidInputError as error:
                if error.file != probe.name:
                    raise


def _output_format(name: str) -> str:
    if name.casefold() == SAME_FORMAT:
        return SAME_FORMAT
    found = registry.by_name(name)
    routing_writer(found)
    return found.name


def _attach(key: str, path: Path) -> Attachment:
    found: dict[str, bytes] = {}
    waiting = [os.path.abspath(path)]
    while waiting:
        if (name := waiting.pop()) not in found:
            document = files.load(name)
            found[name] = document.data
            waiting += _included(document) if key == "schema" else []
    try:
        folder = os.path.commonpath([os.path.dirname(name) for name in found])
    except ValueError:
        raise UsageError(f"{path}: keep the schema and what it includes on one drive") from None
    contents = {Path(name).relative_to(folder).as_posix(): data for name, data in found.items()}
    return Attachment(contents, folder)


def _included(schema: Document) -> list[str]:
    """The files on this machine that an XML schema includes, imports or redefines."""
    from ppplugin.formats.xmltree import parse_xml

    places = (each.get("schemaLocation") for each in parse_xml(schema).iterchildren("{*}*"))
    folder = os.path.dirname(schema.name)
    relative = (unquote(each) for each in places if each and ":" not in each)
    paths = (os.path.join(folder, each) for each in relative if not each.startswith(("/", "\\")))
    return [os.path.normpath(path) for path in paths if os.path.isfile(path)]
