"""Checks a routing against its network, by the rules in docs/documents.md.

    python -m tests.checkers.route NETWORK.json ROUTING.json

Prints the route's value if the route is legal, and its stated value, bound and status agree.
"""

import itertools
import json
import math
import sys
from pathlib import Path

UNITS_PER_HOUR = {"s": 3600, "min": 60, "h": 1}


class Illegal(Exception):
    """The routing breaks a rule of its network."""


def read(path: str | Path) -> dict:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def require(holds: object, message: str) -> None:
    if not holds:
        raise Illegal(message)


def successors(network: dict) -> dict[str, list[str]]:
    following: dict[str, list[str]] = {}
    for tail, head in network.get("arcs", []):
        following.setdefault(tail, []).append(head)
    return following


def reach(following: dict[str, list[str]], start: str, stop: str | None = None) -> set[str]:
    seen: set[str] = set()
    stack = [start]
    while stack:
        node = stack.pop()
        if node != stop and node not in seen:
            seen.add(node)
            stack += following.get(node, [])
    return seen


def links(network: dict) -> dict[str, list[set[str]]]:
    """For each OR node, the nodes that each of its links controls."""
    following = successors(network)
    return {
        node["id"]: [reach(following, head, node["join"]) for head in following[node["id"]]]
        for node in network.get("orNodes", [])
    }


def check_selection(network: dict, done: set[str]) -> None:
    operations = {operation["id"] for operation in network["operations"]}
    controlled = links(network)

    def legal(region: set[str]) -> bool:
        inner = [o for o in controlled if o in region]
        covered = {node for o in inner for link in controlled[o] for node in link}
        if not (region - covered) & operations <= done:
            return False
        for or_node in set(inner) - covered:
            used = [link for link in controlled[or_node] if link & done]
            if len(used) > 1 or not any(map(legal, used or controlled[or_node])):
                return False
        return True

    require(done <= operations, f"unknown operations: {sorted(done - operations)}")
    require(legal(operations | set(controlled)), "the operations are not one link per OR node")


def check_order(network: dict, route: list[str]) -> None:
    position = {operation: index for index, operation in enumerate(route)}
    following = successors(network)
    pairs = [(a, b) for a in route for b in reach(following, a)]
    for a, b in pairs + [tuple(rule) for rule in network.get("orderRules", [])]:
        if a in position and b in position:
            require(position[a] <= position[b], f"{a} must come before {b}")


def clampings(steps: list[dict]) -> dict[str, int]:
    """For each operation, the number of its run of steps with one machine and setup."""
    runs = itertools.groupby(steps, lambda step: (step["machine"], step.get("setup")))
    return {step["operation"]: number for number, (_, run) in enumerate(runs) for step in run}


def check_same_setup(network: dict, steps: list[dict]) -> None:
    clamping = clampings(steps)
    for group in network.get("sameSetup", []):
        require(len({clamping[o] for o in group if o in clamping}) <= 1, f"{group} is split")


def resource(network: dict, kind: str, name: str | None) -> dict:
    return next((each for each in network.get(kind, []) if each["id"] == name), {})


def offered(network: dict) -> dict:
    """The network with every option that its machines' own fields add or change written out."""
    machines = {machine["id"]: machine for machine in network.get("machines", [])}

    def named(name: str) -> list[str]:
        members = [m for m in machines if name in machines[m].get("groups", [])]
        return [name] if name in machines or not members else members

    def on(option: dict, name: str) -> dict:
        machine = machines.get(name, {})
        option = {"capacity": machine.get("capacity", 1), **option, "machine": name}
        option["time"] = option.get("time", 0) * (100 / machine.get("efficiency", 100))
        option["setupTime"] = option.get("setupTime", 0) + machine.get("stepSetupTime", 0)
        return option

    def options(operation: dict) -> list[dict]:
        stated = {option["machine"] for option in operation["options"]}
        found = []
        for option in operation["options"]:
            own = option["machine"]
            others = (
                []
                if operation.get("fixedMachines")
                else machines.get(own, {}).get("alternatives", [])
            )
            found += [on(option, m) for m in named(own) + others if m == own or m not in stated]
        return found

    return {**network, "operations": [{**o, "options": options(o)} for o in network["operations"]]}


