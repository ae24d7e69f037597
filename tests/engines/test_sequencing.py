"""The methods for parts whose value lies in the order of their steps."""

import random
from itertools import combinations, count
from types import SimpleNamespace

import pytest

import ppplugin
from ppplugin import Changeover, Machine, Network, Operation, Option, Part, Rates
from ppplugin.engines.bounds.relaxation import ALL_ROUTES
from ppplugin.engines.compiled.tables import ints
from ppplugin.engines.dp.labelling import Labelling
from ppplugin.engines.dp.plain import Programme
from ppplugin.engines.search.exchanges import anneal_exchanges, build_candidates, new_chain
from ppplugin.engines.search.solution import new_solution
from ppplugin.engines.solving import problem_for
from ppplugin.model.verify import verify
from ppplugin.settings import SolveSettings
from tests.engines.networks import subset_dp
from tests.engines.support import finish, from_a_poor_route


def sequencing_part(seed, size, density):
    """Each operation has a machine of its own, and all value lies in the transfers."""
    chance, names = random.Random(seed), [f"op{index}" for index in range(size)]
    transfer = {a: {b: chance.randint(0, 99) for b in names if a != b} for a in names}
    return Network(
        Part("tour"),
        [Operation(name, [Option(name, time=0, cost=0)]) for name in names],
        [pair for pair in combinations(names, 2) if chance.random() < density],
        machines=[Machine(name, cost=0, hourly_rate=0) for name in names],
        changeover=Changeover(time=Rates(0, 0, 0, transfer)),
    )


@pytest.mark.parametrize("longest", [3, 5])
@pytest.mark.parametrize("density", [0, 0.1, 0.4])
def test_exchanges_of_arcs_keep_the_order_rules_and_reach_the_optimum(longest, density):
    network = sequencing_part(longest, 12, density)
    arrays, incumbent, _ = from_a_poor_route(network)
    candidates, tables = build_candidates(arrays.problem, arrays.tables), arrays.tables
    route = ints([tables.depot, *arrays.encode(incumbent.route), tables.depot])
    best, solution, scale = route.copy(), new_solution(tables, arrays.links), candidates.scale
    anneal_exchanges(
        candidates, new_chain(12), solution, route, best, 4 * scale, scale / 4, longest, 10**7
    )
    values = [
        verify(network, arrays.problem.assignments(arrays.decode(each[1:-1]))).result.value
        for each in (route, best)
    ]
    assert values[0] >= values[1] == subset_dp(network)


def test_a_wider_beam_comes_closer_and_proves_nothing():
    network = sequencing_part(1, 30, 0.25)
    arrays, incumbent, relaxation = from_a_poor_route(network)
    finish(relaxation.bound(ALL_ROUTES, relaxation.no_multipliers, 100))
    labelling, values = Labelling(arrays, incumbent), []
    for width in (2, 50_000):
        finish(labelling.begin(relaxation, ALL_ROUTES, width))
        assert not finish(labelling.search(1e12))
        values.append(verify(network, arrays.problem.assignments(labelling.found)).result.value)
    assert values[0] > values[1] == ppplugin.solve(network).result.value


def test_a_search_that_was_set_aside_goes_on_where_it_stopped():
    problem = problem_for(sequencing_part(2, 14, 0.1), SolveSettings())
    programme, clock = Programme(problem), count()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ppplugin.engines.dp.plain.time", SimpleNamespace(monotonic=clock.__next__))
        pieces = 0
        while not (programme.explore(next(clock) + 50) and programme.evaluate(next(clock) + 50)):
            pieces += 1
    assert pieces > 5
    assert problem.value(programme.best_route()) == subset_dp(sequencing_part(2, 14, 0.1))
