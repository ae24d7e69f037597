"""The compiled loops that Python calls, each with arguments of the types that it gets."""

import functools
from typing import Any

import numpy as np

from ppplugin.engines.arrays import Arrays
from ppplugin.engines.bounds.resources import new_subproblem
from ppplugin.engines.bounds.subgradient import bound_itineraries
from ppplugin.engines.bounds.visit_orders import new_walk, walk_on
from ppplugin.engines.compiled.jit import load
from ppplugin.engines.dp.completion import build_completion, new_scratch
from ppplugin.engines.dp.expand import expand
from ppplugin.engines.dp.labels import new_store
from ppplugin.engines.dp.open_work import build_masks
from ppplugin.engines.problem import Mode, NumberedLink, Problem
from ppplugin.engines.search.anneal import Cooling, anneal
from ppplugin.engines.search.exchanges import Candidates, anneal_exchanges, new_chain
from ppplugin.engines.search.solution import new_solution


def load_loop(name: str, is_on_disk: bool) -> None:
    """Load or compile one of `cache.LOOPS`."""
    (loop,) = (each for each in examples() if each.__name__ == name)
    load(loop, examples()[loop], is_on_disk)


@functools.cache
def examples() -> dict[Any, tuple[object, ...]]:
    """Return example arguments for each loop, made from a part of one operation."""
    root, zero = NumberedLink("", -1, [0], []), [0.0]
    modes = [[Mode(0, 0, 0, 0, 1.0)]]
    problem = Problem(
        ["a"], ["m"], [None], [None], modes, [0], [root], [], [zero], zero, zero, zero
    )
    arrays = Arrays(problem)
    tables, links, data = arrays.tables, arrays.links, arrays.data
    sub, solution = new_subproblem(tables, links, data, 1), new_solution(tables, links)
    row, rows, values = np.zeros(1, np.int64), np.zeros((1, 1), np.int64), np.zeros(1)
    completion = build_completion(tables, sub, row, 0.0, True)
    scratch, masks = new_scratch(tables, completion, 1), build_masks(problem)
    candidates = Candidates(np.zeros((1, 1)), rows, tables.after, 0.0)
    return {
        anneal: (tables, links, solution, row, 0, row, Cooling(0.0, 0.0, 0.0, row), 0),
        bound_itineraries: (tables, links, data, sub, rows, row, values, 0.0, 0.0, 0, values),
        expand: (tables, links, masks, completion, new_store(1, 1000), scratch, 0),
        walk_on: (tables, new_walk(problem, [0], 1, 1), row, rows, 0),
        anneal_exchanges: (candidates, new_chain(1), solution, row, row, 0.0, 0.0, 3, 0),
    }