def cost_of_time(network: dict, machine: dict) -> float:
    return machine.get("hourlyRate", 0) / UNITS_PER_HOUR[network.get("timeUnit", "min")]


def step_value(network: dict, step: dict, objective: str) -> float:
    """What the step is worth for each piece of the lot."""
    operation = next(o for o in network["operations"] if o["id"] == step["operation"])
    options = [
        option
        for option in operation["options"]
        if option["machine"] == step["machine"]
        and step.get("tool") in option.get("tools", [None])
        and step.get("setup") in option.get("setups", [None])
    ]
    require(options, f"{step['operation']} has no such machine, tool and setup")
    lot = network.get("lotSize", 1)

    def time(option: dict) -> float:
        cycles = math.ceil(lot / option.get("capacity", 1))
        return (cycles * option.get("time", 0) + option.get("setupTime", 0)) / lot

    if objective == "time":
        return min(map(time, options))
    machine = resource(network, "machines", step["machine"])
    rate = cost_of_time(network, machine)
    own = min(o.get("cost", 0) + o.get("setupCost", 0) / lot + rate * time(o) for o in options)
    return (
        own + machine.get("cost", 0) + resource(network, "tools", step.get("tool")).get("cost", 0)
    )


def changeover_value(network: dict, before: dict | None, after: dict, objective: str) -> float:
    """What leads up to a step, for each piece of the lot. `before` is None at the first step."""
    lot = network.get("lotSize", 1)
    rates = network.get("changeover", {}).get(objective, {}) if before else {}
    machine = resource(network, "machines", after["machine"])
    own = {"tool": machine.get("toolChangeTime"), "setup": None}
    if "loadTime" in machine or "setupTime" in machine:
        own["setup"] = machine.get("loadTime", 0) + machine.get("setupTime", 0) / lot
    arrives = not before or before["machine"] != after["machine"]
    value = 0.0
    if before and arrives:
        row = rates.get("transfer", {}).get(before["machine"], {})
        value += row.get(after["machine"], rates.get("machine", 0)) / lot
    for kind in ("tool", "setup"):
        if arrives or before.get(kind) != after.get(kind):
            if objective == "cost":
                value += rates.get(kind, 0) + cost_of_time(network, machine) * (own[kind] or 0)
            else:
                value += rates.get(kind, 0) if own[kind] is None else own[kind]
    return value


def check_rules(network: dict, steps: list[dict]) -> None:
    """Raise Illegal unless the operations, their order and their clampings are allowed."""
    route = [step["operation"] for step in steps]
    require(len(set(route)) == len(route), "an operation appears twice")
    check_selection(network, set(route))
    check_order(network, route)
    check_same_setup(network, steps)


def route_value(network: dict, steps: list[dict], objective: str) -> float:
    """Return the value for each piece; raise Illegal if a step matches no option."""
    network = offered(network)
    value = sum(step_value(network, step, objective) for step in steps)
    pairs = itertools.pairwise([None, *steps])
    return value + sum(changeover_value(network, a, b, objective) for a, b in pairs)


def check(network: dict, routing: dict) -> float:
    """Return the route's value; raise Illegal if anything is wrong."""
    steps, result = routing["steps"], routing["result"]
    check_rules(network, steps)
    network = {**network, "lotSize": routing.get("lotSize", network.get("lotSize", 1))}
    value = route_value(network, steps, result["objective"])
    require(math.isclose(value, result["value"], abs_tol=1e-6), f"the route is worth {value:g}")
    require(result["bound"] <= value + 1e-6, "the bound is above the value")
    if result["status"] == "optimal":
        require(value - result["bound"] <= 1e-6, "optimal, but the bound is below the value")
    return value


if __name__ == "__main__":
    documents = [read(name) for name in sys.argv[1:]]
    try:
        print(f"legal, value {check(*documents):.10g}")
    except Illegal as error:
        sys.exit(f"illegal: {error}")
