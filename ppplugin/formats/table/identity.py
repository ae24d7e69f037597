"""Which rows of a part are one operation, and the order in which its operations are numbered."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from ppplugin.formats.branching import unused
from ppplugin.formats.headers.vocabularies import OPERATIONS
from ppplugin.formats.headers.words import terms_of
from ppplugin.formats.ids import loose, plain_id
from ppplugin.formats.no_guessing import counts_steps, ordering_numbers, step_numbers
from ppplugin.formats.table.assigned import EACH_ROW
from ppplugin.formats.table.columns import IDS, Record, Table
from ppplugin.formats.table.draft import Draft
from ppplugin.formats.table.grid import quoted
from ppplugin.formats.table.ids import read_id
from ppplugin.formats.table.part_rows import continued
from ppplugin.questions import Answer, as_flag

EACH_ROW_A_STEP: Answer = (as_flag("--column", f"sequence={EACH_ROW}"), "if each row is a step")


def identified(records: Sequence[Record]) -> list[Record]:
    """Return a part's rows, in a table whose column `operation` tells its operations apart."""
    table = records[0].table
    columns = table.columns
    if EACH_ROW in table.given or columns.keys().isdisjoint(IDS):
        return _each_row_a_step(records)
    if table.export is not None and "operation" not in table.given:
        return _exported_steps(records)
    if "sequence" not in columns:
        return _with_id(records, next(role for role in IDS if role in columns))
    return _numbered_steps(records)


def _numbered_steps(records: Sequence[Record]) -> list[Record]:
    """Take as the id whichever tells the steps apart: the name, the number, or both together."""
    columns = records[0].table.columns
    named_by = next((role for role in ("operation", *IDS[2:]) if role in columns), "")
    numbers, names = _spellings(records, "sequence"), _spellings(records, named_by)
    _check_one_count(records, numbers, names)
    steps = len(set(zip(numbers, names, strict=True)))
    names_differ, numbers_differ = steps == len(set(names)), steps == len(set(numbers))
    if named_by == "operation" and (names_differ or _are_alternatives(records, numbers, names)):
        return list(records)
    if numbers_differ:
        return _with_id(records, "sequence")
    if named_by != "operation":
        _check_shared_numbers(records, numbers, names, named_by)
    return _with_id(records, named_by) if names_differ else _with_joined_id(records, named_by)


def _spellings(records: Sequence[Record], role: str) -> list[str]:
    """Return each row's cell as ids are compared. A blank one continues that above."""
    return continued([loose(each.text(role) or "") for each in records])


def _with_joined_id(records: Sequence[Record], named_by: str) -> list[Record]:
    texts = [continued([e.text(role) or "" for e in records]) for role in ("sequence", named_by)]
    named = zip(_with_id(records, "sequence"), *texts, strict=True)
    return [replace(each, id=f"{number} {name}") for each, number, name in named]


def numbered_order(draft: Draft, is_asked: bool) -> tuple[list[str], bool]:
    """Sort the operations by their numbers, or else keep them as listed. Say if they had numbers.

    `is_asked` says that the user has asked for the listed order.
    """
    ids, firsts = list(draft.operations), [entry.rows[0] for entry in draft.operations.values()]
    table = firsts[0].table
    if EACH_ROW in table.given and table.export is None:
        return ids, False
    if (ranks := _ranks(ids, firsts, is_asked)) is None:
        return ids, False
    return [ids[at] for at in sorted(range(len(ids)), key=ranks.__getitem__)], True


def _ranks(ids: list[str], firsts: list[Record], is_asked: bool) -> list[tuple[Any, Any]] | None:
    """Return what to sort each operation by: its sequence number, then an id that is a number."""
    table = firsts[0].table
    # In a known system, only the sequence and the rows give the order.
    are_ids = table.export is None and table.columns["operation"] != table.columns["machine"]
    own = step_numbers(ids) if are_ids else None
    counted = _sequence_numbers(firsts) if "sequence" in table.columns else None
    if counted and len(set(counted)) > 1:
        return list(zip(counted, own or counted, strict=True))
    if own and (own == sorted(own) or _number_the_steps(table, own, is_asked)):
        return list(zip(own, own, strict=True))
    return None


def _sequence_numbers(firsts: Sequence[Record]) -> list[float] | None:
    written = [plain_id(each.text("sequence") or "") for each in firsts]
    if "" in written and any(written):
        blank = firsts[written.index("")]
        column = blank.table.columns["sequence"][0]
        doubt = "the step has no number, but others have, so its place in the order is unclear"
        ignore = blank.table.flag("ignore", column), "to keep the listed order, or fill it in"
        raise blank.table.ask(blank.place("sequence"), doubt, ignore)
    return ordering_numbers(written)


def _number_the_steps(table: Table, numbers: Sequence[float], is_asked: bool) -> bool:
    """Return whether ids that are listed out of order are step numbers, and not catalogue codes."""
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
        (as_flag("--order", "listed"), "if the rows do"),
    )


