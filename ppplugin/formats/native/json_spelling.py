"""JSON laid out for people: whatever fits on a line stays on one."""

import json
import math
from functools import lru_cache

_WIDTH = 100

_encoded = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def spell(tree: object) -> bytes:
    """Write the tree as UTF-8 JSON."""
    return (_laid_out("", tree, "") + "\n").encode()


@lru_cache(maxsize=1000)
def _label(key: str) -> str:
    return f"{_encoded(key)}: "


def _laid_out(label: str, value: object, indent: str) -> str:
    """Return a value behind its label, for a line that begins with `indent`."""
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return f"{label}{value!r}"  # The encoder gives the same, but is slow to start.
    if not value or not isinstance(value, dict | list):
        return label + _encoded(value)
    inner = indent + "  "
    if isinstance(value, dict):
        opening, closing = "{", "}"
        items = [_laid_out(_label(key), each, inner) for key, each in value.items()]
    else:
        opening, closing = "[", "]"
        items = [_laid_out("", each, inner) for each in value]
    line = f"{label}{opening}{', '.join(items)}{closing}"
    if len(indent) + len(line) < _WIDTH:
        return line
    return f"{label}{opening}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{closing}"
