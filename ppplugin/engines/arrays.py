"""A problem's arrays, made once and shared by all threads."""

from functools import cached_property

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.bounds.resources import RelaxationData, build_data, machine_moves
from ppplugin.engines.compiled.tables import Flags, Ints, build_links, build_tables, mode_list
from ppplugin.engines.problem import Problem, Route


class Arrays:
    """The compiled loops' view of a problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.modes = mode_list(problem)
        self.tables = build_tables(problem)
        self.links = build_links(problem)

    @cached_property
    def moves(self) -> Flags:
        """Whether any route can go straight from one machine to another."""
        return machine_moves(self.problem)

    @cached_property
    def data(self) -> RelaxationData:
        """The resources of the relaxation."""
        return build_data(self.problem, self.tables, self.moves)

    @cached_property
    def uniform(self) -> bool:
        """Whether all transfers are the same."""
        transfer = self.tables.transfer[:-1, :-1]
        return len(np.unique(transfer[~np.eye(len(transfer), dtype=bool)])) <= 1

    @cached_property
    def metric(self) -> bool:
        """Whether it is known that no detour over a third machine pays."""
        transfer = self.tables.transfer[:-1, :-1]
        stop = self.problem.arrival
        return self.uniform or (
            len(transfer) <= tuning.MOST_MACHINES_FOR_TRIANGLE_TEST
            and all(
                (transfer <= transfer[:, [via]] + stop[via] + transfer[[via]]).all()
                for via in range(len(transfer))
            )
        )

    def encode(self, route: Route) -> Ints:
        """Turn a route into an array of mode numbers."""
        first = self.tables.first_mode
        return np.array([self.modes.index(mode, first[mode.operation]) for mode in route], np.int64)

    def decode(self, numbers: Ints) -> Route:
        """Turn an array of mode numbers into a route."""
        return [self.modes[number] for number in numbers.tolist()]
