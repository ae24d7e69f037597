"""A request holds bytes and settings, so that it can be served in any process on any computer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from ppplugin.errors import UsageError, did_you_mean
from ppplugin.formats import registry
from ppplugin.io import files
from ppplugin.io.document import Document
from ppplugin.io.files import PathLike
from ppplugin.model.shop import Shop
from ppplugin.pipeline.shops import shops_from
from ppplugin.settings import (
    FILES,
    READING,
    SOLVING,
    STEERING,
    ReadSettings,
    Setting,
    SolveSettings,
)


@dataclass(frozen=True)
class Request:
    """An input, with its settings and side files, and the routing in use if there is one.

    Where nobody is watching, a part need not know a machine that is to be excluded.
    """

    document: Document
    reading: ReadSettings
    solving: SolveSettings
    baseline: Document | None = None
    unattended: bool = False

    @property
    def file_names(self) -> list[str]:
        """The files that it was loaded from, which no output may replace."""
        own = [each.name for each in (self.document, self.baseline) if each]
        return [*own, *self.reading.side_file_names]


def load_request(
    source: PathLike, keywords: Mapping[str, Any], baseline: PathLike | None = None
) -> Request:
    """Load the request for a file and the keywords of `ppplugin.convert`."""
    reading, solving = load_settings(keywords)
    document = files.load(source, reading.encoding)
    in_use = None if baseline is None else files.load(baseline, reading.encoding)
    return Request(document, reading, solving, in_use)


def load_settings(keywords: Mapping[str, Any]) -> tuple[ReadSettings, SolveSettings]:
    """Return the settings for these keywords, with their files loaded and checked."""
    known = {
        s.keyword: s for s in registry.all_settings() if s.group in (READING, SOLVING, STEERING)
    }
    given = _checked_keywords(keywords, known)
    solving = SolveSettings(**{k: v for k, v in given.items() if known[k].group != READING})
    for_reading = {k: v for k, v in given.items() if known[k].group == READING}
    return _read_settings(for_reading, known), solving


def _checked_keywords(keywords: Mapping[str, Any], known: Mapping[str, Setting]) -> dict[str, Any]:
    """Check each keyword and its value. None, or an empty name for a file, means not given."""
    for keyword in keywords.keys() - known.keys():
        raise UsageError(f"there is no setting {keyword!r}{did_you_mean(keyword, known)}")
    return {
        keyword: known[keyword].checked(value)
        for keyword, value in keywords.items()
        if value is not None and not (value == "" and known[keyword].kind in (Path, FILES))
    }


def _read_settings(given: dict[str, Any], known: Mapping[str, Setting]) -> ReadSettings:
    """Build the settings for reading, and load the files that they name."""
    shops = given.pop("shop", ())
    side_files = {
        keyword: known[keyword].load(value, given.get("encoding"))
        for keyword, value in given.items()
        if isinstance(value, Path)
    }
    own = {each.name: given.pop(each.name) for each in fields(ReadSettings) if each.name in given}
    reading = ReadSettings(**own, options=given, side_files=side_files)
    if reading.system is not None:
        from ppplugin.formats.systems import exports_of

        exports_of(reading.system, "operations")  # It refuses an unknown name.
    return _with_shop(reading, shops)


def _with_shop(reading: ReadSettings, given: Shop | Sequence[Path | Shop]) -> ReadSettings:
    """Return the settings with the one shop that these files describe."""
    if isinstance(given, Shop):
        return replace(reading, shop=given)
    if not given:
        return reading
    loaded = [each if isinstance(each, Shop) else files.load(each) for each in given]
    documents = {each.name: each for each in loaded if isinstance(each, Document)}
    side_files = {**reading.side_files, "shop": documents} if documents else reading.side_files
    return replace(reading, shop=shops_from(loaded, reading), side_files=side_files)
