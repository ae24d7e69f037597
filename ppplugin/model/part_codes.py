"""The code of a part that an ERP system shows as `[SH-100] Drive shaft`."""

import re

# The reference of a bill may stand in front, as in `V2: [SH-100] Drive shaft`.
_SHOWN = re.compile(r"(?:[^\[\]]*: )?\[([^\[\]]+)\] .*")


def part_code(name: str) -> str:
    """Return the code in brackets, or else the whole name."""
    shown = _SHOWN.fullmatch(name)
    return shown[1] if shown else name
