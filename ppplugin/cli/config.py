"""The settings file, `ppplugin.toml`. Its keys are the names of flags."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args, get_origin

from ppplugin.errors import Fault, InvalidInputError, UsageError, did_you_mean
from ppplugin.io import files
from ppplugin.io.toml import SINGLE_QUOTES, parse_toml
from ppplugin.settings import FILE_NAME, FILES, HOURS, KINDS, Setting

# The type of each key.
Kinds: TypeAlias = Mapping[str, Any]

# What a backslash in "C:\new\tools.json" turns into between double quotes.
_CONTROL = re.compile(r"[\x00-\x1f]")


def find_config(named: Path | None) -> Path | None:
    """The file that the user named, or else the one in the current folder, if any."""
    return named or (Path(FILE_NAME) if Path(FILE_NAME).is_file() else None)


def read_config(path: Path, known: Mapping[str, Kinds], command: str) -> dict[str, Any]:
    """The values for a command: those at the top, with those of its own table laid over them.

    `known` gives the keys of each table, and any of them may stand at the top. The whole file is
    checked, whichever command asks.
    """
    document = files.load(path)
    try:
        document.text()
    except InvalidInputError as error:
        # The usual cure, --encoding, is for the parts and does not reach this file.
        raise document.error("this is not UTF-8; save it as UTF-8", error.faults[0].place) from None
    content = parse_toml(document)
    tables = {name: content.pop(name) for name in known if isinstance(content.get(name), dict)}
    kinds = {key: kind for table in known.values() for key, kind in table.items()}
    values: dict[str, Any] = {}
    faults = []
    for table, entries in {"": content, **tables}.items():
        for key, given in entries.items():
            try:
                if isinstance(given, dict) and key not in kinds:
                    raise ValueError(f"there is no such table{_hint(key, known)}")
                if key not in known.get(table, kinds):
                    raise ValueError(
                        f"there is no such setting{_hint(key, known.get(table, kinds))}"
                    )
                value = _checked(given, kinds[key], path.parent)
            except (ValueError, UsageError) as error:
                faults.append(Fault(str(error), f"{table}.{key}" if table else key))
            else:
                if table in ("", command):
                    values[key] = value
    if faults:
        raise InvalidInputError(str(path), faults)
    return values


def _hint(key: str, known: Collection[str]) -> str:
    return did_you_mean(key, known) or f"; there are {', '.join(known)}"


def _checked(value: Any, kind: Any, folder: Path) -> Any:
    if get_origin(kind) is Literal:
        if value not in get_args(kind):
            raise ValueError(
                f"this is one of {', '.join(map(repr, get_args(kind)))}, not {value!r}"
            )
        return value
    if kind == HOURS:
        return Setting("hours", HOURS, "").checked(value)
    if kind == list[str]:
        items = [value] if isinstance(value, str) else value
        if isinstance(items, list) and all(isinstance(each, str) for each in items):
            return items
    elif kind == FILES and isinstance(value, str | list):
        return [
            _checked(each, Path, folder) for each in ([value] if isinstance(value, str) else value)
        ]
    elif kind is Path:
        if isinstance(value, str) and _CONTROL.search(value):
            raise ValueError(f"a backslash was read as an escape; {SINGLE_QUOTES}")
        if isinstance(value, str) and value:
            return folder / value
    elif type(value) is kind or (kind is float and type(value) is int and abs(value) < 2**63):
        return kind(value)
    raise ValueError(f"this takes {KINDS[kind]}, not {value!r}")
