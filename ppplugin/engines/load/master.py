"""The master problem: how many lots of each kind take each of the known routes.

Each kind starts on its first column, and a variable counts the lots that move to another. So a kind
with one column needs no variable, and the numbers in the model are small differences.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Self

from ppplugin.engines.load.allocation import HOURS_NOISE, Allocation, hours_changed
from ppplugin.engines.load.kinds import Column
from ppplugin.engines.milp.solvers import minimise, new_model
from ppplugin.io.child import Child, CrashError
from ppplugin.settings import Solver

# The model's objective and its largest lot are scaled to these, far above a solver's tolerances.
_OBJECTIVE, _LARGEST_LOT = 1e6, 1e2
# CBC drops a whole branch if rounding a nearly whole solution breaks a row. With this, rounding
# changes a row by less than the 1e-6 that it tolerates.
_INTEGER_TOLERANCE = 1e-9
# The longest load of a lot, as a multiple of the shortest and in hours. Beyond these, CBC was seen
# to miss the optimum.
_WIDEST_SPREAD, _MOST_HOURS = 50_000, 10_000


class Goal(NamedTuple):
    """Minimise `weight` times the value plus `penalty` times the overload, up to a cap on that."""

    weight: float
    penalty: float
    most_overload: float = math.inf

    def of(self, allocation: Allocation) -> float:
        """Return the objective of an allocation."""
        return self.weight * allocation.value + self.penalty * allocation.overload


class Solution(NamedTuple):
    """The lots on each column, which a relaxation may split, and a bound on the objective.

    `prices` are the duals of a relaxation: what one more hour in each row would save. Unless it
    `is_reliable`, the hours lie too far apart for the solver's bound to prove anything.
    """

    shares: list[dict[Column, float]]
    overload: float
    bound: float
    optimal: bool
    is_reliable: bool
    prices: list[float]


class _Variable(NamedTuple):
    """The lots that move to one column: their charge, their hours, and their number at first."""

    charge: float
    hours: dict[int, float]
    start: int


class _Question(NamedTuple):
    """The model in plain numbers. With `nodes` it is solved in whole lots."""

    kinds: list[tuple[int, list[_Variable]]]
    spare_hours: list[float]
    penalty: float
    most_overload: float
    nodes: int | None


class _Reply(NamedTuple):
    moved: list[list[float]]
    overload: float
    bound: float
    optimal: bool
    duals: list[float]


class _ScaledModel:
    """Translates between allocations and the plain, scaled numbers of the solver's process."""

    def __init__(self, columns: Sequence[Sequence[Column]], goal: Goal, start: Allocation) -> None:
        self._columns, self._goal, self._start = columns, goal, start
        self._counts = [sum(each.values()) for each in start.lots]
        firsts = [{own[0]: count} for own, count in zip(columns, self._counts, strict=True)]
        self._base = Allocation(firsts, start.hours)
        hours = [h for own in columns if own[1:] for each in own for _, h in each.hours if h]
        longest = max(hours, default=0.0)
        self._is_reliable = longest <= min(_WIDEST_SPREAD * min(hours, default=0.0), _MOST_HOURS)
        self._per_hour = _LARGEST_LOT / (longest or 1.0)
        self._per_value = _OBJECTIVE / (goal.weight * start.value or goal.penalty * longest or 1.0)

    def question(self, nodes: int | None) -> _Question:
        kinds = zip(self._columns, self._counts, self._start.lots, strict=True)
        return _Question(
            [
                (count, [self._variable(own[0], each, lots.get(each, 0)) for each in own[1:]])
                for own, count, lots in kinds
            ],
            [-self._per_hour * each for each in self._base.excess],
            self._per_value * self._goal.penalty / self._per_hour,
            self._per_hour * (self._goal.most_overload + HOURS_NOISE),
            nodes,
        )

    def _variable(self, first: Column, other: Column, lots: int) -> _Variable:
        hours = {row: self._per_hour * h for row, h in hours_changed(first, other).items()}
        charge = self._per_value * self._goal.weight * (other.value - first.value)
        return _Variable(charge, hours, lots)

    def solution(self, reply: _Reply) -> Solution:
        kinds = zip(self._columns, self._counts, reply.moved, strict=True)
        return Solution(
            [dict(zip(own, [n - sum(moved), *moved], strict=True)) for own, n, moved in kinds],
            reply.overload / self._per_hour,
            self._goal.weight * self._base.value + reply.bound / self._per_value,
            reply.optimal,
            self._is_reliable,
            [max(-each * self._per_hour / self._per_value, 0.0) for each in reply.duals],
        )


