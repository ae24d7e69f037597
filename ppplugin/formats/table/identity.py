"""Which rows of a part are one operation, and the order in which its operations are numbered."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from ppplugin.formats.branching import unused
from ppplugin.formats.ids import loose, plain_id
from ppplugin.formats.no_guessing import Answer, counts_steps, step_numbers
from ppplugin.formats.table.assigned import EACH_ROW
from ppplugin.formats.table.columns import IDS, Record, Table
from ppplugin.formats.table.draft import Draft
from ppplugin.formats.table.grid import quoted
from ppplugin.formats.table.headers import OPERATIONS
from ppplugin.formats.table.ids import read_id
from ppplugin.formats.table.part_rows import continued
from ppplugin.formats.table.words import terms_of

EACH_ROW_A_STEP: Answer = (f"--column sequence={EACH_ROW}", "if each row is a step")


def identified(records: Sequence[Record]) -> list[Record]:
    """The rows of one part, in a table whose column `operation` tells its operations apart."""
    table = records[0].table
    columns = table.columns
    if EACH_ROW in table.given or columns.keys().isdisjoint(IDS):
        return _each_row_a_step(records)
    if table.export is not None and "operation" not in table.given:
        return _exported_steps(records)
    if "sequence" not in columns:
        return _with_id(records, next(role for role in IDS if role in columns))
    numbers = continued([loose(each.text("sequence") or "") for each in records])
    named_by = next(
        (role for role in ("operation", "name", "description") if role in columns), None
    )
    names = continued([loose(each.text(named_by) or "") if named_by else "" for each in records])
    _check_one_count(records, numbers, names)
    pairs = set(zip(numbers, names, strict=True))
    numbers_differ = len(pairs) == len(set(numbers))
    if "operation" in columns:
        if len(pairs) == len(set(names)) or _are_alternatives(records, numbers, names):
            return list(records)
    elif not numbers_differ:
        _check_shared_numbers(records, numbers, names, named_by or "")
    if numbers_differ:
        return _with_id(records, "sequence")
    if len(pairs) == len(set(names)):
        return _with_id(records, named_by or "")
    ids = [
        continued([each.text(role) or "" for each in records])
        for role in ("sequence", named_by or "")
    ]
    named = _with_id(records, "sequence")
    return [replace(each, id=" ".join(pair)) for each, *pair in zip(named, *ids, strict=True)]


def numbered_order(draft: Draft, is_asked: bool) -> tuple[list[str], bool]:
    """The operations by their numbers, or else as listed; and whether they had numbers.

    `is_asked` says that the user has asked for the listed order.
    """
    ids, firsts = list(draft.operations), [entry.rows[0] for entry in draft.operations.values()]
    table = firsts[0].table
    if EACH_ROW in table.given and table.export is None:
        return ids, False
    # In a known system, only the sequence and the rows give the order.
    are_ids = table.export is None and table.columns["operation"] != table.columns["machine"]
    own = step_numbers(ids) if are_ids else None
    counted = _sequence_numbers(firsts) if "sequence" in table.columns else None
    if counted and len(set(counted)) > 1:
        ranks = list(zip(counted, own or counted, strict=True))
    elif own and (own == sorted(own) or _number_the_steps(table, own, is_asked)):
        ranks = list(zip(own, own, strict=True))
    else:
        return ids, False
    return [ids[at] for at in sorted(range(len(ids)), key=ranks.__getitem__)], True


def _sequence_numbers(firsts: Sequence[Record]) -> list[float] | None:
    written = [plain_id(each.text("sequence") or "") for each in firsts]
    if "" in written and any(written):
        blank = firsts[written.index("")]
        column = blank.table.columns["sequence"][0]
        doubt = "the step has no number, but others have, so its place in the order is unclear"
        ignore = blank.table.flag("ignore", column), "to keep the listed order, or fill it in"
        raise blank.table.ask(blank.place("sequence"), doubt, ignore)
    # 1.9 comes before 1.10 in some plans and after it in others, so such numbers settle nothing.
    return None if any(re.search(r"\d\.\d+0$", each) for each in written) else step_numbers(written)


def _number_the_steps(table: Table, numbers: Sequence[float], is_asked: bool) -> bool:
    """Whether ids that are listed out of order are step numbers, and no codes from a catalogue."""
    column = table.columns["operation"][0]
    words = terms_of(table.title(column)).meanings
    if (
        counts_steps(numbers)
        or "operation" in table.given
        or (words & {"number", "operation"} and "id" not in words)
    ):
        return True
    if is_asked:
        return False
    raise table.ask(
        table.head(column),
        f"the rows are not in the order of the numbers in {quoted(table.title(column))}",
        (table.flag("operation", column), "if the numbers give the order"),
        ("--order listed", "if the rows do"),
    )


def _with_id(records: Sequence[Record], role: str) -> list[Record]:
    """The rows, with this role's column as their id. What was the id becomes the name."""
    table = records[0].table
    if role == "operation":
        return list(records)
    columns = dict(table.columns)
    if role != "sequence":
        columns["operation"] = columns.pop(role)
    else:
        if "operation" in columns and "name" not in columns:
            columns["name"] = columns["operation"]
        columns["operation"] = columns["sequence"]
    own = replace(table, columns=columns)
    return [replace(each, table=own) for each in records]


