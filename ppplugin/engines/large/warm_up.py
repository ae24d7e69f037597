"""The one-time compile. It is done for all loops at once, so that no later run has to wait."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any

import numba
import numpy as np

from ppplugin.engines.compiled.anneal import Heat, anneal
from ppplugin.engines.compiled.draft import new_draft
from ppplugin.engines.compiled.expand import expand
from ppplugin.engines.compiled.guide import build_guide, new_scratch
from ppplugin.engines.compiled.jit import cache_folder
from ppplugin.engines.compiled.labels import new_store
from ppplugin.engines.compiled.market import new_stall
from ppplugin.engines.compiled.open_work import build_masks
from ppplugin.engines.compiled.pricing import price_itineraries
from ppplugin.engines.compiled.visits import new_walk, walk_on
from ppplugin.engines.large.arrays import Arrays
from ppplugin.engines.problem import Branch, Mode, Problem
from ppplugin.engines.race import Race
from ppplugin.engines.solver_process import SolverProcess
from ppplugin.errors import UnavailableError

LOOPS: tuple[Any, ...] = (anneal, price_itineraries, expand, walk_on)


def ensure_compiled(race: Race, threads: int) -> None:
    """Compile what is not on disk yet, and give the race that time back."""
    folder = cache_folder()
    if all(loop.signatures for loop in LOOPS) or (folder and (folder / "ready").exists()):
        return
    began = time.monotonic()
    when = (
        "This is done once" if folder else "No folder can keep the result, so every run does this"
    )
    race.report(f"Compiling the search for this computer. {when}, and takes about half a minute.")
    if folder and threads > 1:
        _compile_in_parallel(race)
    for _ in _compile(range(len(LOOPS))):
        race.report()
    if folder:
        with contextlib.suppress(OSError):
            (folder / "ready").touch()
    race.extend(time.monotonic() - began)


def _compile_in_parallel(race: Race) -> None:
    """Only a head start: whatever fails here is compiled afterwards in this process."""
    with contextlib.suppress(UnavailableError), contextlib.ExitStack() as stack:
        for process in [
            stack.enter_context(SolverProcess(_compile, each)) for each in ([0, 3], [1, 2])
        ]:
            while not process.finished:
                list(process.receive(0.1))


def _compile(which: Any) -> Iterator[None]:
    root = Branch("", -1, [0], [])
    modes, zero = [[Mode(0, 0, 0, 0, 1.0)]], [0.0]
    problem = Problem(
        ["a"], ["m"], [None], [None], modes, [0], [root], [], [zero], zero, zero, zero
    )
    arrays = Arrays(problem)
    tables, links, market = arrays.tables, arrays.links, arrays.market
    stall = new_stall(tables, links, market, 1)
    row, rows, values = np.zeros(1, np.int64), np.zeros((1, 1), np.int64), np.zeros(1)
    guide = build_guide(tables, stall, row, 0.0, True)
    heat = Heat(0.0, 0.0, 0.0, row)
    arguments = (
        (tables, links, new_draft(tables, links), row, 0, row, heat, 0),
        (tables, links, market, stall, rows, row, values, 0.0, 0.0, 0, values),
        (
            tables,
            links,
            build_masks(problem),
            guide,
            new_store(1, 1000),
            new_scratch(tables, guide, 1),
            0,
        ),
        (tables, new_walk(problem, [0], 1, 1), row, rows, 0),
    )
    for index in which:
        LOOPS[index].compile(tuple(map(numba.typeof, arguments[index])))
        yield
