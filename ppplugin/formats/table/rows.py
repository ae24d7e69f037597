"""Gathers the rows of one part into operations and choices."""

import re
from collections.abc import Sequence

from ppplugin import limits
from ppplugin.formats.ids import Names, loose
from ppplugin.formats.no_guessing import step_numbers, way_of
from ppplugin.formats.table.columns import Record
from ppplugin.formats.table.draft import Branch, Draft, Entry
from ppplugin.formats.table.grid import Log, quoted
from ppplugin.formats.table.identity import EACH_ROW_A_STEP
from ppplugin.formats.table.ids import (
    first_spelling,
    id_text,
    is_no,
    means_nothing,
    read_id,
    read_list,
    read_optional_id,
)
from ppplugin.formats.table.options import Resources, options_in
from ppplugin.formats.table.quantities import Quantities
from ppplugin.model.network import MANUAL
from ppplugin.questions import as_flag

_WORK = ("machine", "tools", "setups", "time", "cost")
_TOTAL = re.compile(r"(grand |sub-?)?(total|sum|gesamt|合计|总计)", re.IGNORECASE)


def gather(records: Sequence[Record], numbers: Quantities, known: Resources, log: Log) -> Draft:
    """Gather the rows of one part into a draft. Faults go to the log."""
    gatherer = _Gatherer(numbers, known, log, any(each.has("after") for each in records))
    branches = [gatherer.branch(record) for record in records]
    for record, branch in zip(records, branches, strict=True):
        gatherer.add(record, branch)
    _check_steps_without_machine(gatherer.draft, log)
    return gatherer.draft


def _check_steps_without_machine(draft: Draft, log: Log) -> None:
    """Warn of a step without a machine. A further row or a closing line without one is a fault."""
    blank = [(e, row) for e in draft.operations.values() for row in e.rows if _has_no_machine(row)]
    others = list(draft.operations.keys() - {entry.id for entry, _ in blank})
    is_numbered = bool(blank and step_numbers(others))
    for entry, row in blank:
        problem, columns = f"operation {quoted(entry.id)} has no machine", row.table.columns
        is_own = len(entry.rows) == 1 and columns["operation"] != columns["machine"]
        is_closing = _TOTAL.match(entry.id) or (is_numbered and not step_numbers([entry.id]))
        if is_closing or not is_own:
            cure = (
                f"fill it in, write {MANUAL} if it needs none, or delete the row if it is no step"
            )
            log.fault(row.place("machine"), f"{problem} in this row; {cure}")
        elif columns["machine"]:
            log.note(row.place("machine"), f"{problem}, so it is planned as {MANUAL!r}", MANUAL)


def _has_no_machine(record: Record) -> bool:
    return not record.has("machine") or means_nothing(record.text("machine") or "")


