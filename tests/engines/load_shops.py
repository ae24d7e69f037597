"""Seeded random shops, and a brute force for their load plan that shares no code with ppplugin."""

import itertools
import math
import random
from dataclasses import replace

from ppplugin import Network, Operation, Option, Order, Part
from tests.engines import networks


def two_lathes(part="P", slow=3, **more):
    options = [Option("FAST", time=1), Option("SLOW", time=slow)]
    return Network(Part(part), [Operation("turn", options)], **more)


def random_shop(seed, wild=False):
    """Parts with choices, lots and groups; their orders; and hours that are often too few."""
    chance = random.Random(seed)
    objective, parts, orders = chance.choice(["time", "cost"]), [], []
    while len(parts) < chance.randint(2, 3):
        own = chance.randrange(10**6)
        part = networks.with_lots(networks.random_network(own, chance.randint(2, 4)), own)
        part = networks.with_groups(part, own) if chance.random() < 0.4 else part
        part = replace(part, part=Part(f"P{len(parts)}"), objective=objective)
        if len(part.machines) > 1 and networks.brute_force(part) < math.inf:
            parts.append(part)
            quantity, size = chance.choice([(1, None), (7, None), (5, 2), (6, 3), (50, None)])
            orders.append(Order(part.part.id, quantity, f"O{len(orders)}", size))
    if wild:
        parts, chance = [networks.with_wild_numbers(e, seed) for e in parts], random.Random(seed)
    return parts, orders, _some_hours(chance, parts, orders)


def _some_hours(chance, parts, orders):
    """The loads of a random plan, some a little smaller or larger, so that the hours bind."""
    machines = sorted({each.id for part in parts for each in part.machines})
    loads = [chance.choice(routes(lot, machines))[1] for lot in _lots(parts, orders)]
    factors = chance.choice([[1], [1, 1.2], [0.5, 1, 1.5], [0, 0.8, 1]])
    hours = {m: sum(own) * chance.choice(factors) for m, *own in zip(machines, *loads, strict=True)}
    return {m: math.ceil(h * 1000) / 1000 for m, h in hours.items() if chance.random() < 0.85}


def _lots(parts, orders):
    by_id = {each.part.id: each for each in parts}
    for order in orders:
        size = order.lot_size or order.quantity
        for start in range(0, order.quantity, size):
            yield replace(by_id[order.part], lot_size=min(size, order.quantity - start))


def routes(network, machines):
    """The value of the lot and its hours on these machines, for each route that none dominates."""
    by_time = replace(network, objective="time")
    free = {a.id: {b.id: 0 for b in network.machines} for a in network.machines}
    staying = replace(by_time.changeover, time=replace(by_time.changeover.time, transfer=free))
    value_of, time_of = map(networks._changeovers, (network, replace(by_time, changeover=staying)))
    ways = {each.id: _ways(network, by_time, each) for each in network.operations}
    found = set()
    for order in _orders(network):
        for steps in itertools.product(*(ways[each].items() for each in order)):
            if _keeps_groups(network, order, [way for way, _ in steps]):
                value, minutes = 0, dict.fromkeys(machines, 0)
                for (last, _), (way, own) in itertools.pairwise([(None, None), *steps]):
                    value += own[0] + value_of(last, way)
                    if way[0] in minutes:
                        minutes[way[0]] += own[1] + time_of(last, way)
                lot = network.lot_size
                found.add((lot * value, tuple(lot * each / 60 for each in minutes.values())))
    return _undominated(found)


def _ways(network, by_time, operation):
    """A way that several options offer is charged for the first of the best."""
    ways = {}
    pairs = zip(*(networks._steps(each, operation) for each in (network, by_time)), strict=True)
    for (way, value), (_, time) in pairs:
        if way not in ways or value < ways[way][0] - 1e-12:
            ways[way] = value, time
    return ways


def _orders(network):
    before = networks._precedence(network)
    for selection in set(networks.selections(network)):
        for order in itertools.permutations(sorted(selection)):
            if not any((b, a) in before for a, b in itertools.combinations(order, 2)):
                yield order


def _keeps_groups(network, order, ways):
    for group in network.same_setup:
        places = [at for at, name in enumerate(order) if name in group]
        if places and len({way[::2] for way in ways[places[0] : places[-1] + 1]}) > 1:
            return False
    return True


def _undominated(points):
    kept = []
    for value, loads in sorted(points):
        if not any(all(a <= b + 1e-12 for a, b in zip(k, loads, strict=True)) for _, k in kept):
            kept.append((value, loads))
    return kept


def best_plan(parts, orders, hours):
    """The least overload, and the least value with it."""
    plans = [(0, (0,) * len(hours))]
    for lot in _lots(parts, orders):
        own = routes(lot, list(hours))
        plans = _undominated(
            (a + b, tuple(map(sum, zip(x, y, strict=True)))) for a, x in plans for b, y in own
        )
    results = [
        (sum(max(load - h, 0) for load, h in zip(loads, hours.values(), strict=True)), value)
        for value, loads in plans
    ]
    least = min(results)[0]
    return least, min(value for overload, value in results if overload <= least + 1e-9)