class Master:
    """Solves master problems in a process of its own. `tick` is called while it waits.

    A crash of that process costs only the answer, and leaves a warning in `notes`.
    """

    def __init__(self, solver: Solver, tick: Callable[[], object]) -> None:
        self._solver, self._tick = solver, tick
        self._child: Child | None = None
        self.notes: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def solve(
        self,
        columns: Sequence[Sequence[Column]],
        goal: Goal,
        start: Allocation,
        until: float,
        nodes: int | None = None,
    ) -> Solution | None:
        """Solve the relaxation, or with `nodes` in whole lots. Return None if no answer came.

        The columns must hold those of `start`, which keeps within the goal's cap.
        """
        model = _ScaledModel(columns, goal, start)
        reply = self._ask(model.question(nodes), until)
        return None if reply is None else model.solution(reply)

    def _ask(self, question: _Question, until: float) -> _Reply | None:
        if time.monotonic() >= until:
            return None
        self._child = child = self._child or Child()
        child.start(_solve, question, self._solver, until - time.monotonic())
        replies: list[_Reply] = []
        while not child.finished and time.monotonic() < until:
            try:
                replies += child.receive(min(until - time.monotonic(), 0.1))
            except CrashError as error:
                self.notes[:] = [f"{error}, so a better plan may exist"]
            self._tick()
        if not (child.finished and child.is_alive()):
            self._stop()
        return replies[0] if replies else None

    def _stop(self) -> None:
        if self._child:
            self._child.kill()
        self._child = None


def _solve(question: _Question, solver: Solver, seconds: float) -> Iterator[_Reply]:
    """Build and solve the model. This runs in the solver's process."""
    # The answer must be back in time, and CBC is slow to stop.
    until = time.monotonic() + 0.9 * seconds - 0.1
    model = new_model()
    moved, overloads, rows = _build(model, question)
    pairs = zip(moved, question.kinds, strict=True)
    start = [(v, e.start) for own, (_, kind) in pairs for v, e in zip(own, kind, strict=True)]
    is_whole = bool(question.nodes and start)
    # CBC's own cuts and preprocessing take longer on this model than they save.
    model.cuts = model.preprocess = 0
    model.max_mip_gap_abs, model.integer_tol = 1e-6, _INTEGER_TOLERANCE
    seconds = until - time.monotonic()
    answer = minimise(model, solver, start if is_whole else None, seconds, question.nodes)
    if (level := answer.level) and (is_whole or answer.optimal):
        yield _Reply(
            [list(map(level, own)) for own in moved],
            sum(map(level, overloads)),
            answer.bound,
            answer.optimal,
            [] if is_whole else list(map(answer.dual, rows)),
        )


def _build(model: Any, question: _Question) -> tuple[list[list[Any]], list[Any], list[Any]]:
    """Fill the model, and return the variables of each kind, the overloads, and the hours' rows."""
    import mip

    def total(terms: dict[Any, float]) -> Any:
        return mip.LinExpr(list(terms), list(terms.values()))

    kind = mip.INTEGER if question.nodes else mip.CONTINUOUS
    overloads = [model.add_var(f"over_{row}") for row in range(len(question.spare_hours))]
    objective = dict.fromkeys(overloads, question.penalty)
    loads = [{each: -1.0} for each in overloads]
    moved: list[list[Any]] = []
    for index, (count, variables) in enumerate(question.kinds):
        names = (f"x_{index}_{number}" for number in range(len(variables)))
        moved.append([model.add_var(name, ub=count, var_type=kind) for name in names])
        for lots, variable in zip(moved[-1], variables, strict=True):
            objective[lots] = variable.charge
            for row, hours in variable.hours.items():
                loads[row][lots] = hours
        if variables[1:]:
            model.add_constr(mip.xsum(moved[-1]) <= count, f"lots_{index}")
    rows = [
        model.add_constr(total(terms) <= spare, f"hours_{row}")
        for row, (terms, spare) in enumerate(zip(loads, question.spare_hours, strict=True))
    ]
    if question.most_overload < math.inf:
        model.add_constr(mip.xsum(overloads) <= question.most_overload, "overload")
    model.objective = mip.minimize(total(objective))
    return moved, overloads, rows
