"""Writes a made-up part of any size.

python benchmarks/generate.py 1000 part.json [--kind tools|grid] [--seed N]
"""

import argparse
import random
from typing import Literal

import ppplugin
from ppplugin import Changeover, Machine, Network, Operation, Option, OrNode, Part, Rates, Tool


def generate(size: int, kind: Literal["tools", "grid"] = "tools", seed: int = 0) -> Network:
    """A loosely ordered part in which one feature in six has two alternative processes.

    `tools` has 8 machines with tools and setups, and the cost objective. `grid` has 15 machines at
    different distances, and the time objective.
    """
    chance = random.Random(seed)
    machines = [f"M{index}" for index in range(8 if kind == "tools" else 15)]
    tools = [f"T{index}" for index in range(14)]
    setups = ["+X", "-X", "+Y", "-Y", "+Z", "-Z"]
    operations: list[Operation] = []

    def operation() -> str:
        where = chance.sample(machines, chance.randint(1, 4))
        if kind == "tools":
            how = [chance.sample(each, chance.randint(1, 4)) for each in (tools, setups)]
            options = [Option(machine, how[0], how[1]) for machine in where]
        else:
            usual = chance.randint(5, 40)
            options = [Option(machine, time=usual + chance.randint(0, 10)) for machine in where]
        operations.append(Operation(f"op{len(operations) + 1}", options))
        return operations[-1].id

    features: list[tuple[str, str]] = []
    arcs: list[tuple[str, str]] = []
    or_nodes: list[OrNode] = []
    while len(operations) < size:
        if size - len(operations) >= 3 and chance.random() < 1 / 6:
            node = OrNode(f"or{len(or_nodes)}", f"join{len(or_nodes)}")
            rough, finish, single = operation(), operation(), operation()
            arcs += [(node.id, rough), (rough, finish), (finish, node.join)]
            arcs += [(node.id, single), (single, node.join)]
            or_nodes.append(node)
            first, last = node.id, node.join
        else:
            first = last = operation()
        earlier = chance.sample(features, min(chance.choice([0, 1, 1, 2]), len(features)))
        arcs += [(end, first) for _, end in earlier]
        features.append((first, last))

    def distance(a: int, b: int) -> int:
        return abs(a % 5 - b % 5) + abs(a // 5 - b // 5)

    grid = {
        origin: {to: 2.0 + 2 * distance(a, b) for b, to in enumerate(machines) if a != b}
        for a, origin in enumerate(machines)
    }
    return Network(
        Part(f"made-up-{kind}-{size}"),
        chance.sample(operations, size),
        arcs,
        or_nodes,
        machines=[Machine(each, cost=chance.randint(15, 100)) for each in machines],
        tools=[Tool(each, cost=chance.randint(5, 20)) for each in tools],
        changeover=Changeover(Rates(transfer=grid), Rates(machine=300, tool=20, setup=90)),
        objective="cost" if kind == "tools" else "time",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Write a made-up part of any size.")
    parser.add_argument("operations", type=int)
    parser.add_argument("out")
    parser.add_argument("--kind", choices=["tools", "grid"], default="tools")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    ppplugin.write(generate(given.operations, given.kind, given.seed), given.out)


if __name__ == "__main__":
    main()
