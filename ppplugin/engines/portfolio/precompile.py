"""The one-time compile. It is done for all loops at once, so that no later run has to wait."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any

import numba
import numpy as np

from ppplugin.engines.arrays import Arrays
from ppplugin.engines.bounds.resources import new_subproblem
from ppplugin.engines.bounds.subgradient import bound_itineraries
from ppplugin.engines.bounds.visit_orders import new_walk, walk_on
from ppplugin.engines.compiled.jit import cache_folder
from ppplugin.engines.dp.completion import build_completion, new_scratch
from ppplugin.engines.dp.expand import expand
from ppplugin.engines.dp.labels import new_store
from ppplugin.engines.dp.open_work import build_masks
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.problem import Link, Mode, Problem
from ppplugin.engines.search.anneal import Cooling, anneal
from ppplugin.engines.search.solution import new_solution
from ppplugin.errors import UnavailableError
from ppplugin.io.child import Child

LOOPS: tuple[Any, ...] = (anneal, bound_itineraries, expand, walk_on)


def ensure_compiled(incumbent: Incumbent, threads: int) -> None:
    """Compile what is not on disk yet, outside the time limit."""
    folder = cache_folder()
    if all(loop.signatures for loop in LOOPS) or (folder and (folder / "ready").exists()):
        return
    began = time.monotonic()
    when = (
        "This is done once" if folder else "No folder can keep the result, so every run does this"
    )
    incumbent.report(
        f"Compiling the search for this computer. {when}, and takes about half a minute."
    )
    if folder and threads > 1:
        _compile_in_parallel(incumbent)
    for _ in _compile(range(len(LOOPS))):
        incumbent.report()
    if folder:
        with contextlib.suppress(OSError):
            (folder / "ready").touch()
    incumbent.extend(time.monotonic() - began)


def _compile_in_parallel(incumbent: Incumbent) -> None:
    """Only a head start: whatever fails here is compiled afterwards in this process."""
    with contextlib.suppress(UnavailableError), contextlib.ExitStack() as stack:
        for process in [
            stack.enter_context(Child().start(_compile, each)) for each in ([0, 3], [1, 2])
        ]:
            while not process.finished:
                list(process.receive(0.1))


def _compile(which: Any) -> Iterator[None]:
    root = Link("", -1, [0], [])
    modes, zero = [[Mode(0, 0, 0, 0, 1.0)]], [0.0]
    problem = Problem(
        ["a"], ["m"], [None], [None], modes, [0], [root], [], [zero], zero, zero, zero
    )
    arrays = Arrays(problem)
    tables, links, data = arrays.tables, arrays.links, arrays.data
    sub = new_subproblem(tables, links, data, 1)
    row, rows, values = np.zeros(1, np.int64), np.zeros((1, 1), np.int64), np.zeros(1)
    completion = build_completion(tables, sub, row, 0.0, True)
    cooling = Cooling(0.0, 0.0, 0.0, row)
    arguments = (
        (tables, links, new_solution(tables, links), row, 0, row, cooling, 0),
        (tables, links, data, sub, rows, row, values, 0.0, 0.0, 0, values),
        (
            tables,
            links,
            build_masks(problem),
            completion,
            new_store(1, 1000),
            new_scratch(tables, completion, 1),
            0,
        ),
        (tables, new_walk(problem, [0], 1, 1), row, rows, 0),
    )
    for index in which:
        LOOPS[index].compile(tuple(map(numba.typeof, arguments[index])))
        yield
