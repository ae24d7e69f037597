"""Drives the engines' parts without the portfolio."""

from ppplugin import Changeover, Network, Operation, Option, Part, Rates
from ppplugin.engines.arrays import Arrays
from ppplugin.engines.bounds.relaxation import ALL_ROUTES, Relaxation
from ppplugin.engines.dp.labelling import Labelling
from ppplugin.engines.first_route import first_route
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.preparing import compiled_search
from ppplugin.engines.solving import problem_for
from ppplugin.settings import SolveSettings


def finish(activity):
    try:
        while True:
            next(activity)
    except StopIteration as end:
        return end.value


def from_a_poor_route(network):
    """The compiled parts' inputs, with much left to gain; None if the best route is empty."""
    problem = problem_for(network, SolveSettings())
    if not problem.fewest_steps[0]:
        return None
    incumbent = Incumbent(problem, 0.0, None, None)
    incumbent.submit(first_route(problem))
    compiled_search(incumbent, 2)
    arrays = Arrays(problem)
    return arrays, incumbent, Relaxation(arrays, incumbent, 1)


def closes_all_routes(arrays, incumbent, relaxation):
    """Whether the compiled DP, left to itself, proves the incumbent."""
    labelling = Labelling(arrays, incumbent)
    finish(relaxation.bound(ALL_ROUTES, relaxation.no_multipliers, 200))
    finish(labelling.begin(relaxation, ALL_ROUTES))
    return finish(labelling.search(1e12))


def small_part(ways, chain=False, transfer=None):
    """One operation of 1 minute for each word, such as A1 or A1|B2: machine and tool.

    A move takes 10 minutes, and a tool change 2.
    """
    operations = [
        Operation(f"op{index}", [Option(way[0], [way[1]], time=1) for way in word.split("|")])
        for index, word in enumerate(ways.split())
    ]
    arcs = [(f"op{i}", f"op{i + 1}") for i in range(len(operations) - 1)] if chain else []
    rates = Rates(machine=10, tool=2, transfer=transfer or {})
    return Network(Part("small"), operations, arcs, changeover=Changeover(time=rates))
