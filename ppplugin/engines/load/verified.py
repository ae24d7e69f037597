"""Turns an allocation into a load plan. Each route is verified, and the figures follow."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ppplugin.engines.load.demand import Demand, OrderedLots
from ppplugin.engines.load.kinds import Column, LotKind
from ppplugin.engines.load.master import Goal
from ppplugin.engines.load.standing import Standing
from ppplugin.errors import PppluginError
from ppplugin.model.differences import OTHER_ORDER, routing_differences
from ppplugin.model.gains import is_as_listed
from ppplugin.model.graph import bits
from ppplugin.model.load_plan import FixedWork, LoadPlan, MachineLoad, PlannedLots, step_hours
from ppplugin.model.phrases import count
from ppplugin.model.routing import Routing, Status, tidy
from ppplugin.model.verify import IllegalRouteError, verify
from ppplugin.model.warnings import note_in_files

_NO_SCHEDULE = (
    "This is not a schedule: it chooses routes and sets no dates. Due dates in the orders are not"
    " used."
)


class _Share(NamedTuple):
    """All lots of a kind that take one route, with what a single one takes more than alone."""

    kind: LotKind
    lots: int
    routing: Routing
    alone: Routing
    changes: tuple[str, ...]
    extra: float


def engine_fault(result: str) -> PppluginError:
    """Return the error for a result that fails its check."""
    return PppluginError(
        f"the search for a load plan gave {result}, so nothing was written;"
        " please report this, with the input"
    )


def verified_plan(
    demand: Demand, kinds: Mapping[tuple[int, int], LotKind], standing: Standing, complete: bool
) -> LoadPlan:
    """Return the standing's best allocation as a plan. `kinds` is by part and lot size."""
    allocated = zip(kinds.items(), standing.best.lots, strict=True)
    shares = {key: _shares(kind, lots) for (key, kind), lots in allocated}
    every = [share for own in shares.values() for share in own]
    value = math.fsum(each.lots * _value(each.routing, each.kind) for each in every)
    value_alone = math.fsum(each.lots * _value(each.alone, each.kind) for each in every)
    machines = _machine_loads(demand, every)
    overload = tidy(math.fsum(each.overload for each in machines))
    _check_figures(standing, value, overload)
    goals = standing.least_value, standing.least_overload
    first = demand.first_part
    return LoadPlan(
        objective=first.objective,
        time_unit=first.time_unit,
        value=tidy(value),
        bound=_bound(standing, standing.least_value, tidy(value)),
        value_alone=tidy(value_alone),
        overload=overload,
        overload_bound=_bound(standing, standing.least_overload, overload),
        status="feasible" if any(map(standing.gap, goals)) else "optimal",
        machines=_with_worth(machines, standing, overload or max(value - value_alone, 0.0)),
        lots=tuple(_by_order(demand.ordered, shares)),
        remarks=(_NO_SCHEDULE, *demand.remarks, *_search_remarks(every, complete)),
        notes=(*demand.notes, *_notes(each.alone for each in kinds.values())),
        complete=complete,
    )


def _bound(standing: Standing, goal: Goal, verified: float) -> float:
    """Return the bound on a verified figure, which is the figure itself once that is proven."""
    return min(tidy(standing.bound(goal)), verified) if standing.gap(goal) else verified


def _search_remarks(shares: Sequence[_Share], complete: bool) -> Iterator[str]:
    if unproven := {e.alone.part.id for e in shares if e.alone.result.status != "optimal"}:
        parts = count(len(unproven), "part")
        yield f"For {parts}, a lot's own best route is the best that was found, and not proven."
    if not complete:
        yield "The search was interrupted, so this is the best plan that it had found by then."


def _notes(routings: Iterable[Routing]) -> list[str]:
    """Return each warning once, with the files that it is about, unless it names one itself."""
    files: dict[str, dict[str, None]] = defaultdict(dict)
    for routing in routings:
        for note in routing.notes:
            files[note][routing.network.label] = None
    return [e if e.startswith("in ") else note_in_files(own, e) for e, own in files.items()]


def _value(routing: Routing, kind: LotKind) -> float:
    return kind.unit * routing.lot_totals.total


def _shares(kind: LotKind, lots: Mapping[Column, int]) -> list[_Share]:
    """Return the routes that a kind's lots take, the best first."""
    # Where the route alone is not proven, the search at prices may have come upon a better one.
    own, best = kind.columns[0], min(kind.columns, key=lambda each: each.value)
    best = best if best.value < own.value * (1 - 1e-10) else own
    alone = _routing(kind, best)
    shares = []
    for column in sorted(lots, key=lambda each: (each is not best, each.value)):
        routing = alone if column is best else _routing(kind, column)
        changes = () if column is best else _changes(alone, routing)
        extra = _value(routing, kind) - _value(alone, kind)
        shares.append(_Share(kind, lots[column], routing, alone, changes, extra))
    return shares