def _exported_steps(records: Sequence[Record]) -> list[Record]:
    """Each row of a known system is a step. Its id is the first column that tells them apart."""
    table = records[0].table
    named_by = next((role for role in ("name", "operation") if role in table.columns), "sequence")
    names = continued([loose(each.text(named_by) or "") for each in records])
    has_bill_id = "part key" in table.columns or (table.export and table.export.steps)
    if "sequence" in table.columns and not has_bill_id:
        numbers = continued([loose(each.text("sequence") or "") for each in records])
        _check_one_count(records, numbers, names)
    for role in (each for each in IDS[:3] if each in table.columns):
        written = [loose(text) for each in records if (text := each.text(role))]
        if len(set(written)) == len(written) > 0:
            return _with_id(records, role)
    again = next((records[at] for at, name in enumerate(names) if name in names[:at]), records[0])
    doubt = f"{quoted(again.text(named_by) or '')} comes twice"
    if "part" not in table.settled | table.columns.keys():
        bills = ("--column part=HEADER", "if a column tells two bills apart")
        raise table.ask(again.place(named_by), doubt, EACH_ROW_A_STEP, bills)
    if "key" not in table.columns or not has_bill_id:
        cure = "if they are two bills, export the bill's id; if alternatives, pass --system none"
        table.log.note(again.place(named_by), f"{doubt}, and both are done; {cure}", "twice")
    return _each_row_a_step(records, ("operation", "name", "description", "machine"))


def _each_row_a_step(
    records: Sequence[Record], ids: Sequence[str] = (*IDS, "machine")
) -> list[Record]:
    """Each row takes its own id, or the name of its machine: `Wash`, and then `Wash (2)`."""
    columns = records[0].table.columns
    role = next(each for each in ids if each in columns)
    own = replace(records[0].table, columns={**columns, "operation": columns[role]})
    names = continued([read_id(each, role) or "" for each in records])
    taken, seen = set(names), Counter[str]()
    found = []
    for record, name in zip(records, names, strict=True):
        seen[loose(name)] += 1
        repeats = seen[loose(name)]
        step = name if repeats == 1 else unused(f"{name} ({repeats})", taken)
        found.append(replace(record, table=own, id=step or None))
    return found


def _check_one_count(
    records: Sequence[Record], numbers: Sequence[str], names: Sequence[str]
) -> None:
    """Numbers that start again, for other work, are those of another part."""
    table = records[0].table
    first: dict[str, str] = {}
    for at, (number, name) in enumerate(zip(numbers, names, strict=True)):
        again = first.setdefault(number, name) != name and numbers[at - 1] != number
        if again and "sequence" not in table.given:
            column = table.columns["sequence"][0]
            raise table.ask(
                records[at].place("sequence"),
                f"the numbers in {quoted(table.title(column))} start again, as if for another part",
                ("--column part=HEADER", "with the column that names the parts"),
                (table.flag("sequence", column), "if it is all one part"),
            )


def _are_alternatives(
    records: Sequence[Record], numbers: Sequence[str], names: Sequence[str]
) -> bool:
    """Whether an id that stands under several numbers is one operation, with its rows counted."""
    table = records[0].table
    if "sequence" in table.given:
        return False
    sequence, operation = table.columns["sequence"][0], table.columns["operation"][0]
    runs = [[at for at, _ in run] for _, run in groupby(enumerate(names), lambda each: each[1])]
    ways = [[each.text(role) for role in ("machine", "tools", "setups")] for each in records]
    side_by_side = len(runs) == len(set(names))
    could_be = side_by_side and all(len({str(ways[at]) for at in run}) == len(run) for run in runs)
    is_number = "operation" in table.given or step_numbers(names) is not None
    if is_number and could_be:
        return True
    _, rank = OPERATIONS.lookup(table.title(sequence)) or ("", 0)
    only_counts = rank > 1 or any(each.has("after") for each in records)
    is_op_number = is_number and "id" not in terms_of(table.title(operation)).meanings
    if (could_be and only_counts) or is_op_number:
        at = next(at for at, name in enumerate(names) if numbers[names.index(name)] != numbers[at])
        raise table.ask(
            records[at].place("operation"),
            f"{quoted(records[at].text('operation') or names[at])} stands under two numbers",
            (table.flag("sequence", sequence), "if each number is a step"),
            (table.flag("ignore", sequence), "if these rows are alternatives"),
        )
    return False


def _check_shared_numbers(
    records: Sequence[Record], numbers: Sequence[str], names: Sequence[str], named_by: str
) -> None:
    """Rows with one number and two names are two steps, or two ways to do one."""
    table = records[0].table
    if "sequence" in table.given or (len(set(numbers)) == 1 and len(numbers) > 2):
        return
    first: dict[str, int] = {}
    for at, number in enumerate(numbers):
        other = first.setdefault(number, at)
        if names[other] != names[at] and records[other].text("machine") != records[at].text(
            "machine"
        ):
            raise table.ask(
                records[at].place("sequence"),
                f"step {number} has two names",
                (table.flag("operation", table.columns[named_by][0]), "if both are done"),
                (table.flag("operation", table.columns["sequence"][0]), "if they are alternatives"),
            )
