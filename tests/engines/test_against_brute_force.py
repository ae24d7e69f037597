"""Every engine and every bound, on small random networks."""

import math
from dataclasses import replace
from itertools import groupby

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import ppplugin
from ppplugin.engines import tuning
from ppplugin.engines.arrays import Arrays
from ppplugin.engines.bounds.entries import entry_bound
from ppplugin.engines.bounds.flow import flow_bounds
from ppplugin.engines.bounds.forced_visits import forced_visits
from ppplugin.engines.bounds.relaxation import ALL_ROUTES
from ppplugin.engines.dp.labelling import Labelling
from ppplugin.engines.first_route import first_route
from ppplugin.engines.milp import jobs
from ppplugin.engines.portfolio.itineraries import Itineraries
from ppplugin.engines.portfolio.loops import examples
from ppplugin.engines.solving import problem_for
from ppplugin.model.verify import verify
from ppplugin.settings import SolveSettings
from tests.engines.networks import (
    brute_force,
    group_worth_splitting,
    random_network,
    with_groups,
    with_lots,
    with_wild_numbers,
)
from tests.engines.support import closes_all_routes, finish, from_a_poor_route

single_pieces = st.builds(random_network, st.integers(0, 10**9), st.integers(1, 7))
ungrouped = single_pieces | st.builds(with_lots, single_pieces, st.integers(0, 10**9))
grouped = st.builds(with_groups, ungrouped, st.integers(0, 10**9))
networks = ungrouped | grouped.filter(lambda network: brute_force(network) < math.inf)
wild_networks = st.builds(with_wild_numbers, networks, st.integers(0, 10**9))
TINY = 1e-7


def test_the_random_networks_have_every_feature():
    made = [random_network(seed) for seed in range(60)]
    problems = [problem_for(each, SolveSettings()) for each in made]
    assert any(choice.parent for each in problems for choice in each.choices)
    assert any((node.id, node.join) in each.arcs for each in made for node in each.or_nodes)
    assert any(each.junctions for each in made)
    assert any(each.order_rules for each in made)
    assert {Arrays(each).metric for each in problems} == {True, False}
    assert {bool(each.granularity) for each in problems} == {True, False}


@settings(max_examples=400)
@given(networks)
def test_the_exact_engine_proves_the_optimum(network):
    result = ppplugin.solve(network, engine="exact").result
    assert (result.status, result.engine, result.gap) == ("optimal", "exact", 0)
    assert result.value == result.bound == pytest.approx(brute_force(network))


@settings(max_examples=10)
@given(networks)
def test_the_milp_engine_proves_the_optimum(network):
    result = ppplugin.solve(network, engine="milp").result
    assert (result.status, result.engine) == ("optimal", "milp")
    assert result.value == pytest.approx(brute_force(network))


@settings(max_examples=120)
@given(networks, st.booleans())
@example(random_network(221, 6), False)  # The first route is worth 0, and others are not.
@example(group_worth_splitting(), False)
@example(group_worth_splitting(), True)
def test_the_model_has_the_optimum_with_triangles_and_with_ranks(network, ranks):
    problem = problem_for(network, SolveSettings())
    optimum = brute_force(network)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "MOST_FOR_TRIANGLES", 0 if ranks else 99)
        told = list(jobs.solve(problem, "cbc", None, problem.value(first_route(problem)), 60))
    for news in told:
        verify(network, problem.assignments(news.route(problem)))
        assert news.bound / network.lot_size <= optimum + TINY
    assert problem.value(told[-1].route(problem)) / network.lot_size == pytest.approx(optimum)
    assert told[-1].bound / network.lot_size == pytest.approx(optimum, abs=1e-3)


@settings(max_examples=80)
@given(networks)
def test_the_search_finds_the_optimum_and_its_bound_stays_below(network):
    optimum = brute_force(network)
    reached = []

    def stop_at_the_optimum(progress):
        reached.append(progress.bound)
        if progress.elapsed > 0.3 and progress.value == pytest.approx(optimum):
            raise KeyboardInterrupt

    try:
        routing = ppplugin.solve(network, engine="search", progress=stop_at_the_optimum)
    except ppplugin.Interrupted as interrupt:
        routing = interrupt.routing
    assert routing.result.value == pytest.approx(optimum)
    # A bound above the best route is an error in itself; this finds one that stays below it.
    assert max(reached) <= optimum + TINY


@settings(max_examples=250)
@given(networks)
def test_the_compiled_exact_engine_finds_the_optimum(network):
    if parts := from_a_poor_route(network):
        arrays, incumbent, relaxation = parts
        if not closes_all_routes(arrays, incumbent, relaxation):
            assert any(group & ~arrays.problem.certain for group in arrays.problem.groups)
            assert incumbent.bound <= brute_force(network) * network.lot_size + TINY
            return
        assert verify(network, arrays.problem.assignments(incumbent.route)).result.value == (
            pytest.approx(brute_force(network))
        )
        assert {len(loop.signatures) for loop in examples()} == {1}


@settings(max_examples=500)
@given(networks | wild_networks, st.sampled_from([0, 3, 1000]), st.booleans())
def test_no_bound_exceeds_the_optimum(network, most_listed, always_probe):
    if not (parts := from_a_poor_route(network)):
        return
    arrays, incumbent, relaxation = parts
    optimum = brute_force(network) * network.lot_size
    visits = finish(forced_visits(arrays, 1e8))
    bounds = [finish(relaxation.bound(ALL_ROUTES, relaxation.no_multipliers, 300, visits))]
    multipliers = relaxation.multipliers()
    bounds.append(entry_bound(arrays.problem))
    if incumbent.value:
        bounds += flow_bounds(
            arrays.problem, relaxation.tour(multipliers, visits), incumbent.value, 10, True
        )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tuning, "MOST_LISTED", most_listed)
        patch.setattr(tuning, "FIRST_TRY_WORK", 0 if always_probe else 1e9)
        tree = Itineraries(arrays, incumbent, multipliers, visits)
        free = replace(network, same_setup=())  # The search mends the groups of a hint.
        finish(tree.refine(1e8, lambda hint: verify(free, arrays.problem.assignments(hint))))
        finish(tree.close(Labelling(arrays, incumbent), 1e12))
    assert max(*bounds, incumbent.bound) <= optimum * (1 + 1e-12)
    assert not incumbent.proven or incumbent.value == pytest.approx(optimum)
    made = [machine for machine, _ in groupby(mode.machine for mode in incumbent.route)]
    assert all(visits <= [*map(made.count, range(len(visits) - 1)), len(made)])


@settings(max_examples=40)
@given(networks)
def test_json_and_xml_give_the_same_route(tmp_path_factory, network):
    folder = tmp_path_factory.mktemp("forms")
    for form in ("json", "xml"):
        ppplugin.write(network, folder / f"part.{form}")
        ppplugin.convert(folder / f"part.{form}", folder / f"{form}.json")
    assert (folder / "json.json").read_bytes() == (folder / "xml.json").read_bytes()
    assert ppplugin.check(network, folder / "xml.json").steps == ppplugin.solve(network).steps


@settings(max_examples=400)
@given(grouped, st.sampled_from(["auto", "exact", "search", "milp"]))
def test_impossible_groups_are_refused_by_every_engine(network, engine):
    if brute_force(network) < math.inf:
        problem = problem_for(network, SolveSettings())
        verify(network, problem.assignments(first_route(problem)))
    else:
        with pytest.raises(ppplugin.NoRouteError, match=r"(?s)no route keeps .* groups? \(op"):
            ppplugin.solve(network, engine=engine)
