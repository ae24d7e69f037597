"""A peer: didppy's complete anytime beam search (CABS; Kuroiwa and Beck, 2023) on a DyPDL model.

python benchmarks/didppy_peer.py NETWORK ROUTING.json SECONDS [THREADS]

A feature is an operation, or an OR node whose links are one operation each; other OR nodes are
refused. A place is a machine with a tool and a setup. The state is the set of open features and the
last place, and a transition does one operation at one place. As for ppplugin, the time limit
includes reading the network and building the model.
"""

import os
import sys
import time
from collections import Counter
from typing import Any

import didppy as dp  # type: ignore[import-untyped]
import numpy as np
from numpy.typing import NDArray
from peer import write_routing

import ppplugin
from ppplugin.engines.problem import ROOT, Mode, Problem
from ppplugin.engines.solving import problem_for
from ppplugin.io.cores import usable_cores
from ppplugin.model.graph import bits
from ppplugin.settings import SolveSettings


class Tables:
    """The model's numbers. Where a table has a row for each place, a last one is for the start."""

    def __init__(self, problem: Problem) -> None:
        if any(len(link.operations) != 1 or link.choices for link in problem.links[ROOT + 1 :]):
            sys.exit("the DyPDL model takes only OR nodes whose links are one operation each")
        self.problem = problem
        self.features = [[each] for each in problem.links[ROOT].operations]
        self.features += [
            [problem.links[link].operations[0] for link in choice.links]
            for choice in problem.choices
        ]
        self.modes = [[m for j in each for m in problem.modes[j]] for each in self.features]
        places = sorted({mode[1:4] for modes in self.modes for mode in modes})
        self._place = {place: index for index, place in enumerate(places)}
        self._places_of = [[self.place(mode) for mode in modes] for modes in self.modes]
        self.start = len(places)

        machine, tool, setup = np.array(places).T
        moved = machine[:, None] != machine
        self._transfer = np.array(problem.transfer)[machine][:, machine] * moved
        self._tool = np.array(problem.tool_change)[machine] * (moved | (tool[:, None] != tool))
        self._setup = np.array(problem.setup_change)[machine] * (moved | (setup[:, None] != setup))
        first = np.array(problem.first_step)[machine]
        self.changeover = np.vstack([self._transfer + self._tool + self._setup, first])
        self._moved, self._machine = moved, machine

        # Whether a legal route may go straight from one place to another.
        at = np.zeros((len(problem.operations), len(places)), np.float32)
        follows = np.zeros((len(at), len(at)), np.float32)
        for operation, modes in enumerate(problem.modes):
            at[operation, [self.place(mode) for mode in modes]] = 1
            follows[list(bits(problem.may_precede[operation])), operation] = 1
        self._adjacent = at.T @ follows @ at > 0

    def place(self, mode: Mode) -> int:
        return self._place[mode[1:4]]

    def least_in(self) -> NDArray[Any]:
        """By last place and feature: the feature's least value with its share of the changeovers.

        Each later visit to a machine pays a transfer, and serves at most the n features that the
        machine can do, so each owes 1/n of the cheapest transfer in. The same holds for a tool and
        for a setup on a machine. Where operations share no machine, this is the cheapest arc in.
        """

        def sharing(*fields: int) -> NDArray[Any]:
            keys = [tuple(place[field] for field in fields) for place in self._place]
            count = Counter(key for each in self._places_of for key in {keys[p] for p in each})
            return np.array([count[key] for key in keys])

        into = np.full(len(self.problem.machines), np.inf)
        moves = np.where(self._adjacent & self._moved, self._transfer, np.inf)
        np.minimum.at(into, self._machine, moves.min(axis=0))
        transfer = np.nan_to_num(into, posinf=0.0)[self._machine] * self._moved
        share = transfer / sharing(0) + self._tool / sharing(0, 1) + self._setup / sharing(0, 2)
        share = np.vstack([share, np.zeros(self.start)])
        return np.column_stack(
            [
                (share[:, places] + [mode.value for mode in modes]).min(axis=1)
                for modes, places in zip(self.modes, self._places_of, strict=True)
            ]
        )

    def least_out(self) -> tuple[list[float], list[float]]:
        """By last place, and by feature: the cheapest arc out, for a feature with its own value.

        The last step has no arc out, so the first table takes off the most that this can save.
        """
        arcs = np.where(self._adjacent, self.changeover[:-1], np.inf)
        out = np.nan_to_num(arcs.min(axis=1), posinf=0.0)
        saved = max(
            out[self.place(mode)]
            for modes in self.modes
            for mode in modes
            if not self.problem.after[mode.operation] & self.problem.certain
        )
        by_feature = [float(min(m.value + out[self.place(m)] for m in each)) for each in self.modes]
        return (np.append(out, 0.0) - saved).tolist(), by_feature


