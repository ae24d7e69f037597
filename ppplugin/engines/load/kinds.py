"""A kind of lot, which is a part with a lot size, and its best routes at prices on the machines."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

from ppplugin.engines import tuning
from ppplugin.engines.choose import run_engine
from ppplugin.engines.clampings import keeps_groups
from ppplugin.engines.dp.plain import ProgrammeFor
from ppplugin.engines.dp.ranked import ranked_routes
from ppplugin.engines.first_route import NoSelectionError
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.problem import Mode, Problem, Route
from ppplugin.engines.solving import restricted_problem, solve_problem
from ppplugin.engines.ties import in_input_order
from ppplugin.model.network import UNITS_PER_HOUR, Network
from ppplugin.model.progress import Interrupted, ProgressCallback
from ppplugin.model.routing import Routing
from ppplugin.model.value import Valuation
from ppplugin.model.verify import charged_option
from ppplugin.settings import SolveSettings


@dataclass(frozen=True, eq=False, slots=True)
class Column:
    """One lot on one route: its value, and its hours on the machines with a limit, by their row."""

    route: Route
    value: float
    hours: tuple[tuple[int, float], ...]


class Prices(NamedTuple):
    """What a route is charged: `weight` times its value, and a price for each hour in each row."""

    weight: float
    by_row: Sequence[float]

    def of(self, column: Column) -> float:
        """Return the charge for one lot."""
        return self.weight * column.value + sum(self.by_row[r] * h for r, h in column.hours)


class LotKind:
    """`count` lots of one network, and the routes that are known for them.

    `rows` numbers the machines that have a limit. `unit` turns the network's values into the
    plan's. Call `solve_alone` first: it sets `alone`, and its route is the first of `columns`.
    """

    alone: Routing

    def __init__(
        self,
        network: Network,
        settings: SolveSettings,
        count: int,
        rows: Mapping[str, int],
        unit: float,
        programme_for: ProgrammeFor,
    ) -> None:
        self.network, self.settings, self.count, self.unit = network, settings, count, unit
        self.problem = restricted_problem(network, settings)
        self.columns: list[Column] = []
        self.least_value = 0.0
        """A bound on the value of one lot."""
        self.is_large = True
        """Whether its routes come from another engine than the plain dynamic programme."""
        self._programme_for = programme_for
        self._rows = [rows.get(each) for each in self.problem.machines]
        self._hours = _Hours(network, self.problem)
        self._last_priced: tuple[Sequence[float], float] = ((), 0.0)

    def solve_alone(self, seconds: float, progress: ProgressCallback) -> None:
        """Find the best route in an empty shop, or any if no time is left."""
        # This engine needs no programme, which Ctrl-C may have left half made.
        settings = self.settings if seconds > 0 else replace(self.settings, engine="search")
        if settings.engine in ("auto", "exact"):
            # This is the cheap part, which says whether the plain programme will do.
            until = time.monotonic() + max(seconds, tuning.SHORTEST_SOLVE)
            self.is_large = not self._programme_for(self.problem).explore(until)
        incumbent = _incumbent(self.problem, seconds, progress)
        try:
            routing = solve_problem(self.network, settings, incumbent, self._programme_for)
        except Interrupted as interrupt:
            self._keep_alone(interrupt.routing, incumbent)
            raise
        self._keep_alone(routing, incumbent)

    def is_best(self, column: Column) -> bool:
        """Return whether a column is proven to have the least value."""
        return column.value <= self.least_value * (1 + 1e-12)

    def _keep_alone(self, routing: Routing, incumbent: Incumbent) -> None:
        self.alone = routing
        self.least_value = self.unit * _bound(incumbent)
        self.columns = [self._column(self.problem.modes_of(routing.steps))]

    def price(self, prices: Prices, seconds: float, progress: ProgressCallback) -> float:
        """Add the best route at these prices to the columns, and return a bound on its charge."""
        known, floor = min(self.columns, key=prices.of), prices.weight * self.least_value
        own = (prices.weight, *self._machine_prices(prices))
        if prices.of(known) <= floor * (1 + 1e-12) or seconds <= 0:
            return floor
        if own == self._last_priced[0] and not self.is_large:
            return self._last_priced[1]
        bound = max(self._solve_priced(prices, known, seconds, progress), floor)
        self._last_priced = (own, bound)
        if prices.weight and not any(own[1:]):
            self.least_value = bound
        return bound

    def _solve_priced(
        self, prices: Prices, known: Column, seconds: float, progress: ProgressCallback
    ) -> float:
        """Run the engine, keep its route if it beats the known one, and return its bound."""
        problem = self._priced(prices)
        incumbent = _incumbent(problem, seconds, progress)
        if self.is_large:
            incumbent.submit(_in_problem(known.route, self.problem, problem))
        try:
            run_engine(problem, self.settings, incumbent, self._programme_for)
        except NoSelectionError:
            return 0.0
        if incumbent.route is not None and incumbent.value < prices.of(known) * (1 - 1e-10):
            self.columns.append(self._column(_in_problem(incumbent.route, problem, self.problem)))
        return _bound(incumbent)

    def near_columns(
        self, prices: Prices, reach: float, most: int, until: float, may_go_on: Callable[[], bool]
    ) -> tuple[list[Column], float]:
        """Return the columns whose charge is within `reach` of the least, the best first.

        The second result says how far the list is whole. A column that is not known yet is not
        added to `columns`. Of routes with the same hours only the best counts.
        """
        problem = self._priced(prices)
        programme = self._programme_for(problem)
        if not (may_go_on() and programme.explore(until) and programme.evaluate(until)):
            return [], 0.0
        unpriced = dict(zip(chain(*problem.modes), chain(*self.problem.modes), strict=True))

        def loaded(loads: tuple[float, ...], last: Mode | None, mode: Mode) -> tuple[float, ...]:
            at = mode.machine
            if self._rows[at] is None:
                return loads
            load = round(loads[at] + self._hours.of_step(last, unpriced[mode]), 11)
            return (*loads[:at], load, *loads[at + 1 :])

        idle = (0.0,) * len(self._rows)
        found = ranked_routes(programme, idle, loaded, reach, most, may_go_on)
        known = {_figures(each): each for each in reversed(self.columns)}
        columns = (self._column([unpriced[mode] for mode in each]) for each in found.routes)
        return [known.get(_figures(each), each) for each in columns], found.reach

    def in_usual_order(self, column: Column) -> Route:
        """Return a column's steps in the order of the route alone, if that changes no figure."""
        usual = {mode.operation: at for at, mode in enumerate(self.columns[0].route)}
        if usual.keys() == {mode.operation for mode in column.route}:
            route = sorted(column.route, key=lambda mode: usual[mode.operation])
            is_same = _figures(self._column(route)) == _figures(column)
            if is_same and keeps_groups(self.problem, route):
                return route
        return in_input_order(self.problem, column.route)

    def _machine_prices(self, prices: Prices) -> list[float]:
        return [0.0 if row is None else prices.by_row[row] for row in self._rows]

    def _priced(self, prices: Prices) -> Problem:
        """Return the problem in which a route's value is its charge."""
        problem, hours = self.problem, self._hours
        weight, price = prices.weight * self.unit, self._machine_prices(prices)

        def charged(values: Sequence[float], times: Sequence[float]) -> list[float]:
            return [weight * v + p * t for v, p, t in zip(values, price, times, strict=True)]

        modes = [
            [Mode(*m[:4], weight * m.value + price[m.machine] * hours.modes[m]) for m in own]
            for own in problem.modes
        ]
        transfer = problem.transfer
        return replace(
            problem,
            modes=modes,
            transfer=transfer if weight == 1 else [[weight * e for e in row] for row in transfer],
            tool_change=charged(problem.tool_change, hours.tool_change),
            setup_change=charged(problem.setup_change, hours.setup_change),
            first_step=charged(problem.first_step, hours.first_step),
        )

    def _column(self, route: Route) -> Column:
        hours: dict[int, float] = {}
        for last, mode in zip([None, *route], route, strict=False):
            if (row := self._rows[mode.machine]) is not None:
                hours[row] = hours.get(row, 0.0) + self._hours.of_step(last, mode)
        return Column(route, self.unit * self.problem.value(route), tuple(sorted(hours.items())))


