"""A bound for parts whose transfers differ: the visits to the machines have to form one tour.

Where each machine has one operation this is the assignment relaxation, with path rows added. It
runs in the solver's process. It is valid because a route's moves are such a flow, and contain a
path from each operation's machine to its successor's. Capping a value only lowers it.
"""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from ppplugin.engines.milp.names import Names
from ppplugin.engines.milp.scaling import safe_bound
from ppplugin.engines.problem import ROOT, Problem
from ppplugin.model.graph import bits

_START, _END = -1, -2
# The solver's variables: for each operation on each of its machines, and for each move.
_Steps: TypeAlias = list[dict[int, Any]]
_Flows: TypeAlias = dict[tuple[int, int], Any]


class Tour(NamedTuple):
    """`work[j][m]` values an operation on a machine, `visit[m]` a visit, each with its share of the
    tool and setup changes. `visits` holds the least visits to each machine, then in all.
    """

    work: list[dict[int, float]]
    visit: list[float]
    moves: list[tuple[int, int]]
    visits: list[int]


def flow_bounds(
    problem: Problem, tour: Tour, known_value: float, rounds: int, whole: bool
) -> Iterator[float]:
    """Yield ever better bounds. With `whole` it goes on to whole flows, which can take any time."""
    from mip import xsum

    from ppplugin.engines.milp.paths import tighten, tighten_whole
    from ppplugin.engines.milp.solvers import new_model

    model = new_model()
    x = _add_steps(model, problem, tour)
    flow = {move: model.add_var() for move in (*tour.moves, *_ends(problem))}
    visits = _add_visits(model, problem, tour, x, flow)
    waived = max(problem.waived)
    cap = 2 * (known_value + waived)
    factor = 1e6 / cap
    terms = _terms(problem, tour, x, flow, visits)
    model.objective = xsum(min(value, cap) * factor * variable for value, variable in terms)
    demands = [*_demands(problem, x)]
    further = tighten_whole(model, flow, demands) if whole else ()
    for bound in chain(tighten(model, flow, demands, rounds), further):
        yield safe_bound(bound) / factor - waived


def _add_steps(model: Any, problem: Problem, tour: Tour) -> _Steps:
    """Add the choice of links, and of one machine for each operation on them."""
    from mip import xsum

    from ppplugin.engines.milp.order import select_links

    u = select_links(model, problem, Names(problem))
    x = [{machine: model.add_var(ub=1) for machine in row} for row in tour.work]
    for j, link in enumerate(problem.link_of):
        model += xsum(x[j].values()) == u[link]
    return x


def _add_visits(model: Any, problem: Problem, tour: Tour, x: _Steps, flow: _Flows) -> list[Any]:
    """Add each machine's number of visits. Each has a move in, a move out and at least one step."""
    from mip import xsum

    into: dict[int, list[Any]] = {}
    out_of: dict[int, list[Any]] = {}
    for (a, b), variable in flow.items():
        out_of.setdefault(a, []).append(variable)
        into.setdefault(b, []).append(variable)
    model += xsum(out_of[_START]) == 1
    visits = [model.add_var(lb=least) for least in tour.visits[:-1]]
    model += xsum(visits) >= tour.visits[-1]
    for machine, count in enumerate(visits):
        steps = [x[j][machine] for j in bits(problem.on_machine[machine])]
        model += xsum(into.get(machine, ())) == count
        model += xsum(out_of.get(machine, ())) == count
        model += xsum(steps) >= count
        for step in steps:
            model += step <= count
    return visits


def _terms(
    problem: Problem, tour: Tour, x: _Steps, flow: _Flows, visits: list[Any]
) -> list[tuple[float, Any]]:
    """List the objective's terms. Their sum is too high by the most that a first step is spared."""
    terms = [(tour.work[j][m], step) for j, row in enumerate(x) for m, step in row.items()]
    terms += [(problem.transfer[a][b], flow[a, b]) for a, b in tour.moves]
    terms += zip(tour.visit, visits, strict=True)
    # Each visit has paid a whole arrival, so the first gets back what is waived at the start.
    waived = max(problem.waived)
    terms += [(waived - problem.waived[b], each) for (a, b), each in flow.items() if a == _START]
    return terms


def _ends(problem: Problem) -> Iterator[tuple[int, int]]:
    operations = range(len(problem.operations))
    first = sum(1 << j for j in operations if not problem.before[j] & problem.certain)
    last = sum(1 << j for j in operations if not problem.after[j] & problem.certain)
    for machine, mask in enumerate(problem.on_machine):
        if mask & first:
            yield _START, machine
        if mask & last:
            yield machine, _END


def _demands(problem: Problem, x: _Steps) -> Iterator[Any]:
    from ppplugin.engines.milp.paths import Demand

    def outside(mask: int) -> Callable[[int], bool]:
        machines = {m for m, on in enumerate(problem.on_machine) if on & ~mask}
        return machines.__contains__

    for j in problem.links[ROOT].operations:
        yield Demand({_START: 1}, x[j], outside(problem.after[j]), 1)
        yield Demand(x[j], {_END: 1}, outside(problem.before[j]), 1)
        for i in bits(problem.direct[j] & problem.certain):
            yield Demand(x[i], x[j], outside(problem.before[i] | problem.after[j]), 1)
