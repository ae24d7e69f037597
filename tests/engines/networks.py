"""Seeded random networks, and a brute force that shares no code with ppplugin's engines."""

import functools
import itertools
import math
import random
from dataclasses import replace

from ppplugin import Changeover, Machine, Network, Operation, Option, OrNode, Part, Rates, Tool


class _Builder:
    def __init__(self, chance, size):
        self.chance, self.left = chance, size
        self.operations, self.or_nodes, self.junctions, self.arcs = [], [], [], []
        self.order = []

    def node(self, kind, listed):
        name = f"{kind}{len(self.order)}"
        self.order.append(name)
        listed.append(name)
        return name

    def piece(self, depth):
        """One operation or one OR node, as its first and last node."""
        if depth < 3 and self.left > 1 and self.chance.random() < 0.3:
            start, ends = self.node("or", []), []
            for link in range(self.chance.randint(2, 3)):
                if self.left <= 0 or (link and self.chance.random() < 0.3):
                    ends.append(start)
                else:
                    head, tails = self.region(depth + 1, self.chance.randint(1, 2))
                    self.arcs.append((start, head))
                    ends += tails
            join = self.node("join", [])
            self.arcs += [(end, join) for end in dict.fromkeys(ends)]
            self.or_nodes.append(OrNode(start, join))
            return start, join
        self.left -= 1
        name = self.node("op", self.operations)
        return name, name

    def region(self, depth, count):
        """Pieces in a row, or side by side after a junction."""
        if count > 1 and self.left > 1 and self.chance.random() < 0.5:
            junction = self.node("fork", self.junctions)
            pieces = [self.piece(depth) for _ in range(count)]
            self.arcs += [(junction, first) for first, _ in pieces]
            return junction, [last for _, last in pieces]
        pieces = [self.piece(depth) for index in range(count) if not index or self.left > 0]
        self.arcs += [(a[1], b[0]) for a, b in itertools.pairwise(pieces)]
        return pieces[0][0], [pieces[-1][1]]


def random_network(seed, size=6):
    """Nested OR nodes, empty links, junctions, rules, zeros, fractions and non-metric transfers."""
    chance = random.Random(seed)
    built, pieces = _Builder(chance, size), []
    while built.left > 0:
        pieces.append(built.piece(0))
    density = chance.choice([0.1, 0.3, 0.6]) * min(1, 6 / size)
    pairs = itertools.combinations(pieces, 2)
    built.arcs += [(a[1], b[0]) for a, b in pairs if chance.random() < density]
    pairs = itertools.combinations(built.operations, 2)
    rules = [pair for pair in pairs if chance.random() < density / 2]
    numbers = chance.choice(
        [[0, 1, 2, 3, 5, 8], [0, 0.1, 0.25, 1.5, 1 / 3, 7.125], [0, 2**0.5, 3.14159265358979, 5]]
    )

    def number(scale=1):
        return scale * chance.choice(numbers)

    machines = [f"m{index}" for index in range(chance.randint(1, 4))]
    tools, setups = (["t0", "t1", "t2"][: chance.randint(0, 3)] for _ in range(2))

    def some(names):
        return chance.sample(names, chance.randint(0, min(2, len(names))))

    def option():
        return Option(chance.choice(machines), some(tools), some(setups), number(), number())

    def rates():
        listed = chance.choice([0, 0.5, 1])
        transfer = {
            a: {b: number(chance.choice([1, 9])) for b in machines if chance.random() < listed}
            for a in machines
        }
        return Rates(number(3), number(), number(2), transfer)

    names = chance.sample(built.operations, len(built.operations))
    return Network(
        Part(f"random-{seed}"),
        [Operation(name, [option() for _ in range(chance.randint(1, 3))]) for name in names],
        built.arcs,
        built.or_nodes,
        built.junctions,
        rules,
        [Machine(name, cost=number(), hourly_rate=number(30)) for name in machines],
        [Tool(name, cost=number()) for name in tools],
        Changeover(rates(), rates()),
        chance.choice(["time", "cost"]),
    )


def with_lots(network, seed):
    """The network with a lot size, set-ups, capacities, and own times on some of its machines."""
    chance = random.Random(seed)

    def maybe(scale=1):
        return chance.choice([None, None, 0, 0.5, 1, 4, 9]) if scale == 1 else maybe() and scale

    def option(old):
        capacity = chance.choice([1, 1, 2, 5])
        return replace(old, setup_time=maybe(), setup_cost=maybe(), capacity=capacity)

    def machine(old):
        setup_time = maybe(chance.choice([1, 20, 60]))
        return replace(old, setup_time=setup_time, load_time=maybe(), tool_change_time=maybe())

    return replace(
        network,
        operations=[replace(e, options=list(map(option, e.options))) for e in network.operations],
        machines=list(map(machine, network.machines)),
        lot_size=chance.choice([1, 2, 3, 7, 50]),
    )


