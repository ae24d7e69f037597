"""Finds a format by name, by content or by extension."""

import functools
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ppplugin.errors import PppluginError, UnavailableError, UsageError, did_you_mean
from ppplugin.formats.base import Format
from ppplugin.formats.builtin import BUILTIN, DEFAULT, SOURCE
from ppplugin.io.document import Document
from ppplugin.io.files import PathLike, is_null, is_stream
from ppplugin.model.network import Network
from ppplugin.settings import (
    LoadSettings,
    ReadSettings,
    ServiceSettings,
    Setting,
    SolveSettings,
    declared,
)

ENTRY_POINT_GROUP = "ppplugin.formats"


@functools.cache
def plugins() -> dict[str, Format | UnavailableError]:
    """Load other packages' formats, by name. One that fails to load is listed as its error."""
    from importlib.metadata import entry_points

    found: dict[str, Format | UnavailableError] = {}
    for entry in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda e: (e.name, e.value)):
        try:
            loaded = entry.load()
            if not isinstance(loaded, Format):
                raise TypeError("it is not a ppplugin.formats.Format")
            name = loaded.name.casefold()
            if name in found or any(name == each.name for each in BUILTIN):
                raise ValueError(f"the name {loaded.name!r} is taken")
            taken = {each.key for each in _settings([*BUILTIN, *found.values()])}
            if clash := taken.intersection(each.key for each in loaded.options):
                raise ValueError(f"the flag --{min(clash)} is taken")
            found[name] = _guarded(loaded, entry.value)
        except Exception as error:
            problem = f"the format {entry.name!r} ({entry.value}) does not load: {error}"
            key = entry.value if entry.name.casefold() in found else entry.name.casefold()
            found[key] = UnavailableError(f"{problem}; update or remove its package")
    return found


def _guarded(format: Format, origin: str) -> Format:
    """Wrap an added format, so that its faults are blamed on it and hinder no other format."""

    def guard(job: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: object) -> Any:
            try:
                return function(*arguments)
            except Exception as error:
                if job == "detect":
                    return False
                if isinstance(error, PppluginError):
                    raise
                problem = f"the added format {format.name!r} ({origin}) failed: {error!r:.300}"
                raise PppluginError(f"{problem}; report this to its authors") from error

        return call

    jobs = {job: each for job, each in vars(format).items() if callable(each)}
    guarded: dict[str, Any] = {job: guard(job, each) for job, each in jobs.items()}
    return replace(format, **guarded)


def _added() -> list[Format]:
    return [each for each in plugins().values() if isinstance(each, Format)]


def all_formats() -> list[Format]:
    """List the built-in formats, then those of other packages."""
    return [*BUILTIN, *_added()]


def all_settings() -> list[Setting]:
    """List every setting, with those of the formats."""
    return _settings(all_formats())


def _settings(formats: Iterable[object]) -> list[Setting]:
    options = [each for own in formats if isinstance(own, Format) for each in own.options]
    later = (SolveSettings, LoadSettings, ServiceSettings)
    return [*declared(ReadSettings), *options, *(e for group in later for e in declared(group))]


def names_of(job: str) -> str:
    """Name the formats that can do a job, for a message."""
    return ", ".join(each.name for each in all_formats() if getattr(each, job))


def by_name(name: str) -> Format:
    """Return the format with this name, in any letter case."""
    known = {**plugins(), **{each.name: each for each in BUILTIN}}
    found = known.get(name.casefold().removeprefix("."))
    if found is None:
        raise UsageError(
            f"unknown format {name!r}{did_you_mean(name, known)}; `ppplugin formats` lists them"
        )
    if isinstance(found, UnavailableError):
        raise found
    return found


def for_input(document: Document, name: str | None = None) -> Format:
    """Return the named format, or else detect it from the content.

    Added formats are tried first.
    """
    if not document.head:
        raise document.error("the file is empty; export it again")
    if name is not None:
        return by_name(name)
    for candidate in (*_added(), *BUILTIN):
        if candidate.detect and candidate.detect(document):
            return candidate
    if document.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise document.error("this is an old or a password-protected Office file; save it as .xlsx")
    before, zero, _ = document.head.partition("\x00")
    if zero and len(before) > 8 and "".join(before.split()).isprintable() and not document.is_zip:
        problem = "the text holds a zero byte, so the file may be damaged; save it again"
        line = before.count("\n") + 1
        raise document.error(problem, f"line {line}")
    raise document.error("the content is in no known format; `ppplugin formats` lists them")


def own_format(network: Network) -> Format:
    """Return the format that writes a network's routing in the kind of file that it came from."""
    own = by_name(network.source.format) if network.source else DEFAULT
    return own if own.write else for_network(SOURCE, network) if own.write_back else DEFAULT


def for_network(format: Format, network: Network) -> Format:
    """Resolve the format `source` for this network. Any other format is returned as it is."""
    if format is not SOURCE:
        return format
    own = by_name(network.source.format) if network.source else SOURCE
    if network.source is None or not (own.write or own.write_back):
        problem = f"{network.label} cannot be handed back with its route"
        return replace(SOURCE, refuses=lambda _: f"{problem}; choose a format such as json or csv")
    if (write_back := own.write_back) is None:
        return own
    return replace(
        SOURCE,
        extensions=(Path(network.source.name).suffix or own.extension,),
        write=lambda routing: write_back([routing]),
        write_back=write_back,
    )


def for_output(target: PathLike, name: str | None = None, network: Network | None = None) -> Format:
    """Return the named format, or else the one for the target's extension.

    Where formats share an extension, the one that the routed `network` was read from wins, and
    then the one that is named after the extension.
    """
    if name is not None or is_stream(target) or is_null(target):
        named = DEFAULT if name is None else by_name(name)
        return for_network(named, network) if network else named
    suffix = Path(target).suffix.casefold()
    if network and suffix in map(str.casefold, (own := own_format(network)).extensions):
        return own
    return _by_extension(target, suffix)


def _by_extension(target: PathLike, suffix: str) -> Format:
    """Return the format with this extension. One that can write wins, and then its namesake."""
    fitting = [each for each in all_formats() if suffix in map(str.casefold, each.extensions)]
    if not fitting:
        known = sorted({each.extension for each in all_formats() if each.write and each.extensions})
        raise UsageError(
            f"{os.fspath(target)}: the extension names no format;"
            f" use one of {', '.join(known)}, or pass --to FORMAT"
        )
    return min(fitting, key=lambda f: (not f.write, f.name != suffix[1:]))
