"""Lot sizes as a user gives them."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

from ppplugin import limits
from ppplugin.errors import UsageError

MOST_SIZES = 1000


def lot_size(given: object, name: str) -> int:
    """Read a whole number of pieces from a number or its digits. `name` is for the message."""
    size: Any = given
    if isinstance(given, str) and given.strip().isdecimal() and len(given) < 100:
        size = int(given)
    is_number = isinstance(size, Real) and not isinstance(size, bool)
    if is_number and 1 <= size <= limits.LOT_SIZE and size == int(size):
        return int(size)
    raise UsageError(f"{name} takes whole numbers from 1 to {limits.LOT_SIZE:,}, not {given!r:.40}")


def lot_sizes(given: Any, name: str) -> list[int]:
    """Read a number, a text such as `1,10,100`, or a list of them, as different sizes that rise."""
    if given is None:
        return []
    sizes: set[int] = set()
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    for item in given if is_list else [given]:
        words = item.replace(",", " ").replace(";", " ").split() if isinstance(item, str) else []
        sizes.update(lot_size(each, name) for each in words or [item])
        if len(sizes) > MOST_SIZES:
            raise UsageError(f"{name} takes at most {MOST_SIZES:,} lot sizes")
    return sorted(sizes)
