"""JSON laid out for people: whatever fits on a line stays on one."""

import json

_WIDTH = 100

_one_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def spell(tree: object) -> bytes:
    """Write the tree as UTF-8 JSON."""
    return (_laid_out("", tree, "") + "\n").encode()


def _laid_out(label: str, value: object, indent: str) -> str:
    line = indent + label + _one_line(value)
    if len(line) < _WIDTH or not value or not isinstance(value, dict | list):
        return line
    inner = indent + "  "
    if isinstance(value, dict):
        opening, closing = "{", "}"
        items = [_laid_out(f"{_one_line(key)}: ", each, inner) for key, each in value.items()]
    else:
        opening, closing = "[", "]"
        items = [_laid_out("", each, inner) for each in value]
    return f"{indent}{label}{opening}\n" + ",\n".join(items) + f"\n{indent}{closing}"