def _routing(kind: LotKind, column: Column) -> Routing:
    """Return a column's route, verified. Its bound is that of the lot in an empty shop."""
    routing = kind.alone
    if column is not kind.columns[0]:
        steps = kind.problem.assignments(kind.in_usual_order(column))
        try:
            found = verify(kind.network, steps, kind.settings.take)
        except IllegalRouteError as error:
            raise engine_fault(f"a wrong route for {routing.part.id} ({error})") from error
        result = replace(routing.result, value=found.result.value)
        routing = replace(routing, result=result, steps=found.steps, links=found.links)
    value, is_best = routing.result.value, kind.is_best(column)
    bound = value if is_best else min(tidy(kind.least_value / kind.unit / routing.lot_size), value)
    status: Status = "optimal" if is_best else "feasible"
    routing = replace(routing, result=replace(routing.result, bound=bound, status=status))
    return replace(routing, baseline=None) if is_as_listed(routing) else routing


def _changes(alone: Routing, routing: Routing) -> tuple[str, ...]:
    found = routing_differences(alone, routing)
    # Here an order is something else.
    return tuple("steps in another sequence" if each == OTHER_ORDER else each for each in found)


def _by_order(
    ordered: Sequence[OrderedLots], shares: Mapping[tuple[int, int], Sequence[_Share]]
) -> Iterator[PlannedLots]:
    """Deal each kind's routes out to its orders. Those listed first get the best."""
    left = {key: [each.lots for each in own] for key, own in shares.items()}
    for order, part, size, wanted in ordered:
        for at, share in enumerate(shares[part, size]):
            if taken := min(wanted, left[part, size][at]):
                left[part, size][at] -= taken
                wanted -= taken
                yield PlannedLots(
                    order=order,
                    count=taken,
                    routing=share.routing,
                    alone=share.alone,
                    changes=share.changes,
                    extra=tidy(taken * share.extra),
                )
        if wanted:
            raise engine_fault(f"no route for a lot of the order {order}")


def _machine_loads(demand: Demand, shares: Sequence[_Share]) -> list[MachineLoad]:
    """Return each machine that has work or hours, with the loads of the verified routings."""
    loads = _loads((each.lots, each.routing) for each in shares)
    alone = _loads((each.lots, each.alone) for each in shares)
    machines = [
        MachineLoad(
            id=each.id,
            name=each.name,
            hours=each.hours,
            load=loads.get(each.id, 0.0),
            load_alone=alone.get(each.id, 0.0),
        )
        for each in demand.machines
        if each.hours is not None or each.id in loads or each.id in alone
    ]
    if not any(each.overload for each in machines):
        return machines
    fixed = _fixed_work(shares)
    return [
        replace(each, fixed_work=tuple(fixed.get(each.id, ()))) if each.overload else each
        for each in machines
    ]


def _loads(routings: Iterable[tuple[int, Routing]]) -> dict[str, float]:
    """Return the hours on each machine, for so many lots of each routing."""
    terms: dict[str, list[float]] = defaultdict(list)
    for lots, routing in routings:
        for step, hours in step_hours(routing):
            terms[step.machine].append(lots * hours)
    return {machine: tidy(math.fsum(own)) for machine, own in terms.items()}


def _fixed_work(shares: Sequence[_Share]) -> dict[str, list[FixedWork]]:
    """Return the work that cannot leave each machine, the longest first."""
    sums: dict[tuple[str, str, str], float] = defaultdict(float)
    for share in shares:
        fixed, part = _fixed_operations(share.kind), share.routing.part.id
        for step, hours in step_hours(share.routing):
            if step.operation in fixed:
                sums[step.machine, part, step.name or step.operation] += share.lots * hours
    work: dict[str, list[FixedWork]] = defaultdict(list)
    for (machine, part, operation), hours in sorted(sums.items(), key=lambda each: -each[1]):
        work[machine].append(FixedWork(part, operation, tidy(hours)))
    return work


def _fixed_operations(kind: LotKind) -> set[str]:
    """Return the operations that every route has, and that only one machine can do."""
    problem = kind.problem
    return {problem.operations[j] for j in bits(problem.certain & sum(problem.only_on_machine))}


def _check_figures(standing: Standing, value: float, overload: float) -> None:
    """Compare the verifier's figures with the search's own, on which its bounds rest."""
    best = standing.best
    if not math.isclose(value, best.value, rel_tol=1e-9, abs_tol=1e-8 * len(best.lots)):
        raise engine_fault(f"the value {best.value:g} for routes that are worth {value:g}")
    if not math.isclose(overload, best.overload, abs_tol=1e-6 + 1e-9 * standing.total_hours):
        raise engine_fault(f"the overload {best.overload:g} h for routes with {overload:g} h")
    for goal in (standing.least_overload, standing.least_value):
        if standing.bound(goal) > goal.of(best) + 1000 * standing.noise(goal) + 1e-8:
            raise engine_fault(f"the bound {standing.bound(goal):g}, above {goal.of(best):g}")


def _with_worth(
    machines: Sequence[MachineLoad], standing: Standing, most: float
) -> tuple[MachineLoad, ...]:
    """Add what one more hour would save: its price in the relaxation, up to `most`."""
    is_overloaded = any(each.overload for each in machines)
    goal = standing.least_overload if is_overloaded else standing.least_value
    limited = [each.id for each in machines if each.hours is not None]
    prices = dict(zip(limited, standing.lagrangian(goal).prices.by_row, strict=True))

    def worth(machine: MachineLoad) -> float:
        price = max(prices.get(machine.id, 0.0), min(machine.overload, 1.0))
        return round(min(price, most), 4)

    return tuple(replace(each, hour_worth=worth(each)) for each in machines)
