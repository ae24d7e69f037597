"""Which orders and adjacencies the network allows at all. The rest never become variables."""

from ppplugin.engines.problem import ROOT, Problem
from ppplugin.model.graph import bits


class Shape:
    """Bit masks by operation."""

    def __init__(self, problem: Problem) -> None:
        operations = range(len(problem.operations))
        before, after = problem.before, problem.after
        own = [sum(1 << each for each in link.operations) for link in problem.links]
        implied = [sum(own[link] for link in (*problem.chain(i), ROOT)) for i in problem.link_of]
        others = [(1 << len(operations)) - 1 & ~(problem.rivals[j] | 1 << j) for j in operations]
        self.implied = implied
        """Those that are on every route that this one is on."""
        self.earlier = [others[j] & ~after[j] for j in operations]
        self.later = [others[j] & ~before[j] for j in operations]
        self.may_start = [not before[j] & implied[j] for j in operations]
        self.may_end = [not after[j] & implied[j] for j in operations]
        self.next_to = [
            sum(
                1 << k
                for k in bits(self.later[j])
                if not after[j] & before[k] & (implied[j] | implied[k])
            )
            for j in operations
        ]
        """Those that can come right after this one."""
