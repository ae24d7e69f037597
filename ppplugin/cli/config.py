"""The settings file, `ppplugin.toml`. Its keys are the names of flags."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args, get_origin

from ppplugin.errors import Fault, InvalidInputError, UsageError, did_you_mean
from ppplugin.io import files
from ppplugin.io.toml import SINGLE_QUOTES, parse_toml
from ppplugin.settings import FILE_NAME, FILES, HOURS, KINDS, LIST, Setting

# The type of each key.
Kinds: TypeAlias = Mapping[str, Any]

# What a backslash in "C:\new\tools.json" turns into between double quotes.
_CONTROL = re.compile(r"[\x00-\x1f]")


def find_config(named: Path | None) -> Path | None:
    """Return the file that the user named, or else the one in the current folder, if any."""
    return named or (Path(FILE_NAME) if Path(FILE_NAME).is_file() else None)


def read_config(path: Path, known: Mapping[str, Kinds], command: str) -> dict[str, Any]:
    """Read a command's settings: those at the top of the file, overridden by its own table.

    `known` gives the keys of each table, and any of them may stand at the top. The whole file is
    checked, whichever command asks.
    """
    content = _parsed(path)
    tables = {name: content.pop(name) for name in known if isinstance(content.get(name), dict)}
    kinds = {key: kind for table in known.values() for key, kind in table.items()}
    values: dict[str, Any] = {}
    faults = []
    for table, entries in {"": content, **tables}.items():
        for key, given in entries.items():
            try:
                _check_key(key, given, known.get(table, kinds), known)
                value = _checked(given, kinds[key], path.parent)
            except (ValueError, UsageError) as error:
                faults.append(Fault(str(error), f"{table}.{key}" if table else key))
            else:
                if table in ("", command):
                    values[key] = value
    if faults:
        raise InvalidInputError(str(path), faults)
    return values


def _check_key(key: str, given: object, allowed: Kinds, tables: Mapping[str, Kinds]) -> None:
    """Raise unless the key is one of the settings that are allowed where it stands."""
    if isinstance(given, dict) and not any(key in each for each in tables.values()):
        raise _unknown("table", key, tables)
    if key not in allowed:
        raise _unknown("setting", key, allowed)


def _parsed(path: Path) -> dict[str, Any]:
    document = files.load(path)
    try:
        document.text()
    except InvalidInputError as error:
        # The usual cure, --encoding, is for the parts and does not reach this file.
        raise document.error("this is not UTF-8; save it as UTF-8", error.faults[0].place) from None
    return parse_toml(document)


def _unknown(what: str, key: str, known: Collection[str]) -> ValueError:
    hint = did_you_mean(key, known) or f"; there are {', '.join(known)}"
    return ValueError(f"there is no such {what}{hint}")


def _checked(value: Any, kind: Any, folder: Path) -> Any:
    """Return a value as its setting takes it, or raise `ValueError`. Paths start at `folder`."""
    if get_origin(kind) is Literal:
        return _one_of(value, get_args(kind))
    if kind == HOURS:
        return Setting("hours", HOURS, "").checked(value)
    if kind is Path:
        return _path(value, folder)
    if kind in (LIST, FILES):
        return _list(value, kind, folder)
    if type(value) is kind or (kind is float and type(value) is int and abs(value) < 2**63):
        return kind(value)
    raise _wrong_kind(value, kind)


def _one_of(value: Any, choices: tuple[str, ...]) -> Any:
    if value not in choices:
        raise ValueError(f"this is one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def _path(value: Any, folder: Path) -> Path:
    if not isinstance(value, str) or not value:
        raise _wrong_kind(value, Path)
    if _CONTROL.search(value):
        raise ValueError(f"a backslash was read as an escape; {SINGLE_QUOTES}")
    return folder / value


def _list(value: Any, kind: Any, folder: Path) -> list[Any]:
    """Return a list of texts or of files. One text may stand for a list of one."""
    items = [value] if isinstance(value, str) else value
    if isinstance(items, list):
        if kind == FILES:
            return [_path(each, folder) for each in items]
        if all(isinstance(each, str) for each in items):
            return items
    raise _wrong_kind(value, kind)


def _wrong_kind(value: Any, kind: Any) -> ValueError:
    return ValueError(f"this takes {KINDS[kind]}, not {value!r}")
