"""Compares ids as people type them and as spreadsheets change them, for every reader."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache


@lru_cache(maxsize=4096)
def plain_id(text: str) -> str:
    """Return an id on one line. `10.0` is how an export spells 10."""
    text = text.replace("\n", " ")
    return re.sub(r"^(\d+)[.,]00?$", r"\1", text) if text.endswith("0") else text


@lru_cache(maxsize=4096)
def loose(name: str) -> str:
    """Return an id without its letter case, letter width, leading zeros and closing full stop."""
    key = plain_id(" ".join(unicodedata.normalize("NFKC", name).casefold().split()))
    key = key.removesuffix(".") or key
    key = re.sub("[\u2010-\u2015\u2212]", "-", key)
    if re.fullmatch(r"\d+,\d+", key):
        return key.replace(",", ".")
    return key.lstrip("0") or "0" if key.isdigit() else key


class Names:
    """Known ids, found by their exact spelling, or else by a loose one that fits only one.

    An alias is known too, unless it is a spelling of a name before it.
    """

    def __init__(self, names: Iterable[str] = (), aliases: Iterable[str] = ()) -> None:
        self.exact: dict[str, None] = {}
        self._loose: dict[str, list[str]] = {}
        for name in names:
            self.add(name)
        for alias in aliases:
            self.add_unless_alike(alias)

    def add(self, name: str) -> None:
        """Know one more id."""
        if name not in self.exact:
            self.exact[name] = None
            self._loose.setdefault(loose(name), []).append(name)

    def add_unless_alike(self, name: str) -> None:
        """Know a further name, unless it would make a loose spelling of an id ambiguous."""
        if self.find(name) is None:
            self.add(name)

    def find(self, name: str) -> str | None:
        """Return the known id that this spelling stands for."""
        if name in self.exact:
            return name
        alike = self._loose.get(loose(name), ())
        return alike[0] if len(alike) == 1 else None
