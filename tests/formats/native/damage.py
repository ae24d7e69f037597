"""Seeded damage to trees and bytes."""

import copy

ODD_VALUES = [
    *(None, True, 0, 1, 1.0, -1, 1.5, 10**12, 10**400, float("inf")),
    *("", " ", "x", "min", "face", "OR1", "\x00", "\ud800"),
    *([], ["x"], ["a", "b"], ["a", "b", "c"], [[]], [{}], {}, {"id": "x"}, {"x": {"y": 1}}),
]


def paths(value, path=()):
    if isinstance(value, dict | list):
        for key, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*path, key)
            yield from paths(child, (*path, key))


def _holder(tree, path):
    for key in path[:-1]:
        tree = tree[key]
    return tree


def every_change(tree, values):
    """The tree with each entry in turn removed, or replaced by each value."""
    for path in paths(tree):
        changed = copy.deepcopy(tree)
        del _holder(changed, path)[path[-1]]
        yield changed
        for value in values:
            changed = copy.deepcopy(tree)
            _holder(changed, path)[path[-1]] = copy.deepcopy(value)
            yield changed


def damaged(tree, chance):
    """The tree with a few entries removed, renamed, swapped or replaced."""
    tree = copy.deepcopy(tree)
    for _ in range(chance.randint(1, 4)):
        path, other = chance.choices(list(paths(tree)), k=2)
        holder, key, action = _holder(tree, path), path[-1], chance.randrange(4)
        if action == 0:
            del holder[key]
        elif action == 1 and isinstance(holder, dict):
            holder[chance.choice([key[:-1], key.upper(), key + "s"])] = holder.pop(key)
        elif action == 2:
            holder[key] = copy.deepcopy(_holder(tree, other)[other[-1]])
        else:
            holder[key] = copy.deepcopy(chance.choice(ODD_VALUES))
    return tree


def scrambled(data, chance):
    """The bytes with lines moved, words exchanged, or pieces cut out or put in."""
    action = chance.randrange(4)
    if action < 3:
        separator = (b"\n", b'"', b" ")[action]
        pieces = data.split(separator)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(pieces))
            like = pieces[at % 2 :: 2]
            pieces[at] = chance.choice([b"", chance.choice(like), pieces[at] * 2])
        return separator.join(pieces)
    at = chance.randrange(len(data))
    noise = [b"", b"<", b"&", b"\xff", b"\x00", b"NaN", b"]", b"<!DOCTYPE", chance.randbytes(3)]
    return data[:at] + chance.choice(noise) + data[at + chance.choice([0, 1, 9, 10**6]) :]
