"""The whole model, and the way between its solutions and routes."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import combinations, groupby
from operator import attrgetter
from typing import Any

import mip

from ppplugin.engines.clampings import regrouped
from ppplugin.engines.first_route import first_route
from ppplugin.engines.milp.changeovers import Changeovers
from ppplugin.engines.milp.groups import keep_groups
from ppplugin.engines.milp.names import Names
from ppplugin.engines.milp.order import Order
from ppplugin.engines.milp.paths import Demand
from ppplugin.engines.milp.shape import Shape
from ppplugin.engines.milp.solvers import new_model
from ppplugin.engines.problem import ROOT, Problem, Route
from ppplugin.model.graph import bits


class Formulation:
    """The model of one problem."""

    def __init__(self, problem: Problem) -> None:
        self.model = new_model()
        self._problem = problem
        self._shape = Shape(problem)
        names = Names(problem)
        self._order = Order(self.model, problem, names, self._shape)
        self._changes = Changeovers(self.model, problem, names, self._shape, self._order)
        keep_groups(self.model, problem, names, self._changes.y, self._order.Q)
        self.flows = self._changes.f
        self.model.objective = mip.minimize(mip.xsum(self._changes.objective))

    def demands(self) -> Iterator[Demand]:
        """Yield the paths that the flow needs: to each operation, each later one and the end."""
        changes, shape = self._changes, self._shape
        nodes: list[dict[Any, Any]] = [{} for _ in self._problem.operations]
        for node, used in changes.on.items():
            nodes[node[0]][node] = used

        def within(mask: int) -> Callable[[Any], int]:
            return lambda node: mask >> node[0] & 1

        for j, selected in enumerate(self._order.x):
            yield Demand({changes.start: 1}, nodes[j], within(shape.earlier[j]), selected)
            yield Demand(nodes[j], {changes.end: 1}, within(shape.later[j]), selected)
        for (j, k), earlier in self._order.Q.items():
            yield Demand(nodes[j], nodes[k], within(shape.later[j] & shape.earlier[k]), earlier)

    def route(self, level: Callable[[Any], float]) -> Route:
        """Return the route that a solution stands for, or a legal route near a fractional one."""
        problem, order = self._problem, self._order
        selected = problem.selection(lambda link: -level(order.u[link]))

        def rank(k: int) -> float:
            column = sum(level(order.Q[j, k]) for j in bits(self._shape.earlier[k]))
            return column / max(level(order.x[k]), 1e-6)

        near = [
            max(problem.modes[j], key=lambda mode: level(self._changes.y[mode]))
            for j in problem.ordered(sorted(selected, key=rank))
        ]
        legal = regrouped(problem, near)
        return first_route(problem) if legal is None else legal

    def start(self, route: Route) -> list[tuple[Any, float]]:
        """Return a route as a start for the solver: the whole-number variables that are not 0."""
        problem, order, changes = self._problem, self._order, self._changes
        route = _with_runs_in_order(problem, route)
        done = sum(1 << mode.operation for mode in route)
        links = problem.links_taken(
            lambda link: -1 if problem.controlled[link] & done else problem.fewest_steps[link]
        )
        ones = [changes.y[mode] for mode in route]
        ones += [order.Q[a.operation, b.operation] for a, b in combinations(route, 2)]
        ones += [order.u[link] for link in links if link != ROOT]
        runs = _count_runs(route)
        counts = [(variable, float(runs[key])) for key, variable in changes.runs.items()]
        return [(variable, 1.0) for variable in ones] + counts


def _with_runs_in_order(problem: Problem, route: Route) -> Route:
    """Put the steps of each run that needs no changeover into the one order the model allows."""
    rank = {operation: index for index, operation in enumerate(problem.order)}
    runs = (run for _, run in groupby(route, attrgetter("machine", "tool", "setup")))
    return [mode for run in runs for mode in sorted(run, key=lambda m: rank[m.operation])]


def _count_runs(route: Route) -> Counter[Any]:
    """Count the runs of steps on each machine, and with each tool and setup on it."""
    runs = Counter[Any](("machine", a) for a, _ in groupby(route, attrgetter("machine")))
    for kind in ("tool", "setup"):
        runs.update((kind, *key) for key, _ in groupby(route, attrgetter("machine", kind)))
    return runs