def with_groups(network, seed):
    """The network with groups for one clamping. More options make most of them possible."""
    chance = random.Random(seed)
    ids = [each.id for each in network.operations]
    groups = [chance.sample(ids, min(chance.randint(2, 3), len(ids))) for _ in range(3)]
    shared = chance.choice(network.operations).options[0]
    operations = [
        replace(each, options=[*each.options, replace(shared, time=chance.choice([1, 9]))])
        if chance.random() < 0.7
        else each
        for each in network.operations
    ]
    return replace(network, operations=operations, same_setup=groups[: chance.randint(1, 3)])


def group_worth_splitting():
    """Splitting the group on the mill would save a set-up of the lathe, and no arc forbids it."""
    places = {"face": "mill", "groove": "lathe", "turn": "lathe", "bore": "mill"}
    return Network(
        Part("worth-splitting"),
        [Operation(name, [Option(machine, time=1, cost=0)]) for name, machine in places.items()],
        arcs=[("face", "groove"), ("turn", "bore")],
        machines=[
            Machine("mill", cost=0, hourly_rate=0),
            Machine("lathe", cost=0, hourly_rate=0, setup_time=30),
        ],
        changeover=Changeover(Rates(1, 0, 0, {"mill": {}, "lathe": {}})),
        same_setup=[("face", "bore")],
    )


def with_stand_in_fields(network, seed):
    """The network with alternatives, groups, efficiencies, step set-ups and machine capacities."""
    chance = random.Random(seed)
    ids = [each.id for each in network.machines]
    # One group has the name of a machine, which then wins.
    groups = ["g0", "g1", "m0"]

    def machine(old):
        return replace(
            old,
            alternatives=chance.sample(ids, chance.randint(0, min(2, len(ids)))),
            groups=chance.sample(groups, chance.randint(0, 2)),
            efficiency=chance.choice([None, 100, 80, 125, 33.3]),
            step_setup_time=chance.choice([None, 0, 2, 15]),
            capacity=chance.choice([None, None, 1, 4]),
            hours=chance.choice([None, 40]),
        )

    machines = list(map(machine, network.machines))
    named = sorted({group for each in machines for group in each.groups})

    def option(old):
        name = chance.choice(named) if named and chance.random() < 0.3 else old.machine
        capacity = chance.choice([Option("").capacity, old.capacity, 1])
        return replace(old, machine=name, capacity=capacity)

    operations = [
        replace(e, options=list(map(option, e.options)), fixed_machines=chance.random() < 0.2)
        for e in network.operations
    ]
    return replace(network, machines=machines, operations=operations)


def written_out(network):
    """The network with an option for each machine that may do a step, for `brute_force`."""
    machines = {each.id: each for each in network.machines}

    def options(operation):
        own = {each.machine for each in operation.options}
        for option, machine in itertools.product(operation.options, network.machines):
            named = machines.get(option.machine)
            if named is None:
                is_offered = option.machine in machine.groups
            else:
                is_offered = machine.id in named.alternatives and not operation.fixed_machines
            if machine is named or (is_offered and machine.id not in own):
                is_unstated = type(option.capacity) is not int
                yield replace(
                    option,
                    machine=machine.id,
                    time=option.time / ((machine.efficiency or 100) / 100),
                    setup_time=(option.setup_time or 0) + (machine.step_setup_time or 0),
                    capacity=(machine.capacity or 1) if is_unstated else option.capacity,
                )

    operations = [replace(each, options=list(options(each))) for each in network.operations]
    return replace(network, operations=operations)


def with_wild_numbers(network, seed):
    """The network with values that lie up to fifteen powers of ten apart."""
    chance = random.Random(seed)
    powers = chance.choice([(0, 6), (-4, 0, 4), (0, 0, 0, 10), (-5,), (-5, 0, 10)])

    def wild(value):
        return value * 10.0 ** chance.choice(powers)

    def rates(old):
        transfer = {a: {b: wild(v) for b, v in row.items()} for a, row in old.transfer.items()}
        return Rates(wild(old.machine), wild(old.tool), wild(old.setup), transfer)

    operations = [
        replace(each, options=[replace(option, time=wild(option.time)) for option in each.options])
        for each in network.operations
    ]
    changeover = Changeover(rates(network.changeover.time), rates(network.changeover.cost))
    return replace(network, operations=operations, changeover=changeover)


def _reach(network, start, stop=None):
    seen, stack = set(), [start]
    while stack:
        if (node := stack.pop()) != stop and node not in seen:
            seen.add(node)
            stack += [head for tail, head in network.arcs if tail == node]
    return seen


def selections(network):
    links = [
        [_reach(network, head, node.join) for tail, head in network.arcs if tail == node.id]
        for node in network.or_nodes
    ]
    for picks in itertools.product(*links):
        pairs = zip(links, picks, strict=True)
        dropped = {node for every, pick in pairs for link in every for node in link - pick}
        yield frozenset(each.id for each in network.operations if each.id not in dropped)