def build(problem: Problem) -> tuple[dp.Model, list[Mode]]:
    """The model, and the modes, whose numbers are the names of its transitions."""
    tables = Tables(problem)
    features = tables.features
    model = dp.Model(float_cost=True)
    feature_type = model.add_object_type(number=len(features))
    operation_type = model.add_object_type(number=len(problem.operations))
    to_do = model.add_set_var(feature_type, target=list(range(len(features))))
    last = model.add_element_var(model.add_object_type(tables.start + 1), target=tables.start)
    changeover = model.add_float_table(tables.changeover.tolist())
    model.add_base_case([to_do.is_empty()])
    model.add_dual_bound(model.add_float_table(tables.least_in().tolist())[last, to_do])
    from_last, from_features = map(model.add_float_table, tables.least_out())
    model.add_dual_bound(from_last[last] + from_features[to_do])

    def operations(members: list[int]) -> dp.SetConst:
        return model.create_set_const(operation_type, members)

    # An order rule may name only some alternatives of a feature. To go ahead of them bars them.
    masks = [sum(1 << each for each in feature) for feature in features]
    ruled = any(before & mask not in (0, mask) for before in problem.before for mask in masks)
    barred = model.add_set_var(operation_type, target=[]) if ruled else None
    modes: list[Mode] = []
    for index, feature in enumerate(features):
        for operation in feature:
            before = problem.before[operation] & ~masks[index]
            whole = [f for f, mask in enumerate(masks) if before & mask == mask]
            conditions = [
                to_do.contains(index),
                to_do.isdisjoint(model.create_set_const(feature_type, whole)),
            ]
            effects: list[Any] = [(to_do, to_do.remove(index))]
            if barred is not None:
                conditions.append(~barred.contains(operation))
                after = barred - operations(feature)
                for other, mask in enumerate(masks):
                    if before & mask not in (0, mask):
                        is_open = to_do.contains(other)
                        spared = operations(list(bits(mask & ~before)))
                        conditions.append(~is_open | ~spared.issubset(barred))
                        passed = operations(list(bits(mask & before)))
                        after |= is_open.if_then_else(passed, operations([]))
                effects.append((barred, after))
            for mode in problem.modes[operation]:
                place = tables.place(mode)
                cost = changeover[last, place] + mode.value + dp.FloatExpr.state_cost()
                name = str(len(modes))
                model.add_transition(
                    dp.Transition(name, cost, conditions, [*effects, (last, place)])
                )
                modes.append(mode)
    return model, modes


def main(source: str, target: str, seconds: str, threads: str = "") -> None:
    deadline = time.monotonic() + float(seconds)
    network = ppplugin.read(source)
    problem = problem_for(network, SolveSettings())
    model, modes = build(problem)
    cores = usable_cores() if sys.platform == "linux" else os.cpu_count() or 1
    left = max(deadline - time.monotonic(), 0.0)
    solver = dp.CABS(model, time_limit=left, threads=int(threads or cores), quiet=True)
    solution = solver.search()
    if solution.cost is None:
        sys.exit("no route in the time")
    route = [modes[int(transition.name)] for transition in solution.transitions]
    if not np.isclose(solution.cost, problem.value(route), rtol=1e-9):
        sys.exit(f"the model values its route at {solution.cost}, not {problem.value(route)}")
    bound = (solution.best_bound or 0.0) / problem.lot_size
    write_routing(network, problem.assignments(route), target, "didppy", bound, solution.is_optimal)


if __name__ == "__main__":
    main(*sys.argv[1:])