class _Gatherer:
    def __init__(self, numbers: Quantities, known: Resources, log: Log, states_order: bool) -> None:
        self.draft = Draft()
        self._states_order = states_order
        self._numbers, self._known, self._log = numbers, known, log
        self._operations, self._choices, self._groups = Names(), Names(), Names()
        self._branch_names: dict[str, Names] = {}
        self._last: Entry | None = None
        self._ways = 0
        self._rows_by_way: dict[object, Record] = {}

    def branch(self, record: Record) -> Branch:
        """Return the branch that a row names, and add it and its choice to the draft."""
        choice, name = read_optional_id(record, "choice"), read_id(record, "branch")
        if choice is None:
            if name is not None and not means_nothing(name):
                problem = f"the branch {quoted(name)} belongs to no choice"
                self._log.fault(record.place("choice"), f"{problem}; name the choice in this row")
            return None
        if name is None:
            cure = "name the branch, or clear the choice if the operation is always done"
            problem = f"the row is in the choice {quoted(choice)}, but in no branch"
            self._log.fault(record.place("branch"), f"{problem}; {cure}")
            return None
        choice = first_spelling(choice, self._choices, record.place("choice"), self._log)
        self.draft.choices.setdefault(choice, Entry(choice, record.place("choice")))
        spellings = self._branch_names.setdefault(choice, Names())
        name = first_spelling(name, spellings, record.place("branch"), self._log)
        self.draft.branches.setdefault(choice, {}).setdefault(name, record.place("branch"))
        return choice, name

    def add(self, record: Record, branch: Branch) -> None:
        """Take in one row."""
        name = record.id or read_id(record, "operation")
        is_faulty = name is None and record.has("operation")
        if is_faulty or (not self._states_work(record) and self._add_idle(name, record, branch)):
            self._last = None
            return
        entry = self._continued(record) if name is None else self._operation(name, record, branch)
        if entry is not None:
            self._check_apart(entry, record)
            self._describe(entry, record, branch)
            self._add_options(entry, record)
        self._last = entry

    def _add_idle(self, name: str | None, record: Record, branch: Branch) -> bool:
        """Take in a branch that does nothing, or a choice's own row. Return whether it was one."""
        if branch and (name is None or means_nothing(name)):
            self._check_idle_branch(record)
            return True
        if choice := name and self._choices.find(name):
            self._describe(self.draft.choices[choice], record, branch)
        return bool(choice)

    def _states_work(self, record: Record) -> bool:
        texts = (record.text(name) for name in _WORK if record.has(name))
        return any(text is None or not means_nothing(text) for text in texts)

    def _check_idle_branch(self, record: Record) -> None:
        if read_optional_id(record, "after"):
            cure = "move it to the operations, or to a row for the choice"
            problem = "a branch that does nothing cannot come after anything"
            self._log.fault(record.place("after"), f"{problem}; {cure}")
        if not record.has("operation") and (record.has("name") or record.has("description")):
            problem = "the row has no operation and no machine, so it stands for doing nothing"
            self._log.note(record.place(), f"{problem}; write - as its operation if that is meant")

    def _continued(self, record: Record) -> Entry | None:
        """Return the operation that a row without an id continues.

        If there is none, log a fault.
        """
        entry, name = self._last, record.text("name") or record.text("description")
        if record.table.sheet.only_data:
            problem = "the record has no operation"
        elif entry is None:
            problem = "the row has no operation, and continues none"
        elif name and loose(name) not in (loose(entry.name or ""), loose(entry.description or "")):
            problem = f"the row has no operation, and its name is not that of {entry.id!r} above"
        else:
            return entry
        self._log.fault(record.place("operation"), f"{problem}; fill in the id")
        return None

    def _operation(self, name: str, record: Record, branch: Branch) -> Entry:
        place = record.place("operation")
        known = self._operations.find(name)
        if known is not None and known != name:
            cure = "spell them alike if they are one operation, and apart if they are two"
            self._log.fault(place, f"{name!r} is very like {known!r} above; {cure}")
        self._operations.add(name)
        return self.draft.operations.setdefault(name, Entry(name, place, branch))

    def _describe(self, entry: Entry, record: Record, branch: Branch) -> None:
        """Take in what is said once for all the rows of an operation, or of a choice."""
        self._add_branch(entry, record, branch)
        self._add_name(entry, record)
        self._add_after(entry, record)
        for label in read_list(record, "same setup", self._groups):
            if not is_no(label):
                members = self.draft.groups.setdefault(label, {})
                members.setdefault(entry.id, record.place("same setup"))

    def _add_branch(self, entry: Entry, record: Record, branch: Branch) -> None:
        if branch and branch != entry.branch and (entry.options or entry.branch):
            where = "outside every choice"
            if entry.branch:
                where = f"in branch {entry.branch[1]!r} of {entry.branch[0]!r}"
            problem = f"{entry.id!r} already stands {where} ({entry.place})"
            self._log.fault(record.place("branch"), f"{problem}; give it another id in this branch")
        elif entry.branch and not branch and entry is not self._last:
            problem = f"{entry.id!r} is in a branch above ({entry.place}), and so in this row too"
            self._log.note(record.place(), f"{problem}; give it another id if it is not", "branch")
        entry.branch = entry.branch or branch

    def _add_name(self, entry: Entry, record: Record) -> None:
        name, description = record.text("name"), record.text("description")
        if "name" not in record.table.columns:
            name, description = description, None
        if name and entry.name and loose(name) != loose(entry.name):
            problem = f"{entry.id!r} is named {quoted(entry.name)} above and {quoted(name)} here"
            cure = "only one of its rows is done, so give two operations two ids"
            self._log.note(record.place("operation"), f"{problem}; {cure}", f"name {entry.id}")
        entry.name, entry.description = entry.name or name, entry.description or description

    def _add_after(self, entry: Entry, record: Record) -> None:
        cells = [(id_text(cell, at, self._log), at) for cell, at in record.cells("after")]
        earlier = {text for text, _ in entry.after}
        added = [(text, place) for text, place in cells if text and text not in earlier]
        if earlier and added:
            problem = f"the rows of {entry.id!r} differ in what it comes after"
            self._log.note(added[0][1], f"{problem}; all of it holds on every machine", "after")
        entry.after += added
        entry.before += [(cell.text, place) for cell, place in record.cells("before")]

    def _check_apart(self, entry: Entry, record: Record) -> None:
        """Ask whether an id that comes back further down is another machine, or done again."""
        table = record.table
        if not entry.rows or entry is self._last or "operation" in table.given:
            return
        first = entry.rows[0]
        after, earlier = record.text("after"), first.text("after")
        name = record.text("name") or record.text("description")
        named_alike = name and loose(name) == loose(entry.name or "")
        is_numbered = step_numbers([entry.id]) is not None
        # Where `after` gives the order, the rows may stand anywhere.
        same_place = self._states_order and after in (None, earlier)
        if same_place or (is_numbered and named_alike) or record.has("branch"):
            return
        raise table.ask(
            record.place("operation"),
            f"{quoted(entry.id)} stands further up too ({entry.place}), with other work in between",
            (
                table.flag("operation", table.columns["operation"][0]),
                "if the rows are alternatives",
            ),
            EACH_ROW_A_STEP,
        )

    def _add_options(self, entry: Entry, record: Record) -> None:
        for option in options_in(record, self._numbers, self._known):
            self._ways += option.way_count
            if self._ways > limits.MODES:
                problem = (
                    "the combinations of operation, machine, tool and setup are past the limit"
                )
                raise self._log.error(
                    record.place(), f"{problem} of {limits.MODES:,}; split the part"
                )
            first = self._rows_by_way.setdefault((entry.id, way_of(option)), record)
            if first is not record and not self._log.faults:
                raise record.table.ask(
                    record.place("operation"),
                    f"{quoted(entry.id)} has the same machine, tool and setup in {first.place()},"
                    " so these rows are no alternatives; delete one if the work is done once",
                    EACH_ROW_A_STEP,
                    (
                        as_flag("--column", "part=HEADER", open=True),
                        "if a column tells two parts apart",
                    ),
                )
            entry.options.append(option)
            entry.rows.append(record)
