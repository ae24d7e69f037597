"""The words and the tables of a load plan, which are the same in every output but JSON."""

import math
from collections.abc import Sequence

from ppplugin.model.load_plan import LoadPlan, MachineLoad, PlannedLots, step_hours
from ppplugin.model.phrases import count, percent_up, some_names
from ppplugin.sheet.study import Cell, Table, change_words

# On a page and in a terminal. A spreadsheet has them all.
MOVES_SHOWN, WARNINGS_SHOWN = 15, 5

WORTH_IS_AN_ESTIMATE = (
    "This is an estimate: it treats lots as if they could be split, and holds for a small change."
    " To be sure, plan again with the hour added."
)
FIXED_WORK_MEANS = (
    "These operations are on every route of their part, and no other machine can do them. For the"
    " rest of the load, no other route was found that lowers the overload."
)


def verdict(plan: LoadPlan) -> list[str]:
    """Return whether the plan fits, what it takes, and what is proven, a sentence each."""
    return [_fit_words(plan), *value_lines(plan), f"Status: {status_words(plan)}."]


def _fit_words(plan: LoadPlan) -> str:
    if not _has_limits(plan):
        return "No machine has a limit, so each lot takes its own best route."
    if not plan.overload:
        return "The orders fit."
    short = sorted((e for e in plan.machines if e.overload), key=lambda e: -e.overload)
    missing = f"{_hours_up(plan.overload)} h are missing, on {some_names([e.id for e in short])}"
    if plan.overload_bound:
        return f"The orders do not fit: {missing}."
    return f"No plan that fits was found: {missing}."


def value_lines(plan: LoadPlan) -> list[str]:
    """Return what the plan takes, beside each lot on its own best route."""
    orders = count(len({each.order for each in plan.lots}), "order")
    lots = count(sum(each.count for each in plan.lots), "lot")
    lines = [f"{orders} in {lots}: {plan.objective} {_amount(plan.value, plan)} in all."]
    if any(each.is_moved for each in plan.lots):
        return [*lines, _moved_words(plan), *_alone_words(plan)]
    if not _has_limits(plan):
        return [*lines, "Give the machines' hours in the list of work centres, or with --hours."]
    return [*lines, "Each lot keeps its own best route."]


def _has_limits(plan: LoadPlan) -> bool:
    return any(each.hours is not None for each in plan.machines)


def _moved_words(plan: LoadPlan) -> str:
    moved = sum(each.count for each in plan.lots if each.is_moved)
    extra = plan.value - plan.value_alone
    share = f" ({extra / plan.value_alone:.1%})" if plan.value_alone else ""
    leave = "leaves its" if moved == 1 else "leave their"
    return f"{count(moved, 'lot')} {leave} best route, for {_amount(extra, plan)}{share} more."


def _alone_words(plan: LoadPlan) -> list[str]:
    """Return the overload that the moves are for, if there is one."""
    limited = [(each.load_alone, each.hours) for each in plan.machines if each.hours is not None]
    over = [load - hours for load, hours in limited if load > hours]
    missing = f"{_hours_up(sum(over))} h would be missing on {count(len(over), 'machine')}"
    return [f"With each lot on its own best route, {missing}."] if over else []


def status_words(plan: LoadPlan) -> str:
    """Return `proven optimal`, or how far from that the overload and the value may be."""
    if plan.status == "optimal":
        return "proven optimal"
    words = []
    if plan.overload_bound < plan.overload:
        least = _figure(math.floor(plan.overload_bound * 100) / 100)
        words.append(
            f"at least {least} h are missing in any plan"
            if plan.overload_bound
            else "a plan that fits may exist"
        )
    elif plan.overload:
        words.append("no plan has less overload")
    if plan.gap is None:
        words.append(f"the {plan.objective} is not proven optimal")
    elif plan.gap:
        words.append(f"the {plan.objective} is at most {percent_up(plan.gap)} above the optimum")
    return "; ".join(words) or "not proven optimal"


def _hours_up(hours: float) -> str:
    """Return missing hours to two decimals, rounded up so that a few seconds still show."""
    return _figure(_rounded_up(hours))


def _rounded_up(hours: float) -> float:
    return max(math.ceil(round(hours * 100, 5)), hours > 0) / 100


def _amount(value: float, plan: LoadPlan) -> str:
    return f"{_figure(value)} {_unit(plan)}".removesuffix(" cost")


def _figure(value: float) -> str:
    """Return a figure for a sentence, such as `7,851.6`."""
    return f"{value:,.2f}".rstrip("0").removesuffix(".")


def _unit(plan: LoadPlan) -> str:
    return plan.time_unit if plan.objective == "time" else "cost"


def fullest_first(plan: LoadPlan) -> list[MachineLoad]:
    """Return the machines by the share of their hours that is taken; those without a limit last."""

    def fullness(machine: MachineLoad) -> tuple[float, float]:
        if machine.hours is None:
            return -1.0, machine.load
        if not machine.hours:
            return (math.inf if machine.load else 0.0), machine.load
        return round(machine.load / machine.hours, 6), machine.load

    return sorted(plan.machines, key=fullness, reverse=True)


