"""A reader's questions, as text for a terminal and as data for a page.

A `Question` is the message of a fault, and so is text. It also holds its doubt and its answers, so
that a caller can offer those without taking the sentence apart.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple, Self


class Flags(NamedTuple):
    """Reading flags, each as its key in the settings file and its value.

    If they are `open`, each value ends in a word such as HEADER, which the user has to replace.
    """

    settings: tuple[tuple[str, str], ...]
    open: bool = False

    def __str__(self) -> str:
        """Return the flags ready to paste, in quotation marks where a shell needs them."""
        return " ".join(
            f"--{key} {value}" if re.fullmatch(r"\w[\w=@-]*|[.,]", value) else f'--{key} "{value}"'
            for key, value in self.settings
        )


def as_flag(flag: str, *values: str, open: bool = False) -> Flags:
    """Return a flag such as `--column`, once for each of the values."""
    return Flags(tuple((flag.removeprefix("--"), value) for value in values), open)


def together(*flags: Flags) -> Flags:
    """Return several flags as one answer."""
    return Flags(tuple(each for own in flags for each in own.settings))


# The flags that settle a doubt, and the reading that they stand for.
Answer = tuple[Flags, str]


class Question(str):
    """The message of a refusal that flags can settle. `doubt` is the part without any flag."""

    doubt: str
    answers: Sequence[Answer]

    def __new__(cls, text: str, doubt: str = "", answers: Sequence[Answer] = ()) -> Self:
        made = super().__new__(cls, text)
        made.doubt, made.answers = doubt, tuple(answers)
        return made

    def followed_by(self, text: str) -> "Question":
        """Return the same question with more text at its end."""
        return Question(self + text, self.doubt, self.answers)


def with_prefix(prefix: str, message: str) -> str:
    """Return a message with some words in front. A question stays a question."""
    if isinstance(message, Question):
        return Question(prefix + message, prefix + message.doubt, message.answers)
    return prefix + message


def question(doubt: str, *answers: Answer, mend: str | None = None) -> Question:
    """Return the message that names a doubt and its answers. `mend` is a cure within the file."""
    flags = ", or ".join(f"{flags} {reading}".rstrip() for flags, reading in answers)
    if mend:
        return Question(f"{doubt}; {mend}, or pass {flags}", f"{doubt}; {mend}", answers)
    return Question(f"{doubt}; pass {flags}", doubt, answers)
