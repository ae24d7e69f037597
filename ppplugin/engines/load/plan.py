"""The one way from the ordered lots to a load plan."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from ppplugin.engines.dp.repeated import Series
from ppplugin.engines.incumbent import FalseBoundError
from ppplugin.engines.load.clock import Clock
from ppplugin.engines.load.demand import Demand
from ppplugin.engines.load.kinds import LotKind
from ppplugin.engines.load.master import Master
from ppplugin.engines.load.search import Search, solve_alone
from ppplugin.engines.load.standing import Standing
from ppplugin.engines.load.verified import engine_fault, verified_plan
from ppplugin.errors import NoRouteError
from ppplugin.model.load_plan import LoadPlan
from ppplugin.model.network import UNITS_PER_HOUR, Network
from ppplugin.model.progress import ProgressCallback

_PARTS_NAMED = 10
# What is kept back of a time limit, to start the program, and to verify and write the plan.
_SECONDS_TO_FINISH, _SECONDS_PER_ENTRY = 0.8, 0.0035


def find_load_plan(demand: Demand, started: float, progress: ProgressCallback | None) -> LoadPlan:
    """Return the plan with the least overload, and then the least value, that can be found.

    The time limit counts from `started`. After Ctrl-C the result is the best plan until then.
    """
    _, settings = next(iter(demand.parts.values()))
    hours = {each.id: each.hours for each in demand.machines if each.hours is not None}
    by_lot = _kinds(demand, {name: row for row, name in enumerate(hours)})
    kinds, limit = list(by_lot.values()), settings.time_limit or math.inf
    reserve = min(_SECONDS_TO_FINISH + _SECONDS_PER_ENTRY * len(demand.ordered), limit / 4)
    clock = Clock(started, started + limit - reserve, progress)
    complete = solve_alone(kinds, clock)
    clock.standing = standing = Standing(kinds, list(hours.values()))
    master = Master(settings.solver, clock.tick)
    try:
        if complete:
            with master:
                Search(kinds, standing, master, clock).run()
            clock.tick(final=True)
    except KeyboardInterrupt:
        complete = False
    except FalseBoundError as error:
        raise engine_fault(str(error)) from error
    demand = demand._replace(notes=[*demand.notes, *master.notes])
    return verified_plan(demand, by_lot, standing, complete)


def _kinds(demand: Demand, rows: Mapping[str, int]) -> dict[tuple[int, int], LotKind]:
    """Return the kind for each part and lot size. Raises if the restrictions leave a part none."""
    counts = Counter[tuple[int, int]]()
    for each in demand.ordered:
        counts[each.part, each.size] += each.lots
    kinds, failures, series = {}, dict[str, NoRouteError](), Series()
    for (part, size), count in sorted(counts.items()):
        network, settings = demand.parts[part]
        unit = _unit(network, demand.first_part)
        try:
            network = replace(network, lot_size=size)
            kinds[part, size] = LotKind(network, settings, count, rows, unit, series)
        except NoRouteError as error:
            failures[network.part.id] = error
    if failures:
        lines = [f"part {part}: {error}" for part, error in list(failures.items())[:_PARTS_NAMED]]
        lines += [f"and {len(failures) - len(lines)} more parts"] * (len(failures) > len(lines))
        raise NoRouteError("\n".join(lines))
    return kinds


def _unit(network: Network, first: Network) -> float:
    """Return the factor from a part's values to those of the plan, which has its first part's."""
    if network.objective == "cost":
        return 1.0
    return UNITS_PER_HOUR[first.time_unit] / UNITS_PER_HOUR[network.time_unit]
