"""The baseline: the big-M model of Liu, Li and Gao (2021), rebuilt from its description, on CBC.

python benchmarks/published_milp.py NETWORK ROUTING.json SECONDS

Like the paper's, it knows machines and transfers, but no tools and no setups.
"""

import sys
from itertools import permutations, product
from typing import Any

import mip
from mip import xsum
from peer import write_routing

import ppplugin
from ppplugin.engines.problem import ROOT, Mode, Problem
from ppplugin.engines.solving import problem_for
from ppplugin.settings import SolveSettings


def build(problem: Problem) -> tuple[Any, dict[Mode, Any], list[Any]]:
    """The model, the variables that choose the machines, and the column sums of Q."""
    model = mip.Model(solver_name=mip.CBC)
    model.verbose, model.threads, model.max_mip_gap = 0, 1, 0.0
    operations = range(len(problem.operations))
    pairs = list(permutations(operations, 2))
    u, x = (
        [model.add_var(var_type=mip.BINARY) for _ in each] for each in (problem.links, operations)
    )
    q, v = ({pair: model.add_var(var_type=mip.BINARY) for pair in pairs} for _ in range(2))
    z = {mode: model.add_var(var_type=mip.BINARY) for modes in problem.modes for mode in modes}
    transfer = {pair: model.add_var() for pair in pairs}
    rank = [xsum(q[j, k] for j in operations if j != k) for k in operations]
    longest = max(map(max, problem.transfer))

    model += u[ROOT] == 1
    for choice in problem.choices:
        model += xsum(u[link] for link in choice.links) == u[choice.parent]
    for j in operations:
        controlling = [u[link] for link in problem.chain(problem.link_of[j])]
        model += x[j] >= 1 - xsum(1 - picked for picked in controlling)
        for picked in controlling:
            model += x[j] <= picked
        model += xsum(z[mode] for mode in problem.modes[j]) == x[j]
        model += xsum(v[j, k] for k in operations if k != j) <= 1
        model += xsum(v[k, j] for k in operations if k != j) <= 1
    model += xsum(v.values()) == xsum(x) - 1
    for j, k in pairs:
        model += q[j, k] + q[k, j] <= x[j]
        model += q[j, k] + q[k, j] >= x[j] + x[k] - 1
        model += rank[k] >= rank[j] + 1 - len(operations) * (1 - q[j, k])
        model += v[j, k] <= q[j, k]
        if problem.before[k] >> j & 1:
            model += q[j, k] >= x[j] + x[k] - 1
        for a, b in product(problem.modes[j], problem.modes[k]):
            unused = longest * (3 - v[j, k] - z[a] - z[b])
            model += transfer[j, k] >= problem.transfer[a.machine][b.machine] - unused
    model.objective = xsum(mode.value * z[mode] for mode in z) + xsum(transfer.values())
    return model, z, rank


def main(source: str, target: str, seconds: str) -> None:
    network = ppplugin.read(source)
    problem = problem_for(network, SolveSettings())
    if any(problem.arrival):
        sys.exit("the published model has no tool or setup changes")
    model, z, rank = build(problem)
    status = model.optimize(max_seconds=float(seconds))
    if status not in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE):
        sys.exit("no route in the time")
    route = sorted((mode for mode in z if z[mode].x > 0.5), key=lambda m: rank[m.operation].x)
    proven = status == mip.OptimizationStatus.OPTIMAL
    steps = problem.assignments(route)
    write_routing(network, steps, target, "published", model.objective_bound, proven)


if __name__ == "__main__":
    main(*sys.argv[1:])