class _Hours:
    """The hours that each mode and each changeover of a problem take on their machine."""

    def __init__(self, network: Network, problem: Problem) -> None:
        times, values = Valuation(network, "time"), Valuation(network)
        per_hour = UNITS_PER_HOUR[network.time_unit]
        operations = {each.id: each for each in network.operations}
        modes = list(chain(*problem.modes))
        self.modes: dict[Mode, float] = {}
        for mode, step in zip(modes, problem.assignments(modes), strict=True):
            option = charged_option(operations[step.operation], step, values)
            self.modes[mode] = times.value(option, step.tool) / per_hour
        rates = [times.change_rates(each) for each in problem.machines]
        at_start = [times.change_rates(each, first_step=True) for each in problem.machines]
        self.tool_change = [each.tool / per_hour for each in rates]
        self.setup_change = [each.setup / per_hour for each in rates]
        self.first_step = [(each.tool + each.setup) / per_hour for each in at_start]

    def of_step(self, last: Mode | None, mode: Mode) -> float:
        """Return the hours of a step with its changeover. A transfer loads no machine."""
        machine, hours = mode.machine, self.modes[mode]
        if last is None:
            return hours + self.first_step[machine]
        if last.machine != machine or last.tool != mode.tool:
            hours += self.tool_change[machine]
        if last.clamping != mode.clamping:
            hours += self.setup_change[machine]
        return hours


def _figures(column: Column) -> tuple[object, ...]:
    """Return all that the master knows of a column, without the noise of rounding."""
    return f"{column.value:.12g}", *((row, round(hours, 10)) for row, hours in column.hours)


def _in_problem(route: Route, own: Problem, other: Problem) -> Route:
    """Return a route in the modes of a problem that differs from its own only in its values."""
    return [other.modes[m.operation][own.modes[m.operation].index(m)] for m in route]


def _bound(incumbent: Incumbent) -> float:
    return incumbent.value if incumbent.proven else incumbent.bound


def _incumbent(problem: Problem, seconds: float, progress: ProgressCallback) -> Incumbent:
    limit = None if seconds == math.inf else max(seconds, 1e-9)
    return Incumbent(problem, time.monotonic(), limit, progress)
