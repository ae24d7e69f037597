"""The rows that keep a group of operations in one clamping."""

from collections.abc import Mapping
from typing import Any

from mip import xsum

from ppplugin.engines.milp.names import Names
from ppplugin.engines.problem import Mode, Problem
from ppplugin.model.graph import bits


def keep_groups(
    model: Any, problem: Problem, names: Names, y: Mapping[Mode, Any], Q: Mapping[Any, Any]
) -> None:
    """A group has one machine and setup. Whatever is after one member and before another has it."""

    def having(operation: int, clamping: tuple[int, int]) -> Any:
        return xsum(y[mode] for mode in problem.modes[operation] if mode.clamping == clamping)

    for number, group in enumerate(problem.groups):
        members, label = list(bits(group)), [f"g{number + 1}"]
        clampings = sorted({mode.clamping for j in members for mode in problem.modes[j]})
        places = {c: [*label, names.machine[c[0]], names.setup[c[1]]] for c in clampings}
        z = {c: model.add_var(names.of("clamping", then=places[c]), ub=1) for c in clampings}
        model += xsum(z.values()) == 1, names.of("one_clamping", then=label)
        for j in members:
            for c in sorted({mode.clamping for mode in problem.modes[j]}):
                model += having(j, c) <= z[c], names.of("member", j, then=places[c])
        for i in bits((1 << len(problem.operations)) - 1 & ~group):
            after = [(j, i) for j in members if (j, i) in Q]
            before = [(i, j) for j in members if (i, j) in Q]
            if not (after and before):
                continue
            sides = []
            for side, pairs in (("begun", after), ("unfinished", before)):
                sides.append(model.add_var(names.of(side, i, then=label), ub=1))
                for pair in pairs:
                    model += sides[-1] >= Q[pair], names.of(f"is_{side}", *pair, then=label)
            for c in clampings:
                row = xsum(sides) + z[c] - having(i, c) <= 2
                model += row, names.of("between", i, then=places[c])
