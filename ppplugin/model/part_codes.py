"""The code of a part that an ERP system shows as `[SH-100] Drive shaft`."""

import re

# The reference of a bill may stand in front, as in `V2: [SH-100] Drive shaft`.
_SHOWN = re.compile(r"(?:([^\[\]]*): )?\[([^\[\]]+)\] .*")


def part_code(name: str) -> str:
    """Return the code in brackets, or else the whole name."""
    shown = _SHOWN.fullmatch(name)
    return shown[2] if shown else name


def bill_reference(name: str) -> str | None:
    """Return the reference that stands in front of the code, if there is one."""
    shown = _SHOWN.fullmatch(name)
    return shown[1] if shown else None


def part_spellings(name: str, revision: str | None) -> tuple[str, str]:
    """Return the two ways in which `--part` may give a name: alone, and with the revision."""
    return name, f"{name}@{revision}"


def pin_prefixes(name: str, revision: str | None) -> tuple[str, ...]:
    """Return what a `--pin-of` for this part may start with, before its operation."""
    return tuple(f"{each}:" for each in part_spellings(name, revision))
