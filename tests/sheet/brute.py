"""Small random networks, and every route through them, found without the product's own code."""

import random
from itertools import pairwise, permutations, product

from ppplugin import Changeover, Network, Operation, Option, OrNode, Part, Rates

MACHINES = "ABC"


def random_part(seed):
    """A network with an empty and a nested link, and its routes as (value, machines, links)."""
    chance = random.Random(seed)
    times = {
        name: {
            machine: chance.randint(1, 9)
            for machine in chance.sample(MACHINES, chance.randint(1, 2))
        }
        for name in ("first", "a1", "a2", "b", "c", "d", "free")
    }
    transfer = {a: {b: chance.randint(0, 8) for b in MACHINES if b != a} for a in MACHINES}
    paths = [
        ["first", "OUTER", "a1", "a2", "JOIN"],
        ["OUTER", "b", "INNER", "c", "END", "JOIN"],
        ["INNER", "d", "END"],
        ["INNER", "END"],
    ]
    rules = [chance.choice([("free", "a2"), ("c", "free"), ("free", "first")])]
    network = Network(
        Part(f"random-{seed}"),
        [
            Operation(name, [Option(m, time=t) for m, t in own.items()])
            for name, own in times.items()
        ],
        [arc for path in paths for arc in pairwise(path)],
        [OrNode("OUTER", "JOIN"), OrNode("INNER", "END")],
        order_rules=rules,
        changeover=Changeover(time=Rates(transfer=transfer)),
    )
    selections = [
        (["first", "a1", "a2"], {"OUTER": "a1"}),
        (["first", "b", "c"], {"OUTER": "b", "INNER": "c"}),
        (["first", "b", "d"], {"OUTER": "b", "INNER": "d"}),
        (["first", "b"], {"OUTER": "b", "INNER": "END"}),
    ]
    routes = []
    for chain, links in selections:
        for order in permutations([*chain, "free"]):
            binding = [(a, b) for a, b in (*pairwise(chain), *rules) if a in order and b in order]
            if all(order.index(a) < order.index(b) for a, b in binding):
                for machines in product(*(times[name] for name in order)):
                    where = dict(zip(order, machines, strict=True))
                    value = sum(times[name][machine] for name, machine in where.items())
                    value += sum(transfer[a].get(b, 0) for a, b in pairwise(machines))
                    routes.append((value, where, links))
    return network, routes


def obeys(where, links, exclude_machines=(), require=(), forbid=(), pin=None, take=None):
    return (
        set(exclude_machines).isdisjoint(where.values())
        and all(name in where for name in require)
        and not any(name in where for name in forbid)
        and (pin or {}).items() <= where.items()
        and (take or {}).items() <= links.items()
    )


def best(routes, **restrictions):
    """The least value under the restrictions; None if no route obeys them."""
    fitting = (value for value, where, links in routes if obeys(where, links, **restrictions))
    return min(fitting, default=None)
