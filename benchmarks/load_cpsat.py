"""The load plan as one compact CP-SAT model, to compare with: a circuit for each part.

It is for parts like Kim's: whole minutes, transfers, and no tools, setups or groups. The plan must
have no overload. ppplugin verifies its routes.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import permutations
from typing import Any

from ortools.sat.python import cp_model

from ppplugin import Network
from ppplugin.engines.problem import ROOT, Mode, Problem
from ppplugin.engines.solving import problem_for
from ppplugin.model.graph import bits
from ppplugin.model.verify import verify
from ppplugin.settings import SolveSettings


class _Part:
    """One part's variables: its links, its modes, and the place of each operation."""

    def __init__(self, model: Any, problem: Problem) -> None:
        self.problem, size = problem, len(problem.operations)
        taken = [model.new_bool_var("") for _ in problem.links]
        model.add(taken[ROOT] == 1)
        for choice in problem.choices:
            model.add(sum(taken[each] for each in choice.links) == taken[choice.parent])
        self.done = [taken[each] for each in problem.link_of]
        self.uses = {mode: model.new_bool_var("") for own in problem.modes for mode in own}
        self.place = [model.new_int_var(0, size, "") for _ in range(size)]
        self.terms = [round(mode.value) * used for mode, used in self.uses.items()]
        for j, modes in enumerate(problem.modes):
            model.add(sum(self.uses[each] for each in modes) == self.done[j])
            for i in bits(problem.before[j]):
                model.add(self.place[i] < self.place[j]).only_enforce_if(self.done[i], self.done[j])
        self._add_circuit(model)

    def _add_circuit(self, model: Any) -> None:
        problem, size = self.problem, len(self.problem.operations)
        arcs = [(j, j, ~self.done[j]) for j in range(size)]
        arcs += [
            (*ends, model.new_bool_var("")) for j in range(size) for ends in ((size, j), (j, size))
        ]
        for i, j in permutations(range(size), 2):
            if problem.may_precede[j] >> i & 1:
                arcs.append((i, j, follows := model.new_bool_var("")))
                model.add(self.place[i] < self.place[j]).only_enforce_if(follows)
                self.terms.append(self._transfer(model, i, j, follows))
        model.add_circuit(arcs)

    def _transfer(self, model: Any, i: int, j: int, follows: Any) -> Any:
        problem = self.problem
        minutes = model.new_int_var(0, round(max(map(max, problem.transfer))), "")
        for last in problem.modes[i]:
            moves = sum(round(problem.changeover(last, e)) * self.uses[e] for e in problem.modes[j])
            model.add(minutes >= moves).only_enforce_if(follows, self.uses[last])
        return minutes

    def route(self, solver: Any) -> list[Mode]:
        """Return the route in the solver's best solution."""
        modes = [mode for mode, used in self.uses.items() if solver.value(used)]
        return sorted(modes, key=lambda mode: solver.value(self.place[mode.operation]))


def solve(networks: Sequence[Network], hours: float, seconds: float) -> tuple[float, float]:
    """Return the verified value of CP-SAT's plan on two cores, and its bound."""
    model: Any = cp_model.CpModel()
    parts = [_Part(model, problem_for(each, SolveSettings())) for each in networks]
    loads = defaultdict(list)
    for part in parts:
        for mode, used in part.uses.items():
            loads[part.problem.machines[mode.machine]].append(round(mode.value) * used)
    for terms in loads.values():
        model.add(sum(terms) <= round(hours * 60))
    model.minimize(sum(term for part in parts for term in part.terms))
    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return math.inf, solver.best_objective_bound
    routes = [part.problem.assignments(part.route(solver)) for part in parts]
    value = sum(verify(*pair).result.value for pair in zip(networks, routes, strict=True))
    return value, solver.best_objective_bound
