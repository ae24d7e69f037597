"""The rows that select operations and put them in order. See docs/developers/milp.md."""

from itertools import combinations
from typing import Any

import mip
from mip import xsum

from ppplugin.engines import tuning
from ppplugin.engines.milp.names import Names
from ppplugin.engines.milp.shape import Shape
from ppplugin.engines.problem import Problem
from ppplugin.model.graph import bits


def select_links(model: Any, problem: Problem, names: Names) -> list[Any]:
    """Add the variables u, which take one link of each OR node that is reached. The root's is 1."""
    u: list[Any] = [1]
    for index, link in enumerate(problem.links[1:], 1):
        name = f"u({names.choice[link.choice]},{names.link[index]})"
        u.append(model.add_var(name, var_type=mip.BINARY))
    for name, choice in zip(names.choice, problem.choices, strict=True):
        model += xsum(u[link] for link in choice.links) == u[choice.parent], f"one_link({name})"
    return u


class Order:
    """The variables u, x, Q and V, and their rows."""

    def __init__(self, model: Any, problem: Problem, names: Names, shape: Shape) -> None:
        self._model, self._problem, self._names, self._shape = model, problem, names, shape
        self._operations = range(len(problem.operations))
        self.u = select_links(model, problem, names)
        self.x = [model.add_var(names.of("x", j), ub=1) for j in self._operations]
        self.Q = {
            (j, k): model.add_var(names.of("Q", j, k), var_type=mip.BINARY)
            for j in self._operations
            for k in bits(shape.later[j])
        }
        # Once Q is whole there is only one path, so V is whole too and needs no branching.
        self.V = {
            (j, k): model.add_var(names.of("V", j, k), ub=1)
            for j in self._operations
            for k in bits(shape.next_to[j])
        }
        self._selected()
        self._one_way()
        self._adjacent_is_before()
        if len(self._operations) <= tuning.MOST_FOR_TRIANGLES:
            self._transitive()
        else:
            self._ranks()

    def _selected(self) -> None:
        """Add the rows that select an operation exactly if its innermost link is taken."""
        for j, link in enumerate(self._problem.link_of):
            self._model += self.x[j] == self.u[link], self._names.of("selected", j)

    def _one_way(self) -> None:
        """Add the rows that put one of any two selected operations before the other."""
        names, implied, x = self._names, self._shape.implied, self.x
        for j, k in combinations(self._operations, 2):
            if self._problem.rivals[j] >> k & 1:
                continue
            either = xsum(self.Q[pair] for pair in ((j, k), (k, j)) if pair in self.Q)
            if implied[j] >> k & 1 or implied[k] >> j & 1:
                both = x[j] if implied[j] >> k & 1 else x[k]
                self._model += either == both, names.of("one_way", j, k)
            else:
                self._model += either >= x[j] + x[k] - 1, names.of("one_way", j, k)
                self._model += either <= x[j], names.of("only_selected", j, k)
                self._model += either <= x[k], names.of("only_selected", k, j)

    def _adjacent_is_before(self) -> None:
        for (j, k), adjacent in self.V.items():
            self._model += adjacent <= self.Q[j, k], self._names.of("adjacent_is_before", j, k)

    def _transitive(self) -> None:
        """Add the rows that put i before k, but not right before it, if j lies between them."""
        before, rivals = self._problem.before, self._problem.rivals
        for (i, j), first in self.Q.items():
            for k in bits(self._shape.later[j] & ~rivals[i] & ~(1 << i)):
                if not before[k] >> i & 1 or (i, k) in self.V:
                    skip = self.V.get((i, k), 0) - self.Q.get((i, k), 0)
                    row = first + self.Q[j, k] + skip <= self.x[j]
                    self._model += row, self._names.of("transitive", i, j, k)

    def _ranks(self) -> None:
        """Add the rows by which the column sums of Q rise along the order."""
        names, size = self._names, len(self._operations)
        rank = [self._model.add_var(names.of("rank", k), ub=size - 1) for k in self._operations]
        for k in self._operations:
            column = xsum(self.Q[j, k] for j in bits(self._shape.earlier[k]))
            self._model += rank[k] == column, names.of("column_sum", k)
        for (j, k), earlier in self.Q.items():
            self._model += rank[k] >= rank[j] + 1 - size * (1 - earlier), names.of("rises", j, k)
