"""Which one rule of a CAM job costs the most tool changes.

This only advises, and no order found here is ever written. It tries hundreds of variants of one
job, so it has a small search of its own that counts nothing but tool changes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ppplugin.cam.precedence import Precedence
from ppplugin.model.graph import bits
from ppplugin.model.network import Pair

_MOST_TRIED = 200
_WORK = 5_000_000


@dataclass(frozen=True)
class Lifted:
    """Without `rule`, `saved` more tool changes would go. `exact` is false for an estimate."""

    rule: str
    saved: int
    exact: bool


@dataclass(frozen=True)
class _Rule:
    """`before` gives, for an operation's position, a bit for each operation held ahead of it."""

    kind: str
    words: str
    before: dict[int, int]


def costliest_rule(held: Precedence, own: Sequence[Pair], changes: int) -> Lifted | None:
    """Find the rule whose removal would save most tool changes, or else such a kind of rule.

    `own` are the user's pairs, and `changes`, at least 1, the tool changes under every rule.
    """
    tools = [each.cutter and each.cutter.identity for each in held.job.operations]
    rules = list(_rules(held, own))
    lines = [rule for rule in rules if _binds(rule, tools)]
    search = _Search(tools, rules, _WORK // (len(tools) ** 2 * (len(lines[:_MOST_TRIED]) + 6)))
    changes = min(changes, search.fewest_without([]))
    single = [(rule.words, [rule]) for rule in lines[:_MOST_TRIED]]
    for trials in (single, _by_kind(rules).items()):
        savings = [(changes - search.fewest_without(lifted), words) for words, lifted in trials]
        saved, words = max(savings, key=lambda each: each[0], default=(0, ""))
        if saved > 0:
            return Lifted(words, saved, search.exact and len(lines) <= _MOST_TRIED)
    return None


def _by_kind(rules: Sequence[_Rule]) -> dict[str, list[_Rule]]:
    kinds: dict[str, list[_Rule]] = {}
    for rule in rules:
        kinds.setdefault(rule.kind, []).append(rule)
    return kinds


def _rules(held: Precedence, own: Sequence[Pair]) -> Iterator[_Rule]:
    operations = held.job.operations
    place = {each.id: index for index, each in enumerate(operations)}
    names = {each.id: each.name for each in operations}

    def masks(pairs: Sequence[Pair]) -> dict[int, int]:
        before: dict[int, int] = {}
        for first, second in pairs:
            before[place[second]] = before.get(place[second], 0) | 1 << place[first]
        return before

    causes: dict[str, int] = {}
    for barrier in held.causes:
        causes[barrier.cause] = causes.get(barrier.cause, 0) | 1 << barrier.index
    for cause, fixed in causes.items():
        ahead = {i: (-1 if fixed >> i & 1 else fixed) & ((1 << i) - 1) for i in place.values()}
        yield _Rule("all operations that nothing moves across", cause, ahead)
    for kind, waits in (
        ("all cuts that may free something", held.frees),
        ("all cuts that weaken the part", held.weakens),
        ("all rest machining", held.rests),
    ):
        for name, wait in waits.items():
            yield _Rule(kind, f"{names[name]}: {wait.why}", masks(wait.pairs(name)))
    for kind, why, pairs in (
        ("all your order rules", "your rule", own),
        ("all pairs whose swept areas may touch", "their swept areas may touch", held.touching),
    ):
        for pair in pairs:
            yield _Rule(kind, f"{names[pair[0]]} before {names[pair[1]]}: {why}", masks([pair]))


def _binds(rule: _Rule, tools: Sequence[object]) -> bool:
    """Return whether a rule can cost a tool change. A single pair on one tool cannot."""
    if len(rule.before) > 1:
        return True
    return any(tools[e] != tools[index] for index, mask in rule.before.items() for e in bits(mask))


class _Search:
    """Breadth first, by tool changes. A tool once loaded does all that it can: that never harms."""

    def __init__(self, tools: Sequence[object], rules: Sequence[_Rule], width: int) -> None:
        self.exact = True
        self._width = max(width, 1)
        self._work = [
            [index for index, each in enumerate(tools) if each in (tool, None)]
            for tool in dict.fromkeys(filter(None, tools))
        ]
        self._rules: list[list[_Rule]] = [[] for _ in tools]
        for rule in rules:
            for index in rule.before:
                self._rules[index].append(rule)
        self._before = [self._held(index, set()) for index in range(len(tools))]

    def fewest_without(self, lifted: Sequence[_Rule]) -> int:
        before, gone = list(self._before), set(map(id, lifted))
        for index in {index for rule in lifted for index in rule.before}:
            before[index] = self._held(index, gone)
        everything, states, changes = (1 << len(before)) - 1, [0], -1
        while states[0] != everything:
            reached = {_run(done, work, before) for done in states for work in self._work}
            states = sorted(reached - set(states), key=lambda done: (-done.bit_count(), done))
            self.exact &= len(states) <= self._width
            del states[self._width :]
            changes += 1
        return changes

    def _held(self, index: int, gone: set[int]) -> int:
        mask = 0
        for rule in self._rules[index]:
            if id(rule) not in gone:
                mask |= rule.before[index]
        return mask


def _run(done: int, work: Sequence[int], before: Sequence[int]) -> int:
    """Do every operation of one tool that can be done, and return the set that is then done."""
    start = -1
    while done != start:
        start = done
        for index in work:
            if before[index] & done == before[index]:
                done |= 1 << index
    return done
