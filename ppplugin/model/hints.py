"""The "did you mean" of a file that may be wrong throughout."""

from collections.abc import Iterable

from ppplugin.errors import did_you_mean

# Each hint compares a word with every known id, so the hints for one list of ids share a budget.
_COMPARISONS = 20_000


class KnownIds:
    """The ids of one kind, and a suggestion for a word that is none of them."""

    def __init__(self, ids: Iterable[object]) -> None:
        self.ids = {each for each in ids if isinstance(each, str)}
        self._hints: dict[str, str] = {}

    def hint(self, word: str) -> str:
        """Return ` (did you mean 'x'?)`, or ""."""
        if word not in self._hints and len(self._hints) * len(self.ids) < _COMPARISONS:
            self._hints[word] = did_you_mean(word, self.ids)
        return self._hints.get(word, "")