def _with_id(records: Sequence[Record], role: str) -> list[Record]:
    """Make this role's column the id of the rows. What was the id becomes the name."""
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
    """Make each row of a known system a step, named by the first column that has no repeats."""
    table = records[0].table
    named_by = next((role for role in ("name", "operation") if role in table.columns), "sequence")
    has_bill_id = "part key" in table.columns or bool(table.export and table.export.steps)
    if "sequence" in table.columns and not has_bill_id:
        _check_one_count(records, _spellings(records, "sequence"), _spellings(records, named_by))
    for role in IDS[:3]:
        if role in table.columns and _tells_apart(records, role):
            return _with_id(records, role)
    _check_repeated_step(records, named_by, is_certain=has_bill_id and "key" in table.columns)
    return _each_row_a_step(records, ("operation", "name", "description", "machine"))


def _tells_apart(records: Sequence[Record], role: str) -> bool:
    """Say whether a column has something in it, and nothing twice."""
    written = [loose(text) for each in records if (text := each.text(role))]
    return len(set(written)) == len(written) > 0


def _check_repeated_step(records: Sequence[Record], named_by: str, is_certain: bool) -> None:
    """Ask or warn about a name that comes twice, since the rows may belong to two bills."""
    table, names = records[0].table, _spellings(records, named_by)
    again = next((records[at] for at, name in enumerate(names) if name in names[:at]), records[0])
    doubt = f"{quoted(again.text(named_by) or '')} comes twice"
    if "part" not in table.settled | table.columns.keys():
        bills = (as_flag("--column", "part=HEADER", open=True), "if a column tells two bills apart")
        raise table.ask(again.place(named_by), doubt, EACH_ROW_A_STEP, bills)
    if not is_certain:
        cure = "if they are two bills, export the bill's id; if alternatives, pass --system none"
        table.log.note(again.place(named_by), f"{doubt}, and both are done; {cure}", "twice")


def _each_row_a_step(
    records: Sequence[Record], ids: Sequence[str] = (*IDS, "machine")
) -> list[Record]:
    """Make each row a step, named by its id or machine.

    Repeats are numbered: `Wash`, `Wash (2)`.
    """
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
    """Ask if the step numbers start again for other work, since that may be another part."""
    table = records[0].table
    first: dict[str, str] = {}
    for at, (number, name) in enumerate(zip(numbers, names, strict=True)):
        again = first.setdefault(number, name) != name and numbers[at - 1] != number
        if again and "sequence" not in table.given:
            column = table.columns["sequence"][0]
            raise table.ask(
                records[at].place("sequence"),
                f"the numbers in {quoted(table.title(column))} start again, as if for another part",
                (
                    as_flag("--column", "part=HEADER", open=True),
                    "with the column that names the parts",
                ),
                (table.flag("sequence", column), "if it is all one part"),
            )


def _are_alternatives(
    records: Sequence[Record], numbers: Sequence[str], names: Sequence[str]
) -> bool:
    """Return whether rows with one id and several numbers are alternatives. If in doubt, ask."""
    table = records[0].table
    if "sequence" in table.given:
        return False
    sequence, operation = table.columns["sequence"][0], table.columns["operation"][0]
    could_be = _differ_side_by_side(records, names)
    is_number = "operation" in table.given or step_numbers(names) is not None
    if is_number and could_be:
        return True
    _, rank = OPERATIONS.lookup(table.title(sequence)) or ("", 0)
    only_counts = rank > 1 or any(each.has("after") for each in records)
    is_op_number = is_number and "id" not in terms_of(table.title(operation)).meanings
    if (could_be and only_counts) or is_op_number:
        raise _ask_about_numbers(records, numbers, names)
    return False


def _ask_about_numbers(
    records: Sequence[Record], numbers: Sequence[str], names: Sequence[str]
) -> Exception:
    """Return the question about the first id that stands under a second number."""
    table = records[0].table
    sequence = table.columns["sequence"][0]
    at = next(at for at, name in enumerate(names) if numbers[names.index(name)] != numbers[at])
    return table.ask(
        records[at].place("operation"),
        f"{quoted(records[at].text('operation') or names[at])} stands under two numbers",
        (table.flag("sequence", sequence), "if each number is a step"),
        (table.flag("ignore", sequence), "if these rows are alternatives"),
    )


def _differ_side_by_side(records: Sequence[Record], names: Sequence[str]) -> bool:
    """Return whether the rows of each name stand together, each with another way to do it."""
    ways = (tuple(map(each.text, ("machine", "tools", "setups"))) for each in records)
    all_differ = len(set(zip(names, ways, strict=True))) == len(records)
    return all_differ and len(list(groupby(names))) == len(set(names))


def _check_shared_numbers(
    records: Sequence[Record], numbers: Sequence[str], names: Sequence[str], named_by: str
) -> None:
    """Ask whether rows with one number and two names are two steps, or two ways to do one."""
    table = records[0].table
    if "sequence" in table.given or (len(set(numbers)) == 1 and len(numbers) > 2):
        return
    first: dict[str, int] = {}
    for at, number in enumerate(numbers):
        other = first.setdefault(number, at)
        machines = {records[each].text("machine") for each in (other, at)}
        if names[other] != names[at] and len(machines) > 1:
            raise table.ask(
                records[at].place("sequence"),
                f"step {number} has two names",
                (table.flag("operation", table.columns[named_by][0]), "if both are done"),
                (table.flag("operation", table.columns["sequence"][0]), "if they are alternatives"),
            )