def machines_table(plan: LoadPlan) -> Table:
    """Return a row for each machine, the fullest first."""
    head = [("Machine", ""), ("Name", ""), ("Hours", "h"), ("Load", "h"), ("Used", "%")]
    head += [("Missing", "h"), ("On best routes", "h")]
    rows = list(map(_machine_cells, fullest_first(plan)))
    filled = [at for at in range(len(head)) if any(row[at] not in (None, "") for row in rows)]
    return Table("Machines", [head[at] for at in filled], [[r[at] for at in filled] for r in rows])


def _machine_cells(machine: MachineLoad) -> list[Cell]:
    return [
        machine.id,
        "" if machine.name in (None, machine.id) else machine.name,
        machine.hours and round(machine.hours, 2),
        round(machine.load, 2),
        round(100 * machine.load / machine.hours) if machine.hours else None,
        _rounded_up(machine.overload) or None,
        round(machine.load_alone, 2),
    ]


def moves_table(plan: LoadPlan) -> Table:
    """Return a row for the lots of an order that leave their best route, the dearest first."""
    moved = sorted((each for each in plan.lots if each.is_moved), key=lambda each: -each.extra)
    head = [*_LOT_HEAD, ("Extra", _unit(plan)), ("What changes", "")]
    rows = [[*_lot_cells(e), round(e.extra, 2), change_words(e.changes)] for e in moved]
    return Table("Lots that leave their best route", head, rows)


_LOT_HEAD = (("Order", ""), ("Part", ""), ("Lots", ""), ("Lot size", "pieces"))


def _lot_cells(lots: PlannedLots) -> list[Cell]:
    return [lots.order, lots.routing.part.id, lots.count, lots.routing.lot_size]


def worth_table(plan: LoadPlan) -> Table:
    """Return a row for each machine that is full, or on which a further hour would help."""
    full = [e for e in plan.machines if e.hour_worth or (e.hours and e.load >= e.hours)]
    unit = "h of overload" if plan.overload else _unit(plan)
    rows = [(e.id, round(e.hour_worth, 2)) for e in sorted(full, key=lambda e: -e.hour_worth)]
    return Table("One more hour", [("Machine", ""), ("Estimated saving", unit)], rows)


def fixed_work_table(plan: LoadPlan) -> Table:
    """Return a row for each overloaded machine, with the work that cannot leave it."""
    rows: list[Sequence[Cell]] = []
    for machine in (each for each in fullest_first(plan) if each.overload):
        work = machine.fixed_work
        longest = [f"{e.operation} of {e.part} ({_figure(e.hours)} h)" for e in work]
        total = round(sum(each.hours for each in work), 2)
        named = some_names(longest, 3) or "none: each of its steps could go another way"
        rows.append([machine.id, _rounded_up(machine.overload), total, named])
    head = [("Machine", ""), ("Missing", "h"), ("Cannot move", "h"), ("Longest operations", "")]
    return Table("Work that cannot move", head, rows)


def _all_fixed_work_table(plan: LoadPlan) -> Table:
    rows: list[Sequence[Cell]] = [
        [machine.id, each.part, each.operation, round(each.hours, 4)]
        for machine in fullest_first(plan)
        for each in machine.fixed_work
    ]
    head = [("Machine", ""), ("Part", ""), ("Operation", ""), ("Load", "h")]
    return Table("Work that cannot move", head, rows)


def spreadsheet_tables(plan: LoadPlan) -> list[Table]:
    """Return the answer, each table that has rows, and every step of every lot."""
    facts = [("Answer", each) for each in verdict(plan)]
    facts += [("Remark", each) for each in plan.remarks]
    if (worth := worth_table(plan)).rows:
        facts.append((worth.title, WORTH_IS_AN_ESTIMATE))
    facts += [("Warning", each) for each in plan.notes]
    tables = [
        Table("Load plan", [("Kind", ""), ("Text", "")], facts),
        machines_table(plan),
        _all_fixed_work_table(plan),
        moves_table(plan)._replace(title="Moved lots"),
        worth,
        _steps_table(plan),
    ]
    return [each for each in tables if each.rows]


def _steps_table(plan: LoadPlan) -> Table:
    titles = ("Sequence", "Operation", "Name", "Machine", "Tool", "Setup")
    rows: list[Sequence[Cell]] = [
        [
            *_lot_cells(lots),
            *(s.sequence, s.operation, s.name or "", s.machine, s.tool or "", s.setup or ""),
            round(lots.count * hours, 4),
        ]
        for lots in plan.lots
        for s, hours in step_hours(lots.routing)
    ]
    return Table("Routes", [*_LOT_HEAD, *((each, "") for each in titles), ("Load", "h")], rows)
