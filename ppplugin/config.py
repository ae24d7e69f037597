"""The settings file, `ppplugin.toml`. Its keys are the names of flags."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from ppplugin.errors import Fault, InvalidInputError, did_you_mean
from ppplugin.formats import files
from ppplugin.formats.document import Document

FILE_NAME = "ppplugin.toml"
TABLES = ("convert", "batch", "watch")

_WORDS = {
    str: "text in quotes",
    Path: "a file's name in quotes",
    int: "a whole number",
    float: "a number",
    list[str]: 'a list such as ["a", "b"]',
}
# What a backslash in "C:\new\tools.json" turns into between double quotes.
_CONTROL = re.compile(r"[\x00-\x1f]")
_SINGLE_QUOTES = r"write a Windows path in single quotes, as in 'C:\shop.json'"


def find_config(named: Path | None) -> Path | None:
    """The file that the user named, or else the one in the current folder, if any."""
    return named or (Path(FILE_NAME) if Path(FILE_NAME).is_file() else None)


def read_config(path: Path, kinds: Mapping[str, Any], command: str) -> dict[str, Any]:
    """The values for a command: those at the top, with those of its own table laid over them.

    `kinds` gives the type of each key. The whole file is checked, whichever command asks.
    """
    content = _parse(files.load(path))
    tables = {name: content.pop(name) for name in TABLES if isinstance(content.get(name), dict)}
    values: dict[str, Any] = {}
    faults = []
    for table, entries in {"": content, **tables}.items():
        for key, given in entries.items():
            try:
                value = _checked(key, given, kinds, path.parent)
            except ValueError as error:
                faults.append(Fault(str(error), f"{table}.{key}" if table else key))
            else:
                if table in ("", command):
                    values[key] = value
    if faults:
        raise InvalidInputError(str(path), faults)
    return values


def _parse(document: Document) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(document.text())
    except (ValueError, RecursionError) as error:
        cure = _SINGLE_QUOTES if re.search("'\\\\'|hex|Unicode", str(error)) else "correct it"
        raise document.error(f"not valid TOML: {error}; {cure}") from None


def _checked(key: str, value: Any, kinds: Mapping[str, Any], folder: Path) -> Any:
    if key not in kinds:
        known = TABLES if isinstance(value, dict) else kinds
        hint = did_you_mean(key, known) or f"; there are {', '.join(known)}"
        raise ValueError(f"there is no such {'table' if known is TABLES else 'setting'}{hint}")
    kind = kinds[key]
    if get_origin(kind) is Literal:
        if value not in get_args(kind):
            raise ValueError(
                f"this is one of {', '.join(map(repr, get_args(kind)))}, not {value!r}"
            )
        return value
    if kind == list[str]:
        items = [value] if isinstance(value, str) else value
        if isinstance(items, list) and all(isinstance(each, str) for each in items):
            return items
    elif kind is Path:
        if isinstance(value, str) and _CONTROL.search(value):
            raise ValueError(f"a backslash was read as an escape; {_SINGLE_QUOTES}")
        if isinstance(value, str) and value:
            return folder / value
    elif type(value) is kind or (kind is float and type(value) is int):
        return kind(value)
    raise ValueError(f"this takes {_WORDS[kind]}, not {value!r}")
