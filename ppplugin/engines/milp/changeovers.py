"""The rows that choose machines, tools and setups, and price the changes between them."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import mip
from mip import xsum

from ppplugin.engines.milp.names import Names
from ppplugin.engines.milp.order import Order
from ppplugin.engines.milp.shape import Shape
from ppplugin.engines.problem import Mode, Problem


class Changeovers:
    """The variables y, f and keep, their rows, and the terms of the objective.

    The flow's nodes are (operation, machine), and `start` and `end`.
    """

    def __init__(
        self, model: Any, problem: Problem, names: Names, shape: Shape, order: Order
    ) -> None:
        self._model, self._problem, self._names = model, problem, names
        self.start, self.end = (len(problem.operations), 0), (len(problem.operations), 1)
        self.objective: list[Any] = []
        self.y: dict[Mode, Any] = {}
        self.f: dict[tuple[Any, Any], Any] = {}
        self.runs: dict[tuple[Any, ...], Any] = {}
        """How often a machine, or a tool or setup on it, comes into use."""
        self._one_mode(order)
        self.on = self._sums(lambda mode: mode.machine)
        self._flow(order)
        self._arrive_and_leave(shape)
        self._keep("tool", problem.tool_change, names.tool)
        self._keep("setup", problem.setup_change, names.setup)

    def _sums(self, key: Callable[[Mode], Any]) -> dict[tuple[int, Any], Any]:
        """Add up the modes' variables for each operation and each value of the key."""
        groups: dict[tuple[int, Any], list[Any]] = defaultdict(list)
        for mode, variable in self.y.items():
            groups[mode.operation, key(mode)].append(variable)
        return {name: xsum(variables) for name, variables in groups.items()}

    def _one_mode(self, order: Order) -> None:
        for j, modes in enumerate(self._problem.modes):
            for mode in modes:
                self.y[mode] = self._model.add_var(self._names.mode(mode), var_type=mip.BINARY)
                self.objective.append(mode.value * self.y[mode])
            chosen = xsum(self.y[mode] for mode in modes)
            self._model += chosen == order.x[j], self._names.of("one_mode", j)

    def _flow(self, order: Order) -> None:
        """Add the flow along V from machine to machine, which pays a whole changeover on each move.

        Steps with no changeover between them can be done in any legal order, so only that of
        `Problem.order` gets a flow.
        """
        problem, names = self._problem, self._names
        rank = {operation: index for index, operation in enumerate(problem.order)}
        states = defaultdict(set)
        for mode in self.y:
            states[mode.operation, mode.machine].add((mode.tool, mode.setup))
        machines = [sorted({mode.machine for mode in modes}) for modes in problem.modes]
        for (j, k), adjacent in order.V.items():
            ways = [(a, b) for a in machines[j] for b in machines[k]]
            if rank[k] < rank[j]:
                ways = [(a, b) for a, b in ways if a != b or len(states[j, a] | states[k, a]) > 1]
            for a, b in ways:
                name = names.of("f", j, k, then=(names.machine[a], names.machine[b]))
                flow = self.f[(j, a), (k, b)] = self._model.add_var(name, ub=1)
                self.objective.append((problem.transfer[a][b] + problem.arrival[b]) * flow)
            flows = xsum(self.f[(j, a), (k, b)] for a, b in ways)
            self._model += flows == adjacent, names.of("flow", j, k)

    def _arrive_and_leave(self, shape: Shape) -> None:
        """Add the rows by which the flow arrives once at each step, and leaves it once."""
        model, names = self._model, self._names
        for j, a in self.on:
            machine = [names.machine[a]]
            if shape.may_start[j]:
                first = model.add_var(names.of("first", j, then=machine), ub=1)
                self.f[self.start, (j, a)] = first
                self.objective.append(self._problem.first_step[a] * first)
            if shape.may_end[j]:
                self.f[(j, a), self.end] = model.add_var(names.of("last", j, then=machine), ub=1)
        into, out_of, entries = defaultdict(list), defaultdict(list), defaultdict(list)
        for (tail, head), flow in self.f.items():
            out_of[tail].append(flow)
            into[head].append(flow)
            if head != self.end and (tail == self.start or tail[1] != head[1]):
                entries[head[1]].append(flow)
        model += xsum(out_of[self.start]) <= 1, "one_first"
        for (j, a), used in self.on.items():
            machine = [names.machine[a]]
            model += xsum(into[j, a]) == used, names.of("arrive", j, then=machine)
            model += xsum(out_of[j, a]) == used, names.of("leave", j, then=machine)
            self._count_runs(("machine", a), machine, entries[a], j, used)

    def _keep(self, kind: str, rates: list[float], labels: list[str]) -> None:
        """Give the change back where two steps on one machine keep the same tool, or setup."""
        if not any(rates):
            return
        model, names = self._model, self._names
        using = self._sums(lambda mode: (mode.machine, getattr(mode, kind)))
        offered = defaultdict(list)
        for j, (a, which) in using:
            offered[j, a].append(which)
        handed, received, mounts = defaultdict(list), defaultdict(list), defaultdict(list)
        for ((j, a), (k, b)), flow in self.f.items():
            kept = []
            for which in (each for each in offered[j, a] if a == b and (k, (a, each)) in using):
                name = names.of(f"keep_{kind}", j, k, then=(names.machine[a], labels[which]))
                kept.append(model.add_var(name, ub=1))
                handed[j, (a, which)].append(kept[-1])
                received[k, (a, which)].append(kept[-1])
            if kept:
                model += (
                    xsum(kept) <= flow,
                    names.of(f"{kind}_stays", j, k, then=[names.machine[a]]),
                )
                self.objective.append(-rates[a] * xsum(kept))
        for key, used in using.items():
            mounts[key[1]].append(used - xsum(received[key]))
        for (j, (a, which)), used in using.items():
            place = [names.machine[a], labels[which]]
            for way, flows in (("from", handed), ("to", received)):
                if kept := flows[j, (a, which)]:
                    model += xsum(kept) <= used, names.of(f"{kind}_{way}", j, then=place)
            self._count_runs((kind, a, which), place, mounts[a, which], j, used)

    def _count_runs(
        self, key: tuple[Any, ...], place: list[str], starts: list[Any], j: int, used: Any
    ) -> None:
        """Add the rows that count how often a machine, tool or setup comes into use."""
        names = self._names
        if key not in self.runs:
            name = names.of(f"{key[0]}_runs", then=place)
            self.runs[key] = self._model.add_var(name, var_type=mip.INTEGER)
            self._model += self.runs[key] == xsum(starts), f"count_{name}"
        self._model += used <= self.runs[key], names.of(f"{key[0]}_in_use", j, then=place)