def _steps(network, operation):
    """Each way to do the operation, with its value for one piece."""
    machines = {each.id: each for each in network.machines}
    tools = {each.id: each.cost for each in network.tools}
    lot = network.lot_size
    for option in operation.options:
        machine = machines[option.machine]
        time = (math.ceil(lot / option.capacity) * option.time + (option.setup_time or 0)) / lot
        cost = option.cost + (option.setup_cost or 0) / lot + machine.cost
        for tool, setup in itertools.product(option.tools or [None], option.setups or [None]):
            priced = cost + machine.hourly_rate * time / 60 + tools.get(tool, 0)
            yield (option.machine, tool, setup), time if network.objective == "time" else priced


def _changeovers(network):
    """The function that values, for one piece, going from one way to the next."""
    rates, lot = getattr(network.changeover, network.objective), network.lot_size
    machines = {each.id: each for each in network.machines}

    @functools.cache
    def change(last, way):
        machine, own_setup = machines[way[0]], None
        if (machine.load_time, machine.setup_time) != (None, None):
            own_setup = (machine.load_time or 0) + (machine.setup_time or 0) / lot
        arrives = last is None or last[0] != way[0]
        total = rates.transfer[last[0]].get(way[0], rates.machine) / lot if last and arrives else 0
        for at, rate, own in (
            (1, rates.tool, machine.tool_change_time),
            (2, rates.setup, own_setup),
        ):
            if arrives or last[at] != way[at]:
                rate = rate if last else 0
                if network.objective == "cost":
                    total += rate + (own or 0) * machine.hourly_rate / 60
                else:
                    total += rate if own is None else own
        return total

    return change


def _precedence(network):
    ids = [each.id for each in network.operations]
    return {(a, b) for a in ids for b in _reach(network, a) - {a}} | set(network.order_rules)


def brute_force(network):
    """The least value over every selection, every order and every way to do each step."""
    steps = {each.id: list(_steps(network, each)) for each in network.operations}
    before, change = _precedence(network), _changeovers(network)

    if network.same_setup:
        return subset_dp(network)

    def finish(left, ends):
        if not left:
            return min(value for _, value in ends)
        return min(
            finish(
                left - {name},
                [
                    (way, own + min(value + change(last, way) for last, value in ends))
                    for way, own in steps[name]
                ],
            )
            for name in left
            if not any((other, name) in before for other in left)
        )

    return min(finish(selection, [(None, 0)]) for selection in set(selections(network)))


def subset_dp(network):
    """The same by the textbook DP over the set of done operations and the last way."""
    steps = {each.id: list(_steps(network, each)) for each in network.operations}
    before, change = _precedence(network), _changeovers(network)
    best = math.inf
    for selection in set(selections(network)):
        needs = {b: {a for a in selection if (a, b) in before} for b in selection}
        layer = {frozenset(): {None: 0}}
        for _ in selection:
            onward = {}
            for done, ends in layer.items():
                groups = (selection.intersection(each) for each in network.same_setup)
                half_done = any(each & done and each - done for each in groups)
                for name in (each for each in selection - done if needs[each] <= done):
                    reached = onward.setdefault(done | {name}, {})
                    for way, own in steps[name]:
                        lasts = [e for e in ends if not half_done or e[::2] == way[::2]]
                        values = (ends[last] + change(last, way) for last in lasts)
                        value = own + min(values, default=math.inf)
                        reached[way] = min(value, reached.get(way, math.inf))
            layer = onward
        best = min(best, *layer[selection].values())
    return best


def planted_network(seed, size, machines=3, tools=2):
    """A shuffled part around one planted route, and that route's value, which is the optimum.

    For each machine and tool one operation has no other way, so no route has fewer changes. Every
    other option and link is slower than the planted one, and all arcs follow the planted order.
    """
    chance = random.Random(seed)
    states = [(f"m{m}", f"t{t}") for m in range(machines) for t in range(tools)]
    planted = sorted([*states, *chance.choices(states, k=size - len(states))])
    operations, arcs, or_nodes, rules, value = [], [], [], [], 0
    for index, (machine, tool) in enumerate(planted):
        name, time = f"op{index}", chance.randint(1, 9)
        options, value = [Option(machine, [tool], time=time)], value + time
        other_machine, other_tool = chance.choice(states)
        slower = Option(other_machine, [other_tool], time=time + chance.randint(1, 3))
        if index != planted.index((machine, tool)) and chance.random() < 0.1:
            operations.append(Operation(f"{name}b", [slower]))
            or_nodes.append(OrNode(f"or{index}", f"join{index}"))
            arcs += [(f"or{index}", each) for each in (name, f"{name}b")]
            arcs += [(each, f"join{index}") for each in (name, f"{name}b")]
        elif index != planted.index((machine, tool)):
            options.insert(0, slower)
        operations.append(Operation(name, options))
        rules += [
            (f"op{i}", name) for i in range(max(index - 8, 0), index) if chance.random() < 0.7
        ]
    chance.shuffle(operations)
    changeover = Changeover(time=Rates(machine=20, tool=3))
    network = Network(Part("planted"), operations, arcs, or_nodes, (), rules, changeover=changeover)
    return network, value + 20 * (machines - 1) + 3 * (len(states) - 1)
