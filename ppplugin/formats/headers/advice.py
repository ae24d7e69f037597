"""What to tell the user when a table or an export has no column for a machine or a time.

A flag is printed only where a column's name and its values both support it. Otherwise the
candidates are listed with a few of their values, and the user chooses.
"""

import re
from collections.abc import Mapping, Sequence

from ppplugin.formats.headers.vocabularies import OPERATIONS
from ppplugin.formats.headers.words import known_words, terms_of
from ppplugin.formats.quantities import is_figure, is_whole, time_basis, unit_named
from ppplugin.formats.table.grid import quoted

_MOST_CANDIDATES, _MOST_VALUES = 12, 3
_OF_PIECES = {"base", "capacity", "batch", "piece"}
_NO_PIECES = {"time", "cost", "rate", "id", "number", "kind", "setup", "labour", "hourly"}


def candidates(role: str, unread: Mapping[str, Sequence[str]]) -> list[str]:
    """Return the columns whose values could be machines or times; those named so come first."""
    fitting = [name for name, values in unread.items() if _could_hold(role, name, values)]
    return sorted(fitting, key=lambda name: not _is_named(role, name))


def supported(missing: Sequence[str], unread: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Return a column for each missing role, or nothing unless that explains every column.

    Any further column of unknown meaning might be the right one, or change what the others mean.
    """
    unexplained = {name for name in unread if not terms_of(name).aside}
    found = {
        role: name for role in missing for name in candidates(role, unread) if _is_named(role, name)
    }
    return found if len(found) == len(missing) and unexplained <= set(found.values()) else {}


def choice(role: str, unread: Mapping[str, Sequence[str]]) -> str:
    """Return a further sentence such as `. The machine may be 'Wk' ('SAW', 'VMC')`, or nothing."""
    names = candidates(role, unread)
    shown = [f"{quoted(name)} ({few_values(unread[name])})" for name in names[:_MOST_CANDIDATES]]
    words = f". The {role} may be {', '.join(shown)}" + ", ..." * (len(names) > len(shown))
    if role == "time" and names[1:]:
        words += "; a time for the whole lot takes the role 'fixed time'"
    return words if names else ""


def few_values(values: Sequence[str], between: str = ", ") -> str:
    """Return the first few different values of a column."""
    return between.join(map(quoted, list(dict.fromkeys(values))[:_MOST_VALUES]))


def speaks_of_pieces(name: str) -> bool:
    """Return whether the known words of a header suggest pieces, as `How much in a cycle` does."""
    said = terms_of(known_words(name))
    if said.unit or said.meanings & _NO_PIECES:
        return False
    is_count = bool(re.search(r"(?i)much|many|max|size|qty|quantity|count|menge|zahl|数", name))
    return bool(said.per or said.meanings & _OF_PIECES or (is_count and "run" in said.meanings))


def _is_named(role: str, name: str) -> bool:
    """Return whether a header names the role, once its unknown words are left out."""
    return OPERATIONS.role(known_words(name)) == role


def _could_hold(role: str, name: str, values: Sequence[str]) -> bool:
    if not values or (terms_of(name).aside and not _is_named(role, name)):
        return False
    if role == "time":
        return all(map(is_figure, values)) and not speaks_of_pieces(name)
    qualifies_time = all(unit_named(each) or time_basis(each) for each in values)
    return not qualifies_time and all(is_whole(each) or not is_figure(each) for each in values)
