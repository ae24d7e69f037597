"""The moves of the search, and those between sets of open work."""

import numba
import numpy as np
import pytest

from ppplugin.engines.compiled.tables import bit_rows, ints
from ppplugin.engines.dp import open_work
from ppplugin.engines.dp.frontier import Frontier
from ppplugin.engines.search import ruin
from ppplugin.engines.search.anneal import Cooling, anneal
from ppplugin.engines.search.local_search import choose_modes, exchange_stretches
from ppplugin.engines.search.solution import LENGTH, new_solution
from ppplugin.model.verify import verify
from tests.engines.networks import random_network
from tests.engines.support import from_a_poor_route, small_part


@pytest.mark.parametrize("kind", ruin.EVERY_KIND)
def test_each_way_to_ruin_leads_to_other_legal_routes(kind):
    changed = 0
    for seed in range(12):
        network = random_network(seed, 20)
        arrays, incumbent, _ = from_a_poor_route(network)
        tables, length = arrays.tables, len(incumbent.route)
        solution = new_solution(tables, arrays.links)
        current = np.full(tables.size + 2, tables.depot, np.int64)
        current[1 : length + 1] = arrays.encode(incumbent.route)
        best, take_anything = current.copy(), Cooling(1e9, 1e9, 1e9, ints([kind]))
        for _ in range(15):
            before = current.copy()
            length, value, steps, _ = anneal(
                tables, arrays.links, solution, current, length, best, take_anything, 1
            )
            verify(network, arrays.problem.assignments(arrays.decode(current[1 : length + 1])))
            assert value == pytest.approx(arrays.problem.value(arrays.decode(best[1 : steps + 1])))
            changed += not np.array_equal(before, current)
    assert changed > 20


@numba.njit
def local_search(tables, solution, reorder):
    if reorder:
        exchange_stretches(tables, solution, 1e-9)
    else:
        choose_modes(tables, solution)


@pytest.mark.parametrize(
    ("ways", "chain", "reorder", "value"),
    [
        ("A1 B1 A1 B1", False, True, 4 + 12),
        ("A1 B1 A1 B1", True, True, 4 + 3 * 12),
        ("A1|B2 C1|B2 A2|B1|B2", True, False, 3),
    ],
)
def test_local_search(ways, chain, reorder, value):
    arrays, _, _ = from_a_poor_route(small_part(ways, chain))
    solution, size = new_solution(arrays.tables, arrays.links), arrays.tables.size
    solution.route[:] = arrays.tables.depot
    solution.route[1:-1] = arrays.encode([modes[0] for modes in arrays.problem.modes])
    solution.tally[LENGTH], solution.touched[:] = size, 1
    local_search(arrays.tables, solution, reorder)
    assert arrays.problem.value(arrays.decode(solution.route[1:-1])) == value


@numba.njit
def advance(tables, links, masks, work, operation, left):
    blocked = open_work.is_blocked(tables, masks, work, operation)
    return not blocked and open_work.advance(tables, links, masks, work, operation, left)


@pytest.mark.parametrize("size", [20, 70, 140])
def test_the_compiled_moves_between_sets_are_those_in_plain_python(size):
    for seed in range(6):
        arrays, _, _ = from_a_poor_route(random_network(seed, size))
        frontier, masks = Frontier(arrays.problem), open_work.build_masks(arrays.problem)
        work, chance = frontier.start, np.random.default_rng(seed)
        while moves := dict(frontier.moves(work)):
            row, left = bit_rows([work, 0], frontier.size)
            compiled = {
                operation: int.from_bytes(left.tobytes(), "little")
                for operation in range(arrays.tables.size)
                if work >> operation & 1
                and advance(arrays.tables, arrays.links, masks, row, operation, left)
            }
            assert compiled == moves
            work = moves[chance.choice(list(moves))]
