"""Every error that ppplugin raises on purpose. Each class knows its exit code."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

_FAULTS_SHOWN = 100


class PppluginError(Exception):
    """The base class. Raised as it is, it means a fault in ppplugin itself."""

    exit_code = 1


class UsageError(PppluginError):
    """The call makes no sense, whatever the files hold."""

    exit_code = 2


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with an input, and where: a line, a JSON path or a cell.

    Where flags can settle it, the message is a `questions.Question`.
    """

    message: str
    place: str = ""

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else str(self.message)


class InvalidInputError(PppluginError):
    """An input is not valid, or is past a stated limit."""

    exit_code = 3

    def __init__(self, file: str, faults: Iterable[Fault]) -> None:
        self.file = file
        self.faults = tuple(faults)
        super().__init__(file, self.faults)

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return f"{self.file}: {self.faults[0]}"
        lines = [f"{self.file}: {len(self.faults)} faults"]
        lines += [f"  {fault}" for fault in self.faults[:_FAULTS_SHOWN]]
        if len(self.faults) > _FAULTS_SHOWN:
            lines.append(f"  and {len(self.faults) - _FAULTS_SHOWN} more")
        return "\n".join(lines)


class ShopAsInputError(InvalidInputError):
    """The input holds shop data and no operations."""


class NoRouteError(PppluginError):
    """No route exists, or the chosen engine found none in its time."""

    exit_code = 4


class UnavailableError(PppluginError):
    """A file or a solver is not available."""

    exit_code = 5


def as_own_error(raised: BaseException) -> PppluginError:
    """Return one of our errors as it is, and any other as a fault in ppplugin."""
    if isinstance(raised, PppluginError):
        return raised
    return PppluginError(
        f"a fault in ppplugin ({type(raised).__name__}: {str(raised)[:300]}); please report it,"
        " with the input"
    )


def faults_of(error: Exception) -> tuple[Fault, ...]:
    """Return an error's faults, or else its message as the only one."""
    if isinstance(error, InvalidInputError):
        return error.faults
    return (Fault(str(as_own_error(error))),)


def refuse_warnings(file: str, warnings: Iterable[str]) -> None:
    """Raise the warnings as faults, if there are any. This is what `--strict` does."""
    faults = [
        Fault(f"{each} (a warning, refused under --strict)") for each in dict.fromkeys(warnings)
    ]
    if faults:
        raise InvalidInputError(file, faults)


def meant(word: str, known: Iterable[str]) -> str | None:
    """Return the known word of which this one may be a misspelling, or None."""
    by_folded = {candidate.casefold(): candidate for candidate in sorted(known, reverse=True)}
    close = difflib.get_close_matches(word.casefold()[:200], by_folded, n=1)
    return by_folded[close[0]] if close else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return ` (did you mean 'x'?)` for the end of a message, or "" if no known word is close."""
    close = meant(word, known)
    return "" if close is None else f" (did you mean {close!r}?)"
