"""Each bound, on parts small enough to work out on paper."""

import numpy as np
import pytest

from ppplugin.engines.bounds.flow import flow_bounds
from ppplugin.engines.bounds.forced_visits import forced_visits, list_itineraries, whole_walk
from ppplugin.engines.bounds.relaxation import ALL_ROUTES, Relaxation
from ppplugin.engines.compiled.tables import ints
from ppplugin.engines.dp.completion import assignment_bounds
from ppplugin.engines.portfolio.itineraries import Itineraries
from tests.engines.networks import brute_force, random_network
from tests.engines.support import finish, from_a_poor_route, small_part


@pytest.mark.parametrize(
    ("ways", "chain", "visits"),
    [
        ("A1 B1 A1 B1 A1", True, [3, 2, 5]),
        ("A1 B1 A1 B1 A1", False, [1, 1, 2]),
        ("A1 A1|B1 A1", True, [1, 0, 1]),
        ("A1 B1|C1 A1", True, [2, 0, 0, 3]),
        ("B1 A1 A1|B1 B1 A1 A2 B1", True, [3, 2, 5]),
    ],
)
def test_forced_visits(ways, chain, visits):
    arrays, _, _ = from_a_poor_route(small_part(ways, chain))
    assert finish(forced_visits(arrays, 1e9)).tolist() == visits


@pytest.mark.parametrize("budget", [1, 1000, 1e9])
def test_a_count_of_visits_that_is_cut_short_claims_no_more_than_a_whole_one(budget):
    arrays, _, _ = from_a_poor_route(small_part("A1 A2 B1 C1 D1"))
    assert finish(forced_visits(arrays, budget)).tolist() == [1, 1, 1, 1, 4]


def test_the_itineraries_of_one_length_are_listed_in_full():
    arrays, _, _ = from_a_poor_route(small_part("A1 B1|C1 A1", chain=True))
    found, complete = finish(list_itineraries(arrays, whole_walk(arrays, 5), ints(()), 3, 9, 1e9))
    assert complete and found.tolist() == [[0, 1, 0], [0, 2, 0]]


def root_bound(arrays, relaxation):
    visits = finish(forced_visits(arrays, 1e9))
    return finish(relaxation.bound(ALL_ROUTES, relaxation.no_multipliers, 1000, visits)), visits


def test_resource_opening_charges_each_tool_once():
    arrays, _, relaxation = from_a_poor_route(small_part("A1 A2 A1 A2 B1"))
    # Five minutes of work, one move, and three tools of which the first is free.
    assert 5 + 10 + 2 < root_bound(arrays, relaxation)[0] <= 5 + 10 + 2 * 2


@pytest.mark.parametrize("seed", range(30))
def test_resource_opening_is_true_at_any_multipliers(seed):
    network = random_network(seed)
    if parts := from_a_poor_route(network):
        arrays, _, relaxation = parts
        chance = np.random.default_rng(seed)
        start = chance.uniform(0, 2, len(relaxation.no_multipliers))
        start[len(arrays.data.resource_of) :] *= arrays.data.carry / 2
        assert finish(relaxation.bound(ALL_ROUTES, start, 0)) <= brute_force(network) + 1e-9


def test_an_itinerary_pays_for_each_visit_and_an_impossible_one_has_no_route():
    arrays, incumbent, root = from_a_poor_route(small_part("A1 B1 A1", chain=True))
    relaxation = Relaxation(arrays, incumbent, 4)
    there_and_back = finish(relaxation.bound(ints([0, 1, 0]), root.no_multipliers, 500))
    assert there_and_back == pytest.approx(3 + 2 * 12, abs=1)
    assert finish(relaxation.bound(ints([0, 1]), root.no_multipliers, 5)) == np.inf


def test_branching_on_itineraries_proves_what_the_root_cannot():
    arrays, incumbent, relaxation = from_a_poor_route(small_part("A1 A2 B1 A1 A2", chain=True))
    bound, visits = root_bound(arrays, relaxation)
    tree = Itineraries(arrays, incumbent, relaxation.multipliers(), visits)
    finish(tree.refine(1e9, lambda hint: None))
    assert bound < incumbent.bound == incumbent.value == 5 + 2 * 10 + 4 * 2


def test_the_flow_sees_that_the_cheap_moves_form_no_tour():
    cheap = {"A": {"B": 1}, "B": {"A": 1}, "C": {"D": 1}, "D": {"C": 1}}
    arrays, incumbent, relaxation = from_a_poor_route(small_part("A1 B1 C1 D1", transfer=cheap))
    bound, visits = root_bound(arrays, relaxation)
    tour = relaxation.tour(relaxation.multipliers(), visits)
    flow = max(flow_bounds(arrays.problem, tour, incumbent.value, 10, True))
    assert bound <= 4 + 3 + 3 * 2 < flow == pytest.approx(4 + 12 + 3 * 2, abs=1e-3)


def test_forcing_an_assignment_raises_the_bound_no_higher_than_its_best_route():
    arrays, _, relaxation = from_a_poor_route(small_part("A1 A1|B1 A1 A2 A1", chain=True))
    bound = finish(relaxation.bound(ALL_ROUTES, relaxation.no_multipliers, 500))
    bounds = assignment_bounds(arrays.tables, arrays.links, relaxation.sub, bound)
    assert bounds[1] == pytest.approx(bound) and bound <= bounds[2] <= 5 + 2 * 12 + 2 * 2
