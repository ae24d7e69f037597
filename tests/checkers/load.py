"""Checks a load plan against its parts' networks.

    python -m tests.checkers.load PLAN.json NETWORK.json...

Prints the plan's value if every route is legal, and the loads, the overload and the value follow
from the routes. It does not see the orders, so it cannot tell whether one is missing.
"""

import itertools
import math
import sys
from collections import Counter

from tests.checkers.route import (
    UNITS_PER_HOUR,
    Illegal,
    changeover_value,
    check,
    offered,
    read,
    require,
    step_value,
)


def hours_of_lot(network: dict, steps: list[dict], lot_size: int) -> Counter:
    """What one lot asks of each machine: all of its time but the transfers."""
    rates = network.get("changeover", {}).get("time", {})
    staying = {kind: rates[kind] for kind in ("tool", "setup") if kind in rates}
    network = {**offered(network), "lotSize": lot_size, "changeover": {"time": staying}}
    hours: Counter = Counter()
    for before, step in itertools.pairwise([None, *steps]):
        time = changeover_value(network, before, step, "time") + step_value(network, step, "time")
        hours[step["machine"]] += time * lot_size / UNITS_PER_HOUR[network.get("timeUnit", "min")]
    return hours


def check_plan(plan: dict, networks: list[dict]) -> float:
    """Return the plan's value; raise Illegal if anything is wrong."""
    by_part = {network["part"]["id"]: network for network in networks}
    value, load = 0.0, Counter()
    for lots in plan["lots"]:
        routing = lots["routing"]
        size = routing.get("lotSize", 1)
        network = {**by_part[routing["part"]["id"]], "lotSize": size}
        value += lots["count"] * size * check(network, routing)
        for machine, hours in hours_of_lot(network, routing["steps"], size).items():
            load[machine] += lots["count"] * hours
    listed = {machine["id"]: machine for machine in plan["machines"]}
    require(set(+load) <= set(listed), "a machine with work is not listed")
    for name, machine in listed.items():
        require(
            math.isclose(machine["load"], load[name], abs_tol=1e-5), f"{name} has {load[name]:g} h"
        )
    overload = sum(
        max(0, load[name] - each.get("hours", math.inf)) for name, each in listed.items()
    )
    result = plan["result"]
    require(
        math.isclose(result["overload"], overload, abs_tol=1e-5), f"the overload is {overload:g} h"
    )
    require(math.isclose(result["value"], value, abs_tol=1e-5), f"the plan is worth {value:g}")
    require(result["bound"] <= value + 1e-5, "the bound is above the value")
    if result["status"] == "optimal":
        require(value - result["bound"] <= 1e-5, "optimal, but the bound is below the value")
    return value


if __name__ == "__main__":
    plan, *networks = map(read, sys.argv[1:])
    try:
        print(f"legal, value {check_plan(plan, networks):.10g}")
    except Illegal as error:
        sys.exit(f"illegal: {error}")
