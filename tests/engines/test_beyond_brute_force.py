"""Parts too large to enumerate: against a plain subset DP, and with a planted optimum."""

import math

import pytest

import ppplugin
from tests.engines.networks import (
    brute_force,
    planted_network,
    random_network,
    subset_dp,
    with_groups,
    with_lots,
)
from tests.engines.support import closes_all_routes, from_a_poor_route


@pytest.mark.parametrize("seed", range(20))
def test_the_two_oracles_agree(seed):
    network = with_lots(random_network(seed), seed)
    assert subset_dp(network) == pytest.approx(brute_force(network))


def closed_by_the_compiled_dp(network):
    arrays, incumbent, relaxation = from_a_poor_route(network)
    assert closes_all_routes(arrays, incumbent, relaxation)
    return incumbent.value / network.lot_size


@pytest.mark.parametrize(("seed", "size"), [(seed, 10 + seed % 9) for seed in range(18)])
def test_up_to_eighteen_operations(seed, size):
    network = (
        with_lots(random_network(seed, size), seed) if seed % 2 else random_network(seed, size)
    )
    optimum = pytest.approx(subset_dp(network))
    result = ppplugin.solve(network).result
    assert (result.status, result.value) == ("optimal", optimum)
    assert closed_by_the_compiled_dp(network) == optimum


@pytest.mark.parametrize("size", [58, 63, 70, 120, 140])
def test_more_operations_than_one_or_two_words_have_bits(size):
    network, optimum = planted_network(size, size)
    for engine in ("auto", "search"):
        result = ppplugin.solve(network, engine=engine).result
        assert (result.status, result.value) == ("optimal", optimum)
    assert closed_by_the_compiled_dp(network) == optimum


@pytest.mark.parametrize("seed", range(40))
def test_groups_among_a_dozen_operations(seed):
    network = with_groups(random_network(seed, 12), seed)
    if (optimum := subset_dp(network)) == math.inf:
        with pytest.raises(ppplugin.NoRouteError):
            ppplugin.solve(network)
    else:
        result = ppplugin.solve(network).result
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
