"""A request holds bytes and settings, so that it can be served in any process on any computer."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from ppplugin.errors import UsageError, did_you_mean
from ppplugin.formats import registry
from ppplugin.io import files
from ppplugin.io.document import Document
from ppplugin.io.files import PathLike
from ppplugin.pipeline.reading import shop_from
from ppplugin.settings import READING, SOLVING, STEERING, ReadSettings, SolveSettings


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
        side = [each for own in self.reading.side_files.values() for each in own.values()]
        return [each.name for each in (self.document, self.baseline, *side) if each]


def load_request(
    source: PathLike, keywords: Mapping[str, Any], baseline: PathLike | None = None
) -> Request:
    """The request for a file and the keywords of `ppplugin.convert`."""
    reading, solving = load_settings(keywords)
    document = files.load(source, reading.encoding)
    in_use = None if baseline is None else files.load(baseline, reading.encoding)
    return Request(document, reading, solving, in_use)


def load_settings(keywords: Mapping[str, Any]) -> tuple[ReadSettings, SolveSettings]:
    """The settings for these keywords, with their files loaded and checked."""
    known = {
        s.keyword: s for s in registry.all_settings() if s.group in (READING, SOLVING, STEERING)
    }
    for keyword in keywords.keys() - known.keys():
        raise UsageError(f"there is no setting {keyword!r}{did_you_mean(keyword, known)}")
    given: dict[str, Any] = {
        keyword: known[keyword].checked(value)
        for keyword, value in keywords.items()
        if value is not None and not (value == "" and known[keyword].kind is Path)
    }
    solving = SolveSettings(**{k: v for k, v in given.items() if known[k].group != READING})
    given = {keyword: value for keyword, value in given.items() if known[keyword].group == READING}
    side_files = {
        keyword: known[keyword].load(value, given.get("encoding"))
        for keyword, value in given.items()
        if isinstance(value, Path)
    }
    own = {each.name: given.pop(each.name) for each in fields(ReadSettings) if each.name in given}
    reading = ReadSettings(**own, options=given, side_files=side_files)
    if "shop" in side_files:
        reading = replace(reading, shop=shop_from(side_files["shop"][str(own["shop"])], reading))
    return reading, solving
