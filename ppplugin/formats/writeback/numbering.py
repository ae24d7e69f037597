"""The map from a part's old step numbers to its new ones.

Drawings and NC programs cite these numbers too, so few change. Two neighbours that change places
exchange their numbers. A step that moves further takes a free number between its new neighbours.
Where there is none, the steps that it passes share out their own numbers again. The number of a
dropped or inactive step is never free.
"""

import re
from bisect import bisect_left
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.ids import loose, plain_id
from ppplugin.formats.no_guessing import ordering_numbers, step_numbers
from ppplugin.formats.table.columns import Record, Table
from ppplugin.formats.table.part_rows import PartRows
from ppplugin.formats.writeback.edits import Edits
from ppplugin.formats.writeback.steps import RoutedPart


@dataclass
class Numbering:
    """What becomes of the numbers and ids by which a part's steps are known.

    `numbers` gives, for each old number, its new text, or None if its step is gone. Steps that
    shared a number may give it several. `ids` says of each id that is no step number whether its
    step stays. Both are keyed by `loose` spellings. `column` holds the numbers.
    """

    part: PartRows
    column: int | None = None
    numbers: dict[str, set[str | None]] = field(default_factory=dict)
    ids: dict[str, bool] = field(default_factory=dict)

    def new_numbers(self, old: str) -> set[str]:
        """Return what a number becomes, spelled like the old one. A step that is gone keeps it."""
        staying = filter(None, self.numbers.get(self._key(old), ()))
        return {_spelled_like(old, new) for new in staying} or {old}

    def is_gone(self, name: str) -> bool:
        """Return whether a step with this number or id is dropped."""
        key = self._key(name)
        return not self.ids[key] if key in self.ids else None in self.numbers.get(key, ())

    def is_new(self, name: str) -> bool:
        """Return whether a step takes this number, which none had before."""
        given = (new for own in self.numbers.values() for new in own if new)
        return not self.knows(name) and any(_spelled_like(name, new) == name for new in given)

    def knows(self, name: str) -> bool:
        """Return whether any step of the part had this number or id."""
        return self._key(name) in self.numbers or loose(name) in self.ids

    def _key(self, name: str) -> str:
        """Return the key of a number or id. `OP20` and `20` are one number."""
        key, number = loose(name), _op_number(name)
        if key in self.numbers or key in self.ids or number is None:
            return key
        return next((each for each in self.numbers if _op_number(each) == number), key)


def _op_number(text: str) -> int | None:
    found = re.fullmatch(r"(?i)(?:op[ .-]?)?([0-9]{1,15})", text)
    return int(found[1]) if found else None


def unchanged(part: PartRows) -> Numbering:
    """Return the numbering of a part that is not handed back, since references to it stay."""
    names = (each.text(role) for each in part.listed for role in ("sequence", "operation"))
    return Numbering(part, ids={loose(name): True for name in names if name})


def renumber(part: RoutedPart, edits: Edits) -> Numbering:
    """Give the steps numbers that rise along the route, and return the map."""
    numbering = Numbering(part.origin.parts[part.origin.position], _number_column(part))
    kept = {each.entry.id: each.record for each in part.steps}
    if (column := numbering.column) is not None:
        old = [edits.text(each.record, column) for each in part.steps]
        new = _new_texts(part, old, column)
        for each, text in zip(part.steps, new, strict=True):
            edits.put(each.record, column, text)
        _tell(part, old, new, edits)
    for entry in part.origin.draft.operations.values():
        record = kept.get(entry.id)
        for row in entry.rows:
            _add(numbering, row, part.columns["operation"][0], record, edits)
    for record in part.inactive:
        if column is not None and not numbering.knows(record.raw(column)):
            numbering.numbers[loose(record.raw(column))] = {record.raw(column)}
    return numbering


def _add(numbering: Numbering, row: Record, ids: int, kept: Record | None, edits: Edits) -> None:
    """Enter the number and the id of a row. `kept` is the row that its operation keeps."""
    if numbering.column is not None and (number := row.raw(numbering.column)):
        new = edits.text(kept, numbering.column) if kept else None
        numbering.numbers.setdefault(loose(number), set()).add(new)
    if ids != numbering.column and (name := loose(row.raw(ids))):
        numbering.ids[name] = numbering.ids.get(name) or kept is not None


def _tell(part: RoutedPart, old: Sequence[str], new: Sequence[str], edits: Edits) -> None:
    names = (each.step.name or each.step.operation for each in part.steps)
    changes = [
        f"{was} to {now}" + f" ({name})" * (name != was)
        for name, was, now in zip(names, old, new, strict=True)
        if was != now
    ]
    if changes:
        edits.renumbered.append(f"part {part.routing.part.id} is renumbered: {', '.join(changes)}")


def _number_column(part: RoutedPart) -> int | None:
    """Return the column of step numbers. Ids are such if called so, or if they give the order."""
    table, entries = part.origin.table, part.origin.draft.operations.values()
    if "sequence" in table.columns:
        return table.columns["sequence"][0]
    if "operation" not in table.columns or table.export is not None:
        return None
    said = _last_words(table, column := table.columns["operation"][0])
    states_order = any(each.after or each.before for each in entries)
    return column if "number" in said or not (states_order or "id" in said) else None


def _last_words(table: Table, column: int) -> frozenset[str]:
    return terms_of(re.split(r"[/.@]+(?=\w)", table.title(column))[-1]).meanings


def _new_texts(part: RoutedPart, old: Sequence[str], column: int) -> Sequence[str]:
    """Return the steps' new numbers as the file spells them."""
    numbers = ordering_numbers([plain_id(each) for each in old])
    if not numbers:
        return old
    export = part.origin.table.export
    ranks = list(zip(numbers, (each.entry.rows[0].row.number for each in part.steps), strict=True))
    in_order = ranks == sorted(ranks)
    if export and export.imports.counts_from_one and (part.dropped or not in_order):
        return [str(at + 1) for at in range(len(old))]
    return old if in_order else _rising_texts(old, numbers, part.listed, column)


def _rising_texts(
    old: Sequence[str], numbers: Sequence[float], rows: Sequence[Record], column: int
) -> list[str]:
    """Return rising numbers. One that another step had is spelled as it was there."""
    used = [step_numbers([plain_id(each.raw(column))]) for each in rows]
    new = rising_numbers(numbers, {own[0] for own in used if own})
    texts = dict(zip(numbers, old, strict=True))
    return [
        texts.get(each) or _with_digits(text, each) for each, text in zip(new, old, strict=True)
    ]


def rising_numbers(old: Sequence[float], used: Container[float]) -> list[float]:
    """Return numbers that rise, as near to the old ones as the module's rules say."""
    ordered = sorted(set(old))
    gap = max(int(min((b - a for a, b in pairwise(ordered)), default=10)), 1)
    if len(ordered) < len(old):
        return _pushed_up(old, used, gap)
    new: list[float] = []
    for group in _moving_groups(old):
        end = len(new) + len(group)
        following = ordered[end] if end < len(old) else ordered[-1] + gap * (len(group) + 1)
        placed = (
            _in_free_numbers(group, new[-1] if new else 0, following, used) if group[2:] else None
        )
        new += placed or sorted(group)
    return new


def _moving_groups(numbers: Sequence[float]) -> Iterator[Sequence[float]]:
    """Yield the shortest runs of steps that change places only among themselves."""
    start, highest = 0, float("-inf")
    for at, (number, in_order) in enumerate(zip(numbers, sorted(numbers), strict=True)):
        highest = max(highest, number)
        if highest == in_order:
            yield numbers[start : at + 1]
            start = at + 1


def _in_free_numbers(
    group: Sequence[float], lowest: float, highest: float, used: Container[float]
) -> list[float] | None:
    """Keep the longest rising run, and give the other steps free numbers. None if too few are."""
    new, start = [lowest], 0
    for at in (*_longest_rising(group), len(group)):
        above = group[at] if at < len(group) else highest
        free = _free_numbers(new[-1], above, at - start, used)
        if free is None or above <= new[-1]:
            return None
        new, start = [*new, *free, above], at + 1
    return new[1:-1]


def _longest_rising(numbers: Sequence[float]) -> list[int]:
    """Return the positions of a longest rising subsequence."""
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for at, number in enumerate(numbers):
        length = bisect_left(ends, number, key=numbers.__getitem__)
        before[at] = ends[length - 1] if length else None
        ends[length : length + 1] = [at]
    chain = [ends[-1]]
    while (earlier := before[chain[-1]]) is not None:
        chain.append(earlier)
    return chain[::-1]


def _free_numbers(low: float, high: float, count: int, used: Container[float]) -> list[int] | None:
    """Return that many unused whole numbers between the two, in tens or fives if those suffice."""
    for stride in (10, 5, 1):
        between = range(int(low) // stride * stride + stride, int(high), stride)[:10_000]
        free = [each for each in between if each not in used]
        if len(free) >= count:
            return free[:count]
    return None


def _pushed_up(old: Sequence[float], used: Container[float], gap: int) -> list[float]:
    """Make the numbers rise. Each step keeps its own if that is high enough, or gets a free one."""
    new = [old[0]]
    for number in old[1:]:
        if number <= new[-1]:
            number = int(new[-1]) + gap
            while number in used:
                number += gap
        new.append(number)
    return new


def _with_digits(text: str, number: float) -> str:
    """Return a step number in the form of another: `OP090` and 15 give `OP015`."""
    found = re.fullmatch(r"(\D*)(\d+)([.,]0+)?.*", text)
    assert found is not None
    width = len(found[2]) if found[2].startswith("0") else 0
    return f"{found[1]}{int(number):0{width}}{found[3] or ''}"


def _spelled_like(old: str, new: str) -> str:
    """Return the new number with the `OP` and the leading zeros that the reference had."""
    was, now = _op_number(old), _op_number(new)
    if loose(old) == loose(new) or (was is not None and was == now):
        return old
    return new if was is None or now is None else _with_digits(old, now)
